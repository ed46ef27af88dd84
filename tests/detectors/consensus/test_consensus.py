from dataclasses import replace
from datetime import date
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit
from scipy.stats import multivariate_normal

from support.cycles import growth, levels
from turnpoint.core.panel import Panel
from turnpoint.core.periods import month_number
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.detectors.consensus.ballots import BEND
from turnpoint.detectors.consensus.consensus import Consensus
from turnpoint.detectors.consensus.fitted_inputs import KINDS, FittedInputs, Use
from turnpoint.detectors.consensus.model import MODELS
from turnpoint.detectors.consensus.tally import CORRELATION
from turnpoint.errors import ConfigError, DataError, NotReadyError
from turnpoint.files.reader import read_paths
from turnpoint.replay.engine import replay
from turnpoint.replay.inputs import Input
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.snapshots import Snapshots
from turnpoint.scoring.committees import COMMITTEES
from turnpoint.scoring.scorecard import judge_calls

FIVE = ("PAYEMS", "INDPRO", "CMRMTSPLx", "W875RX1", "UNRATE")


def alarms(frame):
    path = Consensus().detect(frame).reset_index(drop=True)
    return list(path.alarm.dropna().items())


CHAIN = MODELS["recession"].chain


def parameters_of(*kinds):
    """Monthly inputs that fall in a recession, each with a whole weight."""
    ones = np.ones(len(kinds))
    uses = np.array([Use.LEADS if kind == "spread" else Use.VOTES for kind in kinds], float)
    numbers = np.array([KINDS.index(kind) for kind in kinds], float)
    return FittedInputs(numbers, 0 * ones, uses, ones, ones, ones).as_parameters()


def scores(rates):
    """Growth above the midpoint, in scales, for each month after the warm-up."""
    rates = rates[~np.isnan(rates)]
    first = pd.Series(rates[:12])
    trend = first.mean()
    scale = 1.25 * (first - first.expanding().mean().shift()).abs().mean()
    for count, rate in enumerate(rates[12:], start=12):
        yield (rate - trend / 2) / scale + 0.14
        surprise = np.clip(rate - trend, -3 * scale, 3 * scale)
        trend, scale = (
            trend + surprise / (count + 1),
            scale + (1.25 * abs(surprise) - scale) / count,
        )


@pytest.mark.parametrize("leading", [[], ["spread"]])
def test_the_probabilities_equal_those_from_enumerating_every_path_of_phases(leading):
    rates = growth(23, 3, seed=1)
    rates[16:20] -= 0.5
    rates[18, 0] = -4
    frame = levels(rates)
    frame.iloc[-1, 1:] = np.nan
    rates = 100 * np.log(frame).diff().to_numpy()
    table = pd.concat([pd.Series(scores(column)) for column in rates.T], axis=1).to_numpy()
    spread = pd.Series(np.linspace(3, -2.5, 23), frame.index)
    gap = (spread - spread.expanding().mean().clip(upper=0.5)).rolling(12).mean()
    support = len(leading) * 1.5 * (0.5 + gap.clip(upper=0)).to_numpy()[-len(table) :]
    p12, p21 = expit(logit(1 / 60) - support), expit(logit(1 / 11) + 0.5 * support.clip(max=0))

    paths = np.array(list(product((0, 1), repeat=len(table))))
    weights = np.array([p21[0], p12[0]])[paths[:, 0]]
    for month in range(1, len(table)):
        moves = np.array([[1 - p12[month], p12[month]], [p21[month], 1 - p21[month]]])
        weights = weights * moves[paths[:, month - 1], paths[:, month]]
    filtered = []
    for month, row in enumerate(table):
        drag = CHAIN.inertia * (filtered[-1] if filtered else 0)
        votes = BEND * np.arcsinh(row[~np.isnan(row)] / BEND) - drag
        covariance = CORRELATION + (1 - CORRELATION) * np.eye(len(votes))
        means = np.outer([0.5, -0.5], np.full(len(votes), CHAIN.separation))
        densities = np.array([multivariate_normal(mean, covariance).pdf(votes) for mean in means])
        weights = weights * densities[paths[:, month]]
        filtered.append(weights @ paths[:, month] / weights.sum())

    panel = Panel.from_pandas(frame.assign(spread=spread) if leading else frame)
    parameters = parameters_of(*["level"] * 3, *leading)
    path, _ = Consensus(leading=leading).run(panel, parameters)

    assert np.isnan(path.probability[: -len(table)]).all()
    for ours, theirs in (
        (path.probability, filtered),
        (path.smoothed, weights @ paths / weights.sum()),
    ):
        expected = expit(CHAIN.intercept + CHAIN.slope * logit(theirs))
        np.testing.assert_allclose(ours[-len(table) :], expected)


@pytest.mark.parametrize("seed", range(5))
def test_two_series_find_and_date_the_first_recession_after_ten_years_without_one(seed):
    # Bounded noise, so that no month of expansion falls and the true turns are beyond doubt.
    rates = np.random.default_rng(seed).uniform(0.1, 0.5, (156, 2))
    rates[120:132] -= 0.7
    found = Consensus().detect(levels(rates)).reset_index(drop=True).dropna(subset="alarm")
    assert list(found.alarm) == ["peak", "trough"]
    assert 120 <= found.index[0] <= 124
    assert 132 <= found.index[1] <= 137
    dated = (found.turn.dt.year - 2000) * 12 + found.turn.dt.month - 1
    assert list(dated) == [119, 131]


def test_a_strike_in_one_series_is_no_recession():
    rates = growth(series=3)
    rates[100:102, 0] += [-5, 5]
    assert alarms(levels(rates)) == []


def test_a_two_month_collapse_is_called_and_does_not_deafen_the_monitor():
    rates = growth(170)
    rates[100:104] += np.array([[-5], [-20], [8], [8]])
    rates[140:152] -= 0.7
    found = alarms(levels(rates))
    assert [kind for _, kind in found] == ["peak", "trough"] * 2
    assert found[0][0] <= 101
    assert 140 <= found[2][0] <= 144


def test_a_countercyclical_input_counts_as_its_inverse_whether_inferred_or_named():
    frame = levels(growth())
    inverted = frame.assign(s0=1e4 / frame.s0)
    for detector in (Consensus(), Consensus(countercyclical=["s0"])):
        path = detector.detect(inverted)
        assert path.attrs["parameters"]["direction"] == [-1, 1]
        np.testing.assert_allclose(path.probability, Consensus().detect(frame).probability)


def test_naming_the_countercyclical_inputs_turns_inference_off():
    path = Consensus(countercyclical=["s0", "s1"]).detect(levels(growth()))
    assert path.attrs["parameters"]["direction"] == [-1, -1]


def test_an_absent_or_young_input_has_no_vote():
    frame = levels(growth())
    wider = frame.assign(absent=np.nan, young=frame.s0.iloc[-10:])
    path = Consensus().detect(wider)
    assert path.attrs["parameters"]["direction"] == [1, 1, 0, 0]
    np.testing.assert_array_equal(path.probability, Consensus().detect(frame).probability)


def with_a_recession():
    rates = growth(180, 1)
    rates[120:135] -= 0.7
    return levels(rates).s0


def quarterly(level):
    return level.groupby(level.index.asfreq("Q").asfreq("M", "start")).mean()


def balance(level):
    return (1500 * np.log(level).diff(4) - 20).dropna()


ALONE = {
    "level": lambda level: level,
    "rate": lambda level: (12 - 30 * (np.log(level / 100) - 0.0025 * np.arange(180))).round(1),
    "survey": balance,
    "growth": lambda level: 100 * level.pct_change(),
}


@pytest.mark.parametrize("frequency", [lambda series: series, quarterly])
@pytest.mark.parametrize("kind", ALONE)
def test_one_series_of_any_kind_and_frequency_is_enough(kind, frequency):
    path = Consensus().detect(frequency(ALONE[kind](with_a_recession())))
    assert Consensus.parameter_words["kind"][int(path.attrs["parameters"]["kind"][0])] == kind
    peak, trough = path.dropna(subset="alarm").index
    assert "2010-01" <= f"{peak:%Y-%m}" <= "2010-10"
    assert "2011-03" <= f"{trough:%Y-%m}" <= "2012-01"


def test_a_balance_that_was_taken_for_a_level_may_fall_below_zero():
    panel = Panel.from_pandas(balance(with_a_recession()) + 25)
    assert Consensus().run(panel, parameters_of("level"))[0].probability[115:130].max() > 0.5


def test_a_stated_kind_is_not_inferred():
    panel = replace(Panel.from_pandas(with_a_recession()), kinds={"s0": "survey"})
    assert Consensus().fit(panel, np.full(180, np.nan))["kind"] == 2


@pytest.mark.parametrize("kind", ["level", "survey"])
def test_a_quarterly_stretch_and_a_gap_are_data(kind):
    series = ALONE[kind](with_a_recession())
    early = quarterly(series)[:"2007-12"]
    patchy = pd.concat([early, series["2008-01":].drop(["2010-01", "2010-02"])])
    assert [kind for _, kind in alarms(patchy)] == ["peak", "trough"]


def test_a_quarter_votes_in_each_of_its_months_and_by_whichever_it_is_dated():
    gdp = quarterly(with_a_recession())
    by_first, by_last = (Consensus().detect(gdp.set_axis(gdp.index + n)) for n in (0, 2))
    assert by_first.index[-1] == by_last.index[-1] == pd.Timestamp("2014-12-01")
    np.testing.assert_allclose(by_first.probability[-100:], by_last.probability[-100:])


def test_a_yearly_series_is_not_taken_for_a_quarterly_one():
    level = with_a_recession()
    path = Consensus().detect(pd.DataFrame({"monthly": level, "yearly": level[::12]}))
    assert (
        Consensus.parameter_words["frequency"][int(path.attrs["parameters"]["frequency"][1])]
        == "yearly"
    )
    assert path.index[-1] == pd.Timestamp("2014-12-01")


def test_ten_surveys_do_not_drown_gdp():
    level = with_a_recession()
    calm = {f"b{n}": balance(levels(growth(180, 1, seed=n + 1)).s0) for n in range(10)}
    path = Consensus().detect(pd.DataFrame(calm | {"gdp": quarterly(level * level)}).sort_index())
    assert path.probability["2010-06":"2011-03"].max() > 0.5


@pytest.mark.parametrize(
    ("spoil", "error", "words"),
    [
        (lambda frame: frame.iloc[:24], NotReadyError, "25 months; the longest has 23"),
        (lambda frame: frame[["s1"]].assign(s1=5.0), DataError, "s1 is constant"),
        (lambda frame: frame[["s1"]].assign(s1=1.01 ** np.arange(120)), DataError, "constant rate"),
    ],
)
def test_unusable_inputs_are_refused_by_name(spoil, error, words):
    with pytest.raises(error, match=words):
        Consensus().detect(spoil(levels(growth())))


def test_a_countercyclical_name_must_be_an_input():
    with pytest.raises(ConfigError, match="countercyclical: UNRATE is not one of the inputs"):
        Consensus(countercyclical=["UNRATE"]).detect(levels(growth()))


@pytest.fixture(scope="module")
def us(data):
    found = {name: {} for name in FIVE}
    for vintage in read_paths([data / "us" / "coincident-vintages.csv.gz"]):
        found[vintage.series_id][vintage.day] = Observed(vintage.months, vintage.values)
    return {name: Input.from_archive(name, Triangle.of(found[name]), None) for name in FIVE}


def judged(inputs, start=date.min):
    table = {"detector": "consensus", "inputs": [series.name for series in inputs]}
    monitor = Monitor.from_table("consensus", table)
    decisions = replay(Snapshots(monitor, tuple(inputs)), start)
    assert {decision.state for decision in decisions} <= {"ready", "not_ready"}
    readings = [decision.reading for decision in decisions if decision.reading]
    return judge_calls(monitor.calls(readings), readings, COMMITTEES["nber"], lead_months=3)


def test_on_true_vintages_it_calls_every_turn_sooner_on_average_than_the_published_records(us):
    verdicts = judged(list(us.values()))
    assert [verdict.outcome for verdict in verdicts] == ["true"] * 12
    delays = np.array([verdict.delay_days for verdict in verdicts]).reshape(6, 2)
    assert delays[:5, 0].mean() < 134
    assert delays[:5, 1].mean() < 198
    assert all(v.call.called_on < v.reference.announced for v in verdicts)


@pytest.fixture(scope="module")
def on_two_short_series(us):
    def shortened(series):
        kept = series.triangle.months >= month_number(1991, 1)
        values = np.where(kept, series.triangle.values, np.nan)
        return replace(series, triangle=replace(series.triangle, values=values))

    verdicts = judged([shortened(us["PAYEMS"]), shortened(us["INDPRO"])], date(2001, 1, 1))
    return [verdict.outcome for verdict in verdicts]


def test_two_series_with_ten_years_of_history_call_the_last_three_recessions(on_two_short_series):
    assert on_two_short_series[:6] == ["true"] * 6


def test_two_series_with_ten_years_of_history_make_no_false_call(on_two_short_series):
    assert on_two_short_series == ["true"] * 6


def test_any_ten_years_of_any_pair_show_that_only_unemployment_is_countercyclical(us):
    columns = {name: series.triangle.on(date.max) for name, series in us.items()}
    frame = pd.DataFrame({name: pd.Series(c.values, c.months) for name, c in columns.items()})
    wrong = []
    for names, first in product(combinations(FIVE, 2), range(0, len(frame) - 120, 12)):
        window = frame[list(names)].iloc[first : first + 120]
        panel = Panel(window.index.to_numpy(), window.to_numpy(), names)
        direction = Consensus().fit(panel, np.full(120, np.nan))["direction"]
        if list(direction) != [-1 if name == "UNRATE" else 1 for name in names]:
            wrong.append((names, 1959 + first // 12))
    assert wrong == []


def test_a_leading_input_that_runs_ahead_or_is_missing_does_not_move_the_period():
    frame = levels(growth(series=3)).assign(absent=np.nan)
    frame.iloc[-2:, :2] = np.nan
    path = Consensus(leading=["s2", "absent"]).detect(frame)
    assert path.index[-1] == pd.Timestamp("2009-10-01")


def test_a_threshold_of_one_half_or_less_calls_sooner():
    months = [
        Consensus(peak_probability=peak).detect(with_a_recession()).alarm.dropna().index[0]
        for peak in (0.3, 0.5, 0.9)
    ]
    assert months[0] <= months[1] < months[2]


def test_the_trough_threshold_must_lie_below_the_peak_threshold():
    with pytest.raises(ConfigError, match=r"trough_probability \(0.08\) must be below"):
        Consensus(peak_probability=0.05)


def test_a_misspelt_target_is_refused_by_name():
    with pytest.raises(ConfigError, match="target: Input should be 'recession' or 'slowdown'"):
        Consensus(target="slump")


def test_growth_that_slows_without_falling_is_a_slowdown_and_no_recession():
    rates = growth(160, 3) + np.where(np.arange(160) // 20 % 2, 0.0, 0.3)[:, None]
    slowdown = Consensus(target="slowdown").detect(levels(rates))
    is_slow = (slowdown.phase != "expansion").to_numpy()
    assert is_slow[[70, 110, 150]].all()
    assert not is_slow[[50, 90, 130]].any()
    assert alarms(levels(rates)) == []


def test_excluded_months_teach_no_trend_or_scale():
    rates = growth(140)
    wild = rates.copy()
    wild[60:72] *= 20
    span = ((month_number(2005, 1), month_number(2005, 12)),)

    def last_reading(rates, excluded):
        panel = replace(Panel.from_pandas(levels(rates)), excluded=excluded)
        return Consensus().run(panel, parameters_of("level", "level"))[0].probability[-1]

    assert last_reading(wild, span) == pytest.approx(last_reading(rates, span))
    assert last_reading(wild, ()) != pytest.approx(last_reading(rates, ()), rel=0.05)


def test_the_share_falling_counts_voters_that_are_worse_than_half_a_year_before():
    rates = growth(120, 5)
    rates[-6:, 0] = -0.2
    rates[-1, 1] = -0.2
    frame = levels(rates).assign(s2=lambda frame: 1e4 / frame.s2)
    frame.iloc[-12:, 4] = np.nan
    detector, panel = Consensus(), Panel.from_pandas(frame)
    parameters = detector.fit(panel, np.full(120, np.nan))
    _, trace = detector.run(panel, parameters)
    assert detector.share_falling(parameters, trace.x, trace.states) == 1 / 4
    assert detector.inputs_compared(trace.x) == 4
