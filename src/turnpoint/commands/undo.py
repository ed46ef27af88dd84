"""Withdraws what a run stored, or one vintage. Nothing is deleted."""

from collections.abc import Mapping, Sequence
from datetime import date
from difflib import get_close_matches
from pathlib import Path

from turnpoint.archive.access import reading
from turnpoint.archive.data import arrivals
from turnpoint.archive.data.restating import restate
from turnpoint.archive.data.series import stored_series
from turnpoint.archive.database import Database
from turnpoint.config import load_config
from turnpoint.core.arrival import Arrival, in_force
from turnpoint.core.summary import RunSummary
from turnpoint.errors import ConfigError, DataError
from turnpoint.pipeline.run import Run, open_run

Logs = Mapping[str, Sequence[Arrival]]


def undo(folder: Path, number: int | None, series: str | None, vintage: date | None) -> RunSummary:
    if (series is None) != (vintage is None) or (series and number is not None):
        raise ConfigError(
            "give a run, or both --series and --vintage, or nothing for the last import"
        )
    config = load_config(folder)
    with reading(folder):
        pass  # Where there is no archive, say so and make none.
    with open_run(folder, config, "undo") as run, run.database.transaction():
        if series and vintage:
            logs = arrivals.load_logs(run.database, [series])
            _withdraw(run, logs, {series: [_of_day(run.database, logs, series, vintage)]})
        else:
            number = _run_to_undo(run.database, number)
            logs = arrivals.load_logs(run.database, arrivals.series_of_run(run.database, number))
            stored = {
                name: [a for a in log if a.run == number and a.withdrawn_by is None]
                for name, log in sorted(logs.items())
            }
            _withdraw(run, logs, stored)
            arrivals.withdraw_file_records(run.database, number, by=run.number)
    return run.summary


def _run_to_undo(database: Database, number: int | None) -> int:
    other_way = "see `arrivals`, and withdraw a vintage with --series and --vintage"
    if (number := arrivals.last_import(database) if number is None else number) is None:
        raise DataError(f"no import is left to undo: {other_way}")
    if not arrivals.series_of_run(database, number):
        raise DataError(f"run {number} has no vintage to withdraw: {other_way}")
    return number


def _of_day(database: Database, logs: Logs, series: str, day: date) -> Arrival:
    """The last to arrive of those that make up the vintage, or else one that is hidden."""
    if not (log := [arrival for arrival in logs[series] if arrival.withdrawn_by is None]):
        near = get_close_matches(series, stored_series(database), n=1)
        raise DataError(f"{series} has no vintage{f'; did you mean {near[0]}?' if near else ''}")
    if not (own := in_force(log).get(day) or [arrival for arrival in log if arrival.day == day]):
        nearest = min((arrival.day for arrival in log), key=lambda other: abs(other - day))
        raise DataError(f"{series} has no vintage of {day}; the nearest is of {nearest}")
    return own[-1]


def _withdraw(run: Run, logs: Logs, chosen: Logs) -> None:
    entries = [(name, arrival) for name, own in chosen.items() for arrival in own]
    for _, arrival in entries:
        arrival.withdrawn_by = run.number
    arrivals.mark_withdrawn(run.database, entries)
    since = {name: min(arrival.day for arrival in own) for name, own in chosen.items()}
    for restated in restate(run.database, logs, since):
        run.summary.series.append(restated.change(len(chosen[restated.series_id]), date.max))
    origin = f", stored by run {entries[0][1].run}" if entries[0][1].run else ""
    run.summary.notices.append(
        f"Withdrew {len(entries)} vintage(s) of {len(chosen)} series{origin}"
    )
