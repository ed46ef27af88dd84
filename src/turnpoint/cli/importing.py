"""The commands that take files in."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import turnpoint
from turnpoint.cli.options import Folder, day_option
from turnpoint.cli.output import print_notices

commands = typer.Typer()


@commands.command("import")
def import_files(
    paths: Annotated[list[Path], typer.Argument(help="Files, folders or archives.")],
    vintage: Annotated[str | None, day_option("Publication day of a file that gives none.")] = None,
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
    print_notices(summary)
    print(f"New vintages: {summary.new_vintages}.")
