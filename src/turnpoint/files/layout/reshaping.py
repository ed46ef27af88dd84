"""Rearranges pages that hold one table under another, or a year on each row."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import IntArray
from turnpoint.files import notices
from turnpoint.files.cells.grid import Grid, from_rows, listed, quoted
from turnpoint.files.cells.numbers import figures_in, is_missing
from turnpoint.files.cells.parts_of_year import PartOfYear
from turnpoint.files.cells.periods import is_period
from turnpoint.files.layout import words
from turnpoint.files.layout.axis import PeriodAxis
from turnpoint.files.layout.header import COMMENT
from turnpoint.files.layout.joining import names_part, part_in, year_in

MONTH_NUMBERS = [str(month) for month in range(1, 13)]
SAMPLE_ROWS = 12
"""The rows after a gap that show which columns hold figures there: a year of months."""
PARTED_TITLE_ROWS = 20
"""Titles that hold their period are sought only so far down, since each row is taken apart."""
OTHER_TITLES = 2
"""Beside the months of a short table, as of a year under way, stand the year's and one more."""


class StackedTable(NamedTuple):
    """One of the tables that stand one under another, as a page of its own."""

    heading: str
    grid: Grid
    axis: PeriodAxis


class Break(NamedTuple):
    """Where a later table begins."""

    gap: IntArray
    """The filled rows between the data before it and its own."""
    first: int


def sections(grid: Grid, axis: PeriodAxis) -> Iterator[StackedTable]:
    """One begins under a new header, or where the periods start again under a heading."""
    others = [column for column in range(grid.width) if column not in axis.columns]
    breaks = list(_breaks(grid, axis, others))
    if not breaks:
        yield StackedTable("", grid, axis)
        return
    ends = [*(gap[0] for gap, _ in breaks), grid.height]
    first_header = np.arange(axis.first)
    yield StackedTable(_heading(grid, first_header.tolist()), grid.part(np.arange(ends[0])), axis)
    width = max(grid.filled[others, axis.first].sum(), 1)
    for (gap, first), end in zip(breaks, ends[1:], strict=True):
        header, title_row = first_header, axis.title_row
        has_own_header = (grid.filled[others][:, gap].sum(axis=0) >= width).any()
        if has_own_header:
            header = np.arange(gap[0], first)
            title_row = _repeated_title(grid, axis, header)
        part = grid.part(np.concatenate([header, np.arange(first, end)]))
        own = replace(axis, first=len(header), title_row=title_row)
        yield StackedTable(_heading(grid, gap.tolist()), part, own)


def _repeated_title(grid: Grid, axis: PeriodAxis, header: IntArray) -> int | None:
    """The last place in a later header where the periods have the first table's title."""
    if axis.title_row is None:
        return None
    title = grid.cell(axis.title_row, axis.column)
    same = [place for place, row in enumerate(header) if grid.cell(row, axis.column) == title]
    return max(same, default=None)


def _breaks(grid: Grid, axis: PeriodAxis, others: list[int]) -> Iterator[Break]:
    rows, cells, is_dated = axis.below(grid)
    if is_dated.all():
        return
    header = [grid.row(row) for row in range(axis.first)]
    dated = np.flatnonzero(is_dated)
    dated_rows, periods = rows[dated], cells.codes[dated]
    start = 0  # Of the present table, counted like `after` among the dated rows.
    for after in (np.flatnonzero(np.diff(dated) > 1) + 1).tolist():
        gap = rows[dated[after - 1] + 1 : dated[after]]
        wordy = map(grid.row, gap[~figures_in(grid, others, gap).any(axis=0)])
        texts = [row for row in wordy if row not in header and not COMMENT.match(row[0])]
        if not texts:
            continue
        sample = dated_rows[after : after + SAMPLE_ROWS]
        if _has_titles(grid, texts, others, sample) or periods[after] in periods[start:after]:
            yield Break(gap, int(dated_rows[after]))
            start = after


def _has_titles(grid: Grid, texts: list[list[str]], others: list[int], sample: IntArray) -> bool:
    """Whether one of those rows has a word over each column that has figures in `sample`."""
    columns = np.array(others)[figures_in(grid, others, sample).any(axis=1)].tolist()
    return bool(columns) and any(not any(is_missing(row[n]) for n in columns) for row in texts)


def _heading(grid: Grid, rows: list[int]) -> str:
    """The last text that has a row to itself."""
    lone = [row for row in rows if grid.filled[:, row].sum() == 1]
    return " ".join("".join(grid.row(lone[-1])).split()) if lone else ""


def by_month(
    grid: Grid, axis: PeriodAxis, keys: list[int] | None
) -> tuple[Grid, PeriodAxis] | None:
    """A row for each month, if each row is a year and the months or quarters run across."""
    if axis.part is not None or year_in(grid.cell(axis.first, axis.column)) is None:
        return None
    for row in reversed(range(axis.first)):
        if parts := _part_columns(grid.row(row), axis):
            break
    else:
        return None
    titles = grid.row(row)
    figures = figures_in(grid, range(grid.width), np.arange(axis.first, grid.height))
    has_figures = np.asarray(figures.any(axis=1))
    rest = [n for n in range(grid.width) if n not in parts and n != axis.column]
    labels = keys
    if labels is None:
        stubs = [n for n in rest if n < parts[0] and grid.filled[n, axis.first :].any()]
        labels = [n for n in stubs if n < axis.column or not has_figures[n]]
    _leave_out_beside(grid, row, parts, [n for n in rest if has_figures[n] and n not in labels])
    groups = _groups(grid, row, parts, [n for n in rest if titles[n] and not has_figures[n]])
    return _melted(grid, axis, row, labels, dict(zip(parts, groups, strict=True)))


def _melted(
    grid: Grid, axis: PeriodAxis, title_row: int, labels: list[int], groups: dict[int, str]
) -> tuple[Grid, PeriodAxis]:
    """A long table, with a row for each cell under the months. `groups` has those columns."""
    titles, body = grid.row(title_row), np.arange(axis.first, grid.height)
    has_figure = figures_in(grid, list(groups), body).any(axis=0)
    body = body[grid.column(axis.column, body).where(year_in) | has_figure]
    stubs = [grid.column(column, body).as_merged() for column in labels]
    rows = [[*(titles[n] for n in labels), "", "year", "period", "value"]]
    origins = [title_row]
    for position, source in enumerate(body.tolist()):
        cells, own = grid.row(source), [stub.at(position) for stub in stubs]
        for column, group in groups.items():
            rows.append([*own, group, cells[axis.column], titles[column], cells[column]])
            origins.append(source)
    texts, width = from_rows(grid.name, rows)
    melted = replace(
        grid,
        cells=texts,
        width=width,
        origins=grid.origin(np.array(origins)),
        cut_off=grid.cut_off and origins[-1] == grid.height - 1,
    )
    years = len(labels) + 1
    return melted, PeriodAxis(
        column=years,
        first=1,
        title_row=0,
        part=years + 1,
        part_title="period",
        years_column=axis.column,
    )


def _leave_out_beside(grid: Grid, row: int, parts: list[int], others: list[int]) -> None:
    """Figures beside the months are totals or changes, unless they stand where a month lacks."""
    titles = grid.row(row)
    for column in others:
        if _stands_for_a_part(titles, column, parts):
            cause = "stands where a month or quarter is lacking; write it like its neighbours"
            raise grid.fault(row, f"{quoted(titles[column])} {cause}")
    if others:
        names = listed([quoted(titles[column]) for column in others])
        notices.tell(f"{grid.name}: left out {names}, beside the months or quarters")


def _stands_for_a_part(titles: list[str], column: int, parts: list[int]) -> bool:
    before = part_in(titles[column - 1]) if column - 1 in parts else None
    after = part_in(titles[column + 1]) if column + 1 in parts else None
    if before and _unnumbered(titles[column]) == _unnumbered(titles[column - 1]):
        return True  # T1 to T4 are no quarters if T5 follows.
    if before and after:
        return (after.start - before.start) % 12 == 2 * before.length
    known = {part_in(titles[n]) for n in parts}
    if before:
        return _next_to(before, 1) not in known
    return after is not None and _next_to(after, -1) not in known


def _unnumbered(title: str) -> str:
    return re.sub(r"\d+", "#", title)


def _next_to(part: PartOfYear, direction: int) -> PartOfYear:
    return PartOfYear((part.start + direction * part.length) % 12, part.length)


def _part_columns(titles: list[str], axis: PeriodAxis) -> list[int]:
    """M1, M2 and M3 are series. Twelve months, four quarters or months by name are not."""
    right = range(axis.column + 1, len(titles))
    if [titles[n].lstrip("0") for n in right[:12]] == MONTH_NUMBERS:
        return list(right[:12])
    parts = {n: part for n in right if (part := part_in(titles[n]))}
    months = {part.start for part in parts.values() if part.length == 1}
    quarters = {part.start for part in parts.values() if part.length == 3}
    named_months = {
        part for n, part in parts.items() if part.length == 1 and words.plain(titles[n]).isalpha()
    }
    is_whole_year = len(months) == 12 or len(quarters) >= 4
    is_part_of_year = len(named_months) > 1 and len(parts) >= (len(titles) - OTHER_TITLES) / 2
    return [n for n in right if names_part(titles[n])] if is_whole_year or is_part_of_year else []


def _groups(grid: Grid, row: int, columns: list[int], headings: list[int]) -> list[str]:
    """The title of each column's series, where the months come round again for another.

    It stands above them, or before them in a column of `headings`, which have no figures.
    """
    titles = grid.row(row)
    if len({titles[column] for column in columns}) == len(columns):
        return [""] * len(columns)
    above = grid.row(row - 1) if row else [""] * grid.width
    groups, group = [], ""
    for column in sorted([*columns, *headings]):
        if column in headings:
            group = titles[column] if column >= columns[0] - 1 else group
        else:
            group = above[column] or group
            groups.append(group)
    return groups


def with_parted_titles(grid: Grid, header_row: int | None) -> tuple[Grid, PeriodAxis] | None:
    """Turned, if periods run across inside titles such as `Employed 2020M01`, as PxWeb has them."""
    likely = range(min(grid.height, PARTED_TITLE_ROWS)) if header_row is None else [header_row]
    for row in likely:
        parts = list(map(_label_and_period, grid.row(row)))
        dated = [column for column, (_, period) in enumerate(parts) if period]
        are_most_dated = len(dated) > 1 and len(dated) >= grid.width / 2
        if are_most_dated and dated[0] > 0 and row + 1 < grid.height:
            rows = grid.rows()
            # The labels take the place of the last note, so that rows keep their numbers.
            labels = [label if period else "" for label, period in parts]
            periods = [period or label for label, period in parts]
            rows[max(row - 1, 0) : row + 1] = labels, periods
            parted = Grid(grid.name, *from_rows(grid.name, rows), grid.delimiter)
            return parted.turned(), PeriodAxis(max(row, 1), dated[0])
    return None


def _label_and_period(title: str) -> tuple[str, str]:
    first, _, rest = title.partition(" ")
    match = re.fullmatch(r"(.+?)[ _]+(\d{4}\S*)", title)
    if match and is_period(match[2]):
        return match[1], match[2]
    return (rest, first) if rest and is_period(first) else (title, "")
