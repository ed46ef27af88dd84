"""Further columns of dates: those that begin a table of their own, and mere repeats."""

from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from turnpoint.core.arrays import IntArray
from turnpoint.files.cells.grid import Grid, combined
from turnpoint.files.cells.periods import is_period, parse_stamp
from turnpoint.files.layout import words
from turnpoint.files.layout.axis import PeriodAxis, titles_over
from turnpoint.files.layout.columns import ColumnContent
from turnpoint.files.layout.joining import count_in, names_part, part_in, year_in
from turnpoint.files.layout.words import plain


def side_by_side(
    grid: Grid, axis: PeriodAxis, contents: list[ColumnContent], body: IntArray
) -> list[PeriodAxis]:
    """From the left. A further column of dates starts a table if figures stand on both its sides.

    One that is titled like a period needs only a blank column before it, and may be left of `axis`.
    """
    titles = titles_over(grid, axis, max(axis.first - 1, 0))
    reserved = (*words.VINTAGE_NAMES, *words.START_NAMES, *words.END_NAMES)
    starts = [*_starts_on_the_left(grid, axis, titles, contents, body), axis.column]
    for column in range(max(axis.columns) + 1, grid.width):
        title = plain(titles[column])
        is_namesake = _names_periods(title)
        if contents[column] == "dates":
            is_dated = title not in reserved and not words.describes(title)
        elif contents[column] == "figures" and (is_namesake or grid.is_turned):
            is_dated = _holds_periods(grid, axis, column, body)
        else:
            is_dated = contents[column] == "figures" and _holds_years(grid, axis, column, body)
        if not is_dated:
            continue
        between = range(starts[-1] + len(axis.columns), column)
        is_apart = any(contents[n] == "figures" for n in between) or (
            is_namesake and any(contents[n] == "empty" and not titles[n] for n in between)
        )
        has_figures = "figures" in contents[column + 1 :]
        if is_apart and (has_figures or title == plain(titles[axis.column]) != ""):
            starts.append(column)
    shifts = [start - axis.column for start in starts]
    return [
        replace(axis, column=axis.column + shift, part=axis.part and axis.part + shift)
        for shift in shifts
        if (axis.part or 0) + shift < grid.width
    ]


def _names_periods(title: str) -> bool:
    return title.rstrip(" 0123456789") in words.PERIOD_NAMES and title != "data"


def _starts_on_the_left(
    grid: Grid, axis: PeriodAxis, titles: list[str], contents: list[ColumnContent], body: IntArray
) -> list[int]:
    """Its title may rank lower, as Quarter does than Month. A long table's dates would repeat."""
    if axis.part is not None or "figures" not in contents[axis.column + 1 :]:
        return []
    starts = [axis.column]
    for column in reversed(range(axis.column)):
        if not (
            _names_periods(plain(titles[column])) and "figures" in contents[column + 1 : starts[0]]
        ):
            continue
        rows = body[grid.filled[column, body]]
        is_dated = contents[column] == "dates" or _holds_years(grid, axis, column, body)
        if is_dated and len(_texts(grid, column, rows)) == len(rows) > 1:
            starts.insert(0, column)
    return starts[:-1]


def _holds_years(grid: Grid, axis: PeriodAxis, column: int, body: IntArray) -> bool:
    """Each once, under a word for them on any row of the header. Beside dates they would repeat."""
    if not any(plain(grid.cell(row, column)) in words.YEAR_NAMES for row in range(axis.first)):
        return False
    rows = body[grid.filled[column, body]]
    years = list(map(year_in, _texts(grid, column, rows)))
    return len(years) == len(rows) > 1 and all(years)


def _holds_periods(grid: Grid, axis: PeriodAxis, column: int, body: IntArray) -> bool:
    if grid.is_turned:  # Values can look like years, so it takes a repeat or a clear count.
        own, first = (grid.take([n], body[:6]).to_pylist() for n in (column, axis.column))
        years = [year for year in map(year_in, own) if year]
        is_count = len(years) == len(own) and set(np.diff(years)) in ({1}, {-1})
        is_labelled_alike = grid.cell(0, column) == grid.cell(0, axis.column)
        return (len(own) > 1 and own == first) or (is_count and is_labelled_alike)
    return all(is_period(text) for text in grid.column(column, body).texts if text)


def shares(grid: Grid, axes: list[PeriodAxis], contents: list[ColumnContent]) -> list[range]:
    """The columns of each table. Its dates stand before its figures, or in every table after."""
    come_last = len(axes) > 1 and "figures" not in contents[axes[-1].column + 1 :]
    if come_last and "figures" in contents[: axes[0].column]:
        edges = [max(axis.columns) + 1 for axis in axes[:-1]]
    else:
        edges = [axis.column for axis in axes[1:]]
    return [range(left, right) for left, right in pairwise([0, *edges, grid.width])]


def repeats_of_the_period(
    grid: Grid, axis: PeriodAxis, contents: list[ColumnContent], body: IntArray
) -> set[int]:
    """Such as `year` beside `date`, `October` beside `M10`, or `200801` beside `31-Jan-08`."""
    titles = [""] * grid.width if axis.title_row is None else grid.row(axis.title_row)
    probes = body[:: max(len(body) // 6, 1)]

    def repeats(column: int) -> bool:
        is_titled = plain(titles[column]) in words.PERIOD_NAMES and plain(titles[column]) != "data"
        if contents[column] != "figures":
            is_part = contents[column] == "words" and axis.part is not None
            return is_titled or (is_part and _names_the_same_parts(grid, axis, column, body))
        if is_titled:
            return all(is_period(t) or count_in(t) for t in _texts(grid, column, body))
        if grid.is_turned or abs(column - axis.column) > 1 or len(probes) < 2:
            return False
        return all(_agree(grid.cell(row, column), grid.cell(row, axis.column)) for row in probes)

    return set(filter(repeats, range(grid.width)))


def _names_the_same_parts(grid: Grid, axis: PeriodAxis, column: int, body: IntArray) -> bool:
    """MAR is Morocco, unless it stands beside March alone."""
    cells, periods = grid.column(column, body), axis.cells(grid, body)
    if not all(map(names_part, filter(None, cells.texts))):
        return False
    for row in np.unique(combined(cells.codes, periods.codes), return_index=True)[1]:
        part = part_in(cells.at(row))
        with suppress(ValueError):
            month = parse_stamp(periods.at(row)).month % 12
            if part and not part.start <= month < part.start + part.length:
                return False
    return True


def _texts(grid: Grid, column: int, rows: IntArray) -> list[str]:
    return list(filter(None, grid.column(column, rows).texts))


def _agree(number: str, period: str) -> bool:
    """Whether the number is the month or the quarter of the period, run together with its year."""
    try:
        years, month = divmod(parse_stamp(period).month, 12)
    except ValueError:
        return False
    return number in (f"{1970 + years}{month + 1:02}", f"{1970 + years}{month // 3 + 1}")
