"""The input of the univariate control charts."""

import math
from typing import Literal

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray
from turnpoint.core.panel import Panel
from turnpoint.kernels.compiling import kernel
from turnpoint.prepare.transforms import changes, growth_rates

Transform = Literal["growth", "difference", "none"]


def transformed(panel: Panel, transform: Transform) -> FloatArray:
    """The first column as a series whose mean should be constant within a phase."""
    if transform == "growth":
        return growth_rates(panel)[:, 0]
    return changes(panel.values[:, 0]) if transform == "difference" else panel.values[:, 0]


def recursive_residuals(
    values: FloatArray, burn_in: int, bound: float = math.inf, excluded: BoolArray | None = None
) -> FloatArray:
    """Each value less the mean of those before it, over their deviation, held within ±`bound`.

    An `excluded` value gets its residual, but enters no later mean or deviation.
    """
    teaches = np.full(len(values), True) if excluded is None else ~excluded
    residuals = np.empty(len(values))
    _standardise_by_the_past(
        np.array(values, dtype=np.float64), teaches, burn_in, float(bound), residuals
    )
    return residuals


@kernel
def _standardise_by_the_past(
    y: FloatArray, teaches: BoolArray, burn_in: int, bound: float, x: FloatArray
) -> None:
    """Fill x_t = (y_t − mean) / deviation of the y before t (Ergashev 2004, eq. 6).

    x is missing where y is, and until `burn_in` values that differ have been seen. A value more
    than `bound` deviations out counts as lying at the bound, now and in all later moments.
    """
    count, mean, squares = 0, 0.0, 0.0
    for t in range(len(y)):
        value = y[t]
        x[t] = math.nan
        if math.isnan(value):
            continue
        # A deviation at the level of rounding error is that of a constant.
        if count >= burn_in and squares > count * (1e-9 * mean) ** 2:
            deviation = math.sqrt(squares / (count - 1))
            x[t] = (value - mean) / deviation
            if abs(x[t]) > bound:
                x[t] = math.copysign(bound, x[t])
                value = mean + x[t] * deviation
        if not teaches[t]:
            continue
        count += 1
        gap = value - mean
        mean += gap / count
        squares += gap * (value - mean)
