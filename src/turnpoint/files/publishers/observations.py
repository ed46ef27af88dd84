"""Observations as publishers' services spell them: one text for the period, one for the value."""

import math
import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.periods import month_name, to_months
from turnpoint.errors import DataError
from turnpoint.files import notices
from turnpoint.files.cells.periods import parse_period
from turnpoint.prepare.aggregation import (
    UNEVEN_SUM,
    Aggregate,
    complete_months,
    is_daily_or_weekly,
    is_uneven_sum,
)

MISSING = frozenset({"", ".", "..", ":", "-", "na", "n/a", "nan", "nd"})
ISO_DAY = re.compile(r"\d{4}-\d\d-\d\d")
ISO_WEEK = re.compile(r"(\d{4})-?W(\d\d?)")
SUNDAY = 7
EPOCH = date(1970, 1, 1)


def parse_value(text: str) -> float:
    """NaN for a missing value. Raises ValueError for anything else that is no finite number."""
    if text.strip().lower() in MISSING:
        return math.nan
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"{text!r} is not a number")
    return value


def history(
    where: str,
    observations: Iterable[tuple[str, str]],
    aggregate: Aggregate | None = None,
    published: date | None = None,
) -> tuple[IntArray, FloatArray]:
    """Months and values in order, without the missing ones. `where` starts any message.

    Days and weeks need `aggregate`, and give the months that were complete when `published`.
    """
    figures = _figures(where, observations)
    values = np.array(list(figures.values()), float)
    try:
        days = [_day(period) for period in figures]
        is_dated_by_day = bool(days) and None not in days
        times = np.array(days if is_dated_by_day else [*map(parse_period, figures)], np.int64)
    except ValueError as error:
        raise DataError(f"{where}: {error}") from None
    order = np.argsort(times)
    if is_dated_by_day:
        return from_days(where, times[order], values[order], aggregate, published)
    _check_one_in_a_month(where, times[order])
    return times[order], values[order]


def from_days(
    where: str,
    days: IntArray,
    values: FloatArray,
    aggregate: Aggregate | None,
    published: date | None,
) -> tuple[IntArray, FloatArray]:
    """`history` for periods that are dated by ascending days, which count from 1970."""
    # One figure alone does not show whether it is a month's or a day's.
    if aggregate and (len(days) == 1 or is_daily_or_weekly(days)):
        if is_uneven_sum(days, aggregate):
            notices.tell(UNEVEN_SUM)  # Without `where`, so that all vintages give one notice.
        return complete_months(days, values, aggregate, published or date.today())
    months = to_months(days.astype("datetime64[D]"))
    _check_one_in_a_month(where, months)
    return months, values


def _figures(where: str, observations: Iterable[tuple[str, str]]) -> dict[str, float]:
    figures: dict[str, float] = {}
    for period, text in observations:
        try:
            value = parse_value(text)
        except ValueError as error:
            raise DataError(f"{where}, period {period}: {error}") from None
        if not math.isnan(value) and figures.setdefault(period, value) != value:
            raise DataError(f"{where}: two values for {period}; download one version of the series")
    return figures


@lru_cache(maxsize=65_536)
def _day(period: str) -> int | None:
    """Counted from 1970, if the period is a day or a week. A week is dated by its last day."""
    try:
        if ISO_DAY.fullmatch(period):
            return (date.fromisoformat(period) - EPOCH).days
        if week := ISO_WEEK.fullmatch(period):
            return (date.fromisocalendar(int(week[1]), int(week[2]), SUNDAY) - EPOCH).days
    except ValueError:
        raise ValueError(f"{period!r} is not a period") from None
    return None


def _check_one_in_a_month(where: str, months: IntArray) -> None:
    crowded = months[1:][np.diff(months) == 0]
    if len(crowded):
        raise DataError(
            f"{where}: several periods fall in {month_name(crowded[0])}; use a monthly or "
            "quarterly series, or give aggregate as mean, sum or last"
        )


def update_day(text: str) -> date | None:
    """The day of an ISO or European time stamp, such as `13/06/25 11:00:00`."""
    if match := re.match(r"(\d{4})-(\d\d)-(\d\d)", text):
        year, month, day = map(int, match.groups())
    elif match := re.match(r"(\d\d)/(\d\d)/(\d{4}|\d\d)\b", text):
        day, month, year = map(int, match.groups())
    else:
        return None
    try:
        return date(year + 2000 if year < 100 else year, month, day)
    except ValueError:
        return None
