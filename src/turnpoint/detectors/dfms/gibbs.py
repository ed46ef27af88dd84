"""The Gibbs sampler for the switching factor model (Kim and Nelson 1999, chapter 10).

As there, the likelihood is conditional on the first two values of each unbroken stretch of a
series. Priors are centred on a given model, and are weak beside a few years of data.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.detectors.dfms.kim import EXPANSION, RECESSION, FactorModel
from turnpoint.kernels.compiling import kernel

SEED = 0
BURN_IN_SHARE = 0.25
PRIOR_PRECISION = 4.0
"""Of each loading, AR coefficient and mean: a deviation of 0.5."""
PRIOR_PERIODS = 10.0
"""What the prior of each variance, and that of each chance of staying, weighs in observations."""
FIRST_FACTORS_PRECISION = 0.1

# Row 4 S_t + 2 S_t−1 + S_t−2.
_TRIPLES = np.array(list(product((EXPANSION, RECESSION), repeat=3)))


def posterior_draws(
    x: FloatArray, centre: FactorModel, recession: BoolArray, ridge: float, draws: int
) -> FactorModel:
    """Each parameter's draws along a new first axis, starting from `centre` and `recession`.

    `ridge` is extra prior precision on γ, as in the likelihood that gave `centre`.
    """
    chain = _Chain.start(x, centre, recession, ridge)
    for _ in range(int(BURN_IN_SHARE * draws)):
        chain.sweep()
    sweeps = [chain.sweep() for _ in range(draws)]
    return FactorModel(*(np.array(parameter) for parameter in zip(*sweeps, strict=True)))


@dataclass
class _Chain:
    lagged: FloatArray
    """Series by periods by (x_t, x_t−1, x_t−2), from the third period; zero unless `usable`."""
    usable: BoolArray
    centre: FactorModel
    ridge: float
    model: FactorModel
    regimes: IntArray
    random: np.random.Generator

    @classmethod
    def start(
        cls, x: FloatArray, centre: FactorModel, recession: BoolArray, ridge: float
    ) -> "_Chain":
        lagged = _with_lags(x.T)
        usable = np.isfinite(lagged).all(axis=2)
        lagged[~usable] = 0
        regimes, random = recession.astype(np.int64), np.random.default_rng(SEED)
        return cls(lagged, usable, centre, ridge, centre, regimes, random)

    def sweep(self) -> FactorModel:
        factor = _with_lags(self._factor())
        self.regimes = self._regimes(factor)
        series = [self._series(i, factor[usable]) for i, usable in enumerate(self.usable)]
        loadings, variances, error_ar = map(np.array, zip(*series, strict=True))
        factor_ar, means = self._dynamics(factor)
        self.model = FactorModel(loadings, variances, error_ar, factor_ar, means, self._stay())
        return self.model

    def _factor(self) -> FloatArray:
        """The whole path at once: its precision matrix is banded (Chan and Jeliazkov 2009)."""
        from scipy.linalg import cho_solve_banded, cholesky_banded

        model, periods = self.model, len(self.regimes)
        # Each equation reads: target = h·(f_t, f_t−1, f_t−2) + noise. The last is the factor's.
        filters = _polynomial(np.vstack([model.error_ar, model.factor_ar]))
        h = filters * np.append(model.loadings, 1)[:, None]
        sources = np.concatenate([self.lagged, _with_lags(model.means[self.regimes])[None]])
        targets = np.einsum("itk,ik->it", sources, filters)
        weights = np.vstack([self.usable / model.variances[:, None], np.ones(periods - 2)])
        # Solving for targets with fresh noise added gives a draw, where without it gives the mean.
        noisy = weights * targets + np.sqrt(weights) * self.random.standard_normal(weights.shape)

        band, pull = np.zeros((3, periods)), np.zeros(periods)
        band[0, :2] = FIRST_FACTORS_PRECISION
        pull[:2] = np.sqrt(FIRST_FACTORS_PRECISION) * self.random.standard_normal(2)
        for lag in range(3):
            rows = slice(2 - lag, periods - lag)
            pull[rows] += np.einsum("i,it->t", h[:, lag], noisy)
            for later in range(lag + 1):
                band[lag - later, rows] += np.einsum("i,it->t", h[:, lag] * h[:, later], weights)
        return cho_solve_banded((cholesky_banded(band, lower=True), True), pull)

    def _regimes(self, factor: FloatArray) -> IntArray:
        gamma = _polynomial(self.model.factor_ar)
        squares = np.square((factor @ gamma)[:, None] - self.model.means[_TRIPLES] @ gamma)
        densities = np.exp((squares.min(axis=1, keepdims=True) - squares) / 2)
        return _sample_regimes(densities, self.model.stay, self.random.random(len(factor) + 1))

    def _series(self, i: int, factor: FloatArray) -> tuple[float, float, FloatArray]:
        """λ_i, σ_i² and ρ_i."""
        x, centre = self.lagged[i, self.usable[i]], self.centre
        rho, variance = self.model.error_ar[i], self.model.variances[i]
        (loading,) = self._coefficients(
            x @ _polynomial(rho), factor @ _polynomial(rho)[:, None], variance, centre.loadings[[i]]
        )
        errors = x - loading * factor
        drawn = self._coefficients(errors[:, 0], errors[:, 1:], variance, centre.error_ar[i])
        rho = drawn if _is_stationary(drawn) else rho
        squares = np.square(errors @ _polynomial(rho)).sum() + PRIOR_PERIODS * centre.variances[i]
        return loading, squares / self.random.chisquare(len(x) + PRIOR_PERIODS), rho

    def _dynamics(self, factor: FloatArray) -> tuple[FloatArray, FloatArray]:
        """γ and μ."""
        regimes = _with_lags(self.regimes)
        g = factor - self.model.means[regimes]
        drawn = self._coefficients(g[:, 0], g[:, 1:], 1.0, self.centre.factor_ar, self.ridge)
        gamma = drawn if _is_stationary(drawn) else self.model.factor_ar
        dummies = np.stack([1 - regimes, regimes], axis=1) @ _polynomial(gamma)
        means = self._coefficients(factor @ _polynomial(gamma), dummies, 1.0, self.centre.means)
        return gamma, means if means[EXPANSION] > means[RECESSION] else self.model.means

    def _stay(self) -> FloatArray:
        moves = np.bincount(2 * self.regimes[:-1] + self.regimes[1:], minlength=4)
        stays, leaves, centre = moves[[0, 3]], moves[[1, 2]], self.centre.stay
        return self.random.beta(
            stays + PRIOR_PERIODS * centre, leaves + PRIOR_PERIODS * (1 - centre)
        )

    def _coefficients(
        self, y: FloatArray, z: FloatArray, variance: float, centre: FloatArray, ridge: float = 0.0
    ) -> FloatArray:
        """Draw b in y = z b + N(0, `variance`).

        The caller keeps its old value if b breaks a constraint, which is a Metropolis step.
        """
        precision = z.T @ z / variance + (PRIOR_PRECISION + ridge) * np.eye(len(centre))
        noise = np.linalg.cholesky(precision) @ self.random.standard_normal(len(centre))
        pull = y @ z / variance + PRIOR_PRECISION * centre
        return np.linalg.solve(precision, pull + noise).astype(np.float64)


def _with_lags(values: FloatArray | IntArray) -> np.ndarray:
    """(v_t, v_t−1, v_t−2) on a new last axis, from the third period on."""
    return np.stack([values[..., 2:], values[..., 1:-1], values[..., :-2]], axis=-1)


def _polynomial(ar: FloatArray) -> FloatArray:
    """(1, −φ_1, −φ_2)"""
    return np.concatenate([np.ones_like(ar[..., :1]), -ar], axis=-1)


def _is_stationary(ar: FloatArray) -> bool:
    return bool(ar[1] > -1 and abs(ar[0]) < 1 - ar[1])


@kernel
def _sample_regimes(densities: FloatArray, stay: FloatArray, uniforms: FloatArray) -> IntArray:
    """Filter forward and sample backward over the triples, whose `densities` start at period 2.

    The first regime is either with probability ½, so that the draw of `stay` is exact.
    """
    move = np.array([[stay[0], 1 - stay[0]], [1 - stay[1], stay[1]]])
    pairs = np.array([move[0, 0], move[1, 0], move[0, 1], move[1, 1]])
    filtered = np.empty_like(densities)
    for t in range(len(densities)):
        for k in range(8):
            filtered[t, k] = pairs[k % 4] * move[k // 2 % 2, k // 4] * densities[t, k] + 1e-300
        total = filtered[t].sum()
        for pair in range(4):
            pairs[pair] = (filtered[t, 2 * pair] + filtered[t, 2 * pair + 1]) / total

    pair, left = 0, uniforms[-1] - pairs[0]
    while left > 0 and pair < 3:
        pair += 1
        left -= pairs[pair]
    regimes = np.empty(len(densities) + 2, dtype=np.int64)
    regimes[-1], regimes[-2] = pair // 2, pair % 2
    for t in range(len(densities) - 1, -1, -1):
        k = 4 * regimes[t + 2] + 2 * regimes[t + 1]
        regimes[t] = uniforms[t] * (filtered[t, k] + filtered[t, k + 1]) >= filtered[t, k]
    return regimes
