"""Names each column of figures, by as few rows of the header as tell the columns apart."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from turnpoint.core.arrays import IntArray
from turnpoint.files import notices
from turnpoint.files.cells.grid import Grid, listed
from turnpoint.files.layout import words
from turnpoint.files.layout.header import HeaderLine

CODE = re.compile(r"(?=.*[A-Z])(?=.*[\d@_.])[A-Z\d@_.$/:-]{4,}")
LINE_BREAK = re.compile(r"\s*[\r\n]\s*")
SEPARATOR = "."
NAMING = ("titles", "id", "code", "words", "dates", "release", "units", "traits", "counts")
"""The roles of lines that can name a column, best first. A code is a word such as A191RX."""

NamingLines = dict[int, tuple[HeaderLine, ...]]
"""The lines that make up the name of each column."""


class ColumnName(NamedTuple):
    id: str
    """Blank if nothing stands above the column."""
    vintage: str = ""
    """The date that tells it from other columns of the same series."""
    title: str = ""
    units: str = ""
    released: str = ""
    """As the notes give it, which may not be clear."""
    next_release: str = ""


def id_in(cell: str) -> str:
    """On one line, and without the `="…"` that stops Excel from dropping leading zeros."""
    is_formula = cell.startswith('="') and cell.endswith('"')
    return unicodedata.normalize("NFC", LINE_BREAK.sub(" ", cell[2:-1] if is_formula else cell))


def name_columns(
    grid: Grid, rows: IntArray, lines: list[HeaderLine], columns: list[int], start: int
) -> tuple[dict[int, ColumnName], list[HeaderLine]]:
    """Also the lines that were used. A merged title may begin as far left as `start`."""
    telling = [line for line in lines if line.role != "other"]
    if [line.role for line in telling] in (["titles"], ["words"]) and not grid.is_turned:
        titles = telling[0].cells
        return {column: ColumnName(id_in(titles[column])) for column in columns}, telling
    spread = _spread(lines, start, columns[-1])
    candidates = _by_preference(grid, spread, columns)
    if not candidates:
        return {column: ColumnName("") for column in columns}, []
    used = [candidates[0]]
    if grid.is_turned and used[0].role == "id":  # Such as a country's code and an indicator's.
        used = [line for line in candidates if line.role == "id"]
    parts = {column: tuple(used) for column in columns}
    others = [line for line in (*candidates, *_sections(grid, lines, columns)) if line not in used]
    for line in others:
        alike = _alike(grid, rows, parts, used[0])
        if not alike:
            break
        # A few repeats are no reason to lengthen every name.
        extended = alike if line.role == "counts" or 3 * len(alike) < len(columns) else columns
        longer = parts | {column: (*parts[column], line) for column in extended}
        if _variety(longer) > _variety(parts):
            parts = longer
            used.append(line)
    names = {column: _name(column, list(parts[column]), spread) for column in columns}
    if len(lines) > 1 or grid.is_turned:
        placed = by_place(grid, names, _alike(grid, rows, parts, used[0]))
        headings = (
            _nested_headings(grid, rows, used[0], columns) if placed and grid.is_turned else {}
        )
        for column, name in placed.items():
            names[column] = name._replace(title=name.title or headings.get(column, ""))
    return names, used


def _spread(lines: list[HeaderLine], start: int, last: int) -> list[HeaderLine]:
    """A title over several columns is written once, and ends where one above it begins."""
    spread: list[HeaderLine] = []
    begins: set[int] = set()
    for line in lines:
        cells = list(line.cells)
        if line.role in ("titles", "words", "id", "dates"):
            lower = [each for each in lines if each.row > line.row and each.role in NAMING]
            for column in range(start + 1, last + 1):
                has_lower = any(each.cells[column] for each in lower)
                if not cells[column] and has_lower and column not in begins:
                    cells[column] = cells[column - 1]
            begins |= {
                column
                for column in range(start + 1, last + 1)
                if line.cells[column] and line.cells[column] != cells[column - 1]
            }
        spread.append(replace(line, cells=cells))
    return spread


def _by_preference(grid: Grid, lines: list[HeaderLine], columns: list[int]) -> list[HeaderLine]:
    """The row that heads the periods, ids, then the nearest words. Constant rows come last."""
    order = list(NAMING)
    if not grid.is_turned and lines and lines[-1].role == "dates":
        order.insert(0, order.pop(order.index("dates")))

    def rank(line: HeaderLine) -> tuple[object, ...]:
        texts = [line.cells[column] for column in columns]
        is_constant = len(set(texts)) == 1 and (len(texts) > 1 and line.role != "id")
        is_code = line.role == "words" and all(map(CODE.fullmatch, filter(None, texts)))
        is_poor = line.role in ("release", "units", "traits", "counts")
        is_sparse = 2 * sum(map(bool, texts)) <= len(texts) and line.role != "titles"
        is_field = any(words.means(words.FIELD, text) for text in texts)
        kind = order.index("code" if is_code else line.role)
        return is_poor, is_sparse, is_field, is_constant and len(lines) > 1, kind, -line.row

    return sorted((line for line in lines if line.role in order), key=rank)


def _sections(grid: Grid, lines: list[HeaderLine], columns: list[int]) -> list[HeaderLine]:
    """In a table with periods across, the headings that stand among the rows of figures."""
    if not grid.is_turned:
        return []
    taken, cells, heading = set(columns), [], ""
    for column in range(grid.width):
        if column not in taken and column >= columns[0] - 1:
            texts = (line.cells[column] for line in lines if line.cells[column] != line.label)
            heading = next(filter(None, texts), heading)
        cells.append(heading)
    return [HeaderLine(-1, "", "words", cells)]


def _nested_headings(
    grid: Grid, rows: IntArray, labels: HeaderLine, columns: list[int]
) -> dict[int, str]:
    """Each row's label after its headings. A run of new ones replaces as many of the innermost."""
    taken = set(columns)
    titles: dict[int, str] = {}
    standing: list[str] = []
    for has_figures, run in groupby(range(grid.width), taken.__contains__):
        texts = {n: labels.cells[n] for n in run if labels.cells[n]}
        if has_figures:
            titles |= {n: ", ".join([*standing, text]) for n, text in texts.items() if standing}
        else:
            # The page's title is set apart from the first headings by a row with no label.
            last = max(texts, default=0)
            adjoining = [n for n in texts if all(labels.cells[n:last])]
            new = [texts[n] for n in adjoining if not grid.filled[n, rows].any()]
            standing = [*standing[: -len(new)], *new] if new else standing
    return titles


def _keys(parts: NamingLines) -> dict[int, tuple[str, ...]]:
    return {column: tuple(line.cells[column] for line in own) for column, own in parts.items()}


def _variety(parts: NamingLines) -> int:
    return len({key for key in _keys(parts).values() if any(key)})


def _alike(grid: Grid, rows: IntArray, parts: NamingLines, first: HeaderLine) -> list[int]:
    """The columns with no name of their own. One id twice over the same figures is no clash."""
    keys = _keys(parts)
    counts = Counter(keys.values())
    alike = [column for column, key in keys.items() if counts[key] > 1 or not any(key)]
    if not all(CODE.fullmatch(first.cells[column]) for column in alike) or first.role == "titles":
        return alike
    figures = {column: tuple(grid.take([column], rows).to_pylist()) for column in alike}
    variants = Counter(key for key, _ in {(keys[column], figures[column]) for column in alike})
    return [column for column in alike if variants[keys[column]] > 1]


def _name(column: int, used: list[HeaderLine], lines: Sequence[HeaderLine]) -> ColumnName:
    def first(role: str, among: Sequence[HeaderLine]) -> str:
        return next((line.cells[column] for line in among if line.role == role), "")

    dating = [line for line in used if line.is_dated]
    naming = [line for line in used if line not in dating] or dating[:1]
    naming.sort(key=lambda line: (line.role == "counts", line.row))
    texts = [id_in(line.cells[column]) for line in naming]
    if len(lines) > 1 and naming[0].role != "titles":
        texts = [" ".join(text.split()) for text in texts]
    unused = [line for line in lines if line.role == "words" and line not in used]
    titled = [line for line in unused if words.means(words.TITLE, line.label)]
    # A row with a label of its own, such as a note that holds a comma, is no title.
    unused = [line for line in unused if not line.label]
    title = ", ".join(dict.fromkeys(filter(None, (n.cells[column] for n in titled or unused[-2:]))))
    treatments = [n.cells[column] for n in lines if words.means(words.TREATMENT, n.label)]
    return ColumnName(
        SEPARATOR.join(dict.fromkeys(filter(None, texts))),
        next((line.cells[column] for line in dating if line not in naming), ""),
        " ".join(title.split()),
        ", ".join(filter(None, (first("units", lines), *treatments))),
        first("release", lines),
        next((n.cells[column] for n in lines if words.means(words.NEXT_RELEASE, n.label)), ""),
    )


def by_place(
    grid: Grid, names: Mapping[int, ColumnName], alike: list[int]
) -> dict[int, ColumnName]:
    """The last resort, for a publisher's table that repeats a label."""
    placed = {}
    for column in alike:
        name = names[column]
        if name.id and not name.id[0].isdigit():
            placed[column] = name._replace(id=f"{name.id} ({grid.column_name(column)})")
    if placed:
        ids = listed([name.id for name in placed.values()])
        notices.tell(f"{grid.name}: some series share a name, so their place is added: {ids}")
    return placed
