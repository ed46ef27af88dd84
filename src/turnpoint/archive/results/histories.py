"""The stored histories of many monitors at once, in their current editions."""

import io
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from functools import cached_property
from itertools import starmap
from typing import TypeVar

import numpy as np

from turnpoint.archive.database import Database, month_numbers
from turnpoint.core.arrays import FloatArray
from turnpoint.core.decision import AlarmRevision
from turnpoint.core.fit import Checkpoint, Fit, Trace
from turnpoint.core.reading import HORIZONS, Call, Outlook, Reading, Stance

RowT = TypeVar("RowT")

CURRENT = """SEMI JOIN store.current_editions USING (monitor, edition)
    WHERE monitor IN (SELECT unnest($1::VARCHAR[]))"""
_READING = f"""as_of, {month_numbers("first_period", "period")}, step, recession, statistic,
    threshold, probability, {month_numbers("alarm_period", "turn")}"""


def by_monitor(
    database: Database, make: Callable[..., RowT], query: str, monitors: Sequence[str]
) -> dict[str, list[RowT]]:
    """`query` gives the monitor, then the arguments of `make`. A monitor with no row has []."""
    grouped = defaultdict(list)
    for row in database.rows(query, list(monitors)):
        grouped[row[0]].append(make(*row[1:]))
    return grouped


def load_readings(database: Database, monitors: Sequence[str]) -> dict[str, list[Reading]]:
    query = f"""SELECT monitor, {_READING}
        FROM store.decisions {CURRENT} AND recession IS NOT NULL ORDER BY as_of"""
    return by_monitor(database, Reading, query, monitors)


def load_calls(database: Database, monitors: Sequence[str]) -> dict[str, list[Call]]:
    query = f"""SELECT monitor, kind, called_on, {month_numbers("period", "turn")}
        FROM store.calls {CURRENT} ORDER BY called_on"""
    return by_monitor(database, Call, query, monitors)


def load_stances(
    database: Database, monitors: Sequence[str], until: date, since: date = date.min
) -> dict[str, list[Stance]]:
    calls = {
        (name, call.called_on): call
        for name, own in load_calls(database, monitors).items()
        for call in own
    }
    stances: dict[str, list[Stance]] = {name: [] for name in monitors}
    for row in database.records(
        f"""SELECT monitor, as_of, standing_recession, since, timing, note, months_to_call, watch,
            held, {month_numbers("standing_turn")} AS standing_turn, outlook_6, outlook_12,
            share_falling, inputs_compared, warning,
            CASE WHEN recession IS NOT NULL THEN row({_READING}) END AS reading
        FROM store.decisions {CURRENT} AND as_of BETWEEN $2 AND $3 ORDER BY as_of""",
        list(monitors),
        since,
        until,
    ):
        has_outlook = row["outlook_12"] is not None
        stance = Stance(
            day=row["as_of"],
            reading=Reading(*row["reading"]) if row["reading"] else None,
            recession=bool(row["standing_recession"]),
            last_call=calls.get((row["monitor"], row["since"])),
            timing=row["timing"],
            note=row["note"],
            months_to_call=row["months_to_call"],
            watch=row["watch"],
            held=row["held"],
            turn=row["standing_turn"],
            has_begun=row["standing_recession"] is not None,
            outlook=_outlook(row["outlook_6"], row["outlook_12"]) if has_outlook else None,
            share_falling=row["share_falling"],
            inputs_compared=row["inputs_compared"],
            warning=row["warning"],
        )
        stances[row["monitor"]].append(stance)
    return stances


def load_outlooks(
    database: Database, monitors: Sequence[str]
) -> dict[str, list[tuple[date, Outlook]]]:
    query = f"""SELECT monitor, as_of, outlook_6, outlook_12
        FROM store.decisions {CURRENT} AND outlook_12 IS NOT NULL ORDER BY as_of"""
    return by_monitor(database, lambda day, *chances: (day, _outlook(*chances)), query, monitors)


def _outlook(*chances: float) -> Outlook:
    return dict(zip(HORIZONS, chances, strict=True))


def load_withdrawals(database: Database, monitors: Sequence[str]) -> dict[str, list[AlarmRevision]]:
    """Withdrawn and reinstated alarms, in the order in which they were found."""
    query = f"""SELECT monitor, as_of, kind, change,
            {month_numbers("old_period", "new_period")}, cause
        FROM store.alarm_revisions {CURRENT} AND change IN ('withdrawn', 'reinstated')
        ORDER BY as_of, change DESC"""
    return by_monitor(database, AlarmRevision, query, monitors)


def load_checkpoints(
    database: Database, monitors: Sequence[str], before: date = date.max
) -> dict[str, Checkpoint]:
    ends = f"""(SELECT monitor, edition, max(as_of) FILTER (state = 'ready') AS day,
            max(fitted_on) AS last_fit
        FROM store.decisions {CURRENT} AND as_of < $2 GROUP BY monitor, edition)"""
    estimates: dict[str, dict[date, dict[str, FloatArray]]] = defaultdict(dict)
    for monitor, made_on, name, shape, numbers in database.rows(
        f"""SELECT monitor, fitted_on, name, shape, numbers
        FROM store.parameters JOIN {ends} USING (monitor, edition)
        WHERE fitted_on >= coalesce(last_fit, fitted_on) AND fitted_on < $2 ORDER BY fitted_on""",
        list(monitors),
        before,
    ):
        fit = estimates[monitor].setdefault(made_on, {})
        if name:
            fit[name] = np.reshape(np.array(numbers, dtype=float), shape)
    checkpoints: dict[str, Checkpoint] = defaultdict(Checkpoint)
    for monitor, day, blob in database.rows(
        f"""SELECT ends.monitor, day, trace FROM {ends} AS ends
        LEFT JOIN store.saved_states AS saved
            ON saved.monitor = ends.monitor AND saved.edition = ends.edition
            AND fitted_on = last_fit""",
        list(monitors),
        before,
    ):
        trace = Trace(**np.load(io.BytesIO(blob))) if blob else None
        checkpoints[monitor] = Checkpoint(
            day, tuple(starmap(Fit, estimates[monitor].items())), trace
        )
    return checkpoints


class StoredResults:
    """Loads each thing for a group of monitors when the first of them needs it."""

    def __init__(self, database: Database, monitors: Sequence[str]) -> None:
        self._of = (database, monitors)

    @cached_property
    def readings(self) -> dict[str, list[Reading]]:
        return load_readings(*self._of)

    @cached_property
    def withdrawals(self) -> dict[str, list[AlarmRevision]]:
        return load_withdrawals(*self._of)

    @cached_property
    def checkpoints(self) -> dict[str, Checkpoint]:
        return load_checkpoints(*self._of)

    @cached_property
    def days_to_retry(self) -> dict[str, list[date]]:
        return self._days(f"as_of FROM store.decisions {CURRENT} AND retry ORDER BY as_of")

    @cached_property
    def fit_days(self) -> dict[str, list[date]]:
        return self._days(f"fitted_on FROM store.parameters {CURRENT}")

    def _days(self, query: str) -> dict[str, list[date]]:
        database, monitors = self._of
        return by_monitor(database, lambda day: day, f"SELECT DISTINCT monitor, {query}", monitors)
