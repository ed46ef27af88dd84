"""Users' own queries."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import duckdb

from turnpoint.archive.access import reading
from turnpoint.archive.database import translated_errors
from turnpoint.errors import ArchiveError

# The archive is attached read-only, but these could write beside it or over it.
_REACH_OUTSIDE = {"ATTACH", "COPY", "COPY_DATABASE", "EXPORT", "LOAD"}


@contextmanager
def answer(
    folder: Path, query: str, parameters: Sequence[object] = ()
) -> Iterator[duckdb.DuckDBPyConnection]:
    """A cursor on the result of a read-only query."""
    with reading(folder) as database, translated_errors():
        statements = database.connection.extract_statements(query)
        if not statements:
            raise ArchiveError("the query is empty")
        for statement in statements:
            if (kind := statement.type.name) in _REACH_OUTSIDE:
                raise ArchiveError(f"queries are read-only, so {kind} is refused: use --output")
        yield database.connection.execute(query, parameters)
