"""The commands that make a workspace, and help to choose its series."""

import logging
import sys
import textwrap
from pathlib import Path
from typing import Annotated

import typer

import turnpoint
from turnpoint.cli.formats import (
    FOR_PROGRAMS,
    FormatOption,
    OutputOption,
    print_frame,
    table_output,
)
from turnpoint.cli.options import Folder
from turnpoint.cli.reading_options import Reading, with_reading_flags
from turnpoint.errors import ConfigError


def demo(folder: Folder = Path("demo")) -> None:
    """Replay the US monitors from 1979 on an embedded sample. Needs no network."""
    from turnpoint.cli.demo import run_demo

    print("Replaying from 1979. The first time, this also compiles the detectors.", flush=True)
    page, lines = run_demo(folder)
    print("This is pseudo real time: revised data, cut by assumed publication lags.")
    print("For true vintages, in a new folder: turnpoint init us && turnpoint backfill")
    print(f"The brief is {page}, and it begins:")
    print("", *(textwrap.fill(line, 100) for line in lines), sep="\n")


@with_reading_flags
def init(
    presets: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PRESET]...",
            help="us, euro-area, germany, france, oecd, or countries' codes such as JPN ITA.",
        ),
    ] = None,
    paths: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="PATH",
            help="Your own table or folder, in place of a preset; repeatable.",
        ),
    ] = None,
    codebook: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A table that says what the series are, if not found."),
    ] = None,
    economy: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose data they are. Others cast no vote.")
    ] = None,
    *,
    reading: Reading,
    folder: Folder = Path(),
) -> None:
    """Write a commented turnpoint.toml: a preset, or one guessed from your own table."""
    if presets and not paths:
        if codebook or economy:
            raise ConfigError("--codebook and --economy go with --from, and not with a preset")
        workspace = turnpoint.Workspace.init(presets, folder)
    elif paths and not presets:
        guesses = logging.getLogger("turnpoint.guesses")
        guesses.handlers, guesses.propagate = [logging.StreamHandler(sys.stdout)], False
        guesses.setLevel(logging.INFO)
        workspace = turnpoint.Workspace.init_from(
            *paths, folder=folder, codebook=codebook, economy=economy, **reading
        )
    else:
        raise ConfigError("give either a preset, such as `us`, or --from before each of your files")
    print(f"Wrote {workspace.folder / 'turnpoint.toml'}. Next: turnpoint backfill")


def series(
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the sheet, as .xlsx or .csv.")
    ] = None,
    apply: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write its changes, or a codebook's, to turnpoint.toml."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only print the changes.")] = False,
    folder: Folder = Path(),
) -> None:
    """The series sheet: what each series is, and whether it votes. Edit it, then apply it."""
    table = turnpoint.Workspace(folder).series(output=output, apply=apply, dry_run=dry_run)
    if not apply:
        if output:
            print(f"Wrote {output}. Edit it, then: turnpoint series --apply {output}")
        else:
            print_frame("table", table.dropna(axis="columns", how="all"))
        return
    if table.empty:
        print(*table.attrs["notes"], "Nothing to change.", sep="\n")
        return
    print_frame("table", table)
    if dry_run:
        print("Nothing is changed: this was a dry run.")
    else:
        print(f"Changed {folder / 'turnpoint.toml'}. Next: turnpoint backfill")


def screen(
    monitor: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default, the headline.")
    ] = None,
    output_format: FormatOption = None,
    output: OutputOption = None,
    folder: Folder = Path(),
) -> None:
    """What each series is, and a monitor's record with and without it. It uses hindsight."""
    from turnpoint.commands.screen import FACTS, RECORD

    with table_output(output_format, output) as form:
        table = turnpoint.Workspace(folder).screen(monitor)
        if form in FOR_PROGRAMS:
            print_frame(form, table)
            return
        # One table would be too wide to read.
        facts, record = (
            table[columns].dropna(axis="columns", how="all")
            for columns in (list(FACTS), ["series_id", *RECORD])
        )
        if len(record.columns) > 1:
            facts.attrs["notes"] = []
            print_frame(form, facts)
            print_frame(form, record)
        else:
            print_frame(form, facts)
