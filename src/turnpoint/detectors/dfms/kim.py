"""Kim's (1994) filter and smoother for one factor whose mean switches between two regimes.

The model is that of Golosnoy and Hogrefe (2009, equations 1 to 4):

    x_it = λ_i f_t + u_it        u_it = ρ_i1 u_i,t−1 + ρ_i2 u_i,t−2 + N(0, σ_i²)
    f_t = μ(S_t) + g_t           g_t = γ_1 g_t−1 + γ_2 g_t−2 + N(0, 1)

Quasi-differencing takes the errors out of the state, which is then three numbers however many
series there are. Where lags are missing, the error is predicted from those that follow the hole.
That is exact for a late start and a ragged end; across a gap it forgets the errors before it.

Vectors and matrices are tuples, which stay in registers.
"""

from math import exp, isnan, log, pi, sqrt
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.kernels.compiling import kernel

EXPANSION, RECESSION = 0, 1
STATE_SHAPE = (2, 14)
"""For each regime now: its joint probability with each regime before, then a `Gaussian`."""

# Keeps a regime that the data rule out from making 0/0 in its own moments.
LEAST_WEIGHT = 1e-200

Vector = tuple[float, float, float]
Matrix = tuple[Vector, Vector, Vector]
Gaussian = tuple[Vector, Matrix]
"""The mean and covariance of (f_t, f_t−1, g_t−1), given S_t."""
Branch = tuple[Vector, Vector, Matrix, float, float, float]
"""(f_t, f_t−1, f_t−2) given S_t−1: its mean under each S_t and their common covariance; then the
sum of squared standardised innovations under each S_t, and the product of their relative variances.
"""


class FactorModel(NamedTuple):
    """Arrays over regimes hold the expansion first."""

    loadings: FloatArray
    """λ"""
    variances: FloatArray
    """σ²"""
    error_ar: FloatArray
    """ρ, series by lags."""
    factor_ar: FloatArray
    """γ"""
    means: FloatArray
    """μ"""
    stay: FloatArray
    """P(S_t = j | S_t−1 = j)"""


def kim_filter(model: FactorModel, x: FloatArray, states: FloatArray, first: int) -> FloatArray:
    """Fill `states[first:]`, and return the log density of each of those rows of `x`."""
    return _filter(*model, x, states.reshape(len(x), *STATE_SHAPE), first)


def log_densities(model: FactorModel, x: FloatArray) -> FloatArray:
    """ln p(x_t | x_1, …, x_t−1), whose sum is the log-likelihood."""
    return _filter(*model, x, np.empty((len(x), *STATE_SHAPE)), 0)


def recession_probabilities(states: FloatArray) -> tuple[FloatArray, FloatArray]:
    """P(S_t = recession), filtered and smoothed.

    The smoother is Kim's, run on pairs of regimes so that it keeps what x_t+1 says about S_t:
    P(S_t = i | all) = Σ_j P(S_t = i | S_t+1 = j, x_1, …, x_t+1) P(S_t+1 = j | all).
    """
    pairs = states.reshape(len(states), *STATE_SHAPE)[:, :, :2]
    regimes = pairs[:, :, 0] + pairs[:, :, 1]
    filtered = regimes[:, RECESSION] / (regimes[:, 0] + regimes[:, 1])
    return filtered, _smooth(pairs[:, :, RECESSION] / regimes, filtered[-1])


@kernel
def _smooth(after_recession: FloatArray, last: float) -> FloatArray:
    smoothed = np.full(len(after_recession), last)
    for t in range(len(smoothed) - 1, 0, -1):
        low, high = after_recession[t, EXPANSION], after_recession[t, RECESSION]
        smoothed[t - 1] = (1 - smoothed[t]) * low + smoothed[t] * high
    return smoothed


@kernel(error_model="numpy")
def _filter(
    loadings: FloatArray,
    variances: FloatArray,
    error_ar: FloatArray,
    factor_ar: FloatArray,
    means: FloatArray,
    stay: FloatArray,
    x: FloatArray,
    states: FloatArray,
    first: int,
) -> FloatArray:
    predictors = error_predictors(error_ar, variances)
    gamma, mu = (factor_ar[0], factor_ar[1]), (means[0], means[1])
    if first == 0:
        p0, p1 = (1 - stay[1]) / (2 - stay[0] - stay[1]), (1 - stay[0]) / (2 - stay[0] - stay[1])
        given0, given1 = stationary(gamma, mu[0]), stationary(gamma, mu[1])
    else:
        p0, given0 = _load(states[first - 1, 0])
        p1, given1 = _load(states[first - 1, 1])

    densities = np.empty(len(x) - first)
    for t in range(first, len(x)):
        from0, from1 = predict(given0, gamma, mu, mu[0]), predict(given1, gamma, mu, mu[1])
        constant = 0.0
        for i in range(x.shape[1]):
            if isnan(x[t, i]):
                continue
            y, lags = x[t, i], 0
            if t >= 1 and not isnan(x[t - 1, i]):
                lags = 2 if t >= 2 and not isnan(x[t - 2, i]) else 1
            for lag in range(lags):
                y -= predictors[i, lags, lag] * x[t - 1 - lag, i]
            h = _scale(loadings[i], (1.0, -predictors[i, lags, 0], -predictors[i, lags, 1]))
            from0 = update(from0, y, h, predictors[i, lags, 2])
            from1 = update(from1, y, h, predictors[i, lags, 2])
            constant += predictors[i, lags, 3]

        # Hamilton's step: w_ij ∝ P(S_t−1 = i, S_t = j | x_1, …, x_t).
        least = min(from0[3], from0[4], from1[3], from1[4])
        prior0, prior1 = p0 / sqrt(from0[5]), p1 / sqrt(from1[5])
        w00 = prior0 * stay[0] * exp((least - from0[3]) / 2) + LEAST_WEIGHT
        w01 = prior0 * (1 - stay[0]) * exp((least - from0[4]) / 2) + LEAST_WEIGHT
        w10 = prior1 * (1 - stay[1]) * exp((least - from1[3]) / 2) + LEAST_WEIGHT
        w11 = prior1 * stay[1] * exp((least - from1[4]) / 2) + LEAST_WEIGHT
        total = w00 + w01 + w10 + w11
        densities[t - first] = log(total) - (least + constant) / 2

        given0 = collapse((from0[0], from0[2]), (from1[0], from1[2]), w10 / (w00 + w10), mu)
        given1 = collapse((from0[1], from0[2]), (from1[1], from1[2]), w11 / (w01 + w11), mu)
        p0 = _store(states[t, 0], w00 / total, w10 / total, given0)
        p1 = _store(states[t, 1], w01 / total, w11 / total, given1)
    return densities


@kernel(error_model="numpy")
def error_predictors(error_ar: FloatArray, variances: FloatArray) -> FloatArray:
    """By series and number of known lags: two coefficients, the variance v left, and ln 2πv."""
    table = np.zeros((len(variances), 3, 4))
    for i in range(len(variances)):
        rho1, rho2 = error_ar[i, 0], error_ar[i, 1]
        correlation = rho1 / (1 - rho2)
        table[i, 2, 0], table[i, 2, 1], table[i, 2, 2] = rho1, rho2, variances[i]
        table[i, 1, 0], table[i, 1, 2] = correlation, variances[i] / (1 - rho2 * rho2)
        table[i, 0, 2] = table[i, 1, 2] / (1 - correlation * correlation)
        for lags in range(3):
            table[i, lags, 3] = log(2 * pi * table[i, lags, 2])
    return table


@kernel(error_model="numpy")
def stationary(gamma: tuple[float, float], mean: float) -> Gaussian:
    """Before the first period. No series has lags yet, so the mean of f_t−1 is never used."""
    correlation = gamma[0] / (1 - gamma[1])
    v = 1 / ((1 - gamma[1] * gamma[1]) * (1 - correlation * correlation))
    c = correlation * v
    return (mean, mean, 0.0), ((v, c, c), (c, v, v), (c, v, v))


@kernel(forceinline=True)
def predict(
    given: Gaussian, gamma: tuple[float, float], mu: tuple[float, float], mu_before: float
) -> Branch:
    mean, cov = given
    ar = (gamma[0], 0.0, gamma[1])
    g = _dot(ar, mean) - gamma[0] * mu_before
    c = _times(cov, ar)
    ahead = (
        (_dot(ar, c) + 1, c[0], c[1]),
        (c[0], cov[0][0], cov[0][1]),
        (c[1], cov[0][1], cov[1][1]),
    )
    return (mu[0] + g, mean[0], mean[1]), (mu[1] + g, mean[0], mean[1]), ahead, 0.0, 0.0, 1.0


@kernel(error_model="numpy", forceinline=True)
def update(branch: Branch, y: float, h: Vector, noise: float) -> Branch:
    """Kalman's update on the scalar y = h·(f_t, f_t−1, f_t−2) + N(0, `noise`)."""
    mean0, mean1, cov, squares0, squares1, determinant = branch
    c = _times(cov, h)
    variance = _dot(h, c) + noise
    precision = 1 / variance
    v0, v1 = y - _dot(h, mean0), y - _dot(h, mean1)
    return (
        _add(mean0, v0 * precision, c),
        _add(mean1, v1 * precision, c),
        _add_outer(cov, -precision, c),
        squares0 + v0 * v0 * precision,
        squares1 + v1 * v1 * precision,
        determinant * (variance / noise),
    )


@kernel(forceinline=True)
def collapse(from0: Gaussian, from1: Gaussian, w: float, mu: tuple[float, float]) -> Gaussian:
    """Kim's collapse: the moments of the mixture over S_t−1, with weight `w` on a recession.

    The two come as (f_t, f_t−1, f_t−2), and f_t−2 gives way to g_t−1 = f_t−1 − μ(S_t−1).
    """
    (m0, c0), (m1, c1) = from0, from1
    mean = (m0[0], m0[1], m0[1] - mu[0])
    apart = _add((m1[0], m1[1], m1[1] - mu[1]), -1.0, mean)
    a = (1 - w) * c0[0][0] + w * c1[0][0]
    b = (1 - w) * c0[0][1] + w * c1[0][1]
    c = (1 - w) * c0[1][1] + w * c1[1][1]
    return _add(mean, w, apart), _add_outer(((a, b, b), (b, c, c), (b, c, c)), w * (1 - w), apart)


@kernel
def _load(s: FloatArray) -> tuple[float, Gaussian]:
    cov = (s[5], s[6], s[7]), (s[8], s[9], s[10]), (s[11], s[12], s[13])
    return s[0] + s[1], ((s[2], s[3], s[4]), cov)


@kernel(forceinline=True)
def _store(s: FloatArray, after_expansion: float, after_recession: float, given: Gaussian) -> float:
    """Save one regime's state, and return its probability."""
    mean, cov = given
    s[0], s[1] = after_expansion, after_recession
    s[2], s[3], s[4] = mean
    (s[5], s[6], s[7]), (s[8], s[9], s[10]), (s[11], s[12], s[13]) = cov
    return after_expansion + after_recession


@kernel(forceinline=True)
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel(forceinline=True)
def _scale(k: float, a: Vector) -> Vector:
    return k * a[0], k * a[1], k * a[2]


@kernel(forceinline=True)
def _add(a: Vector, k: float, b: Vector) -> Vector:
    """a + k b"""
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]


@kernel(forceinline=True)
def _times(m: Matrix, a: Vector) -> Vector:
    return _dot(m[0], a), _dot(m[1], a), _dot(m[2], a)


@kernel(forceinline=True)
def _add_outer(m: Matrix, k: float, a: Vector) -> Matrix:
    """m + k a aᵀ"""
    return _add(m[0], k * a[0], a), _add(m[1], k * a[1], a), _add(m[2], k * a[2], a)
