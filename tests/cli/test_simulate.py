import io
import json

import pandas as pd
import pytest
import typer
from typer.testing import CliRunner

from turnpoint.cli.simulate import simulate
from turnpoint.errors import ConfigError, DataError

app = typer.Typer()
app.command()(simulate)


def output_of(*arguments):
    result = CliRunner().invoke(
        app, ["--runs", "4000", *map(str, arguments)], catch_exceptions=False
    )
    assert result.exit_code == 0, result.output
    return result.stdout


def test_with_no_arguments_it_compares_four_detectors_in_the_papers_scenario():
    lines = [" ".join(line.split()) for line in output_of().splitlines()]
    assert lines[0] == "slope 0.0069, sigma 0.016, turn at 10, median run length 17"
    assert "srlin msr phm cusum" in lines
    assert any(line.startswith("Mean delay (CED) 1.2") for line in lines)


def test_json_and_csv_hold_the_same_figures():
    as_json = pd.DataFrame(json.loads(output_of("srlin", "phm", "--format", "json")))
    as_csv = pd.read_csv(io.StringIO(output_of("srlin", "phm", "--format", "csv")))
    pd.testing.assert_frame_equal(as_json, as_csv)
    assert {"pfa", "ced", "cmd", "ed", "psd", "absolute_psd", "predictive_value"} < set(
        as_csv.measure
    )
    assert (as_csv.standard_error.isna() == (as_csv.measure == "limit")).all()


def test_a_false_alarm_probability_covers_the_periods_before_the_curves_turn(tmp_path):
    curve = tmp_path / "curve.txt"
    curve.write_text("0\n1\n2\n3\n2\n\n")
    options = "--slope", 1, "--sigma", 1, "--false-alarm-probability", 0.2, "--format", "csv"
    frame = pd.read_csv(io.StringIO(output_of("msr", "--curve", curve, *options)))
    assert frame.set_index("measure").value["pfa"] == pytest.approx(0.2, abs=0.04)


def test_the_plot_names_each_detector(tmp_path):
    output_of("srlin", "ewma", "--plot", tmp_path / "figure.svg")
    drawing = (tmp_path / "figure.svg").read_text()
    assert all(words in drawing for words in ("srlin", "ewma", "Predictive value"))


def test_a_bad_row_of_a_curve_is_named(tmp_path):
    (tmp_path / "curve.txt").write_text("1\nlevel\n")
    with pytest.raises(DataError, match="row 2"):
        output_of("--curve", tmp_path / "curve.txt")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--plot", "figure.docx"], "must end in"),
        (["--plot", "no/such/folder/figure.png", "srlin"], "cannot write"),
        (["--arl", 20, "--median-run-length", 10], "only one"),
        (["--sigma", -1], "sigma"),
    ],
)
def test_a_bad_option_is_named(arguments, words):
    with pytest.raises(ConfigError, match=words):
        output_of(*arguments)
