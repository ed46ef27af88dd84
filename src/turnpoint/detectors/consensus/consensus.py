"""The headline monitor: several series vote on whether activity is falling."""

import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np
from numba import njit
from pydantic import Field

from turnpoint.calibration.kernels.switching import kim_smoother, predict, update
from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.panel import Panel
from turnpoint.detectors.base import Detector, Parameters, Path, Trace
from turnpoint.detectors.crossings import dated_turns, latched
from turnpoint.errors import ConfigError, DataError, NotReadyError
from turnpoint.prepare.transforms import differences, growth_rates, log_levels

MIN_MONTHS = 60
"""Growth rates that an input needs before it gets a direction, and so a vote."""
WARM_UP_MONTHS = 24
"""An input's first growth rates only start its trend and scale."""
OUTLIER_SCALES = 3.0
"""No month moves a trend or a scale by more than a surprise of this size would."""
SD_PER_MEAN_DEVIATION = 1.25
LOOKBACK_DAYS = 730
"""How long a decision outlives the vintage that made it, if no later one decides."""
SEARCH_DAYS = 16


class Consensus(Detector):
    """Hamilton's (1989) filter on the pooled votes of whichever inputs report on a month.

    With g an input's growth, and m and s its trend and scale up to the month before,

        u = (g − (m − f s) / 2) / s          growth above the midpoint of the trend and a fall
        v = b asinh(u / b)                   its vote: u when small, logarithmic in the tails
        L = −d Σ v / (1 + (n − 1) ρ)         log evidence for recession from n votes

    But for the asinh, L is the log likelihood ratio of n normal scores with correlation ρ whose
    means differ by d between the phases. The constants were chosen on simulated economies.
    """

    min_inputs = 2
    max_inputs = None
    needs_every_input = False

    fall: ClassVar[float] = 0.5
    """f: the monthly fall of a mild recession, in scales."""
    bend: ClassVar[float] = 0.5
    """b: where a vote stops growing in proportion."""
    separation: ClassVar[float] = 2.0
    """d: the weight of a lone vote."""
    correlation: ClassVar[float] = 0.5
    """ρ: inputs share their noise, so that five votes count for less than two independent ones."""
    expansion_months: ClassVar[float] = 60.0
    recession_months: ClassVar[float] = 11.0

    peak_probability: float = Field(default=0.9, gt=0.5, lt=1)
    """The probability of recession at or above which the phase becomes recession."""
    trough_probability: float = Field(default=0.05, gt=0, lt=0.5)
    """The probability of recession at or below which the phase becomes expansion."""
    memory: int = Field(default=24, ge=6)
    """The months over which each input's trend and scale adapt."""
    countercyclical: tuple[str, ...] | None = None
    """The inputs that rise in a recession. By default they are inferred from the past."""

    def fit(self, panel: Panel, labels: FloatArray) -> Parameters:
        """Each input's `direction`: 1 if it falls in a recession, −1 if it rises, 0 for no vote."""
        if unknown := sorted(set(self.countercyclical or ()) - set(panel.names)):
            raise ConfigError(f"countercyclical: {unknown[0]} is not one of the inputs")
        ready = self._ready_inputs(panel)
        direction = np.zeros(len(ready))
        if self.countercyclical is None:
            direction[ready] = _directions(differences(log_levels(panel)[:, ready], 12))
        else:
            direction[ready] = np.where(np.isin(panel.names, self.countercyclical), -1, 1)[ready]
        return {"direction": direction}

    def observe(self, panel: Panel, parameters: Parameters) -> Panel:
        direction = parameters["direction"]
        return panel.with_values(growth_rates(panel) * np.where(direction, direction, np.nan))

    def state_size(self, parameters: Parameters) -> int:
        return 1 + 3 * len(parameters["direction"])

    def step(self, parameters: Parameters, x: FloatArray, states: FloatArray, first: int) -> None:
        votes = (self.fall, self.bend, self.separation, self.correlation)
        _filter(x, states, first, self.memory, *votes, *self._hazards)

    def read(self, parameters: Parameters, x: FloatArray, states: FloatArray) -> Path:
        return self._path(states[:, 0], self._verdicts(states[:, 0]))

    def run(
        self, panel: Panel, parameters: Parameters, saved: Trace | None = None
    ) -> tuple[Path, Trace]:
        """The path, with the phase of the newest period that any vintage so far has decided.

        Two thresholds steady a path, but not a series of paths: a revision from 0.91 to 0.89 would
        erase the peak, and the next release might call it again.
        """
        path, trace = super().run(panel, parameters, saved)
        probability = trace.states[:, 0]
        verdicts = self._verdicts(probability)
        decided = int(trace.months[_last_decided(verdicts)])
        if decided == trace.months[-1]:
            return path, trace
        held = 0
        for vintage in _earlier_vintages(panel):
            if vintage.months[-1] <= decided:
                break
            month, verdict = self._last_verdict(vintage, parameters)
            if verdict and month > decided:
                decided, held = month, verdict
        if not held:
            return path, trace
        verdicts[min(decided - trace.months[0], len(verdicts) - 1)] = held
        return self._path(probability, verdicts), trace

    @property
    def _hazards(self) -> tuple[float, float]:
        return 1 / self.expansion_months, 1 / self.recession_months

    def _ready_inputs(self, panel: Panel) -> BoolArray:
        growth = growth_rates(panel)
        counts = np.isfinite(growth).sum(axis=0)
        for name, levels, rates in zip(panel.names, panel.values.T, growth.T, strict=True):
            rates = rates[np.isfinite(rates)]
            if np.isfinite(levels).sum() > 12 and (panel.step != 1 or len(rates) == 0):
                raise DataError(f"{name} is not monthly, and the consensus needs months")
            if len(rates) >= MIN_MONTHS and np.ptp(rates) < 1e-9:
                raise DataError(f"{name} is constant, or grows at a constant rate: leave it out")
        ready = counts >= MIN_MONTHS
        if ready.sum() < self.min_inputs:
            found = ", ".join(f"{name} {n}" for name, n in zip(panel.names, counts, strict=True))
            raise NotReadyError(f"two inputs need {MIN_MONTHS} monthly growth rates; found {found}")
        return ready

    def _verdicts(self, probability: FloatArray) -> IntArray:
        """1 where a period is decided for recession, −1 for expansion, and 0 in between."""
        recession = probability >= self.peak_probability
        return recession.astype(np.int64) - (probability <= self.trough_probability)

    def _last_verdict(self, vintage: Panel, parameters: Parameters) -> tuple[int, int]:
        try:
            x = np.ascontiguousarray(self.observe(vintage, parameters).values)
        except DataError:
            # That day's run failed on this fault, and so decided nothing.
            return 0, 0
        states = np.zeros((len(x), self.state_size(parameters)))
        self.step(parameters, x, states, 0)
        verdicts = self._verdicts(states[:, 0])
        row = _last_decided(verdicts)
        return int(vintage.months[row]), int(verdicts[row])

    def _path(self, probability: FloatArray, verdicts: IntArray) -> Path:
        recession = latched(verdicts == 1, verdicts == -1)
        begun = ~np.isnan(probability)
        smoothed = np.full(len(verdicts), np.nan)
        smoothed[begun] = kim_smoother(probability[begun], *self._hazards)
        return Path(
            statistic=probability,
            threshold=np.where(recession, self.trough_probability, self.peak_probability),
            recession=recession,
            turn=dated_turns(recession, smoothed),
            probability=probability,
            smoothed=smoothed,
        )


def _directions(yearly: FloatArray) -> FloatArray:
    """Orient each column of yearly changes by the one whose falls are smallest.

    That one measures activity: unemployment and its like swing far more, and do not trend up.
    Two signs of moving with it are added: changes of the same sign, which tell in a history with
    no recession, and correlated changes, which tell for an input with no trend.
    """
    changes = np.ma.masked_invalid(yearly)
    anchor = changes[:, [changes.clip(max=0).mean(axis=0).argmax()]]
    together = np.sign(changes * anchor).mean(axis=0)
    together += np.ma.corrcoef(np.ma.hstack([anchor, changes]), rowvar=False)[0, 1:]
    return np.where(together.filled(0) < 0, -1.0, 1.0)


def _last_decided(verdicts: IntArray) -> int:
    decided = np.flatnonzero(verdicts)
    return int(decided[-1]) if len(decided) else 0


def _earlier_vintages(panel: Panel) -> Iterator[Panel]:
    """Each earlier state of the inputs once, newest first. Bisection spares most days a look."""
    newer: Panel | None = panel
    for days in range(0, LOOKBACK_DAYS, SEARCH_DAYS):
        older = panel.earlier(days + SEARCH_DAYS)
        yield from _changes(panel, days, newer, days + SEARCH_DAYS, older)
        if (newer := older) is None:
            return


def _changes(
    panel: Panel, near: int, newer: Panel | None, far: int, older: Panel | None
) -> Iterator[Panel]:
    """The states that `panel` had from `near` days ago, as `newer`, back to `older`."""
    if newer is None or (older is not None and older.values.tobytes() == newer.values.tobytes()):
        return
    if far - near > 1:
        middle = (near + far) // 2
        between = panel.earlier(middle)
        yield from _changes(panel, near, newer, middle, between)
        yield from _changes(panel, middle, between, far, older)
    elif older is not None:
        yield older


@njit(cache=True)
def _filter(
    growth: FloatArray,
    states: FloatArray,
    first: int,
    memory: int,
    fall: float,
    bend: float,
    separation: float,
    correlation: float,
    p12: float,
    p21: float,
) -> None:
    """A row of `states` is the filtered probability, then each input's count, trend and scale."""
    for t in range(first, len(growth)):
        for k in range(states.shape[1]):
            states[t, k] = states[t - 1, k] if t else 0.0
        total, voters = 0.0, 0
        for i in range(growth.shape[1]):
            if math.isnan(growth[t, i]):
                continue
            k = 1 + 3 * i
            count, trend, scale = states[t, k], states[t, k + 1], states[t, k + 2]
            surprise = growth[t, i] - trend
            if count >= WARM_UP_MONTHS and scale > 0.0:
                midpoint = (trend - fall * scale) / 2
                total += bend * math.asinh((growth[t, i] - midpoint) / (bend * scale))
                voters += 1
                surprise = min(max(surprise, -OUTLIER_SCALES * scale), OUTLIER_SCALES * scale)
            # Plain means at first, and exponentially weighted ones once `memory` months are in.
            trend += surprise / min(count + 1, memory)
            if count > 0:
                scale += (SD_PER_MEAN_DEVIATION * abs(surprise) - scale) / min(count, memory)
            states[t, k], states[t, k + 1], states[t, k + 2] = count + 1, trend, scale
        before = states[t - 1, 0] if t else math.nan
        if voters:
            prior = p12 / (p12 + p21) if math.isnan(before) else predict(before, p12, p21)
            evidence = -separation * total / (1 + (voters - 1) * correlation)
            states[t, 0] = update(prior, 0.0, evidence)[0]
        else:
            states[t, 0] = predict(before, p12, p21)
