"""`turnpoint sql`."""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, BinaryIO, Literal

import typer

from turnpoint.cli.formats import (
    FORMAT_OPTION,
    Format,
    OutputOption,
    chosen_format,
    print_rows,
    printing_to,
)
from turnpoint.cli.options import Folder
from turnpoint.errors import ConfigError
from turnpoint.report.render.output_file import replacing

ROWS_AT_A_TIME = 10_000
BINARY = ("parquet", "xlsx")
QueryFormat = Literal[Format, "parquet", "xlsx"]


def sql(
    query: Annotated[str, typer.Argument(help='Such as "FROM calls".')],
    output_format: Annotated[QueryFormat | None, FORMAT_OPTION] = None,
    output: OutputOption = None,
    folder: Folder = Path(),
) -> None:
    """Run a read-only query on the archive."""
    from turnpoint.archive.query import answer

    form = chosen_format(output_format, output, QueryFormat)
    if form in BINARY and output is None and sys.stdout.isatty():
        raise ConfigError(f"{form} is binary: pass --output FILE, or redirect it")
    with answer(folder, query) as result:
        if form not in BINARY:
            with printing_to(output):
                print_rows(form, *_table(result))
        elif output is None:
            _write_binary(sys.stdout.buffer, form, result)
        else:
            with replacing(output) as file:
                _write_binary(file, form, result)


def _table(result: Any) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    batches = iter(lambda: result.fetchmany(ROWS_AT_A_TIME), [])
    return [column[0] for column in result.description], (row for rows in batches for row in rows)


def _write_binary(file: BinaryIO, form: str, result: Any) -> None:
    if form == "xlsx":
        from turnpoint.report.render.workbook import write_workbook

        write_workbook(file, {"Query": _table(result)})
        return
    import pyarrow.parquet as pq

    with warnings.catch_warnings(action="ignore"):  # That this cursor copies its rows once.
        batches = result.to_arrow_reader()
    with pq.ParquetWriter(file, batches.schema) as writer:
        for batch in batches:
            writer.write_batch(batch)
