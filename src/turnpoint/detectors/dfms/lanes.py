"""Kim's filter for many models side by side, as a fit needs for its derivatives.

The arithmetic is that of `kim`, to the bit. Each model has a lane of one table, and all but
the exponentials run in vector registers.
"""

from math import exp, isnan, log, sqrt

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.detectors.dfms import kim
from turnpoint.detectors.dfms.kim import LEAST_WEIGHT, Branch, FactorModel, Gaussian, Matrix, Vector
from turnpoint.kernels.compiling import kernel
from turnpoint.kernels.table import LANES, get, put

# Rows of the table. Those of a regime's Gaussian, branch and probability come twice.
GAMMA, MU, STAY, PROBABILITY, WEIGHT = 0, 2, 4, 6, 8
CONSTANT, LEAST, LOADING, ERROR = 12, 13, 14, 15
GIVEN, GIVEN_ROWS = 19, 12
BRANCH, BRANCH_ROWS = 43, 18
ROWS = 79


def log_densities_of_all(models: FactorModel, x: FloatArray) -> FloatArray:
    """Models by periods. Each array of `models` has the models along its first axis."""
    count = len(models.means)
    blocks = np.arange(-(-count // LANES) * LANES).clip(max=count - 1).reshape(-1, LANES)
    found = [_filter_lanes(*(array[block] for array in models), x) for block in blocks]
    return np.ascontiguousarray(np.concatenate(found, axis=1).T[:count])


@kernel(error_model="numpy")
def _filter_lanes(
    loadings: FloatArray,
    variances: FloatArray,
    error_ar: FloatArray,
    factor_ar: FloatArray,
    means: FloatArray,
    stay: FloatArray,
    x: FloatArray,
) -> FloatArray:
    w, densities = np.zeros(ROWS * LANES), np.empty((len(x), LANES))
    # By series and number of known lags: the rows from LOADING on.
    series = np.empty((x.shape[1], 3, 5 * LANES))
    for lane in range(LANES):
        predictors = kim.error_predictors(error_ar[lane], variances[lane])
        for i in range(x.shape[1]):
            # One by one, since assigning an array to a slice takes Numba seconds to compile.
            for lags in range(3):
                series[i, lags, lane] = loadings[lane, i]
                for k in range(4):
                    series[i, lags, (1 + k) * LANES + lane] = predictors[i, lags, k]
        gamma, both = (factor_ar[lane, 0], factor_ar[lane, 1]), 2 - stay[lane, 0] - stay[lane, 1]
        for s in range(2):
            put(w, GAMMA + s, lane, gamma[s])
            put(w, MU + s, lane, means[lane, s])
            put(w, STAY + s, lane, stay[lane, s])
            put(w, PROBABILITY + s, lane, (1 - stay[lane, 1 - s]) / both)
            _set_gaussian(w, GIVEN + s * GIVEN_ROWS, lane, kim.stationary(gamma, means[lane, s]))
    for t in range(len(x)):
        _predict(w)
        for i in range(x.shape[1]):
            if isnan(x[t, i]):
                continue
            lags = 0
            if t >= 1 and not isnan(x[t - 1, i]):
                lags = 2 if t >= 2 and not isnan(x[t - 2, i]) else 1
            for k in range(5 * LANES):
                w[LOADING * LANES + k] = series[i, lags, k]
            _update(w, x[t, i], x[t - 1, i] if lags else 0.0, x[t - 2, i] if lags == 2 else 0.0)
        _weigh(w, densities[t])
        _collapse(w)
    return densities


@kernel(error_model="numpy", forceinline=True)
def _predict(w: FloatArray) -> None:
    for lane in range(LANES):
        gamma, mu = _pair(w, GAMMA, lane), _pair(w, MU, lane)
        put(w, CONSTANT, lane, 0.0)
        _set_branch(w, BRANCH, lane, kim.predict(_gaussian(w, GIVEN, lane), gamma, mu, mu[0]))
        given = _gaussian(w, GIVEN + GIVEN_ROWS, lane)
        _set_branch(w, BRANCH + BRANCH_ROWS, lane, kim.predict(given, gamma, mu, mu[1]))


@kernel(error_model="numpy", forceinline=True)
def _update(w: FloatArray, now: float, before: float, earlier: float) -> None:
    for lane in range(LANES):
        loading, (rho1, rho2, noise) = get(w, LOADING, lane), _vector(w, ERROR, lane)
        y, h = now - rho1 * before - rho2 * earlier, (loading, loading * -rho1, loading * -rho2)
        _set_branch(w, BRANCH, lane, kim.update(_branch(w, BRANCH, lane), y, h, noise))
        other = kim.update(_branch(w, BRANCH + BRANCH_ROWS, lane), y, h, noise)
        _set_branch(w, BRANCH + BRANCH_ROWS, lane, other)
        put(w, CONSTANT, lane, get(w, CONSTANT, lane) + get(w, ERROR + 3, lane))


@kernel(error_model="numpy", forceinline=True)
def _weigh(w: FloatArray, densities: FloatArray) -> None:
    """Hamilton's step. It leaves the four joint weights, not yet divided by their sum."""
    for lane in range(LANES):
        from0, from1 = _branch(w, BRANCH, lane), _branch(w, BRANCH + BRANCH_ROWS, lane)
        least = min(from0[3], from0[4], from1[3], from1[4])
        put(w, LEAST, lane, least)
        _set_pair(w, WEIGHT, lane, (least - from0[3]) / 2, (least - from0[4]) / 2)
        _set_pair(w, WEIGHT + 2, lane, (least - from1[3]) / 2, (least - from1[4]) / 2)
    for k in range(WEIGHT * LANES, (WEIGHT + 4) * LANES):
        w[k] = exp(w[k]) if w[k] else 1.0
    for lane in range(LANES):
        (p0, p1), (stay0, stay1) = _pair(w, PROBABILITY, lane), _pair(w, STAY, lane)
        prior0 = p0 / sqrt(_branch(w, BRANCH, lane)[5])
        prior1 = p1 / sqrt(_branch(w, BRANCH + BRANCH_ROWS, lane)[5])
        (e00, e01), (e10, e11) = _pair(w, WEIGHT, lane), _pair(w, WEIGHT + 2, lane)
        w00, w01 = prior0 * stay0 * e00 + LEAST_WEIGHT, prior0 * (1 - stay0) * e01 + LEAST_WEIGHT
        w10, w11 = prior1 * (1 - stay1) * e10 + LEAST_WEIGHT, prior1 * stay1 * e11 + LEAST_WEIGHT
        _set_pair(w, WEIGHT, lane, w00, w01)
        _set_pair(w, WEIGHT + 2, lane, w10, w11)
    for lane in range(LANES):
        (w00, w01), (w10, w11) = _pair(w, WEIGHT, lane), _pair(w, WEIGHT + 2, lane)
        squares = get(w, LEAST, lane) + get(w, CONSTANT, lane)
        densities[lane] = log(w00 + w01 + w10 + w11) - squares / 2


@kernel(error_model="numpy", forceinline=True)
def _collapse(w: FloatArray) -> None:
    for lane in range(LANES):
        from0, from1 = _branch(w, BRANCH, lane), _branch(w, BRANCH + BRANCH_ROWS, lane)
        (w00, w01), (w10, w11) = _pair(w, WEIGHT, lane), _pair(w, WEIGHT + 2, lane)
        mu, total = _pair(w, MU, lane), w00 + w01 + w10 + w11
        given = kim.collapse((from0[0], from0[2]), (from1[0], from1[2]), w10 / (w00 + w10), mu)
        _set_gaussian(w, GIVEN, lane, given)
        given = kim.collapse((from0[1], from0[2]), (from1[1], from1[2]), w11 / (w01 + w11), mu)
        _set_gaussian(w, GIVEN + GIVEN_ROWS, lane, given)
        _set_pair(w, PROBABILITY, lane, w00 / total + w10 / total, w01 / total + w11 / total)


@kernel(forceinline=True)
def _pair(w: FloatArray, row: int, lane: int) -> tuple[float, float]:
    return get(w, row, lane), get(w, row + 1, lane)


@kernel(forceinline=True)
def _set_pair(w: FloatArray, row: int, lane: int, first: float, second: float) -> None:
    put(w, row, lane, first)
    put(w, row + 1, lane, second)


@kernel(forceinline=True)
def _vector(w: FloatArray, row: int, lane: int) -> Vector:
    return get(w, row, lane), get(w, row + 1, lane), get(w, row + 2, lane)


@kernel(forceinline=True)
def _set_vector(w: FloatArray, row: int, lane: int, vector: Vector) -> None:
    _set_pair(w, row, lane, vector[0], vector[1])
    put(w, row + 2, lane, vector[2])


@kernel(forceinline=True)
def _matrix(w: FloatArray, row: int, lane: int) -> Matrix:
    return _vector(w, row, lane), _vector(w, row + 3, lane), _vector(w, row + 6, lane)


@kernel(forceinline=True)
def _gaussian(w: FloatArray, row: int, lane: int) -> Gaussian:
    return _vector(w, row, lane), _matrix(w, row + 3, lane)


@kernel(forceinline=True)
def _set_gaussian(w: FloatArray, row: int, lane: int, given: Gaussian) -> None:
    _set_vector(w, row, lane, given[0])
    _set_vector(w, row + 3, lane, given[1][0])
    _set_vector(w, row + 6, lane, given[1][1])
    _set_vector(w, row + 9, lane, given[1][2])


@kernel(forceinline=True)
def _branch(w: FloatArray, row: int, lane: int) -> Branch:
    mean1, cov = _gaussian(w, row + 3, lane)
    squares0, squares1, determinant = _vector(w, row + 15, lane)
    return _vector(w, row, lane), mean1, cov, squares0, squares1, determinant


@kernel(forceinline=True)
def _set_branch(w: FloatArray, row: int, lane: int, branch: Branch) -> None:
    _set_vector(w, row, lane, branch[0])
    _set_gaussian(w, row + 3, lane, (branch[1], branch[2]))
    _set_vector(w, row + 15, lane, (branch[3], branch[4], branch[5]))
