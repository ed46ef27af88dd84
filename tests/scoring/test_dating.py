from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.tsa.filters.cf_filter import cffilter

from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import month_number, to_months
from turnpoint.errors import DataError, NotReadyError
from turnpoint.scoring import dating
from turnpoint.scoring.dating import growth_cycle

METHODS = ["growth_cycle", "bry_boschan"]
T = np.arange(400)
WAVE = 0.03 * np.cos(2 * np.pi * T / 60)
WAVE_TURNS = [("trough" if month % 60 else "peak", month) for month in range(30, 400, 30)]


def turns_of(series, method):
    return date_turns(to_months(series.index.to_numpy()), series.to_numpy(float), method)


def date_turns(months, values, method):
    return dating.date_turns(months, values, Frequency.of(months), method)


def distances(turns, others):
    """From each of `turns` to the nearest of `others` of its kind, in months."""
    return np.array([min(abs(m - n) for k, n in others if k == kind) for kind, m in turns])


@pytest.fixture(scope="module")
def nber(data):
    cycles = pd.read_csv(data / "reference/nber-cycles.csv", parse_dates=["peak", "trough"])
    return [(kind, m) for kind in cycles for m in to_months(cycles[kind].dropna().to_numpy())]


@pytest.fixture(scope="module")
def french_gdp(data):
    table = pd.read_csv(data / "france/real-gdp-2024.csv")
    return table.gdp.set_axis(pd.PeriodIndex(table.period, freq="Q").to_timestamp())


@pytest.mark.parametrize("step", [1, 3])
def test_bry_boschan_finds_the_turns_of_a_wave_even_across_a_gap(step):
    months = np.delete(T[::step], [14, 15])
    assert date_turns(months, np.exp(WAVE[months]), "bry_boschan") == WAVE_TURNS[:13]


@pytest.mark.parametrize("step", [1, 3])
def test_a_level_that_never_falls_has_growth_cycles_but_no_recession(step):
    months, level = T[::step], np.exp(0.005 * T + WAVE)[::step]
    assert date_turns(months, level, "bry_boschan") == []
    turns = date_turns(months, level, "growth_cycle")
    assert distances(WAVE_TURNS[:-1], turns).max() <= 3
    assert len(turns) <= len(WAVE_TURNS) + 1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("growth", [0, 0.002])
def test_steady_growth_has_no_turn(method, growth):
    assert date_turns(T, 100 * np.exp(growth * T), method) == []


@pytest.mark.parametrize(("fall", "turns"), [(0.03, []), (0.2, [("peak", 99), ("trough", 101)])])
def test_a_fall_of_two_months_is_a_recession_only_if_it_is_a_collapse(fall, turns):
    y = 0.002 * T - fall * np.interp(T, [99, 101, 110], [0, 1, 0])
    assert date_turns(T, np.exp(y), "bry_boschan") == turns


@given(st.integers(0, 10_000), st.sampled_from([1, 3]))
def test_turns_of_a_random_walk_alternate_and_keep_the_shortest_lengths(seed, step):
    months = T[::step]
    y = np.random.default_rng(seed).normal(0, 0.002, len(T)).cumsum()
    turns = date_turns(months, np.exp(y[months]), "bry_boschan")
    assert len(turns) >= 2
    for (kind, start), (following, end) in pairwise(turns):
        assert kind != following
        assert end - start >= 5
        assert (y[start] > y[end]) == (kind == "peak")
    assert all(b - a >= 15 for (_, a), (_, b) in zip(turns, turns[2:], strict=False))


def test_turns_of_us_gdp_are_the_nbers(data, nber):
    path = data / "us/alfred/GDPC1_2_Vintages_Starting_1991_12_04.txt"
    vintages = pd.read_csv(path, sep="\t", index_col=0, parse_dates=True, na_values=".")
    turns = turns_of(vintages.iloc[:, -1].dropna(), "bry_boschan")[1:]
    assert np.median(distances(turns, nber)) <= 3
    # GDP never fell for two quarters in 2001.
    recent = [turn for turn in nber if turn[1] > month_number(1948, 1) and turn[1] // 12 != 31]
    assert len(turns) == len(recent)
    assert distances(recent, turns).max() <= 10


def test_industrial_production_turns_near_every_nber_turn(data, nber):
    vintage = pd.read_csv(data / "us/fred-md-samples/2015-09.csv").iloc[1:].dropna(subset="INDPRO")
    months = month_number(1959, 1) + np.arange(len(vintage))
    turns = date_turns(months, vintage.INDPRO.to_numpy(), "bry_boschan")
    off = distances([turn for turn in nber if months[0] < turn[1] < months[-1]], turns)
    assert np.median(off) <= 2
    assert off.max() <= 12


def test_french_gdp_peaks_before_the_five_known_recessions(french_gdp):
    peaks = [month for kind, month in turns_of(french_gdp, "bry_boschan") if kind == "peak"]
    assert [1970 + month // 12 for month in peaks] == [1974, 1980, 1992, 2008, 2019]


def test_the_lockdown_adds_no_growth_cycle_to_the_years_before_it(french_gdp):
    before = turns_of(french_gdp[:"2019"], "growth_cycle")
    after = [turn for turn in turns_of(french_gdp, "growth_cycle") if turn[1] < 12 * 50]
    assert distances(after, before).max() <= 3


@pytest.mark.parametrize("method", METHODS)
def test_unusable_series_are_refused_by_name(method):
    for length in (0, 1, 30):
        with pytest.raises(NotReadyError, match="months of data"):
            date_turns(T[:length], np.exp(WAVE[:length]), method)
    with pytest.raises(DataError, match="positive levels"):
        date_turns(T, WAVE, method)
    with pytest.raises(DataError, match="monthly or quarterly"):
        date_turns(T[::12], np.exp(WAVE[::12]), method)


def test_a_series_that_was_monthly_and_is_now_quarterly_is_dated_by_quarter():
    months = np.concatenate([T[:60], T[60::3]])
    by_quarter = date_turns(T[::3], np.exp(WAVE[::3]), "bry_boschan")
    assert date_turns(months, np.exp(WAVE[months]), "bry_boschan") == by_quarter
    off_grid = date_turns(months[1:], np.exp(WAVE[months[1:]]), "bry_boschan")
    assert off_grid == by_quarter


def test_the_history_needed_is_counted_in_months_whatever_the_frequency_once_was():
    months = np.concatenate([T[:30:3], T[30:40]])
    assert date_turns(months, np.exp(0.002 * months), "bry_boschan") == []


def test_a_slowdown_counts_even_if_it_begins_below_the_trend():
    gap = np.interp(T, [60, 80, 95, 107, 119, 140, 180], [0, 6, -8, -2.5, -6, 6, 0])
    turns = date_turns(T, np.exp(0.003 * T + gap / 100), "growth_cycle")
    assert distances([("peak", 107), ("trough", 119)], turns).max() <= 3


def test_a_slight_pause_at_the_top_of_a_boom_is_no_slowdown():
    gap = 0.03 * np.cos(2 * np.pi * T / 80) - 0.018 * np.exp(-(((T - 240) / 5) ** 2))
    turns = date_turns(T, np.exp(0.003 * T + gap), "growth_cycle")
    assert [kind for kind, month in turns if 210 < month < 270] == ["peak"]


def test_french_slowdowns_are_the_oecds(data, french_gdp):
    oecd = pd.read_csv(data / "economies/slowdowns.csv", parse_dates=["turn"])
    oecd = oecd[oecd.economy == "FRA"]
    theirs = list(zip(oecd.kind, to_months(oecd.turn.to_numpy()), strict=True))
    assert distances(theirs, turns_of(french_gdp, "growth_cycle")).max() <= 4


@pytest.mark.parametrize("step", [1, 3])
def test_the_band_pass_filter_is_that_of_statsmodels(step):
    y = np.random.default_rng(0).normal(0.002, 0.01, 300).cumsum()
    expected, _ = cffilter(y, 18 / step, 120 / step, drift=True)
    np.testing.assert_allclose(growth_cycle(y, step), expected, atol=1e-9)
