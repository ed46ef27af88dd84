"""Builds the table of a block that the user has pointed out: its periods, and its series' names."""

import re
from collections import Counter
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import BoolArray, IntArray
from turnpoint.core.periods import month_name
from turnpoint.errors import ConfigError, DataError
from turnpoint.files import notices
from turnpoint.files.cells.grid import Coded, Grid, coded, combined, from_rows, listed, quoted
from turnpoint.files.cells.marks import bare_period
from turnpoint.files.cells.numbers import figures_in, is_figure
from turnpoint.files.cells.parts_of_year import is_whole_year
from turnpoint.files.cells.period_column import not_a_period
from turnpoint.files.cells.periods import Stamp, is_period, parse_stamp
from turnpoint.files.layout import joining
from turnpoint.files.layout.axis import PeriodAxis
from turnpoint.files.layout.block import (
    CellRange,
    as_in_a_spreadsheet,
    likely_block,
    named_block,
    numbers_periods,
)
from turnpoint.files.layout.columns import key_columns
from turnpoint.files.layout.header import HeaderLine, LineRole, read_lines
from turnpoint.files.layout.landmarks import followed, landmarks_of, line_beyond
from turnpoint.files.layout.names import ColumnName, name_columns
from turnpoint.files.layout.rows import check_short_rows
from turnpoint.files.layout.table import PeriodTable
from turnpoint.files.memory import Landmarks
from turnpoint.files.options import ReadOptions

PERIOD_COLUMNS = 6
"""The nearest columns of labels in which a year and its part are sought, pair by pair."""
YEAR = re.compile(r"(?<!\d)(19|20)\d\d")
LETTERS = {2: "B", 3: "Q", 6: "H"}
"""By a period's length in months, for spelling it."""


class Pointed(NamedTuple):
    table: PeriodTable
    landmarks: Landmarks


class Dating(NamedTuple):
    """The rows of a block that are periods, and which."""

    rows: IntArray
    periods: Coded
    columns: list[int]
    """Those that the periods were read from."""


def pointed_table(
    page: Grid, options: ReadOptions, before: Landmarks | None, is_one_series: bool
) -> Pointed:
    """`before` says where the block lay in an earlier issue of the file."""
    page = as_in_a_spreadsheet(page)
    first = _first_period(options.first_period) if options.first_period else None
    if before is None or not page.height:
        block = _oriented(_given_block(page, options), options, first)
    else:
        block = followed(page, before, is_dated_by_labels=first is None)
    if year_start := _start_of_years(block, first, is_one_series):
        return Pointed(_year_after_year(block, year_start), landmarks_of(block))

    keys = None if block.grid.is_turned else key_columns(page, options, None)
    dating = _counted(block, first, keys) if first else _labelled(block)
    if not first and _month(dating.periods.at(0)) > _month(dating.periods.at(-1)):
        block = replace(block, rows=block.rows[::-1])
    _tell_what_was_read(block, dating, options, has_guessed_the_way=before is None)
    filled_rows = block.row_numbers[block.figures.any(axis=0)]
    check_short_rows(block.grid, max(block.columns) + 1, np.sort(filled_rows))
    return Pointed(_table(block, dating, keys), landmarks_of(block))


def _first_period(text: str) -> Stamp:
    try:
        stamp = parse_stamp(text)
    except ValueError:
        stamp = None
    if stamp is None or stamp.day or stamp.month % stamp.length:
        raise ConfigError(
            f"first_period: {quoted(text)} must be a month, a quarter or a year, such as 2016-01, "
            "2016Q1 or 2016, since its spelling gives the frequency"
        )
    return stamp


def _given_block(page: Grid, options: ReadOptions) -> CellRange:
    if options.cells:
        return named_block(page, options.cells)
    block = likely_block(page)
    if block is None:
        raise DataError(f"{page.name}: found no block of figures; name it with --cells")
    # A block that is guessed one line short would have every figure misdated.
    are_outside = figures_in(page, range(page.width), np.arange(page.height))
    are_outside[np.ix_(block.columns, block.rows)] = False
    for side, lines in ((block, are_outside), (block.turned, are_outside.T)):
        for column in side.label_columns:
            lines[column] &= not numbers_periods(side.grid.column(column, side.row_numbers))
    if are_outside.any():
        raise DataError(
            f"{page.name}: has figures in more than one block; name the one to read with --cells, "
            f"which may be {block}"
        )
    return block


def _oriented(block: CellRange, options: ReadOptions, first: Stamp | None) -> CellRange:
    """With its periods running down, and its series in the order of the page."""
    if options.periods_run:
        chosen = block.turned if options.periods_run == "across" else block
    else:
        longer_first = sorted([block, block.turned], key=lambda side: -len(side.rows))
        by_years = [side for side in longer_first if _start_of_years(side, first, False)]
        by_labels = [] if first else [side for side in longer_first if _is_dated(side)]
        chosen = [*by_years, *by_labels, *longer_first][0]
    return chosen if first else replace(chosen, rows=_ascending(chosen.rows))


def _ascending(lines: range) -> range:
    return lines[:: lines.step]


# Periods from the labels.


def _labelled(block: CellRange) -> Dating:
    dating = _best_labels(block)
    is_dated = dating.periods.where(is_period)
    undated = np.flatnonzero(block.figures.any(axis=0) & ~is_dated)
    if undated.size:
        row = block.rows[undated[0]]
        cause = not_a_period(block.label(row)) if block.label(row) else "has no period beside it"
        raise block.grid.fault(row, f"{cause}; or date the figures with --first-period")
    return Dating(dating.rows[is_dated], dating.periods.take(is_dated), dating.columns)


def _is_dated(block: CellRange) -> bool:
    """Whether most of its rows are, so that any fault is to be sought among the others."""
    is_dated = _best_labels(block).periods.where(is_period)
    return bool(is_dated[block.figures.any(axis=0)].mean() > 1 / 2)


def _best_labels(block: CellRange) -> Dating:
    """The column, or the year and its part, that tells most of its rows of figures apart."""
    grid, rows = block.grid, block.row_numbers
    near = block.label_columns[:PERIOD_COLUMNS]
    from_top = np.arange(max(block.rows) + 1)  # A year may be written once, above the block.
    axes = [PeriodAxis(column, 0, title_row=0) for column in block.label_columns]
    for years, part in permutations(near, 2):
        if grid.column(years, from_top).where(joining.year_in).any():
            titles = filter(joining.counted_unit, grid.column(part, from_top).texts)
            axes.append(PeriodAxis(years, 0, part=part, part_title=next(titles, "")))
    datings = [Dating(rows, axis.cells(grid, from_top).take(rows), axis.columns) for axis in axes]
    with_figures = np.flatnonzero(block.figures.any(axis=0))

    def different_periods(dating: Dating) -> int:
        return sum(map(is_period, dating.periods.take(with_figures).texts))

    return max(datings, key=different_periods, default=Dating(rows, coded([""] * len(rows)), []))


def _month(text: str) -> int:
    """Near enough to tell which end is the older."""
    for order in ("dmy", "mdy"):
        try:
            return parse_stamp(text, order).month
        except ValueError:
            continue
    return 0


# Periods counted from the first.


def _counted(block: CellRange, first: Stamp, keys: list[int] | None) -> Dating:
    """One after another; and from the first again for each series of a long table."""
    grid = block.grid
    labels = [block.label(row) for row in block.rows]
    is_aside = _lines_that_are_no_period(block, labels, first)
    rows = block.row_numbers[~is_aside]
    if is_aside.any():
        names = listed([grid.row_name(row) for row in block.row_numbers[is_aside]])
        notices.tell(f"{grid.name}: passed over {names}, as a blank or a whole year and no period")
    series = np.zeros(len(rows), dtype=np.int64)
    for column in keys or ():
        series = combined(series, grid.column(column, rows).as_merged().codes)
    counts: Counter[int] = Counter()
    periods = []
    for code in series.tolist():
        periods.append(_spelled(first, counts[code]))
        counts[code] += 1
    return Dating(rows, coded(periods), [])


def _lines_that_are_no_period(block: CellRange, labels: list[str], first: Stamp) -> BoolArray:
    """Spacers among labelled rows, and a heading or a total that comes with each year."""
    is_blank = ~block.grid.filled[block.columns][:, block.row_numbers].any(axis=0)
    has_label = np.array(list(map(bool, labels)))
    is_spacer = is_blank & ~has_label & has_label[~is_blank].all()
    if first.length == 12:
        return is_spacer
    is_year = np.array(list(map(_names_a_whole_year, labels)))
    # A year that is written once, beside its first month, recurs one line sooner.
    years, lines = np.flatnonzero(is_year[~is_spacer]), np.count_nonzero(~is_spacer)
    cycle = 12 // first.length + 1
    recurs = len(years) > 1 and years.tolist() == list(range(years[0] % cycle, lines, cycle))
    is_lone_heading = len(years) == 1 and has_label[~is_spacer].all()
    return is_spacer | (is_year & (recurs | (is_lone_heading & is_blank)))


def _names_a_whole_year(label: str) -> bool:
    rest = YEAR.sub("", bare_period(label)).strip()
    return bool(label) and (not rest or is_whole_year(rest))


def _spelled(first: Stamp, periods_later: int) -> str:
    month = first.month + periods_later * first.length
    if first.length == 1:
        return month_name(month)
    year = str(1970 + month // 12)
    if first.length == 12:
        return year
    return f"{year}{LETTERS[first.length]}{month % 12 // first.length + 1}"


# One series, with a year to each column.


def _start_of_years(block: CellRange, first: Stamp | None, is_one_series: bool) -> Stamp | None:
    """The period of its first cell, if each column is a year of one series."""
    if len(block.rows) not in (4, 12) or len(block.columns) < 2:
        return None
    length = 12 // len(block.rows)
    years = _years_over(block)
    if first is None:
        labels = [block.label(row) for row in block.rows]
        numbers = [joining.count_in(label) for label in labels]
        starts = [part and part.start for part in map(joining.part_in, labels)]
        are_parts = starts == list(range(0, 12, length)) or numbers == list(range(1, 13))
        return Stamp(12 * (min(years) - 1970), 0, length) if years and are_parts else None
    if first.length != length or not (years or is_one_series):
        return None
    # Where the oldest year begins with blanks, the period may be that of the first figure.
    oldest = -1 if years and years[0] > years[-1] else 0
    blanks = int(np.argmax(block.figures[oldest])) * length
    return first._replace(month=first.month - blanks) if first.month % 12 == blanks else first


def _years_over(block: CellRange) -> list[int]:
    """Those that head its columns, if they follow one another in either order."""
    labels = map(block.turned.label, block.columns)
    years = [year for label in labels if (year := joining.year_in(label))]
    steps = set(np.diff(years).tolist())
    return years if len(years) == len(block.columns) and steps in ({1}, {-1}) else []


def _year_after_year(block: CellRange, first: Stamp) -> PeriodTable:
    grid, years = block.grid, _years_over(block)
    columns = block.columns[::-1] if years and years[0] > years[-1] else block.columns
    figures = grid.take(columns, block.row_numbers).to_pylist()
    periods = [_spelled(first, position) for position in range(len(figures))]
    notices.tell(
        f"{grid.name}: read {block} as one series, year after year, from {periods[0]} to "
        f"{periods[-1]}"
    )
    cells, width = from_rows(grid.name, list(zip(periods, figures, strict=True)))
    long = replace(grid, cells=cells, width=width, origins=np.tile(block.row_numbers, len(columns)))
    return PeriodTable(
        grid=long,
        axis=PeriodAxis(0, 0),
        header_row=0,
        header=["", ""],
        rows=np.arange(len(periods)),
        period_cells=coded(periods),
        names={1: ColumnName("value")},
        labels=[],
        dates=[],
    )


# The table.


def _tell_what_was_read(
    block: CellRange, dating: Dating, options: ReadOptions, has_guessed_the_way: bool
) -> None:
    """Counted periods are shown beside their labels, by which alone a slip can be seen."""
    grid = block.grid
    way, other_way = ("across", "down") if grid.is_turned else ("down", "across")
    if options.first_period:
        first, last = (
            f"{_called(block, dating.rows[end])} is {dating.periods.at(end)}" for end in (0, -1)
        )
        is_guess = has_guessed_the_way and not options.periods_run
        guess = f", its longer side (or say --periods-run {other_way})" if is_guess else ""
        notices.tell(f"{grid.name}: dated {block} {way}{guess}: {first}, and {last}")
        _compare_with_labels(block, dating)
    elif (cells := str(replace(block, rows=_ascending(block.rows)))) != options.cells:
        notices.tell(f"{grid.name}: read {cells}")
    beyond = line_beyond(block)
    if beyond is not None:
        notices.tell(
            f"{grid.name}: did not read the figures that go on in {_called(block, beyond)}"
        )


def _called(block: CellRange, row: int) -> str:
    label = block.label(row)
    return f"{block.grid.row_name(row)} ({quoted(label)})" if label else block.grid.row_name(row)


def _compare_with_labels(block: CellRange, dating: Dating) -> None:
    for position, row in enumerate(dating.rows.tolist()):
        if _contradicts(block.label(row), dating.periods.at(position)):
            notices.tell(
                f"{block.grid.name}: {_called(block, row)} is dated "
                f"{dating.periods.at(position)}, against its label; check the flags"
            )
            return


def _contradicts(label: str, period: str) -> bool:
    try:
        own, given = parse_stamp(label), parse_stamp(period)
    except ValueError:
        years = [match[0] for match in YEAR.finditer(label)]
        is_total = is_whole_year(bare_period(label)) and not period.isdecimal()
        return is_total or (bool(years) and period[:4] not in years)
    return own.month >= given.month + given.length or given.month >= own.month + own.length


def _table(block: CellRange, dating: Dating, keys: list[int] | None) -> PeriodTable:
    grid, top = block.grid, min(block.rows)
    # Where periods come round again, the other labels tell the series apart.
    are_repeated = len(dating.periods.texts) < len(dating.rows)
    labels = [n for n in block.label_columns if are_repeated and n not in dating.columns]
    labels = sorted(labels if keys is None else keys)
    header = [grid.cell(top - 1, n) if top and n in labels else "" for n in range(grid.width)]
    stub = max(block.label_columns, default=None)
    return PeriodTable(
        grid=grid,
        axis=PeriodAxis(min(block.columns) if stub is None else stub, top),
        header_row=max(top - 1, 0),
        header=header,
        rows=dating.rows,
        period_cells=dating.periods,
        names=_names(block, dating.rows, stub),
        labels=labels,
        dates=[],
        keys=keys,
    )


def _names(block: CellRange, rows: IntArray, stub: int | None) -> dict[int, ColumnName]:
    """By the words above it, or else by place. `stub` is the nearest column of labels."""
    grid, is_filled = block.grid, block.grid.filled[block.columns][:, rows].any(axis=1)
    columns = sorted(np.array(block.columns)[is_filled].tolist())
    start = 0 if stub is None else stub + 1
    names = dict.fromkeys(columns, ColumnName(""))
    header_rows: list[int] = []
    for run in block.turned.columns_of_words():
        # Figures among the labels, such as weights, may part a name from its units.
        header_rows += run
        if len({grid.take([n], np.array(header_rows)).to_string() for n in columns}) == len(
            columns
        ):
            break
    header_rows = header_rows or _row_of_codes(block)
    if lines := _header_lines(block, header_rows, columns, stub):
        names, _ = name_columns(grid, rows, lines, columns, start)
    if len(columns) == 1 and not names[columns[0]].id:
        return {columns[0]: ColumnName("value")}
    uses = Counter((name.id, name.vintage) for name in names.values())
    for column, name in names.items():
        place = grid.column_name(column)
        if not name.id or uses[name.id, name.vintage] > 1:
            names[column] = name._replace(id=f"{name.id} ({place})" if name.id else place)
    return names


def _row_of_codes(block: CellRange) -> list[int]:
    """With no words above, whole numbers on the first row of the page are the series' codes."""
    codes = block.grid.take(block.columns, np.array([0])).to_pylist()
    return [0] if min(block.rows) == 1 and all(map(str.isdecimal, codes)) else []


def _header_lines(
    block: CellRange, rows: list[int], columns: list[int], stub: int | None
) -> list[HeaderLine]:
    """Any of them may name the series, since nothing else can."""
    if not rows:
        return []
    axis = PeriodAxis(columns[0] if stub is None else stub, max(rows) + 1)
    lines = []
    for line in read_lines(block.grid, [axis], columns):
        texts = list(filter(None, (line.cells[column] for column in columns)))
        are_vintages = line.is_dated and all(map(YEAR.search, texts))
        if line.row in rows and line.role in ("other", "figures", "dates") and not are_vintages:
            role: LineRole = "counts" if all(map(is_figure, texts)) else "words"
            lines.append(replace(line, role=role, is_dated=False))
        elif line.row in rows:
            lines.append(line)
    return lines
