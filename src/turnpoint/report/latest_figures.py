"""An input's newest figure as economists read it: beside what is normal."""

from datetime import date
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import SeriesKind
from turnpoint.core.triangle import Triangle

KINDS_READ_AS_GROWTH = ("level", "price", "shares")
NORMAL_MONTHS = 120
RECENT_MONTHS = 24
FEWEST_FOR_A_NORMAL = 8


class Normal(NamedTuple):
    """The median of the last ten years, and how far from it two figures in three lay."""

    value: float
    swing: float


class LatestFigure(NamedTuple):
    period: int
    frequency: Frequency
    is_growth: bool
    """The numbers below are then changes in percent, and otherwise in the series' own units."""
    recent: FloatArray
    """The last two years, ending with the figure itself."""
    normal: Normal | None

    @property
    def value(self) -> float:
        return float(self.recent[-1])

    @property
    def decimals(self) -> int:
        return decimals_for(self.normal.swing if self.normal else 1)


def latest_figure(triangle: Triangle, kind: SeriesKind, day: date) -> LatestFigure | None:
    """From the one vintage that was the newest on `day`."""
    months, values = triangle.on(day)
    if len(months) == 0:
        return None
    period, frequency = int(months[-1]), triangle.frequency_on(day)
    first = months.searchsorted(period - NORMAL_MONTHS)
    months, values = months[first:], values[first:]
    is_growth = kind in KINDS_READ_AS_GROWTH and len(values) > 1 and bool(values.min() > 0)

    if is_growth:
        # Growth across a gap is put on the scale of one period.
        periods_apart = (months[1:] - months[:-1]) / int(frequency)
        values = 100 * ((values[1:] / values[:-1]) ** (1 / periods_apart) - 1)
    recent = values[-(RECENT_MONTHS // frequency) :]
    return LatestFigure(period, frequency, is_growth, recent, normal_of(values))


def decimals_for(swing: float) -> int:
    """One, unless that would hide a series' usual swings or drown in them."""
    if swing < 0.2:
        return 2
    return 1 if swing < 100 else 0


def normal_of(values: FloatArray) -> Normal | None:
    count = len(values)
    if count < FEWEST_FOR_A_NORMAL:
        return None
    # Picking from a sorted array takes a tenth of the time of NumPy's percentiles.
    ordered = np.sort(values)
    median = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2
    swing = (ordered[-1 - count // 6] - ordered[count // 6]) / 2
    return Normal(float(median), float(swing))
