"""Crashes, full disks, rival runs and analysts, with real processes."""

import resource
import signal
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest

from support.workspaces import (
    DATA_VIEWS,
    TURNPOINT,
    clone,
    command,
    contents,
    cyclical,
    monthly_releases,
    rows,
    update,
    workspace,
    write_vintages,
)
from turnpoint.archive.access import writing
from turnpoint.errors import ArchiveError

CONFIG = """
[monitors]
a = { detector = "sahm", inputs = ["X"] }
b = { detector = "sahm", inputs = ["Y"] }
"""

# Runs the command line, and sends itself SIGKILL on reaching the given step: a statement sent to
# DuckDB, or a copy, rename or removal in the workspace. Step 0 prints how many there are.
KILLED_AT_STEP = """
import itertools, os, signal, sys
from turnpoint.archive.database import Database
from turnpoint.cli.main import main

fatal, steps, execute = int(sys.argv[1]), itertools.count(1), Database.execute
def step():
    if next(steps) == fatal:
        os.kill(os.getpid(), signal.SIGKILL)
def audit(event, details):
    if event in ("shutil.copyfile", "os.rename", "os.remove") and os.getcwd() in str(details[0]):
        step()
Database.execute = lambda *arguments: (step(), execute(*arguments))[1]
sys.addaudithook(audit)
main(sys.argv[2:])
print(next(steps) - 1)
"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Two series, each in a file of early vintages and a file of later ones."""
    folder = tmp_path_factory.mktemp("files")
    for name in "XY":
        vintages = list(monthly_releases(cyclical(130, ord(name)), "2012-07-10", 40, 0.3).items())
        for part, chosen in (("early", vintages[:20]), ("late", vintages[20:])):
            (folder / part).mkdir(exist_ok=True)
            write_vintages(folder / part / f"{name}.csv", dict(chosen), name)
    return folder


@pytest.fixture(scope="module")
def begun(files, tmp_path_factory):
    stored = workspace(tmp_path_factory.mktemp("begun"), CONFIG)
    stored.import_files(files / "early")
    update(stored)
    return stored


@pytest.fixture(scope="module")
def imported(begun, files, tmp_path_factory):
    stored = clone(begun, tmp_path_factory.mktemp("imported") / "w")
    stored.import_files(files / "late")
    return stored


@pytest.fixture(scope="module")
def finished(imported, tmp_path_factory):
    stored = clone(imported, tmp_path_factory.mktemp("finished") / "w")
    update(stored)
    return contents(stored)


def killed_copies(original, arguments, folder, spread):
    """Copies of `original` on which the command was killed: along the way, and as it publishes."""

    def run(step):
        copy = clone(original, folder / str(step))
        script = [sys.executable, "-c", KILLED_AT_STEP, str(step), *map(str, arguments)]
        return copy, subprocess.run(script, cwd=copy.folder, capture_output=True, text=True)

    total = int(run(0)[1].stdout.split()[-1])
    for step in sorted({*range(3, total, total // spread), *range(total - 5, total + 1)}):
        copy, process = run(step)
        assert process.returncode == -signal.SIGKILL, process.stderr
        yield copy


def test_an_import_killed_at_any_point_is_whole_or_absent(begun, imported, files, tmp_path):
    before, after = contents(begun, DATA_VIEWS), contents(imported, DATA_VIEWS)
    for copy in killed_copies(begun, ["import", files / "late"], tmp_path, spread=5):
        assert contents(copy, DATA_VIEWS) in (before, after)
        copy.import_files(files / "late")
        assert contents(copy, DATA_VIEWS) == after


def test_a_backfill_killed_at_any_point_is_finished_by_the_next(
    imported, finished, tmp_path, prefect
):
    before = contents(imported)
    for copy in killed_copies(imported, ["backfill", "--offline"], tmp_path, spread=4):
        assert contents(copy) in (before, finished)
        update(copy)
        assert contents(copy) == finished


@pytest.mark.parametrize("room", [-100_000, 100])
def test_a_disk_that_fills_while_copying_or_writing_loses_nothing(
    begun, imported, files, tmp_path, room
):
    stored = clone(begun, tmp_path / "w")
    archive = stored.folder / "archive.duckdb"
    before = archive.read_bytes()
    limit = (len(before) + room,) * 2
    full = command(
        stored.folder,
        "import",
        files / "late",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit),
    )
    assert full.returncode == 1
    [message] = full.stderr.splitlines()
    assert "too large" in message
    assert archive.read_bytes() == before
    stored.import_files(files / "late")
    assert contents(stored, DATA_VIEWS) == contents(imported, DATA_VIEWS)


def test_two_runs_at_once_take_turns(imported, finished, tmp_path, prefect):
    stored = clone(imported, tmp_path / "w")
    with writing(stored.folder):
        runs = [
            subprocess.Popen(
                [*TURNPOINT, job, "--offline"], cwd=stored.folder, stderr=subprocess.PIPE
            )
            for job in ("run", "backfill")
        ]
        assert all(b"Waiting for another run" in run.stderr.readline() for run in runs)
    assert [(run.communicate()[1], run.returncode) for run in runs] == [(b"", 0), (b"", 0)]
    assert contents(stored) == finished
    assert rows(stored, "SELECT new_decisions FROM runs ORDER BY run")[-2:] == [(40,), (0,)]


@pytest.mark.parametrize("read_only", [True, False])
def test_an_open_connection_neither_blocks_a_run_nor_sees_it(
    imported, finished, tmp_path, prefect, read_only
):
    stored = clone(imported, tmp_path / "w")
    count = "SELECT count(*) FROM readings"
    with duckdb.connect(stored.folder / "archive.duckdb", read_only=read_only) as analyst:
        if not read_only:
            analyst.execute("CREATE TABLE scratch AS SELECT 1")
        assert command(stored.folder, "backfill", "--offline").returncode == 0
        assert analyst.execute(count).fetchall() == [(40,)]
        assert rows(stored, count) == [(80,)]
    assert contents(stored) == finished


def test_a_refused_rename_keeps_the_results_for_the_next_run(
    imported, finished, tmp_path, monkeypatch
):
    stored, replace = clone(imported, tmp_path / "w"), Path.replace

    def as_on_windows(path, target):
        if target.name == "archive.duckdb":
            raise PermissionError
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(ArchiveError, match="close it and run again"):
        update(stored)
    monkeypatch.undo()
    assert update(stored).new_decisions == 0
    assert contents(stored) == finished
