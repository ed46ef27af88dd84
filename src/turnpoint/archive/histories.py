"""The readings and calls of many monitors at once, in their current editions."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeVar

from turnpoint.archive.database import Database, month_numbers
from turnpoint.core.reading import Call, Reading

RowT = TypeVar("RowT")

CURRENT = """SEMI JOIN store.current_editions USING (monitor, edition)
    WHERE monitor IN (SELECT unnest($1::VARCHAR[]))"""


def by_monitor(
    database: Database, make: Callable[..., RowT], query: str, monitors: Sequence[str]
) -> dict[str, list[RowT]]:
    """`query` gives the monitor, then the arguments of `make`. A monitor with no row has []."""
    grouped = defaultdict(list)
    for row in database.rows(query, list(monitors)):
        grouped[row[0]].append(make(*row[1:]))
    return grouped


def load_readings(database: Database, monitors: Sequence[str]) -> dict[str, list[Reading]]:
    query = f"""SELECT monitor, as_of, {month_numbers("first_period", "period")}, step, recession,
            statistic, threshold, probability, {month_numbers("alarm_period", "turn")}
        FROM store.decisions {CURRENT} AND state = 'ready' ORDER BY as_of"""
    return by_monitor(database, Reading, query, monitors)


def load_calls(database: Database, monitors: Sequence[str]) -> dict[str, list[Call]]:
    query = f"""SELECT monitor, kind, called_on, {month_numbers("period", "turn")}
        FROM store.calls {CURRENT} ORDER BY called_on"""
    return by_monitor(database, Call, query, monitors)
