"""The commands that show where things stand, why, and what would change it."""

from pathlib import Path
from typing import Annotated

import typer

import turnpoint
from turnpoint.cli.formats import Format, print_records
from turnpoint.cli.options import Folder, day_option

AsOf = Annotated[str | None, day_option("As it stood on this day.")]
Form = Annotated[Format, typer.Option("--format")]


def status(as_of: AsOf = None, output_format: Form = "table", folder: Folder = Path()) -> None:
    """Each monitor's reading, the headline first."""
    from turnpoint.archive.access import ARCHIVE_NAME, reading
    from turnpoint.cli.readings import print_status
    from turnpoint.commands.status import statuses
    from turnpoint.config import load_config
    from turnpoint.core.periods import parse_day

    config, day = load_config(folder), parse_day("as_of", as_of)
    if output_format != "table":
        with reading(folder) as database:
            print_records(output_format, statuses(database, config, day))
    elif (folder / ARCHIVE_NAME).exists():
        print_status(folder, day)
    else:
        print("Nothing is stored yet. Next: turnpoint backfill")


def explain(
    monitor: Annotated[str | None, typer.Option(help="By default, the headline.")] = None,
    as_of: AsOf = None,
    since: Annotated[str | None, day_option("By default, the last reading that differs.")] = None,
    output_format: Form = "table",
    folder: Folder = Path(),
) -> None:
    """What moved a reading, by input and cause."""
    from turnpoint.cli.readings import print_explanation, print_growth_explanation
    from turnpoint.commands import explain as explaining
    from turnpoint.core.periods import parse_day
    from turnpoint.pipeline.explanations import GrowthExplanation

    found = explaining.explain(
        folder, monitor, parse_day("as_of", as_of), parse_day("since", since)
    )
    if output_format != "table":
        print_records(output_format, found.rows())
    elif isinstance(found, GrowthExplanation):
        print_growth_explanation(found)
    else:
        print_explanation(found)


def what_if(
    changes: Annotated[
        list[str], typer.Argument(help="Such as UNRATE=4.9, UNRATE+=0.3 or INDPRO-=1%.")
    ],
    months: Annotated[int, typer.Option(help="Repeat each change for this many months.")] = 1,
    output_format: Form = "table",
    folder: Folder = Path(),
) -> None:
    """Each monitor's reading if those were the inputs' next values. Nothing is stored."""
    from turnpoint.cli.readings import print_readings
    from turnpoint.commands import what_if as command

    rows, whys = command.what_if(folder, changes, months)
    if output_format != "table":
        print_records(output_format, rows)
        return
    print("If those were the next figures:")
    print_readings(rows, outlook_scores={})
    for name, why in whys.items():
        print(f"{name}: {why}")


def report(
    as_of: AsOf = None,
    output: Annotated[
        Path | None, typer.Option(help="By its ending: html, pdf, docx, png, svg, xlsx or json.")
    ] = None,
    economy: Annotated[str | None, typer.Option(help="Only this one of several.")] = None,
    comment: Annotated[
        Path | None, typer.Option(help="A text file with the desk's own paragraph.")
    ] = None,
    since: Annotated[
        str | None, day_option("Tell what has changed since this day. By default, in a month.")
    ] = None,
    language: Annotated[
        str | None, typer.Option(help="en, es, fr or pt. By default, that of the configuration.")
    ] = None,
    folder: Folder = Path(),
) -> None:
    """Write the report, by default as report.html in the workspace."""
    workspace = turnpoint.Workspace(folder)
    path = workspace.report(
        as_of=as_of, output=output, economy=economy, comment=comment, since=since, language=language
    )
    print(path)
