"""The commands that make a workspace."""

from pathlib import Path
from typing import Annotated

import typer

import turnpoint
from turnpoint.cli.options import Folder
from turnpoint.cli.results import print_scorecard, print_status

commands = typer.Typer()


@commands.command()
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


@commands.command()
def init(
    preset: Annotated[str, typer.Argument(help="us, france or oecd.")], folder: Folder = Path()
) -> None:
    """Write a commented turnpoint.toml."""
    workspace = turnpoint.Workspace.init(preset, folder)
    print(f"Wrote {workspace.folder / 'turnpoint.toml'}. Next: turnpoint backfill")
