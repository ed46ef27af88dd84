"""What kind of series a run of figures looks like."""

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.panel import SeriesKind

HIGHEST_RATE = 30.0


def infer_kind(months: IntArray, values: FloatArray) -> SeriesKind:
    """From one vintage, so that it rests on nothing that came later."""
    if len(values) < 3:
        return "level"
    if values.min() > 0:
        return "rate" if values.max() < HIGHEST_RATE else "level"
    return "survey" if np.diff(values).std() < values.std() else "growth"
