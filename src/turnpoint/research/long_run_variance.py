"""Tests for errors that run in spells, which keep their size on a dozen periods.

The covariance is Lazarus, Lewis, Stock and Watson's (2018): the mean square of the ν slowest cosine
waves in the n periods' pulls on the k coefficients, with ν = 0.4 n^(2/3). A period's pull is the
change from leaving it out, since residuals understate the errors of a short sample.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import fdtrc, stdtrit

from turnpoint.core.arrays import FloatArray
from turnpoint.research.jackknife import CONFIDENCE

FEWEST_PERIODS = 12
NEGLIGIBLE = 1e-9


class _Regression(NamedTuple):
    coefficients: FloatArray
    covariance: FloatArray
    waves: int

    @property
    def p_value(self) -> float:
        """Wald's statistic W is Hotelling's, so W (ν − k + 1) / (ν k) follows F(k, ν − k + 1)."""
        wald = self.coefficients @ np.linalg.solve(self.covariance, self.coefficients)
        size = len(self.coefficients)
        freedom = self.waves - size + 1
        return float(fdtrc(size, freedom, wald * freedom / (self.waves * size)))


class LongRunMean(NamedTuple):
    """Its interval, and the p-value of a true mean of zero, are NaN if they cannot be told."""

    value: float
    interval: tuple[float, float]
    p_value: float

    @classmethod
    def of(cls, values: FloatArray) -> Self:
        mean, fit = float(values.mean()), _regression(values)
        if fit is None:
            return cls(mean, (np.nan, np.nan), np.nan)
        margin = stdtrit(fit.waves, (1 + CONFIDENCE) / 2) * np.sqrt(fit.covariance.item())
        return cls(mean, (mean - margin, mean + margin), fit.p_value)


def p_value_of_no_relation(y: FloatArray, *regressors: FloatArray) -> float:
    """That the constant and all slopes of a regression are zero. NaN if it cannot be told."""
    fit = _regression(y, *regressors)
    return np.nan if fit is None else fit.p_value


def _regression(y: FloatArray, *regressors: FloatArray) -> _Regression | None:
    count, size = len(y), 1 + len(regressors)
    if count < FEWEST_PERIODS or any(np.ptp(each) == 0 for each in (y, *regressors)):
        return None
    design = np.column_stack([np.ones(count), *regressors])
    weights = np.linalg.pinv(design)
    coefficients = weights @ y
    leverage = (design * weights.T).sum(axis=1)
    if leverage.max() > 1 - NEGLIGIBLE:
        return None  # One period alone gives a slope.
    pulls = weights * (y - design @ coefficients) / (1 - leverage)

    waves = max(int(0.4 * count ** (2 / 3)), size + 1)
    cosines = np.cos(np.pi * np.outer(np.arange(count) + 0.5, np.arange(1, waves + 1)) / count)
    amplitudes = pulls @ cosines
    covariance = 2 * amplitudes @ amplitudes.T / waves
    if np.linalg.matrix_rank(covariance) < size:
        return None
    return _Regression(coefficients, covariance, waves)
