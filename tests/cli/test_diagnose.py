import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from turnpoint.cli.main import app
from turnpoint.workspace import Workspace

CONFIG = """
chronology = "nber"
[monitors.chart]
detector = "cusum"
inputs = ["smooth"]
[monitors.healy]
detector = "healy"
inputs = ["smooth", "rough"]
[monitors.rule]
detector = "sahm"
inputs = ["short"]
"""


@pytest.fixture(scope="module")
def diagnose(tmp_path_factory):
    folder = tmp_path_factory.mktemp("diagnose")
    (folder / "turnpoint.toml").write_text(CONFIG)
    shocks = np.random.default_rng(0).standard_normal((2, 482))
    periods = pd.date_range("1970", periods=480, freq="MS")
    growth = {
        "smooth": np.convolve(shocks[0], np.ones(3), "valid"),
        "rough": shocks[1, :480],
        "short": shocks[1, :10],
    }
    rows = [
        (name, day, period, level)
        for day in pd.to_datetime(["1989-12-31", "2009-12-31"])
        for name, rates in growth.items()
        for period, level in zip(periods, np.exp(rates.cumsum() / 100), strict=False)
        if period < day
    ]
    frame = pd.DataFrame(rows, columns=["series_id", "vintage", "period", "value"])
    frame.to_csv(folder / "series.csv", index=False)
    Workspace(folder).import_files(folder / "series.csv")

    def run(line):
        arguments = ["diagnose", *line.split(), "--dir", str(folder)]
        return CliRunner().invoke(app, arguments, catch_exceptions=False).output

    return run


def test_a_walk_with_persistent_steps_has_a_unit_root_and_autocorrelated_residuals(diagnose):
    checks = {row["test"]: row for row in json.loads(diagnose("chart --format json"))["checks"]}
    assert checks["ADF"]["reading"] == checks["Phillips-Perron"]["reading"]
    assert checks["ADF"]["reading"] == "unit root not rejected"
    assert checks["autocorrelation"]["statistic"] == pytest.approx(2 / 3, abs=0.1)
    assert checks["Ljung-Box"]["reading"].startswith("autocorrelated")


def test_as_of_tests_only_what_was_published_by_then(diagnose):
    checks = json.loads(diagnose("chart --as-of 2000-01-01 --format json"))["checks"]
    assert max(row["periods"] for row in checks) == 239


def test_healy_gets_the_grid_over_its_limits(diagnose):
    grid = json.loads(diagnose("healy --format json"))["grid"]
    fewest = min(cell["delays"] + cell["false_signals"] for cell in grid)
    assert f"Fewest: {fewest} " in diagnose("healy")


def test_a_series_too_short_to_test_says_so(diagnose):
    assert "the tests need 24 values and have 10" in diagnose("rule")
