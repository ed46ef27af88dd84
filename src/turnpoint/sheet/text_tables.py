"""Opens a series sheet or a codebook as tables of text, and tells which series a cell names."""

import csv
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from io import BytesIO, StringIO
from pathlib import Path

from turnpoint.errors import DataError
from turnpoint.files.cells.grid import letters
from turnpoint.files.decode import containers, text
from turnpoint.files.decode.workbooks import workbook_grids
from turnpoint.files.layout import words

ROWS_TO_TRY = 50
UNSEEN = re.compile(r"[\x00-\x1f\x7f-\x9f\u200b\u200e\u200f\ufeff\ufffe\uffff]")
"""Control characters and marks of no width, but not the joiners with which Persian is spelt."""


@dataclass(frozen=True)
class TextTable:
    file: Path
    tab: str | None
    """None for a text file."""
    rows: list[list[str]]
    """All of one length."""
    is_whole_file: bool = True

    @property
    def name(self) -> str:
        return f"{self.file.name}, sheet {self.tab}" if self.tab else self.file.name

    def place(self, row: int, column: int) -> str:
        return f"{self.name}, cell {letters(column)}{row + 1}"


def tables_in(path: Path, encoding: str | None = None) -> list[TextTable]:
    """Each sheet of a workbook, or the one table of a text file."""
    if not path.is_file():
        raise DataError(f"{path}: no such file")
    content = containers.load(path)
    try:
        is_workbook = containers.is_workbook(content)
    except containers.DAMAGE as error:
        raise DataError(f"{path}: is no readable workbook ({error}); save it anew") from None
    if not is_workbook:
        decoded, _ = text.decode(str(path), content, encoding)
        return [TextTable(path, None, _split(path, decoded))]
    tabs = {}
    for tab, grid in workbook_grids(str(path), content):
        cells = [cell and _as_typed(cell) for cell in grid.cells.to_pylist()]
        tabs[tab] = [cells[row :: grid.height] for row in range(grid.height)]
    return [TextTable(path, tab, rows, len(tabs) == 1) for tab, rows in tabs.items()]


def show_what_is_not_blank(table: TextTable) -> None:
    """An error such as #REF!, and the lower cells of a merged range, are read as blank at first.

    In the series sheet a blank clears a key, so they are looked up.
    """
    from openpyxl import load_workbook

    if table.file.suffix.lower() not in (".xlsx", ".xlsm") or not zipfile.is_zipfile(table.file):
        return
    content = table.file.read_bytes()
    with zipfile.ZipFile(BytesIO(content)) as archive:
        parts = [name for name in archive.namelist() if name.startswith("xl/worksheets/")]
        if not any(re.search(rb't="e"|<mergeCell ', archive.read(part)) for part in parts):
            return
    tab = load_workbook(BytesIO(content), data_only=True)[str(table.tab)]
    for cells, row in zip(tab.iter_rows(), table.rows, strict=False):
        for column, cell in enumerate(cells[: len(row)]):
            if cell.data_type == "e":
                row[column] = str(cell.value)
    for merged in tab.merged_cells.ranges:
        top, column = merged.min_row - 1, merged.min_col - 1
        for row in table.rows[top : merged.max_row]:
            if column < len(row):
                row[column] = table.rows[top][column]


def tidy(cell: str) -> str:
    """Without what a reader cannot see: line breaks, surplus spaces, and two ways to spell é."""
    return " ".join(unicodedata.normalize("NFC", UNSEEN.sub(" ", cell)).split())


def _as_typed(cell: str) -> str:
    """Without the exponent by which the reader of figures marks a stored fraction."""
    return cell.removesuffix("e0") if re.fullmatch(r"-?\d+\.\d+e0", cell) else tidy(cell)


def _split(path: Path, decoded: str) -> list[list[str]]:
    """The reader of data finds the delimiter among rows of figures, and these have few."""

    def reader(delimiter: str) -> Iterable[list[str]]:
        lines = StringIO(decoded, newline="")
        is_left_open = decoded.count('"') % 2 == 1
        return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=is_left_open)

    def regular_cells(delimiter: str) -> int:
        """How many delimiters stand in rows of the commonest length."""
        lines = decoded.splitlines()[:ROWS_TO_TRY]
        widths = Counter(map(len, csv.reader(lines, delimiter=delimiter, skipinitialspace=True)))
        return max(((width - 1) * count**2 for width, count in widths.items()), default=0)

    try:
        rows = list(reader(max(text.DELIMITERS, key=regular_cells)))
    except csv.Error:
        raise DataError(f"{path}: a quotation mark is not closed; mend that row") from None
    width = max(map(len, rows), default=0)
    return [[tidy(_unescaped(cell)) for cell in row] + [""] * (width - len(row)) for row in rows]


def _unescaped(cell: str) -> str:
    """Without either of the guards that stop Excel from running or rounding a cell."""
    return re.sub(r"""^'(?=[-=+@])|^="(.*)"$""", lambda guarded: guarded[1] or "", cell)


class SeriesNames:
    """Ids, to be found as people and spreadsheets respell them."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._exact: dict[str, list[str]] = {}
        self._loose: dict[str, list[str]] = {}
        for name in ids:
            self._exact.setdefault(tidy(name), []).append(name)
            self._loose.setdefault(loosely(name), []).append(name)

    def find(self, cell: str) -> str | None:
        """None unless it can be only one of them."""
        found = self._exact.get(cell) or self._loose.get(loosely(cell), [])
        return found[0] if len(found) == 1 else None


def loosely(name: str) -> str:
    """Without case, accents, punctuation, or the zeros that Excel drops from a number."""
    plain = words.plain(name)
    return plain.lstrip("0") if plain.isdigit() else plain
