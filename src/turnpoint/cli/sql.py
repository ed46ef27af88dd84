"""`turnpoint sql`."""

import csv
import json
import math
import sys
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, redirect_stdout
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from turnpoint.cli.options import Folder
from turnpoint.cli.output import print_table
from turnpoint.errors import ConfigError

ROWS_AT_A_TIME = 10_000
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")

commands = typer.Typer()


@commands.command()
def sql(
    query: Annotated[str, typer.Argument(help='Such as "FROM calls".')],
    output_format: Annotated[
        Literal["table", "csv", "json", "parquet"], typer.Option("--format")
    ] = "table",
    output: Annotated[Path | None, typer.Option(help="Write to this file, not stdout.")] = None,
    folder: Folder = Path(),
) -> None:
    """Run a read-only query on the archive."""
    from turnpoint.archive.query import answer

    if output and output.suffix in (".duckdb", ".toml"):
        raise ConfigError(f"--output: {output} could be part of a workspace; choose another name")
    if output_format == "parquet" and output is None and sys.stdout.isatty():
        raise ConfigError("Parquet is binary: pass --output FILE, or redirect it")
    with answer(folder, query) as result, ExitStack() as stack:
        if output:
            file = stack.enter_context(output.open("w", encoding="utf-8", newline=""))
            stack.enter_context(redirect_stdout(file))
        columns = [column[0] for column in result.description]
        if output_format == "parquet":
            _write_parquet(result)
        else:
            write = {"table": print_table, "csv": _write_csv, "json": _write_json}[output_format]
            write(columns, _rows(result))


def _rows(result: Any) -> Iterator[tuple[Any, ...]]:
    while rows := result.fetchmany(ROWS_AT_A_TIME):
        yield from rows


def _write_parquet(result: Any) -> None:
    import pyarrow.parquet as pq

    with warnings.catch_warnings(action="ignore"):  # That this cursor copies its rows once.
        batches = result.to_arrow_reader()
    with pq.ParquetWriter(sys.stdout.buffer, batches.schema) as writer:
        for batch in batches:
            writer.write_batch(batch)


def _write_csv(columns: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(_as_text, columns))
    writer.writerows(map(_as_text, row) for row in rows)


def _as_text(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    if isinstance(value, str) and value.startswith(_STARTS_A_FORMULA):
        return f"'{value}"
    return value


def _write_json(columns: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    if len(set(columns)) < len(columns):
        raise ConfigError("JSON needs distinct column names: rename with AS")
    separator = "\n"
    sys.stdout.write("[")
    for row in rows:
        sys.stdout.write(separator + json.dumps(dict(zip(columns, map(_plain, row), strict=True))))
        separator = ",\n"
    print("\n]")


def _plain(value: object) -> object:
    match value:
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case None | int() | str():
            return value
        case date() | time():
            return value.isoformat()
        case list() | tuple():
            return [_plain(item) for item in value]
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
    return str(value)
