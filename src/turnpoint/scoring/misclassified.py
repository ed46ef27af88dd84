"""Golosnoy and Hogrefe's (2009) split of misclassified periods."""

import numpy as np

from turnpoint.core.arrays import BoolArray


def delays_and_false_signals(recession: BoolArray, reference: BoolArray) -> tuple[int, int]:
    """A wrong period is a delay if every period since the last reference turn was wrong too."""
    wrong = recession != reference
    rows = np.arange(len(wrong))
    last_turn = np.maximum.accumulate(np.where(np.diff(reference, prepend=False), rows, -1))
    last_right = np.maximum.accumulate(np.where(wrong, -1, rows))
    delays = int((last_turn > last_right).sum())
    return delays, int(wrong.sum()) - delays
