"""Hamilton's (1989) filter and Kim's (1994) smoother for two states, on given likelihoods.

State 1 is expansion and state 2 recession. `p12` and `p21` are the probabilities of leaving them
in one period, both strictly between 0 and 1. Every probability returned is that of recession.
"""

import math

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.kernels.compiling import kernel


@kernel
def predict(probability: float, p12: float, p21: float) -> float:
    """P(recession at t | data to t − 1), from the filtered probability at t − 1."""
    return probability * (1.0 - p21) + (1.0 - probability) * p12


@kernel
def update(predicted: float, expansion: float, recession: float) -> tuple[float, float]:
    """Bayes' rule on two log densities: the filtered probability, and log f(x_t | the past).

    A missing density carries no evidence.
    """
    log_ratio = recession - expansion
    if math.isnan(log_ratio):
        return predicted, 0.0
    # Dividing by the larger density keeps the exponential from overflowing.
    if log_ratio > 0.0:
        density = predicted + (1.0 - predicted) * math.exp(-log_ratio)
        return predicted / density, recession + math.log(density)
    joint = predicted * math.exp(log_ratio)
    density = joint + (1.0 - predicted)
    return joint / density, expansion + math.log(density)


@kernel
def hamilton_filter(
    log_densities: FloatArray, p12: float, p21: float, start: float
) -> tuple[FloatArray, float]:
    """The filtered probabilities and the log-likelihood.

    `log_densities` has a row a period: expansion, then recession. `start` is the filtered
    probability of the period before the first; p12 / (p12 + p21) is the stationary one.
    """
    filtered = np.empty(len(log_densities))
    probability, log_likelihood = start, 0.0
    for t in range(len(filtered)):
        predicted = predict(probability, p12, p21)
        probability, log_density = update(predicted, log_densities[t, 0], log_densities[t, 1])
        filtered[t] = probability
        log_likelihood += log_density
    return filtered, log_likelihood


@kernel
def smooth(filtered: float, later: float, p12: float, p21: float) -> float:
    """P(recession at t | all the data), from the filtered one at t and the smoothed at t + 1."""
    predicted = predict(filtered, p12, p21)
    gain = (1.0 - p21) * later / predicted + p21 * (1.0 - later) / (1.0 - predicted)
    return min(filtered * gain, 1.0)


@kernel
def kim_smoother(filtered: FloatArray, p12: float, p21: float) -> FloatArray:
    """P(recession at t | all the data)."""
    smoothed = filtered.copy()
    for t in range(len(filtered) - 2, -1, -1):
        smoothed[t] = smooth(filtered[t], smoothed[t + 1], p12, p21)
    return smoothed
