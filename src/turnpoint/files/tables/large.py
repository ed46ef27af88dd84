"""Reads a large long table piece by piece, keeping a few bytes of each row.

The layout is found in the first piece. A table that is not long is read whole, like a small one.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.errors import DataError
from turnpoint.files import limits
from turnpoint.files.cells import period_column
from turnpoint.files.cells.grid import Coded, Grid
from turnpoint.files.cells.numbers import evident_mark, read_numbers
from turnpoint.files.decode import text
from turnpoint.files.layout.finder import find_tables
from turnpoint.files.layout.rows import check_short_rows, data_rows, leave_out
from turnpoint.files.layout.table import PeriodTable
from turnpoint.files.publishers import PUBLISHERS
from turnpoint.files.tables import page
from turnpoint.files.tables.histories import Found
from turnpoint.files.tables.long import (
    ColumnRoles,
    LongRows,
    find_roles,
    read_long,
    with_release_column,
)
from turnpoint.files.tables.request import ReadRequest

LARGE = 48 * limits.MEGABYTE
PIECE = 8 * limits.MEGABYTE


def read_path(path: Path, request: ReadRequest) -> Iterator[Found] | None:
    try:
        size = path.stat().st_size
        limits.check_size(str(path), size, limits.MAX_FILE_BYTES)
        if size < LARGE:
            return None
        with path.open("rb") as file:
            return read(str(path), file, size, request)
    except OSError as error:
        raise DataError(f"{path}: cannot be read: {error.strerror}") from None


def read(name: str, file: BinaryIO, size: int, request: ReadRequest) -> Iterator[Found] | None:
    """None unless it is a large long table. Done with `file` on return."""
    if size < LARGE or request.options.points_out_block:
        return None
    head = _piece(file)
    if b"\0" in head:
        return None
    decoded, is_guess = text.decode(name, head, request.options.encoding)
    if not request.options.gives_layout and any(each.recognises(decoded) for each in PUBLISHERS):
        return None
    try:
        (table,) = find_tables(text.split(name, decoded), request.options)
    except (DataError, ValueError):
        return None
    roles, grid = with_release_column(table, find_roles(table)), table.grid
    is_simple = table.axis.first == 1 and not grid.is_turned and not grid.is_rearranged
    has_codes = any(column in table.names for column in roles.labels if column != roles.series)
    is_long = roles.series is not None or roles.vintage is not None or roles.labels
    if not (is_simple and is_long) or (has_codes and len(roles.values) > 1):
        return None

    pieces = _tables(_with_values(table, roles), is_guess, file, request)
    records, numbers, is_guess = _gather(pieces, roles, request)
    periods = period_column.read_periods(
        grid, records.rows, records.periods, request.options.date_order
    )
    # The checks that look at cells see the first piece, whose rows come first in `records`.
    of_first_piece = replace(periods, codes=periods.codes[: len(table.rows)])
    page.check_periods(table, of_first_piece, request)
    roles = page.checked_roles(table, roles, of_first_piece, request)
    keys = page.checked_keys(table, roles, records, periods)
    found = read_long(
        _with_values(table, roles),
        roles,
        records,
        keys,
        periods,
        lambda column, _: numbers[column],
        request,
    )
    sound = page.sound_series(table, periods, found, request)
    return _checked(name, sound, is_guess, request)


def _with_values(table: PeriodTable, roles: ColumnRoles) -> PeriodTable:
    return replace(table, names={column: table.names[column] for column in roles.values})


def _gather(
    pieces: Iterator[tuple[PeriodTable, bool]], roles: ColumnRoles, request: ReadRequest
) -> tuple[LongRows, dict[int, FloatArray], bool]:
    """The rows, their values by column, and whether the encoding was a guess.

    Bytes grow in place, where a list of arrays would be held twice while it is joined.
    """
    periods, columns = _Gathered(), {column: _Gathered() for column in roles.coded}
    rows, values = bytearray(), {column: bytearray() for column in roles.values}
    decimal, is_guess = request.options.decimal, False
    for piece, guessed in pieces:
        grid, is_guess = piece.grid, is_guess or guessed
        limits.check_cells(grid.name, (grid.first_row + grid.height - 1) * grid.width)
        rows += (piece.rows + grid.first_row - 1).astype(np.int32).tobytes()
        periods.add(piece.period_cells)
        for column, gathered in columns.items():
            gathered.add(grid.column(column, piece.rows))
        if decimal is None and grid.delimiter != ",":  # One mark holds for the whole file.
            decimal = evident_mark(piece.figures)
        numbers = read_numbers(piece.figures, roles.values, piece.rows, decimal)
        for stored, own in zip(values.values(), numbers, strict=True):
            stored += own.tobytes()
    coded = {column: gathered.whole() for column, gathered in columns.items()}
    records = LongRows(np.frombuffer(rows, np.int32), periods.whole(), coded)
    return records, {column: np.frombuffer(each) for column, each in values.items()}, is_guess


def _checked(
    name: str, found: Iterator[Found], is_guess: bool, request: ReadRequest
) -> Iterator[Found]:
    is_empty, names = True, text.GuessedNames(name)
    for each in found:
        if is_guess:
            names.check(each.vintage.series_id)
        is_empty = False
        yield each
    if is_empty and request.only is None:
        raise DataError(f"{name}: has periods but no values")


def _piece(file: BinaryIO) -> bytes:
    """Whole rows: it ends with a line, and not inside quotation marks."""
    lines = [file.read(PIECE), file.readline()]
    quotes = sum(line.count(b'"') for line in lines)
    while quotes % 2 and (line := file.readline()):
        lines.append(line)
        quotes += line.count(b'"')
    return b"".join(lines)


def _tables(
    first: PeriodTable, is_guess: bool, file: BinaryIO, request: ReadRequest
) -> Iterator[tuple[PeriodTable, bool]]:
    """The table of each piece, and whether its encoding is a guess."""
    yield first, is_guess
    name, width = first.grid.name, first.grid.width
    delimiter, next_row = first.grid.delimiter or ",", first.grid.height + 1
    # A row of blanks on top gives each piece the full width, and stands in for the header.
    blanks = delimiter * (width - 1) + "\n"
    while content := _piece(file):
        decoded, is_guess = text.decode(name, content, request.options.encoding)
        grid = replace(text.split(name, blanks + decoded, delimiter), first_row=next_row - 1)
        next_row += grid.height - 1
        _check_width(grid, width)
        rows, cells, undated = data_rows(
            grid, first.axis, first.header, first.columns, has_labels=False
        )
        leave_out(grid, first.axis, undated, is_bare=not request.options.gives_layout)
        check_short_rows(grid, sum(map(bool, first.header)), rows)
        if len(rows):
            yield replace(first, grid=grid, rows=rows, period_cells=cells), is_guess


def _check_width(grid: Grid, width: int) -> None:
    beyond = np.flatnonzero(grid.filled[width:].any(axis=0))
    if beyond.size:
        raise grid.fault(beyond[0], "has more cells than the header; quote those that hold commas")


class _Gathered:
    """One column over all pieces, with codes as narrow as its number of texts allows."""

    def __init__(self) -> None:
        self.known: dict[str, int] = {}
        self.codes = bytearray()

    def add(self, cells: Coded) -> None:
        codes = [self.known.setdefault(each, len(self.known)) for each in cells.texts]
        self.codes += np.array(codes, dtype=np.int32)[cells.codes].tobytes()

    def whole(self) -> Coded:
        kind: Any = np.int16 if len(self.known) < 2**15 else np.int32
        codes, self.codes = np.frombuffer(self.codes, np.int32).astype(kind), bytearray()
        return Coded(list(self.known), codes)
