"""A rectangle of figures, which the user names or which is likely, and the labels beside it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

import numpy as np

from turnpoint.core.arrays import BoolArray, IntArray
from turnpoint.errors import DataError
from turnpoint.files.cells.grid import Coded, Grid, column_number, distinct, letters
from turnpoint.files.cells.numbers import figures_in, is_figure, is_missing
from turnpoint.files.layout.joining import count_in, year_in
from turnpoint.files.layout.search import SHORTEST_RUN, is_cycle, is_regular
from turnpoint.files.options import CELLS

LED_BY_A_YEAR = re.compile(r"(1[89]\d\d|20\d\d)(\d{0,4}|[.,]\d\d?(e0)?)")
WIDEST_GAP = 2
"""Blank lines or headings inside one table. More set two tables apart."""


@dataclass(frozen=True)
class CellRange:
    """Its rows are in the order in which they were named, which may be from the last."""

    grid: Grid
    rows: range
    columns: range

    def __str__(self) -> str:
        """As `--cells` names it."""
        rows, columns = self.rows, self.columns
        if self.grid.is_turned:
            rows, columns = columns, rows
        return f"{letters(columns[0])}{rows[0] + 1}:{letters(columns[-1])}{rows[-1] + 1}"

    @cached_property
    def turned(self) -> "CellRange":
        return CellRange(self.grid.transposed, self.columns, self.rows)

    @property
    def row_numbers(self) -> IntArray:
        return np.array(self.rows, dtype=np.int64)

    @cached_property
    def figures(self) -> BoolArray:
        """By column, then row."""
        return figures_in(self.grid, self.columns, self.row_numbers)

    def columns_of_words(self) -> Iterator[list[int]]:
        """Each run of them on its left, the nearest first. Figures lie between the runs."""
        left = reversed(range(min(self.columns)))
        filled = (column for column in left if self.grid.filled[column, self.row_numbers].any())
        for are_values, run in groupby(filled, self._holds_values):
            if not are_values:
                yield list(run)

    @cached_property
    def label_columns(self) -> list[int]:
        """The nearest such run. Any further one belongs to another table."""
        return next(self.columns_of_words(), [])

    def label(self, row: int) -> str:
        """What stands on the left of that row, but for a title that happens to stand there."""
        cells = (self.grid.cell(row, column) for column in reversed(self._telling_columns))
        return " ".join(" ".join(cells).split())

    @cached_property
    def _telling_columns(self) -> list[int]:
        def has_several(column: int) -> bool:
            texts = list(filter(None, self.grid.column(column, self.row_numbers).texts))
            return len(texts) > 1 or year_in(texts[0]) is not None

        return list(filter(has_several, self.label_columns)) or self.label_columns[:1]

    def _holds_values(self, column: int) -> bool:
        cells = self.grid.column(column, self.row_numbers)
        if not cells.where(is_figure).any():  # X and NA may be names, but dots are none.
            return all(is_missing(text) and not text.isalpha() for text in cells.texts)
        are_values = cells.where(lambda text: is_figure(text) or is_missing(text))
        return are_values[cells.where(bool)].mean() > 1 / 2 and not numbers_periods(cells)


def as_in_a_spreadsheet(page: Grid) -> Grid:
    """Which has a frame's titles in row 1, and does not show a first line such as `sep=;`."""
    if page.delimiter and page.height > 1 and page.cell(0, 0).startswith("sep="):
        page = replace(page.part(np.arange(1, page.height)), origins=None)
    return replace(page, first_row=1)


def named_block(grid: Grid, cells: str) -> CellRange:
    """Without whatever lies past the edge of the page, or past the last figure of an open end."""
    match = CELLS.fullmatch(cells)
    assert match, "ReadOptions has checked it"
    left, top, right, bottom = match.groups()
    first_column, first_row = column_number(left) - 1, int(top) - 1
    last_column = column_number(right) - 1 if right else max(grid.width, first_column)
    last_row = int(bottom) - 1 if bottom else max(grid.height, first_row)
    rows = _within(first_row, last_row, grid.height)
    columns = _within(first_column, last_column, grid.width)
    block = CellRange(grid, rows, columns)
    if not (rows and columns and block.figures.any()):
        likely = likely_block(grid)
        hint = f"; most of them are in {likely}" if likely else ""
        raise DataError(f"{grid.name}: --cells {cells} holds no figures{hint}")
    if not bottom:
        rows = rows[: _runs(np.asarray(block.figures.any(axis=0)))[0].stop]
    if not right:
        columns = columns[: _runs(np.asarray(block.figures.any(axis=1)))[0].stop]
    return CellRange(grid, rows, columns)


def _within(first: int, last: int, size: int) -> range:
    if first <= last:
        return range(first, min(last + 1, size))
    return range(min(first, size - 1), last - 1, -1)


def likely_block(grid: Grid) -> CellRange | None:
    """The largest that no line of words cuts through."""
    figures = figures_in(grid, range(grid.width), np.arange(grid.height))
    if not figures.any():
        return None
    is_word = ~figures & ~distinct(grid.cells).where(is_missing).reshape(figures.shape)
    # Rows come second, since a column's title and notes weigh little against its figures.
    columns = _fullest_run(figures.sum(axis=1), is_word.sum(axis=1)) or range(grid.width)
    rows = _fullest_run(figures[columns].sum(axis=0), is_word[columns].sum(axis=0))
    # Where there are few rows, the titles did weigh.
    columns = _fullest_run(figures[:, rows].sum(axis=1), is_word[:, rows].sum(axis=1))
    if not (rows and columns):
        return None
    while len(columns) > 1 and numbers_periods(grid.column(columns[0], np.array(rows))):
        columns = columns[1:]
    while len(rows) > 1 and numbers_periods(distinct(grid.take(columns, np.array(rows[:1])))):
        rows = rows[1:]
    return CellRange(grid, rows, columns)


def _fullest_run(figures: IntArray, words: IntArray) -> range:
    """Of lines, given how many figures and words each has."""
    runs = _runs(figures > words, are_barred=(words > 0) & (words >= figures))
    return max(runs, key=lambda run: figures[run].sum(), default=range(0))


def _runs(has_figures: BoolArray, are_barred: BoolArray | None = None) -> list[range]:
    runs: list[range] = []
    for line in np.flatnonzero(has_figures).tolist():
        gap = range(runs[-1].stop, line) if runs else None
        if (
            gap is None
            or len(gap) > WIDEST_GAP
            or (are_barred is not None and are_barred[gap].any())
        ):
            runs.append(range(line, line + 1))
        else:
            runs[-1] = range(runs[-1].start, line + 1)
    return runs


def numbers_periods(cells: Coded) -> bool:
    """Whether a line of numbers counts years, months or days, in any spelling, and is no data."""
    texts = [cells.at(position) for position in np.flatnonzero(cells.where(bool))]
    led_by_years = list(filter(None, map(LED_BY_A_YEAR.fullmatch, texts)))
    if len(led_by_years) == len(texts) and len(cells.codes) > 1:
        steps = set(np.diff([int(match[1]) for match in led_by_years]).tolist())
        return bool(texts) and (steps <= {0, 1} or steps <= {0, -1})
    if len(texts) < SHORTEST_RUN:
        return False
    counts = list(filter(None, map(count_in, texts)))
    if len(counts) == len(texts):
        return len(set(counts)) >= SHORTEST_RUN and is_cycle(counts)
    return is_regular(list(dict.fromkeys(texts)))
