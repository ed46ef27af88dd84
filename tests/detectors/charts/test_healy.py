import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.api import VAR

from turnpoint.calibration.approximations import siegmund_arl
from turnpoint.calibration.charts import CusumChart
from turnpoint.core.panel import Panel
from turnpoint.detectors.charts.cusum import Cusum
from turnpoint.detectors.charts.diagnosis import check_inputs, healy_grid
from turnpoint.detectors.charts.healy import Healy
from turnpoint.errors import ConfigError, DataError, NotReadyError
from turnpoint.scoring.misclassified import delays_and_false_signals

INDEX = pd.date_range("1960", periods=600, freq="MS")
RECESSIONS = pd.Series((np.arange(600) % 75 >= 60).astype(float), INDEX)


def growth(fall=1.0):
    rates = np.random.default_rng(0).standard_normal((600, 3)) + 0.3
    rates -= fall * RECESSIONS.to_numpy()[:, None]
    for t in range(1, 600):
        rates[t] += 0.3 * rates[t - 1, ::-1]
    return rates


def frame(rates):
    return pd.DataFrame(np.exp(rates.cumsum(axis=0) / 100), INDEX, ["jobs", "output", "sales"])


def estimates(detector, data):
    parameters = detector.detect(data, RECESSIONS).attrs["parameters"]
    return {name: np.array(value) for name, value in parameters.items()}


def test_the_fit_and_the_statistic_follow_from_statsmodels_var():
    rates, phases = growth(), np.column_stack([1 - RECESSIONS, RECESSIONS])
    var = VAR(rates[1:], exog=phases[1:]).fit(2, trend="n")
    healy = Healy(outlier_limit=False, limit=1e6)
    ours = estimates(healy, frame(rates))
    np.testing.assert_allclose(ours["autoregression"], var.params[2:])
    np.testing.assert_allclose(ours["covariance"], var.sigma_u_mle)

    gap, innovations = var.params[0] - var.params[1], var.resid + phases[3:] @ var.params[:2]
    weights = np.linalg.solve(var.sigma_u_mle, gap)
    distance = np.sqrt(gap @ weights)
    walk = np.cumsum(-(innovations - var.params[0]) @ weights / distance - distance / 2)
    statistic = healy.detect(frame(rates), RECESSIONS).statistic.dropna()
    np.testing.assert_allclose(statistic, walk - np.minimum.accumulate(walk.clip(max=0)), atol=1e-8)


def test_each_limit_meets_its_own_target():
    targets = {"arl": 100, "trough": {"arl": 12}}
    exact = estimates(Healy(**targets), frame(growth()))
    d = exact["distance"].item()
    arls = [CusumChart(d).run_length(limit * d).mean() for limit in exact["limits"]]
    assert arls == pytest.approx([100, 12])
    siegmund = estimates(Healy(calibration="siegmund", **targets), frame(growth()))
    assert [siegmund_arl(limit, d) for limit in siegmund["limits"]] == pytest.approx([100, 12])
    bootstrap = estimates(Healy(calibration="bootstrap", **targets), frame(growth()))
    assert bootstrap["limits"] == pytest.approx(exact["limits"], abs=0.3)


def test_a_collapse_leaves_the_estimates_alone():
    rates = growth()
    calm = estimates(Healy(), frame(rates))["covariance"]
    rates[448:452] = np.array([-15, -40, 30, 25])[:, None]
    assert estimates(Healy(), frame(rates))["covariance"] == pytest.approx(calm, abs=0.03)
    assert estimates(Healy(outlier_limit=False), frame(rates))["covariance"].min() > 3


def test_phases_far_apart_are_told_without_error():
    path = Healy(outlier_limit=False).detect(frame(growth(fall=6)), RECESSIONS)
    assert ((path.phase == "recession") == RECESSIONS).all()


def test_the_path_ends_at_the_last_common_period_and_steps_on_exactly():
    data = frame(growth())
    data.iloc[:50, 0] = data.iloc[300, 1] = data.iloc[-2:, 2] = np.nan
    healy, panel = Healy(), Panel.from_pandas(data)
    parameters = healy.fit(panel, RECESSIONS.to_numpy())
    _, whole = healy.run(panel, parameters)
    assert len(whole.months) == 598
    for length in range(290, 320):
        _, part = healy.run(panel.with_values(panel.values[:length]), parameters)
        assert part.rows_shared_with(healy.observe(panel, parameters)) == len(part.months)
        np.testing.assert_array_equal(healy.run(panel, parameters, part)[1].states, whole.states)


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        (lambda data: data[:2], NotReadyError, "needs 32 complete periods"),
        (lambda data: data[:60], NotReadyError, "0 in recession"),
        (lambda data: data.assign(sales=np.nan), NotReadyError, "has 0"),
        (lambda data: data.assign(sales=5.0), DataError, "sales is constant"),
        (lambda data: data.assign(sales=2 * data.jobs), DataError, "lockstep"),
        (lambda data: data - 1, DataError, "logarithms"),
    ],
)
def test_unusable_inputs_are_refused_by_name(change, error, cause):
    with pytest.raises(error, match=cause):
        Healy().detect(change(frame(growth())), RECESSIONS)


def test_siegmunds_formula_takes_no_median():
    with pytest.raises(ConfigError, match="arl only"):
        Healy(calibration="siegmund", trough={"median_run_length": 10})


def test_errors_that_begin_at_a_turn_are_delays_and_the_rest_are_false():
    reference = np.array([0, 0, 0, 1, 1, 1, 1, 1, 0, 0, 0, 0], dtype=bool)
    recession = np.array([1, 0, 0, 0, 0, 1, 0, 1, 1, 0, 1, 0], dtype=bool)
    assert delays_and_false_signals(recession, reference) == (3, 3)


def test_the_grid_counts_the_errors_of_a_monitor_with_those_limits():
    data = frame(growth())
    grid = healy_grid(Healy(), Panel.from_pandas(data), RECESSIONS.to_numpy(), [0.5, 2], [0.7, 3])
    assert len(grid) == 4
    for cell in grid:
        healy = Healy(limit=cell.peak_limit, trough={"limit": cell.trough_limit})
        recession = healy.detect(data, RECESSIONS).phase == "recession"
        assert cell.total == (recession != RECESSIONS).sum()


def test_the_var_removes_the_autocorrelation_that_a_plain_chart_meets():
    data, labels = frame(growth()), RECESSIONS.to_numpy()
    plain = check_inputs(Cusum(), Panel.from_pandas(data.output), labels)[-1]
    projected = check_inputs(Healy(), Panel.from_pandas(data), labels)[-1]
    assert plain.check.p_value < 0.01 < projected.check.p_value
