"""Tells columns of figures from those of words and dates, and finds those that the user names."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from turnpoint.core.arrays import IntArray
from turnpoint.errors import DataError
from turnpoint.files.cells.grid import Grid, column_number, listed
from turnpoint.files.cells.numbers import figures_in, is_figure, is_missing
from turnpoint.files.layout.axis import TITLE_ROWS, is_spelled
from turnpoint.files.layout.words import plain
from turnpoint.files.options import ReadOptions

ColumnContent = Literal["figures", "dates", "words", "empty"]

PROBES = 5
MOST_TEXTS = 500


def contents_of(grid: Grid, rows: IntArray) -> list[ColumnContent]:
    """Of each column, by most of its cells. A few rows settle most columns."""
    probes = rows[np.linspace(0, len(rows) - 1, PROBES).astype(int)]
    figures = figures_in(grid, range(grid.width), probes)
    is_clear = figures.any(axis=1) & (figures == grid.filled[:, probes]).all(axis=1)
    return [
        "figures" if clear else _content(grid, column, rows)
        for column, clear in enumerate(is_clear)
    ]


def _content(grid: Grid, column: int, rows: IntArray) -> ColumnContent:
    rows = rows[grid.filled[column, rows]]
    texts, codes = grid.column(column, rows)
    if len(texts) > 50:
        sample = texts[:: len(texts) // 20]
        if all(map(is_figure, sample)) or all(map(is_spelled, sample)):
            return "figures" if is_figure(sample[0]) else "dates"
    votes: dict[ColumnContent, int] = {"figures": 0, "dates": 0, "words": 0}
    step = max(len(texts) // MOST_TEXTS, 1)
    for text, count in zip(texts[::step], np.bincount(codes)[::step].tolist(), strict=True):
        if is_figure(text):
            votes["figures"] += count
        elif is_spelled(text):
            votes["dates"] += count
        elif not is_missing(text):
            votes["words"] += count
    if not any(votes.values()):
        # F and X are signs of a missing value, but may as well be codes.
        return "words" if any(len(text) == 1 and text.isalpha() for text in texts) else "empty"
    # One word repeated among figures, such as "suppressed", must not hide them.
    if votes["figures"] and sum(not is_figure(text) for text in texts[:MOST_TEXTS]) == 1:
        return "figures"
    return max(votes, key=lambda kind: votes[kind])


def key_columns(grid: Grid, options: ReadOptions, header_row: int | None) -> list[int] | None:
    if options.key_columns is None:
        return None
    if options.key_columns == ("none",):
        return []
    return find_columns(grid, options.key_columns, "--key-columns", header_row)


def find_columns(grid: Grid, names: Sequence[str], flag: str, header_row: int | None) -> list[int]:
    """Commas part several names, unless a title holds them."""
    columns = []
    for name in names:
        try:
            columns.append(_find_column(grid, name, flag, header_row))
        except DataError:
            if "," not in name:
                raise
            columns += [_find_column(grid, part, flag, header_row) for part in name.split(",")]
    return columns


def _find_column(grid: Grid, name: str, flag: str, header_row: int | None) -> int:
    """By its title, or else by its letter or its number from 1."""
    name = name.strip()
    is_position = re.fullmatch(r"[A-Z]{1,2}|\d{1,5}", name) is not None
    titles: list[list[str]] = []
    for row in range(min(grid.height, TITLE_ROWS)) if header_row is None else [header_row]:
        cells = grid.row(row)
        # A letter must not match a flag or a code among the data.
        if is_position and header_row is None and any(map(is_figure, cells)):
            break
        titles.append(cells)
    for same in (str, plain):
        for cells in titles:
            for column, cell in enumerate(cells):
                if cell and same(cell) == same(name):
                    return column
    if re.fullmatch(r"[A-Za-z]{1,2}|\d{1,5}", name):
        number = int(name) if name.isdecimal() else column_number(name.upper())
        if 1 <= number <= grid.width:
            return number - 1
    header = max(titles[:30] or [grid.row(0)], key=lambda cells: sum(map(bool, cells)))
    raise DataError(
        f"{grid.name}: {flag} names no column {name!r}; give a letter, a number up to "
        f"{grid.width}, or a title such as {listed([cell for cell in header if cell], 8)}"
    )
