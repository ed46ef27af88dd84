"""What a nowcast said on each day, what moved it, and how it had fared by then."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from functools import cache, cached_property, partial
from statistics import fmean
from typing import Any, NamedTuple, TypeVar

import numpy as np

from turnpoint.archive.database import Database
from turnpoint.archive.results import briefing
from turnpoint.core.arrays import FloatArray
from turnpoint.core.decision import Contribution
from turnpoint.core.frequency import Frequency
from turnpoint.core.growth import QUARTER, GrowthEstimate, Rates
from turnpoint.core.periods import first_day, month_of
from turnpoint.detectors.base import GrowthDetector
from turnpoint.replay.monitor import Monitor
from turnpoint.report.timeline import Backlog, ChangeLog, Timeline
from turnpoint.scoring.nowcast_errors import PANDEMIC_YEARS

RowT = TypeVar("RowT")

FEWEST_QUARTERS = 8
"""Fewer are no record."""


class GrowthView(NamedTuple):
    """A nowcast's reading on one of its decision dates."""

    day: date
    estimates: Sequence[GrowthEstimate]
    trend: float
    years: Sequence[int]
    yearly_growth: Sequence[float]
    first_month: int
    last_month: int
    """Of monthly GDP."""
    has_news: bool

    @property
    def present(self) -> GrowthEstimate:
        return self.estimates[-2]

    @property
    def has_begun(self) -> bool:
        """An input has reported on the present quarter."""
        return self.last_month >= self.present.period

    @property
    def shown(self) -> Sequence[GrowthEstimate]:
        """With no figure yet for the present quarter, the estimate of the next is a mere guess."""
        return self.estimates if self.has_begun else self.estimates[:-1]

    def of_quarter(self, period: int) -> GrowthEstimate | None:
        return next((each for each in self.estimates if each.period == period), None)


class Expectation(NamedTuple):
    """Of one release of an input, with the figure if it is out."""

    series_id: str
    period: int
    frequency: Frequency
    in_percent: bool
    expected: float
    actual: float | None = None


class Outcome(NamedTuple):
    """The estimate at one month's end, beside its quarter's first release."""

    known_from: date
    period: int
    month_of_quarter: int
    growth: float
    low: float
    high: float
    ten_year_mean: float
    first_growth: float


class GrowthRecord(NamedTuple):
    first_period: int
    error: float
    ten_year_mean_error: float
    coverage: float
    omits_pandemic: bool


class _News(NamedTuple):
    moves: dict[date, list[tuple[int, Contribution]]]
    surprises: dict[date, list[Expectation]]
    expected: dict[date, list[Expectation]]


class NowcastHistory:
    def __init__(self, database: Database, monitor: Monitor, until: date) -> None:
        self.monitor, self._database, self._until = monitor, database, until
        views = [
            GrowthView(day, [GrowthEstimate(*each) for each in estimates], *others)
            for day, estimates, *others in briefing.load_estimates(database, monitor.name, until)
        ]
        self.views = Timeline.of({view.day: view for view in views})
        self.releases = Timeline(
            (view.day for view in views if view.has_news or view is views[0]), lambda day: day
        )
        self._records = cache(self._record_of)
        self._news = Backlog(self._load_news)
        self._quarters = Backlog(partial(self._load_rates, QUARTER))
        self._months = Backlog(partial(self._load_rates, 1))

    @property
    def gdp(self) -> str:
        """The input that is quarterly GDP."""
        assert isinstance(self.monitor.detector, GrowthDetector)
        return self.monitor.detector.gdp

    def published(self, view: GrowthView, count: int) -> Rates:
        """The newest quarters that were out."""
        periods = view.estimates[0].period - QUARTER * np.arange(count, 0, -1)
        [growth] = self._quarters.back_to(view.day).on(view.day, periods)
        is_known = np.isfinite(growth) & (periods > view.first_month)
        return Rates(periods[is_known], growth[is_known])

    def path_from(self, view: GrowthView, peak: int) -> FloatArray:
        """Monthly GDP in each month after `peak`, in percent from its level then."""
        if peak < view.first_month:
            return np.empty(0)
        months = np.arange(peak + 1, view.last_month + 1)
        [growth] = self._months.back_to(view.day).on(view.day, months)
        return 100 * (np.cumprod(1 + growth / 100) - 1)

    def moves(self, period: int, since: date, day: date) -> list[Contribution]:
        """They sum to the change in one quarter's estimate."""
        by_day = self._news.back_to(since).moves
        moves = (move for each in self._days_after(since, day) for move in by_day.get(each, ()))
        return [part for quarter, part in moves if quarter == period]

    def surprises(self, since: date, day: date) -> dict[str, Expectation]:
        """Each input's newest release in the span."""
        by_day = self._news.back_to(since).surprises
        days = self._days_after(since, day)
        return {own.series_id: own for each in days for own in by_day.get(each, ())}

    def expected(self, view: GrowthView) -> dict[str, Expectation]:
        return {
            own.series_id: own for own in self._news.back_to(view.day).expected.get(view.day, ())
        }

    def parts(self, view: GrowthView) -> list[tuple[int, str | None, float]]:
        """The quarter, the input (None for the trend) and its points of growth."""
        return briefing.load_growth_parts(self._database, self.monitor.name, view.day)

    def record(self, view: GrowthView, annualise: bool) -> GrowthRecord | None:
        """At the same stage of a quarter, against first releases."""
        stage = min(month_of(view.day) - view.present.period + 1, QUARTER)
        count = bisect_right(self._outcomes, view.day, key=lambda outcome: outcome.known_from)
        return self._records(stage, count, annualise)

    def _record_of(self, stage: int, count: int, annualise: bool) -> GrowthRecord | None:
        known = [each for each in self._outcomes[:count] if each.month_of_quarter == stage]
        rate: Callable[[float], float] = annual_rate if annualise else float
        scored = [each for each in known if first_day(each.period).year not in PANDEMIC_YEARS]
        if len(scored) < FEWEST_QUARTERS:
            return None

        def error_of(guesses: Iterable[float]) -> float:
            pairs = zip(guesses, scored, strict=True)
            return math.sqrt(fmean((rate(g) - rate(each.first_growth)) ** 2 for g, each in pairs))

        return GrowthRecord(
            first_period=scored[0].period,
            error=error_of(each.growth for each in scored),
            ten_year_mean_error=error_of(each.ten_year_mean for each in scored),
            coverage=fmean(each.low <= each.first_growth <= each.high for each in scored),
            omits_pandemic=len(scored) < len(known),
        )

    def _days_after(self, since: date, day: date) -> Sequence[date]:
        days = self.views.days
        return days[bisect_right(days, since) : bisect_right(days, day)]

    @cached_property
    def _outcomes(self) -> list[Outcome]:
        rows = briefing.load_growth_outcomes(self._database, self.monitor.name, self._until)
        return [Outcome(*row) for row in rows]

    def _load_rates(self, step: int, since: date) -> ChangeLog:
        name, until = self.monitor.name, self._until
        return ChangeLog(*briefing.load_growth_changes(self._database, name, step, until, since))

    def _load_news(self, since: date) -> _News:
        name, until = self.monitor.name, self._until
        moves, surprises, expected = briefing.load_growth_news(self._database, name, until, since)
        return _News(
            _by_day(moves, lambda period, *part: (period, Contribution(*part))),
            _by_day(surprises, _expectation),
            _by_day(expected, _expectation),
        )


def annual_rate(growth: float) -> float:
    return 100 * ((1 + growth / 100) ** (12 // QUARTER) - 1)


def _expectation(series_id: str, period: int, frequency: str, *figures: Any) -> Expectation:
    return Expectation(series_id, period, Frequency.named(frequency), *figures)


def _by_day(rows: Iterable[tuple[Any, ...]], make: Callable[..., RowT]) -> dict[date, list[RowT]]:
    found = defaultdict(list)
    for day, *fields in rows:
        found[day].append(make(*fields))
    return found
