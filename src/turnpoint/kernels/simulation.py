"""Simulated log levels, watched until the alarm."""

import math
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.kernels.compiling import kernel
from turnpoint.kernels.normals import fill_normals
from turnpoint.kernels.surveillance import Watch, observe

NEVER = 2**40
"""The time of a turn, or of an alarm, that does not come."""
DRAWS = 1024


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


@kernel(nogil=True, error_model="numpy")
def simulate_block(
    watch: Watch,
    process: Process,
    limits: FloatArray,
    turns: IntArray,
    horizon: int,
    state: np.uint64,
    work: FloatArray,
    alarms: IntArray,
    highest: FloatArray,
) -> None:
    """Watch one series for each τ in `turns`, until it passes every limit or reaches `horizon`.

    `alarms[run, k]` gets the first period in which the statistic exceeds the k-th of the ascending
    `limits`, if there is one. With no limits, `highest[run]` gets the largest statistic instead.
    """
    rise, steps, before, noise, walk, start_error, history = process
    lead_in, draws, left = len(history), np.empty(DRAWS), 0
    first_shock = math.hypot(start_error, walk)
    for run in range(len(turns)):
        drift, mean, steps_from = 0.0, 0.0, turns[run] - before
        shock = first_shock
        passed, bar = 0, limits[0] if len(limits) else -math.inf
        for t in range(1 - lead_in, horizon + 1):
            if t < 1:
                mean = history[lead_in + t - 1]
            else:
                mean += rise if t < steps_from else steps[min(t - steps_from, len(steps) - 1)]
            if left < 2:
                state, left = fill_normals(state, draws), DRAWS
            if shock:
                left -= 1
                drift, shock = drift + shock * draws[np.uint64(left)], walk
            x = mean + drift
            if noise:
                left -= 1
                x += noise * draws[np.uint64(left)]
            statistic = observe(watch, work, t + lead_in, x, bar)
            if statistic <= bar or t < 1:
                continue
            if len(limits) == 0:
                bar = statistic
                continue
            while passed < len(limits) and statistic > limits[passed]:
                alarms[run, passed] = t
                passed += 1
            if passed == len(limits):
                break
            bar = limits[passed]
        highest[run] = bar
