"""The headline monitor: several series vote on whether activity is falling."""

import numpy as np
from numba import njit
from pydantic import Field

from turnpoint.arrays import FloatArray
from turnpoint.detectors.base import Detector, Parameters, Path
from turnpoint.errors import DataError, NotReadyError
from turnpoint.panel import Panel
from turnpoint.prepare.transforms import growth_rates

MIN_MONTHS = 60
PEAK_HAZARD, TROUGH_HAZARD = 1 / 60, 1 / 11


class Consensus(Detector):
    """A two-state filter on the clipped, standardised growth of whichever inputs exist."""

    min_inputs = 2
    max_inputs = None
    needs_every_input = False

    peak_probability: float = Field(default=0.9, gt=0.5, lt=1)
    """The probability of recession at which a peak is called."""
    trough_probability: float = Field(default=0.1, gt=0, lt=0.5)
    """The probability of recession at which a trough is called."""

    def fit(self, panel: Panel, labels: FloatArray) -> Parameters:
        growth = growth_rates(panel)[-240:]
        ready = np.isfinite(growth).sum(axis=0) >= MIN_MONTHS
        if ready.sum() < self.min_inputs:
            raise NotReadyError(f"two inputs need {MIN_MONTHS} months of growth each")
        centre, scale = np.zeros(len(ready)), np.zeros(len(ready))
        centre[ready] = np.nanmedian(growth[:, ready], axis=0)
        scale[ready] = 1.4826 * np.nanmedian(np.abs(growth - centre)[:, ready], axis=0)
        if (scale[ready] == 0).any():
            raise DataError(f"{panel.names[np.argmax(ready & (scale == 0))]} is constant")
        scale[ready] = np.where(centre > 0, 1, -1)[ready] / scale[ready]
        return {"centre": centre, "weight": scale}

    def observe(self, panel: Panel, parameters: Parameters) -> Panel:
        scores = (growth_rates(panel) - parameters["centre"]) * parameters["weight"]
        return panel.with_values(np.where(parameters["weight"] == 0, np.nan, scores.clip(-4, 4)))

    def state_size(self, parameters: Parameters) -> int:
        return 1

    def step(self, parameters: Parameters, x: FloatArray, states: FloatArray, first: int) -> None:
        _filter(x, states[:, 0], first)

    def read(self, parameters: Parameters, x: FloatArray, states: FloatArray) -> Path:
        p, rows = states[:, 0], np.arange(len(x))
        high, low = p >= self.peak_probability, p <= self.trough_probability
        recession = high[np.maximum.accumulate(np.where(high | low, rows, 0))]
        return Path(
            statistic=p,
            threshold=np.where(recession, self.trough_probability, self.peak_probability),
            recession=recession,
            turn=np.maximum.accumulate(np.where((p > 0.5) != recession, rows, 0)),
            probability=p,
        )


@njit(cache=True)
def _filter(x: FloatArray, p: FloatArray, first: int) -> None:
    for t in range(first, len(x)):
        before = p[t - 1] if t else 0.0
        prior = before * (1 - TROUGH_HAZARD) + (1 - before) * PEAK_HAZARD
        total, count = 0.0, 0
        for score in x[t]:
            if not np.isnan(score):
                total, count = total + score + 1.0, count + 1
        odds = prior / (1 - prior) * np.exp(-1.0 * total / (0.6 + 0.4 * count))
        p[t] = odds / (1 + odds)
