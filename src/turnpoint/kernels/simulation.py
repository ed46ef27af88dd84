"""Simulated log levels, watched until the alarm."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from turnpoint.arrays import FloatArray, IntArray
from turnpoint.kernels.surveillance import Watch, observe

NEVER = 2**40
"""The time of a turn, or of an alarm, that does not come."""


class Process(NamedTuple):
    """x(t) = μ(t) + a random walk + independent noise, with μ(0) = 0."""

    rise: float
    """μ(t) − μ(t − 1) until `steps` begin."""
    steps: FloatArray
    """μ(t) − μ(t − 1) around the turn. The last one holds for ever."""
    steps_before_turn: int
    """How many of `steps` come before τ, the first period after the peak."""
    noise: float
    walk: float
    start_error: float
    """σ of the error in the level of period 0."""
    history: FloatArray
    """The μ(t) up to t = 0 that the watch sees before it may raise an alarm."""


@njit(cache=True, nogil=True, error_model="numpy")
def simulate_block(
    watch: Watch,
    process: Process,
    limits: FloatArray,
    turns: IntArray,
    horizon: int,
    random: np.random.Generator,
    work: FloatArray,
    alarms: IntArray,
    highest: FloatArray,
) -> None:
    """Watch one series for each τ in `turns`, until it passes every limit or reaches `horizon`.

    `alarms[run, k]` gets the first period in which the statistic exceeds the k-th of the ascending
    `limits`, if there is one, and `highest[run]` the largest statistic on the way.
    """
    rise, steps, before, noise, walk, start_error, history = process
    for run in range(len(turns)):
        level = start_error * random.standard_normal() if start_error else 0.0
        passed, record, mean = 0, -math.inf, 0.0
        for t in range(1 - len(history), horizon + 1):
            if t < 1:
                mean = history[len(history) + t - 1]
            else:
                k = t - turns[run] + before
                mean += rise if k < 0 else steps[min(k, len(steps) - 1)]
            if walk:
                level += walk * random.standard_normal()
            x = mean + level + (noise * random.standard_normal() if noise else 0.0)
            statistic = observe(watch, work, t + len(history), x)
            if t < 1:
                continue
            record = max(record, statistic)
            while passed < len(limits) and statistic > limits[passed]:
                alarms[run, passed] = t
                passed += 1
            if passed == len(limits):
                break
        highest[run] = record
