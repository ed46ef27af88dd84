"""A nowcast's record: its errors by month of the quarter, beside those of a ten-year mean.

The views `nowcast_errors` and `scorecard_nowcasts` apply the same rules to an archive.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise, product
from math import isnan
from typing import Literal, NamedTuple, get_args

import numpy as np

from turnpoint.core.growth import QUARTER, GrowthReading, Rates, quarter_of
from turnpoint.core.periods import first_day, month_of, within

Against = Literal["first", "latest"]
SampleName = Literal["all", "without_pandemic"]
PANDEMIC_YEARS = (2020, 2021)
"""Their errors outweigh those of all other years together."""


class MonthEnd(NamedTuple):
    """The estimate that stood at a month's end, of the quarter that the month lies in."""

    period: int
    month_of_quarter: int
    as_of: date
    growth: float
    low: float
    high: float
    ten_year_mean: float
    first_growth: float | None
    latest_growth: float | None
    """None while the quarter is not published."""

    def outcome(self, against: Against) -> float | None:
        return self.first_growth if against == "first" else self.latest_growth


class ErrorScore(NamedTuple):
    against: Against
    sample: SampleName
    month_of_quarter: int
    quarters: int
    error: float
    """The root of the mean square, in points of growth."""
    ten_year_mean_error: float
    ratio: float | None
    coverage: float
    """The share of the outcomes that lay within the band."""
    first_period: int
    last_period: int


def month_ends(
    readings: Sequence[tuple[date, GrowthReading]], latest: Rates | None = None
) -> list[MonthEnd]:
    """Up to the month before the last reading. By default `latest` is the GDP that it saw."""
    if not readings:
        return []
    newest = _by_period(latest or readings[-1][1].published)
    first: dict[int, float] = {}
    for (_, before), (_, now) in pairwise(readings):
        first = _by_period(now.published.changed_since(before.published)) | first
    found = []
    for (day, reading), (next_day, _) in pairwise(readings):
        estimates = {
            estimate.period: estimate
            for estimate in reading.estimates
            if not within(estimate.period + np.arange(QUARTER), reading.excluded).any()
        }
        for month in range(month_of(day), month_of(next_day)):
            if estimate := estimates.get(quarter := quarter_of(month)):
                said = (estimate.growth, estimate.low, estimate.high, reading.ten_year_mean)
                outcomes = (first.get(quarter), newest.get(quarter))
                found.append(MonthEnd(quarter, month - quarter + 1, day, *said, *outcomes))
    return found


def _by_period(rates: Rates) -> dict[int, float]:
    pairs = zip(rates.periods.tolist(), rates.growth.tolist(), strict=True)
    return {period: growth for period, growth in pairs if not isnan(growth)}


def error_scores(ends: Sequence[MonthEnd]) -> list[ErrorScore]:
    return list(_scores(ends))


def _scores(ends: Sequence[MonthEnd]) -> Iterator[ErrorScore]:
    for against, sample, month in product(get_args(Against), get_args(SampleName), (1, 2, 3)):
        scored = [
            end
            for end in ends
            if end.month_of_quarter == month
            and end.outcome(against) is not None
            and (sample == "all" or first_day(end.period).year not in PANDEMIC_YEARS)
        ]
        if not scored:
            continue
        outcome, growth, mean, low, high = np.array(
            [
                (end.outcome(against), end.growth, end.ten_year_mean, end.low, end.high)
                for end in scored
            ]
        ).T
        error, of_mean = (float(np.sqrt(np.mean((outcome - said) ** 2))) for said in (growth, mean))
        yield ErrorScore(
            against,
            sample,
            month,
            quarters=len(scored),
            error=error,
            ten_year_mean_error=of_mean,
            ratio=error / of_mean if of_mean else None,
            coverage=float(np.mean((low <= outcome) & (outcome <= high))),
            first_period=scored[0].period,
            last_period=scored[-1].period,
        )
