"""Tables with a row for each period, and a column for each series or for each vintage."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.periods import spacing
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files import dates
from turnpoint.files.formats import fred_md
from turnpoint.files.headings import Heading, mend_year, read_headings
from turnpoint.files.history import Found, from_first_months, series_id, tidy
from turnpoint.files.options import ReadOptions
from turnpoint.files.periods import is_period
from turnpoint.files.table import Table, plain
from turnpoint.files.values import read_numbers, without_words


def read_wide(table: Table, options: ReadOptions, only: Collection[str] | None) -> list[Found]:
    if sum(is_period(f"{table.header[column]} 2000") for column in table.columns) in (4, 12):
        raise table.header_fault("months or quarters run across the page; give each its own row")
    periods = dates.read_periods(table, options.date_order)
    table = replace(table, columns=without_words(table, table.columns))
    headings = read_headings(table, options.date_order, periods.order)
    found = list(_histories(table, periods, headings, options, only))
    _refuse_changes_only(table, [vintage for vintage, _ in found])
    return from_first_months(found, periods)


def read_fred_database(
    name: str, table: Table, options: ReadOptions, only: Collection[str] | None
) -> list[Found]:
    """FRED-MD or FRED-QD, whose vintage is in the file's name."""
    _check_alignment(table)
    table = replace(table, columns=without_words(table, table.columns))
    periods = dates.read_periods(table, options.date_order, usual="mdy")
    quarterly = "factors" in _code_rows(table) or (
        len(periods.months) > 2 and spacing(np.unique(periods.months)) == 3
    )
    if quarterly:  # FRED-QD dates a quarter by its last month.
        periods = replace(periods, months=periods.months - periods.months % 3)
    day = fred_md.vintage_in_name(name)
    source, rename = ("fred-qd", fred_md.quarterly_id) if quarterly else ("fred-md", str)
    headings = {
        column: Heading(
            rename(series_id(table.header[column])), source, day, month_only=day is not None
        )
        for column in table.columns
    }
    return list(_histories(table, periods, headings, options, only))


def _code_rows(table: Table) -> dict[str, int]:
    """The rows `transform` and `factors` that FRED-MD and FRED-QD have under their header."""
    rows = range(table.header_row + 1, table.rows[0])
    labels = {plain(table.grid.row(row)[table.period]): row for row in rows}
    return {label: row for label, row in labels.items() if label in ("transform", "factors")}


def is_fred_database(table: Table) -> bool:
    return plain(table.header[table.period]) == "sasdate" or "transform" in _code_rows(table)


def _check_alignment(table: Table) -> None:
    """A header that has slipped would put every value under its neighbour's name."""
    last = table.columns[-1]
    if not table.grid.filled[last, table.header_row + 1 :].any() and _code_rows(table):
        raise table.header_fault(
            f"nothing stands under {table.header[last]}, so the header is shifted; "
            "download the reissued file"
        )


def _histories(
    table: Table,
    periods: dates.Periods,
    headings: dict[int, Heading],
    options: ReadOptions,
    only: Collection[str] | None,
) -> Iterator[Found]:
    """A blank column is passed over: it is a vintage yet to come, or a series left out."""
    grid, rows = table.grid, table.rows
    columns = [n for n in table.columns if only is None or headings[n].series_id in only]
    values = read_numbers(table, columns, rows, options.decimal)
    unrepeated = len(np.unique(periods.months)) == len(rows)
    shared: dict[bytes, tuple[IntArray, IntArray, str]] = {}
    seen: dict[Heading, FloatArray] = {}
    for column, cells, blanks in zip(columns, values, np.isnan(values), strict=True):
        heading, pattern = headings[column], blanks.tobytes()
        if not (unrepeated and pattern in shared):
            kept = tidy(grid, heading.series_id, rows, periods.months, periods.days, cells)
            place = grid.place(rows[kept[-1]]) if len(kept) else grid.name
            shared[pattern] = kept, periods.months[kept], place
        kept, months, place = shared[pattern]
        if not len(kept):
            continue
        heading = mend_year(table, column, headings, months[-1])
        if heading in seen:
            _check_repeat(table, column, seen[heading], cells)
            continue
        seen[heading] = cells
        name, source, day = heading.series_id, heading.source, heading.day
        yield Found(Vintage(name, source, months, cells[kept], day, heading.month_only), place)


def _check_repeat(table: Table, column: int, first: FloatArray, second: FloatArray) -> None:
    if not np.array_equal(first, second, equal_nan=True):
        raise table.header_fault(
            f"two columns are headed {table.header[column]} and they differ; remove or rename one"
        )


def _refuse_changes_only(table: Table, vintages: list[Vintage]) -> None:
    """ALFRED can leave out unchanged values, which would then pass for withdrawn ones."""
    if len(vintages) < 3 or {(v.source, v.series_id) for v in vintages} != {
        ("alfred", vintages[0].series_id)
    }:
        return
    losses = 0
    for before, after in pairwise(vintages):
        _, old, new = np.intersect1d(before.months, after.months, return_indices=True)
        if (before.values[old] == after.values[new]).any():
            return
        losses += len(old) < len(before.months)
    if 2 * losses >= len(vintages):
        raise DataError(
            f"{table.grid.name}: holds only the new and revised values of each vintage; "
            "download it from ALFRED with all observations"
        )
