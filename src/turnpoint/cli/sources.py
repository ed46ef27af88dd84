"""`turnpoint sources` and `turnpoint search`."""

from pathlib import Path
from typing import Annotated

import typer

import turnpoint
from turnpoint.cli.formats import FormatOption, OutputOption, print_remark, print_rows, table_output
from turnpoint.cli.options import Folder
from turnpoint.errors import SourceError


def sources(
    folder: Folder = Path(), output_format: FormatOption = None, output: OutputOption = None
) -> None:
    """Try each configured source once, and report on each series. Stores nothing."""
    outcomes = turnpoint.Workspace(folder).sources()
    table = outcomes.drop(columns="detail")
    with table_output(output_format, output) as form:
        print_rows(form, list(table.columns), table.itertuples(index=False))
        for detail, series in outcomes.groupby("detail", sort=False)["series_id"]:
            print_remark(form, f"{', '.join(series)}: {detail}")
    failed = outcomes["series_id"][outcomes["state"] == "failed"]
    if len(failed):
        raise SourceError(f"{len(failed)} of {len(outcomes)} series failed: {', '.join(failed)}")


def search(
    words: Annotated[list[str], typer.Argument(help="Words of a title, or a series id.")],
    limit: Annotated[int, typer.Option(min=1, max=1000, help="Series to show at most.")] = 20,
    folder: Annotated[
        Path, typer.Option("--dir", help="A workspace whose sources.alfred settings apply.")
    ] = Path(),
    output_format: FormatOption = None,
    output: OutputOption = None,
) -> None:
    """Find FRED series. Needs a key in FRED_API_KEY."""
    import os

    from pydantic import SecretStr

    from turnpoint.config import CONFIG_NAME, load_config
    from turnpoint.sources.fred_search import NOTICE, Match, find_series
    from turnpoint.sources.origin import SourceSettings

    in_workspace = folder != Path() or (folder / CONFIG_NAME).exists()
    settings = load_config(folder).sources.get("alfred") if in_workspace else None
    key = SecretStr(os.environ.get("FRED_API_KEY", ""))
    text = " ".join(words)
    matches = find_series(text, limit, settings or SourceSettings(), key)
    with table_output(output_format, output) as form:
        if matches or form != "table":
            print_rows(form, Match._fields, matches)
        if not matches:
            print_remark(form, f"No FRED series matches {text!r}.")
    typer.echo(NOTICE, err=True)
