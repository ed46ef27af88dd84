"""Appends decisions to an edition, each spread over the tables that hold its parts."""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from hashlib import blake2b
from typing import Any

import numpy as np
import pyarrow as pa

from turnpoint.archive.editions import Edition, Gist, period_day
from turnpoint.core.arrays import FloatArray
from turnpoint.core.decision import SIGNAL_COLUMNS, Decision
from turnpoint.core.periods import to_days
from turnpoint.core.reading import Call

Row = dict[str, Any]
NameNumbers = Callable[[str, FloatArray], tuple[list[str] | None, list[str | None] | None]]
"""From a parameter's name and numbers to the input, and the word, of each number."""


@dataclass(frozen=True)
class Entry:
    """A decision, with what only its place in a history can tell."""

    decision: Decision
    call: Call | None
    timing: str
    fingerprint: int

    @property
    def gist(self) -> Gist:
        day, reading = self.decision.day, self.decision.reading
        if reading is None:
            return day, None, None, None
        return day, reading.period, reading.recession, self.call.kind if self.call else None

    def digest(self) -> int:
        """Of all its results. Whether an alarm is new or reinstated follows from earlier dates."""
        d = self.decision
        revisions = [(r.kind, r.new_period, r.cause) for r in d.revisions]
        facts = (d.state, d.note, d.reading, d.alarms_added, d.alarms_removed, revisions)
        more = (d.contributions, d.months_to_call, self.call, self.timing == "pseudo")
        digest = blake2b(repr((facts, more, d.fit and d.fit.day)).encode(), digest_size=8)
        for array in (*(d.changed_signals or ()), *(d.fit.parameters.values() if d.fit else ())):
            digest.update(array.tobytes())
        return int.from_bytes(digest.digest(), signed=True)


def append_decisions(
    edition: Edition, entries: Sequence[Entry], name_numbers: NameNumbers, run: int
) -> None:
    decisions = [entry.decision for entry in entries]
    edition.insert("decisions", [_decision_row(entry) for entry in entries], run=run)
    edition.insert("calls", [_dated(vars(entry.call)) for entry in entries if entry.call])
    edition.insert("parameters", _parameter_rows(edition, decisions, name_numbers))
    alarm_changes, revisions, contributions = [], [], []
    for decision in decisions:
        day = {"as_of": decision.day}
        for stands, alarms in ((False, decision.alarms_removed), (True, decision.alarms_added)):
            alarm_changes += [_dated(a._asdict()) | day | {"stands": stands} for a in alarms]
        for revision in map(_dated, map(vars, decision.revisions)):
            revisions.append({"as_of": revision.pop("day"), **revision})
        contributions += [_dated(part._asdict()) | day for part in decision.contributions]
    edition.insert("alarm_changes", alarm_changes)
    edition.insert("alarm_revisions", revisions)
    edition.insert("contributions", contributions)
    _append_signals(edition, decisions)
    _save_state(edition, decisions)


def _dated(fields: Mapping[str, Any]) -> Row:
    """With each month's number as its first day."""
    return {
        name: period_day(value) if name == "turn" or name.endswith("period") else value
        for name, value in fields.items()
    }


def _decision_row(entry: Entry) -> Row:
    decision = entry.decision
    crashed = decision.state == "crashed"
    row = {
        "as_of": decision.day,
        "state": "failed" if crashed else decision.state,
        "retry": crashed,
        "note": decision.note,
        "timing": entry.timing,
        "fingerprint": entry.fingerprint,
        "digest": entry.digest(),
        "months_to_call": decision.months_to_call,
    }
    if decision.reading and decision.fit:
        row |= _dated(vars(decision.reading)) | {"fitted_on": decision.fit.day}
        del row["day"]
    return row


def _parameter_rows(
    edition: Edition, decisions: Sequence[Decision], name_numbers: NameNumbers
) -> list[Row]:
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


def _append_signals(edition: Edition, decisions: Sequence[Decision]) -> None:
    changes = {d.day: d.changed_signals for d in decisions if d.changed_signals}
    if not changes:
        return
    days = np.array(list(changes), dtype="datetime64[D]")
    table = np.concatenate([rows.values for rows in changes.values()])
    columns = {
        "as_of": np.repeat(days, [len(rows.months) for rows in changes.values()]),
        "period": to_days(np.concatenate([rows.months for rows in changes.values()])),
    }
    for position, name in enumerate(SIGNAL_COLUMNS):
        columns[name] = pa.array(table[:, position], from_pandas=True)
    edition.database.insert(
        "store.signal_changes", columns, monitor=edition.monitor, edition=edition.number
    )


def _save_state(edition: Edition, decisions: Sequence[Decision]) -> None:
    """Keep the last trace among `decisions`, in place of any before it."""
    for decision in reversed(decisions):
        if decision.trace and decision.fit:
            np.savez(blob := io.BytesIO(), **vars(decision.trace))
            query = "DELETE FROM store.saved_states WHERE monitor = ?"
            edition.database.execute(query, edition.monitor)
            row = {"fitted_on": decision.fit.day, "trace": blob.getvalue()}
            edition.insert("saved_states", [row])
            return
