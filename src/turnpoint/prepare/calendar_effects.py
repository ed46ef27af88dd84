"""Takes the effects of working days and moving holidays out of one vintage, where they are clear.

The model is that of the seasonal dummies, with a term β x_t for each kind of day that matters:
x_t is the number of such days in period t, less the usual number for that time of year.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.frequency import Frequency, period_lengths
from turnpoint.core.triangle import Observed
from turnpoint.prepare import dummies
from turnpoint.prepare.kinds import may_cross_zero
from turnpoint.prepare.working_days import Days, days_a_month, kinds_of_day

VERSION = 1
"""Raise it when results change for the same data."""

FEWEST_YEARS, MOST_YEARS = 5, 20
CHANCE = 0.01
"""Of finding any effect in a series that has none. It is shared among all the terms tried."""
LEAST_GAIN = 0.1
"""Of the mean absolute residual. An adjusted series may keep a trace of its calendar."""
PERIODS_PER_TERM = 10
TRIED_AT_EACH_STEP = 3
LARGEST_SHARE_OF_A_YEAR = 0.5
"""Of the evidence for a term. Otherwise one strike or lockdown would pass for a holiday."""


class CalendarAdjusted(NamedTuple):
    values: FloatArray
    note: str


@dataclass(frozen=True)
class Term:
    days: Days
    effect: float
    """Of one more such day a month, on the series or on its logarithm."""
    usual: FloatArray
    """The mean count, from January to December."""


@dataclass(frozen=True)
class CalendarModel:
    terms: tuple[Term, ...]
    in_logs: bool
    change_over: int
    """The series is a change over so many months, and so are the counts. Zero for a level."""
    usual_effect: FloatArray
    """What is taken out of each calendar month in every year."""


def without_calendar(
    vintage: Observed, frequency: Frequency, country: str, frozen_until: int | None = None
) -> CalendarAdjusted | None:
    """None if no effect is clear."""
    model = calendar_model(vintage, frequency, country, frozen_until)
    if model is None:
        return None
    months, values = vintage
    lengths = period_lengths(months, frequency)
    effects = model.usual_effect[months % 12]
    for term in model.terms:
        counts = _counts(country, term.days, months, lengths, model.change_over)
        effects += term.effect * np.nan_to_num(counts - term.usual[months % 12])
    names = ", ".join(dict.fromkeys(term.days.name for term in model.terms))
    adjusted = dummies.without(effects, values, model.in_logs)
    return CalendarAdjusted(adjusted, f"adjusted by the calendar of {country} for {names}")


def calendar_model(
    vintage: Observed, frequency: Frequency, country: str, frozen_until: int | None = None
) -> CalendarModel | None:
    """From the years before that of the newest period, so that it changes only once a year."""
    if len(vintage.months) == 0 or frequency == Frequency.YEARLY:
        return None
    last = vintage.months[-1] // 12 * 12 - 1
    if frozen_until is not None:
        last = min(last, frozen_until)
    months, values = vintage.until(last)
    is_used = (months > last - 12 * MOST_YEARS) & dummies.estimable(months)[months % 12]
    months, values = months[is_used], values[is_used]
    if len(months) * frequency < 12 * FEWEST_YEARS:
        return None
    return _estimated(tuple(months.tolist()), tuple(values.tolist()), frequency, country)


@lru_cache(maxsize=32)
def _estimated(
    periods: tuple[int, ...], figures: tuple[float, ...], frequency: Frequency, country: str
) -> CalendarModel | None:
    """A year's pseudo vintages all ask the same, so the arguments are fit for a cache."""
    months, values = np.array(periods), np.array(figures)
    lengths = period_lengths(months, frequency)
    kinds = kinds_of_day(country, range(1970 + months[0] // 12, 1971 + months[-1] // 12))
    # A holiday that lowers a level raises the next change, on the period or on the year.
    spans = (0, int(frequency), 12) if may_cross_zero(values) else (0,)
    chance = CHANCE / (len(spans) * len(kinds))

    rivals = []
    for change_over in spans:
        counts = np.column_stack([_counts(country, k, months, lengths, change_over) for k in kinds])
        usual = _usual(months, counts)
        unusual = np.nan_to_num(counts - usual[months % 12])
        may_be_in_logs = change_over == 0 and values.min() > 0
        for in_logs in (False, True) if may_be_in_logs else (False,):
            y = np.log(values) if in_logs else values
            columns, effects, cost = _choose(months, y, unusual, chance, frequency)
            if in_logs:
                cost += 2 * y[1:].sum()  # Box and Cox's (1964) term, to compare it with levels.
            terms = tuple(
                Term(kinds[column], float(effect), usual[:, column])
                for column, effect in zip(columns, effects, strict=True)
            )
            usual_effect = _usual_effect(months, y - unusual[:, columns] @ effects, terms)
            rivals.append((cost, CalendarModel(terms, in_logs, change_over, usual_effect)))
    _, best = min(rivals, key=lambda rival: rival[0])
    return best if best.terms else None


def _usual_effect(months: IntArray, rest: FloatArray, terms: tuple[Term, ...]) -> FloatArray:
    """The usual counts have an effect too, such as that of Carnival on most Februaries.

    A publisher may have taken it out with the seasons. So it goes only if the `rest` of the series
    is left with smaller seasons by that.
    """
    effects = np.zeros(12)
    if not terms:
        return effects
    present = np.unique(months % 12)
    of_terms = np.nansum([term.effect * term.usual[present] for term in terms], axis=0)
    seasons = dummies.monthly_effects(months, rest)[present]
    if (seasons - of_terms).var() < seasons.var():
        effects[present] = of_terms - of_terms.mean()
    return effects


def _counts(
    country: str, kind: Days, months: IntArray, lengths: IntArray, change_over: int
) -> FloatArray:
    counts = days_a_month(country, kind, months, lengths)
    if change_over:
        counts -= days_a_month(country, kind, months - change_over, lengths)
    return counts


def _usual(months: IntArray, counts: FloatArray) -> FloatArray:
    """The mean of each column from January to December, or NaN where it has no value."""
    is_in_month = (months % 12 == np.arange(12)[:, None]).astype(float)
    with np.errstate(invalid="ignore"):
        return (is_in_month @ np.nan_to_num(counts)) / (is_in_month @ ~np.isnan(counts))


class _Choice(NamedTuple):
    columns: list[int]
    effects: FloatArray
    cost: float
    """Less is better: minus twice the log likelihood, and a price for each term."""


def _choose(
    months: IntArray, y: FloatArray, candidates: FloatArray, chance: float, frequency: Frequency
) -> _Choice:
    """Add the column that fits best, for as long as one has an effect that `chance` rules out."""
    from scipy.special import stdtrit

    seasons = dummies.changes_of(months, dummies.trend_and_months(months))
    changes = dummies.changes_of(months, y[:, None])[:, 0]
    columns = dummies.changes_of(months, candidates)
    years = months[1:] // 12 - months[0] // 12

    chosen: list[int] = []
    estimates, residuals = dummies.huber(seasons, changes)
    error_with_none = np.abs(residuals).mean()
    least_t = -stdtrit(len(changes) - seasons.shape[1], chance / 2)
    while len(chosen) < len(changes) / PERIODS_PER_TERM and residuals.std() > 1e-9 * y.std():
        design = np.column_stack([seasons, columns[:, chosen]])
        unexplained = columns - design @ np.linalg.lstsq(design, columns)[0]
        clear = []
        for column in _most_promising(unexplained, residuals, years):
            wider = np.column_stack([design, columns[:, column]])
            own_estimates, own_residuals = dummies.huber(wider, changes)
            error = standard_error(unexplained[:, column], own_residuals, wider, 12 // frequency)
            if abs(own_estimates[-1]) > least_t * error:
                clear.append((column, own_estimates, own_residuals))
        if not clear:
            break
        column, estimates, residuals = min(clear, key=lambda fit: np.abs(fit[2]).mean())
        chosen.append(column)
    mean_error, effects = np.abs(residuals).mean(), estimates[seasons.shape[1] :]
    if mean_error > (1 - LEAST_GAIN) * error_with_none:
        chosen, effects, mean_error = [], np.empty(0), error_with_none
    misfit = 2 * len(changes) * np.log(mean_error + np.finfo(float).tiny)
    return _Choice(chosen, effects, misfit + len(chosen) * least_t**2)


def _most_promising(unexplained: FloatArray, residuals: FloatArray, years: IntArray) -> list[int]:
    """The columns that go best with the residuals, among those with evidence in several years."""
    squares = unexplained**2
    totals = squares.sum(axis=0)
    in_one_year = np.max([squares[years == year].sum(axis=0) for year in set(years)], axis=0)
    usable = np.flatnonzero((totals > 1e-6) & (in_one_year <= LARGEST_SHARE_OF_A_YEAR * totals))
    bound = dummies.huber_bound(residuals)
    scores = np.abs(residuals.clip(-bound, bound) @ unexplained[:, usable]) / totals[usable] ** 0.5
    best: list[int] = usable[np.argsort(-scores, kind="stable")[:TRIED_AT_EACH_STEP]].tolist()
    return best


def standard_error(x: FloatArray, residuals: FloatArray, design: FloatArray, lags: int) -> float:
    """Of Huber's estimate for one column of `design`. `x` is what the others leave of that column.

    It is the larger of Huber's own (the H1 of statsmodels) and the sandwich estimate, which grows
    when the periods that carry the evidence are outliers. It is then widened by 1 + 2 Σ ρ_k r_k,
    if the autocorrelations ρ of the residuals and r of `x` make that more than one.
    """
    bound = dummies.huber_bound(residuals)
    psi, is_inside = residuals.clip(-bound, bound), np.abs(residuals) <= bound
    if not psi.any():
        return 0.0
    n, p, inside = len(x), np.linalg.matrix_rank(design), is_inside.mean()
    correction = 1 + p / n * is_inside.var() / inside**2
    hubers = correction**2 * (psi @ psi) / (n - p) / inside**2 / (x @ x)
    with np.errstate(divide="ignore"):
        sandwich = (x**2 @ psi**2) / (x**2 @ is_inside) ** 2
    products = sum((psi[k:] @ psi[:-k]) * (x[k:] @ x[:-k]) for k in range(1, lags + 1))
    widening = max(1 + 2 * products / (psi @ psi) / (x @ x), 1)
    return float(np.sqrt(max(hubers, sandwich) * widening))
