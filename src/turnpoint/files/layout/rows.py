"""Tells the rows of data from the notes among and below them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import BoolArray, IntArray
from turnpoint.files import notices
from turnpoint.files.cells.grid import Coded, Grid, listed, quoted
from turnpoint.files.cells.numbers import figures_in
from turnpoint.files.cells.period_column import not_a_period
from turnpoint.files.cells.periods import is_period
from turnpoint.files.layout.axis import PeriodAxis
from turnpoint.files.layout.header import COMMENT


class DataRows(NamedTuple):
    rows: IntArray
    periods: Coded
    undated: list[int]
    """The rows that have figures but no period."""


def data_rows(
    grid: Grid, axis: PeriodAxis, header: list[str], columns: list[int], has_labels: bool
) -> DataRows:
    rows, cells, dated = axis.below(grid)
    undated = []
    if not dated.all():
        has_figure = dated.copy()
        has_figure[~dated] = figures_in(grid, columns, rows[~dated]).any(axis=0)
        blank = has_figure & ~cells.where(bool)
        if has_labels and 3 * blank.sum() >= has_figure.sum():  # Merged cells.
            above = np.maximum.accumulate(np.where(dated, np.arange(len(rows)), 0))
            cells = cells.take(np.where(blank, above, np.arange(len(rows))))
            dated = cells.where(is_period)
        is_note = _dates_in_the_footer(grid, rows, dated)
        dated, has_figure = dated & ~is_note, has_figure & ~is_note
        undated = [
            row
            for row, figures in zip(rows[~dated].tolist(), has_figure[~dated], strict=True)
            if _is_meant_as_data(grid, axis, row, header, figures)
        ]
        if not grid.is_turned:
            _mention_headings(grid, rows[~has_figure & (rows < rows[dated].max(initial=0))], axis)
        rows, cells = rows[dated], cells.take(dated)
    count = _without_dated_notes(grid, axis, rows, columns)
    if count < len(rows):
        rows, cells = rows[:count], cells.take(np.arange(count))
    return DataRows(rows, cells, undated)


def _dates_in_the_footer(grid: Grid, rows: IntArray, dated: BoolArray) -> BoolArray:
    """Those that have a row to themselves, under a note that follows the last row of data."""
    is_alone = grid.filled[:, rows].sum(axis=0) == 1
    data = np.flatnonzero(dated & ~is_alone)
    if not data.size:
        return np.zeros_like(dated)
    is_after_data = np.arange(len(rows)) > data[-1]
    return dated & np.logical_or.accumulate(is_after_data & ~dated)


def _without_dated_notes(grid: Grid, axis: PeriodAxis, rows: IntArray, columns: list[int]) -> int:
    """How many rows remain without those at the foot, such as "Extracted on,2025-03-04"."""
    count = len(rows)
    while count > 1 and axis.column and not grid.filled[columns, rows[count - 1]].any():
        if grid.filled[:, rows[count - 1]].sum() > 2:
            break
        count -= 1
    return count


def _is_meant_as_data(
    grid: Grid, axis: PeriodAxis, row: int, header: list[str], has_figure: bool
) -> bool:
    cells = grid.row(row)
    if cells == header or COMMENT.match(cells[0]):
        return False
    # Such as 2009;2 in a file of commas.
    is_garbled = re.fullmatch(r"\d{4}\S*[;,\t| ][-+\d.,;\t| ]+", cells[axis.column])
    return has_figure or bool(is_garbled)


def _mention_headings(grid: Grid, rows: IntArray, axis: PeriodAxis) -> None:
    """Text between rows of data may mean that another series begins."""
    header = [grid.row(row) for row in range(axis.first)] if rows.size else []
    for row in rows:
        cells = grid.row(row)
        if cells not in header and not COMMENT.match(cells[0]):
            text = quoted(next(filter(None, cells)))
            notices.tell(f"{grid.place(row)}: read on past {text}, as part of one table")
            return


def leave_out(grid: Grid, axis: PeriodAxis, rows: Sequence[int], is_bare: bool) -> None:
    """Accounts for rows that have figures but no period.

    A publisher's table often has rows of changes or totals. A bare table has no cause to.
    """
    if not rows:
        return
    if is_bare:
        cure = axis.pointed_out(grid, "to leave out the rows that have none")
        raise grid.fault(rows[0], not_a_period(axis.label(grid, rows[0])), [cure])
    places = []
    for row in rows:
        label = axis.label(grid, row)
        places.append(f"{grid.row_name(row)} ({quoted(label)})" if label else grid.row_name(row))
    notices.tell(f"{grid.name}: left out figures that have no period, in {listed(places)}")


def check_short_rows(grid: Grid, width: int, rows: IntArray) -> None:
    """Many programs leave out blanks at the end of a row. In two cases that cannot be assumed."""
    if grid.cut_off and rows.size and rows[-1] == grid.height - 1:
        raise grid.fault(rows[-1], "the file ends in the middle of this row; download it again")
    if grid.delimiter == " " and not grid.is_turned:
        short = rows[~grid.filled[width - 1, rows]]
        if short.size:
            raise grid.fault(short[0], "spaces do not show which cell is blank; save it as CSV")
