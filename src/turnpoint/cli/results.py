"""The commands that show where things stand."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from turnpoint.cli.options import Folder
from turnpoint.cli.output import print_table
from turnpoint.report.wording import describe_reading, percent, phase_name

if TYPE_CHECKING:
    from turnpoint.archive.database import Database

_STATUS_COLUMNS = ("monitor", "phase", "since", "prob.", "period", "as of", "timing")
_SCORECARD = """
    SELECT monitor, found || ' of ' || recessions AS found, false_calls AS "false calls",
           round(peak_delay_days) AS "peak delay", round(trough_delay_days) AS "trough delay",
           round(brier, 3) AS brier, timing
    FROM scorecard"""
_RECORDS = """
    SELECT record, kind, year(first_turn) || '-' || year(last_turn) AS turns,
           round(record_delay_days) AS "their delay", round(delay_days) AS "our delay", monitor
    FROM scorecard_records WHERE monitor = (SELECT monitor FROM scorecard LIMIT 1)"""
_REVISIONS = """
    SELECT monitor, found || ' / ' || found_revised AS found,
           false_calls || ' / ' || false_calls_revised AS "false calls",
           round(peak_cost_days) + 0 AS "peaks later by",
           round(trough_cost_days) + 0 AS "troughs later by"
    FROM scorecard_revisions"""

commands = typer.Typer()


@commands.command()
def status(folder: Folder = Path()) -> None:
    """Each monitor's present reading."""
    from turnpoint.archive.access import ARCHIVE_NAME
    from turnpoint.config import load_config

    load_config(folder)
    if (folder / ARCHIVE_NAME).exists():
        print_status(folder)
    else:
        print("Nothing is stored yet. Next: turnpoint backfill")


@commands.command()
def report(folder: Folder = Path()) -> None:
    """Write report.html in the workspace."""
    from turnpoint.report.page import write_report

    print(write_report(folder))


def print_status(folder: Path) -> None:
    from turnpoint.archive.access import reading
    from turnpoint.archive.news import last_run

    with reading(folder) as database:
        if not (monitors := database.records("FROM status")):
            print("No monitor has run yet. Next: turnpoint backfill")
            return
        print(describe_reading(monitors[0]))
        print_table(_STATUS_COLUMNS, map(_status_row, monitors))
        for note in dict.fromkeys(monitor["note"] for monitor in monitors if monitor["note"]):
            print(f"{', '.join(m['monitor'] for m in monitors if m['note'] == note)}: {note}")
        if pseudo := [monitor["pseudo_until"] for monitor in monitors if monitor["pseudo_until"]]:
            print(f"Calls up to {max(pseudo)} are pseudo real time.")
        if behind := [monitor["monitor"] for monitor in monitors if monitor["behind"]]:
            print(f"Behind the stored vintages until the next run: {', '.join(behind)}")
        if stale := sorted({name for monitor in monitors for name in monitor["stale_inputs"]}):
            print(f"Stale, with a release overdue: {', '.join(stale)}")
        for failure in (last_run(database) or {}).get("failures", ()):
            print(f"Failed in the last run: {failure}")


def _status_row(status: dict[str, Any]) -> tuple[object, ...]:
    if status["state"] != "ready":
        state = status["state"].replace("_", " ")
        return status["monitor"], state, None, None, None, status["as_of"], status["timing"]
    return (
        status["monitor"],
        phase_name(status["phase"], status["detector"]),
        status["since"],
        None if status["probability"] is None else percent(status["probability"]),
        f"{status['period']:%Y-%m}",
        status["as_of"],
        status["timing"],
    )


def print_scorecard(folder: Path) -> None:
    from turnpoint.archive.access import reading

    with reading(folder) as database:
        print()
        _show(database, _SCORECARD, "Scorecard (delays in days)")
        _show(database, _RECORDS, "Beside other records, over the same turns")
        _show(database, _REVISIONS, "What revisions cost (true vintages / today's data)")


def _show(database: "Database", query: str, title: str | None = None) -> None:
    if records := database.records(query):
        print_table(list(records[0]), [list(record.values()) for record in records], title)
