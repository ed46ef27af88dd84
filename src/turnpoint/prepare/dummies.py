"""Seasonal dummies: one effect for each calendar month, from surveys at any spacing."""

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray

FEWEST_YEARS = 3
HUBER_CONSTANT = 1.345
MAD_TO_DEVIATION = 1.4826
REWEIGHTINGS = 10


def estimable(months: IntArray) -> BoolArray:
    """For January to December, whether `months` holds it often enough to tell its effect."""
    return np.bincount(months % 12, minlength=12) >= FEWEST_YEARS


def monthly_effects(months: IntArray, y: FloatArray) -> FloatArray:
    """The effects s of January to December. Those that are `estimable` sum to zero.

    Successive observations g months apart follow y_t − y_{t−g} = μg + s_t − s_{t−g} + ε√g.
    A month that is not estimable takes the line between its nearest neighbours that are.
    """
    return _regress(months, y)[0]


def is_multiplicative(months: IntArray, values: FloatArray) -> bool:
    """Whether logs fit the dummies better than levels do, by Box and Cox's (1964) likelihood."""
    if (values <= 0).any():
        return False
    logs = np.log(values)
    return bool(_regress(months, logs)[1] * np.exp(logs.mean()) < _regress(months, values)[1])


def _regress(months: IntArray, y: FloatArray) -> tuple[FloatArray, float]:
    """The effects and the mean absolute residual, by Huber's M-estimator.

    Plain least squares would turn one collapse of the economy into a season.
    """
    known = estimable(months)
    if known.sum() < 2:
        return np.zeros(12), 0.0
    used = known[months % 12]
    months, y = months[used], y[used]
    calendar = np.flatnonzero(known)
    levels = np.column_stack([months, months[:, None] % 12 == calendar])
    root_gaps = np.sqrt(np.diff(months))
    design = np.diff(levels, axis=0) / root_gaps[:, None]
    changes = np.diff(y) / root_gaps
    weights = np.ones(len(changes))
    for _ in range(REWEIGHTINGS):
        # The effects are known only up to a constant, and the shortest solution sums to zero.
        estimates = np.linalg.lstsq(design * weights[:, None], changes * weights)[0]
        errors = np.abs(changes - design @ estimates)
        bound = HUBER_CONSTANT * MAD_TO_DEVIATION * np.median(errors)
        if bound <= 1e-9 * np.abs(changes).max():
            break
        weights = np.sqrt(bound / np.maximum(errors, bound))
    return np.interp(np.arange(12), calendar, estimates[1:], period=12), float(errors.mean())
