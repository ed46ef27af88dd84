"""How fast GDP is growing: bridge equations from the monthly inputs."""

from collections.abc import Sequence
from dataclasses import fields
from typing import ClassVar

import numpy as np
from pydantic import Field

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.frequency import Frequency
from turnpoint.core.growth import (
    QUARTER,
    Expectations,
    GrowthReading,
)
from turnpoint.core.panel import Panel
from turnpoint.detectors.base import GrowthDetector, Parameters
from turnpoint.detectors.nowcast.bands import Bands
from turnpoint.detectors.nowcast.bridge import (
    WINDOW,
    Bridge,
    Quarters,
    Regression,
    terms_of,
)
from turnpoint.detectors.nowcast.indicators import (
    KINDS,
    Indicators,
    Role,
    fit_indicators,
    without_excluded,
)
from turnpoint.detectors.nowcast.projection import FittedNowcast, Projection, published_growth
from turnpoint.errors import DataError, NotReadyError

FEWEST_QUARTERS = 12
MOST_NAMED = 5
_LEFT_OUT = {
    Role.A_PRICE: "a price is no measure of real activity",
    Role.TOO_SELDOM: "an input must be monthly or quarterly",
    Role.CONSTANT: "a constant, or a constant rate of growth, says nothing",
}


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

    shrinkage: float = Field(default=3.0, gt=0)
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
        gdp = self._gdp_with_history(panel)
        indicators = fit_indicators(panel, gdp)
        levels = indicators.levels(panel)
        values = without_excluded(levels, panel)
        growth = published_growth(panel, levels, gdp)
        # A quarter that is excluded in part spoils its own growth, and the next one's.
        is_lost = np.isnan(values[:, gdp].reshape(-1, QUARTER)[: len(growth)].sum(axis=1))
        growth[is_lost | np.append(True, is_lost[:-1])] = np.nan
        sample = Quarters.of(values, growth, indicators, gdp)
        self._check_history(len(sample.rows))
        regression = Regression(sample, self.shrinkage, self.half_life)
        bands = Bands.of(regression.past_errors(levels._replace(values=values), indicators))
        return FittedNowcast(
            indicators, regression.on_first(len(sample.rows)), bands
        ).as_parameters()

    def _gdp_with_history(self, panel: Panel) -> int:
        gdp = self.gdp_column(panel.names)
        self._check_history(int(np.isfinite(panel.values[:, gdp]).sum()) - 1)
        return gdp

    def _check_history(self, quarters: int) -> None:
        if quarters < FEWEST_QUARTERS:
            raise NotReadyError(
                f"a nowcast needs the growth of {self.gdp} in {FEWEST_QUARTERS} quarters, "
                f"and has it in {max(quarters, 0)}"
            )

    def parts(self, panel: Panel, parameters: Parameters, quarters: IntArray) -> FloatArray:
        indicators, bridge, _ = FittedNowcast.of(parameters)
        levels = indicators.levels(panel)
        months = indicators.carried(levels, (quarters[:, None] - levels.origin + WINDOW).ravel())
        return bridge.parts(terms_of(months.reshape(len(quarters), len(WINDOW), -1), indicators))

    def released(self, panel: Panel, parameters: Parameters, expected: Expectations) -> FloatArray:
        indicators = FittedNowcast.of(parameters).indicators
        levels, columns = indicators.levels(panel), np.arange(len(panel.names))
        rows = np.minimum(expected.periods - levels.origin, levels.reach)
        figures = indicators.as_released(
            levels.values[rows, columns], levels.values[rows - expected.steps, columns]
        )
        is_out = (rows == expected.periods - levels.origin) & levels.is_reported[rows, columns]
        return np.where(is_out, figures, np.nan)

    def estimate(self, panel: Panel, parameters: Parameters, month: int) -> GrowthReading:
        self.check_inputs(panel)
        gdp = self._gdp_with_history(panel)
        return Projection(FittedNowcast.of(parameters), panel, gdp, month).reading()

    def warnings(self, panel: Panel, parameters: Parameters) -> Sequence[str]:
        indicators, found = FittedNowcast.of(parameters).indicators, []
        for role, reason in _LEFT_OUT.items():
            if (is_left_out := indicators.role == role).any():
                found.append(f"it leaves out {_named(panel, is_left_out)}, as {reason}")
        has_no_logarithm = indicators.is_read & indicators.in_logs & (panel.values <= 0).any(axis=0)
        if has_no_logarithm.any():
            found.append(
                f"figures of zero or less in {_named(panel, has_no_logarithm)} count as missing"
            )
        return found


def _named(panel: Panel, chosen: BoolArray) -> str:
    names = [panel.names[column] for column in np.flatnonzero(chosen).tolist()]
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
