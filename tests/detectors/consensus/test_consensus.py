from dataclasses import replace
from datetime import date
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from turnpoint.core.panel import Panel
from turnpoint.core.periods import month_number
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.detectors.consensus.consensus import Consensus, _earlier_vintages
from turnpoint.errors import ConfigError, DataError, NotReadyError
from turnpoint.files.reader import read_paths
from turnpoint.replay.calls import find_calls
from turnpoint.replay.engine import replay
from turnpoint.replay.inputs import Input
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.snapshots import Snapshots
from turnpoint.scoring.committees import COMMITTEES
from turnpoint.scoring.scorecard import judge_calls

FIVE = ("PAYEMS", "INDPRO", "CMRMTSPLx", "W875RX1", "UNRATE")


def growth(months=120, series=2, seed=0):
    return np.random.default_rng(seed).normal(0.3, 0.2, (months, series))


def levels(rates):
    index = pd.period_range("2000-01", periods=len(rates), freq="M")
    return pd.DataFrame(100 * np.exp(rates.cumsum(axis=0) / 100), index).add_prefix("s")


def alarms(frame):
    path = Consensus().detect(frame).reset_index(drop=True)
    return list(path.alarm.dropna().items())


def run(panel, detector=None):
    detector = detector or Consensus()
    return detector.run(panel, detector.fit(panel, np.full(len(panel), np.nan)))[0]


def scores(rates):
    """Growth above the midpoint, in scales, for each month after the warm-up."""
    rates = rates[~np.isnan(rates)]
    first = pd.Series(rates[:24])
    trend = first.mean()
    scale = 1.25 * (first - first.expanding().mean().shift()).abs().mean()
    for rate in rates[24:]:
        yield (rate - np.mean([trend, -scale / 2])) / scale
        surprise = np.clip(rate - trend, -3 * scale, 3 * scale)
        trend, scale = trend + surprise / 24, (23 * scale + 1.25 * abs(surprise)) / 24


def test_the_probabilities_equal_those_from_enumerating_every_path_of_phases():
    rates = growth(35, 3, seed=1)
    rates[28:32] -= 0.5
    rates[30, 0] = -4
    frame = levels(rates)
    frame.iloc[-1, 1:] = np.nan
    rates = 100 * np.log(frame).diff().to_numpy()
    votes = pd.concat([pd.Series(scores(column)) for column in rates.T], axis=1)
    densities = []
    for row in np.arcsinh(2 * votes.to_numpy()) / 2:
        row = row[~np.isnan(row)]
        covariance = (np.eye(len(row)) + 1) / 2
        means = np.ones(len(row)), -np.ones(len(row))
        densities.append([multivariate_normal(mean, covariance).pdf(row) for mean in means])
    months = len(densities)
    paths = np.array(list(product((0, 1), repeat=months)))
    moves = np.array([[59 / 60, 1 / 60], [1 / 11, 10 / 11]])
    prior = np.array([60, 11])[paths[:, 0]] * moves[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    weights = prior[:, None] * np.array(densities)[np.arange(months), paths].cumprod(axis=1)

    path, _ = Consensus().run(Panel.from_pandas(frame), {"direction": np.ones(3)})

    assert np.isnan(path.probability[:-months]).all()
    filtered = (weights * paths).sum(axis=0) / weights.sum(axis=0)
    np.testing.assert_allclose(path.probability[-months:], filtered, rtol=1e-9)
    smoothed = weights[:, -1] @ paths / weights[:, -1].sum()
    np.testing.assert_allclose(path.smoothed[-months:], smoothed, rtol=1e-9)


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
    inverted = frame.assign(s0=1 / frame.s0)
    for detector in (Consensus(), Consensus(countercyclical=["s0"])):
        path = detector.detect(inverted)
        assert path.attrs["parameters"] == {"direction": [-1, 1]}
        np.testing.assert_allclose(path.probability, Consensus().detect(frame).probability)


def test_naming_the_countercyclical_inputs_turns_inference_off():
    path = Consensus(countercyclical=["s0", "s1"]).detect(levels(growth()))
    assert path.attrs["parameters"] == {"direction": [-1, -1]}


def test_an_absent_or_young_input_has_no_vote():
    frame = levels(growth())
    wider = frame.assign(absent=np.nan, young=frame.s0.iloc[-40:])
    path = Consensus().detect(wider)
    assert path.attrs["parameters"] == {"direction": [1, 1, 0, 0]}
    np.testing.assert_array_equal(path.probability, Consensus().detect(frame).probability)


def test_stepping_on_after_a_revision_gives_the_same_bits():
    frame, detector, parameters = levels(growth()), Consensus(), {"direction": np.ones(2)}
    old = frame.iloc[:-5].copy()
    old.iloc[-3:, 0] *= 1.01
    _, saved = detector.run(Panel.from_pandas(old), parameters)
    _, stepped = detector.run(Panel.from_pandas(frame), parameters, saved)
    _, fresh = detector.run(Panel.from_pandas(frame), parameters)
    np.testing.assert_array_equal(stepped.states, fresh.states)


def ending_with(*last_rates):
    return Panel.from_pandas(levels(np.vstack([growth(), np.outer(last_rates, [1, 1])])))


def after(panel, *past):
    """`panel`, with each of `past` published ten days before the next."""
    states = [panel, *past]
    return replace(panel, earlier=lambda days: dict(enumerate(states)).get((days + 9) // 10))


def test_a_revision_into_the_undecided_range_does_not_take_a_peak_back():
    called, revised = ending_with(-0.5, -0.5), ending_with(-0.1, -0.1)
    assert run(called).recession[-1]
    assert not run(revised).recession[-1]
    held = run(after(revised, ending_with(-0.1, -0.11), called))
    assert 0.05 < held.probability[-1] < 0.9
    assert held.recession[-1]
    assert held.threshold[-1] == 0.05


def test_a_decision_for_expansion_does_take_a_peak_back():
    called, revised = ending_with(-0.5, -0.5), ending_with(0.3, 0.3)
    assert not run(after(revised, called)).recession[-1]
    assert not run(after(ending_with(-0.1, -0.1), revised, called)).recession[-1]


def test_a_faulty_earlier_vintage_is_passed_over():
    called = ending_with(-0.5, -0.5)
    faulty = called.with_values(-called.values)
    assert run(after(ending_with(-0.1, -0.1), faulty, called)).recession[-1]


def test_the_search_finds_every_earlier_vintage_however_briefly_it_stood():
    panel = ending_with(0.0)
    ages = np.array([1, 2, 3, 15, 16, 17, 32, 33, 90, 91])

    def earlier(days):
        return panel.with_values(panel.values + (ages <= days).sum()) if days < 92 else None

    found = _earlier_vintages(replace(panel, earlier=earlier))
    assert [round(v.values[0, 0] - panel.values[0, 0]) for v in found] == list(range(1, 11))


@pytest.mark.parametrize(
    ("spoil", "error", "words"),
    [
        (lambda frame: frame.iloc[:60], NotReadyError, "need 60 monthly growth rates; found s0 59"),
        (lambda frame: frame.assign(s1=5.0), DataError, "s1 is constant"),
        (lambda frame: frame.assign(s1=1.01 ** np.arange(120)), DataError, "constant rate"),
        (lambda frame: frame.assign(s1=-frame.s1), DataError, "logarithms"),
        (lambda frame: frame.iloc[::3], DataError, "s0 is not monthly"),
        (lambda frame: frame.assign(gdp=frame.s0.iloc[::3]), DataError, "gdp is not monthly"),
        (lambda frame: frame[["s0"]], ConfigError, "at least 2"),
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
    decisions = replay(Snapshots(Monitor.from_table("consensus", table), tuple(inputs)), start)
    assert {decision.state for decision in decisions} <= {"ready", "not_ready"}
    readings = [decision.reading for decision in decisions if decision.reading]
    return judge_calls(find_calls(readings), readings, COMMITTEES["nber"], lead_months=3)


def test_on_true_vintages_it_calls_every_turn_sooner_on_average_than_the_published_records(us):
    verdicts = judged(list(us.values()))
    assert [verdict.outcome for verdict in verdicts] == ["true"] * 12
    delays = np.array([verdict.delay_days for verdict in verdicts]).reshape(6, 2)
    assert delays[:5, 0].mean() < 134
    assert delays[:5, 1].mean() < 198
    assert all(v.call.called_on < v.reference.announced for v in verdicts)


def test_two_series_with_ten_years_of_history_call_the_last_three_recessions(us):
    def shortened(series):
        kept = series.triangle.months >= month_number(1991, 1)
        values = np.where(kept, series.triangle.values, np.nan)
        return replace(series, triangle=replace(series.triangle, values=values))

    verdicts = judged([shortened(us["PAYEMS"]), shortened(us["INDPRO"])], date(2001, 1, 1))
    assert [verdict.outcome for verdict in verdicts] == ["true"] * 6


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
