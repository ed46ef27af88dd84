"""The Shiryaev-Roberts chart on recursive residuals, as in Ergashev (2004)."""

from typing import Annotated, Self

from pydantic import Field, PositiveFloat, model_validator

from turnpoint.calibration.charts import Chart, ShiryaevRobertsChart, WeightedChart
from turnpoint.detectors.base import Parameters
from turnpoint.detectors.charts.residual_chart import ResidualChart, Shift


class ShiryaevRoberts(ResidualChart):
    """R_t = (1 + R_{t−1}) exp(m x_t − m²/2), or the weighted sum of several such statistics."""

    shift: Shift = 1.0
    """m, the fall in the mean that marks a recession, in standard deviations."""
    shifts: Annotated[tuple[Shift, ...], Field(min_length=2)] | None = None
    """Several values of m, in place of `shift`."""
    weights: tuple[PositiveFloat, ...] | None = None
    """One for each of `shifts`. Equal by default."""

    @model_validator(mode="after")
    def _shifts_agree(self) -> Self:
        if self.shifts is not None and self.shift != 1:
            raise ValueError("shift and shifts each set the shift: give only one")
        if self.weights is not None and len(self.weights) != len(self.shifts or ()):
            raise ValueError("weights needs one number for each of shifts")
        return self

    def chart(self, parameters: Parameters) -> Chart:
        if self.shifts is None:
            return ShiryaevRobertsChart(self.shift)
        return WeightedChart(self.shifts, self.weights or (1.0,) * len(self.shifts))
