"""What changed from one reading of a nowcast to the next, and why.

An estimate is the trend plus a part for each input, so its change splits exactly. Each input takes
its revisions and then its new periods, under the old parameters. A refit does the rest.
"""

from datetime import date
from typing import NamedTuple, Self

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray, differs
from turnpoint.core.fit import Fit
from turnpoint.core.growth import GrowthNews, GrowthReading, MoveTable
from turnpoint.core.panel import Panel
from turnpoint.core.periods import month_of
from turnpoint.detectors.base import GrowthDetector
from turnpoint.replay.contributions import OLD, REVISED, stages_between


class Nowcasted(NamedTuple):
    """A nowcast's reading, with what it was made from."""

    panel: Panel
    fit: Fit
    reading: GrowthReading

    @classmethod
    def on(cls, day: date, detector: GrowthDetector, panel: Panel, fit: Fit) -> Self:
        return cls(panel, fit, detector.estimate(panel, fit.parameters, month_of(day)))

    @property
    def quarters(self) -> IntArray:
        return np.array([estimate.period for estimate in self.reading.estimates])


def news_between(detector: GrowthDetector, old: Nowcasted | None, new: Nowcasted) -> GrowthNews:
    if old is None:
        return GrowthNews(new.reading.published, new.reading.activity)
    return GrowthNews(
        new.reading.published.changed_since(old.reading.published),
        new.reading.activity.changed_since(old.reading.activity),
        _moves(detector, old, new),
        detector.released(new.panel, old.fit.parameters, old.reading.expected),
    )


def _moves(detector: GrowthDetector, old: Nowcasted, new: Nowcasted) -> MoveTable | None:
    old_quarters, new_quarters = old.quarters, new.quarters
    in_old = (new_quarters[0] <= old_quarters) & (old_quarters <= new_quarters[-1])
    in_new = (old_quarters[0] <= new_quarters) & (new_quarters <= old_quarters[-1])
    quarters = old_quarters[in_old]
    if len(quarters) == 0:
        return None

    def under_old_parameters(panel: Panel) -> FloatArray:
        return detector.parts(panel, old.fit.parameters, quarters)

    before = revised = old.reading.parts[in_old]
    months, stages = stages_between(old.panel, new.panel)
    if differs(stages[OLD], stages[REVISED]).any():
        revised = under_old_parameters(old.panel.with_rows(months, stages[REVISED]))
    after = on_new_data = new.reading.parts[in_new]
    if new.fit.day != old.fit.day:
        on_new_data = under_old_parameters(new.panel)
    by_refit = new.reading.trend - old.reading.trend + (after - on_new_data).sum(axis=1)
    return MoveTable(quarters, revised - before, on_new_data - revised, by_refit)
