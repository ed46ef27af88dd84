"""The input of the univariate control charts."""

import math
from typing import Literal

import numpy as np

from turnpoint.arrays import FloatArray
from turnpoint.kernels.residuals import standardise_by_the_past
from turnpoint.panel import Panel
from turnpoint.prepare.transforms import differences, growth_rates

Transform = Literal["growth", "difference", "none"]


def transformed(panel: Panel, transform: Transform) -> FloatArray:
    """The first column as a series whose mean should be constant within a phase."""
    if transform == "growth":
        return growth_rates(panel)[:, 0]
    return differences(panel.values[:, 0]) if transform == "difference" else panel.values[:, 0]


def recursive_residuals(values: FloatArray, burn_in: int, bound: float = math.inf) -> FloatArray:
    """Each value less the mean of those before it, over their deviation, held within ±`bound`."""
    residuals = np.empty(len(values))
    standardise_by_the_past(np.array(values, dtype=np.float64), burn_in, float(bound), residuals)
    return residuals
