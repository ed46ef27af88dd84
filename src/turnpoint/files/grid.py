"""What every table format is reduced to, so that one set of rules reads them all."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turnpoint.core.arrays import BoolArray, IntArray
from turnpoint.errors import DataError
from turnpoint.files import limits

TEXT = pa.string()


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

    @property
    def height(self) -> int:
        return len(self.cells) // self.width

    @cached_property
    def filled(self) -> BoolArray:
        """By column, then row."""
        return pc.binary_length(self.cells).to_numpy().reshape(self.width, -1) > 0

    def take(self, columns: Sequence[int], rows: IntArray) -> pa.Array:
        """Those cells, column after column."""
        starts = np.array(columns, dtype=np.int64) * self.height
        return self.cells.take(np.add.outer(starts, rows).ravel())

    def row(self, row: int) -> list[str]:
        return self.take(range(self.width), np.array([row])).to_pylist()

    def place(self, row: int) -> str:
        return f"{self.name}, row {row + self.first_row}"

    def fault(self, row: int, cause: str) -> DataError:
        return DataError(f"{self.place(row)}: {cause}")


def from_columns(columns: Sequence[pa.Array]) -> tuple[pa.Array, int]:
    """The `cells` and `width` of a grid."""
    cells = pa.concat_arrays(columns)
    is_ascii = np.frombuffer(cells.buffers()[2] or b"", np.uint8).max(initial=0) < 128
    trim = pc.ascii_trim_whitespace if is_ascii else pc.utf8_trim_whitespace  # For speed alone.
    return trim(cells), len(columns)


def from_rows(name: str, rows: Sequence[Sequence[str]]) -> tuple[pa.Array, int]:
    """The same, with short rows padded."""
    limits.check_cells(name, len(rows) * max(map(len, rows), default=0))
    columns = list(zip_longest(*rows, fillvalue="")) or [()]
    return from_columns([pa.array(column, TEXT) for column in columns])


def distinct(cells: pa.Array) -> tuple[list[str], IntArray]:
    """The different texts in order of appearance, and which of them each cell holds."""
    coded = cells.dictionary_encode()
    return coded.dictionary.to_pylist(), coded.indices.to_numpy().astype(np.int64)


def quoted(text: str) -> str:
    """A cell for a one-line message."""
    return repr(text if len(text) <= 40 else f"{text[:40]}…")
