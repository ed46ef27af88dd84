"""What every table format is reduced to, so that one set of rules reads them all."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turnpoint.core.arrays import BoolArray, IntArray
from turnpoint.errors import DataError
from turnpoint.files import limits
from turnpoint.files.cures import AmbiguityError, CurableError, Cure

TEXT = pa.string()

Position = int | np.integer


class Coded(NamedTuple):
    """A column as its different texts, and which of them each cell holds."""

    texts: list[str]
    codes: IntArray

    def where(self, test: Callable[[str], object]) -> BoolArray:
        return np.fromiter(map(bool, map(test, self.texts)), bool, len(self.texts))[self.codes]

    def at(self, position: Position) -> str:
        return self.texts[self.codes[position]]

    def take(self, positions: IntArray | BoolArray) -> "Coded":
        """Without the texts that no longer occur."""
        coded = pa.array(self.codes[positions]).dictionary_encode()
        texts = [self.texts[code] for code in coded.dictionary.to_pylist()]
        return Coded(texts, coded.indices.to_numpy().astype(np.int64))

    def mapped(self, change: Callable[[str], str]) -> "Coded":
        texts, codes = coded(list(map(change, self.texts)))
        return Coded(texts, codes.astype(self.codes.dtype)[self.codes])

    def as_merged(self) -> "Coded":
        """Blanks repeat the label above, if no label is ever written twice running."""
        if "" not in self.texts or not self.at(0):
            return self
        filled = self.where(bool)
        if ((self.codes[1:] == self.codes[:-1]) & filled[1:]).any():
            return self
        return self.take(np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0)))


@dataclass(frozen=True)
class Grid:
    """A rectangle of trimmed text, the header and any titles included."""

    name: str
    cells: pa.Array
    """Column after column. A blank is the empty string."""
    width: int
    delimiter: str | None = None
    """None unless the file is text."""
    first_row: int = 1
    """The number by which a user knows row 0."""
    cut_off: bool = False
    """The last row is short and has no line end."""
    has_header: bool = False
    """Row 0 is known to hold the titles."""
    is_turned: bool = False
    """Its rows are the columns of the file."""
    origins: IntArray | None = field(default=None, compare=False)
    """Where each row was, if they have been rearranged."""
    released: str = ""
    """The day of release, in a format that states it apart from the cells."""

    @property
    def height(self) -> int:
        return len(self.cells) // self.width

    @property
    def is_rearranged(self) -> bool:
        return self.origins is not None

    @cached_property
    def filled(self) -> BoolArray:
        """By column, then row."""
        return pc.binary_length(self.cells).to_numpy().reshape(self.width, -1) > 0

    @cached_property
    def known_axes(self) -> dict[Hashable, tuple[IntArray, Coded, BoolArray]]:
        """What `PeriodAxis.below` has worked out, since each step of the layout asks again."""
        return {}

    def take(self, columns: Sequence[int], rows: IntArray) -> pa.Array:
        """Those cells, column after column."""
        starts = np.array(columns, dtype=np.int64) * self.height
        return self.cells.take(np.add.outer(starts, rows).ravel())

    def row(self, row: Position) -> list[str]:
        return self.take(range(self.width), np.array([row])).to_pylist()

    def rows(self) -> list[list[str]]:
        """All of them, as text."""
        cells = self.cells.to_pylist()
        return [cells[row :: self.height] for row in range(self.height)]

    def cell(self, row: Position, column: int) -> str:
        return self.cells[column * self.height + int(row)].as_py()

    def column(self, column: int, rows: IntArray) -> Coded:
        return distinct(self.take([column], rows))

    def turned(self, height: int | None = None) -> "Grid":
        """With rows and columns exchanged, from the first `height` rows."""
        rows = np.arange(min(self.height, height or self.height))
        cells = self.cells.take(np.add.outer(rows, np.arange(self.width) * self.height).ravel())
        return Grid(self.name, cells, len(rows), self.delimiter, is_turned=not self.is_turned)

    @cached_property
    def transposed(self) -> "Grid":
        """The whole of it turned, which is done once."""
        return self.turned()

    def part(self, rows: IntArray) -> "Grid":
        return replace(
            self,
            cells=self.take(range(self.width), rows),
            cut_off=self.cut_off and rows[-1] == self.height - 1,
            origins=self.origin(rows),
        )

    def origin(self, rows: IntArray) -> IntArray:
        return rows if self.origins is None else self.origins[rows]

    def row_name(self, row: int) -> str:
        """As the user sees it."""
        origin = int(row if self.origins is None else self.origins[row])
        return f"column {letters(origin)}" if self.is_turned else f"row {origin + self.first_row}"

    def column_name(self, column: int) -> str:
        return f"row {column + 1}" if self.is_turned else f"column {letters(column)}"

    def place(self, row: int) -> str:
        return f"{self.name}, {self.row_name(row)}"

    def fault(self, row: int, cause: str, cures: Sequence[Cure] = ()) -> DataError:
        return CurableError(f"{self.place(row)}: {cause}", cures)

    def ambiguity(self, row: int, choice: str) -> DataError:
        return AmbiguityError(f"{self.place(row)}: {choice}")


def from_columns(columns: Sequence[pa.Array]) -> tuple[pa.Array, int]:
    """The `cells` and `width` of a grid."""
    cells = pa.concat_arrays(columns)
    is_ascii = np.frombuffer(cells.buffers()[2] or b"", np.uint8).max(initial=0) < 128
    trim = pc.ascii_trim_whitespace if is_ascii else pc.utf8_trim_whitespace  # For speed alone.
    return trim(cells), len(columns)


def from_rows(name: str, rows: Sequence[Sequence[str]]) -> tuple[pa.Array, int]:
    """The same, with short rows padded."""
    width = max(map(len, rows), default=0)
    limits.check_width(name, width)
    limits.check_cells(name, len(rows) * width)
    columns = list(zip_longest(*rows, fillvalue="")) or [()]
    return from_columns([pa.array(column, TEXT) for column in columns])


def distinct(cells: pa.Array) -> Coded:
    """The texts come in order of appearance."""
    coded = cells.dictionary_encode()
    return Coded(coded.dictionary.to_pylist(), coded.indices.to_numpy().astype(np.int64))


def coded(texts: Sequence[str]) -> Coded:
    return distinct(pa.array(texts, TEXT))


def combined(first: IntArray, second: IntArray) -> IntArray:
    """A number from 0 up for each different pair of codes."""
    pairs = first.astype(np.int64) * (int(second.max(initial=0)) + 1) + second
    return pa.array(pairs).dictionary_encode().indices.to_numpy().astype(np.int64)


def letters(column: int) -> str:
    """A spreadsheet's name for the column counted from 0."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def column_number(name: str) -> int:
    """Counted from 1."""
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(name[::-1]))


def quoted(text: str) -> str:
    """A cell for a one-line message."""
    return repr(text if len(text) <= 40 else f"{text[:40]}…")


def listed(names: Sequence[str], most: int = 5) -> str:
    """Names for a one-line message."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
