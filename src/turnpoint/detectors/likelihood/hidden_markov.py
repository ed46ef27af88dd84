"""PHM's smoothing, and the cost by which it may be chosen."""

import math

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray
from turnpoint.kernels.compiling import kernel
from turnpoint.kernels.switching import predict


@kernel
def smooth_exponentially(y: FloatArray, smoothing: float) -> FloatArray:
    """Ỹ_t = λ Y_t + (1 − λ) Ỹ_{t−1}, from the first Y. A missing Y stays missing."""
    smoothed, last = y.copy(), math.nan
    for t in range(len(y)):
        if not math.isnan(y[t]):
            last = y[t] if math.isnan(last) else smoothing * y[t] + (1.0 - smoothing) * last
            smoothed[t] = last
    return smoothed


@kernel
def classification_costs(
    likelihood_ratios: FloatArray, recession: BoolArray, candidates: FloatArray
) -> FloatArray:
    """Brier score plus the share of misclassified periods, for each p12 by each p21.

    `likelihood_ratios` are of recession to expansion, and NaN for a period that is not scored.
    """
    costs = np.empty((len(candidates), len(candidates)))
    for i, p12 in enumerate(candidates):
        for j, p21 in enumerate(candidates):
            probability, cost, scored = p12 / (p12 + p21), 0.0, 0
            for t, ratio in enumerate(likelihood_ratios):
                probability = predict(probability, p12, p21)
                if not math.isnan(ratio):
                    probability *= ratio / (probability * ratio + 1.0 - probability)
                    cost += (probability - recession[t]) ** 2 + (
                        (probability > 0.5) != recession[t]
                    )
                    scored += 1
            costs[i, j] = cost / scored
    return costs
