"""Finds the table in a grid: its header, the column of periods, and the rows that hold data."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turnpoint.core.arrays import IntArray
from turnpoint.errors import DataError
from turnpoint.files.grid import TEXT, Grid, distinct, quoted
from turnpoint.files.periods import is_period, simplify

PERIOD_NAMES = (
    *("period", "observation date", "period start date", "time period", "ref date", "sasdate"),
    *("periode", "date", "dates", "datum", "fecha", "time", "month", "mois", "monat"),
    *("quarter", "trimestre", "quartal", "year", "annee", "jahr"),
)
"""In order of preference, as `plain` spells them."""
YEAR_NAMES = PERIOD_NAMES[-3:]
QUARTER_NAMES = PERIOD_NAMES[-6:-3]
TITLE_ROWS = 200
FIGURES = re.compile(r"[-+]?\d[-+\d.,/' e]*")
COMMENT = re.compile(r"#(?!N/A|NV$|[A-Z/0]+[!?]$|##+$)")
"""Excel's errors begin with the same sign."""
LABEL = re.compile(r".*:|transform\w*|tcodes?|factors?|units?|base|scale|code", re.I)
"""Of a row of figures that describes the columns, as FRED-MD has."""


class NoTableError(DataError):
    """Nothing looks like a table of periods, as on a workbook's sheet of notes."""


@dataclass(frozen=True)
class Table:
    grid: Grid
    header_row: int
    header: list[str]
    rows: IntArray
    """Those of the grid that hold data."""
    period: int
    """The column of periods."""
    period_cells: pa.Array
    """One for each of `rows`."""
    columns: list[int]
    """The named columns, other than the period's."""

    def cells(self, columns: Sequence[int]) -> pa.Array:
        return self.grid.take(columns, self.rows)

    def find(self, names: Sequence[str]) -> int | None:
        """The column with the first of these names that the header has."""
        titles = {plain(self.header[column]): column for column in reversed(self.columns)}
        return next((titles[name] for name in names if name in titles), None)

    def header_fault(self, cause: str) -> DataError:
        return self.grid.fault(self.header_row, cause)


@lru_cache(maxsize=4096)
def plain(title: str) -> str:
    """A header without case, accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", simplify(title)))


def find_table(grid: Grid) -> Table:
    header_row, first_row, period = _named_header(grid) or _unnamed_header(grid)
    header = grid.row(header_row)
    rows = first_row + np.flatnonzero(grid.filled[:, first_row:].any(axis=0))
    rows = _without_notes(grid, header, rows, period)
    _check_short_rows(grid, header, rows)

    dating = [column for column, title in enumerate(header) if plain(title) in PERIOD_NAMES]
    columns = []
    for column, title in enumerate(header):
        if column == period or column in dating:
            continue
        if title and not re.fullmatch(r"Unnamed: \d+", title):
            columns.append(column)
        # pandas and R put their row numbers under a blank title, to the left.
        elif column > period and (stray := rows[grid.filled[column, rows]]).size:
            raise grid.fault(
                stray[0],
                f"{quoted(grid.row(stray[0])[column])} stands in a column with no header; "
                "name the column, or quote numbers that hold commas",
            )
    if not columns:
        raise NoTableError(f"{grid.place(header_row)}: no column of values; add one, with a header")
    cells = _period_cells(grid, header, rows, period, dating)
    return Table(grid, header_row, header, rows, period, cells, columns)


def _check_short_rows(grid: Grid, header: list[str], rows: IntArray) -> None:
    """Many programs leave out blanks at the end of a row. In two cases that cannot be assumed."""
    if grid.cut_off and rows[-1] == grid.height - 1:
        raise grid.fault(rows[-1], "the file ends in the middle of this row; download it again")
    if grid.delimiter == " ":
        short = rows[~grid.filled[sum(map(bool, header)) - 1, rows]]
        if short.size:
            raise grid.fault(short[0], "spaces do not show which cell is blank; save it as CSV")


def _named_header(grid: Grid) -> tuple[int, int, int] | None:
    """The last row to name a period column before data begin; that row of data; the column."""
    header_row = 0
    candidates: list[int] = []
    # A mistyped first period must be refused, not passed over as a row of units.
    suspect: int | None = None
    for row in range(min(grid.height, TITLE_ROWS)):
        cells = grid.row(row)
        if found := [column for column in candidates if is_period(cells[column])]:
            return header_row, suspect or row, found[0]
        names = {plain(cell): column for column, cell in reversed(list(enumerate(cells)))}
        if named := [names[name] for name in PERIOD_NAMES if name in names]:
            header_row, candidates, suspect = row, named, None
        elif candidates and not suspect and _is_meant_as_data(cells, candidates[0]):
            suspect = row
    if suspect and candidates[0] == 0:
        return header_row, suspect, candidates[0]
    if candidates and not grid.filled[:, header_row + 1 :].any():
        raise NoTableError(f"{grid.name}: has a header but no rows of data")
    return None


def _is_meant_as_data(cells: list[str], period: int) -> bool:
    if COMMENT.match(cells[0]) or any(LABEL.fullmatch(cell) for cell in cells[: period + 1]):
        return False
    return cells[period][:1].isdigit() or any(map(FIGURES.fullmatch, cells))


def _unnamed_header(grid: Grid) -> tuple[int, int, int]:
    """The row above the first one that begins with a period, if it has titles."""
    above: list[int] = []
    for row in range(min(grid.height, TITLE_ROWS)):
        cells = grid.row(row)
        if not (used := [column for column, cell in enumerate(cells) if cell]):
            continue
        first = used[0]
        if above and is_period(cells[first]) and any(grid.row(above[-1])[first + 1 :]):
            for title_row in above[-3:]:
                if any(plain(title) in PERIOD_NAMES for title in grid.row(title_row)[first + 1 :]):
                    raise grid.fault(title_row, "the header is shifted against its rows; mend it")
            titles = grid.row(above[-1])
            if FIGURES.fullmatch(titles[first]) or is_period(titles[first]):
                break
            return above[-1], row, first
        above.append(row)
    raise NoTableError(
        f"{grid.name}: found no header above rows of periods; "
        "expected one such as series_id,vintage,period,value or date,PAYEMS"
    )


def _without_notes(grid: Grid, header: list[str], rows: IntArray, period: int) -> IntArray:
    """Drops comments, repeats of the header and footnotes. Other rows must hold a period."""
    texts, codes = distinct(grid.take([period], rows))
    keep = np.array([is_period(text) or bool(FIGURES.fullmatch(text)) for text in texts])[codes]
    last_data_row = rows[keep][-1] if keep.any() else grid.height
    for row in rows[~keep]:
        cells = grid.row(row)
        is_footnote = (
            row > last_data_row
            and any(re.search(r"[^\W\d]{3}|^\W+$", cell) for cell in cells)
            and not any(map(FIGURES.fullmatch, cells))
        )
        if not (is_footnote or cells == header or COMMENT.match(cells[0])):
            raise grid.fault(row, not_a_period(cells[period]))
    if not keep.any():
        raise NoTableError(f"{grid.name}: has a header but no rows of data")
    return rows[keep]


def not_a_period(cell: str) -> str:
    if re.fullmatch(r"\d{4}-?W\d\d?", cell, re.I):
        return f"{quoted(cell)} is a week; average weekly data by month first"
    if not cell:
        return "the period is blank; fill it in, or remove the row"
    return f"{quoted(cell)} is not a period; write it like 2008-09, 2008Q3 or 2008-09-01"


def _period_cells(
    grid: Grid, header: list[str], rows: IntArray, period: int, dating: list[int]
) -> pa.Array:
    """The column of periods; a column of years is joined with the month or quarter beside it."""
    cells = grid.take([period], rows)
    parts = [column for column in dating if plain(header[column]) not in YEAR_NAMES]
    if plain(header[period]) not in YEAR_NAMES or not parts:
        return cells
    part = min(parts, key=lambda column: PERIOD_NAMES.index(plain(header[column])))
    within = grid.take([part], rows)
    if plain(header[part]) in QUARTER_NAMES:
        within = pc.replace_substring_regex(within, r"^(\d)$", r"Q\1")
    return pc.binary_join_element_wise(cells, within, pa.scalar("-", TEXT))
