"""From a probability of recession to phases and dated turns."""

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.detectors.base import NO_TURN


def latched(down: BoolArray, up: BoolArray) -> BoolArray:
    """The phase: recession from each `down` signal until the next `up`."""
    return down[np.maximum.accumulate(np.arange(len(down)) * (down | up))]


def dated_turns(recession: BoolArray, smoothed: FloatArray) -> IntArray:
    """At each alarm, the period before the smoothed probability crossed 0.5 since the last turn."""
    turns = np.full(len(recession), NO_TURN)
    low = smoothed > 0.5
    last = NO_TURN
    for alarm in np.flatnonzero(np.diff(recession, prepend=False)):
        old_side = np.flatnonzero(low[last + 1 : alarm] != recession[alarm])
        if len(old_side):
            turns[alarm] = last = last + 1 + old_side[-1]
    return turns
