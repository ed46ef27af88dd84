"""One edition of a monitor's history: read to resume it, and branched when results change."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

from turnpoint.archive.database import Database, month_numbers
from turnpoint.archive.results.histories import StoredResults, load_checkpoints
from turnpoint.core.chronology import TurnKind
from turnpoint.core.decision import AlarmRevision
from turnpoint.core.fit import Checkpoint
from turnpoint.core.periods import first_day
from turnpoint.core.reading import Reading

Statement = tuple[date, int | None, float | None, TurnKind | None]
"""A decision's day, period, phase and call. A nowcast's estimate stands for the phase."""

_THIS = "monitor = ? AND edition = ?"
_DATED_TABLES = {
    "decisions": "as_of",
    "signal_changes": "as_of",
    "alarm_changes": "as_of",
    "alarm_revisions": "as_of",
    "contributions": "as_of",
    "nowcasts": "as_of",
    "growth_readings": "as_of",
    "growth_changes": "as_of",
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
    ever_reached: date = date.min
    """The last date of this edition or of any before it."""
    group: StoredResults | None = None
    """Shared with other monitors, so that one query serves them all."""

    @classmethod
    def current(cls, database: Database, only: str | None = None) -> dict[str, Edition]:
        rows = database.rows(
            """SELECT monitor, edition, recipe, start, fingerprints, last_day, ever
            FROM store.editions SEMI JOIN store.current_editions USING (monitor, edition)
            LEFT JOIN (
                SELECT monitor, edition, max(as_of) AS last_day FROM store.decisions
                WHERE $1::VARCHAR IS NULL OR monitor = $1 GROUP BY ALL
            ) USING (monitor, edition) LEFT JOIN (
                SELECT monitor, max(as_of) AS ever FROM store.decisions
                WHERE $1::VARCHAR IS NULL OR monitor = $1 GROUP BY ALL
            ) USING (monitor) WHERE $1::VARCHAR IS NULL OR monitor = $1""",
            only,
        )
        return {
            name: cls(
                database,
                name,
                number,
                json.loads(recipe),
                start,
                json.loads(prints),
                last,
                ever or date.min,
            )
            for name, number, recipe, start, prints, last, ever in rows
        }

    def branch(
        self, day: date, reason: str, recipe: dict[str, Any], start: date, run: int
    ) -> Edition:
        """Begin the next edition, with a copy of this one's rows from before `day`."""
        following = Edition(
            self.database,
            self.monitor,
            self.number + 1,
            recipe,
            start,
            ever_reached=self.ever_reached,
        )
        row = {"reason": reason, "recipe": json.dumps(recipe), "start": start, "run": run}
        row |= {"monitor": self.monitor, "edition": following.number, "fingerprints": "{}"}
        self.database.insert_records(
            "store.editions", [row], branched_on=day if self.number else None
        )
        query = f"SELECT max(as_of) FROM store.decisions WHERE {_THIS} AND as_of < ?"
        kept = self._select(query, day)[0][0] if self.number else None
        if kept is None:
            return following
        for table, dated_by in _DATED_TABLES.items():
            self._select(
                f"""INSERT INTO store.{table} SELECT * REPLACE (edition + 1 AS edition)
                FROM store.{table} WHERE {_THIS} AND {dated_by} <= ?""",
                kept,
            )
        return replace(following, last_day=kept)

    @cached_property
    def _histories(self) -> StoredResults:
        return self.group or StoredResults(self.database, [self.monitor])

    def readings(self, before: date = date.max) -> list[Reading]:
        stored = self._histories.readings[self.monitor] if self.last_day else ()
        return [reading for reading in stored if reading.day < before]

    def withdrawals(self) -> list[AlarmRevision]:
        return self._histories.withdrawals[self.monitor] if self.last_day else []

    def days_to_retry(self) -> list[date]:
        return self._histories.days_to_retry[self.monitor]

    def checkpoint(self, before: date = date.max) -> Checkpoint:
        if self.last_day is None or before > self.last_day:
            return self._histories.checkpoints[self.monitor]
        return load_checkpoints(self.database, [self.monitor], before)[self.monitor]

    def fit_days(self) -> set[date]:
        return set(self._histories.fit_days[self.monitor] if self.last_day else ())

    def stored_fingerprints(self) -> dict[date, int | None]:
        query = f"SELECT as_of, fingerprint FROM store.decisions WHERE {_THIS} ORDER BY as_of"
        return dict(self._select(query))

    def digests(self, first: date, last: date) -> dict[date, tuple[int | None, str | None]]:
        """Each with the note that went into it."""
        query = f"""SELECT as_of, digest, note FROM store.decisions
            WHERE {_THIS} AND as_of BETWEEN ? AND ?"""
        return {day: (digest, note) for day, digest, note in self._select(query, first, last)}

    def earlier_timings(self, since: date) -> dict[Statement, str]:
        """The timing under which earlier editions said each thing. `live` outranks `replay`."""
        rows = self._select(
            f"""SELECT as_of, {month_numbers("period")}, coalesce(recession::DOUBLE, statistic),
                kind, min(timing)
            FROM store.decisions LEFT JOIN (
                SELECT monitor, edition, called_on AS as_of, kind FROM store.calls
            ) USING (monitor, edition, as_of)
            WHERE monitor = ? AND edition < ? AND as_of >= ? AND timing <> 'pseudo' GROUP BY ALL""",
            since,
        )
        return {(day, period, phase, kind): timing for day, period, phase, kind, timing in rows}

    def update_fingerprints(self, fingerprints: Mapping[date, int]) -> None:
        """Note that these dates have the same results on inputs with other fingerprints."""
        if fingerprints:
            self._select(
                """UPDATE store.decisions SET fingerprint = mark
                FROM (SELECT unnest($3::DATE[]) AS day, unnest($4::BIGINT[]) AS mark)
                WHERE monitor = $1 AND edition = $2 AND as_of = day""",
                list(fingerprints),
                list(fingerprints.values()),
            )

    def _select(self, query: str, *parameters: object) -> list[tuple[Any, ...]]:
        return self.database.rows(query, self.monitor, self.number, *parameters)
