"""Tables with a row for each period, and a column for each series or for each vintage."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.periods import spacing
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files.cells import period_column
from turnpoint.files.cells.numbers import read_numbers
from turnpoint.files.layout.names import by_place
from turnpoint.files.layout.table import PeriodTable
from turnpoint.files.layout.words import plain
from turnpoint.files.publishers import fred_md
from turnpoint.files.tables.histories import Found, VintageFacts, VintageMaker
from turnpoint.files.tables.request import ReadRequest
from turnpoint.files.tables.vintages import mend_year, read_headings

YEAR_AND_MORE = re.compile(r"(19|20)\d\d\W?[mq]?\d|\w[-/. ](19|20)\d\d$|\d\d[mq]\d", re.I)


def read_wide(
    table: PeriodTable, periods: period_column.RowPeriods, request: ReadRequest
) -> list[Found]:
    if request.options.points_out_block and not _may_be_vintages(table):
        headings = {column: VintageFacts(name.id) for column, name in table.names.items()}
    else:
        headings = read_headings(table, request.options.date_order, periods)
    headings = _with_repeats_placed(table, headings)
    maker = VintageMaker(table.grid, table.rows, periods, request)
    found = list(_histories(table, maker, headings))
    maker.report()
    _refuse_changes_only(table, [vintage for vintage, _ in found])
    return maker.from_first_months(found)


def _may_be_vintages(table: PeriodTable) -> bool:
    """Of a block, whose labels may be anything: only if each has a year and a month or quarter."""
    return all(YEAR_AND_MORE.search(name.vintage or name.id) for name in table.names.values())


def _with_repeats_placed(
    table: PeriodTable, headings: dict[int, VintageFacts]
) -> dict[int, VintageFacts]:
    """A title such as "Change" may follow each series, and must not cost those series."""
    columns = defaultdict(list)
    for column, heading in headings.items():
        columns[heading].append(column)
    alike = []
    for heading, own in columns.items():
        if len(own) > 1 and heading.day is None:
            figures = {tuple(table.grid.take([n], table.rows).to_pylist()) for n in own}
            alike += own if sum(map(any, figures)) > 1 else []
    if len(alike) == len(headings):
        return headings
    placed = by_place(table.grid, table.names, sorted(alike))
    return headings | {column: VintageFacts(name.id) for column, name in placed.items()}


def read_fred_database(name: str, table: PeriodTable, request: ReadRequest) -> list[Found]:
    """FRED-MD or FRED-QD, whose vintage is in the file's name."""
    _check_alignment(table)
    grid, order = table.grid, request.options.date_order
    periods = period_column.read_periods(grid, table.rows, table.period_cells, order, usual="mdy")
    quarterly = "factors" in _code_rows(table) or (
        len(periods.months) > 2 and spacing(np.unique(periods.months)) == 3
    )
    if quarterly:  # FRED-QD dates a quarter by its last month.
        periods = replace(periods, months=periods.months - periods.months % 3)
    day = fred_md.vintage_in_name(name)
    source, rename = ("fred-qd", fred_md.quarterly_id) if quarterly else ("fred-md", str)
    headings = {
        column: VintageFacts(rename(own.id), source, day, month_only=day is not None)
        for column, own in table.names.items()
    }
    return list(_histories(table, VintageMaker(grid, table.rows, periods, request), headings))


def _code_rows(table: PeriodTable) -> dict[str, int]:
    """The rows `transform` and `factors` that FRED-MD and FRED-QD have under their header."""
    rows = range(table.header_row + 1, table.axis.first)
    labels = {plain(table.grid.cell(row, table.axis.column)): row for row in rows}
    return {label: row for label, row in labels.items() if label in ("transform", "factors")}


def is_fred_database(table: PeriodTable) -> bool:
    return plain(table.header[table.axis.column]) == "sasdate" or "transform" in _code_rows(table)


def _check_alignment(table: PeriodTable) -> None:
    """A header that has slipped would put every value under its neighbour's name."""
    last = max(column for column, title in enumerate(table.header) if title)
    if not table.grid.filled[last, table.header_row + 1 :].any() and _code_rows(table):
        raise table.header_fault(
            f"nothing stands under {table.header[last]}, so the header is shifted; "
            "download the reissued file"
        )


def _histories(
    table: PeriodTable, maker: VintageMaker, headings: dict[int, VintageFacts]
) -> Iterator[Found]:
    """A blank column is passed over: it is a vintage yet to come, or a series left out."""
    periods, request = maker.periods, maker.request
    columns = [column for column, heading in headings.items() if request.needs(heading.series_id)]
    values = read_numbers(table.figures, columns, table.rows, request.options.decimal)
    months = periods.months[periods.codes]
    positions = np.arange(len(months))
    is_tidy = (np.diff(months) > 0).all() and not periods.is_mixed
    shared: dict[bytes, tuple[IntArray, IntArray, str]] = {}
    seen: dict[VintageFacts, FloatArray] = {}
    for column, cells, blanks in zip(columns, values, np.isnan(values), strict=True):
        pattern = blanks.tobytes()
        if pattern not in shared:
            kept = positions[~blanks]
            place = table.grid.place(table.rows[kept[-1]]) if len(kept) else ""
            shared[pattern] = kept, months[kept], place
        kept, own_months, place = shared[pattern]
        if not len(kept):
            continue
        heading = mend_year(
            table, column, headings, own_months[-1] if is_tidy else own_months.max()
        )
        if heading in seen:
            _check_repeat(table, column, seen[heading], cells)
            continue
        seen[heading] = cells
        name = table.names[column]
        if name.title or name.units:
            heading = heading._replace(title=name.title or None, units=name.units or None)
        if not is_tidy:
            yield from (each for each in maker.of(heading, positions, cells) if each[0].months.size)
        elif request.wants(heading.series_id):
            yield Found(heading.over(own_months, cells[kept]), place)


def _check_repeat(table: PeriodTable, column: int, first: FloatArray, second: FloatArray) -> None:
    if not np.array_equal(first, second, equal_nan=True):
        raise table.header_fault(
            f"two columns are headed {table.names[column].id} and they differ; remove or rename one"
        )


def _refuse_changes_only(table: PeriodTable, vintages: list[Vintage]) -> None:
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
