"""From a probability of recession to phases and dated turns."""

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.detectors.base import NO_TURN
from turnpoint.kernels.compiling import kernel


def latched(down: BoolArray, up: BoolArray) -> BoolArray:
    """The phase: recession from each `down` signal until the next `up`."""
    return down[np.maximum.accumulate(np.arange(len(down)) * (down | up))]


@kernel
def dated_turns(recession: BoolArray, smoothed: FloatArray) -> IntArray:
    """At each alarm, the period before the smoothed probability crossed 0.5 since the last turn."""
    turns, last = np.empty(len(recession), np.int64), NO_TURN
    for alarm in range(len(recession)):
        turns[alarm] = NO_TURN
        if recession[alarm] != (alarm > 0 and recession[alarm - 1]):
            for row in range(alarm - 1, last, -1):
                if (smoothed[row] > 0.5) != recession[alarm]:
                    turns[alarm] = last = row
                    break
    return turns
