"""Which cells of a saved series sheet have been edited."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Self

from turnpoint.errors import ConfigError, TurnpointError
from turnpoint.files.cells.grid import listed, quoted
from turnpoint.files.layout import words
from turnpoint.sheet.contents import CHOICES, COLUMNS, EDITABLE, Cells
from turnpoint.sheet.ledger import SheetLedger
from turnpoint.sheet.saving import MEMORY_TAB, SERIES_TAB
from turnpoint.sheet.text_tables import (
    SeriesNames,
    TextTable,
    show_what_is_not_blank,
    tables_in,
    tidy,
)

SHEET_NAME = "series.xlsx"
HEADING_ROWS = 20
"""The headings stand within so many rows, below any title."""
_COLUMN_HEADED = {words.plain(column): column for column in ("id", *EDITABLE)}


class Edit(NamedTuple):
    series: str
    column: str
    value: str
    place: str
    """The file and the cell, for messages."""


@dataclass(frozen=True)
class SavedSheet:
    table: TextTable
    heading_row: int
    remembered: dict[str, Cells] | None
    """A workbook's rows as they were written, or last applied. A text file remembers nothing."""
    ledger_key: str

    @classmethod
    def among(cls, tables: Sequence[TextTable], ledger: SheetLedger) -> Self | None:
        """None if no table has the heading `id` beside that of a column that can be edited."""
        memory = next(filter(is_memory, tables), None)
        headed = [(table, row) for table in tables if (row := _heading_row(table)) is not None]
        headed = [each for each in headed if each[0].tab == SERIES_TAB] or headed
        if len(headed) > 1:
            raise ConfigError(
                f"{tables[0].file}: several sheets list series: name the right one {SERIES_TAB!r}"
            )
        if not headed:
            if memory:
                raise ConfigError(f"{memory.file}: the row of headings has lost `id`: put it back")
            return None
        [(table, row)] = headed
        show_what_is_not_blank(table)
        if memory is None:
            return cls(table, row, None, "")
        (token, *columns), *rows = memory.rows
        # A copy that a colleague edits has not had the edits that were applied from this one.
        key = f"{token} {table.file.name}"
        remembered = {name: dict(zip(columns, cells, strict=True)) for name, *cells in rows}
        for name, cells in ledger.applied.get(key, {}).items():
            remembered[tidy(name)] = remembered.get(tidy(name), {}) | cells
        return cls(table, row, remembered, key)

    @property
    def unread_headings(self) -> list[str]:
        """Those that are the user's own, or misspelt."""
        known = set(map(words.plain, COLUMNS))
        headings = self.table.rows[self.heading_row]
        return [heading for heading in headings if heading and words.plain(heading) not in known]

    def before(self, name: str, present: Mapping[str, Cells]) -> Cells:
        """A series' row before the user touched it."""
        if self.remembered is None:
            return present.get(name, {})
        return self.remembered.get(tidy(name), {})

    def edits(self, present: Mapping[str, Cells]) -> list[Edit]:
        """`present` are the rows that a new sheet would have."""
        names = SeriesNames(present)
        found: dict[tuple[str, str], Edit] = {}
        for row, cells in self._rows():
            name = cells.pop("id")
            # A new formula may be called gdp beside GDP.
            is_known = names.find(name) and not self._adds_a_formula(name, cells, names, present)
            name = str(names.find(name)) if is_known else name
            before = self.before(name, present)
            edits = [
                Edit(name, column, value, self._place(row, column))
                for column, value in cells.items()
                if not _is_unchanged(value, before.get(column, ""))
            ]
            if edits and not is_known and not (name and cells.get("formula")):
                raise self._unknown_series(row, name, present)
            if edits and not is_known:  # Its other cells count too, though they are as written.
                edits = [Edit(name, c, v, self._place(row, c)) for c, v in cells.items() if v]
            for edit in edits:
                first = found.setdefault((name, edit.column), edit)
                if first.value != edit.value:
                    raise ConfigError(f"{edit.place}: {name} has another row, which says otherwise")
        return list(found.values())

    def _adds_a_formula(
        self, name: str, cells: Cells, names: SeriesNames, present: Mapping[str, Cells]
    ) -> bool:
        like = str(names.find(name))
        return bool(cells.get("formula")) and name != tidy(like) and not present[like]["formula"]

    def _rows(self) -> Iterator[tuple[int, Cells]]:
        columns = self._columns()
        headings = self.table.rows[self.heading_row]
        for row in range(self.heading_row + 1, len(self.table.rows)):
            cells = self.table.rows[row]
            if cells != headings:
                yield row, {name: _spelt(name, cells[place]) for name, place in columns.items()}

    def _columns(self) -> dict[str, int]:
        columns: dict[str, int] = {}
        for place, heading in enumerate(self.table.rows[self.heading_row]):
            column = _COLUMN_HEADED.get(words.plain(heading))
            if column and columns.setdefault(column, place) != place:
                raise ConfigError(
                    f"{self.table.place(self.heading_row, place)}: a second column is headed "
                    f"{column}: rename or delete one"
                )
        return columns

    def _place(self, row: int, column: str) -> str:
        return self.table.place(row, self._columns()[column])

    def _unknown_series(self, row: int, name: str, present: Mapping[str, Cells]) -> ConfigError:
        if not name:
            return ConfigError(f"{self._place(row, 'id')}: this row has no id")
        alike = difflib.get_close_matches(name, list(present))
        hint = f" (there is {listed(alike)})" if alike else ""
        return ConfigError(
            f"{self._place(row, 'id')}: no series is named {quoted(name)}{hint}: mend the id, "
            "import the series, or give it a formula"
        )


def unapplied_sheets(folder: Path) -> list[str]:
    """A notice for each sheet of this workspace that was edited and not applied."""
    ledger = SheetLedger.of(folder)
    return [
        f"{name} has edits that are not in force: `turnpoint series --apply {name}` applies them"
        for name in dict.fromkeys([SHEET_NAME, *ledger.digests])
        if has_unapplied_edits(folder, folder / name, ledger)
    ]


def has_unapplied_edits(folder: Path, path: Path, ledger: SheetLedger) -> bool:
    try:
        was_saved = ledger.was_saved_since(folder, path)
        if was_saved is False or not path.is_file():
            return False
        sheet = SavedSheet.among(tables_in(path), ledger)
        if sheet is None or sheet.remembered is None:
            return bool(was_saved)
        blank = dict.fromkeys(EDITABLE, "")
        return bool(sheet.edits({name: blank | row for name, row in sheet.remembered.items()}))
    except ConfigError:
        return True  # Only an edit makes a bad cell.
    except (OSError, TurnpointError):
        return False


def is_memory(table: TextTable) -> bool:
    return bool(table.rows and re.fullmatch(f"{MEMORY_TAB} [0-9a-f]{{32}}", table.rows[0][0]))


def headed_columns(table: TextTable) -> set[str]:
    """Those of the series sheet that it has. There are none unless it has `id` and another."""
    row = _heading_row(table)
    return set() if row is None else _columns_in(table.rows[row])


def _columns_in(cells: Sequence[str]) -> set[str]:
    return {column for cell in cells if (column := _COLUMN_HEADED.get(words.plain(cell)))}


def _heading_row(table: TextTable) -> int | None:
    for row, cells in enumerate(table.rows[:HEADING_ROWS]):
        columns = _columns_in(cells)
        if "id" in columns and len(columns) > 1:
            return row
    return None


def _spelt(column: str, cell: str) -> str:
    """As the sheet itself would write it: `Vote` is `votes`, and `2,0` is `2`."""
    if column in CHOICES:
        word = cell.lower().replace("-", "")
        return next((each for each in CHOICES[column] if each in (word, f"{word}s")), cell)
    if column == "publication_lag":
        return re.sub(r"^\+?(\d+)[.,]0+$", r"\1", cell)
    return cell.removeprefix("=").strip() if column == "formula" else cell


def _is_unchanged(cell: str, before: str) -> bool:
    """Excel's plain CSV has a question mark for each letter that Western Europe lacks."""
    before = tidy(before)
    return cell in (before, before.encode("cp1252", "replace").decode("cp1252"))
