import io
import json
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest

from support.workspaces import command, cyclical, monthly_releases, rows, workspace, write_vintages
from turnpoint import Workspace
from turnpoint.cli.main import main
from turnpoint.config import load_config
from turnpoint.errors import RunError

ROOT = Path(__file__).parents[2]
PROGRESS = re.compile(r".+ \(\d:\d\d:\d\d\)")
MONITOR = '[monitors.m]\ndetector = "cusum"\ninputs = ["X"]\n'


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(list(arguments)), *capsys.readouterr())


@pytest.mark.parametrize("preset", ["us", "france", "oecd"])
def test_each_preset_is_valid_and_is_never_written_over(cli, preset):
    assert cli("init", preset)[0] == 0
    assert load_config(Path()).monitors
    assert "Nothing is stored yet" in cli("status")[1]
    assert "exists already" in cli("init", preset)[2]


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        (MONITOR + "arll = 70", "monitors.m.arll: unknown key"),
        (MONITOR + "arl = -1", "monitors.m.arl: Input should be greater than 1"),
        (MONITOR + "arl = 9\nlimit = 2", "monitors.m: limit and arl each set the limit"),
        (MONITOR + 'refit = "daily"', "monitors.m.refit"),
        (MONITOR.replace("cusum", "cusums"), "monitors.m.detector: 'cusums' is unknown"),
        (MONITOR.replace('"X"', '"X", "Y"'), "monitors.m.inputs: takes at most 1"),
        ('[monitors.m]\ndetector = "sahm"', "monitors.m.inputs: this key is required"),
        ('[series.X]\nsource = "fred"', "series.X.source"),
        ('[series.X]\nsource = "file"', "series.X: "),
        ('chronology = "nbr"', "chronology: 'nbr' is unknown"),
        ('[schedule]\ncron = "monthly"', "schedule.cron"),
        ("[monitors", "turnpoint.toml: Expected ']'"),
    ],
)
def test_a_bad_configuration_gets_one_line_naming_the_key(cli, tmp_path, config, cause):
    workspace(tmp_path, config)
    code, out, err = cli("backfill", "--offline")
    assert (code, out, err.count("\n")) == (1, "", 1)
    assert cause in err
    assert [path.name for path in tmp_path.iterdir()] == ["turnpoint.toml"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run --offline --as-of yesterday", "as_of: 'yesterday' is not a day"),
        ("backfill --offline --monitor other", "no monitor is named 'other'"),
        ("backfill --offline --start 2001-01-01 --end 2000-01-01", "is after the end"),
        ("backfill --offline --workers 0", "workers: must be 1 or more"),
        ("backfill --offline --ofline", "--ofline"),
        ("import absent.csv", "absent.csv"),
        ("sql select", "archive.duckdb does not exist"),
        ("status --dir elsewhere", "run `turnpoint init us`"),
    ],
)
def test_a_bad_argument_gets_one_line(cli, tmp_path, arguments, cause):
    workspace(tmp_path, MONITOR)
    code, _, err = cli(*arguments.split())
    assert code != 0
    assert err.count("\n") == 1
    assert cause in err


def test_one_bad_file_stops_the_whole_import(cli, tmp_path):
    workspace(tmp_path).import_files(write_vintages(Path("a.csv"), {"2020-02-05": {"2020-01": 1}}))
    before = Path("archive.duckdb").read_bytes()
    write_vintages(Path("b.csv"), {"2020-03-05": {"2020-01": 2}})
    write_vintages(Path("c.csv"), {"2020-04-05": {"2020-01": 3, "2020-02": "3x"}})
    code, _, err = cli("import", "b.csv", "c.csv")
    assert (code, err.count("\n")) == (1, 1)
    assert "c.csv, row 3" in err
    assert Path("archive.duckdb").read_bytes() == before


def test_every_format_of_sql_keeps_a_hostile_name_as_text(cli, tmp_path):
    name = "=cmd()'); DROP TABLE observations; --[bold]"
    Path("x.csv").write_text("date,value\n2020-01,-1.5\n")
    workspace(tmp_path).import_files("x.csv", series=name, vintage="2020-02-05")
    query = "SELECT series_id, period, value FROM as_of('2020-02-05')"
    assert name in cli("sql", query)[1]
    assert cli("sql", query, "--format", "csv")[1].splitlines()[1] == f"'{name},2020-01-01,-1.5"
    assert json.loads(cli("sql", query, "--format", "json")[1]) == [
        {"series_id": name, "period": "2020-01-01", "value": -1.5}
    ]
    cli("sql", query, "--format", "parquet", "--output", "out.parquet")
    assert list(pd.read_parquet("out.parquet").series_id) == [name]
    assert json.loads(cli("sql", f"{query} LIMIT 0", "--format", "json")[1]) == []
    assert cli("sql", "FROM nowhere")[2].count("\n") == 1


def test_a_run_fetches_new_files_goes_on_past_a_bad_one_and_leaves_an_artifact(tmp_path, prefect):
    from prefect.artifacts import Artifact

    sources = "".join(f'[series.{n}]\nsource = "file"\npath = "{n}/*.csv"\n' for n in "XY")
    stored = workspace(tmp_path, sources + MONITOR)
    for name in "XY":
        (tmp_path / name).mkdir()
    (tmp_path / "Y/bad.csv").write_text("date,value\n2020-01,1\n2020-02,oops\n")
    first, *missed = monthly_releases(cyclical(115), "2012-07-10", 9).items()
    write_vintages(tmp_path / "X/0.csv", dict([first]))
    failed = command(tmp_path, "run")
    assert (failed.returncode, failed.stderr.count("\n")) == (1, 1)
    assert "bad.csv, row 3" in failed.stderr
    assert rows(stored, "SELECT state FROM status") == [("ready",)]
    assert "bad.csv, row 3" in command(tmp_path, "status").stdout
    with pytest.raises(RunError, match="row 3"):
        stored.run()

    (tmp_path / "Y/bad.csv").unlink()
    write_vintages(tmp_path / "X/1.csv", dict(missed))
    summary = stored.run()
    assert (summary.new_vintages, summary.new_decisions) == (8, 8)
    digest = Artifact.get("turnpoint").data
    assert "| m | recession" in digest
    assert "m called a peak" in digest
    assert (tmp_path / "report.html").exists()


@pytest.mark.slow
def test_the_demo_replays_the_sample_as_pseudo_real_time(tmp_path):
    demo = command(tmp_path, "demo")
    assert demo.returncode == 0
    assert all(PROGRESS.fullmatch(line) for line in demo.stderr.splitlines())
    assert "pseudo real time" in demo.stdout
    assert "turnpoint init us" in demo.stdout
    scores = command(tmp_path, "sql", "FROM scorecard", "--format", "csv", "--dir", "demo").stdout
    scorecard = pd.read_csv(io.StringIO(scores))
    monitors = load_config(Workspace.init("us", tmp_path).folder).monitors
    assert list(scorecard.monitor) == [name for name in monitors if name != "nowcast"]
    dateline, heading, *lead = demo.stdout.split("\n\n")[-1].splitlines()
    assert dateline == "United States: the business cycle, as of 31 August 2026"
    assert heading.startswith("The United States is in expansion, ")
    assert "in the third quarter of 2026" in " ".join(lead)
    assert lead[-1].endswith("July 2026.")
    assert set(scorecard.timing) == {"pseudo"}
    assert "replayed on revised data" in (tmp_path / "demo/report.html").read_text("utf-8")
    assert (scorecard.found >= 4).all()
    assert set(scorecard.first_as_of) == {"1979-01-31"}
    assert "a workspace of your own" in command(tmp_path, "demo", "--dir", ".").stderr


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    source = ROOT / "src"
    found = {".".join(p.parent.relative_to(source).parts) for p in source.rglob("__init__.py")}
    assert set(listed) == found | {"turnpoint.flows", "turnpoint.tasks", "turnpoint.sql"}


def test_the_command_starts_without_the_numerical_libraries():
    code = "import sys, turnpoint.cli.main; assert 'numpy' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
