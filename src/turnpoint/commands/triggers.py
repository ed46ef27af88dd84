"""The next figure of one series that would, by itself, put a monitor on watch or make a call."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, cached_property
from typing import NamedTuple, Self

import numpy as np

from turnpoint.archive.results.editions import Edition
from turnpoint.config import ingredients
from turnpoint.core.decision import Decision
from turnpoint.core.fit import Fit
from turnpoint.core.panel import Panel
from turnpoint.core.reading import Reading, Stance
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.errors import TurnpointError
from turnpoint.pipeline.loader import Loader
from turnpoint.replay.evaluation import Evaluation
from turnpoint.replay.fitting import fit_on, window_start
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.stances import is_on_watch, stances_after
from turnpoint.report.dossier import Threshold, Trigger

PERIODS_FOR_TYPICAL_CHANGE = 60
RUNGS = (10, 100)
"""How far the search looks from the last figure, in typical changes. A robust detector may take
the farthest for an outlier, and answer only to a nearer one."""


@dataclass(frozen=True)
class _Ruler:
    """Round figures near the last one, so that the figure printed is the very one that was tried.

    A figure is known by its `offset`: the number of units that it lies from the last.
    """

    digits: int
    origin: int
    typical_change: int
    lowest: float
    """A series that has always been positive is taken to stay so."""

    @classmethod
    def of(cls, known: Observed) -> Self:
        last = float(known.values[-1])
        changes = np.abs(np.diff(known.values[-PERIODS_FOR_TYPICAL_CHANGE:]))
        typical = float(changes.mean()) or 1.0
        digits = -math.floor(math.log10(typical / 2))
        origin = round(last * 10.0**digits)
        lowest = min(1 - origin, 0) if known.values.min() > 0 else -math.inf
        return cls(digits, origin, round(typical * 10.0**digits), lowest)

    def figure(self, offset: int) -> float:
        return round((self.origin + offset) / 10.0**self.digits, self.digits)

    @property
    def rungs(self) -> list[int]:
        """The nearest first."""
        offsets = [side * rung * self.typical_change for rung in RUNGS for side in (-1, 1)]
        return [int(max(offset, self.lowest)) for offset in offsets]


class _Test(NamedTuple):
    """Adjusting and refitting are slow, so a quick likeness proposes, and they confirm."""

    proposes: Callable[[int], bool]
    confirms: Callable[[int], bool]


class TriggerSearch:
    """For a monitor as it stood on one day, from what was public on that day alone."""

    def __init__(self, loader: Loader, monitor: Monitor, edition: Edition, stance: Stance) -> None:
        self._loader, self._monitor, self._stance = loader, monitor, stance
        self._edition, self._day = edition, stance.day
        self._snapshots = loader.snapshots(monitor, edition.start, stance.day)

    def of(self, name: str, expected_on: date) -> Trigger | None:
        """`name` is a stored series that the monitor reads, itself or through a formula.

        The figures are as one would import them. The day matters if a refit falls due before it.
        """
        triangle = self._loader.unadjusted(name).triangle
        known, frequency = triangle.on(self._day), triangle.frequency_on(self._day)
        if len(known.months) < 2 or self._stance.reading is None:
            return None
        period, ruler = int(known.months[-1] + frequency), _Ruler.of(known)
        day = max(expected_on, self._day + timedelta(days=1))

        def panel_at(offset: int) -> Panel:
            release = Observed(np.array([period]), np.array([ruler.figure(offset)]))
            return self._panel(name, known.under(release))

        try:
            for_watch, for_call = self._tests(day, cache(panel_at), ruler.typical_change)
            watch = None if self._stance.watch else _nearest(ruler, for_watch)
            call, typical = _nearest(ruler, for_call), ruler.typical_change / 10.0**ruler.digits
            return Trigger(period, float(known.values[-1]), watch, call, typical)
        except TurnpointError:
            return None  # The monitor could not read such a figure, so there is none to tell.

    def _tests(
        self, day: date, panel_at: Callable[[int], Panel], nudge: int
    ) -> tuple[_Test, _Test]:
        """Whether a figure would begin a watch, and whether it would make a call."""
        in_recession, unchanged = self._stance.recession, panel_at(0)
        fit = self._fit(day, unchanged)
        base = self._evaluation(day, unchanged, fit)
        slope = (panel_at(nudge).values - unchanged.values) / nudge

        @cache
        def quick_reading(offset: int) -> Reading:
            panel = replace(unchanged, values=unchanged.values + slope * offset)
            return self._evaluation(day, panel, fit, base).reading

        @cache
        def true_stance(offset: int) -> Stance:
            panel = panel_at(offset)
            reading = self._evaluation(day, panel, self._fit(day, panel)).reading
            decision = Decision(day, "ready", None, reading=reading)
            return stances_after(self._monitor, self._readings, [decision], lambda day: "")[0]

        for_watch = _Test(
            proposes=lambda offset: is_on_watch(quick_reading(offset).probability, in_recession),
            confirms=lambda offset: (
                true_stance(offset).watch or true_stance(offset).call is not None
            ),
        )
        for_call = _Test(
            proposes=lambda offset: quick_reading(offset).recession != in_recession,
            confirms=lambda offset: true_stance(offset).call is not None,
        )
        return for_watch, for_call

    def _panel(self, name: str, history: Observed) -> Panel:
        """The day's panel, with each column that depends on `name` prepared again."""
        series, day = self._loader.series, self._day
        affected = [own for own in self._monitor.series if name in ingredients(series, [own])]
        triangles, without_lags = {}, {}
        for part in ingredients(series, affected):
            without_lags[part] = series[part].model_copy(update={"publication_lag": None})
            if not series[part].computed_by:
                stored = self._loader.unadjusted(part).triangle
                vintage = history if part == name else stored.on(day)
                triangles[part] = Triangle.of({day: vintage}, (stored.frequency_on(day),))
        one_day = Loader.of_triangles(triangles, without_lags)
        panel = self._snapshots.on(day)
        for own in affected:
            panel = panel.with_column(own, *one_day.load(own, day, day).triangle.on(day))
        return panel

    def _fit(self, day: date, panel: Panel) -> Fit:
        refit, in_force = self._monitor.rules.refit, self._fit_in_force
        if window_start(day, refit) <= in_force.day:
            return in_force
        return fit_on(self._day, self._snapshots, panel)

    def _evaluation(
        self, day: date, panel: Panel, fit: Fit, base: Evaluation | None = None
    ) -> Evaluation:
        saved = base.trace if base else None
        path, trace = self._monitor.detector.run(panel, fit.parameters, saved)
        return Evaluation(day, panel, fit, path, trace)

    @cached_property
    def _fit_in_force(self) -> Fit:
        return self._edition.checkpoint(self._day + timedelta(days=1)).fits[0]

    @cached_property
    def _readings(self) -> list[Reading]:
        return self._edition.readings(before=self._day + timedelta(days=1))


def _nearest(ruler: _Ruler, test: _Test) -> Threshold | None:
    """The last figure that passes the test, going towards those that do not."""
    passing = [offset for offset in ruler.rungs if test.proposes(offset)]
    failing = [offset for offset in ruler.rungs if offset not in passing]
    if not test.proposes(0):
        if not passing:
            return None
        does, does_not = passing[0], 0
    elif failing:
        does, does_not = 0, failing[0]
    else:
        return Threshold(ruler.figure(0), "any") if test.confirms(0) else None

    while abs(does - does_not) > 1:
        middle = (does + does_not) // 2
        if test.proposes(middle):
            does = middle
        else:
            does_not = middle

    # Where the likeness was too hopeful, go on in growing steps.
    step = does - does_not
    while min(ruler.rungs) <= does <= max(ruler.rungs):
        if test.confirms(does):
            return Threshold(ruler.figure(does), "at_or_below" if step < 0 else "at_or_above")
        does, step = does + step, 4 * step
    return None
