"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

Folder = Annotated[Path, typer.Option("--dir", help="The workspace.")]
Offline = Annotated[bool, typer.Option("--offline", help="Use only what is stored.")]
Direct = Annotated[bool, typer.Option("--direct", help="The same work, without Prefect.")]


def day_option(text: str) -> Any:
    return typer.Option(metavar="DAY", help=text)
