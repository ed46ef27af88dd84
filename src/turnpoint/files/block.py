"""Builds the tables that hang on a run of periods: their rows, their columns and their names."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from turnpoint.core.arrays import IntArray
from turnpoint.files import words
from turnpoint.files.columns import Kind, kinds_of
from turnpoint.files.figures import figures_in, is_figure
from turnpoint.files.grid import Grid, quoted
from turnpoint.files.header import Line, read_lines
from turnpoint.files.joining import names_part
from turnpoint.files.names import Name, name_columns
from turnpoint.files.periods import is_period, parse_stamp
from turnpoint.files.rows import data_rows, leave_out
from turnpoint.files.runs import Run, period_titles
from turnpoint.files.table import NoTableError, Table
from turnpoint.files.words import plain

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Guidance:
    """What the user has said about the layout, in the terms of the grid."""

    header_row: int | None = None
    keys: list[int] | None = None
    """Columns; or rows of the header, in a grid that was turned."""
    is_given: bool = False
    """The periods were pointed out, so rows without one are left out rather than refused."""


def tables_on(grid: Grid, run: Run, guidance: Guidance) -> Iterator[Table]:
    """One, unless several stand side by side, each with its own column of periods."""
    body = _body(grid, run)
    kinds = kinds_of(grid, body)
    runs = _side_by_side(grid, run, kinds, body)
    dating = {column for each in runs for column in each.columns}
    keys = [] if grid.is_turned else guidance.keys or []
    taken = dating | set(keys) | _repeats_of_the_period(grid, run, kinds, body)
    columns = _value_columns(grid, run, kinds, taken)
    lines = _header(grid, runs, columns, guidance)
    start = max((n + 1 for n in range(columns[0]) if kinds[n] != "empty" or n in taken), default=0)
    names, used = name_columns(grid, body, lines, columns, start)
    names = _named(grid, run, names, body)
    header_row = used[0].row if used else max(run.first - 1, 0)
    header = _titles(grid, run, header_row)
    is_plain = run.first <= 3 and header_row == 0 and not (grid.is_turned or guidance.is_given)
    _check_above(grid, run, [line for line in lines if line not in used], header_row, is_plain)

    edges = [0, *(each.column for each in runs[1:]), grid.width]
    for each, left, right in zip(runs, edges, edges[1:], strict=False):
        own = {column: name for column, name in names.items() if left <= column < right}
        others = [column for column in range(left, right) if column not in taken]
        if (
            grid.is_turned and grid.origins is None
        ):  # What is far above the periods or below the figures is notes.
            others = [column for column in others if _is_attached(grid, each, column, own)]
        others = [column for column in others if column not in own]
        labels = [n for n in others if kinds[n] == "words" or _is_named_na(grid, n, header, body)]
        dates = [column for column in others if kinds[column] == "dates"]
        if own:
            rows, cells = data_rows(grid, each, header, list(own), bool(labels), is_plain)
            given = None if grid.is_turned else guidance.keys
            yield Table(grid, each, header_row, header, rows, cells, own, labels, dates, given)


def _body(grid: Grid, run: Run) -> IntArray:
    """The rows that have a period or a figure."""
    rows, _, dated = run.below(grid)
    keep = dated.copy()
    if not keep.all():
        others = [column for column in range(grid.width) if column not in run.columns]
        keep[~keep] = figures_in(grid, others, rows[~keep]).any(axis=0)
    return rows[keep]


def _side_by_side(grid: Grid, run: Run, kinds: list[Kind], body: IntArray) -> list[Run]:
    """A further column of dates starts a table if figures stand on both sides of it."""
    titles = _titles(grid, run, max(run.first - 1, 0))
    reserved = (*words.VINTAGE_NAMES, *words.START_NAMES, *words.END_NAMES)
    starts = [run.column]
    for column in range(max(run.columns) + 1, grid.width - 1):
        title = plain(titles[column])
        is_namesake = title.rstrip(" 0123456789") in words.PERIOD_NAMES and title != "data"
        if kinds[column] == "dates":
            is_dated = title not in reserved and not words.describes(title)
        else:
            is_dated = kinds[column] == "figures" and (is_namesake or grid.is_turned)
            is_dated = is_dated and _holds_periods(grid, run, column, body)
        after_last = starts[-1] + len(run.columns)
        if is_dated and "figures" in kinds[after_last:column] and "figures" in kinds[column + 1 :]:
            starts.append(column)
    shifts = [start - run.column for start in starts]
    return [
        replace(run, column=run.column + shift, part=run.part and run.part + shift)
        for shift in shifts
    ]


def _holds_periods(grid: Grid, run: Run, column: int, body: IntArray) -> bool:
    if grid.is_turned:  # Values can look like years, so only a repeat of the header counts.
        rows = body[:6]
        return len(rows) > 1 and grid.take([column], rows) == grid.take([run.column], rows)
    return all(is_period(text) for text in grid.column(column, body).texts if text)


def _repeats_of_the_period(grid: Grid, run: Run, kinds: list[Kind], body: IntArray) -> set[int]:
    """Such as `year` beside `date`, or `200801` beside `31-Jan-08`."""
    titles = [] if run.title_row is None else list(map(plain, grid.row(run.title_row)))
    titled = {
        column
        for column, title in enumerate(titles)
        if title in words.PERIOD_NAMES and title != "data"
        if kinds[column] != "figures"
        or all(t.isdecimal() or is_period(t) for t in grid.column(column, body).texts if t)
    }
    rows = body[:: max(len(body) // 6, 1)]
    beside = {min(run.columns) - 1, max(run.columns) + 1} & set(range(grid.width))
    parts = {
        column
        for column, kind in enumerate(kinds)
        if kind == "words" and run.part is not None
        if all(map(names_part, filter(None, grid.column(column, body).texts)))
    }
    return (
        titled
        | parts
        | {
            column
            for column in beside
            if kinds[column] == "figures" and len(rows) > 1 and not grid.is_turned
            if all(_agree(grid.cell(row, column), grid.cell(row, run.column)) for row in rows)
        }
    )


def _agree(number: str, period: str) -> bool:
    """Whether the number begins with the year of the period, or is its day as Excel counts."""
    try:
        year = str(1970 + parse_stamp(period).month // 12)
        return number.startswith(year) or str(1970 + parse_stamp(number).month // 12) == year
    except ValueError:
        return False


def _value_columns(grid: Grid, run: Run, kinds: list[Kind], taken: set[int]) -> list[int]:
    """With no figures anywhere, those whose titles or cells show that they were meant as such."""
    first = max(run.columns) + 1 if grid.is_turned else 0
    free = [column for column in range(first, grid.width) if column not in taken]
    titles = _titles(grid, run, max(run.first - 1, 0))
    called_value = [n for n in free if plain(titles[n]) in words.VALUE_NAMES and not grid.is_turned]
    if found := sorted({*called_value, *(n for n in free if kinds[n] == "figures")}):
        return found
    cells = grid.row(run.first)
    spoilt = [column for column in free if re.match(r"\W*\d", cells[column])]
    if found := [n for n in spoilt if kinds[n] == "words"] or [
        n for n in free if kinds[n] == "empty" and titles[n]
    ]:
        return found
    raise NoTableError(
        f"{grid.place(run.first)}: found periods in {grid.column_name(run.column)} but no "
        "column of values; add one, or name the right periods with --period-column"
    )


def _titles(grid: Grid, run: Run, header_row: int) -> list[str]:
    """The row that heads the periods; or else each column's last text, down to `header_row`."""
    if run.title_row is not None:
        return grid.row(run.title_row)
    above = np.flatnonzero(grid.filled[:, : run.first].any(axis=0))
    if not above.size:
        return [""] * grid.width
    pairs = zip(grid.row(header_row), grid.row(above[-1]), strict=True)
    return [own or last for own, last in pairs]


def _header(grid: Grid, runs: list[Run], columns: list[int], guidance: Guidance) -> list[Line]:
    lines = read_lines(grid, runs, columns)
    if grid.is_turned and guidance.keys:
        return [replace(line, role="id") for line in lines if line.row in guidance.keys]
    if guidance.header_row is not None and not grid.is_turned:
        return [line for line in lines if line.row >= guidance.header_row]
    return lines


def _named(grid: Grid, run: Run, names: dict[int, Name], body: IntArray) -> dict[int, Name]:
    """Without the columns that have no name, such as the row numbers of pandas and R."""
    nameless = [column for column, name in names.items() if not name.id]
    if len(names) == 1 and nameless:
        # The name of a lone series may stand above the periods.
        above = [grid.cell(row, run.column) for row in range(run.first)]
        titles = [text for text in above if text and not is_figure(text)]
        if grid.is_turned or (titles and run.title_row is None):
            return {nameless[0]: Name(titles[0] if titles and not grid.is_turned else "value")}
    if len(nameless) == len(names):
        raise NoTableError(
            f"{grid.name}: found no header above the periods that begin in "
            f"{grid.row_name(run.first)}; add one such as date,PAYEMS, or see --header-row"
        )
    for column in nameless:
        rows = body[figures_in(grid, [column], body)[0]]
        if grid.is_turned:
            log.warning("%s: left out %s, which has no label", grid.name, grid.column_name(column))
        elif column > run.column or not all(map(str.isdecimal, grid.column(column, rows).texts)):
            raise grid.fault(
                rows[0],
                f"{quoted(grid.cell(rows[0], column))} stands in a column with no header; "
                "name the column, or quote numbers that hold commas",
            )
    return {column: name for column, name in names.items() if name.id}


def _check_above(grid: Grid, run: Run, unused: list[Line], header_row: int, is_plain: bool) -> None:
    """A mistyped first period must not be passed over as a row of notes."""
    for line in unused:
        if line.role in ("titles", "words") and not grid.is_turned and run.title_row is None:
            shifted = [column for column in period_titles(line.cells) if column > run.column]
            if shifted and not line.cells[run.column]:
                raise grid.fault(line.row, "the header is shifted against its rows; mend it")
    is_stray = [
        line.role == "figures"
        or (line.role == "counts" and line.row > header_row and not words.describes(line.label))
        for line in unused
    ]
    rows = [line.row for line, stray in zip(unused, is_stray, strict=True) if stray]
    leave_out(grid, run, rows, is_plain and run.title_row is not None)


def _is_named_na(grid: Grid, column: int, header: list[str], body: IntArray) -> bool:
    """An id such as NA looks like a missing value."""
    return plain(header[column]) in words.SERIES_NAMES and grid.cell(body[0], column).isalpha()


def _is_attached(grid: Grid, run: Run, column: int, values: dict[int, Name]) -> bool:
    if column > run.column:
        return column < min(values, default=0)
    return bool(grid.filled[column : run.column, run.first :].any(axis=1).all())
