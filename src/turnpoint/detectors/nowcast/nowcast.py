"""How fast GDP is growing: bridge equations from the monthly inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.frequency import Frequency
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
from turnpoint.detectors.base import GrowthDetector, Parameters
from turnpoint.detectors.nowcast.activity import monthly_growth, monthly_shares
from turnpoint.detectors.nowcast.bands import Bands, chance_of_fall
from turnpoint.detectors.nowcast.bridge import (
    CHANGE,
    WINDOW,
    Bridge,
    Quarters,
    Regression,
    terms_of,
)
from turnpoint.detectors.nowcast.indicators import (
    KINDS,
    Indicators,
    Levels,
    Role,
    fit_indicators,
    without_excluded,
)
from turnpoint.errors import DataError, NotReadyError

FEWEST_QUARTERS = 12
QUARTERS_IN_TEN_YEARS = 40
STALE_MONTHS = 9
"""Figures older than this say nothing of the present quarter."""
MOST_NAMED = 5
_LEFT_OUT = {
    Role.A_PRICE: "a price is no measure of real activity",
    Role.TOO_SELDOM: "an input must be monthly or quarterly",
    Role.CONSTANT: "a constant, or a constant rate of growth, says nothing",
}


class _Model(NamedTuple):
    indicators: Indicators
    bridge: Bridge
    bands: Bands

    @classmethod
    def of(cls, parameters: Parameters) -> Self:
        def values(part: type) -> list[FloatArray]:
            return [parameters[field.name] for field in fields(part)]

        return cls(Indicators(*values(Indicators)), Bridge(*values(Bridge)), Bands(*values(Bands)))

    def as_parameters(self) -> Parameters:
        return {name: value for part in self for name, value in vars(part).items()}


class Nowcast(GrowthDetector):
    """Bridge equations (Baffigi, Golinelli and Parigi, 2004), pooled by one ridge regression.

    Each input is carried to the quarter's end by its own autoregression, and averaged to quarters.
    GDP's growth is the trend plus a part for each input, which depends on that input alone. So a
    change of the estimate splits exactly.
    """

    input_axes: ClassVar = dict.fromkeys(
        [
            field.name
            for part in (Indicators, Bridge)
            for field in fields(part)
            if field.name != "trend"
        ],
        (0,),
    )
    parameter_words: ClassVar = {
        "kind": KINDS,
        "role": tuple(role.name.lower().replace("_", " ") for role in Role),
    }

    shrinkage: float = Field(default=2.0, gt=0)
    """How hard the coefficients are pulled to zero: the prior's weight, in quarters a term."""
    half_life: float = Field(default=40.0, ge=4)
    """The quarters after which a quarter counts half in the fit."""

    def check_inputs(self, panel: Panel) -> None:
        values = panel.values[:, self.gdp_column(panel.names)]
        values = values[~np.isnan(values)]
        if len(values) < 2:
            return
        if (frequency := panel.frequency(self.gdp)) != Frequency.QUARTERLY:
            raise DataError(f"{self.gdp} is {frequency.label}, and `gdp` must be quarterly")
        if panel.kinds.get(self.gdp, "level") != "level" or values.min() <= 0:
            raise DataError(
                f"{self.gdp} is not a level above zero, as `gdp` must be: "
                f'if it is growth, name a series with formula = "cumulate({self.gdp})"'
            )

    def fit(self, panel: Panel, labels: FloatArray) -> Parameters:
        gdp = self.gdp_column(panel.names)
        self._check_history(np.count_nonzero(~np.isnan(panel.values[:, gdp])) - 1)
        indicators = fit_indicators(panel, gdp)
        levels = indicators.levels(panel)
        values = without_excluded(levels, panel)
        growth = _published_growth(panel, levels, gdp)
        # A quarter that is excluded in part spoils its own growth, and the next one's.
        is_lost = np.isnan(values[:, gdp].reshape(-1, QUARTER)[: len(growth)]).any(axis=1)
        growth[is_lost | np.append(True, is_lost[:-1])] = np.nan
        sample = Quarters.of(values, growth, indicators, gdp)
        self._check_history(len(sample.rows))
        regression = Regression(sample, self.shrinkage, self.half_life)
        bands = Bands.of(regression.past_errors(levels, indicators))
        return _Model(indicators, regression.on_first(len(sample.rows)), bands).as_parameters()

    def _check_history(self, quarters: int) -> None:
        if quarters < FEWEST_QUARTERS:
            raise NotReadyError(
                f"a nowcast needs the growth of {self.gdp} in {FEWEST_QUARTERS} quarters, "
                f"and has it in {max(quarters, 0)}"
            )

    def parts(self, panel: Panel, parameters: Parameters, quarters: IntArray) -> FloatArray:
        indicators, bridge, _ = _Model.of(parameters)
        levels = indicators.levels(panel)
        months = indicators.carried(levels, (quarters[:, None] - levels.origin + WINDOW).ravel())
        return bridge.parts(terms_of(months.reshape(len(quarters), len(WINDOW), -1), indicators))

    def released(self, panel: Panel, parameters: Parameters, expected: Expectations) -> FloatArray:
        indicators = _Model.of(parameters).indicators
        levels, columns = indicators.levels(panel), np.arange(len(panel.names))
        rows = np.minimum(expected.periods - levels.origin, levels.reach)
        figures = indicators.as_released(
            levels.values[rows, columns], levels.values[rows - expected.steps, columns]
        )
        return np.where(expected.periods - levels.origin <= levels.reach, figures, np.nan)

    def estimate(self, panel: Panel, parameters: Parameters, month: int) -> GrowthReading:
        model, gdp = _Model.of(parameters), self.gdp_column(panel.names)
        indicators, bridge, _ = model
        self.check_inputs(panel)
        levels = indicators.levels(panel)
        published = _published_growth(panel, levels, gdp)
        self._check_history(np.count_nonzero(~np.isnan(published)))
        newest = levels.origin + int(levels.reach.max())
        first_unpublished = levels.origin + QUARTER * len(published)
        present = max(
            quarter_of(newest if month - newest > STALE_MONTHS else month), first_unpublished
        )

        # The calendar year needs quarters beyond the next, which are not shown.
        end = max(present + 2 * QUARTER, present - present % 12 + 12)
        quarters = np.arange(first_unpublished, end, QUARTER)
        shown = (present - first_unpublished) // QUARTER + 2
        first_carried = min(int(levels.reach[indicators.is_read].min()), len(levels.values))
        first_carried = min(first_carried, first_unpublished - levels.origin + int(WINDOW[0]))
        last_row = max(end - levels.origin, len(levels.values) + QUARTER)
        carried = indicators.carried(levels, np.arange(first_carried, last_row))
        months = np.concatenate([levels.values[:first_carried], carried])
        parts = bridge.parts(
            terms_of(months[quarters[:, None] - levels.origin + WINDOW], indicators)
        )
        growth = bridge.trend + parts.sum(axis=1)
        if not (growth > -100).all():
            name = panel.names[np.abs(parts).max(axis=0).argmax()]
            raise DataError(f"the newest figures of {name} are beyond belief: check their units")

        known = levels.by_quarter(gdp)
        logs = np.append(known, known[-1] + 100 * np.log1p(growth / 100).cumsum())
        first = int(np.isnan(logs).argmin())
        activity, last_level = _activity(model, levels, months, logs, first)
        next_rows, columns = levels.reach + 1, np.arange(len(panel.names))
        expected = indicators.as_released(months[next_rows, columns], months[levels.reach, columns])
        expected[gdp] = growth[0]
        recent = published[~np.isnan(published)][-QUARTERS_IN_TEN_YEARS:]
        return GrowthReading(
            inputs=panel.names,
            estimates=tuple(_estimates(model, levels, logs, len(known), growth[:shown])),
            trend=float(bridge.trend),
            parts=parts[:shown],
            ten_year_mean=float(recent.mean()),
            years=tuple(_calendar_years(levels.origin, logs, len(known), present)),
            expected=Expectations(
                levels.origin + next_rows,
                indicators.steps,
                indicators.in_logs,
                np.where(indicators.is_read, expected, np.nan),
            ),
            published=Rates(
                levels.origin + QUARTER * np.arange(first + 1, len(known)), published[first + 1 :]
            ),
            activity=activity,
            last_level=last_level,
        )

    def warnings(self, panel: Panel, parameters: Parameters) -> Sequence[str]:
        indicators, found = _Model.of(parameters).indicators, []
        for role, reason in _LEFT_OUT.items():
            if (is_left_out := indicators.role == role).any():
                found.append(f"it leaves out {_named(panel, is_left_out)}, as {reason}")
        has_no_logarithm = indicators.is_read & indicators.in_logs & (panel.values <= 0).any(axis=0)
        if has_no_logarithm.any():
            found.append(
                f"figures of zero or less in {_named(panel, has_no_logarithm)} count as missing"
            )
        return found


def _named(panel: Panel, chosen: Sequence[bool]) -> str:
    names = [panel.names[column] for column in np.flatnonzero(chosen).tolist()]
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more


def _published_growth(panel: Panel, levels: Levels, gdp: int) -> FloatArray:
    """By quarter of the grid, up to the newest published. A gap is not bridged here."""
    values = np.full(len(levels.by_quarter(gdp)), np.nan)
    known = ~np.isnan(panel.values[:, gdp])
    values[(panel.months[known] - levels.origin) // QUARTER] = panel.values[known, gdp]
    return np.append(np.nan, 100 * (values[1:] / values[:-1] - 1))


def _estimates(
    model: _Model, levels: Levels, logs: FloatArray, published: int, growth: FloatArray
) -> Iterator[GrowthEstimate]:
    """`logs` is GDP in each quarter of the grid, of which the first `published` are out."""
    quarters = published + np.arange(len(growth))
    months_to_come = (QUARTER * (quarters[:, None] + 1) - 1 - levels.reach).clip(0, 9)
    horizons = (months_to_come * model.bridge.importance).sum(axis=1)
    widths = model.bands.half_widths(horizons, growth - model.bridge.trend)
    on_year = 100 * np.expm1((logs[quarters] - logs[quarters - 4]) / 100)
    chance_before = float(logs[published - 1] < logs[published - 2])
    for quarter, own, width, yearly in zip(
        quarters.tolist(), growth.tolist(), widths.tolist(), on_year.tolist(), strict=True
    ):
        chance = chance_of_fall(own, width)
        both = model.bands.chance_of_both(chance_before, chance)
        period = levels.origin + QUARTER * quarter
        yield GrowthEstimate(period, own, own - width, own + width, yearly, chance, both)
        chance_before = chance


def _calendar_years(
    origin: int, logs: FloatArray, published: int, present: int
) -> Iterator[CalendarYear]:
    """From the year of the first unpublished quarter to that of the present one."""
    gdp = np.exp(logs / 100)
    if_flat = np.where(np.arange(len(gdp)) < published, gdp, gdp[published - 1])
    first_unpublished = origin + QUARTER * published
    for january in range(first_unpublished - first_unpublished % 12, present + 1, 12):
        start = (january - origin) // QUARTER
        growth, carry_over = (
            100 * (sum(path[start : start + 4]) / sum(path[start - 4 : start]) - 1)
            for path in (gdp.tolist(), if_flat.tolist())
        )
        yield CalendarYear(first_day(january).year, growth, carry_over, max(published - start, 0))


def _activity(
    model: _Model, levels: Levels, months: FloatArray, logs: FloatArray, first: int
) -> tuple[Rates, float]:
    """Monthly growth from GDP's `first` quarter to the newest month, and the last level."""
    indicators, bridge, _ = model
    is_monthly = indicators.steps == 1
    changes = np.diff(months[QUARTER * first - 1 : QUARTER * len(logs), is_monthly], axis=0)
    # An input's usual change is left to the tilt, which then needs no other in a month it lacks.
    unusual = changes - bridge.centre[is_monthly, CHANGE] / QUARTER
    effects = bridge.coefficient[is_monthly, CHANGE] * np.where(np.isnan(unusual), 0, unusual)
    quarterly = np.append(np.nan, np.diff(logs[first:]))
    shares = monthly_shares(
        quarterly, np.ascontiguousarray(effects).sum(axis=1).reshape(-1, QUARTER)
    )
    count = min(int(levels.reach.max()) + 1 - QUARTER * first, shares.size)
    last_level = np.exp(logs[first + (count - 1) // QUARTER] / 100) * shares.ravel()[count - 1]
    periods = levels.origin + QUARTER * first + np.arange(count)
    return Rates(periods, monthly_growth(quarterly, shares)[:count]), float(last_level)
