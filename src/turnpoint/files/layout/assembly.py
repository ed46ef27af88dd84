"""Builds the tables that hang on a run of periods: their rows, their columns and their names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import IntArray
from turnpoint.files import notices
from turnpoint.files.cells.grid import Grid, listed, quoted
from turnpoint.files.cells.numbers import figures_in, is_figure
from turnpoint.files.cells.periods import is_period
from turnpoint.files.cures import Cure
from turnpoint.files.layout import words
from turnpoint.files.layout.axis import WINDOW, PeriodAxis, titles_over
from turnpoint.files.layout.columns import ColumnContent, contents_of
from turnpoint.files.layout.header import HeaderLine, read_lines
from turnpoint.files.layout.names import ColumnName, name_columns
from turnpoint.files.layout.rows import check_short_rows, data_rows, leave_out
from turnpoint.files.layout.search import are_codes
from turnpoint.files.layout.side_by_side import repeats_of_the_period, shares, side_by_side
from turnpoint.files.layout.table import NoTableError, PeriodTable
from turnpoint.files.layout.words import plain

BARE_HEADER_ROWS = 3
"""A bare table has only its titles above the periods, or FRED-QD's two rows of codes as well."""
DATE_TITLES = ("date", "sasdate", "observation date")
"""Unlike `time` or `year`, these can be no series' name."""


@dataclass(frozen=True)
class Guidance:
    """What the user has said about the layout, in the terms of the grid as it is now turned."""

    header_row: int = 0
    """The rows above it are notes."""
    key_columns: list[int] | None = None
    id_rows: list[int] | None = None
    """The rows of the header that make up the ids."""
    is_given: bool = False
    """The periods were pointed out, so the table needs no names."""
    may_be_bare: bool = False
    """It may be a user's own table, in which a row with no period is a mistake and no total."""


class Heading(NamedTuple):
    """What the rows above the periods say."""

    row: int
    titles: list[str]
    """One for each column of the grid."""
    names: dict[int, ColumnName]
    """Of the columns of figures."""
    undated: list[int]
    """Its rows of figures, which may be data with a mistyped period."""


def tables_on(grid: Grid, axis: PeriodAxis, guidance: Guidance) -> Iterator[PeriodTable]:
    """One, unless several stand side by side, each with its own column of periods."""
    body = _body(grid, axis)
    contents = contents_of(grid, body)
    axes = side_by_side(grid, axis, contents, body)

    taken = {column for each in axes for column in each.columns}
    taken |= repeats_of_the_period(grid, axis, contents, body)
    taken |= set(guidance.key_columns or ())
    # The header is read from the axis that was found, whose title is the surest.
    heading = _heading(grid, axes[axes.index(axis) :], body, contents, taken, guidance)

    is_bare = guidance.may_be_bare and heading.row == 0 and axis.first <= BARE_HEADER_ROWS
    leave_out(grid, axis, heading.undated, is_bare and axis.title_row is not None)

    for own_axis, share in zip(axes, shares(grid, axes, contents), strict=True):
        names = {column: name for column, name in heading.names.items() if column in share}
        if not names:
            continue
        others = [column for column in share if column not in taken and column not in names]
        others = [column for column in others if not _is_note(grid, own_axis, column, names)]
        labels = [
            column
            for column in others
            if contents[column] == "words" or _is_named_na(grid, column, heading.titles, body)
        ]
        data = data_rows(grid, own_axis, heading.titles, list(names), has_labels=bool(labels))
        leave_out(grid, own_axis, data.undated, is_bare)
        check_short_rows(grid, sum(map(bool, heading.titles)), data.rows)
        yield PeriodTable(
            grid=grid,
            axis=own_axis,
            header_row=heading.row,
            header=heading.titles,
            rows=data.rows,
            period_cells=data.periods,
            names=names,
            labels=labels,
            dates=[column for column in others if contents[column] == "dates"],
            keys=guidance.key_columns,
            undated=[*heading.undated, *data.undated],
        )


def _heading(
    grid: Grid,
    axes: list[PeriodAxis],
    body: IntArray,
    contents: list[ColumnContent],
    taken: set[int],
    guidance: Guidance,
) -> Heading:
    """`taken` are the columns of periods and keys."""
    axis = axes[0]
    columns = _value_columns(grid, axis, contents, taken)
    lines = _header(grid, axes, columns, guidance)
    stubs = [n for n in range(columns[0]) if contents[n] != "empty" or n in taken]
    names, used = name_columns(grid, body, lines, columns, start=max(stubs, default=-1) + 1)
    if grid.is_turned:
        names = _with_labels(grid, axis, names, guidance)
    else:
        _check_shift(grid, axis, lines, columns[0])
        names = _with_titles(grid, axis, names, body, guidance)
    row = used[0].row if used else max(axis.first - 1, 0)
    return Heading(
        row=row,
        titles=titles_over(grid, axis, row),
        names=names,
        undated=[line.row for line in lines if line not in used and _may_be_data(line, row)],
    )


def _body(grid: Grid, axis: PeriodAxis) -> IntArray:
    """The rows that have a period or a figure."""
    rows, _, dated = axis.below(grid)
    keep = dated.copy()
    if not keep.all():
        others = [column for column in range(grid.width) if column not in axis.columns]
        keep[~keep] = figures_in(grid, others, rows[~keep]).any(axis=0)
    return rows[keep]


def _value_columns(
    grid: Grid, axis: PeriodAxis, contents: list[ColumnContent], taken: set[int]
) -> list[int]:
    """With no figures anywhere, those whose titles or cells show that they were meant as such."""
    free = [column for column in range(grid.width) if column not in taken]
    titles = titles_over(grid, axis, max(axis.first - 1, 0))
    called_value = [n for n in free if plain(titles[n]) in words.VALUE_NAMES]
    if grid.is_turned:
        # Figures above the header are another table's, and a row `Value` may head the next ones.
        above = [grid.column_name(n) for n in free if n < axis.column and contents[n] == "figures"]
        if len(above) > 1:  # One alone numbers the columns.
            notices.tell(f"{grid.name}: left out {listed(above)}, above the periods; see --cells")
        free, called_value = [n for n in free if n > max(axis.columns)], []
    figures = sorted({*called_value, *(n for n in free if contents[n] == "figures")})
    cells = grid.row(axis.first)
    spoilt = [n for n in free if contents[n] == "words" and re.match(r"\W*\d", cells[n])]
    blank = [n for n in free if contents[n] == "empty" and titles[n]]
    if not (figures or spoilt or blank):
        raise NoTableError(
            f"{grid.place(axis.first)}: found periods in {grid.column_name(axis.column)} but no "
            "column of values; add one",
            other_period_columns(grid, but=axis.columns),
        )
    return figures or spoilt or blank


def other_period_columns(grid: Grid, but: Sequence[int] = ()) -> list[Cure]:
    """The columns that have a period beside most figures, wherever in the grid they begin."""
    rows = np.arange(grid.height)[-WINDOW:]
    columns = range(min(grid.width, WINDOW))
    rows = rows[figures_in(grid, columns, rows).any(axis=0)]

    def holds_periods(column: int) -> bool:
        cells = grid.column(column, rows)
        periods = list(filter(is_period, cells.texts))
        return cells.where(is_period).sum() > len(rows) / 2 and not are_codes(periods)

    return [
        PeriodAxis(column, 0).pointed_out(grid, "if the periods are there")
        for column in columns
        if column not in but and holds_periods(column)
    ]


def _header(
    grid: Grid, axes: list[PeriodAxis], columns: list[int], guidance: Guidance
) -> list[HeaderLine]:
    lines = read_lines(grid, axes, columns)
    if guidance.id_rows:
        return [replace(line, role="id") for line in lines if line.row in guidance.id_rows]
    return [line for line in lines if line.row >= guidance.header_row]


def _with_labels(
    grid: Grid, axis: PeriodAxis, names: dict[int, ColumnName], guidance: Guidance
) -> dict[int, ColumnName]:
    """Where periods run across: the rows of figures that have a label."""
    named = {column: name for column, name in names.items() if name.id}
    if not named and (len(names) == 1 or guidance.is_given):
        return _named_by_place(grid, list(names))
    if not named:
        raise NoTableError(
            f"{grid.name}: found periods across {grid.column_name(axis.column)} but no labels to "
            "their left; add some",
            [axis.pointed_out(grid, "to name series by row")],
        )
    for column in names:
        if column not in named:
            notices.tell(f"{grid.name}: left out {grid.column_name(column)}, which has no label")
    return named


def _with_titles(
    grid: Grid, axis: PeriodAxis, names: dict[int, ColumnName], body: IntArray, guidance: Guidance
) -> dict[int, ColumnName]:
    """Where periods run down: the columns that have a title, unlike pandas' row numbers."""
    named = {column: name for column, name in names.items() if name.id}
    if not named and len(names) == 1 and axis.title_row is None:
        # The name of a lone series may stand above the periods.
        above = [grid.cell(row, axis.column) for row in range(axis.first)]
        if titles := [text for text in above if text and not is_figure(text)]:
            return dict.fromkeys(names, ColumnName(titles[0]))
    if not named and guidance.is_given:
        return _named_by_place(grid, list(names))
    if not named:
        raise NoTableError(
            f"{grid.name}: found no header above the periods that begin in "
            f"{grid.row_name(axis.first)}; add one such as date,PAYEMS",
            [axis.pointed_out(grid, "to do without")],
        )
    for column in names:
        if column not in named:
            _leave_out_untitled(grid, axis, column, body, is_last=column > max(named))
    return named


def _named_by_place(grid: Grid, columns: list[int]) -> dict[int, ColumnName]:
    return {n: ColumnName("value" if len(columns) == 1 else grid.column_name(n)) for n in columns}


def _leave_out_untitled(
    grid: Grid, axis: PeriodAxis, column: int, body: IntArray, is_last: bool
) -> None:
    """In text, cells beyond the header show that a row was split where it should not be."""
    rows = body[figures_in(grid, [column], body)[0]]
    if column < axis.column and all(map(str.isdecimal, grid.column(column, rows).texts)):
        return  # It numbers the rows.
    if is_last and grid.delimiter is not None:
        raise grid.fault(
            rows[0],
            f"{quoted(grid.cell(rows[0], column))} stands in a column with no header; "
            "name the column, or quote numbers that hold commas",
        )
    notices.tell(f"{grid.name}: left out {grid.column_name(column)}, which has no header")


def _check_shift(grid: Grid, axis: PeriodAxis, lines: list[HeaderLine], first: int) -> None:
    """With the periods' title over the first figures, each series would take a wrong name."""
    if axis.title_row is not None or first < axis.column:
        return
    for line in lines:
        is_moved = plain(line.cells[first]) in DATE_TITLES
        if is_moved and not line.cells[axis.column]:
            raise grid.fault(line.row, "the header is shifted against its rows; mend it")


def _may_be_data(line: HeaderLine, header_row: int) -> bool:
    """A mistyped first period must not be passed over as a row of notes."""
    if line.role == "counts":
        return line.row > header_row and not words.describes(line.label)
    return line.role == "figures"


def _is_named_na(grid: Grid, column: int, header: list[str], body: IntArray) -> bool:
    """An id such as NA looks like a missing value."""
    return plain(header[column]) in words.SERIES_NAMES and grid.cell(body[0], column).isalpha()


def _is_note(grid: Grid, axis: PeriodAxis, column: int, values: dict[int, ColumnName]) -> bool:
    """With periods across, a row of words far above them or among the figures is no label."""
    if not grid.is_turned or grid.is_rearranged:
        return False
    if column > axis.column:
        return column > min(values)
    return not grid.filled[column : axis.column, axis.first :].any(axis=1).all()
