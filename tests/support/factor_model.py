"""A switching factor model with known parameters, and data drawn from it."""

import numpy as np
import pandas as pd

from turnpoint.detectors.dfms.kim import FactorModel

TRUTH = FactorModel(
    loadings=np.array([0.45, 0.5, 0.35, 0.3]),
    variances=np.array([0.2, 0.3, 0.5, 0.6]),
    error_ar=np.array([[0.15, 0.35], [-0.15, -0.1], [-0.3, -0.05], [0.3, 0.0]]),
    factor_ar=np.array([0.3, -0.1]),
    means=np.array([0.5, -2.5]),
    stay=np.array([0.97, 0.88]),
)


def simulate(model, periods, seed=0):
    """The observations, and whether each period is in recession."""
    random = np.random.default_rng(seed)
    ar = np.vstack([model.factor_ar, model.error_ar])
    noise = random.standard_normal((periods, len(ar))) * np.sqrt(np.append(1, model.variances))
    regimes = np.zeros(periods, dtype=int)
    for t in range(2, periods):
        noise[t] += ar[:, 0] * noise[t - 1] + ar[:, 1] * noise[t - 2]
        regimes[t] = regimes[t - 1] ^ (random.random() > model.stay[regimes[t - 1]])
    factor = model.means[regimes] + noise[:, 0]
    return factor[:, None] * model.loadings + noise[:, 1:], regimes == 1


def as_levels(x, freq="M"):
    """Series whose growth rates, after the first period, are 0.2 + x."""
    index = pd.period_range("1960-01", periods=len(x), freq=freq)
    return pd.DataFrame(100 * np.exp(np.cumsum(0.2 + x, axis=0) / 100), index, list("abcd"))
