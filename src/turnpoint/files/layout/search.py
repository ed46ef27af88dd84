"""Finds the axis of periods down a grid, under a title or by the cells alone."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import BoolArray, IntArray
from turnpoint.errors import DataError
from turnpoint.files.cells import period_column
from turnpoint.files.cells.grid import Coded, Grid
from turnpoint.files.cells.numbers import figures_in, is_figure, is_missing
from turnpoint.files.cells.periods import is_period, may_be_a_code, parse_stamp
from turnpoint.files.layout import joining, words
from turnpoint.files.layout.axis import TITLE_ROWS, WINDOW, PeriodAxis, is_spelled, title_of, window
from turnpoint.files.layout.joining import (
    CLEAR_SHARE,
    count_in,
    counted_unit,
    names_part,
    part_in,
    year_in,
)
from turnpoint.files.layout.words import plain

NUMBER_COLUMNS = 12
"""Bare numbers with no title pass for periods only this near to the left edge."""
PROBES = 8
"""The rows by which a column further right is judged, since there may be thousands."""
SHORTEST_RUN = 3
"""Fewer dates than this may be those of the notes, such as the day of a download."""
FACT_ROWS = 30
"""Rows of figures, such as codes and weights, that may stand between a title and its periods."""
EARLIER_TITLES = 3
"""The titles of higher rows that stay in play when a header uses such a word again."""
PART_COLUMNS = 40
"""The months or quarters are sought so far right of their years, past any keys between."""
ROWS_OF_A_YEAR = 13
"""Twelve months and their total, which may all follow a year that is written once."""
CALENDAR_STEPS = (1, 3, 6, 12)
MID_MONTH = range(2, 28)
"""A month is dated by its first or its last day, and by none of these."""
LOOKALIKE = re.compile(r"m[0-4]|[vx]|[ab]\d|\d+[abhkms]", re.I)
"""M1 and M2 are more often money than months, and 3M is a maturity."""
PART_TITLES = (*words.PERIOD_NAMES, "qtr", "mon")


class Title(NamedTuple):
    """Where a word such as `date` stands."""

    row: int
    column: int


class Doubts(NamedTuple):
    """Why an axis may be the wrong one, gravest first, so that the best axis sorts first."""

    dates_releases: bool
    may_be_values: bool
    has_one_period: bool


def find_axis(grid: Grid, header_row: int | None = None) -> PeriodAxis | None:
    """The one under a title such as `date`, or else the one that the cells show best."""
    titled = _titled(grid, header_row)
    if titled:
        return titled
    top = 0 if header_row is None else header_row + 1
    found = (axis_in(grid, column, top) for column in _likely_columns(grid, top))
    # Of equals, the first found wins: a column of years vouches for the one that it leads to.
    return min(filter(None, found), key=lambda axis: _doubts(grid, axis), default=None)


def _doubts(grid: Grid, axis: PeriodAxis) -> Doubts:
    title = plain(title_of(grid, axis, axis.column))
    is_vintage = title in (*words.VINTAGE_NAMES, *words.START_NAMES, *words.END_NAMES)
    cells = axis.cells(grid, window(grid, axis.first))
    return Doubts(
        dates_releases=is_vintage or words.means(words.RELEASE, title),
        may_be_values=not axis.is_firm,
        has_one_period=sum(map(is_period, cells.texts)) <= 1,
    )


def _titled(grid: Grid, header_row: int | None) -> PeriodAxis | None:
    """Under the last row to name a column of periods before they begin."""
    titles: list[Title] = []
    figure_rows = 0  # Since the last of those titles.
    top = header_row or 0
    for row in range(top, min(grid.height, top + TITLE_ROWS)):
        for title in titles:
            # Under an earlier title, another row of titles rules the column out.
            is_covered = title.row != titles[0].row and grid.cell(titles[0].row, title.column)
            if not is_covered and _periods_begin(grid, title, row):
                axis = refined(grid, PeriodAxis(title.column, row, title.row))
                is_a_note = figure_rows and not _outweighs(grid, axis, figure_rows)
                return None if is_a_note else axis
        cells = grid.row(row)
        columns = period_titles(cells) if header_row in (None, row) else []
        if columns:
            # A header of several rows may use such a word again, as in "change on the month".
            above = [each for each in titles if grid.filled[:, each.row : row].any(axis=0).all()]
            titles = [*(Title(row, column) for column in columns), *above[:EARLIER_TITLES]]
            figure_rows = 0
        elif any(map(is_figure, cells)):
            figure_rows += 1
            if figure_rows > FACT_ROWS:
                break
    return None


def _outweighs(grid: Grid, axis: PeriodAxis, figure_rows: int) -> bool:
    """Whether the run is more than a date in the notes under so many rows of figures."""
    rows, _, dated = axis.below(grid)
    has_cells_beside = grid.filled[axis.column + 1 :, rows[dated][:WINDOW]].any()
    is_a_run = has_cells_beside or dated.sum() >= SHORTEST_RUN
    return bool(is_a_run and dated.sum() + SHORTEST_RUN >= figure_rows)


def _periods_begin(grid: Grid, title: Title, row: int) -> bool:
    cell = grid.cell(row, title.column)
    may_be_an_early_day = re.fullmatch(r"-?\d{1,4}", cell) and not is_period(cell)
    if may_be_an_early_day:  # As Excel counts those before 1927.
        return is_period(joining.from_serials(grid.column(title.column, window(grid, row))).at(0))
    # "Data" is a date in Portuguese and Italian, and anything but that in English.
    return is_spelled(cell) if plain(grid.cell(*title)) == "data" else is_period(cell)


def period_titles(cells: list[str]) -> list[int]:
    """The columns so titled, best first."""
    # A row such as `Frequency,Month,Month` describes the series, and titles nothing.
    if plain(cells[0]) == "frequency" and all(plain(n) in words.PERIOD_NAMES for n in cells[1:3]):
        return []
    titles = {plain(cell): column for column, cell in reversed(list(enumerate(cells)))}
    return [titles[name] for name in words.PERIOD_NAMES if name in titles]


def _likely_columns(grid: Grid, top: int) -> Iterator[int]:
    """Those on the left, and any other in which several of a few rows spell a period."""
    yield from range(min(grid.width, NUMBER_COLUMNS))
    rows = window(grid, top)
    probes = rows[:: max(len(rows) // PROBES, 1)]
    others = range(NUMBER_COLUMNS, grid.width)
    is_word = grid.filled[NUMBER_COLUMNS:, probes] & ~figures_in(grid, others, probes)
    # A third of words is more than the titles and the signs for missing values account for.
    is_wordy = is_word.sum(axis=1) > len(probes) / 3
    for column in (np.flatnonzero(is_wordy) + NUMBER_COLUMNS).tolist():
        if grid.column(column, probes).where(is_spelled).sum() > 1:
            yield column


def axis_in(grid: Grid, column: int, top: int, is_given: bool = False) -> PeriodAxis | None:
    """None unless most rows of figures, from the first that is dated there, are dated there.

    Where the user has given the column, one period in it is enough.
    """
    rows = window(grid, top)
    own = joining.carried(joining.unpacked(grid.column(column, rows)))
    is_dated = own.where(is_period)
    if not is_dated.any():
        return None
    first_year = top + int(np.argmax(own.where(year_in)))
    joined = refined(grid, PeriodAxis(column, first_year))
    if joined.part is not None:  # A year that is written once also dates the rows under it.
        is_dated = joined.cells(grid, rows).where(is_period)

    others = [n for n in range(min(grid.width, column + WINDOW)) if n not in (column, joined.part)]
    figures = figures_in(grid, others, rows)
    has_figure = np.asarray(figures.any(axis=0))
    dates_figures = bool((is_dated & has_figure).any())
    if not (dates_figures or is_given or is_dated.sum() >= SHORTEST_RUN):
        return None

    start = int(np.argmax(is_dated & has_figure if dates_figures else is_dated))
    value_columns = np.array(others)[figures[:, start:].any(axis=1)].tolist()
    start = _before_the_figures(grid, rows[:start], is_dated, value_columns)
    while start and not own.at(start):  # Back to the year of a month that has none of its own.
        start -= 1
    axis = refined(grid, PeriodAxis(column, top + start))
    if is_given:
        return axis
    return _judged(grid, replace(axis, is_firm=dates_figures), column, has_figure[start:])


def _before_the_figures(
    grid: Grid, above: IntArray, is_dated: BoolArray, value_columns: list[int]
) -> int:
    """Where the data start. Periods with no figures yet belong to them, up to the header."""
    start = len(above)
    if not value_columns:
        return start
    for position in reversed(range(len(above))):
        cells = grid.take(value_columns, above[[position]]).to_pylist()
        is_blank = not grid.filled[:, above[position]].any()
        if is_blank or not all(map(is_missing, cells)):
            break
        if is_dated[position]:
            start = position
    return start


def _judged(grid: Grid, axis: PeriodAxis, column: int, has_figure: BoolArray) -> PeriodAxis | None:
    """The axis that was found from `column`, unless its dates are not those of the figures."""
    cells = axis.cells(grid, axis.first + np.arange(len(has_figure)))
    is_labelled = cells.where(bool) & has_figure
    if is_labelled.any() and cells.where(is_period)[is_labelled].mean() <= 1 / 2:
        return None
    if words.means(words.SPAN, title_of(grid, axis, column)) or _is_in_a_row_of_years(grid, axis):
        return None
    periods = list(filter(is_period, cells.texts))
    if are_codes(periods):
        return None
    are_spelled = sum(map(is_spelled, periods)) >= len(periods) / 2
    if are_spelled or is_regular(periods):
        return axis
    is_leftmost = not grid.filled[:column, axis.first].any()
    return replace(axis, is_firm=False) if is_leftmost else None


def _is_in_a_row_of_years(grid: Grid, axis: PeriodAxis) -> bool:
    """Where years run across, each of them seems to begin a short run down its own column."""
    year = year_in(grid.cell(axis.first, axis.column))
    if year is None:
        return False
    figures = list(filter(is_figure, grid.row(axis.first)[:WINDOW]))
    years = list(filter(None, map(year_in, figures)))
    has_neighbour = sum(abs(other - year) <= 1 for other in years) > 1
    texts = list(filter(None, grid.column(axis.column, window(grid, axis.first)).texts))
    following = [year_in(text) for text in texts[1:3]]
    counts_on = following in ([year + 1, year + 2], [year - 1, year - 2])
    return len(years) > len(figures) / 2 and has_neighbour and not counts_on


def are_codes(periods: list[str]) -> bool:
    """`Jan10` and `Feb10` are months. `OUT10` and `OUT20` do not follow one another."""
    if len(periods) < 2 or not all(map(may_be_a_code, periods)):
        return False
    months = sorted(parse_stamp(text).month for text in periods)
    return bool(np.diff(months).min() > 12)


def is_regular(texts: list[str]) -> bool:
    """Whether they step through the calendar, as values and codes would not."""
    try:
        stamps = period_column.read_stamps(texts, None, lambda *_: DataError())
    except DataError:
        return False
    if all(len(text) == len("20080915") for text in texts) and all(s.day for s in stamps):
        return len(stamps) > 1  # Values would not all be valid days.
    if any(stamp.day in MID_MONTH for stamp in stamps):
        return False
    steps = Counter(np.diff(sorted(stamp.month for stamp in stamps)).tolist())
    return any(steps[step] >= max(CLEAR_SHARE * steps.total(), 1) for step in CALENDAR_STEPS)


def refined(grid: Grid, axis: PeriodAxis) -> PeriodAxis:
    """A column of years gives way to, or is joined with, one that says more."""
    if axis.part is not None or year_in(grid.cell(axis.first, axis.column)) is None:
        return axis
    rows = window(grid, axis.first)
    years = grid.column(axis.column, rows)
    periods = list(filter(is_period, years.texts))
    if sum(year_in(text) is None for text in periods) >= SHORTEST_RUN:
        return axis
    rows = rows[: np.flatnonzero(years.where(year_in))[-1] + ROWS_OF_A_YEAR]
    years = grid.column(axis.column, rows)
    years_repeat = len(periods) < years.where(is_period).sum()

    variety: dict[PeriodAxis, int] = {}
    for column in _columns_near(grid, axis, rows):
        title = title_of(grid, axis, column)
        if column == axis.column or plain(title) in words.VINTAGE_NAMES:
            continue
        cells = grid.column(column, rows)
        if _holds_parts(cells, years, plain(title), is_beside=abs(column - axis.column) == 1):
            variety[replace(axis, part=column, part_title=title)] = len(cells.texts)
        elif years_repeat and _lies_within(cells, years):
            # One less, so that months by name win where they say as much.
            variety[replace(axis, column=column)] = len(cells.texts) - 1
    finest = max(variety, key=lambda each: variety[each], default=axis)
    return _with_days(grid, finest)


def _columns_near(grid: Grid, axis: PeriodAxis, rows: IntArray) -> range:
    """Those that may hold the parts of its years.

    In a page that was turned, those past a line of figures are the header of another table.
    """
    columns = range(min(grid.width, axis.column + PART_COLUMNS))
    if not grid.is_turned:
        return columns

    def holds_values(column: int) -> bool:
        cells = grid.column(column, rows)
        is_value = cells.where(lambda text: is_figure(text) and not count_in(text))
        return bool((is_value & ~cells.where(is_period)).sum() > cells.where(bool).sum() / 2)

    start = next(filter(holds_values, reversed(columns[: axis.column])), -1) + 1
    return columns[start : next(filter(holds_values, columns[axis.column + 1 :]), None)]


def _with_days(grid: Grid, axis: PeriodAxis) -> PeriodAxis:
    if axis.part is None or axis.title_row is None:
        return axis
    titles = list(map(plain, grid.row(axis.title_row)))
    return replace(axis, day=next((titles.index(n) for n in words.DAY_NAMES if n in titles), None))


def _holds_parts(cells: Coded, years: Coded, title: str, is_beside: bool) -> bool:
    """Whether a column has the months or quarters of those years, by name or by number."""
    is_data = years.where(lambda text: not text or year_in(text))
    filled = (cells.where(bool) & is_data).sum()
    is_named, is_counted = cells.where(names_part) & is_data, cells.where(count_in) & is_data
    if (cells.where(part_in) & is_data).any() and is_named.sum() > CLEAR_SHARE * filled:
        are_lookalikes = cells.where(LOOKALIKE.fullmatch)[is_named].all()
        # PRO is December in Czech, but down a whole column it is a label.
        is_constant = len(set(cells.codes[is_named])) == 1 and is_named.sum() >= SHORTEST_RUN
        return title in PART_TITLES or not (are_lookalikes or is_constant)

    if not is_counted.any() or (is_counted | is_named).sum() < CLEAR_SHARE * filled:
        return False
    years_recur = sum(map(is_period, years.texts)) < is_counted.sum()
    if title in PART_TITLES or (counted_unit(title) and years_recur):
        return True
    counts = [count_in(cells.at(position)) or 0 for position in np.flatnonzero(is_counted)]
    return not title and is_beside and years_recur and is_cycle(counts)


def is_cycle(counts: list[int]) -> bool:
    """Whether they count up or down, round and round. 1 and 2 alone may as well be the sexes."""
    highest = max(counts)
    steps = {(after - before) % highest for before, after in pairwise(counts)}
    return highest > 2 and (steps <= {0, 1} or steps <= {0, highest - 1})


def _lies_within(cells: Coded, years: Coded) -> bool:
    """Whether each cell is a shorter period of the year beside it."""
    for row in np.flatnonzero(years.where(year_in)):
        text, year = cells.at(row), str(year_in(years.at(row)))
        if not (is_period(text) and year in text and text != year):
            return False
    return True
