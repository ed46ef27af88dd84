"""The readings and calls of many monitors at once, in their current editions."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from typing import TypeVar

from turnpoint.archive.database import Database, month_numbers
from turnpoint.core.reading import Call, Reading, Stance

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
        FROM store.decisions {CURRENT} AND state = 'ready' ORDER BY as_of"""
    return by_monitor(database, Reading, query, monitors)


def load_calls(database: Database, monitors: Sequence[str]) -> dict[str, list[Call]]:
    query = f"""SELECT monitor, kind, called_on, {month_numbers("period", "turn")}
        FROM store.calls {CURRENT} ORDER BY called_on"""
    return by_monitor(database, Call, query, monitors)


def load_stances(
    database: Database, monitors: Sequence[str], until: date
) -> dict[str, list[Stance]]:
    calls = {
        (name, call.called_on): call
        for name, own in load_calls(database, monitors).items()
        for call in own
    }
    stances: dict[str, list[Stance]] = {name: [] for name in monitors}
    standing: dict[str, tuple[bool, Call | None]] = {}
    for name, ready, timing, note, months, *row in database.rows(
        f"""SELECT monitor, state = 'ready', timing, note, months_to_call, {_READING}
        FROM store.decisions {CURRENT} AND as_of <= $2 ORDER BY as_of""",
        list(monitors),
        until,
    ):
        reading = Reading(*row) if ready else None
        if call := calls.get((name, row[0])):
            standing[name] = (call.kind == "peak", call)
        elif reading and name not in standing:
            standing[name] = (reading.recession, None)
        recession, call = standing.get(name, (False, None))
        stances[name].append(Stance(row[0], reading, recession, call, timing, note, months))
    return stances
