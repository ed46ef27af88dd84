"""Run lengths to a false alarm, with many blocks of runs side by side in vector registers.

Each lane takes its block's own stream in the order in which `simulate_block` would, so the alarms
are the same.
"""

import math

import numpy as np
from numpy.typing import NDArray

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.kernels.charts import cusum_update
from turnpoint.kernels.compiling import kernel
from turnpoint.kernels.normals import fill_lanes
from turnpoint.kernels.simulation import DRAWS, Process
from turnpoint.kernels.surveillance import CusumWatch, Watch
from turnpoint.kernels.table import LANES, get, put
from turnpoint.kernels.turn_ratios import NEGLIGIBLE, BentLine

MOST_AGES = 24
SPREADS = 7
"""A turn is forgotten at an age where its ratio is negligible even this many deviations up."""

TIME, MEAN, DRIFT, X, BEFORE, STATISTIC, ROWS = range(7)


def ages_in_lanes(watch: Watch, process: Process) -> int | None:
    """How many turns a lane must remember: none for a chart. None if lanes cannot do the work."""
    draws_evenly = process.walk > 0 or process.start_error == 0
    if not draws_evenly or len(process.history) > 1:
        return None
    if isinstance(watch, CusumWatch):
        return 0 if len(process.history) else None
    if not isinstance(watch, BentLine) or watch.walk or watch.start_error or watch.intensity:
        return None
    if process.walk or len(process.history) or process.rise != watch.rise or not watch.noise:
        return None
    squares = np.cumsum(
        (np.arange(1, MOST_AGES + 1) * (watch.rise + watch.fall) / watch.noise) ** 2
    )
    highest = SPREADS * np.sqrt(squares) * process.noise / watch.noise - squares / 2
    return int(np.argmax(highest < -NEGLIGIBLE)) + 1 if highest[-1] < -NEGLIGIBLE else None


@kernel(nogil=True, error_model="numpy")
def simulate_lanes(
    watch: tuple[float, float, float],
    ages: int,
    process: Process,
    limit: float,
    horizon: int,
    states: NDArray[np.uint64],
    runs: IntArray,
    ends: IntArray,
    alarms: IntArray,
) -> None:
    """Lane k fills `alarms[runs[k] : ends[k]]`. `watch` is the first three fields of one."""
    w, draws, left = np.zeros(ROWS * LANES), np.empty(DRAWS * LANES), 0
    start, busy = -float(len(process.history)), np.count_nonzero(runs < ends)
    w[TIME * LANES : (TIME + 1) * LANES] = start
    # Each turn keeps its row of log ratios, until the newest takes the place of the oldest.
    ratios, newest = np.full(ages * LANES, -math.inf), 0
    rise, _, _, noise, walk, start_error, history = process
    path = (rise, noise, walk, math.hypot(start_error, walk), history[0] if len(history) else 0.0)
    while busy:
        if left < 2:
            fill_lanes(states, draws)
            left = DRAWS
        left = _next_levels(w, path, start, draws, left)
        if ages:
            newest = newest + 1 if newest + 1 < ages else 0
            _bent_line(w, ratios, watch, ages, newest, limit)
        else:
            _cusum(w, watch)
        # For a bent line the statistic is only a bound, in multiples of the limit.
        bar, due, lane = 1.0 if ages else limit, 0, 0
        for k in range(LANES):
            due += (get(w, STATISTIC, k) > bar) | (get(w, TIME, k) >= horizon)
        while due:
            t = get(w, TIME, lane)
            if (get(w, STATISTIC, lane) > bar) | (t >= horizon):
                due -= 1
                passed = (
                    _is_above(ratios, lane, ages, limit) if ages else get(w, STATISTIC, lane) > bar
                )
                if (passed and t >= 1) or t >= horizon:
                    if runs[lane] < ends[lane]:
                        if passed:
                            alarms[runs[lane]] = int(t)
                        runs[lane] += 1
                        busy -= runs[lane] == ends[lane]
                    _restart(w, ratios, lane, ages, start)
            lane += 1


@kernel(error_model="numpy", forceinline=True)
def _next_levels(
    w: FloatArray, path: tuple[float, ...], start: float, draws: FloatArray, left: int
) -> int:
    rise, noise, walk, first_shock, anchor = path
    for lane in range(LANES):
        t = get(w, TIME, lane) + 1
        mean = anchor if t < 1 else get(w, MEAN, lane) + rise
        put(w, TIME, lane, t)
        put(w, MEAN, lane, mean)
        put(w, X, lane, mean)
    if walk:
        left -= 1
        for lane in range(LANES):
            shock = first_shock if get(w, TIME, lane) == start + 1 else walk
            drift = get(w, DRIFT, lane) + shock * get(draws, left, lane)
            put(w, DRIFT, lane, drift)
            put(w, X, lane, get(w, X, lane) + drift)
    if noise:
        left -= 1
        for lane in range(LANES):
            put(w, X, lane, get(w, X, lane) + noise * get(draws, left, lane))
    return left


@kernel(error_model="numpy", forceinline=True)
def _cusum(w: FloatArray, watch: tuple[float, float, float]) -> None:
    rise, scale, shift = watch
    for lane in range(LANES):
        x, last = get(w, X, lane), get(w, STATISTIC, lane) if get(w, TIME, lane) > 1 else 0.0
        put(
            w, STATISTIC, lane, cusum_update(last, (rise - x + get(w, BEFORE, lane)) / scale, shift)
        )
        put(w, BEFORE, lane, x)


@kernel(error_model="numpy", forceinline=True)
def _bent_line(
    w: FloatArray,
    ratios: FloatArray,
    watch: tuple[float, float, float],
    ages: int,
    newest: int,
    limit: float,
) -> None:
    """The bound needs no exponential: e^−8u ≤ (1 − u + u²/2)⁸, with u held at 1 beyond it."""
    rise, fall, noise = watch
    precision = 1.0 / noise**2
    for lane in range(LANES):
        put(w, X, lane, get(w, X, lane) - get(w, MEAN, lane))
        put(w, STATISTIC, lane, 0.0)
        put(ratios, newest, lane, 0.0)
    for row in range(ages):
        shortfall = (1 + newest - row + (ages if row > newest else 0)) * (rise + fall)
        for lane in range(LANES):
            step = shortfall * (get(w, X, lane) + shortfall / 2) * precision
            ratio = get(ratios, row, lane) - step
            put(ratios, row, lane, ratio)
            u = (limit - ratio) / 8
            u = 1.0 if u > 1.0 else u
            root = 1.0 - u + u * u / 2
            root *= root
            root *= root
            put(w, STATISTIC, lane, get(w, STATISTIC, lane) + (root * root if u > 0.0 else 2.0))


@kernel(error_model="numpy", forceinline=True)
def _is_above(ratios: FloatArray, lane: int, ages: int, limit: float) -> bool:
    highest, total = -math.inf, 0.0
    for row in range(ages):
        highest = max(highest, get(ratios, row, lane))
    if highest > limit:
        return True
    for row in range(ages):
        excess = get(ratios, row, lane) - limit
        if excess > -NEGLIGIBLE:
            total += math.exp(excess)
    return total > 1.0


@kernel(forceinline=True)
def _restart(w: FloatArray, ratios: FloatArray, lane: int, ages: int, start: float) -> None:
    put(w, TIME, lane, start)
    put(w, MEAN, lane, 0.0)
    put(w, DRIFT, lane, 0.0)
    for row in range(ages):
        put(ratios, row, lane, -math.inf)
