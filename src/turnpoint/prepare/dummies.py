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


def without(effects: FloatArray, values: FloatArray, in_logs: bool) -> FloatArray:
    return values / np.exp(effects) if in_logs else values - effects


def _regress(months: IntArray, y: FloatArray) -> tuple[FloatArray, float]:
    """The effects and the mean absolute residual."""
    known = estimable(months)
    if known.sum() < 2:
        return np.zeros(12), 0.0
    used = known[months % 12]
    months, y = months[used], y[used]
    design = changes_of(months, trend_and_months(months))
    # The effects are known only up to a constant, and the shortest solution sums to zero.
    estimates, residuals = huber(design, changes_of(months, y[:, None])[:, 0])
    effects = np.interp(np.arange(12), np.flatnonzero(known), estimates[1:], period=12)
    return effects, float(np.abs(residuals).mean())


def trend_and_months(months: IntArray) -> FloatArray:
    """A column for time, and one for each calendar month among `months`."""
    return np.column_stack([months, months[:, None] % 12 == np.unique(months % 12)]).astype(float)


def changes_of(months: IntArray, columns: FloatArray) -> FloatArray:
    """From each row to the next, scaled so that a change across a gap is no noisier."""
    return np.diff(columns, axis=0) / np.sqrt(np.diff(months))[:, None]


def huber(design: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The estimates and residuals of Huber's M-estimator.

    Plain least squares would turn one collapse of the economy into a season.
    """
    weights = np.ones(len(y))
    for _ in range(REWEIGHTINGS):
        estimates = np.asarray(np.linalg.lstsq(design * weights[:, None], y * weights)[0])
        residuals = y - design @ estimates
        bound = huber_bound(residuals)
        if bound <= 1e-9 * np.abs(y).max():
            break
        weights = np.sqrt(bound / np.maximum(np.abs(residuals), bound))
    return estimates, residuals


def huber_bound(residuals: FloatArray) -> float:
    """A residual beyond it counts as if it lay on it."""
    return float(HUBER_CONSTANT * MAD_TO_DEVIATION * np.median(np.abs(residuals)))
