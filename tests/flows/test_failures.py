"""Crashes, full disks, rival runs and analysts, with real processes."""

import resource
import subprocess
from pathlib import Path

import duckdb
import pytest

from support.kills import killed_copies
from support.subscribers import Killed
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
from turnpoint.pipeline import detect, stages
from turnpoint.pipeline.workers import map_here

CONFIG = """
[monitors]
a = { detector = "sahm", inputs = ["X"] }
b = { detector = "sahm", inputs = ["Y"] }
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


@pytest.mark.slow
def test_an_import_killed_at_any_point_is_whole_or_absent(begun, imported, files, tmp_path):
    before, after = contents(begun, DATA_VIEWS), contents(imported, DATA_VIEWS)
    for copy in killed_copies(begun, ["import", files / "late"], tmp_path, spread=5):
        assert contents(copy, DATA_VIEWS) in (before, after)
        copy.import_files(files / "late")
        assert contents(copy, DATA_VIEWS) == after


@pytest.mark.slow
def test_a_backfill_killed_at_any_point_is_finished_by_the_next(imported, finished, tmp_path):
    before = contents(imported)
    for copy in killed_copies(imported, ["backfill", "--offline", "--direct"], tmp_path, spread=4):
        assert contents(copy) in (before, finished)
        copy.backfill(offline=True, direct=True)
        assert contents(copy) == finished


@pytest.mark.parametrize("between", [None, "import"])
def test_a_killed_backfill_keeps_its_finished_monitors_unless_the_archive_moves_on(
    imported, finished, files, tmp_path, monkeypatch, between
):
    stored, replayed = clone(imported, tmp_path / "w"), []

    def backfill(fatal):
        def dying(function, work):
            for block in work:
                if (name := block.snapshots.monitor.name) == fatal:
                    raise Killed
                replayed.append(name)
                yield from map_here(function, [block])

        tasks = stages.Tasks(None, dying, lambda folder: None, None)
        stages.backfill(tasks, stored.folder, None, None, (), True)

    monkeypatch.setattr(detect, "DECISIONS_PER_COMMIT", 1)
    with pytest.raises(Killed):
        backfill("b")
    assert contents(stored) == contents(imported)
    if between:
        stored.import_files(files / "late")
    replayed.clear()
    backfill(None)
    assert set(replayed) == ({"a", "b"} if between else {"b"})
    assert contents(stored) == finished
    assert [path.name for path in (stored.folder / ".turnpoint").glob("draft*")] == []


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


@pytest.mark.slow
def test_two_runs_at_once_take_turns(imported, finished, tmp_path):
    stored = clone(imported, tmp_path / "w")
    with writing(stored.folder):
        runs = [
            subprocess.Popen(
                [*TURNPOINT, job, "--offline", "--direct"],
                cwd=stored.folder,
                stderr=subprocess.PIPE,
            )
            for job in ("run", "backfill")
        ]
        assert all(b"Waiting for another run" in run.stderr.readline() for run in runs)
    assert [(run.communicate()[1], run.returncode) for run in runs] == [(b"", 0), (b"", 0)]
    assert contents(stored) == finished
    assert rows(stored, "SELECT new_decisions FROM runs ORDER BY run")[-2:] == [(40,), (0,)]


@pytest.mark.parametrize("read_only", [True, False])
def test_an_open_connection_neither_blocks_a_run_nor_sees_it(
    imported, finished, tmp_path, read_only
):
    stored = clone(imported, tmp_path / "w")
    count = "SELECT count(*) FROM readings"
    with duckdb.connect(stored.folder / "archive.duckdb", read_only=read_only) as analyst:
        if not read_only:
            analyst.execute("CREATE TABLE scratch AS SELECT 1")
        assert command(stored.folder, "backfill", "--offline", "--direct").returncode == 0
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
