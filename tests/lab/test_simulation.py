import numpy as np
import pytest

from turnpoint.calibration.target import FalseAlarmTarget
from turnpoint.errors import ConfigError
from turnpoint.kernels.simulation import NEVER
from turnpoint.kernels.surveillance import statistic_path
from turnpoint.lab import measures
from turnpoint.lab.comparison import compare
from turnpoint.lab.designs import DETECTORS, calibrate_by_simulation, design_for
from turnpoint.lab.scenario import Scenario
from turnpoint.lab.tables_likelihood import TABLES

RUNS = 20_000


def performance(detector, scenario=None, runs=RUNS, **target):
    return compare([detector], scenario, FalseAlarmTarget(**target), runs=runs).performances[0]


def assert_near(estimate, expected, errors=4):
    assert abs(estimate.value - expected) < errors * estimate.standard_error


@pytest.mark.parametrize(
    "name", ["likelihood-linear", "phm-start", "srlin-wrong-slopes", "msr-reference"]
)
@pytest.mark.slow
def test_the_papers_tables_are_reproduced(name):
    (table,) = (table for table in TABLES if table.name == name)
    judged = [figure for figure in table.figures() if figure.agrees is not None]
    assert len(judged) >= 3
    assert [figure for figure in judged if not figure.agrees] == []


@pytest.mark.slow
def test_a_rounded_peak_brings_more_false_alarms_as_the_paper_found():
    linear, rounded = ({f.label: f.ours for f in table.figures()} for table in TABLES[:2])
    for label in ("MSR P(false alarm)", "PHM P(false alarm)"):
        assert rounded[label] > linear[label] + 0.1


@pytest.mark.parametrize(
    ("detector", "limit", "arl0", "arl1"),
    [("cusum", 2.5, 68.186, 5.423), ("shiryaev_roberts", 39.08, 70.526, 6.049)],
)
def test_on_a_random_walk_the_charts_have_their_exact_run_lengths(detector, limit, arl0, arl1):
    ours = performance(detector, Scenario(slope=0.5, sigma=0, walk=1, turn=1), limit=limit)
    assert_near(ours.get("arl0"), arl0)
    assert_near(ours.get("ced"), arl1 - 1)


def test_on_a_random_walk_srlin_is_the_shiryaev_roberts_chart():
    scenario = Scenario(slope=0.5, sigma=0, walk=1)
    assert performance("srlin", scenario, arl=70).limit == pytest.approx(38.78551, rel=0.03)


def test_the_ewma_on_a_random_walk_has_the_exact_run_length_of_the_chart_with_a_reset():
    ours = performance("ewma", Scenario(slope=0.5, sigma=0, walk=1), limit=2.209)
    assert_near(ours.get("arl0"), 141)


@pytest.mark.parametrize("detector", DETECTORS)
def test_every_detector_gets_the_same_median_run_length(detector):
    # The limit carries a sampling error as large as that of the measure.
    assert_near(performance(detector).get("median_run_length"), 17, errors=5)


def test_each_kind_of_target_is_met_on_fresh_runs():
    assert_near(performance("srlin", arl=40).get("arl0"), 40, errors=5)
    assert_near(performance("srlin", median_run_length=3.5).get("median_run_length"), 3.5, errors=5)
    ours = performance("msr", false_alarm_probability=0.1, horizon=9)
    assert_near(ours.get("pfa"), 0.1, errors=5)


@pytest.mark.parametrize("detector", ["srlin", "lrlin", "msr"])
def test_the_compiled_runs_agree_with_whole_paths_on_numpys_draws(detector):
    scenario = Scenario(slope=0.4, fall=0.9, sigma=1, walk=0.3, turn=12, rounding=3)
    ours = performance(detector, scenario)
    design = design_for(detector, scenario).calibrated(FalseAlarmTarget(limit=ours.limit), None)
    walk, noise = np.random.default_rng(0).standard_normal((2, 4000, 30))
    series = scenario.expected_levels(30) + 0.3 * walk.cumsum(axis=1) + noise
    alarms = np.array(
        [1 + np.argmax(statistic_path(design.watch, x) > design.threshold) for x in series]
    )
    assert_near(measures.share(alarms < 12), ours.get("pfa").value)
    assert_near(measures.mean(alarms[alarms >= 12] - 12), ours.get("ced").value)


def test_a_seed_gives_one_result_on_any_number_of_threads():
    one, three, other = (
        compare(["msr", "phm"], runs=12_000, seed=seed, threads=threads).rows()
        for seed, threads in ((7, 1), (7, 3), (8, 1))
    )
    assert one == three
    assert one != other


def test_the_standard_errors_match_the_scatter_between_seeds():
    target = FalseAlarmTarget(limit=7.7)
    results = [
        compare(["srlin"], None, target, runs=2000, seed=s).performances[0] for s in range(60)
    ]
    for name in ("arl0", "median_run_length", "pfa", "ced", "cmd", "ed"):
        values, errors = np.array([one.get(name) for one in results]).T
        assert values.std(ddof=1) == pytest.approx(errors.mean(), rel=0.3), name


def test_the_median_is_interpolated_as_in_the_paper():
    assert measures.median(np.repeat([1, 2, 3], [30, 50, 20])).value == pytest.approx(1.4)


def test_a_run_that_never_alarms_leaves_a_median_but_no_mean():
    times = np.repeat([1, 2, NEVER], [30, 50, 20])
    assert measures.mean(times) is None
    assert measures.mean(times - 10) is None
    assert measures.median(times).value == pytest.approx(1.4)


def test_ed_weights_each_turn_by_its_prior_and_not_by_the_runs_that_reach_it():
    turns, delays = np.repeat([[1, 2, 3], [4, 2, 1]], [100, 500, 40], axis=1)
    assert measures.expected_delay(turns, delays, 0.5).value == pytest.approx(2 + 0.5 + 0.25)


def test_told_too_flat_a_slope_srlin_often_never_alarms():
    ours = performance("srlin", Scenario(assumed_slope=0.0051), runs=2000)
    assert ours.get("arl0") is None
    assert ours.get("ced").value > performance("srlin").get("ced").value


def test_a_given_curve_is_the_same_as_the_shape_it_spells_out():
    shaped = Scenario(fall=0.01, rounding=3)
    levels = shaped.expected_levels(15)
    given = Scenario(curve=(levels + 11).tolist(), fall=0.01)
    assert (given.tau, levels.argmax() + 1) == (10, 9)
    assert given.expected_levels(30) == pytest.approx(shaped.expected_levels(30))
    assert performance("msr", given).get("ed") == pytest.approx(
        performance("msr", shaped).get("ed")
    )


def test_a_steeper_fall_shortens_msrs_delay_as_anderssons_theorem_says():
    gentle, steep = (performance("msr", Scenario(fall=fall)) for fall in (0.005, 0.01))
    assert gentle.limit == steep.limit
    assert steep.get("ced").value < gentle.get("ced").value - 0.3


def test_phm_is_told_the_true_variance_of_its_smoothed_input():
    scenario = Scenario(sigma=1, walk=0.5, smoothing=0.3)
    walk, noise = np.random.default_rng(0).standard_normal((2, 400_000))
    x = 0.5 * walk.cumsum() + noise
    smoothed = np.convolve(x[4:] - x[:-4], 0.3 * 0.7 ** np.arange(60), "valid")
    assert design_for("phm", scenario).watch.expansion_sd == pytest.approx(smoothed.std(), rel=0.01)


def test_calibration_by_simulation_reports_what_its_limit_delivers():
    ours = calibrate_by_simulation("srlin", FalseAlarmTarget(arl=70), shift=1, runs=RUNS)
    assert abs(ours.arl0 - 70) < 5 * ours.arl0_standard_error
    assert 1 < ours.arl1 < 2


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: compare(["healy"]), "cannot be simulated"),
        (lambda: compare([]), "at least one"),
        (lambda: compare(["msr"], runs=5), "runs"),
        (lambda: compare(["msr"], seed=-1), "seed"),
        (lambda: compare(["msr", "phm"], None, FalseAlarmTarget(limit=0.6)), "own scale"),
        (lambda: performance("phm", limit=3), "probability"),
        (lambda: performance("cusum", limit=500), "too rare"),
        (lambda: performance("msr", arl=1.1), "no limit gives"),
        (lambda: performance("msr", median_run_length=1.2), "no limit gives"),
        (lambda: performance("cusum", false_alarm_probability=0.6, horizon=1), "no limit gives"),
        (lambda: Scenario(sigma=0), "some noise"),
        (lambda: Scenario(slope=1e300), "same units"),
        (lambda: Scenario(curve=[100, 110, 100]), "same units"),
        (lambda: Scenario(curve=[1, 2, 3]), "end falling"),
        (lambda: Scenario(curve=[1, 2, 1], turn=3), "leave out turn"),
    ],
)
def test_an_impossible_design_is_refused_with_its_cause(call, words):
    with pytest.raises(ConfigError, match=words):
        call()
