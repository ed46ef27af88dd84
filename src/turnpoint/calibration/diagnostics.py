"""Checks of what the charts assume: a unit root in the level, and independent residuals."""

import math
import warnings
from dataclasses import dataclass

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.errors import DataError, NotReadyError

FEWEST_VALUES = 24


@dataclass(frozen=True)
class Check:
    test: str
    statistic: float
    p_value: float
    lags: int
    periods: int


def dickey_fuller(values: FloatArray, trend: bool = True, lags: int | None = None) -> Check:
    """The augmented Dickey-Fuller test of a unit root. By default the AIC chooses the lags."""
    from statsmodels.tools.sm_exceptions import SingularMatrixWarning
    from statsmodels.tsa.stattools import adfuller

    with warnings.catch_warnings():
        # The search for the lags may try more of them than a short or smooth series can tell apart.
        warnings.simplefilter("ignore", SingularMatrixWarning)
        result = adfuller(
            _present(values),
            maxlag=lags,
            regression="ct" if trend else "c",
            autolag="AIC" if lags is None else None,
            result_object=True,
        )
    return Check("ADF", float(result.statistic), float(result.pvalue), result.lags, result.nobs)


def phillips_perron(values: FloatArray, trend: bool = True) -> Check:
    """Phillips and Perron's (1988) test of a unit root, with MacKinnon's p-value.

    Z_t = √(γ₀ / λ²) t − (λ² − γ₀) n se / (2 λ s), where t, se and s come from the regression of
    the level on its lag, and λ² is the Newey-West long-run variance of the residuals.
    """
    from statsmodels.regression.linear_model import OLS
    from statsmodels.tsa.adfvalues import mackinnonp
    from statsmodels.tsa.stattools import acovf
    from statsmodels.tsa.tsatools import add_trend

    levels, terms = _present(values), "ct" if trend else "c"
    fit = OLS(levels[1:], add_trend(levels[:-1, None], terms, has_constant="add")).fit()
    n, error = len(levels) - 1, fit.bse[0]
    lags = int(4 * (n / 100) ** 0.25)
    gamma = acovf(fit.resid, nlag=lags, fft=False)
    long_run = gamma[0] + 2 * (1 - np.arange(1, lags + 1) / (lags + 1)) @ gamma[1:]
    statistic = math.sqrt(gamma[0] / long_run) * (fit.params[0] - 1) / error
    statistic -= (long_run - gamma[0]) * n * error / (2 * math.sqrt(long_run * fit.scale))
    return Check("Phillips-Perron", float(statistic), float(mackinnonp(statistic, terms)), lags, n)


def ljung_box(residuals: FloatArray, lags: int = 12) -> Check:
    """Ljung and Box's (1978) test that the first `lags` autocorrelations are zero."""
    from statsmodels.stats.diagnostic import acorr_ljungbox

    values = _present(residuals)
    lags = min(lags, len(values) // 4)
    statistic, p_value = acorr_ljungbox(values, lags=[lags]).iloc[0]
    return Check("Ljung-Box", float(statistic), float(p_value), lags, len(values))


def first_autocorrelation(residuals: FloatArray) -> Check:
    """The correlation of each residual with the one before. If positive, it shortens the ARL."""
    values = _present(residuals)
    values = values - values.mean()
    correlation = float(values[1:] @ values[:-1] / (values @ values))
    p_value = math.erfc(abs(correlation) * math.sqrt(len(values) / 2))
    return Check("autocorrelation", correlation, p_value, 1, len(values))


def _present(values: FloatArray) -> FloatArray:
    """`values` with the gaps closed up."""
    values = values[~np.isnan(values)]
    if len(values) < FEWEST_VALUES:
        raise NotReadyError(f"the tests need {FEWEST_VALUES} values and have {len(values)}")
    if np.ptp(np.diff(values)) <= 1e-12 * np.abs(values).max():
        raise DataError("the series is constant, or changes at a constant rate: nothing to test")
    return values
