import json
from itertools import count

import numpy as np
import pandas as pd
import pytest

from support.workspaces import cyclical
from turnpoint import backtest, sweep
from turnpoint.cli.main import main
from turnpoint.detectors import Consensus
from turnpoint.detectors.registry import BUILT_IN, detector_class
from turnpoint.errors import ConfigError

MONTHS = pd.period_range("2000-01", periods=200, freq="M")
NOISY = pd.DataFrame(
    {name: cyclical(200, seed) for seed, name in enumerate("XY")}, MONTHS
) * np.random.default_rng(0).lognormal(0, 0.008, (200, 2))
TURNS = pd.DataFrame({"peak": MONTHS[47::60], "trough": MONTHS[59::60]})
THRESHOLDS = {
    "consensus": {"peak_probability": [0.9, 0.5, 0.3], "trough_probability": [0.02, 0.25]},
    "dfms": {"rule": ["asymmetric", "chauvet-piger"], "limit": [0.3, 0.95]},
    "phm": {"limit": [0.2, 0.5, 0.99]},
    "tpi": {"band": [0, 0.95]},
    "sahm": {"limit": [0.3, 1.5]},
}


def assert_rows_are_backtests(table, data, **keywords):
    keys = table.attrs["keys"]
    for number, setting in enumerate(table[keys].to_dict("records")):
        stated = {key: value for key, value in setting.items() if pd.isna(value) is not True}
        expected = backtest(data, **(keywords | stated)).scorecard
        found = pd.DataFrame(table.drop(columns=keys).iloc[[number]]).reset_index(drop=True)
        pd.testing.assert_frame_equal(found, expected, check_exact=True)


@pytest.mark.parametrize("name", [n for n in BUILT_IN if detector_class(n).threshold_keys])
def test_each_row_of_a_methods_thresholds_is_the_backtest_of_that_setting(name):
    data = NOISY[["X"]] if detector_class(name).max_inputs == 1 else NOISY
    kind = None
    if name == "sahm":
        data, kind = 20 - 10 * np.log(data).diff(12).dropna(), {"X": "rate"}
    keywords = {"detector": name, "chronology": TURNS, "start": "2011-01-01", "kind": kind}
    table = sweep(data, grid=THRESHOLDS[name], **keywords)
    assert set(THRESHOLDS[name]) == set(detector_class(name).threshold_keys)
    assert len(table.drop(columns=list(THRESHOLDS[name])).drop_duplicates()) > 1
    assert_rows_are_backtests(table, data, **keywords)


def test_any_keyword_can_vary_and_rows_keep_the_order_of_the_grid():
    grid = {"confirm": [2, 1], "publication_lag": np.array([3, 1]), "inputs": [["X"], ["X", "Y"]]}
    keywords = {"chronology": TURNS, "start": "2011-01-01"}
    table = sweep(NOISY, grid=grid, **keywords)
    assert list(table.confirm) == [2] * 4 + [1] * 4
    assert list(table.publication_lag) == [3, 3, 1, 1] * 2
    assert_rows_are_backtests(table, NOISY, **keywords)


def test_thresholds_and_rules_of_calls_share_their_fits():
    fits = []

    class Counted(Consensus):
        def fit(self, panel, labels):
            fits.append(panel.months[-1])
            return super().fit(panel, labels)

    grid = {"peak_probability": [0.6, 0.7, 0.8], "confirm": [1, 2], "hold": [True, False]}
    sweep(NOISY, Counted(), grid, chronology=TURNS, start="2014-01-01", end="2015-12-31")
    assert len(fits) == 2


def test_methods_with_keys_of_their_own_share_one_chart():
    grids = [
        {"detector": ["cusum"], "arl": [10, 70, 5000]},
        {"detector": ["phm"], "limit": [0.5, 0.9]},
    ]
    keywords = {"inputs": "X", "chronology": TURNS, "start": "2008-01-01"}
    table = sweep(NOISY, grid=grids, **keywords)
    assert_rows_are_backtests(table, NOISY, **keywords)
    peaks, _ = table.chart.axes
    lines, labels = peaks.get_legend_handles_labels()
    assert labels == ["detector = cusum, by arl", "detector = phm, by limit"]
    points = np.concatenate([line.get_xydata() for line in lines])
    np.testing.assert_array_equal(points, table[["false_calls", "peak_delay_days"]])


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({}, "grid: give the values of some key"),
        ({"grid": {"confirm": 2}}, "give confirm a list of values"),
        ({"grid": {"confirm": []}}, "confirm has no value"),
        ({"grid": dict.fromkeys("abcd", range(100))}, "has 100,000,000 settings, .* most 10,000"),
        ({"grid": [{"confirm": range(6000)}] * 2}, "has 12,000 settings"),
        ({"grid": {"confirm": count(1)}}, "confirm has over 10,000 values"),
        ({"grid": {"threshold": [0.5]}}, "threshold: unknown key"),
        ({"grid": {"confirm": [1]}, "chronology": "none"}, "so it needs one"),
    ],
)
def test_a_faulty_grid_is_refused(keywords, words):
    with pytest.raises(ConfigError, match=words):
        sweep(NOISY, **keywords)


def test_the_command_sweeps_a_monitor_of_the_workspace_and_draws_it(testland, tmp_path, capsys):
    plot = tmp_path / "sweep.svg"
    arguments = ["sweep", "restart=change,never", "arl=70,500", "--monitor", "cusum"]
    arguments += ["--format", "json", "--plot", str(plot), "--dir", str(testland.folder)]
    assert main(arguments) == 0
    first, *others = json.loads(capsys.readouterr().out)
    stored = testland.sql("FROM scorecard WHERE monitor = 'cusum'").iloc[0]
    assert (first["restart"], first["arl"], len(others)) == ("change", 70, 3)
    assert first["peak_delay_days"] == stored.peak_delay_days
    assert "restart = never, by arl" in plot.read_text()
