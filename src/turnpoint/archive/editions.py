"""One edition of a monitor's history: read to resume it, and branched when results change."""

from __future__ import annotations

import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import starmap
from typing import Any

import numpy as np

from turnpoint.archive.database import Database, month_numbers
from turnpoint.core.arrays import FloatArray
from turnpoint.core.chronology import Kind
from turnpoint.core.decision import Revision
from turnpoint.core.fit import Checkpoint, Fit, Trace
from turnpoint.core.periods import first_day
from turnpoint.core.reading import Call, Reading

Gist = tuple[date, int | None, bool | None, Kind | None]
"""A decision's day, period, phase and call."""

_THIS = "monitor = ? AND edition = ?"
_DATED_TABLES = {
    "decisions": "as_of",
    "signal_changes": "as_of",
    "alarm_changes": "as_of",
    "alarm_revisions": "as_of",
    "contributions": "as_of",
    "calls": "called_on",
    "parameters": "fitted_on",
}


def period_day(month: int | None) -> date | None:
    return None if month is None else first_day(month)


@dataclass(frozen=True)
class Edition:
    database: Database
    monitor: str
    number: int = 0
    """Zero for a monitor with no history yet."""
    recipe: dict[str, Any] = field(default_factory=dict)
    start: date = date.min
    fingerprints: dict[str, str] = field(default_factory=dict)
    last_day: date | None = None

    @classmethod
    def current(cls, database: Database, only: str | None = None) -> dict[str, Edition]:
        rows = database.rows(
            """SELECT monitor, edition, recipe, start, fingerprints, last_day
            FROM store.editions SEMI JOIN store.current_editions USING (monitor, edition)
            LEFT JOIN (
                SELECT monitor, edition, max(as_of) AS last_day FROM store.decisions
                WHERE $1::VARCHAR IS NULL OR monitor = $1 GROUP BY ALL
            ) USING (monitor, edition) WHERE $1::VARCHAR IS NULL OR monitor = $1""",
            only,
        )
        return {
            name: cls(database, name, number, json.loads(recipe), start, json.loads(prints), last)
            for name, number, recipe, start, prints, last in rows
        }

    def branch(
        self, day: date, reason: str, recipe: dict[str, Any], start: date, run: int
    ) -> Edition:
        """Begin the next edition, with a copy of this one's rows from before `day`."""
        following = Edition(self.database, self.monitor, self.number + 1, recipe, start)
        row = {"reason": reason, "recipe": json.dumps(recipe), "start": start, "run": run}
        branched_on = day if self.number else None
        following.insert("editions", [row], fingerprints="{}", branched_on=branched_on)
        query = f"SELECT max(as_of) FROM store.decisions WHERE {_THIS} AND as_of < ?"
        if not self.number or not (kept := self._select(query, day)[0][0]):
            return following
        for table, dated_by in _DATED_TABLES.items():
            self._select(
                f"""INSERT INTO store.{table} SELECT * REPLACE (edition + 1 AS edition)
                FROM store.{table} WHERE {_THIS} AND {dated_by} <= ?""",
                kept,
            )
        return replace(following, last_day=kept)

    def readings(self, before: date = date.max) -> list[Reading]:
        rows = self._select(
            f"""SELECT as_of, {month_numbers("first_period", "period")}, step, recession,
                statistic, threshold, probability, {month_numbers("alarm_period", "turn")}
            FROM store.decisions WHERE {_THIS} AND state = 'ready' AND as_of < ? ORDER BY as_of""",
            before,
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

    def checkpoint(self, before: date = date.max) -> Checkpoint:
        [(day, fitted_on)] = self._select(
            f"""SELECT max(as_of), max(fitted_on) FROM store.decisions
            WHERE {_THIS} AND state = 'ready' AND as_of < ?""",
            before,
        )
        estimates: dict[date, dict[str, FloatArray]] = {}
        for made_on, name, shape, numbers in self._select(
            f"""SELECT fitted_on, name, shape, numbers FROM store.parameters
            WHERE {_THIS} AND fitted_on >= ? AND fitted_on < ? ORDER BY fitted_on""",
            fitted_on or date.min,
            before,
        ):
            fit = estimates.setdefault(made_on, {})
            if name:
                fit[name] = np.reshape(np.array(numbers, dtype=float), shape)
        query = f"SELECT trace FROM store.saved_states WHERE {_THIS} AND fitted_on = ?"
        traces = (Trace(**np.load(io.BytesIO(blob))) for (blob,) in self._select(query, fitted_on))
        return Checkpoint(day, tuple(starmap(Fit, estimates.items())), next(traces, None))

    def fit_days(self) -> set[date]:
        query = f"SELECT DISTINCT fitted_on FROM store.parameters WHERE {_THIS}"
        return {day for (day,) in self._select(query)}

    def stored_fingerprints(self) -> dict[date, int | None]:
        query = f"SELECT as_of, fingerprint FROM store.decisions WHERE {_THIS} ORDER BY as_of"
        return dict(self._select(query))

    def digests(self, first: date, last: date) -> dict[date, int | None]:
        query = f"SELECT as_of, digest FROM store.decisions WHERE {_THIS} AND as_of BETWEEN ? AND ?"
        return dict(self._select(query, first, last))

    def earlier_timings(self, since: date) -> dict[Gist, str]:
        """The timing under which earlier editions said each thing. `live` outranks `replay`."""
        rows = self._select(
            f"""SELECT as_of, {month_numbers("period")}, recession, kind, min(timing)
            FROM store.decisions LEFT JOIN (
                SELECT monitor, edition, called_on AS as_of, kind FROM store.calls
            ) USING (monitor, edition, as_of)
            WHERE monitor = ? AND edition < ? AND as_of >= ? AND timing <> 'pseudo' GROUP BY ALL""",
            since,
        )
        return {(day, period, low, kind): timing for day, period, low, kind, timing in rows}

    def confirm(self, fingerprints: Mapping[date, int]) -> None:
        """Note that these dates have the same results on inputs with other fingerprints."""
        if fingerprints:
            self._select(
                """UPDATE store.decisions SET fingerprint = mark
                FROM (SELECT unnest($3::DATE[]) AS day, unnest($4::BIGINT[]) AS mark)
                WHERE monitor = $1 AND edition = $2 AND as_of = day""",
                list(fingerprints),
                list(fingerprints.values()),
            )

    def save_fingerprints(self, fingerprints: Mapping[str, str]) -> None:
        query = "UPDATE store.editions SET fingerprints = $3 WHERE monitor = $1 AND edition = $2"
        self._select(query, json.dumps(fingerprints))

    def _select(self, query: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.database.rows(query, self.monitor, self.number, *parameters)

    def insert(self, table: str, rows: Sequence[Mapping[str, Any]], **constants: object) -> None:
        self.database.insert_records(
            f"store.{table}", rows, monitor=self.monitor, edition=self.number, **constants
        )
