"""The run log, the list of monitors, and the outbox of notifications."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from turnpoint.archive.database import Database


class Message(NamedTuple):
    event: str
    title: str
    body: str


def next_run_number(database: Database) -> int:
    return database.value("SELECT coalesce(max(run), 0) + 1 FROM store.runs")


def log_run(database: Database, row: Mapping[str, Any]) -> None:
    database.insert_records("store.runs", [row])


def add_failures(database: Database, run: int, failures: Sequence[str]) -> None:
    query = "UPDATE store.runs SET failures = list_concat(failures, ?::VARCHAR[]) WHERE run = ?"
    database.execute(query, list(failures), run)


def list_monitors(
    database: Database,
    monitors: Iterable[Mapping[str, Any]],
    outcomes: Mapping[str, tuple[str | None, bool]],
) -> None:
    """Record the configured monitors. One with no new outcome (note, failed) keeps its last."""
    rows = database.rows("SELECT monitor, note, failed FROM store.monitors")
    known = {name: (note, failed) for name, note, failed in rows} | dict(outcomes)
    records = []
    for position, monitor in enumerate(monitors):
        note, failed = known.get(monitor["monitor"], ("not run yet", False))
        records.append({**monitor, "position": position, "note": note, "failed": failed})
    database.execute("DELETE FROM store.monitors")
    database.insert_records("store.monitors", records)


def enqueue(database: Database, messages: Iterable[Message], destinations: Iterable[str]) -> None:
    queued = {event for (event,) in database.rows("SELECT event FROM store.notifications")}
    fresh = [message._asdict() for message in messages if message.event not in queued]
    for destination in destinations:
        database.insert_records(
            "store.notifications", fresh, destination=destination, delivered=False
        )


def undelivered(database: Database) -> list[tuple[str, Message]]:
    rows = database.rows(
        "SELECT destination, event, title, body FROM store.notifications WHERE NOT delivered"
    )
    return [(destination, Message(*message)) for destination, *message in rows]


def mark_delivered(database: Database, destination: str, message: Message) -> None:
    query = "UPDATE store.notifications SET delivered = true WHERE destination = ? AND event = ?"
    database.execute(query, destination, message.event)
