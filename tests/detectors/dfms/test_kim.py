from itertools import product

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.special import logsumexp
from scipy.stats import multivariate_normal
from statsmodels.tsa.arima_process import arma_acovf
from statsmodels.tsa.statespace.dynamic_factor import DynamicFactor

from support.factor_model import TRUTH, simulate
from turnpoint.detectors.dfms.kim import (
    STATE_SHAPE,
    kim_filter,
    log_densities,
    recession_probabilities,
)

NO_SWITCHING = TRUTH._replace(means=np.zeros(2))


def filtered_and_smoothed(model, x):
    states = np.zeros((len(x), np.prod(STATE_SHAPE)))
    kim_filter(model, x, states, 0)
    return recession_probabilities(states)


def transitions(model):
    moves = np.array([[model.stay[0], 1 - model.stay[0]], [1 - model.stay[1], model.stay[1]]])
    return moves, np.linalg.matrix_power(moves, 10_000)[0]


def enumerate_paths(model, x):
    """The log-likelihood and P(recession | all of x), from the joint density of every path."""
    periods, n = x.shape

    def autocovariances(ar, variance):
        return toeplitz(arma_acovf(np.append(1, -ar), [1], periods, variance))

    covariance = np.kron(
        autocovariances(model.factor_ar, 1), np.outer(model.loadings, model.loadings)
    )
    for i in range(n):
        covariance[i::n, i::n] += autocovariances(model.error_ar[i], model.variances[i])
    seen = np.isfinite(x.ravel())
    paths = np.array(list(product((0, 1), repeat=periods)))
    residuals = (x - model.means[paths][:, :, None] * model.loadings).reshape(len(paths), -1)
    moves, ergodic = transitions(model)
    logs = multivariate_normal(cov=covariance[np.ix_(seen, seen)]).logpdf(residuals[:, seen])
    logs += np.log(ergodic[paths[:, 0]] * moves[paths[:, :-1], paths[:, 1:]].prod(axis=1))
    return logsumexp(logs), np.exp(logs - logsumexp(logs)) @ paths


def statsmodels_twin(model, x):
    twin = DynamicFactor(x, k_factors=1, factor_order=2, error_order=2, tolerance=0)
    values = np.r_[model.loadings, model.variances, model.factor_ar, model.error_ar.ravel()]
    return twin, values


def textbook_kim(model, x):
    """Kim and Nelson's (1999) filter on the full state, with every error and its lag in it."""
    twin, values = statsmodels_twin(model, x)
    twin.update(values)
    ssm = twin.ssm
    design, transition = ssm["design"], ssm["transition"]
    shocks = ssm["selection"] @ ssm["state_cov"] @ ssm["selection"].T
    moves, weights = transitions(model)
    beliefs = [(np.zeros(twin.k_states), twin.filter(values).predicted_state_cov[..., 0])] * 2
    for row in x:
        seen, joint, branches = np.isfinite(row), np.zeros((2, 2)), {}
        for i, j in product((0, 1), repeat=2):
            a, p = transition @ beliefs[i][0], transition @ beliefs[i][1] @ transition.T + shocks
            z = design[seen]
            v, f = (row - model.loadings * model.means[j])[seen] - z @ a, z @ p @ z.T
            gain = p @ z.T @ np.linalg.inv(f)
            branches[i, j] = a + gain @ v, p - gain @ z @ p
            joint[i, j] = weights[i] * moves[i, j] * multivariate_normal(cov=f).pdf(v)
        weights = joint.sum(axis=0) / joint.sum()
        yield np.log(joint.sum()), weights[1]
        beliefs = []
        for j, shares in enumerate((joint / joint.sum(axis=0)).T):
            parts = [(shares[i], *branches[i, j]) for i in (0, 1)]
            mean = sum(w * a for w, a, _ in parts)
            beliefs += [(mean, sum(w * (p + np.outer(a - mean, a - mean)) for w, a, p in parts))]


def ragged(x):
    x = x.copy()
    x[:3, 1] = x[-1:, 2] = x[-2:, 3] = np.nan
    return x


@pytest.fixture(params=range(5))
def a_short_recession(request):
    calm, _ = simulate(NO_SWITCHING, 10, seed=request.param)
    return ragged(calm + np.outer(TRUTH.means[[0, 0, 0, 1, 1, 1, 1, 0, 0, 0]], TRUTH.loadings))


def test_without_dynamics_the_filter_and_smoother_equal_enumeration(a_short_recession):
    x = a_short_recession
    x[5] = x[4, 0] = np.nan
    model = TRUTH._replace(factor_ar=np.zeros(2), error_ar=np.zeros((4, 2)))
    log_likelihood, exact = enumerate_paths(model, x)
    filtered, smoothed = filtered_and_smoothed(model, x)
    assert log_densities(model, x).sum() == pytest.approx(log_likelihood, abs=1e-10)
    assert smoothed == pytest.approx(exact, abs=1e-10)
    so_far = [enumerate_paths(model, x[: t + 1])[1][-1] for t in range(len(x))]
    assert filtered == pytest.approx(so_far, abs=1e-10)


def test_with_dynamics_the_collapse_stays_close_to_enumeration(a_short_recession):
    x = a_short_recession
    log_likelihood, exact = enumerate_paths(TRUTH, x)
    filtered, smoothed = filtered_and_smoothed(TRUTH, x)
    so_far = [enumerate_paths(TRUTH, x[: t + 1])[1][-1] for t in range(len(x))]
    assert filtered[:2] == pytest.approx(so_far[:2], abs=1e-10), "nothing is collapsed yet"
    assert filtered == pytest.approx(so_far, abs=0.01)
    # Kim's smoother leaves out what x_t+2 says about S_t, which tells next to a turn.
    assert smoothed == pytest.approx(exact, abs=0.1)
    assert log_densities(TRUTH, x).sum() == pytest.approx(log_likelihood, abs=0.05)


def test_the_small_state_gives_the_textbook_filter_on_the_full_state():
    x = ragged(simulate(TRUTH, 120, seed=1)[0])
    densities, probabilities = zip(*textbook_kim(TRUTH, x), strict=True)
    assert max(probabilities) > 0.9
    assert log_densities(TRUTH, x) == pytest.approx(densities, abs=1e-9)
    assert filtered_and_smoothed(TRUTH, x)[0] == pytest.approx(probabilities, abs=1e-9)


def test_with_equal_means_it_is_the_kalman_filter_of_statsmodels():
    x = ragged(simulate(TRUTH, 200)[0])
    twin, values = statsmodels_twin(NO_SWITCHING, x)
    assert log_densities(NO_SWITCHING, x) == pytest.approx(twin.loglikeobs(values), abs=1e-9)


def test_after_a_gap_a_series_counts_as_a_new_one_with_the_same_parameters():
    x, _ = simulate(TRUTH, 60)
    x[30:32, 0] = np.nan
    split = np.column_stack([x, x[:, 0]])
    split[30:, 0] = split[:32, 4] = np.nan
    again = [0, 1, 2, 3, 0]
    wider = NO_SWITCHING._replace(
        loadings=TRUTH.loadings[again],
        variances=TRUTH.variances[again],
        error_ar=TRUTH.error_ar[again],
    )
    twin, values = statsmodels_twin(wider, split)
    assert log_densities(NO_SWITCHING, x) == pytest.approx(twin.loglikeobs(values), abs=1e-9)


def test_a_fall_of_a_thousand_deviations_leaves_every_number_finite():
    x, _ = simulate(TRUTH, 40)
    x[20] = -1000
    probabilities = np.array(filtered_and_smoothed(TRUTH, x))
    assert np.isfinite(log_densities(TRUTH, x)).all()
    assert ((probabilities >= 0) & (probabilities <= 1)).all()
    assert probabilities[0, 20] == 1
