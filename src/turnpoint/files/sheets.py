"""Turns the typed cells of workbooks and Parquet files into text, losing nothing.

A stored fraction gets an exponent, as in `1.234e0`, which no decimal option can take for 1234.
"""

import re
import zipfile
from collections.abc import Iterator
from io import BytesIO

import pyarrow as pa
import pyarrow.compute as pc
from python_calamine import CalamineError, CalamineWorkbook

from turnpoint.errors import DataError, one_line
from turnpoint.files import limits
from turnpoint.files.containers import DAMAGE
from turnpoint.files.grid import TEXT, Grid, from_columns, from_rows


def workbook_grids(name: str, content: bytes, sheet: str | None) -> Iterator[tuple[str, Grid]]:
    """Each worksheet with its title, or just the one asked for."""
    try:
        _check_extent(name, content)
        book = CalamineWorkbook.from_filelike(BytesIO(content))
        titles = [title for title in book.sheet_names if sheet in (None, title)]
        if not titles:
            raise DataError(
                f"{name}: has no sheet {sheet!r}; give --sheet one of {', '.join(book.sheet_names)}"
            )
        for title in titles:
            cells = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            rows = [[_text(cell) for cell in row] for row in cells]
            place = name if len(book.sheet_names) == 1 else f"{name}, sheet {title}"
            yield title, Grid(place, *from_rows(place, rows))
    except (CalamineError, *DAMAGE) as error:
        raise DataError(f"{name}: is no readable workbook ({error}); save it again") from None


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    text = repr(cell)
    return text if "e" in text else text.removesuffix(".0") if cell.is_integer() else f"{text}e0"


def _check_extent(name: str, content: bytes) -> None:
    """calamine fills the rectangle out to the farthest cell, however stray that is."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(BytesIO(content)) as archive:
        for entry in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", entry):
                used = re.findall(rb'<c r="([A-Z]{1,3})(\d{1,7})"[^>/]*>', archive.read(entry))
                columns = map(_column_number, {letters for letters, _ in used})
                rows = map(int, {row for _, row in used})
                limits.check_cells(name, max(columns, default=0) * max(rows, default=0))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(letters[::-1]))


def parquet_grid(name: str, content: bytes) -> Grid:
    # Through pandas, because only it knows the index and the periods that it has stored.
    import pandas as pd
    import pyarrow.parquet as pq

    try:
        about = pq.read_metadata(pa.BufferReader(content))
        limits.check_cells(name, about.num_rows * about.num_columns)
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        limits.check_size(f"{name}, unpacked", size, limits.MAX_FILE_BYTES)
        frame = pd.read_parquet(BytesIO(content))
        is_row_count = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
        frame = frame.reset_index(drop=is_row_count)
        columns = []
        for title, column in frame.items():
            cells = pa.array(column.astype(str) if column.dtype.type is pd.Period else column)
            columns.append(pa.concat_arrays([pa.array([str(title)], TEXT), _texts(cells)]))
        return Grid(name, *from_columns(columns), first_row=0)
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise DataError(
            f"{name}: is no readable Parquet table ({one_line(error)}); save it again"
        ) from None


def _texts(cells: pa.Array | pa.ChunkedArray) -> pa.Array:
    whole = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    texts = whole.cast(TEXT).fill_null("")
    if pa.types.is_floating(cells.type) or pa.types.is_decimal(cells.type):
        return pc.replace_substring_regex(texts, r"^(-?\d+\.\d+)$", r"\1e0")
    return texts
