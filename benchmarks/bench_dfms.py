"""The DFMS likelihood beside statsmodels' factor model of the same orders, which cannot switch."""

from collections.abc import Iterator

import numpy as np
from statsmodels.tsa.statespace.dynamic_factor import DynamicFactor

from benchmarks.harness import Result, best_seconds, speed_up
from turnpoint.detectors.dfms.kim import FactorModel, log_densities

SERIES = 4
MODEL = FactorModel(
    loadings=np.linspace(0.3, 0.5, SERIES),
    variances=np.linspace(0.6, 0.2, SERIES),
    error_ar=np.tile([-0.2, 0.1], (SERIES, 1)),
    factor_ar=np.array([0.6, 0.1]),
    means=np.array([0.6, -3.4]),
    stay=np.array([0.97, 0.85]),
)


def measure() -> Iterator[Result]:
    x = np.random.default_rng(0).standard_normal((500, SERIES))
    peer = DynamicFactor(x, k_factors=1, factor_order=2, error_order=2)
    values = np.r_[MODEL.loadings, MODEL.variances, MODEL.factor_ar, MODEL.error_ar.ravel()]
    # With equal means the two are one model. Ours is timed with the switch, its harder case.
    unswitched = log_densities(MODEL._replace(means=np.zeros(2)), x).sum()
    np.testing.assert_allclose(unswitched, peer.loglike(values), rtol=1e-9)
    yield speed_up(
        "DFMS likelihood, 4 series, 500 months",
        best_seconds(lambda: log_densities(MODEL, x).sum()),
        "statsmodels",
        best_seconds(lambda: peer.loglike(values)),
        target=2,
    )
