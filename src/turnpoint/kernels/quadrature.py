"""The matrix of a Gaussian Markov chain on quadrature nodes."""

import math

from turnpoint.core.arrays import FloatArray
from turnpoint.kernels.compiling import kernel


@kernel
def fill_transitions(
    states: FloatArray,
    weights: FloatArray,
    centres: FloatArray,
    noise: float,
    reset_below: float,
    transitions: FloatArray,
) -> None:
    """Row i weighs the density of N(centres[i], noise²) at each node.

    Column 0 is the start, which takes the probability of falling under `reset_below`.
    """
    scale = math.sqrt(0.5) / noise
    peak = scale / math.sqrt(math.pi)
    for i in range(len(states)):
        transitions[i, 0] = math.erfc((centres[i] - reset_below) * scale) / 2
        for j in range(1, len(states)):
            distance = (states[j] - centres[i]) * scale
            transitions[i, j] = weights[j] * peak * math.exp(-distance * distance)


@kernel(error_model="numpy")
def mean_from_start(q: FloatArray, costs: FloatArray) -> float:
    """L[0] of (I − `q`) L = `costs`, overwriting both.

    States are folded into the others one by one until only the start is left. I − Q is diagonally
    dominant, so needs no pivoting, and at the usual sizes merely calling LAPACK takes longer.
    """
    for k in range(len(q) - 1, 0, -1):
        for i in range(k):
            visits = q[i, k] / (1 - q[k, k])
            if visits != 0:
                costs[i] += visits * costs[k]
                for j in range(k):
                    q[i, j] += visits * q[k, j]
    return costs[0] / (1 - q[0, 0])
