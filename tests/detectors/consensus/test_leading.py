from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from support.cycles import calls_on, decisions_on, growth, levels, snapshots_of, sound_economy
from turnpoint.core.panel import Panel
from turnpoint.detectors.consensus.consensus import Consensus
from turnpoint.replay.contributions import contributions
from turnpoint.replay.engine import decide_each

MONTHS = 150
KINDS = {"spread": "spread", "shares": "shares", "interest": "interest", "permits": "level"}


def markets(months_of_warning):
    """One of each family. In the last months, each does what warns of a recession."""
    warns = np.arange(MONTHS) >= MONTHS - months_of_warning
    noise = np.random.default_rng(3).normal(0, 1, (MONTHS, 4))
    frame = levels(0.5 + noise[:, :2] - 2 * warns[:, None]).set_axis(["shares", "permits"], axis=1)
    return frame.assign(
        interest=5 + np.cumsum(0.1 * noise[:, 2] + 0.2 * warns),
        spread=1.5 + 0.1 * noise[:, 3] - 2.5 * warns,
    )


def last_decision(frame, **keys):
    leading = [name for name in frame if name in KINDS]
    snapshots = snapshots_of(frame, KINDS, dict.fromkeys(KINDS, 0), leading=leading, **keys)
    return decisions_on(snapshots, date(2012, 1, 1))[-1]


@pytest.mark.parametrize("name", KINDS)
def test_each_family_warns_of_the_year_ahead_and_casts_no_vote(name):
    calm, warned = (last_decision(levels(growth(MONTHS)).join(markets(n)[name])) for n in (0, 12))
    # Leading activity has almost no weight of its own in the outlook: it acts through the present.
    assert warned.outlook[12] > (1.15 if name == "permits" else 1.2) * calm.outlook[12]
    assert calm.reading.probability <= warned.reading.probability < 0.2


def test_an_inverted_curve_brings_the_call_forward():
    rates = growth(MONTHS)
    rates[-10:] -= 0.42
    plain = levels(rates)
    led = plain.join(markets(24).spread)
    assert calls_on(led, kinds=KINDS, leading=["spread"])[0] < calls_on(plain)[0]


def test_a_crisis_spread_or_a_curve_that_is_always_inverted_reads_as_an_ordinary_curve():
    plain, ordinary = levels(growth(MONTHS)), markets(0).spread
    expected = last_decision(plain.join(ordinary))
    steep = last_decision(plain.join(ordinary + 10 * (np.arange(MONTHS) >= MONTHS - 12)))
    assert (steep.reading, steep.outlook) == (expected.reading, expected.outlook)
    inverted = last_decision(plain.join(ordinary - 5))
    assert inverted.outlook == pytest.approx(expected.outlook, rel=0.05)
    deeper = last_decision(plain.join(markets(12).spread - 5))
    assert deeper.outlook[12] > 2 * expected.outlook[12]


def test_a_leading_input_that_is_missing_or_has_stopped_says_nothing():
    plain = levels(growth(MONTHS))
    stopped = markets(MONTHS).spread.where(np.arange(MONTHS) < 60)
    assert last_decision(plain.join(stopped)).outlook == pytest.approx(last_decision(plain).outlook)


def test_the_newest_market_figure_counts_before_activity_has_caught_up():
    frame = levels(growth(MONTHS)).iloc[:-2].join(markets(12).spread, how="outer")
    lower = frame.assign(spread=frame.spread.mask(frame.index == frame.index[-1], -2))
    assert last_decision(lower).outlook[12] > last_decision(frame).outlook[12]


@pytest.mark.parametrize("unit", [100, 0.01])
def test_a_spread_in_other_units_is_left_out_with_a_note(unit):
    plain = levels(growth(MONTHS))
    decision = last_decision(plain.join(unit * markets(12).spread))
    assert "spread is left out: a spread must be in percentage points" in decision.warning
    assert decision.reading.probability == last_decision(plain).reading.probability


def test_the_outlook_grows_with_its_horizon_from_the_present_probability():
    for decision in decisions_on(snapshots_of(sound_economy(np.random.default_rng(0))[0])):
        assert decision.reading.probability <= decision.outlook[6] <= decision.outlook[12] <= 1


def test_the_outlook_on_data_that_are_years_old_is_near_the_usual_chance():
    detector, panel = Consensus(), Panel.from_pandas(levels(growth(MONTHS)))
    parameters = detector.fit(panel, np.full(MONTHS, np.nan))
    _, trace = detector.run(panel, parameters)
    fresh, stale = (detector.outlook(parameters, trace.x, trace.states, n)[12] for n in (1, 84))
    assert fresh < stale < 0.35


def test_a_slowdown_has_no_outlook():
    assert last_decision(levels(growth(MONTHS)), target="slowdown").outlook is None


class Plain(Consensus):
    def levels_on_mixtures(self, parameters, versions, choices):
        return None


def ragged_economy():
    rates = growth(MONTHS, 4)
    rates[-14:] -= 0.4
    frame = levels(rates).join(markets(20))
    frame["s2"] *= np.exp(-0.004 * (np.arange(MONTHS) - MONTHS + 14).clip(min=0))  # A deep fall.
    frame["s2"] = frame.s2.where(np.arange(MONTHS) % 3 == 0)
    frame["s3"] = 50 * np.log(frame.s3).diff(6) - 1
    return frame


def test_contributions_by_the_short_cut_equal_those_by_running_each_mixture():
    lags = {"s0": 2, "s3": 0} | dict.fromkeys(KINDS, 0)
    snapshots = snapshots_of(ragged_economy(), KINDS, lags, leading=list(KINDS))
    days = [day for day in snapshots.decision_dates() if date(2011, 9, 1) < day < date(2013, 1, 1)]
    evaluations = [evaluation for _, evaluation in decide_each(snapshots, days)]
    quick, plain = Consensus(leading=list(KINDS)), Plain(leading=list(KINDS))
    for old, new in pairwise(evaluations):
        ours, theirs = (pd.DataFrame(contributions(each, old, new)) for each in (quick, plain))
        pd.testing.assert_frame_equal(ours, theirs, rtol=0, atol=1e-9)
    first_step = contributions(quick, *evaluations[:2])
    assert {part[0] for part in first_step if part[2]} >= {"spread", "shares", "permits"}


@pytest.mark.parametrize("target", ["recession", "slowdown"])
def test_mixtures_of_snapshots_revised_throughout_equal_a_run_on_each(target):
    random = np.random.default_rng(0)
    new = replace(Panel.from_pandas(ragged_economy()), kinds=KINDS)
    old = new.values * random.normal(1, 0.001, new.values.shape)
    old[:5] = old[-4:] = np.nan
    stages = np.array([old, new.values])
    detector = Consensus(leading=list(KINDS), target=target)
    parameters = detector.fit(new, np.full(MONTHS, np.nan))
    choices, inputs = random.integers(0, 2, (30, 8)), np.arange(8)
    choices[0] = 0

    versions = [new.with_rows(new.months, values) for values in stages]
    mixed = [new.with_rows(new.months, stages[choice, :, inputs].T) for choice in choices]
    expected = [detector.run(panel, parameters)[0].probability[-1] for panel in mixed]
    found = detector.levels_on_mixtures(parameters, versions, choices)
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-9)
