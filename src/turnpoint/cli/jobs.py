"""The commands that change a workspace."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

import turnpoint
from turnpoint.cli.options import Direct, Folder, Offline
from turnpoint.cli.results import print_scorecard, print_status

if TYPE_CHECKING:
    from turnpoint import RunSummary

MOST_NOTICES = 10


def _day(text: str) -> Any:
    return typer.Option(metavar="DAY", help=text)


def demo(folder: Folder = Path("demo")) -> None:
    """Replay the US monitors from 1979 on an embedded sample. Needs no network."""
    from turnpoint.cli.demo import prepare_demo

    print("Replaying from 1979. The first time, this also compiles the detectors.", flush=True)
    workspace = prepare_demo(folder)
    workspace.backfill(offline=True)
    print_status(folder)
    print_scorecard(folder)
    print(f"Report: {workspace.folder / 'report.html'}")
    print("This is pseudo real time: revised data, cut by assumed publication lags.")
    print("For true vintages, in a new folder: turnpoint init us && turnpoint backfill")


def init(
    preset: Annotated[str, typer.Argument(help="us, france or oecd.")], folder: Folder = Path()
) -> None:
    """Write a commented turnpoint.toml."""
    workspace = turnpoint.Workspace.init(preset, folder)
    print(f"Wrote {workspace.folder / 'turnpoint.toml'}. Next: turnpoint backfill")


def import_files(
    paths: Annotated[list[Path], typer.Argument(help="Files, folders or archives.")],
    vintage: Annotated[str | None, _day("Publication day of a file that gives none.")] = None,
    series: Annotated[str | None, typer.Option(help="Id for a one-series file.")] = None,
    append: Annotated[
        bool, typer.Option("--append", help="Add a partial file to the vintage before.")
    ] = False,
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="Settles dates such as 01/02/2024.")
    ] = None,
    decimal: Annotated[
        Literal[".", ","] | None, typer.Option(help="Settles numbers such as 1,234.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1252.")] = None,
    sheet: Annotated[str | None, typer.Option(help="Name of a workbook's sheet.")] = None,
    folder: Folder = Path(),
) -> None:
    """Store vintages from files, recognising the format. If any file is bad, nothing is stored."""
    summary = turnpoint.Workspace(folder).import_files(
        *paths,
        vintage=vintage,
        series=series,
        append=append,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    _print_notices(summary)
    print(f"New vintages: {summary.new_vintages}.")


def run(
    as_of: Annotated[str | None, _day("Compute nothing after this day.")] = None,
    offline: Offline = False,
    direct: Direct = False,
    folder: Folder = Path(),
) -> None:
    """The monthly flow: fetch, adjust, store, detect, publish, report and notify."""
    _print_summary(turnpoint.Workspace(folder).run(as_of=as_of, offline=offline, direct=direct))
    print_status(folder)


def backfill(
    start: Annotated[str | None, _day("First decision date.")] = None,
    end: Annotated[str | None, _day("Last decision date.")] = None,
    monitor: Annotated[list[str] | None, typer.Option(help="Only this one; repeatable.")] = None,
    offline: Offline = False,
    direct: Direct = False,
    workers: Annotated[int, typer.Option(help="Processes to compute on.")] = 1,
    dask: Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler.")] = None,
    folder: Folder = Path(),
) -> None:
    """Compute what each monitor would have said on every past day."""
    summary = turnpoint.Workspace(folder).backfill(
        start=start,
        end=end,
        monitors=monitor or (),
        offline=offline,
        workers=workers,
        dask=dask,
        direct=direct,
    )
    _print_summary(summary)
    print_status(folder)
    print_scorecard(folder)


def serve(
    port: Annotated[
        int, typer.Option(help="For the local Prefect server, if one is needed.")
    ] = 4200,
    folder: Folder = Path(),
) -> None:
    """Run the monthly flow on its schedule, until stopped."""
    from turnpoint.config import load_config

    schedule = load_config(folder).schedule
    from turnpoint.flows.serving import serve_workspace

    serve_workspace(folder.resolve(), schedule, port)


def _print_summary(summary: "RunSummary") -> None:
    _print_notices(summary)
    print(f"New vintages: {summary.new_vintages}. New decisions: {summary.new_decisions}.\n")


def _print_notices(summary: "RunSummary") -> None:
    for notice in summary.notices[:MOST_NOTICES]:
        print(notice, file=sys.stderr)
    if more := summary.notices[MOST_NOTICES:]:
        print(f"and {len(more)} more: see `notices` in `runs`", file=sys.stderr)
