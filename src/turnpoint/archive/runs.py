"""The run log."""

from collections.abc import Mapping, Sequence
from typing import Any

from turnpoint.archive.database import Database


def next_run_number(database: Database) -> int:
    return database.value("SELECT coalesce(max(run), 0) + 1 FROM store.runs")


def log_run(database: Database, row: Mapping[str, Any]) -> None:
    database.insert_records(
        "store.runs", [{k: v for k, v in row.items() if k not in ("series", "why")}]
    )


def add_failures(database: Database, run: int, failures: Sequence[str]) -> None:
    query = "UPDATE store.runs SET failures = list_concat(failures, ?::VARCHAR[]) WHERE run = ?"
    database.execute(query, list(failures), run)
