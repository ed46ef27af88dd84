import json

import numpy as np
import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from turnpoint.cli.calibrate import calibrate
from turnpoint.errors import ConfigError, DataError

app = typer.Typer()
app.command()(calibrate)


def run(line, *more):
    return CliRunner().invoke(app, [*line.split(), *more], catch_exceptions=False).output


def figures(line, *more):
    return json.loads(run(line, *more, "--format", "json"))


@pytest.fixture
def file(tmp_path):
    """Two series, the first with persistent growth. An earlier vintage of it is too short."""
    shocks = np.random.default_rng(0).standard_normal(402)
    periods = pd.date_range("1980", periods=400, freq="MS")
    growth = {"smooth": np.convolve(shocks, np.ones(3), "valid"), "rough": shocks[2:]}
    long = pd.concat(
        pd.DataFrame(
            {"series_id": name, "vintage": day, "period": periods}
            | {"value": np.exp(growth[name].cumsum() / 100)}
        )[:length]
        for name, day, length in [
            ("smooth", "2020-01-31", 400),
            ("smooth", "1981-01-31", 10),
            ("rough", "2020-01-31", 400),
        ]
    )
    long.to_csv(tmp_path / "series.csv", index=False)
    return str(tmp_path / "series.csv")


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("cusum --arl 70", {"limit": 2.523635, "arl0": 70}),
        ("cusum --limit 5 --shift 2", {"arl0": 716.00388, "arl1": 3.2466873}),
        ("shiryaev_roberts --arl 70", {"limit": 38.78551, "pollak_limit": 39.0755}),
        ("ewma --limit 2.209 --smoothing 0.2 --two-sided", {"arl0": 70.432146, "arl1": 6.30585}),
        ("ewma --median-run-length 17.5", {"median_run_length": 17.5}),
        ("healy --limit 0.74", {"arl0": 12.751269, "siegmund_arl0": 12.003}),
        ("healy --arl 12.751269 --shift 1.4938", {"limit": 0.74, "arl1": 1.8492852}),
        ("cusum --false-alarm-probability 0.1417684448 --horizon 12", {"limit": 2.5}),
    ],
)
def test_exact_figures_match_their_references(line, expected):
    found = figures(line)
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "line", ["srlin", "lrlin", "msr", "phm", "shiryaev_roberts --shift 0.5 --shift 2"]
)
def test_simulated_limits_meet_the_target(line):
    found = figures(f"{line} --arl 20")
    assert found["arl0"] == pytest.approx(20, rel=0.04)
    assert found["limit"] > 0
    assert 1 < found["arl1"] < 10


def test_the_table_says_what_its_figures_mean():
    assert "2.523635" in (table := run("cusum"))
    assert "mean periods to a false alarm" in table


def test_the_bootstrap_shows_what_autocorrelation_costs(file):
    found = figures("cusum --arl 70 --series smooth --bootstrap", file)
    assert found["gaussian_limit_arl0"] < 40
    assert found["limit"] > found["gaussian_limit"]
    assert found["arl0"] == pytest.approx(70, rel=0.05)


def test_the_bootstrap_needs_one_series_that_exists(file):
    with pytest.raises(ConfigError, match="holds 2 series: name one with --series"):
        run("cusum --bootstrap", file)
    with pytest.raises(DataError, match="no series named other"):
        run("cusum --series other --bootstrap", file)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sahm --arl 70", "choose from"),
        ("cusum --arl 70 --limit 2", "give only one"),
        ("cusum --shift 0", "^shift: "),
        ("cusum --smoothing 0.2", "only with ewma"),
        ("cusum --block 6", "only with --bootstrap"),
        ("msr --shift 1 --shift 2", "only with shiryaev_roberts"),
        ("cusum --limit 50", "too long"),
    ],
)
def test_a_wrong_request_is_named(line, cause):
    with pytest.raises(ConfigError, match=cause):
        run(line)
