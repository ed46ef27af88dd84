"""The commands that take files in."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import turnpoint
from turnpoint.cli.options import Folder, day_option
from turnpoint.cli.output import print_notices, print_table
from turnpoint.core.summary import RunSummary, SeriesChange
from turnpoint.errors import DataError

MOST_SERIES = 60
_COLUMNS = ("series", "vintages", "frequency", "span", "vintage", "newest value", "changes")

commands = typer.Typer()


@commands.command("import")
def import_files(
    paths: Annotated[list[Path], typer.Argument(help="Files, folders or archives.")],
    vintage: Annotated[str | None, day_option("Publication day of a file that gives none.")] = None,
    series: Annotated[str | None, typer.Option(help="Id for a one-series file.")] = None,
    append: Annotated[
        bool, typer.Option("--append", help="Add a partial file to the vintage before.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Store a suspect file.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show what would be stored, and store nothing.")
    ] = False,
    only: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Only this series; repeatable.")
    ] = None,
    aggregate: Annotated[
        Literal["mean", "sum", "last"] | None,
        typer.Option(help="Turn daily or weekly values into complete months."),
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="Settles dates such as 01/02/2024.")
    ] = None,
    decimal: Annotated[
        Literal[".", ","] | None, typer.Option(help="Settles numbers such as 1,234.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1252.")] = None,
    sheet: Annotated[str | None, typer.Option(help="Name of a workbook's sheet.")] = None,
    header_row: Annotated[int | None, typer.Option(help="Row of the titles, from 1.")] = None,
    period_column: Annotated[
        str | None, typer.Option(help="Its title, letter or number; or two, as in Year,Month.")
    ] = None,
    key_columns: Annotated[
        str | None, typer.Option(help="Those that tell series apart, as in Country,Measure.")
    ] = None,
    folder: Folder = Path(),
) -> None:
    """Store vintages from files. If any file is bad or suspect, nothing is stored."""
    summary = turnpoint.Workspace(folder).import_files(
        *paths,
        vintage=vintage,
        series=series,
        append=append,
        force=force,
        dry_run=dry_run,
        only=only or (),
        aggregate=aggregate,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        header_row=header_row,
        period_column=period_column,
        key_columns=[name.strip() for name in key_columns.split(",")] if key_columns else None,
    )
    print_series(summary, everything=dry_run)
    print_notices(summary)
    if summary.failures:
        raise DataError(summary.failures[0])
    if dry_run:
        print(f"Would store {summary.new_vintages} vintage(s). Nothing was stored.")
    else:
        way_back = f" To take them back: turnpoint undo {summary.run}" if summary.series else ""
        print(f"New vintages: {summary.new_vintages}.{way_back}")


@commands.command()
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
