"""From the past errors of the estimates to their bands, and to the chances of a fall."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.detectors.nowcast.bridge import HORIZONS

COVERAGE = 0.68
T_QUANTILE = 1.1344
"""Student's t with four degrees of freedom lies within ± this, 68% of the time."""
LEAST_SHARE = 1 / 3
"""Of a quarter's distance from the trend, or the last one's: the least that a band reaches to
either side. Ordinary years say nothing of the errors in a collapse, or in the rebound."""


@dataclass(frozen=True)
class Bands:
    half_width: FloatArray
    """For each of `HORIZONS`: 68% of the past errors were smaller."""
    error_persistence: FloatArray
    """The rank correlation of the errors for two quarters in a row, made on one day."""

    @classmethod
    def of(cls, errors: FloatArray) -> Self:
        """`errors` are quarters by `HORIZONS`."""
        widths = np.quantile(np.abs(errors), COVERAGE, axis=0)
        nearer, further = HORIZONS.searchsorted([3, 6])
        ranks = np.array([errors[:-1, nearer], errors[1:, further]]).argsort().argsort()
        # Knowing less never narrows a band.
        return cls(np.maximum.accumulate(widths), np.asarray(np.corrcoef(ranks))[0, 1].clip(0))

    def half_widths(self, horizons: FloatArray, off_trend: FloatArray) -> FloatArray:
        """`off_trend` has the last published quarter, and then one for each of `horizons`."""
        usual = np.interp(horizons, HORIZONS, self.half_width)
        least = LEAST_SHARE * np.abs(off_trend)
        return np.asarray(np.max([usual, least[1:], least[:-1]], axis=0))

    def chance_of_both(self, first: float, second: float) -> float:
        """Fréchet's mixture: the two errors are the same in rank, or else independent."""
        persistence = float(self.error_persistence)
        return persistence * min(first, second) + (1 - persistence) * first * second


def chance_of_fall(growth: float, half_width: float) -> float:
    """Errors have fat tails, so this is the distribution function of t with four degrees."""
    t = -T_QUANTILE * growth / max(half_width, 1e-9)
    u = t / math.sqrt(4 + t * t)
    return 0.5 + u * (3 - u * u) / 4
