"""Finds the tables on a page from its cells, whichever way their periods run."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from turnpoint.errors import DataError
from turnpoint.files import limits
from turnpoint.files.cells import period_column
from turnpoint.files.cells.grid import Grid, quoted
from turnpoint.files.cells.numbers import figures_in, is_figure
from turnpoint.files.cells.periods import is_period, parse_stamp
from turnpoint.files.cures import CurableError
from turnpoint.files.layout import words
from turnpoint.files.layout.assembly import Guidance, other_period_columns, tables_on
from turnpoint.files.layout.axis import TITLE_ROWS, WINDOW, PeriodAxis
from turnpoint.files.layout.columns import find_columns, key_columns
from turnpoint.files.layout.joining import counted_unit
from turnpoint.files.layout.reshaping import StackedTable, by_month, sections, with_parted_titles
from turnpoint.files.layout.search import axis_in, find_axis, period_titles
from turnpoint.files.layout.table import NoTableError, PeriodTable
from turnpoint.files.options import ReadOptions

ACROSS_ROWS = 60
"""Periods that run across must do so within this many rows."""


def find_tables(
    grid: Grid, options: ReadOptions, is_selective: bool = False
) -> Iterator[PeriodTable]:
    """`is_selective` says that only some series will be read, so that there may be any number."""
    header_row = 0 if grid.has_header else options.header_row and options.header_row - 1
    if header_row is not None and header_row >= grid.height:
        raise DataError(f"{grid.name}: --header-row is past the last row, {grid.height}")
    keys = key_columns(grid, options, header_row)
    if options.period_column:
        axis = _given_axis(grid, options.period_column, header_row)
    else:
        grid, axis = _oriented(grid, header_row)
    is_given = bool(options.period_column or options.header_row)
    if grid.is_turned:
        if not is_selective:
            limits.check_series(grid.name, grid.width)
        # The user's key columns are now rows, and tables one under another stand side by side.
        of_page, parts = Guidance(id_rows=keys, is_given=is_given), [StackedTable("", grid, axis)]
    else:
        of_page = Guidance(header_row or 0, keys, is_given=is_given, may_be_bare=not is_given)
        parts = list(sections(grid, axis))
    for heading, part, own in parts:
        guidance = of_page if part is grid else replace(of_page, header_row=0)
        if melted := by_month(part, own, guidance.key_columns):
            part, own = melted
            guidance = replace(guidance, header_row=0, key_columns=None, id_rows=None)
        for table in tables_on(part, own, guidance):
            yield replace(table, section=heading)


def _given_axis(grid: Grid, names: str, header_row: int | None) -> PeriodAxis:
    columns = find_columns(grid, [names], "--period-column", header_row)
    if len(columns) > 3:
        raise DataError(f"{grid.name}: --period-column takes at most a year, a month and a day")
    top = 0 if header_row is None else header_row + 1
    axis = axis_in(grid, columns[0], top, is_given=True)
    if axis is None:
        cells = grid.column(columns[0], np.arange(top, min(grid.height, top + TITLE_ROWS))).texts
        cause = period_column.not_a_period(next(filter(None, cells[1:] or cells), ""))
        raise CurableError(f"{grid.name}: {grid.column_name(columns[0])} holds no periods: {cause}")
    if header_row is None:
        titled = [row for row in range(axis.first) if grid.cell(row, columns[0])]
        titles = {words.plain(name) for name in names.split(",")} | set(words.PERIOD_NAMES)
        named = [row for row in titled if words.plain(grid.cell(row, columns[0])) in titles]
        header_row = named[-1] if named else None
    axis = replace(axis, column=columns[0], title_row=header_row)
    if len(columns) == 1:
        return axis
    title = "" if header_row is None else grid.cell(header_row, columns[1])
    day = columns[2] if len(columns) > 2 else None
    axis = replace(axis, part=columns[1], part_title=title if counted_unit(title) else "", day=day)
    _, joined, dated = axis.below(grid)
    if not dated.any():
        cause = period_column.not_a_period(joined.at(0))
        raise grid.fault(axis.first, f"{cause}, and give --period-column the year first")
    return axis


def _oriented(grid: Grid, header_row: int | None) -> tuple[Grid, PeriodAxis]:
    """The grid with its periods running down, and their run."""
    down = find_axis(grid, header_row)
    if down and header_row is not None:
        down = replace(down, title_row=header_row)
    if down and down.is_firm and not _has_dates_above(grid, down):
        return grid, down
    across = _across(grid, header_row)
    if across and across.is_firm and (not down or _prefers_across(grid, down, across)):
        return grid.turned(), across
    if down:
        return grid, down
    parted = with_parted_titles(grid, header_row)
    if parted is None:
        raise _refusal(grid, header_row)
    return parted


def _across(grid: Grid, header_row: int | None) -> PeriodAxis | None:
    if not grid.height:
        return None
    if header_row is not None:
        return axis_in(grid.turned(header_row + ACROSS_ROWS), header_row, 0)
    top = grid.turned(ACROSS_ROWS)
    axes = []
    for row in range(top.width):
        axis = axis_in(top, row, 0)
        if axis and not any(map(_is_about_dates, grid.row(row)[: axis.first])):
            axes.append(axis)
    counts = [sum(map(is_period, axis.cells(top, np.arange(top.height)).texts)) for axis in axes]
    firm = [axis for axis, count in zip(axes, counts, strict=True) if axis.is_firm and count > 1]
    return next(iter(firm or axes), None)


def _is_about_dates(label: str) -> bool:
    patterns = (words.SPAN, words.RELEASE)
    return words.plain(label) in ("start", "end", "dtlm") or any(
        words.means(p, label) for p in patterns
    )


def _has_dates_above(grid: Grid, axis: PeriodAxis) -> bool:
    tails = (grid.row(row)[-20:] for row in range(axis.first))
    return any(4 * sum(map(is_period, cells)) > max(sum(map(bool, cells)), 4) for cells in tails)


def _prefers_across(grid: Grid, down: PeriodAxis, across: PeriodAxis) -> bool:
    """Where both sides are dated, the vintages are on the side that is never the earlier."""
    if not down.is_firm:
        return True
    if across.column >= down.first:
        return False
    if down.column >= across.first and down.title_row is None:
        return True  # Such as the last year that is no estimate.
    rows = np.arange(down.first, min(grid.height, down.first + WINDOW))
    columns = np.arange(across.first, min(grid.width, across.first + WINDOW))
    row_texts = down.cells(grid, rows)
    column_texts = across.cells(grid.turned(ACROSS_ROWS + across.column), columns)
    row_months, column_months = (
        np.array([_last_month(text) for text in cells.texts])[cells.codes]
        for cells in (row_texts, column_texts)
    )
    figures = figures_in(grid, columns.tolist(), rows)
    lead = np.subtract.outer(column_months, row_months)
    is_ragged = (~figures & ~np.isnan(lead)).any()
    if not is_ragged and down.title_row is None and is_figure(row_texts.at(0)):
        return True  # Codes that look like years.
    later, earlier = (lead[figures] > 0).sum(), (lead[figures] < 0).sum()
    return bool(earlier > 20 * later and (is_ragged or down.title_row is None))


def _last_month(text: str) -> float:
    for order in ("dmy", "mdy"):
        try:
            stamp = parse_stamp(text, order)
        except ValueError:
            continue
        return stamp.month + stamp.length - 1
    return np.nan


def _refusal(grid: Grid, header_row: int | None) -> DataError:
    """Says what stands where periods were to be expected."""
    filled = np.flatnonzero(grid.filled[:, :TITLE_ROWS].any(axis=0)).tolist()
    titled = [row for row in filled if header_row in (None, row) and period_titles(grid.row(row))]
    if titled and titled[-1] == filled[-1]:
        return NoTableError(f"{grid.name}: has a header but no rows of data")
    top = titled[0] if titled else header_row or -1
    below = [row for row in filled if row > top and any(map(is_figure, grid.row(row)))]
    if not below:
        return NoTableError(f"{grid.name}: found no figures beside periods, down or across")
    cells = grid.row(below[0])
    if titled:
        cause = period_column.not_a_period(cells[period_titles(grid.row(titled[0]))[0]])
    else:
        cause = f"figures begin here, beside {quoted(cells[0])}, but no periods run down or across"
        cause += "; write them like 2008-09 or 2008Q3"
    return NoTableError(f"{grid.place(below[0])}: {cause}", other_period_columns(grid))
