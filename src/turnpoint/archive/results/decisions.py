"""Appends decisions to an edition, each spread over the tables that hold its parts."""

import io
import json
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from turnpoint.archive.database import Database
from turnpoint.archive.results.editions import Edition, Statement, period_day
from turnpoint.archive.results.growth_rows import growth_change_table, growth_rows
from turnpoint.archive.results.hashing import decision_digest
from turnpoint.core.arrays import FloatArray
from turnpoint.core.decision import SIGNAL_COLUMNS, Decision, Signals
from turnpoint.core.growth import QUARTER
from turnpoint.core.periods import to_days
from turnpoint.core.reading import HORIZONS, Stance

StoredRow = dict[str, Any]
NameNumbers = Callable[[str, FloatArray], tuple[list[str] | None, list[str | None] | None]]
"""From a parameter's name and numbers to the input, and the word, of each number."""


@dataclass(frozen=True)
class Entry:
    """A decision, with what only its place in a history can tell."""

    decision: Decision
    stance: Stance
    fingerprint: int

    @property
    def statement(self) -> Statement:
        day, reading, call = self.decision.day, self.decision.reading, self.stance.call
        if growth := self.decision.growth:
            return day, growth.present.period, growth.present.growth, None
        if reading is None:
            return day, None, None, None
        return day, reading.period, reading.recession, call.kind if call else None

    def digest(self) -> int:
        return decision_digest(self.decision, self.stance)

    def is_as_stored(self, digest: int | None, note: str | None) -> bool:
        """A note is no result, so it may be worded otherwise than the stored one."""
        return decision_digest(self.decision, self.stance._replace(note=note)) == digest


class Appender:
    """Gathers the new decisions of several monitors, since each insert costs milliseconds."""

    def __init__(self, database: Database, run: int) -> None:
        self._database, self._run = database, run
        self._rows: dict[str, list[StoredRow]] = defaultdict(list)
        self._changes: dict[str, list[pa.Table]] = defaultdict(list)
        self._fingerprints: list[StoredRow] = []

    def __len__(self) -> int:
        return len(self._rows["decisions"])

    def add(self, edition: Edition, entries: Sequence[Entry], name_numbers: NameNumbers) -> None:
        keys = {"monitor": edition.monitor, "edition": edition.number}
        for table, row in _rows(edition, entries, name_numbers, self._run):
            self._rows[table].append(row | keys)
        decisions = [entry.decision for entry in entries]
        changes = {each.day: each.changed_signals for each in decisions if each.changed_signals}
        if changes:
            self._changes["signal_changes"].append(_signal_table(edition, changes))
        if news := {each.day: each.growth_news for each in decisions if each.growth_news}:
            changed = growth_change_table(edition.monitor, edition.number, news)
            self._changes["growth_changes"].append(changed)

    def set_fingerprints(self, edition: Edition, fingerprints: Mapping[str, str]) -> None:
        """Of what was public by the edition's last date."""
        row = {
            "name": edition.monitor,
            "number": edition.number,
            "hashes": json.dumps(fingerprints),
        }
        self._fingerprints.append(row)

    def write(self) -> None:
        database = self._database
        if saved := [row["monitor"] for row in self._rows["saved_states"]]:
            query = "DELETE FROM store.saved_states WHERE monitor IN (SELECT unnest(?::VARCHAR[]))"
            database.execute(query, saved)
        for table, rows in self._rows.items():
            database.insert_records(f"store.{table}", rows)
        for table, parts in self._changes.items():
            whole = pa.concat_tables(parts)
            columns = dict(zip(whole.column_names, whole.columns, strict=True))
            database.insert(f"store.{table}", columns)
        if self._fingerprints:
            database.execute(
                """UPDATE store.editions SET fingerprints = hashes
                FROM (SELECT unnest(?, recursive := true))
                WHERE monitor = name AND edition = number""",
                self._fingerprints,
            )
        for gathered in (self._rows, self._changes, self._fingerprints):
            gathered.clear()


def _rows(
    edition: Edition, entries: Sequence[Entry], name_numbers: NameNumbers, run: int
) -> Iterator[tuple[str, StoredRow]]:
    decisions = [entry.decision for entry in entries]
    for row in _parameter_rows(edition, decisions, name_numbers):
        yield "parameters", row
    for entry in entries:
        decision, day = entry.decision, {"as_of": entry.decision.day}
        yield "decisions", _decision_row(entry) | {"run": run}
        if entry.stance.call:
            yield "calls", _dated(vars(entry.stance.call))
        for alarm in decision.alarms_removed:
            yield "alarm_changes", _dated(alarm._asdict()) | day | {"stands": False}
        for alarm in decision.alarms_added:
            yield "alarm_changes", _dated(alarm._asdict()) | day | {"stands": True}
        for revision in decision.revisions:
            row = _dated(vars(revision))
            row["as_of"] = row.pop("day")
            yield "alarm_revisions", row
        for part in decision.contributions:
            yield "contributions", _dated(part._asdict()) | day
        if decision.growth and decision.growth_news:
            for table, row in growth_rows(decision.growth, decision.growth_news):
                yield table, row | day
    # The last trace takes the place of any before it.
    for decision in reversed(decisions):
        if decision.trace and decision.fit:
            blob = io.BytesIO()
            np.savez(blob, **vars(decision.trace))
            yield "saved_states", {"fitted_on": decision.fit.day, "trace": blob.getvalue()}
            break


def _dated(fields: Mapping[str, Any]) -> StoredRow:
    """With each month's number as its first day."""
    return {
        name: period_day(value) if name == "turn" or name.endswith("period") else value
        for name, value in fields.items()
    }


def _decision_row(entry: Entry) -> StoredRow:
    decision, stance = entry.decision, entry.stance
    crashed = decision.state == "crashed"
    row = {
        "as_of": decision.day,
        "state": "failed" if crashed else decision.state,
        "retry": crashed,
        "note": stance.note,
        "timing": stance.timing,
        "fingerprint": entry.fingerprint,
        "digest": entry.digest(),
        "standing_recession": stance.recession if stance.has_begun else None,
        "since": stance.last_call.called_on if stance.last_call else None,
        "standing_turn": period_day(stance.turn),
        "watch": stance.watch,
        "held": stance.held,
        "months_to_call": stance.months_to_call,
        "share_falling": stance.share_falling,
        "inputs_compared": stance.inputs_compared,
        "warning": stance.warning,
    }
    if stance.outlook:
        row |= {f"outlook_{horizon}": stance.outlook[horizon] for horizon in HORIZONS}
    if decision.reading and decision.fit:
        row |= _dated(decision.reading._asdict()) | {"fitted_on": decision.fit.day}
        del row["day"]
    if decision.growth and decision.fit:
        present = decision.growth.present
        row |= {"period": period_day(present.period), "step": QUARTER}
        row |= {"statistic": present.growth, "fitted_on": decision.fit.day}
    return row


def _parameter_rows(
    edition: Edition, decisions: Sequence[Decision], name_numbers: NameNumbers
) -> list[StoredRow]:
    stored = edition.fit_days()
    fits = {d.fit.day: d.fit for d in decisions if d.fit and d.fit.day not in stored}
    rows = []
    for day, fit in fits.items():
        # A method with no parameters leaves a row with no name, to mark the refit.
        for name, numbers in (fit.parameters or {"": np.empty(0)}).items():
            inputs, words = name_numbers(name, numbers)
            row = {"fitted_on": day, "name": name, "inputs": inputs, "words": words}
            rows.append(row | {"shape": numbers.shape, "numbers": numbers.ravel().tolist()})
    return rows


def _signal_table(edition: Edition, changes: Mapping[date, Signals]) -> pa.Table:
    days = np.array(list(changes), dtype="datetime64[D]")
    table = np.concatenate([rows.values for rows in changes.values()])
    columns = {
        "monitor": pa.repeat(edition.monitor, len(table)),
        "edition": np.full(len(table), edition.number),
        "as_of": np.repeat(days, [len(rows.months) for rows in changes.values()]),
        "period": to_days(np.concatenate([rows.months for rows in changes.values()])),
    }
    for position, name in enumerate(SIGNAL_COLUMNS):
        columns[name] = pa.array(table[:, position], from_pandas=True)
    return pa.table(columns)
