"""GDP carried past its newest quarter on one snapshot, and all that is read off that."""

from collections.abc import Iterator
from dataclasses import fields
from typing import NamedTuple, Self

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.core.fit import Parameters
from turnpoint.core.growth import (
    QUARTER,
    CalendarYear,
    Expectations,
    GrowthEstimate,
    GrowthReading,
    Rates,
    quarter_of,
)
from turnpoint.core.panel import Panel
from turnpoint.core.periods import first_day
from turnpoint.detectors.nowcast.activity import monthly_growth, monthly_shares
from turnpoint.detectors.nowcast.bands import Bands, chance_of_fall
from turnpoint.detectors.nowcast.bridge import CHANGE, HORIZONS, WINDOW, Bridge, terms_of
from turnpoint.detectors.nowcast.indicators import Indicators, Levels
from turnpoint.errors import DataError

QUARTERS_IN_TEN_YEARS = 40
STALE_MONTHS = 9
"""Figures older than this say nothing of the present quarter."""


class FittedNowcast(NamedTuple):
    indicators: Indicators
    bridge: Bridge
    bands: Bands

    @classmethod
    def of(cls, parameters: Parameters) -> Self:
        def values(part: type) -> list[FloatArray]:
            return [parameters[field.name] for field in fields(part)]

        return cls(Indicators(*values(Indicators)), Bridge(*values(Bridge)), Bands(*values(Bands)))

    def as_parameters(self) -> Parameters:
        return {field.name: getattr(part, field.name) for part in self for field in fields(part)}


def published_growth(panel: Panel, levels: Levels, gdp: int) -> FloatArray:
    """By quarter of the grid, up to the newest published. A gap is not bridged here."""
    values = np.full(len(levels.by_quarter(gdp)), np.nan)
    known = ~np.isnan(panel.values[:, gdp])
    values[(panel.months[known] - levels.origin) // QUARTER] = panel.values[known, gdp]
    return np.append(np.nan, 100 * (values[1:] / values[:-1] - 1))


class Projection:
    """Quarters are counted from the origin of the inputs' grid, as its months are."""

    def __init__(self, fitted: FittedNowcast, panel: Panel, gdp: int, month: int) -> None:
        self._indicators, self._bridge, self._bands = fitted
        self._panel, self._gdp = panel, gdp
        self._levels = levels = fitted.indicators.levels(panel)
        self._published = published_growth(panel, levels, gdp)
        self._first_unpublished = len(self._published)

        newest = levels.origin + int(levels.reach.max())
        now = quarter_of(newest if month - newest > STALE_MONTHS else month)
        self._present = max((now - levels.origin) // QUARTER, self._first_unpublished)
        # The calendar year needs quarters beyond the next, which are not shown.
        end = max(self._present + 2, self._start_of_year(self._present) + 4)
        self._months = self._inputs_carried_to(end)

        first_rows = QUARTER * np.arange(self._first_unpublished, end)
        terms = terms_of(self._months[first_rows[:, None] + WINDOW], fitted.indicators)
        self._parts = fitted.bridge.parts(terms)
        self._growth = fitted.bridge.trend + self._parts.sum(axis=1)
        if not (np.abs(self._growth) < 100).all():
            name = panel.names[np.abs(self._parts).max(axis=0).argmax()]
            raise DataError(f"the newest figures of {name} are beyond belief: check their units")
        known = levels.by_quarter(gdp)
        # 100 × the logarithm of GDP in each quarter, published or estimated.
        self._logs = np.append(known, known[-1] + 100 * np.log1p(self._growth / 100).cumsum())
        self._first = int(np.isnan(self._logs).argmin())

    def reading(self) -> GrowthReading:
        estimates = tuple(self._estimates())
        recent = self._published[~np.isnan(self._published)][-QUARTERS_IN_TEN_YEARS:]
        with_growth = np.arange(self._first + 1, self._first_unpublished)
        activity, last_level = self._activity()
        return GrowthReading(
            inputs=self._panel.names,
            estimates=estimates,
            trend=float(self._bridge.trend),
            parts=self._parts[: len(estimates)],
            ten_year_mean=float(recent.mean()),
            years=tuple(self._calendar_years()),
            expected=self._expectations(),
            published=Rates(
                self._levels.origin + QUARTER * with_growth, self._published[with_growth]
            ),
            activity=activity,
            last_level=last_level,
            excluded=self._panel.excluded,
        )

    def _period(self, quarter: int) -> int:
        return self._levels.origin + QUARTER * quarter

    def _start_of_year(self, quarter: int) -> int:
        return quarter - self._period(quarter) % 12 // QUARTER

    def _inputs_carried_to(self, end: int) -> FloatArray:
        """Their levels by month, up to the quarter `end`, and at least to each next period."""
        levels = self._levels
        complete_until = int(levels.reach[self._indicators.is_read].min())
        rows = np.arange(complete_until, max(QUARTER * end, len(levels.values) + 1))
        carried = self._indicators.carried(levels, rows)
        return np.concatenate([levels.values[:complete_until], carried])

    def _estimates(self) -> Iterator[GrowthEstimate]:
        logs, bridge = self._logs, self._bridge
        quarters = np.arange(self._first_unpublished, self._present + 2)
        growth = self._growth[: len(quarters)]
        last_rows = QUARTER * (quarters[:, None] + 1) - 1
        months_to_come = (last_rows - self._levels.reach).clip(0, HORIZONS[-1])
        last_growth = 100 * np.expm1((logs[quarters[0] - 1] - logs[quarters[0] - 2]) / 100)
        widths = self._bands.half_widths(
            horizons=(months_to_come * bridge.importance).sum(axis=1),
            off_trend=np.append(last_growth, growth) - bridge.trend,
        )
        on_year = 100 * np.expm1((logs[quarters] - logs[quarters - 4]) / 100)
        chance_before = float(last_growth < 0)
        for quarter, own, width, yearly in zip(
            quarters.tolist(), growth.tolist(), widths.tolist(), on_year.tolist(), strict=True
        ):
            chance = chance_of_fall(own, width)
            both = self._bands.chance_of_both(chance_before, chance)
            period = self._period(quarter)
            yield GrowthEstimate(period, own, own - width, own + width, yearly, chance, both)
            chance_before = chance

    def _calendar_years(self) -> Iterator[CalendarYear]:
        """From the year of the first unpublished quarter to that of the present one."""
        gdp, published = np.exp(self._logs / 100).tolist(), self._first_unpublished
        if_flat = gdp[:published] + gdp[published - 1 : published] * (len(gdp) - published)
        for start in range(self._start_of_year(published), self._present + 1, 4):
            growth, carry_over = (
                100 * (sum(path[start : start + 4]) / sum(path[start - 4 : start]) - 1)
                for path in (gdp, if_flat)
            )
            year = first_day(self._period(start)).year
            yield CalendarYear(year, growth, carry_over, max(published - start, 0))

    def _expectations(self) -> Expectations:
        indicators, reach = self._indicators, self._levels.reach
        columns = np.arange(len(reach))
        figures = indicators.as_released(
            self._months[reach + 1, columns], self._months[reach, columns]
        )
        figures[self._gdp] = self._growth[0]
        figures[~indicators.is_read] = np.nan
        periods = self._levels.origin + reach + 1
        return Expectations(periods, indicators.steps, indicators.in_logs, figures)

    def _activity(self) -> tuple[Rates, float]:
        """Monthly growth up to the newest month of a monthly input or of GDP, and the level."""
        bridge, reach, logs = self._bridge, self._levels.reach, self._logs[self._first :]
        is_monthly, first_row = self._indicators.steps == 1, QUARTER * self._first
        changes = np.diff(
            self._months[first_row - 1 : QUARTER * len(self._logs), is_monthly], axis=0
        )
        # The usual change is left to the tilt, so that an input's absence from a month is no news.
        unusual = changes - bridge.centre[is_monthly, CHANGE] / QUARTER
        effects = bridge.coefficient[is_monthly, CHANGE] * np.where(np.isnan(unusual), 0, unusual)
        # Row by row, so that a month's sum keeps its bits when later months are added.
        suggested = np.ascontiguousarray(effects).sum(axis=1).reshape(-1, QUARTER)
        quarterly = np.append(np.nan, np.diff(logs))
        shares = monthly_shares(quarterly, suggested)

        last_row = int(reach[is_monthly].max(initial=reach[self._gdp]))
        count = min(last_row + 1 - first_row, shares.size)
        last_level = np.exp(logs[(count - 1) // QUARTER] / 100) * shares.ravel()[count - 1]
        periods = self._period(self._first) + np.arange(count)
        return Rates(periods, monthly_growth(quarterly, shares)[:count]), float(last_level)
