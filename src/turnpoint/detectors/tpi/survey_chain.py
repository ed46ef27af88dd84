"""The hidden chain of the survey index: filter, smoother and EM (Bardaji and Tallet, appendix 1).

The states are (up, certain), (down, certain), (up, uncertain) and (down, uncertain). A series
has mean m_up or m_down when certain and 0 otherwise. It is Gaussian with variance v, or a code
±1 with P(+1) = (1 + m)/2. Either way the log likelihood ratio of a certain state against an
uncertain one is linear in x, so one recursion serves both.

θ is one vector: the probabilities of staying up, down, certain and uncertain, then m_up, m_down
and, if Gaussian, v for each series. `x` is periods by series, with 0 where `seen` is 0.
"""

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.kernels.compiling import kernel

STATES = 4
STAYS = 4


@kernel
def transition_matrix(theta: FloatArray) -> FloatArray:
    """P(state j | state i a month before) in row i: the product of the two chains."""
    matrix = np.empty((STATES, STATES))
    for i in range(STATES):
        phase, certainty = theta[i % 2], theta[2 + i // 2]
        for j in range(STATES):
            matrix[i, j] = phase if i % 2 == j % 2 else 1 - phase
            matrix[i, j] *= certainty if i // 2 == j // 2 else 1 - certainty
    return matrix


@kernel
def log_ratios(theta: FloatArray, x: FloatArray, seen: FloatArray, gaussian: bool) -> FloatArray:
    """log f(x_t | up or down, certain) − log f(x_t | uncertain), periods by phases."""
    periods, series = x.shape
    slopes, offsets = np.empty((2, series)), np.empty((2, series))
    for phase in range(2):
        for q in range(series):
            m = theta[STAYS + phase * series + q]
            if gaussian:
                slopes[phase, q] = m / theta[STAYS + 2 * series + q]
                offsets[phase, q] = -m * slopes[phase, q] / 2
            else:
                slopes[phase, q] = np.log((1 + m) / (1 - m)) / 2
                offsets[phase, q] = np.log(1 - m * m) / 2
    ratios = np.empty((periods, 2))
    for t in range(periods):
        up = down = 0.0
        for q in range(series):
            up += slopes[0, q] * x[t, q] + offsets[0, q] * seen[t, q]
            down += slopes[1, q] * x[t, q] + offsets[1, q] * seen[t, q]
        ratios[t, 0], ratios[t, 1] = up, down
    return ratios


@kernel
def filter_states(
    matrix: FloatArray, ratios: FloatArray, filtered: FloatArray, first: int
) -> float:
    """Fill `filtered[first:]` by equation 2, from equal probabilities in the first period.

    Returns the log likelihood of those rows less that of being always uncertain.
    """
    total, product = 0.0, 1.0
    for t in range(first, len(ratios)):
        largest = max(ratios[t, 0], ratios[t, 1], 0.0)
        uncertain = np.exp(-largest)
        density = 0.0
        for j in range(STATES):
            predicted = 1 / STATES if t == 0 else _predict(matrix, filtered, t - 1, j)
            filtered[t, j] = predicted * (np.exp(ratios[t, j] - largest) if j < 2 else uncertain)
            density += filtered[t, j]
        for j in range(STATES):
            filtered[t, j] /= density
        total += largest
        # Logarithms are dear, so one is taken only before the product would underflow.
        product *= density
        if product < 1e-200:
            total, product = total + np.log(product), 1.0
    return total + np.log(product)


@kernel
def smooth_states(matrix: FloatArray, filtered: FloatArray) -> tuple[FloatArray, FloatArray]:
    """P(Z_t | I_T) by the backward recursion, and the expected number of moves from i to j."""
    smoothed = filtered.copy()
    moves = np.zeros((STATES, STATES))
    surprise = np.empty(STATES)
    for t in range(len(filtered) - 2, -1, -1):
        for j in range(STATES):
            surprise[j] = smoothed[t + 1, j] / _predict(matrix, filtered, t, j)
        for i in range(STATES):
            total = 0.0
            for j in range(STATES):
                joint = filtered[t, i] * matrix[i, j] * surprise[j]
                moves[i, j] += joint
                total += joint
            smoothed[t, i] = total
    return smoothed, moves


@kernel
def _predict(matrix: FloatArray, filtered: FloatArray, t: int, j: int) -> float:
    predicted = 0.0
    for i in range(STATES):
        predicted += filtered[t, i] * matrix[i, j]
    return predicted


@kernel
def expect(
    theta: FloatArray, x: FloatArray, seen: FloatArray, gaussian: bool
) -> tuple[float, FloatArray, FloatArray]:
    """The E step: the log likelihood, and an expected sum and count for each element of θ.

    They are the stays and the visits of a chain, the sum and number of a series' values in a
    certain phase, and the sum of its squared residuals and the number of all its values.
    """
    periods, series = x.shape
    matrix = transition_matrix(theta)
    filtered = np.empty((periods, STATES))
    ratios = log_ratios(theta, x, seen, gaussian)
    log_likelihood = filter_states(matrix, ratios, filtered, np.int64(0))
    smoothed, moves = smooth_states(matrix, filtered)
    sums, counts = np.zeros(len(theta)), np.zeros(len(theta))
    for i in range(STATES):
        for j in range(STATES):
            counts[i % 2] += moves[i, j]
            counts[2 + i // 2] += moves[i, j]
            sums[i % 2] += moves[i, j] * (i % 2 == j % 2)
            sums[2 + i // 2] += moves[i, j] * (i // 2 == j // 2)
    # Rows: up and certain, down and certain, any state (where the sum is of squares).
    totals, numbers = np.zeros((3, series)), np.zeros((3, series))
    for t in range(periods):
        up, down = smoothed[t, 0], smoothed[t, 1]
        for q in range(series):
            value, weight = x[t, q], seen[t, q]
            totals[0, q] += up * value
            totals[1, q] += down * value
            totals[2, q] += value * value
            numbers[0, q] += up * weight
            numbers[1, q] += down * weight
            numbers[2, q] += weight
    for q in range(series):
        squares = totals[2, q]
        for phase in range(2):
            k = STAYS + phase * series + q
            sums[k], counts[k] = totals[phase, q], numbers[phase, q]
            squares -= theta[k] * (2 * sums[k] - theta[k] * counts[k])
        if gaussian:
            k = STAYS + 2 * series + q
            sums[k], counts[k] = squares, numbers[2, q]
            log_likelihood -= (
                counts[k] * np.log(2 * np.pi * theta[k]) + totals[2, q] / theta[k]
            ) / 2
        else:
            log_likelihood -= numbers[2, q] * np.log(2.0)
    return log_likelihood, sums, counts


@kernel
def em_step(
    theta: FloatArray, x: FloatArray, seen: FloatArray, lowest: FloatArray, highest: FloatArray
) -> tuple[float, FloatArray]:
    """The log likelihood at θ, and the next θ within the bounds.

    Each element's expected log likelihood has a single peak, so clipping is the constrained
    maximum. A variance is that around the old means: a conditional step, which also cannot lose.
    """
    gaussian = len(theta) > STAYS + 2 * x.shape[1]
    log_likelihood, sums, counts = expect(theta, x, seen, gaussian)
    updated = theta.copy()
    for k in range(len(theta)):
        if counts[k] > 0:
            updated[k] = min(max(sums[k] / counts[k], lowest[k]), highest[k])
    return log_likelihood, updated
