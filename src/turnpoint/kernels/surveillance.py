"""Every method as a watch for one peak in a log level, behind one compiled interface.

A watch is a named tuple of its parameters. Numba picks the recursion from its class when it
compiles the caller, so a loop over periods is written once and pays nothing for the choice.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from turnpoint.core.arrays import FloatArray
from turnpoint.kernels.charts import cusum_update, ewma_update, shiryaev_roberts_update
from turnpoint.kernels.compiling import kernel
from turnpoint.kernels.switching import predict
from turnpoint.kernels.turn_ratios import (
    RATIO,
    SCALARS,
    WORK_ROWS,
    BentLine,
    Unimodal,
    bent_line_ratios,
    log_sum,
    log_sum_above,
    unimodal_ratios,
)

_LEVELS = 1
# The columns that `watch_turns` saves for each period.
RECESSION, START, STATISTIC, LOG_ODDS = range(4)


class HiddenMarkov(NamedTuple):
    """PHM: a two-state filter on the smoothed difference over `lag` periods."""

    lag: int
    smoothing: float
    expansion_mean: float
    expansion_sd: float
    recession_mean: float
    recession_sd: float
    p12: float
    p21: float
    lowest: float = -math.inf
    """The input is held between this and `highest`."""
    highest: float = math.inf


class CusumWatch(NamedTuple):
    """A control chart sees (`rise` − growth) / `scale`."""

    rise: float
    scale: float
    shift: float


class ShiryaevRobertsWatch(NamedTuple):
    rise: float
    scale: float
    shift: float


class EwmaWatch(NamedTuple):
    rise: float
    scale: float
    smoothing: float
    reset: float = math.inf


Watch = BentLine | Unimodal | HiddenMarkov | CusumWatch | ShiryaevRobertsWatch | EwmaWatch


def _bent_line(watch: BentLine, work: FloatArray, s: int, x: float, bar: float) -> float:
    return log_sum_above(work, bent_line_ratios(watch, work, s, x, 1.0), s, watch.intensity, bar)


def _unimodal(watch: Unimodal, work: FloatArray, s: int, x: float, bar: float) -> float:
    return log_sum_above(work, unimodal_ratios(watch, work, s, x, 1.0), s, watch.intensity, bar)


def _hidden_markov(watch: HiddenMarkov, work: FloatArray, s: int, x: float, bar: float) -> float:
    work[_LEVELS, s] = x
    if s <= watch.lag:
        work[SCALARS, 0] = watch.p12 / (watch.p12 + watch.p21)
        return -math.inf
    y = x - work[_LEVELS, s - watch.lag]
    if s > watch.lag + 1:
        y = watch.smoothing * y + (1.0 - watch.smoothing) * work[SCALARS, 1]
    predicted = predict(work[SCALARS, 0], watch.p12, watch.p21)
    held = min(max(y, watch.lowest), watch.highest)
    up = (held - watch.expansion_mean) / watch.expansion_sd
    down = (held - watch.recession_mean) / watch.recession_sd
    prior = predicted * watch.expansion_sd / ((1.0 - predicted) * watch.recession_sd)
    log_odds = math.log(prior) + (up * up - down * down) / 2
    work[SCALARS, 0], work[SCALARS, 1] = 1.0 / (1.0 + math.exp(-log_odds)), y
    return log_odds


@kernel(forceinline=True, error_model="numpy")
def _chart_input(
    rise: float, scale: float, work: FloatArray, s: int, x: float
) -> tuple[float, float]:
    """A chart's last statistic and its next input. It needs two levels to begin."""
    before, work[SCALARS, 1] = work[SCALARS, 1], x
    return work[SCALARS, 0] if s > 2 else 0.0, (rise - x + before) / scale


def _cusum(watch: CusumWatch, work: FloatArray, s: int, x: float, bar: float) -> float:
    last, z = _chart_input(watch.rise, watch.scale, work, s, x)
    work[SCALARS, 0] = statistic = cusum_update(last, z, watch.shift)
    return statistic


def _shiryaev_roberts(
    watch: ShiryaevRobertsWatch, work: FloatArray, s: int, x: float, bar: float
) -> float:
    last, z = _chart_input(watch.rise, watch.scale, work, s, x)
    work[SCALARS, 0] = statistic = shiryaev_roberts_update(last, z, watch.shift)
    return statistic


def _ewma(watch: EwmaWatch, work: FloatArray, s: int, x: float, bar: float) -> float:
    last, z = _chart_input(watch.rise, watch.scale, work, s, x)
    work[SCALARS, 0] = statistic = ewma_update(last, z, watch.smoothing, watch.reset)
    return statistic


_RECURSIONS: dict[type, Callable[..., float]] = {
    BentLine: _bent_line,
    Unimodal: _unimodal,
    HiddenMarkov: _hidden_markov,
    CusumWatch: _cusum,
    ShiryaevRobertsWatch: _shiryaev_roberts,
    EwmaWatch: _ewma,
}
_RATIOS: dict[type, Any] = {BentLine: bent_line_ratios, Unimodal: unimodal_ratios}


def observe(watch: Watch, work: FloatArray, s: int, x: float, bar: float) -> float:
    """Take the s-th level and return the statistic: a log sum, log odds, or a chart's own.

    A statistic that is not above `bar` may come back as −∞, where that saves work.
    """
    return _RECURSIONS[type(watch)](watch, work, s, x, bar)


@overload(observe, strict=False, jit_options={"forceinline": True, "error_model": "numpy"})
def _compile_observe(watch: Any, work: Any, s: Any, x: Any, bar: Any) -> Callable[..., float]:
    return _RECURSIONS[watch.instance_class]


def _ratios(watch: BentLine | Unimodal, work: FloatArray, s: int, x: float, elapsed: float) -> int:
    return _RATIOS[type(watch)](watch, work, s, x, elapsed)


@overload(_ratios, strict=False, jit_options={"error_model": "numpy"})
def _compile_ratios(watch: Any, work: Any, s: Any, x: Any, elapsed: Any) -> Callable[..., int]:
    return _RATIOS[watch.instance_class].py_func


def workspace(periods: int) -> FloatArray:
    """Room for a watch to take that many levels."""
    return np.zeros((WORK_ROWS, periods + 3))


def statistic_path(watch: Watch, x: FloatArray) -> FloatArray:
    """The statistic after each of the levels `x`, with no alarm and no restart."""
    path = np.empty(len(x))
    _fill_path(watch, x, workspace(len(x)), path)
    return path


@kernel
def _fill_path(watch: Watch, x: FloatArray, work: FloatArray, path: FloatArray) -> None:
    for t in range(len(x)):
        path[t] = observe(watch, work, t + 1, x[t], -math.inf)


@kernel
def watch_turns(
    watches: tuple[BentLine, BentLine] | tuple[Unimodal, Unimodal],
    limits: FloatArray,
    intensities: FloatArray,
    periods: FloatArray,
    x: FloatArray,
    work: FloatArray,
    rows: FloatArray,
    first: int,
) -> None:
    """Watch for a peak, then a trough, and so on, and fill `rows[first:]`.

    The first three arguments are pairs: for the peak, then for the trough. `x` holds the levels
    observed at `periods`, and row 0 only anchors the first watch. After an alarm the next watch
    starts at the estimated turn, and silently catches up with the rows since. Resuming from saved
    rows catches up in the same way, so a row needs to hold only the phase and its start.
    """
    t, s, side, start = max(first, 1), 0, 0, 0
    while t < len(x):
        if s == 0:
            side, start = int(rows[t - 1, RECESSION]), int(rows[t - 1, START])
        s += 1
        row = start + s
        level = x[start] - x[row] if side else x[row] - x[start]
        oldest = _ratios(watches[side], work, s, level, periods[row] - periods[row - 1])
        if row < t:
            continue
        rows[t, RECESSION], rows[t, START] = side, start
        rows[t, STATISTIC] = log_sum(work, oldest, s, watches[side].intensity)
        rows[t, LOG_ODDS] = log_sum(work, oldest, s, intensities[side])
        if rows[t, STATISTIC] > limits[side]:
            # A phase lasts at least one period. Of equal ratios the last is taken, because a
            # unimodal fit is the same whichever side its highest point is given to.
            likeliest = s
            for j in range(s - 1, max(oldest, 2) - 1, -1):
                if work[RATIO, j] > work[RATIO, likeliest]:
                    likeliest = j
            rows[t, RECESSION], rows[t, START] = 1 - side, start + likeliest - 1
            s = 0
        t += 1
