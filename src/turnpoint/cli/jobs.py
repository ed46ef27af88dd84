"""The commands that run the flows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import turnpoint
from turnpoint.cli.options import Direct, Folder, Offline, day_option
from turnpoint.cli.output import print_notices
from turnpoint.cli.stopping import final_sigterm
from turnpoint.errors import RunError, SourceError

if TYPE_CHECKING:
    from turnpoint import RunSummary


def run(
    as_of: Annotated[str | None, day_option("Compute nothing after this day.")] = None,
    offline: Offline = False,
    direct: Direct = False,
    folder: Folder = Path(),
) -> None:
    """The monthly flow: fetch, adjust, store, detect, publish, report and notify."""
    from turnpoint.cli.readings import print_status

    job = partial(turnpoint.Workspace(folder).run, as_of=as_of, offline=offline, direct=direct)
    with _summarised(job):
        print_status(folder, ends_a_run=True)


def backfill(
    start: Annotated[str | None, day_option("First decision date.")] = None,
    end: Annotated[str | None, day_option("Last decision date.")] = None,
    monitor: Annotated[list[str] | None, typer.Option(help="Only this one; repeatable.")] = None,
    offline: Offline = False,
    direct: Direct = False,
    workers: Annotated[int, typer.Option(help="Processes to compute on.")] = 1,
    dask: Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler.")] = None,
    folder: Folder = Path(),
) -> None:
    """Compute what each monitor would have said on every past day."""
    from turnpoint.cli.readings import print_scorecard, print_status

    job = partial(
        turnpoint.Workspace(folder).backfill,
        start=start,
        end=end,
        monitors=monitor or (),
        offline=offline,
        workers=workers,
        dask=dask,
        direct=direct,
    )
    with _summarised(job):
        print_status(folder, ends_a_run=True)
        print_scorecard(folder)
        print(f"Report: {folder / 'report.html'}")


def notify(
    test: Annotated[bool, typer.Option("--test", help="Send each a test message.")] = False,
    folder: Folder = Path(),
) -> None:
    """Check each destination of notifications. Only `run` sends calls."""
    outcomes = turnpoint.Workspace(folder).notify(test=test)
    for position, failure in enumerate(outcomes, start=1):
        print(f"Destination {position}: {failure or ('delivered' if test else 'looks right')}")
    failures = [failure for failure in outcomes if failure]
    if failures:
        raise SourceError(f"{len(failures)} of {len(outcomes)} destinations failed")


def serve(
    port: Annotated[
        int, typer.Option(help="For the local Prefect server, if one is needed.")
    ] = 4200,
    folder: Folder = Path(),
) -> None:
    """Run the monthly flow on its schedule until stopped, first making up a run that was missed."""
    from turnpoint.config import load_config

    config = load_config(folder)
    from turnpoint.flows.serving import serve_workspace

    serve_workspace(folder.resolve(), config, port)


@contextmanager
def _summarised(job: Callable[[], "RunSummary"]) -> Iterator[None]:
    """One part's failure must not hide what the rest found, so it is raised after the block."""
    failure = None
    try:
        with final_sigterm():
            summary = job()
    except RunError as error:
        summary, failure = error.summary, error
    print_notices(summary)
    print(f"New vintages: {summary.new_vintages}. New decisions: {summary.new_decisions}.")
    print(*(f"{name}: {why}" for name, why in summary.why.items()), "", sep="\n")
    yield
    if failure:
        raise failure
