"""What a nowcast says on one day. Growth is in percent on the quarter before."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray, differs
from turnpoint.core.fit import Cause
from turnpoint.core.periods import MonthSpans

QUARTER = 3
"""In months."""


def quarter_of(month: int) -> int:
    """A quarter is the number of its first month."""
    return month - month % QUARTER


class GrowthEstimate(NamedTuple):
    """Of one unpublished quarter."""

    period: int
    growth: float
    low: float
    high: float
    """The band is meant to hold 68% of outcomes."""
    growth_on_year: float
    chance_of_fall: float
    chance_of_two_falls: float
    """That GDP falls in this quarter, and in the one before."""


class CalendarYear(NamedTuple):
    year: int
    growth: float
    carry_over: float
    """Its growth if GDP stayed at the last published level."""
    quarters_published: int


class Rates(NamedTuple):
    """GDP's growth in percent on the period before, by month or by quarter. NaN is not known."""

    periods: IntArray
    growth: FloatArray

    def changed_since(self, before: "Rates") -> "Rates":
        """The rows that `before` lacks, or has otherwise."""
        rows = np.minimum(before.periods.searchsorted(self.periods), len(before.periods) - 1)
        changed = (before.periods[rows] != self.periods) | differs(before.growth[rows], self.growth)
        return Rates(self.periods[changed], self.growth[changed])


class Expectations(NamedTuple):
    """Of each input's next release."""

    periods: IntArray
    steps: IntArray
    """The months in the period."""
    in_percent: BoolArray
    """The figure is a change in percent on the period before, and not the value itself."""
    figures: FloatArray
    """NaN for an input that is not read."""


class Surprise(NamedTuple):
    """An input's release, beside what was expected of it, in the units of `Expectations`."""

    period: int
    step: int
    in_percent: bool
    expected: float
    actual: float


class GrowthMove(NamedTuple):
    """One part of the change of one quarter's estimate."""

    series_id: str | None
    cause: Cause
    effect: float
    """In points of growth."""
    release: Surprise | None = None
    """The new figure behind it, if there was just one."""


class MoveTable(NamedTuple):
    """What changed the estimates of the quarters that the decision before had too, in points."""

    periods: IntArray
    by_data_revision: FloatArray
    """Quarters by inputs, like `by_new_data`."""
    by_new_data: FloatArray
    by_reestimation: FloatArray
    """One for each quarter."""

    def of_quarter(self, period: int, inputs: tuple[str, ...]) -> list[GrowthMove]:
        """The largest first."""
        moves = []
        for place in np.flatnonzero(self.periods == period).tolist():
            moves.append(GrowthMove(None, "reestimation", float(self.by_reestimation[place])))
            for column, name in enumerate(inputs):
                revised, new = self.by_data_revision[place, column], self.by_new_data[place, column]
                moves.append(GrowthMove(name, "data_revision", float(revised)))
                moves.append(GrowthMove(name, "new_data", float(new)))
        return sorted((move for move in moves if move.effect), key=lambda move: -abs(move.effect))


@dataclass(frozen=True)
class GrowthReading:
    """A nowcast's counterpart of a `Reading`."""

    inputs: tuple[str, ...]
    estimates: tuple[GrowthEstimate, ...]
    """Each unpublished quarter, through the one after the present."""
    trend: float
    """Growth when every input is as usual."""
    parts: FloatArray
    """Estimates by inputs. With the trend, a row sums to its estimate."""
    ten_year_mean: float
    """Of the last 40 published quarters: the estimate to beat."""
    years: tuple[CalendarYear, ...]
    expected: Expectations
    published: Rates
    activity: Rates
    """By month. The first has no growth."""
    last_level: float
    """Monthly GDP in the last month of `activity`."""
    excluded: MonthSpans = ()
    """The monitor's. A quarter with a month among them is not scored."""

    @property
    def present(self) -> GrowthEstimate:
        """Of the quarter that its day lies in or, on stale data, of the last that they speak of."""
        return self.estimates[-2]

    def levels(self) -> FloatArray:
        """Monthly GDP in the months of `activity`. A quarter's three sum to its GDP."""
        index = np.cumprod(np.append(1, 1 + self.activity.growth[1:] / 100))
        return np.asarray(self.last_level * index / index[-1])


class GrowthNews(NamedTuple):
    """How a `GrowthReading` differs from the one before it."""

    published: Rates
    activity: Rates
    """Only the rows that changed, as in `published`."""
    moves: MoveTable | None = None
    released: FloatArray | None = None
    """For each input, the figure that the reading before was expecting, or NaN if it is not out."""
