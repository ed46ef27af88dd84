"""The archives in tests/data, each of which a release wrote from invented figures."""

import tarfile
from pathlib import Path

import duckdb
import pandas as pd

from support.workspaces import update
from turnpoint.archive.schema import FORMAT_VERSION

STORED_SINCE_FORMAT_1 = ("observations", "vintages", "replaced_vintages", "readings", "signals")
STORED_SINCE_FORMAT_1 += ("calls", "alarms", "alarm_revisions", "parameters", "editions", "runs")


def unpacked(version, folder):
    with tarfile.open(Path(__file__).parents[1] / f"data/format-{version}.tar.xz") as packed:
        packed.extractall(folder, filter="data")
    return folder


def as_released(stored, query):
    """The answer of the release's own views, so ask before turnpoint opens the archive."""
    with duckdb.connect(stored.folder / "archive.duckdb", read_only=True) as archive:
        assert archive.execute("SELECT version FROM store.format").fetchall() < [(FORMAT_VERSION,)]
        return archive.execute(query).df()


def released_tables(stored, views):
    return {view: as_released(stored, f"FROM {view} ORDER BY ALL") for view in views}


def assert_whole(stored, tables):
    """Each view has the rows and columns that it had, and may have more columns."""
    for view, table in tables.items():
        columns = ", ".join(f'"{column}"' for column in table.columns)
        now = stored.sql(f"SELECT {columns} FROM {view} ORDER BY ALL")
        pd.testing.assert_frame_equal(now, table, obj=view)


def assert_runs_on_and_keeps_its_calls(stored):
    calls = as_released(stored, "SELECT monitor, kind, called_on, turn FROM calls ORDER BY ALL")
    assert len(calls) == 4
    assert update(stored, "run").failures == []
    first_edition = """SELECT monitor, kind, called_on, turn FROM history.calls
        WHERE edition = 1 ORDER BY ALL"""
    pd.testing.assert_frame_equal(stored.sql(first_edition), calls)
