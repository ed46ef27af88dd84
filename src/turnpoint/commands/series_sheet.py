"""`series`: shows or writes the series sheet, and applies an edited one or a codebook."""

import codecs
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from turnpoint.archive.access import ARCHIVE_NAME, reading
from turnpoint.archive.data.vintages import load_vintages
from turnpoint.config import CONFIG_NAME, Config, load_config
from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import month_name
from turnpoint.core.triangle import Observed
from turnpoint.errors import ConfigError
from turnpoint.files.cells.grid import listed
from turnpoint.prepare.guessing import TRUE_HISTORY, Guess, RaggedEdge
from turnpoint.report.render.output_file import replacing
from turnpoint.sheet.applying import Amendment, Change
from turnpoint.sheet.codebook import codebooks_among
from turnpoint.sheet.contents import COLUMNS, KEYS, Cells, Published, sheet_rows
from turnpoint.sheet.edits import Edit, SavedSheet, has_unapplied_edits
from turnpoint.sheet.ledger import SheetLedger
from turnpoint.sheet.saving import save_sheet
from turnpoint.sheet.series_doubts import lag_doubts, own_doubts
from turnpoint.sheet.text_tables import tables_in

if TYPE_CHECKING:
    import pandas as pd


class _Stored(NamedTuple):
    """A series' newest vintage."""

    title: str | None
    units: str | None
    history: Observed
    day: date
    vintages: int

    @property
    def published(self) -> Published:
        months, values = self.history
        if len(months) == 0:
            return Published(self.title or "", self.units or "")
        first, last = (_period(int(month), Frequency.of(months)) for month in months[[0, -1]])
        return Published(self.title or "", self.units or "", first, last, f"{values[-1]:.7g}")


class SeriesSheet:
    """The sheet of one workspace, as it would be written now."""

    def __init__(self, folder: Path, proposed: Mapping[str, Cells] | None = None) -> None:
        """`init` brings what it has `proposed`, which later sheets show too."""
        self._folder, self._config = folder, load_config(folder)
        self._ledger = SheetLedger(dict(proposed)) if proposed else SheetLedger.of(folder)
        self._stored = _stored_series(folder)
        self._published = {name: own.published for name, own in self._stored.items()}
        self.rows = sheet_rows(self._config, self._published, self._ledger.proposed)

    def save(self, path: Path) -> None:
        if has_unapplied_edits(self._folder, path, self._ledger):
            raise ConfigError(
                f"output: {path} has edits that would be lost: apply them, or delete it first"
            )
        save_sheet(path, self.rows)
        self._ledger.note_as_current(self._folder, path)
        self._ledger.save(self._folder)

    def apply(self, path: Path, dry_run: bool) -> tuple[list[Change], list[str]]:
        """The changes, and what else the user should know."""
        tables = tables_in(path)
        sheet = SavedSheet.among(tables, self._ledger)
        if sheet:
            edits = sheet.edits(self.rows)
            unread = sheet.unread_headings
            notes = [f"These columns were not read: {listed(unread)}."] if unread else []
        else:
            codebooks = codebooks_among(tables, list(self.rows), are_meant=True)
            if not codebooks:
                raise ConfigError(
                    f"{path}: no column names this workspace's series; head their ids `id`, or "
                    "start from `turnpoint series --output series.xlsx`"
                )
            # The first codebook counts where they differ, so its edits come last.
            edits = [edit for codebook in reversed(codebooks) for edit in codebook.edits]
            notes = [codebook.in_words for codebook in codebooks]

        def proposed_keys(name: str) -> Cells:
            row = (sheet and sheet.before(name, self.rows)) or self.rows.get(name, {})
            keys = {key: row[key] for key in KEYS if row.get(key)}
            # A file's own title and units may change with it, but a codebook's must stand.
            own = self._published.get(name, Published())._asdict()
            stated = self._ledger.proposed.get(name, {})
            return {
                key: cell for key, cell in keys.items() if key in stated or cell != own.get(key)
            }

        file = self._folder / CONFIG_NAME
        content = file.read_bytes()
        amendment = Amendment(content.decode("utf-8-sig"), self.rows, self._stored, proposed_keys)
        amendment.apply(edits)
        amendment.apply(list(self._new_doubts(amendment, edits)))
        notes += self._without_history(amendment.config)
        text = amendment.text
        if not dry_run:
            if amendment.changes:
                with replacing(file) as output:
                    output.write(codecs.BOM_UTF8 * content.startswith(codecs.BOM_UTF8))
                    output.write(text.encode())
            if sheet:
                self._note_as_applied(path, sheet, edits)
        return amendment.changes, notes

    def _note_as_applied(self, path: Path, sheet: SavedSheet, edits: Sequence[Edit]) -> None:
        for name, column, value, _ in edits:
            if column == "economy":  # The configuration has no place for that of an unused series.
                self._ledger.proposed.setdefault(name, {})[column] = value
            if sheet.remembered is not None:
                rows = self._ledger.applied.setdefault(sheet.ledger_key, {})
                rows.setdefault(name, {})[column] = value
        self._ledger.note_as_current(self._folder, path)
        self._ledger.save(self._folder)

    def _newly_used(self, config: Config) -> list[str]:
        before = set(self._config.series_in_use(self._config.monitors.values()))
        now = config.series_in_use(config.monitors.values())
        return [name for name in now if name not in before and name in self._stored]

    def _new_doubts(self, amendment: Amendment, edits: Sequence[Edit]) -> Iterator[Edit]:
        """The figures may belie a series that is taken into use, or a lag that is shortened."""
        config = amendment.config
        in_use = set(config.series_in_use(config.monitors.values())) & self._stored.keys()
        lagged = [each.id for each in amendment.changes if each.column == "publication_lag"]
        settled = {edit.series for edit in edits if edit.column == "doubt"}
        newly_used = self._newly_used(config)
        names = [n for n in dict.fromkeys([*newly_used, *lagged]) if n in in_use - settled]
        if not names:
            return
        guesses = {
            name: Guess.of(own.history, name, self.rows[name]["title"], self.rows[name]["units"])
            for name, own in self._stored.items()
            if len(own.history.months)
        }
        for name in filter(guesses.__contains__, names):
            series, day = config.series[name], self._stored[name].day
            beside = [guess for each, guess in guesses.items() if self._stored[each].day == day]
            guess = replace(guesses[name], given_kind=series.kind)
            doubts = own_doubts if name in newly_used else lag_doubts
            raised = doubts(guess, series.publication_lag, RaggedEdge.of(beside, day))
            known = series.doubt or ""
            if new := [doubt for doubt in raised if doubt not in known]:
                yield Edit(name, "doubt", " ".join([known, *new]).strip(), CONFIG_NAME)

    def _without_history(self, config: Config) -> list[str]:
        return [
            f"{name} has no publication_lag, so monitors see none of it before its first vintage."
            for name in self._newly_used(config)
            if config.series[name].publication_lag is None
            and self._stored[name].vintages < TRUE_HISTORY
        ]


def series_table(
    folder: Path, output: Path | None, apply: Path | None, dry_run: bool
) -> "pd.DataFrame":
    """The sheet, or else the changes that `apply` makes."""
    import pandas as pd

    if output and apply:
        raise ConfigError("give either --output or --apply: apply a sheet, then write it anew")
    if dry_run and not apply:
        raise ConfigError("--dry-run goes with --apply")
    sheet = SeriesSheet(folder)
    if apply:
        # Messages name a sheet as it lies in the workspace.
        is_in_workspace = not apply.exists() and (folder / apply).exists()
        changes, notes = sheet.apply(folder / apply if is_in_workspace else apply, dry_run)
        table = pd.DataFrame(changes, columns=list(Change._fields))
        table.attrs["notes"] = notes
        return table
    if output:
        sheet.save(output)
    table = pd.DataFrame(list(sheet.rows.values()), columns=list(COLUMNS))
    return table.mask(table == "").astype({"publication_lag": "Int64", "newest value": "float64"})


def _stored_series(folder: Path) -> dict[str, _Stored]:
    if not (folder / ARCHIVE_NAME).exists():
        return {}
    with reading(folder) as database:
        described = database.rows(
            """SELECT series_id, any_value(title), any_value(units), count(*)
            FROM series JOIN vintages USING (series_id) GROUP BY series_id ORDER BY series_id"""
        )
        if not described:
            return {}
        newest = load_vintages(database, {name: date.max for name, *_ in described})
    stored = {}
    for name, title, units, count in described:
        own = newest[name]
        stored[name] = _Stored(title, units, Observed(own.periods, own.values), own.days[-1], count)
    return stored


def _period(month: int, frequency: Frequency) -> str:
    name = month_name(month)
    return f"{name[:4]}Q{month % 12 // 3 + 1}" if frequency == Frequency.QUARTERLY else name
