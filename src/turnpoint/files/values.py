"""Reads the numbers of a table exactly, under one decimal mark for the whole file."""

import logging
import math
import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.files.grid import TEXT, distinct, quoted
from turnpoint.files.table import Table

log = logging.getLogger(__name__)

MISSING = frozenset(
    ["", ".", "..", "...", "…", ":", "-", "--", "na", "n/a", "n.a.", "nd", "n.d.", "nan", "null"]
) | {"none", "<na>", "#n/a", "#n/a n/a", "#nv", "\\n"}
PLAIN_SIGNS = str.maketrans("\u2212\u2013\u2014\u00a0\u202f\u2009'\u2019", "---     ")
FIRST_FIGURE = re.compile(r"\W*\d")
WITH_EXPONENT = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)e[-+]?\d+", re.ASCII)
GRAMMAR = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*|[1-9]\d?\d?(?:([ {other}])\d{{3}})(?:\2\d{{3}})*"
        rf"|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}})([{mark}]\d*)?",  # Or lakhs: 1,37,318.
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def parse_number(text: str, mark: str) -> float | None:
    """The value under that decimal mark: NaN if missing, None if `text` is no such number."""
    text = text.translate(PLAIN_SIGNS).lower()
    if text in MISSING:
        return math.nan
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"
    if GRAMMAR[mark].fullmatch(text):
        text = text.replace(" ", "").replace("," if mark == "." else ".", "")
    elif not WITH_EXPONENT.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def without_words(table: Table, columns: Sequence[int]) -> list[int]:
    """Those that are not columns of flags or notes."""
    grid, top = table.grid, table.rows[0]
    first_rows = top + grid.filled[:, top:].argmax(axis=1)
    firsts = grid.cells.take(np.arange(grid.width) * grid.height + first_rows).to_pylist()
    kept = []
    for column in columns:
        if FIRST_FIGURE.match(firsts[column]) or not _holds_only_words(table, column):
            kept.append(column)
        else:
            title = quoted(table.header[column])
            log.warning("%s: left out the column %s, which has no numbers", grid.name, title)
    return kept


def _holds_only_words(table: Table, column: int) -> bool:
    texts = pc.unique(table.cells([column])).to_pylist()
    if any(map(FIRST_FIGURE.match, texts)):
        return False
    return any(parse_number(text, ".") is None for text in texts)


def read_numbers(
    table: Table, columns: Sequence[int], rows: IntArray, decimal: str | None
) -> FloatArray:
    """The values by column, then row, with NaN for the missing.

    All of `table.columns` bear on the decimal mark, so that a part reads as it does in the whole.
    """
    cells = table.grid.take(columns, rows)
    values = None
    if decimal == "." or (decimal is None and table.grid.delimiter == ","):
        values = convert_quickly(cells)
    if values is None:
        values = _convert_patiently(table, cells, rows, decimal or _decimal_mark(table))
    return values.reshape(len(columns), len(rows))


def convert_quickly(cells: pa.Array) -> FloatArray | None:
    """None unless every cell is blank or a plain finite number. Rounds as `float` does."""
    present = pc.binary_length(cells).to_numpy() > 0
    validity = pa.py_buffer(np.packbits(present, bitorder="little"))
    with_nulls = pa.Array.from_buffers(TEXT, len(cells), [validity, *cells.buffers()[1:]])
    with suppress(pa.ArrowInvalid):
        with_nulls[:: max(len(cells) // 16, 1)].cast(pa.float64())  # Failing on many is slow.
        values = with_nulls.cast(pa.float64()).to_numpy(zero_copy_only=False)
        if np.isfinite(values).sum() == present.sum():
            return values
    return None


def _convert_patiently(table: Table, cells: pa.Array, rows: IntArray, mark: str) -> FloatArray:
    texts, codes = distinct(cells)
    values = [parse_number(text, mark) for text in texts]
    if None in values:
        text = texts[bad := values.index(None)]
        row = rows[np.argmax(codes == bad) % len(rows)]
        if parse_number(text, "," if mark == "." else ".") is None:
            cause = "is not a number; correct it, or leave it blank"
        else:
            cause = f"is not a number with {mark!r} as the decimal mark; see --decimal"
        raise table.grid.fault(row, f"{quoted(text)} {cause}")
    return np.array(values, dtype=np.float64)[codes]


def _decimal_mark(table: Table) -> str:
    """The mark that the numbers themselves show: 1.5 and 1,234,567 do, 1,234 does not."""
    texts, codes = distinct(table.cells(table.columns))
    votes = {".": 0, ",": 0}
    doubtful = []
    for code, text in enumerate(texts):
        if ("." in text or "," in text) and not text.endswith("e0"):
            point, comma = parse_number(text, "."), parse_number(text, ",")
            if (point is None) != (comma is None):
                votes["," if point is None else "."] += 1
            elif point is not None and point != comma and not math.isnan(point):
                doubtful.append(code)
    if any(votes.values()) or not doubtful:
        return "," if votes[","] > votes["."] else "."

    text = texts[doubtful[0]]
    row = table.rows[np.argmax(codes == doubtful[0]) % len(table.rows)]
    has_points = any("." in texts[code] for code in doubtful)
    has_commas = any("," in texts[code] for code in doubtful)
    # A spreadsheet separates cells with commas only where its decimal mark is the point, and
    # with semicolons where it is the comma. Other programs mix semicolons with points.
    if table.grid.delimiter == "," and not has_commas:
        return "."
    if not has_points and table.grid.delimiter == ",":
        mark = "."
    elif not has_points and table.grid.delimiter == ";" and not any(map(str.isdigit, texts)):
        mark = ","
    else:
        raise table.grid.fault(
            row, f"{quoted(text)} may hold decimals or thousands; say --decimal . or --decimal ,"
        )
    log.warning(
        "%s: read %s as %s; if that is wrong, import it again with --decimal",
        *(table.grid.place(row), quoted(text), parse_number(text, mark)),
    )
    return mark
