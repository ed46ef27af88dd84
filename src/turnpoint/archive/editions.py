"""One edition of a monitor's history: read to resume it, and appended to."""

from __future__ import annotations

import io
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import starmap
from typing import Any

import numpy as np
import pyarrow as pa

from turnpoint.archive.database import Database, month_numbers
from turnpoint.core.arrays import FloatArray
from turnpoint.core.decision import SIGNAL_COLUMNS, Decision, Revision
from turnpoint.core.fit import Checkpoint, Fit, Trace
from turnpoint.core.periods import first_day, to_days
from turnpoint.core.reading import Call, Reading

_THIS = "monitor = ? AND edition = ?"


def period_day(month: int | None) -> date | None:
    return None if month is None else first_day(month)


@dataclass(frozen=True)
class Edition:
    database: Database
    monitor: str
    number: int
    recipe: dict[str, Any]
    start: date
    fingerprints: dict[str, str]
    first_day: date | None = None
    last_day: date | None = None

    @classmethod
    def current(cls, database: Database) -> dict[str, Edition]:
        rows = database.rows(
            """SELECT monitor, edition, stored.recipe, start, fingerprints, first_as_of, last_as_of
            FROM store.editions AS stored JOIN main.editions USING (monitor, edition)
            WHERE is_current"""
        )
        return {
            name: cls(database, name, number, json.loads(recipe), start, json.loads(prints), *span)
            for name, number, recipe, start, prints, *span in rows
        }

    def begin(self, reason: str, run: int) -> None:
        row = {"reason": reason, "recipe": json.dumps(self.recipe), "start": self.start}
        self._insert("editions", [row], run=run, fingerprints="{}")

    def readings(self) -> list[Reading]:
        rows = self._select(
            f"""SELECT as_of, {month_numbers("first_period", "period")}, step, recession,
                statistic, threshold, probability, {month_numbers("alarm_period", "turn")}
            FROM store.decisions WHERE {_THIS} AND state = 'ready' ORDER BY as_of"""
        )
        return [Reading(*row) for row in rows]

    def calls(self) -> list[Call]:
        rows = self._select(
            f"""SELECT kind, called_on, {month_numbers("period", "turn")}
            FROM store.calls WHERE {_THIS} ORDER BY called_on"""
        )
        return [Call(*row) for row in rows]

    def withdrawals(self) -> list[Revision]:
        """Withdrawn and reinstated alarms, in the order in which they were found."""
        rows = self._select(
            f"""SELECT as_of, kind, change, {month_numbers("old_period", "new_period")}, cause
            FROM store.alarm_revisions WHERE {_THIS} AND change IN ('withdrawn', 'reinstated')
            ORDER BY as_of, change DESC"""
        )
        return [Revision(*row) for row in rows]

    def days_to_retry(self) -> list[date]:
        query = f"SELECT as_of FROM store.decisions WHERE {_THIS} AND retry ORDER BY as_of"
        return [day for (day,) in self._select(query)]

    def checkpoint(self) -> Checkpoint:
        [(day, fitted_on)] = self._select(
            f"""SELECT max(as_of), max(fitted_on) FROM store.decisions
            WHERE {_THIS} AND state = 'ready'"""
        )
        estimates: dict[date, dict[str, FloatArray]] = {}
        for made_on, name, shape, numbers in self._select(
            f"""SELECT fitted_on, name, shape, numbers FROM store.parameters
            WHERE {_THIS} AND fitted_on >= ? ORDER BY fitted_on""",
            fitted_on or date.min,
        ):
            fit = estimates.setdefault(made_on, {})
            if name:
                fit[name] = np.reshape(np.array(numbers, dtype=float), shape)
        query = f"SELECT trace FROM store.saved_states WHERE {_THIS} AND fitted_on = ?"
        traces = (Trace(**np.load(io.BytesIO(blob))) for (blob,) in self._select(query, fitted_on))
        return Checkpoint(day, tuple(starmap(Fit, estimates.items())), next(traces, None))

    def save_state(self, decisions: Sequence[Decision]) -> None:
        """Keep the last trace among `decisions`, in place of any before it."""
        for decision in reversed(decisions):
            if decision.trace and decision.fit:
                np.savez(blob := io.BytesIO(), **vars(decision.trace))
                query = "DELETE FROM store.saved_states WHERE monitor = ?"
                self.database.execute(query, self.monitor)
                row = {"fitted_on": decision.fit.day, "trace": blob.getvalue()}
                self._insert("saved_states", [row])
                return

    def add_fits(self, fits: Iterable[Fit]) -> None:
        # A method with no parameters leaves a row with no name, to mark the refit.
        rows = [
            {"fitted_on": fit.day, "name": name, "shape": v.shape, "numbers": v.ravel().tolist()}
            for fit in fits
            for name, v in (fit.parameters or {"": np.empty(0)}).items()
        ]
        self._insert("parameters", rows)

    def add_decisions(
        self,
        decisions: Sequence[Decision],
        timings: Sequence[str],
        fingerprints: Mapping[str, str],
        run: int,
    ) -> None:
        rows = [_decision_row(d) | {"timing": t} for d, t in zip(decisions, timings, strict=True)]
        self._insert("decisions", rows, run=run)
        self._add_signals(decisions)
        changes = [
            {"as_of": decision.day, "kind": alarm.kind, "stands": stands}
            | {"period": first_day(alarm.period), "turn": period_day(alarm.turn)}
            for decision in decisions
            for stands, alarms in ((False, decision.alarms_removed), (True, decision.alarms_added))
            for alarm in alarms
        ]
        self._insert("alarm_changes", changes)
        self.database.execute(
            f"UPDATE store.editions SET fingerprints = ? WHERE {_THIS}",
            json.dumps(fingerprints),
            self.monitor,
            self.number,
        )

    def add_revisions(self, revisions: Iterable[Revision]) -> None:
        rows = [
            {"as_of": r.day, "kind": r.kind, "change": r.change, "cause": r.cause}
            | {"old_period": period_day(r.old_period), "new_period": period_day(r.new_period)}
            for r in revisions
        ]
        self._insert("alarm_revisions", rows)

    def add_calls(self, calls: Iterable[Call]) -> None:
        rows = [
            {"kind": call.kind, "called_on": call.called_on}
            | {"period": first_day(call.period), "turn": period_day(call.turn)}
            for call in calls
        ]
        self._insert("calls", rows)

    def _add_signals(self, decisions: Sequence[Decision]) -> None:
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
        self.database.insert(
            "store.signal_changes", columns, monitor=self.monitor, edition=self.number
        )

    def _select(self, query: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.database.rows(query, self.monitor, self.number, *parameters)

    def _insert(self, table: str, rows: Sequence[Mapping[str, Any]], **constants: object) -> None:
        self.database.insert_records(
            f"store.{table}", rows, monitor=self.monitor, edition=self.number, **constants
        )


def _decision_row(decision: Decision) -> dict[str, Any]:
    crashed = decision.state == "crashed"
    row = {
        "as_of": decision.day,
        "state": "failed" if crashed else decision.state,
        "retry": crashed,
        "note": decision.note,
        "fitted_on": decision.fit.day if decision.fit and decision.reading else None,
    }
    if reading := decision.reading:
        for name in ("step", "recession", "statistic", "threshold", "probability"):
            row[name] = getattr(reading, name)
        for name in ("first_period", "period", "alarm_period", "turn"):
            row[name] = period_day(getattr(reading, name))
    return row
