from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support.cycles import (
    calls_on,
    clutter,
    decisions_on,
    misleading_curves,
    snapshots_of,
    sound_economy,
)
from support.workspaces import first_is_quick
from turnpoint.core.panel import Panel
from turnpoint.detectors.consensus.consensus import Consensus

CASES = Path(__file__).parents[2] / "data" / "cases"
START = date(2005, 1, 1)


@pytest.fixture(scope="module")
def sound():
    return sound_economy(np.random.default_rng(0))[0]


def fitted(frame, kinds=None, **settings):
    """Each input's parameters, and the warnings."""
    detector, panel = Consensus(**settings), replace(Panel.from_pandas(frame), kinds=kinds or {})
    parameters = detector.fit(panel, np.full(len(panel), np.nan))
    return pd.DataFrame(parameters, frame.columns), "; ".join(detector.warnings(panel, parameters))


def case(name):
    frame = pd.read_csv(CASES / f"setup-{name}.csv", index_col=0)
    return frame.set_axis(pd.PeriodIndex(frame.index, freq="M"))


@pytest.mark.parametrize("seed", first_is_quick(range(5)))
def test_clutter_loses_no_recession_and_after_the_first_moves_no_call_over_two_months(seed):
    random = np.random.default_rng(seed)
    economy, falling = sound_economy(random)
    clean = calls_on(economy, START)
    folder = economy.join(clutter(random, economy, falling))
    cluttered = calls_on(folder, START)
    assert len(clean) == len(cluttered) == np.diff(falling).sum()
    # Until one recession has passed, nothing tells noise from a sound series.
    moves = [(after - before).n for before, after in zip(clean, cluttered, strict=True)]
    assert max(map(abs, moves[1:])) <= 2

    # One at a time, since together their errors would cancel.
    for name, curve in misleading_curves(random, falling).items():
        keys = {"kinds": {name: "spread"}, "leading": [name]}
        misled = calls_on(folder.assign(**{name: curve}), START, **keys)
        assert len(misled) == len(clean), name
        moves = [(after - before).n for before, after in zip(cluttered, misled, strict=True)]
        assert max(map(abs, moves[1:])) <= 2, name


def test_a_sound_economy_has_whole_votes_and_no_warning(sound):
    inputs, warnings = fitted(sound)
    assert list(inputs.weight * inputs.direction) == [1, 1, 1, -1]
    assert warnings == ""


def test_copies_share_one_vote_and_change_nothing(sound):
    copied = sound.assign(rebased=3 * sound.jobs, inverse=1e4 / sound.jobs)
    assert list(fitted(copied)[0].weight[["jobs", "rebased", "inverse"]]) == pytest.approx(
        [1 / 3] * 3
    )
    np.testing.assert_allclose(
        Consensus().detect(copied).probability, Consensus().detect(sound).probability
    )


def test_noise_earns_little_weight(sound):
    walks = np.exp(np.random.default_rng(1).normal(0, 0.01, (len(sound), 20)).cumsum(axis=0))
    noise = pd.DataFrame(1000 * walks, sound.index).add_prefix("noise")
    weights = [fitted(sound.join(noise[name]))[0].weight[name] for name in noise]
    assert np.mean(weights) < 0.2


@pytest.mark.parametrize("seed", range(10))
def test_years_with_no_recession_reverse_no_input_and_silence_none(seed):
    random = np.random.default_rng(seed)
    economy, falling = sound_economy(random)
    inputs, _ = fitted(economy.join(clutter(random, economy, falling)).iloc[:70])
    assert list(inputs.direction[:4]) == [1, 1, 1, -1]
    assert inputs.weight[:4].min() > 0.15


def test_a_price_neither_votes_nor_sets_a_direction(sound):
    with_price = sound.assign(cpi=1e4 / sound.jobs)
    inputs, warnings = fitted(with_price, {"cpi": "price"})
    assert list(inputs.weight * inputs.direction) == [1, 1, 1, -1, 0]
    assert warnings == "cpi has no vote, as its kind is price"
    assert calls_on(with_price, START, kinds={"cpi": "price"}) == calls_on(sound, START)


def test_a_constant_loses_its_vote_with_a_note(sound):
    inputs, warnings = fitted(sound.assign(flat=5.0))
    assert inputs.weight["flat"] == 0
    assert warnings.startswith("flat is left out")


def test_an_unusual_direction_gets_a_warning_until_it_is_stated(sound):
    frame = sound.assign(unemployment=1000 * sound.unemployment)
    assert "unemployment is taken to rise in a recession, an unusual" in fitted(frame)[1]
    assert fitted(frame, countercyclical=["unemployment"])[1] == ""


def test_a_direction_that_flips_gets_a_warning_for_that_year(sound):
    frame = sound.assign(vacancy_rate=20 - sound.unemployment)
    decisions = decisions_on(snapshots_of(frame, {"vacancy_rate": "rate"}))
    directions = {d.day.year: d.fit.parameters["direction"][-1] for d in decisions}
    flips = {year for year in directions if directions[year] != directions.get(year - 1, -1)}
    assert flips
    assert flips == {d.day.year for d in decisions if "has flipped" in (d.warning or "")}


def test_sales_in_current_prices_hide_no_recession():
    assert [month.year for month in calls_on(case("current-prices"))[::2]] == [2001, 2008, 2015]


def test_a_true_zero_costs_one_input_one_vote_and_is_noted():
    frame = case("true-zero")
    assert calls_on(frame) == calls_on(frame.drop(columns="Tourists")) != []
    assert fitted(frame)[1].startswith("Tourists is 0 in 2020-04, which has no logarithm")


def test_consumer_prices_reverse_none_of_the_real_us_series(data):
    table = pd.read_csv(data / "us" / "fred-md-samples" / "2015-09.csv", skiprows=[1]).iloc[:444]
    frame = table.set_axis(pd.period_range("1959-01", periods=444, freq="M"))
    real = ["INDPRO", "PAYEMS", "UNRATE"]
    without, with_prices = (
        calls_on(frame[names], date(1965, 1, 1)) for names in (real, [*real, "CPIAUCSL"])
    )
    assert [month.year for month in with_prices[::2]] == [1970, 1974, 1980, 1981, 1990]
    assert with_prices == without
