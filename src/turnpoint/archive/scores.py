"""Stores the scorecard. It follows from the calls, so each run replaces it."""

from collections.abc import Iterable, Sequence
from datetime import date

from turnpoint.archive.database import Database
from turnpoint.archive.editions import Edition, period_day
from turnpoint.core.chronology import Chronology
from turnpoint.core.periods import first_day
from turnpoint.core.reading import Call
from turnpoint.core.scores import MonthScores, Verdict


def clear_scores(database: Database, except_for: Sequence[str] = ()) -> None:
    for table in ("reference_turns", "verdicts", "period_scores"):
        database.execute(
            f"DELETE FROM store.{table} WHERE NOT list_contains(?::VARCHAR[], monitor)",
            list(except_for),
        )


def save_scores(edition: Edition, name: str, chronology: Chronology, scores: MonthScores) -> None:
    turns = [
        {"kind": turn.kind, "reference": first_day(turn.month), "announced": turn.announced}
        for turn in chronology.turns
    ]
    insert = edition.database.insert_records
    insert("store.reference_turns", turns, monitor=edition.monitor)
    insert("store.period_scores", [vars(scores)], monitor=edition.monitor, chronology=name)


def save_verdicts(edition: Edition, data: str, verdicts: Iterable[Verdict]) -> None:
    rows = []
    for verdict in verdicts:
        row: dict[str, object] = {"kind": verdict.kind, "outcome": verdict.outcome}
        if turn := verdict.reference:
            row |= {"reference": first_day(turn.month), "announced": turn.announced}
        if call := verdict.call:
            row |= {"called_on": call.called_on, "turn": period_day(call.turn)}
        rows.append(row | {"delay_days": verdict.delay_days})
    edition.database.insert_records("store.verdicts", rows, monitor=edition.monitor, data=data)


def save_comparison(edition: Edition, data_of: date, calls: Sequence[Call]) -> None:
    row = {"kinds": [call.kind for call in calls], "days": [call.called_on for call in calls]}
    edition.database.execute("DELETE FROM store.comparisons WHERE monitor = ?", edition.monitor)
    edition.database.insert_records(
        "store.comparisons", [row], monitor=edition.monitor, edition=edition.number, data_of=data_of
    )


def load_comparison(edition: Edition) -> tuple[date, list[Call]] | None:
    """The day of the revised data, and the calls made on them, with no period or turn."""
    query = "SELECT data_of, kinds, days FROM store.comparisons WHERE monitor = ? AND edition = ?"
    for data_of, kinds, days in edition.database.rows(query, edition.monitor, edition.number):
        return data_of, [Call(kind, day, 0, None) for kind, day in zip(kinds, days, strict=True)]
    return None
