"""A DuckDB connection, with its errors turned into ours."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from turnpoint.errors import ArchiveError

_NO_DOWNLOADS: dict[str, Any] = {"autoinstall_known_extensions": False}


class Database:
    def __init__(self, connection: duckdb.DuckDBPyConnection) -> None:
        self.connection = connection

    def execute(self, query: str, *parameters: object) -> None:
        with translated_errors():
            self.connection.execute(query, parameters)

    def rows(self, query: str, *parameters: object) -> list[tuple[Any, ...]]:
        with translated_errors():
            return self.connection.execute(query, parameters).fetchall()

    def value(self, query: str, *parameters: object) -> Any:
        """The first column of the first row, or None."""
        rows = self.rows(query, *parameters)
        return rows[0][0] if rows else None

    def records(self, query: str, *parameters: object) -> list[dict[str, Any]]:
        rows = self.rows(query, *parameters)
        names = [column[0] for column in self.connection.description]
        return [dict(zip(names, row, strict=True)) for row in rows]

    def arrays(self, query: str, *parameters: object) -> dict[str, Any]:
        with translated_errors():
            return self.connection.execute(query, parameters).fetchnumpy()

    def insert(self, table: str, columns: Mapping[str, Any], **constants: object) -> None:
        """Append arrays or lists by column name, with `constants` repeated on every row."""
        if not any(len(column) for column in columns.values()):
            return
        repeated = "".join(f", ? AS {name}" for name in constants)
        with self.viewing("batch", columns):
            self.execute(
                f"INSERT INTO {table} BY NAME SELECT *{repeated} FROM batch", *constants.values()
            )

    @contextmanager
    def viewing(self, name: str, columns: Mapping[str, Any]) -> Iterator[None]:
        """Let queries read arrays or lists as the table `name`."""
        import pyarrow as pa

        self.connection.register(name, pa.table(dict(columns)))
        try:
            yield
        finally:
            self.connection.unregister(name)

    def insert_records(
        self, table: str, records: Sequence[Mapping[str, Any]], **constants: object
    ) -> None:
        names = dict.fromkeys(name for record in records for name in record)
        self.insert(table, {n: [record.get(n) for record in records] for n in names}, **constants)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.execute("BEGIN")
        try:
            yield
        except BaseException:
            self.execute("ROLLBACK")
            raise
        self.execute("COMMIT")


@contextmanager
def translated_errors(subject: str = "") -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        # What follows a blank line is the query again, with a caret.
        cause = " ".join(str(error).split("\n\n")[0].split())
        raise ArchiveError(subject + cause) from None


@contextmanager
def attached(path: Path, *, read_only: bool, copy_of: Path | None = None) -> Iterator[Database]:
    """Open `path` in an instance of its own.

    DuckDB shares one instance per path within a process, so `connect(path)` would keep showing a
    replaced file for as long as a notebook holds it open.
    """
    options = "READ_ONLY" if read_only else "READ_WRITE"
    if not path.exists():
        options += ", STORAGE_VERSION 'v1.0.0'"  # So that analysts' older clients can open it.
    with duckdb.connect(config=_NO_DOWNLOADS) as connection:
        with translated_errors(f"cannot open {copy_of or path}: "):
            connection.execute(f"ATTACH {literal(str(path))} AS archive ({options}); USE archive")
            connection.execute("SET enable_progress_bar = false")
        yield Database(connection)


def literal(text: str) -> str:
    """For the few statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def month_numbers(*columns: str) -> str:
    """SQL for date columns as the numbers of `turnpoint.core.periods`."""
    return ", ".join(f"date_diff('month', DATE '1970-01-01', {column})" for column in columns)
