import numpy as np
import pandas as pd
import pytest

from turnpoint.core.panel import Panel
from turnpoint.detectors.charts.cusum import Cusum
from turnpoint.detectors.charts.ewma import Ewma
from turnpoint.detectors.charts.shiryaev_roberts import ShiryaevRoberts
from turnpoint.errors import ConfigError, DataError, NotReadyError

CHARTS = [Cusum, ShiryaevRoberts, Ewma]
VARIANTS = [
    Cusum(),
    Cusum(restart="never", recovery="boom"),
    Cusum(calibration="bootstrap", trough={"arl": 20}),
    ShiryaevRoberts(restart="signal"),
    ShiryaevRoberts(shifts=[0.5, 2], weights=[2, 1]),
    Ewma(median_run_length=30),
]


def levels(growth, freq="MS"):
    index = pd.date_range("1950", periods=len(growth), freq=freq)
    return pd.Series(100 * np.exp(np.cumsum(growth) / 100), index, name="output")


def noise(size, seed=0):
    return np.random.default_rng(seed).standard_normal(size)


def with_a_recession(freq="MS"):
    growth = 0.3 + 0.5 * np.tile([1.0, -1.0], 100)
    growth[119] = 0.8
    growth[120:132] -= 1.5
    return levels(growth, freq)


def residuals_by_hand(series, burn_in=24):
    growth = np.log(series).diff()
    past = growth.shift().expanding(burn_in)
    return ((growth - past.mean()) / past.std()).dropna()


def test_the_statistics_equal_their_definitions():
    series = levels(noise(80))
    x = -residuals_by_hand(series).to_numpy()
    plain = {"limit": 1e6, "outlier_limit": False}

    def log_ratios(shift):
        """For each n, those of a change at each k up to n."""
        return [np.cumsum(shift * x[n::-1] - shift**2 / 2) for n in range(len(x))]

    def roberts(shift):
        return np.array([np.exp(ratios).sum() for ratios in log_ratios(shift)])

    average = pd.Series([0, *x]).ewm(alpha=0.2, adjust=False).mean()[1:]
    for detector, expected in [
        (Cusum(shift=0.7, **plain), [max(0, *ratios) for ratios in log_ratios(0.7)]),
        (ShiryaevRoberts(shift=0.7, **plain), roberts(0.7)),
        (
            ShiryaevRoberts(shifts=[0.5, 2], weights=[3, 1], **plain),
            0.75 * roberts(0.5) + 0.25 * roberts(2),
        ),
        (Ewma(smoothing=0.2, **plain), average / np.sqrt(0.2 / 1.8)),
    ]:
        np.testing.assert_allclose(detector.detect(series).statistic.dropna(), expected, atol=1e-9)


@pytest.mark.parametrize("chart", CHARTS)
@pytest.mark.parametrize("freq", ["MS", "QS"])
def test_a_recession_is_found_and_dated_though_no_boom_follows(chart, freq):
    series = with_a_recession(freq)
    alarms = chart().detect(series).dropna(subset="alarm")
    assert list(alarms.alarm) == ["peak", "trough"]
    assert list(alarms.turn) == [series.index[119], series.index[131]]
    assert (alarms.statistic >= alarms.threshold).all()


def test_the_papers_trough_chart_waits_for_a_boom():
    assert Cusum(recovery="boom").detect(with_a_recession()).phase.iloc[-1] == "recession"


@pytest.mark.parametrize("chart", CHARTS)
def test_expansions_of_pure_noise_last_as_long_as_the_target(chart):
    months = np.arange(200_000)
    panel, detector = Panel(months, noise(len(months))[:, None], ("x",)), chart(transform="none")
    path, _ = detector.run(panel, detector.fit(panel, months * np.nan))
    peaks = (np.diff(path.recession.astype(int)) == 1).sum()
    assert (~path.recession).sum() / peaks == pytest.approx(70, rel=0.06)


@pytest.mark.parametrize("chart", CHARTS)
def test_a_collapse_does_not_blind_the_chart_to_the_next_recession(chart):
    growth = 100 * np.log(with_a_recession()).diff().fillna(0).to_numpy()
    growth[60:64] = -15, -40, 30, 25
    assert chart().detect(levels(growth)).phase.iloc[125] == "recession"
    assert chart(outlier_limit=False).detect(levels(growth)).phase.iloc[125] == "expansion"


@pytest.mark.parametrize("detector", VARIANTS, ids=lambda detector: type(detector).__name__)
def test_stepping_on_gives_the_rows_of_one_run(detector):
    series = levels(noise(150, 1) + np.sin(np.arange(150) / 5))
    series.iloc[[40, 90, 91]] = np.nan
    panel = Panel.from_pandas(series)
    parameters = detector.fit(panel, np.full(150, np.nan))
    path, whole = detector.run(panel, parameters)
    assert np.diff(path.recession).sum() >= 4
    trace = None
    for length in range(30, 151):
        _, trace = detector.run(panel.with_values(panel.values[:length]), parameters, trace)
        np.testing.assert_array_equal(trace.states, whole.states[:length])


def test_a_gap_carries_no_evidence_until_the_next_value():
    series = with_a_recession()
    series.iloc[121] = np.nan
    statistic = Cusum(limit=50).detect(series).statistic
    assert 0 < statistic.iloc[120] == statistic.iloc[121] < statistic.iloc[122]


def test_the_two_sided_design_has_the_papers_limit():
    parameters = Ewma(two_sided=True).detect(with_a_recession()).attrs["parameters"]
    assert parameters["smoothing"] == pytest.approx([0.2], abs=0.005)
    assert parameters["limits"] == pytest.approx([2.209] * 2, abs=0.01)


def test_the_bootstrap_raises_the_limit_on_the_side_of_the_long_tail():
    skewed = levels(-np.random.default_rng(0).exponential(size=600))
    peak, trough = Cusum(calibration="bootstrap").detect(skewed).attrs["parameters"]["limits"]
    assert trough < 2.52 < peak


def test_a_balance_that_crosses_zero_is_charted_in_differences():
    balance = 100 * np.log(with_a_recession() / 120)
    with pytest.raises(DataError, match=r'output is a survey.*set transform = "difference"'):
        Cusum().detect(balance)
    pd.testing.assert_frame_equal(
        Cusum(transform="difference").detect(balance), Cusum().detect(with_a_recession())
    )


@pytest.mark.parametrize("chart", CHARTS)
def test_short_and_constant_series_are_refused_by_name(chart):
    with pytest.raises(NotReadyError, match="output has 9 usable periods"):
        chart().detect(levels(noise(10)))
    for growth in (0.0, 0.3):
        with pytest.raises(DataError, match="output is constant"):
            chart().detect(levels(np.full(100, growth)))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"arl": 70, "limit": 3}, "give only one"),
        ({"trough": {"arl": 0}}, "^trough.arl: "),
        ({"outlier_limit": True}, "^outlier_limit: "),
        ({"block": 6}, "only with calibration"),
        ({"shift": 2, "shifts": [1, 2]}, "give only one"),
        ({"shifts": [1, 2], "weights": [1]}, "one number for each"),
    ],
)
def test_a_wrong_setting_is_named(settings, cause):
    with pytest.raises(ConfigError, match=cause):
        ShiryaevRoberts(**settings)
