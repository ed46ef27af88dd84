"""What the terminal shows, whatever its encoding and whichever day a run is kept to."""

import os

import pytest

from support.workspaces import command, cyclical, monthly_releases, workspace, write_vintages
from turnpoint.cli.main import main


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_help_is_shown_on_a_console_that_is_not_utf_8(encoding, tmp_path):
    console = os.environ | {"PYTHONIOENCODING": encoding}
    shown = command(tmp_path, "simulate", "--help", env=console, encoding=encoding)
    assert shown.returncode == 0
    assert "\\u03c3" in shown.stdout


def test_a_run_that_is_kept_to_a_past_day_judges_staleness_by_that_day(tmp_path, capsys):
    stored = workspace(tmp_path, 'monitors.m = { detector = "cusum", inputs = ["X"] }')
    vintages = monthly_releases(cyclical(120), "2010-01-15", 3)
    stored.import_files(write_vintages(tmp_path / "x.csv", vintages))

    def said_by_run(*flags):
        assert main(["run", "--direct", "--offline", f"--dir={tmp_path}", *flags]) == 0
        return capsys.readouterr().out

    assert "Stale" not in said_by_run("--as-of=2010-01-20")
    assert "Stale" in said_by_run()


def test_help_lists_the_commands_under_three_headings(capsys):
    assert main(["--help"]) == 0
    shown = capsys.readouterr().out
    order = ["The monthly routine", "what-if", "Setting up", "backfill", "Research", "sweep"]
    assert sorted(order, key=shown.index) == order
