"""Finds what a codebook says of the series: their titles, units, groups and lags.

A codebook is any table with a column that names the series. Its other columns are known by their
headings, or, in any language, by what they hold.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from turnpoint.core.vintage import Vintage
from turnpoint.files.cells.grid import letters
from turnpoint.files.layout import words
from turnpoint.files.layout.names import SEPARATOR
from turnpoint.prepare.vocabulary import Description
from turnpoint.sheet.contents import Cells
from turnpoint.sheet.edits import Edit, headed_columns
from turnpoint.sheet.text_tables import TextTable, loosely

FEWEST_NAMED = 3
"""A table that names under half of the series must name this many, in most of its rows."""
MOST_ROWS_A_SERIES = 3
"""With more, it is a long table of figures."""
MOST_COLUMNS_OF_NUMBERS = 24
"""With more, it is a table of figures whose periods run across."""
ROWS_TO_JUDGE = 200
ROWS_TO_TELL_NUMBERS = 20
LONGEST_TITLE = 150
LONGEST_LABEL = 50
DAYS_IN = {"days": 1.0, "weeks": 7.0, "months": 30.4}
LONGEST_LAG_IN_MONTHS = 12
"""A column of lags that has no unit and goes beyond this is in days."""
DAYS_OF_A_LAG = (-31, 190)
FEWEST_TO_KNOW_LAGS = 6
LIKE_THE_USUAL_LAGS = 0.6

# Headings are searched as `words.plain` spells them.
LAG = re.compile(r"(?<!f)lags?\b|delay|delai|retard|retraso|rezago|atraso|defasagem|ritardo|verzug")
LAG_OF_A_MODEL = re.compile(r"\b(adf|kpss|ar|aic|bic|order|max|n|num|best|opt\w*|lead|corr\w*)\b")
TIME_UNITS = {
    "days": re.compile(r"days?\b|\b(d|dias?|jours?|tagen?|giorni)\b"),
    "weeks": re.compile(r"weeks?\b|\b(w|semanas?|semaines?|wochen?)\b"),
    "months": re.compile(r"months?\b|\b(mes|meses|mois|monate?n?|mesi)\b"),
}
GROUP = re.compile(r"\b(blo(ck|c|que|co)|gr(oup|oupe|upo|uppe)|[ck]ategor|se[ck]t(o|eu)r|branch)")
NOT_OF_THE_FIGURES = re.compile(r"transf|sour?ce|fuente|fonte|quelle|fre[qc]|note|comment")
"""What the author does with a series, or where it came from, says nothing of what it is."""
UNIT = re.compile(
    r"[%$€£¥]|= ?100|\b([ie]nd(e[xk]|ice)|p[eo]r ?cent|pourcent|mil|bil|thousand|units?\b|points)"
)
DURATION = re.compile(r"(?:[tT] ?\+ ?|[~≈] ?|\d+ ?[-–] ?)?([-+]?\d+(?:[.,]\d+)?) ?([^\W\d]*)\.?")
"""As in `45`, `t+45` and `40-45 days`. It gives the number, which ends any range, and the unit."""


@dataclass(frozen=True)
class Codebook:
    table: TextTable
    headings: dict[str, str]
    """For each key that it gives, the column in words."""
    edits: list[Edit]
    named: list[str]
    """The series that it names."""

    @property
    def in_words(self) -> str:
        taken = "; ".join(f"{key} from {heading}" for key, heading in self.headings.items())
        gives = f"It gives {taken}." if taken else "None of its columns was understood."
        if headed_columns(self.table) & {"use", "kind", "formula"}:
            gives += " `turnpoint series --apply` would take its other keys."
        return f"The codebook {self.table.name} names {len(self.named):,} series. {gives}"


class _Column(NamedTuple):
    place: int
    heading: str
    cells: list[str]
    """Those that are filled, of the rows that name a series."""

    @property
    def usual_length(self) -> float:
        return float(np.median([len(cell) for cell in self.cells]))

    def share(self, test: Callable[[str], object]) -> float:
        return fmean(bool(test(cell)) for cell in self.cells[:ROWS_TO_JUDGE])

    def is_headed(self, meaning: re.Pattern[str]) -> bool:
        return meaning.search(words.plain(self.heading)) is not None


def codebooks_among(
    tables: Iterable[TextTable], ids: Sequence[str], are_meant: bool = False
) -> list[Codebook]:
    """From the one that names most. Another counts only if it adds a series or a key.

    If the user says that they `are_meant` as a codebook, it is enough that they name one series.
    """
    names = _Names(ids)
    found = [codebook for table in tables if (codebook := _codebook(table, names, are_meant))]
    kept: list[Codebook] = []
    for codebook in sorted(found, key=lambda each: -len(each.named)):
        named = {name for each in kept for name in each.named}
        adds_series = len(set(codebook.named) - named) > len(codebook.named) / 2
        is_as_full = bool(kept) and len(codebook.named) > len(kept[0].named) / 2
        adds_keys = set(codebook.headings) - {key for each in kept for key in each.headings}
        if adds_series or (is_as_full and adds_keys):
            kept.append(codebook)
    return kept


def stated_in(codebooks: Sequence[Codebook]) -> dict[str, Cells]:
    """By series. Where codebooks differ, the first counts."""
    stated: dict[str, Cells] = {}
    for codebook in codebooks:
        for edit in codebook.edits:
            stated.setdefault(edit.series, {}).setdefault(edit.column, edit.value)
    return stated


def described_by(stated: Mapping[str, Cells], vintage: Vintage) -> Vintage:
    """With any title and units that are stated for its series."""
    keys = stated.get(vintage.series_id, {})
    title, units = keys.get("title", vintage.title), keys.get("units", vintage.units)
    return replace(vintage, title=title, units=units)


class _Names:
    """A table with several rows of headings gives ids such as `Cement.Ministry of Industry`.

    Its codebook has only one part of each.
    """

    def __init__(self, ids: Sequence[str]) -> None:
        self.ids = ids
        self._spelt: dict[str, list[tuple[int, str]]] = {}
        for name in ids:
            for rank, spelling in enumerate([name, loosely(name), *_parts(name)]):
                self._spelt.setdefault(spelling, []).append((rank, name))

    def rows_in(self, cells: Sequence[str]) -> dict[str, list[int]]:
        """For each series that the cells name, the rows that do so most exactly."""
        found: dict[str, dict[int, list[int]]] = {}
        for row, cell in enumerate(cells):
            for spelling in {cell, loosely(cell)} - {""}:
                for rank, name in self._spelt.get(spelling, ()):
                    found.setdefault(name, {}).setdefault(rank, []).append(row)
        return {name: by_rank[min(by_rank)] for name, by_rank in found.items()}


def _parts(name: str) -> list[str]:
    """What stands before or after any of its separators, the longest first."""
    pieces = name.split(SEPARATOR)
    cuts = range(1, len(pieces))
    parts = [" ".join(part) for cut in cuts for part in (pieces[:cut], pieces[cut:])]
    return [part for part in sorted(map(loosely, parts), key=len, reverse=True) if len(part) > 2]


def _codebook(table: TextTable, names: _Names, is_meant: bool) -> Codebook | None:
    columns = list(zip(*table.rows, strict=True))
    if not columns or sum(map(_holds_numbers, columns)) > MOST_COLUMNS_OF_NUMBERS:
        return None
    matches = [names.rows_in(cells) for cells in columns]
    id_column = max(range(len(columns)), key=lambda place: _distinct_rows(matches[place]))
    rows_of = matches[id_column]
    rows = sorted({row for own in rows_of.values() for row in own})
    labels = [columns[id_column][row] for row in rows]
    if not rows or len(rows) > MOST_ROWS_A_SERIES * len(set(labels)):
        return None
    names_most = len(rows_of) > len(names.ids) / 2 and len(set(labels)) > len(rows_of) / 3
    is_about_them = len(rows) >= FEWEST_NAMED and len(rows) > sum(map(bool, columns[id_column])) / 2
    if not (is_meant or names_most or is_about_them):
        return None

    headings = _headings(table.rows[: rows[0]], len(columns))
    others = [
        _Column(place, headings[place], filled)
        for place, cells in enumerate(columns)
        if place != id_column and (filled := [cells[row] for row in rows if cells[row]])
    ]
    chosen = _Meanings(table, rows, _Column(id_column, headings[id_column], labels), others)
    edits = []
    for name, own_rows in rows_of.items():
        for key, column in chosen.columns.items():
            values = {chosen.value(key, table.rows[row][column.place]) for row in own_rows}
            if column.place == id_column and len(own_rows) > 1:
                values = {name}  # Only the whole id tells it from the others.
            if len(values) == 1 and "" not in values:
                edits.append(Edit(name, key, values.pop(), table.place(own_rows[0], column.place)))
    return Codebook(table, chosen.in_words, edits, list(rows_of))


def _holds_numbers(cells: Sequence[str]) -> bool:
    filled = list(islice(filter(None, cells), ROWS_TO_TELL_NUMBERS))
    return sum(map(_is_number, filled)) >= max(len(filled) / 2, 1)


def _distinct_rows(rows_of: Mapping[str, list[int]]) -> int:
    return len({rows[0] for rows in rows_of.values()})


def _headings(above: Sequence[Sequence[str]], width: int) -> Sequence[str]:
    """The first of the fullest rows: titles stand above it, and series that are not here below."""
    counts = [sum(map(bool, row)) for row in above]
    fullest = max(counts, default=0)
    full = [row for row, count in zip(above, counts, strict=True) if count >= max(0.7 * fullest, 2)]
    return full[0] if full else [""] * width


class _Meanings:
    """Which of a codebook's columns gives which key."""

    def __init__(
        self, table: TextTable, rows: Sequence[int], ids: _Column, others: Sequence[_Column]
    ) -> None:
        self._table, self._rows, self._ids = table, rows, ids
        self._left = [column for column in others if not column.is_headed(NOT_OF_THE_FIGURES)]
        self.columns: dict[str, _Column] = {}
        self._lag_unit = "months"
        finders = {"units": self._units, "title": self._title}
        finders |= {"publication_lag": self._lag, "block": self._block}
        own = {words.plain(column.heading): column for column in self._left}
        for key, find in finders.items():
            if column := (own.get(key) if key in ("title", "units") else None) or find():
                self.columns[key] = column
                self._left = [each for each in self._left if each is not column]

    @property
    def in_words(self) -> dict[str, str]:
        def named(key: str, column: _Column) -> str:
            name = f"`{column.heading}`" if column.heading else f"column {letters(column.place)}"
            return f"{name}, in {self._lag_unit}" if key == "publication_lag" else name

        keys = ("title", "units", "block", "publication_lag")
        return {key: named(key, self.columns[key]) for key in keys if key in self.columns}

    def value(self, key: str, cell: str) -> str:
        if key != "publication_lag":
            return "" if cell.lower() in ("-", "na", "n/a", "nan", "none", "null") else cell
        found = DURATION.fullmatch(cell)
        unit = found and (_time_unit(found[2]) if found[2] else self._lag_unit)
        if not (found and unit):
            return ""
        days = _as_float(found[1]) * DAYS_IN[unit]
        months = max(math.ceil(round(days / DAYS_IN["months"], 6)), 0)
        return str(months) if months <= 3 * LONGEST_LAG_IN_MONTHS else ""

    def _units(self) -> _Column | None:
        def is_unit(cell: str) -> bool:
            return len(cell) <= LONGEST_LABEL and UNIT.search(words.plain(cell) + cell) is not None

        worded = [column for column in self._left if column.share(_is_number) < 0.5]
        headed = (column for column in worded if words.means(words.UNITS, column.heading))
        # Titles often end in their units, but no two are alike.
        repeating = [each for each in worded if len(set(each.cells)) <= 0.8 * len(each.cells)]
        likest = max(repeating, key=lambda column: column.share(is_unit), default=None)
        return next(headed, None) or (likest if likest and likest.share(is_unit) > 0.4 else None)

    def _title(self) -> _Column | None:
        """Of the columns of phrases that differ from row to row, the one that says most."""

        def is_headed(column: _Column) -> bool:
            return words.means(words.TITLE, column.heading)

        def merit(column: _Column) -> float:
            explained = column.share(lambda cell: Description.of("", cell).subject)
            # A long definition names many subjects, and the wrong one may be read.
            wordiness = column.usual_length / LONGEST_TITLE
            is_likely = is_headed(column) or column is self._ids
            return explained + column.share(_is_phrase) / 2 + is_likely / 4 - wordiness / 2

        candidates = [
            column
            for column in self._left
            if len(set(column.cells)) > 0.6 * len(self._rows)
            and column.usual_length <= LONGEST_TITLE
            and column.share(DURATION.fullmatch) < 0.5
            and (is_headed(column) or column.share(_is_phrase) > 0.4)
        ]
        if self._ids.share(_is_phrase) > 0.5:  # The series go by their titles already.
            candidates.append(self._ids)
        return max(candidates, key=merit, default=None)

    def _lag(self) -> _Column | None:
        numeric = [column for column in self._left if column.share(DURATION.fullmatch) > 0.5]
        headed = [column for column in numeric if _is_headed_as_a_lag(column)]
        # Days are more exact than months.
        column = max(headed, key=lambda each: max(_numbers(each)), default=None)
        column = column or next((each for each in numeric if each.share(_says_a_delay) > 0.5), None)
        column = column or next(filter(self._is_like_days_of_delay, numeric), None)
        if column:
            durations = filter(None, map(DURATION.fullmatch, column.cells))
            bare = [_as_float(found[1]) for found in durations if not found[2]]
            is_long = max(bare, default=0) > LONGEST_LAG_IN_MONTHS
            self._lag_unit = _time_unit(column.heading) or ("days" if is_long else "months")
        return column

    def _is_like_days_of_delay(self, column: _Column) -> bool:
        """They are few days for what comes out quickly, as surveys do, and many for output."""
        numbers = _numbers(column)
        is_a_counter = numbers == sorted(numbers) and len(set(numbers)) == len(numbers)
        earliest, latest = DAYS_OF_A_LAG
        is_in_range = earliest <= min(numbers) < DAYS_IN["months"] < max(numbers) <= latest
        if "title" not in self.columns or is_a_counter or not is_in_range:
            return False
        days, usual = [], []
        for row in self._rows[:ROWS_TO_JUDGE]:
            cells = self._table.rows[row]
            subject = Description.of("", cells[self.columns["title"].place]).subject
            if subject and subject.use != "none" and _is_number(cells[column.place]):
                days.append(_as_float(cells[column.place]))
                usual.append(subject.lag)
        if len(days) < FEWEST_TO_KNOW_LAGS or len(set(usual)) == 1 or len(set(days)) == 1:
            return False
        return bool(np.corrcoef(days, usual)[0, 1] > LIKE_THE_USUAL_LAGS)

    def _block(self) -> _Column | None:
        """Names are better than numbers, and a heading is surer than the contents."""
        full = [
            column
            for column in self._left
            if len(column.cells) > len(self._rows) / 2
            and column.share(lambda cell: len(cell) <= LONGEST_LABEL) > 0.8
        ]
        named = [column for column in full if column.share(_is_number) < 0.5]
        choices = (
            *(column for column in named if column.is_headed(GROUP)),
            *filter(_is_like_groups, named),
            *(column for column in full if words.plain(column.heading) in ("block", "group")),
        )
        return next(iter(choices), None)


def _is_headed_as_a_lag(column: _Column) -> bool:
    return column.is_headed(LAG) and not column.is_headed(LAG_OF_A_MODEL)


def _says_a_delay(cell: str) -> bool:
    """A count of months may be a maturity or a frequency, but `t+2` and `45 days` are not."""
    found = DURATION.fullmatch(cell)
    return found is not None and (cell[0] in "tT" or _time_unit(found[2]) == "days")


def _is_like_groups(column: _Column) -> bool:
    """A few labels, each on a run of rows, some of which name a subject such as prices."""
    sizes = Counter(column.cells)
    runs = 1 + sum(above != below for above, below in pairwise(column.cells))
    is_in_runs = runs <= max(1.5 * len(sizes), len(column.cells) / 5)
    names_publishers = column.share(lambda cell: cell.isupper() and len(cell) < 8) > 0.5
    if names_publishers or not (is_in_runs and 1 < len(sizes) <= len(column.cells) / 2):
        return False
    return fmean(Description.of("", label).subject is not None for label in sizes) >= 0.25


def _time_unit(text: str) -> str | None:
    plain = words.plain(text)
    return next((unit for unit, pattern in TIME_UNITS.items() if pattern.search(plain)), None)


def _numbers(column: _Column) -> list[float]:
    found = filter(None, map(DURATION.fullmatch, column.cells))
    return [_as_float(each[1]) for each in found]


def _as_float(number: str) -> float:
    return float(number.replace(",", "."))


def _is_number(cell: str) -> bool:
    return re.fullmatch(r"[-+]?\d+([.,]\d+)?(e[-+]?\d+)?", cell) is not None


def _is_phrase(cell: str) -> bool:
    """Words for people, and no code, date or address. Some scripts need no spaces."""
    has_words = (" " in cell or not cell.isascii()) and sum(map(str.isalpha, cell)) > len(cell) / 2
    return has_words and not re.search(r"://|\\|\.(csv|xlsx?)\b", cell)
