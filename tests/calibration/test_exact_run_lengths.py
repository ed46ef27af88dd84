import csv
import math
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from turnpoint.calibration.approximations import siegmund_arl, siegmund_limit
from turnpoint.calibration.bootstrap import Sample
from turnpoint.calibration.charts import CusumChart, EwmaChart, ShiryaevRobertsChart, WeightedChart
from turnpoint.calibration.limits import limit_for, median, optimal_ewma
from turnpoint.calibration.target import FalseAlarmTarget
from turnpoint.errors import ConfigError

CHARTS = [CusumChart(0.7), ShiryaevRobertsChart(1.5), EwmaChart(0.1), EwmaChart(0.3, True)]
charts = st.one_of(
    st.builds(CusumChart, st.floats(0.25, 2)),
    st.builds(ShiryaevRobertsChart, st.floats(0.25, 4)),
    st.builds(EwmaChart, st.floats(0.02, 1), st.booleans()),
)


def test_arls_match_the_sixty_values_of_spc(data):
    with (data / "reference/arl-spc.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 60
    for row in rows:
        if row["smoothing"]:
            chart = EwmaChart(float(row["smoothing"]), two_sided=True)
        else:
            kind = CusumChart if row["chart"] == "cusum" else ShiryaevRobertsChart
            chart = kind(float(row["design_shift"]))
        arl = chart.run_length(float(row["limit"]), float(row["true_shift"])).mean()
        assert arl == pytest.approx(float(row["arl"]), rel=1e-6), row


def test_survival_matches_spc():
    # xcusum.sf(0.5, 2.5, 0, 12) and xewma.sf(0.2, 2.209, 0, 12, sided = "two")
    cusum, ewma = CusumChart().run_length(2.5), EwmaChart(0.2, True).run_length(2.209)
    assert 1 - cusum.probability_within(12) == pytest.approx(0.8582315552)
    assert 1 - ewma.probability_within(12) == pytest.approx(0.8688147724)


def test_an_ewma_with_no_memory_has_geometric_run_lengths():
    p, run_length = NormalDist().cdf(-2), EwmaChart(1.0).run_length(2.0)
    assert run_length.mean() == pytest.approx(1 / p)
    assert run_length.probabilities(50) == pytest.approx(p * (1 - p) ** np.arange(50))
    assert median(run_length) == pytest.approx(math.log(0.5) / math.log1p(-p), abs=0.01)


@pytest.mark.parametrize("chart", CHARTS, ids=str)
@pytest.mark.parametrize("mean", [0.0, 0.8])
def test_quadrature_agrees_with_running_the_chart(chart, mean):
    limit = limit_for(chart, FalseAlarmTarget(arl=30))
    exact, run = chart.run_length(limit, mean), Sample.gaussian(30).run_length(chart, limit, mean)
    assert run.mean() == pytest.approx(exact.mean(), abs=4 * run.standard_error())
    assert run.probability_within(5) == pytest.approx(exact.probability_within(5), abs=0.02)


@given(charts, st.floats(20, 1e5))
def test_a_limit_gives_its_arl(chart, arl):
    limit = limit_for(chart, FalseAlarmTarget(arl=arl))
    assert chart.run_length(limit).mean() == pytest.approx(arl, rel=1e-7)


@given(charts, st.floats(15, 1000))
def test_a_limit_gives_its_median(chart, periods):
    limit = limit_for(chart, FalseAlarmTarget(median_run_length=periods))
    assert median(chart.run_length(limit)) == pytest.approx(periods, rel=1e-6)


@given(charts, st.floats(0.001, 0.3), st.integers(6, 120))
def test_a_limit_gives_its_false_alarm_probability(chart, probability, horizon):
    target = FalseAlarmTarget(false_alarm_probability=probability, horizon=horizon)
    probabilities = chart.run_length(limit_for(chart, target)).probabilities(horizon)
    assert probabilities.sum() == pytest.approx(probability, rel=1e-5)


def test_a_weighted_chart_of_equal_shifts_has_the_limit_of_the_plain_one():
    chart = WeightedChart((1.0, 1.0), (3.0, 1.0))
    assert limit_for(chart, FalseAlarmTarget(arl=70)) == pytest.approx(38.78551, rel=0.03)


@pytest.mark.parametrize("two_sided", [False, True])
def test_no_smoothing_on_a_grid_beats_the_optimal_one(two_sided):
    target = FalseAlarmTarget(arl=100)

    def delay(chart):
        return chart.run_length(limit_for(chart, target), 1.5).mean()

    rivals = [delay(EwmaChart(smoothing, two_sided)) for smoothing in np.linspace(0.02, 1, 50)]
    assert delay(optimal_ewma(1.5, target, two_sided)) <= min(rivals) + 1e-5


@given(st.floats(0.05, 10), st.floats(1.01, 1e8))
def test_siegmunds_limit_inverts_his_arl(shift, arl):
    assert siegmund_arl(siegmund_limit(arl, shift), shift) == pytest.approx(arl)


def test_siegmunds_arl_is_continuous_where_the_drift_vanishes():
    assert siegmund_arl(2, 1, mean=0.5) == pytest.approx(siegmund_arl(2, 1, 0.50001), rel=1e-4)


@pytest.mark.parametrize(("arl", "cause"), [(3, "no limit gives"), (1e12, "too strict")])
def test_a_target_out_of_reach_is_refused(arl, cause):
    with pytest.raises(ConfigError, match=cause):
        limit_for(CusumChart(), FalseAlarmTarget(arl=arl))
