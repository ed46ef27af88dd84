"""Seasonal adjustment of one vintage by itself."""

from calendar import month_name as calendar_name
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray, mean_ranks
from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import month_name, spacing
from turnpoint.errors import DataError, NotReadyError
from turnpoint.prepare.dummies import (
    FEWEST_YEARS,
    estimable,
    is_multiplicative,
    monthly_effects,
    without,
)
from turnpoint.prepare.x13 import PassingError, X13Error, x13_effects

VERSION = 1
"""Raise it when results change for the same data."""

FROZEN_YEARS = 10
STL_SEASONAL_YEARS = 7
YEARS_TESTED = 15
SEASONAL_SHARE = 0.35
"""Of the variance of the ranks of changes. An adjusted series may keep a trace of its seasons."""
SEASONAL_CHANCE = 1e-4
PLAIN_SHARE, PLAIN_CHANCE = 0.8, 0.01
"""Few quarters cannot reach the usual chance, however plain their seasons."""

Method = Literal["x13", "stl", "dummies"]


@dataclass(frozen=True)
class Adjusted:
    values: FloatArray
    """On the months of the input."""
    method: str
    """The one really used."""
    fallback: str | None = None
    """Why the method asked for could not be used, or not for every calendar month."""
    is_stand_in: bool = False
    """The fault may pass, so this is not the method's result."""


def shows_seasons(months: IntArray, values: FloatArray, frequency: Frequency) -> bool:
    """Kruskal and Wallis's (1952) test of whether recent changes differ by calendar month."""
    if len(months) < 2:
        return False
    first = months.searchsorted(months[-1] - 12 * YEARS_TESTED)
    months, values = months[first:], values[first:]
    follows_on = np.diff(months) == frequency
    changes = np.diff(np.log(values) if values.min() > 0 else values)[follows_on]
    seasons = months[1:][follows_on] % 12
    counts = np.bincount(seasons, minlength=12)
    is_tested = counts >= FEWEST_YEARS
    changes, seasons = changes[is_tested[seasons]], seasons[is_tested[seasons]]
    if is_tested.sum() < 2 or np.ptp(changes) == 0:
        return False
    ranks = mean_ranks(changes)
    ranks -= ranks.mean()
    totals = np.bincount(seasons, ranks, minlength=12)[is_tested]
    share = (totals**2 / counts[is_tested]).sum() / (ranks @ ranks)
    if share <= SEASONAL_SHARE:
        return False
    from scipy.special import chdtrc

    chance = chdtrc(is_tested.sum() - 1, share * (len(changes) - 1))
    return bool(chance < (PLAIN_CHANCE if share > PLAIN_SHARE else SEASONAL_CHANCE))


def adjust(
    months: IntArray,
    values: FloatArray,
    frequency: Frequency,
    method: Method,
    *,
    frozen_until: int | None = None,
) -> Adjusted:
    """Remove the seasons from finite `values` on ascending `months`, which may have gaps.

    The dummies are estimated up to the month `frozen_until`. Without it, each year takes those
    of the ten years before. The other methods ignore it.
    """
    if not _long_enough(months, frequency):
        if len(months) >= FEWEST_YEARS and frequency == Frequency.YEARLY:
            raise DataError("a yearly series has no seasons: remove its seasonal setting")
        raise NotReadyError(
            f"seasonal adjustment needs {FEWEST_YEARS} years, and there are {len(months)} values"
        )
    if method != "dummies":
        return _by_filter(months, values, method)
    if frozen_until is None:
        return _by_earlier_dummies(months, values)
    span = months <= frozen_until
    if not _long_enough(months[span], frequency):
        raise DataError(
            f"frozen_until: seasonal dummies need {FEWEST_YEARS} years of data up to "
            f"{month_name(frozen_until)}, so set it later"
        )
    return _by_dummies(months, values, span, rows=np.full(len(months), True))


def _long_enough(months: IntArray, frequency: Frequency) -> bool:
    if estimable(months).sum() < 2:
        return False
    return bool(months[-1] - months[0] + frequency >= 12 * FEWEST_YEARS)


def _by_dummies(months: IntArray, values: FloatArray, span: BoolArray, rows: BoolArray) -> Adjusted:
    """`rows` adjusted by the dummies of `span`."""
    dummies, in_logs = _dummies_of(tuple(months[span].tolist()), tuple(values[span].tolist()))
    adjusted = without(dummies[months[rows] % 12], values[rows], in_logs)
    return Adjusted(adjusted, "dummies", _stand_ins(months[rows], months[span]))


@lru_cache(maxsize=128)
def _dummies_of(periods: tuple[int, ...], figures: tuple[float, ...]) -> tuple[FloatArray, bool]:
    """And whether they are of logs. Successive vintages share most spans, so they are cached."""
    months, values = np.array(periods), np.array(figures)
    in_logs = is_multiplicative(months, values)
    return monthly_effects(months, np.log(values) if in_logs else values), in_logs


def _by_earlier_dummies(months: IntArray, values: FloatArray) -> Adjusted:
    """Each year by the ten before it, so that a new value revises none.

    The first ten years share theirs, and so do the first three of a survey's new months.
    """
    year = np.unique(months // 12, return_inverse=True)[1]
    first_years = year < FROZEN_YEARS
    parts = [_by_dummies(months, values, first_years, first_years)]
    for now in range(FROZEN_YEARS, year[-1] + 1):
        for end in range(now, now + FEWEST_YEARS + 1):
            span = (now - FROZEN_YEARS <= year) & (year < end)
            if not _stand_ins(months[year == now], months[span]):
                break
        parts.append(_by_dummies(months, values, span, year == now))
    latest_reason = next((part.fallback for part in reversed(parts) if part.fallback), None)
    return Adjusted(np.concatenate([part.values for part in parts]), "dummies", latest_reason)


def _by_filter(months: IntArray, values: FloatArray, method: Method) -> Adjusted:
    in_logs = is_multiplicative(months, values)
    # The grid must hold every period, so it is finer than the frequency if that was once higher.
    step = spacing(months)
    y = _fill_gaps(months, np.log(values) if in_logs else values, step)
    rows = (months - months[0]) // step
    failure: X13Error | None = None
    if method == "x13":
        try:
            effects = x13_effects(y, ~np.isin(np.arange(len(y)), rows), 12 // step)
        except X13Error as error:
            method, failure = "stl", error
    if method == "stl":
        effects = _stl_effects(y, 12 // step)
    adjusted = without(effects[rows], values, in_logs)
    reasons = filter(None, (str(failure or ""), _stand_ins(months, months)))
    return Adjusted(adjusted, method, "; ".join(reasons) or None, isinstance(failure, PassingError))


def _fill_gaps(months: IntArray, y: FloatArray, step: int) -> FloatArray:
    """`y` every `step` months. A filled value has its month's season, or it would dilute it."""
    grid = np.arange(months[0], months[-1] + 1, step)
    if len(grid) == len(months):
        return y
    dummies = monthly_effects(months, y)
    return np.interp(grid, months, y - dummies[months % 12]) + dummies[grid % 12]


def _stl_effects(y: FloatArray, period: int) -> FloatArray:
    """Cleveland, Cleveland, McRae and Terpenning's (1990) decomposition, with robust weights."""
    from statsmodels.tsa.seasonal import STL

    return STL(y, period=period, seasonal=STL_SEASONAL_YEARS, robust=True).fit().seasonal


def _stand_ins(adjusted: IntArray, estimated_from: IntArray) -> str | None:
    rare = np.setdiff1d(adjusted % 12, np.flatnonzero(estimable(estimated_from)))
    if len(rare) == 0:
        return None
    names = ", ".join(calendar_name[month + 1] for month in rare)
    return f"neighbouring months stand in for {names}, seen in fewer than {FEWEST_YEARS} years"
