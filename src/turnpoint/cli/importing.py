"""The commands that take files in."""

from pathlib import Path
from typing import Annotated

import typer

import turnpoint
from turnpoint.cli.options import Folder, day_option
from turnpoint.cli.output import print_notices, print_table
from turnpoint.cli.reading_options import Reading, with_reading_flags
from turnpoint.core.summary import RunSummary, SeriesChange
from turnpoint.errors import DataError
from turnpoint.files import notices

MOST_SERIES = 60
_COLUMNS = ("series", "vintages", "frequency", "span", "vintage", "newest value", "changes")


@with_reading_flags
def import_files(
    paths: Annotated[list[Path], typer.Argument(help="Files, folders or archives.")],
    append: Annotated[
        bool, typer.Option("--append", help="Add a partial file to the vintage before.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Store a suspect file.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be stored, and store nothing.")
    ] = False,
    forget: Annotated[
        bool, typer.Option("--forget", help="Drop the flags remembered for these files.")
    ] = False,
    *,
    reading: Reading,
    folder: Folder = Path(),
) -> None:
    """Store vintages from files. If any file is bad or suspect, nothing is stored."""
    with notices.withheld():  # They are printed from the summary, under the table.
        summary = turnpoint.Workspace(folder).import_files(
            *paths, append=append, force=force, dry_run=dry_run, forget=forget, **reading
        )
    print_series(summary, everything=dry_run)
    print_notices(summary)
    if summary.failures:
        raise DataError(summary.failures[0])
    if dry_run:
        print(f"Would store {summary.new_vintages} vintage(s). Nothing was stored.")
    else:
        if reading.keys() - {"vintage"}:
            print("The flags are remembered, so next month's file needs none.")
        way_back = f" To take them back: turnpoint undo {summary.run}" if summary.series else ""
        print(f"New vintages: {summary.new_vintages}.{way_back}")


def undo(
    run: Annotated[int | None, typer.Argument(help="By default, the last import.")] = None,
    series: Annotated[str | None, typer.Option(help="With --vintage: one vintage.")] = None,
    vintage: Annotated[str | None, day_option("The day of that vintage.")] = None,
    folder: Folder = Path(),
) -> None:
    """Withdraw what an import stored, and restore what it replaced. Nothing is deleted."""
    summary = turnpoint.Workspace(folder).undo(run, series=series, vintage=vintage)
    print(f"{summary.notices[0]}. What stands now:")
    print_series(summary)
    print("Next: turnpoint run")


def print_series(summary: RunSummary, everything: bool = False) -> None:
    shown = summary.series if everything else summary.series[:MOST_SERIES]
    if shown:
        print_table(_COLUMNS, map(_row, shown))
    if more := len(summary.series) - len(shown):
        print(f"and {more} more series: see the view `arrivals`")


def _row(change: SeriesChange) -> tuple[object, ...]:
    first, last = change.first_period, change.last_period
    span = f"{first:%Y-%m} to {last:%Y-%m}" if first and last else "no values"
    counts = {"added": change.added, "revised": change.revised, "dropped": change.dropped}
    what = ", ".join(f"{count} {word}" for word, count in counts.items() if count) or "none"
    newest = (change.frequency, span, change.vintage, change.last_value, what)
    return change.series_id, change.vintages, *newest
