"""A backtest's and a sweep's tables, for a detector whose every reading can be told by eye."""

import numpy as np
import pandas as pd
import pytest

from turnpoint import backtest, sweep
from turnpoint.detectors import Detector, Path
from turnpoint.errors import ConfigError

MONTHS = pd.period_range("2000-01", "2003-12", freq="M")
SIGNAL = pd.Series(1.0, MONTHS, name="X")
SIGNAL["2000-09":"2000-12"] = [9, 9, 9, 6]
SIGNAL["2001-06"] = 6
TURNS = pd.DataFrame(
    {"kind": ["peak", "trough"], "month": ["2000-06", "2000-11"]}
    | {"announced": ["2000-11-10", "2001-02-18"]}
)
KEYWORDS = {"chronology": TURNS, "publication_lag": 1, "start": "2000-04-01", "end": "2003-07-31"}


class Tenths(Detector):
    """Each figure is ten times the probability, and a turn is dated a month before its alarm."""

    threshold_keys = ("limit",)
    limit: float = 0.5

    def fit(self, panel, labels):
        return {}

    def observe(self, panel, parameters):
        return panel

    def state_size(self, parameters):
        return 1

    def step(self, parameters, x, states, first):
        states[first:] = x[first:] / 10

    def read(self, parameters, x, states):
        said, limit = states[:, 0], np.full(len(x), self.limit)
        return Path(10 * said, limit, said > limit, np.arange(len(x)) - 1, said, said / 2)

    def outlook(self, parameters, x, states, months_behind):
        return {6: 0.25, 12: 0.5}


def rows(table):
    """As lists, with days as text and None for what is missing."""
    days = {name: table[name].dt.strftime("%Y-%m-%d") for name in table.select_dtypes("datetime")}
    return table.assign(**days).astype(object).where(table.notna(), None).to_numpy().tolist()


@pytest.fixture
def result():
    return backtest(SIGNAL, Tenths(), **KEYWORDS)


def test_calls_and_turns(result):
    assert rows(result.calls)[:2] == [
        ["peak", "2000-10-31", "2000-09-01", "2000-08-01", "pseudo"],
        ["trough", "2001-02-28", "2001-01-01", "2000-12-01", "pseudo"],
    ]
    columns = ["reference", "called_on", "delay_days", "dating_error_months", "lead_days"]
    assert rows(result.turns[["outcome", "announced", *columns]]) == [
        ["true", "2000-11-10", "2000-06-01", "2000-10-31", 123, 2, 10],
        ["true", "2001-02-18", "2000-11-01", "2001-02-28", 90, 1, -10],
        ["false", None, None, "2001-07-31", None, None, None],
        ["pending", None, None, "2001-08-31", None, None, None],
    ]
    assert list(result.turns.kind) == ["peak", "trough"] * 2
    assert result.publication_lags == {"X": 1}


def test_readings_paths_and_outlooks(result):
    assert rows(result.readings)[6] == [
        *("2000-10-31", "ready", "2000-09-01", "recession", 9, 0.5, 0.9),
        *("2000-08-01", "pseudo", None),
    ]
    assert list(result.readings.phase[5:7]) == ["expansion", "recession"]
    assert rows(result.paths[result.paths.as_of == "2000-10-31"])[-2:] == [
        ["2000-10-31", "2000-08-01", 1, 0.5, 0.1, 0.05, "expansion", "pseudo"],
        ["2000-10-31", "2000-09-01", 9, 0.5, 0.9, 0.45, "recession", "pseudo"],
    ]
    assert rows(result.outlook)[:2] == [
        ["2000-04-30", 6, 0.25, "pseudo"],
        ["2000-04-30", 12, 0.5, "pseudo"],
    ]


def test_the_scorecard_and_its_months(result):
    """June 2000 to July 2001 are scored. Three months are late, and June 2001 is a false signal."""
    assert rows(result.scored_months)[2:4] == [
        ["2000-08-01", "2000-09-30", 0.1, True, "expansion"],
        ["2000-09-01", "2000-10-31", 0.9, True, "recession"],
    ]
    expected = {"recessions": 1, "found": 1, "missed_peaks": 0, "missed_troughs": 0}
    expected |= {"false_calls": 1, "pending_calls": 1, "dating_error_months": 1.5}
    expected |= {"peak_lead_days": 10, "trough_lead_days": -10}
    expected |= {"scored_months": 14, "misclassified_months": 4, "delay_months": 3}
    expected |= {"expected_false_calls": None}
    expected |= {"first_as_of": "2000-04-30", "last_as_of": "2003-07-31", "timing": "pseudo"}
    assert dict(zip(expected, *rows(result.scorecard[list(expected)]), strict=True)) == expected


def test_a_sweep_scores_each_setting_in_the_order_of_its_grid():
    table = sweep(SIGNAL, Tenths(), {"confirm": [1, 4], "limit": [0.5, 0.7, 0.95]}, **KEYWORDS)
    columns = ["confirm", "limit", "missed_peaks", "missed_troughs", "false_calls"]
    assert rows(table[[*columns, "peak_delay_days", "trough_delay_days"]]) == [
        [1, 0.5, 0, 0, 1, 123, 90],
        [1, 0.7, 0, 0, 0, 123, 62],
        [1, 0.95, 1, 1, 0, None, None],
        [4, 0.5, 0, 0, 0, 215, 182],
        [4, 0.7, 1, 1, 0, None, None],
        [4, 0.95, 1, 1, 0, None, None],
    ]


def test_settings_that_read_other_data_share_no_replay():
    keywords = KEYWORDS | {"inputs": "X"}
    grids = [{"publication_lag": [1, 2]}, {"inputs": ["CALM"]}, {"start": ["2001-03-01"]}]
    table = sweep(SIGNAL.to_frame().assign(CALM=2.0), Tenths(), grids, **keywords)
    assert rows(table[["recessions", "peak_delay_days"]]) == [
        [1, 123],
        [1, 153],
        [1, None],
        [0, None],
    ]


def test_a_grid_may_be_as_large_as_its_limit():
    with pytest.raises(ConfigError, match="unknown key"):
        sweep(SIGNAL, Tenths(), {"unheard_of": range(10_000)})
