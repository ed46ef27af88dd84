"""A test for errors that run in spells, which keeps its size on a dozen periods."""

import numpy as np
from scipy.special import fdtrc

from turnpoint.core.arrays import FloatArray

FEWEST_PERIODS = 12
NEGLIGIBLE = 1e-9


def p_value_of_no_relation(y: FloatArray, *regressors: FloatArray) -> float:
    """That the constant and all slopes of a regression of `y` are zero. NaN if it cannot be told.

    The covariance is Lazarus, Lewis, Stock and Watson's (2018): the mean square of the ν slowest
    cosine waves in the periods' pulls on the k coefficients, with ν = 0.4 n^(2/3). Wald's statistic
    W is then Hotelling's, so W (ν − k + 1) / (ν k) is read on F(k, ν − k + 1). A period's pull is
    the change from leaving it out, since residuals understate the errors of a short sample.
    """
    count, size = len(y), 1 + len(regressors)
    if count < FEWEST_PERIODS or any(np.ptp(each) == 0 for each in (y, *regressors)):
        return np.nan
    design = np.column_stack([np.ones(count), *regressors])
    weights = np.linalg.pinv(design)
    coefficients = weights @ y
    leverage = (design * weights.T).sum(axis=1)
    if leverage.max() > 1 - NEGLIGIBLE:
        return np.nan  # One period alone gives a slope.
    pulls = weights * (y - design @ coefficients) / (1 - leverage)

    waves = max(int(0.4 * count ** (2 / 3)), size + 1)
    cosines = np.cos(np.pi * np.outer(np.arange(count) + 0.5, np.arange(1, waves + 1)) / count)
    amplitudes = pulls @ cosines
    covariance = 2 * amplitudes @ amplitudes.T / waves
    if np.linalg.matrix_rank(covariance) < size:
        return np.nan
    wald = coefficients @ np.linalg.solve(covariance, coefficients)
    freedom = waves - size + 1
    return float(fdtrc(size, freedom, wald * freedom / (waves * size)))
