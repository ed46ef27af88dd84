"""Stores the user's files."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from turnpoint.config import load_config
from turnpoint.core.summary import RunSummary
from turnpoint.files.options import ReadOptions
from turnpoint.pipeline.fetch import store_vintages
from turnpoint.pipeline.progress import progress_bar
from turnpoint.pipeline.run import open_run


def import_files(
    folder: Path,
    paths: Sequence[Path],
    options: ReadOptions,
    *,
    series: str | None,
    vintage: date | None,
    append: bool,
) -> RunSummary:
    """Store all of `paths`, or nothing if any of them is bad."""
    from turnpoint.files.reader import read_paths

    with (
        open_run(folder, load_config(folder), "import") as run,
        progress_bar("Importing") as progress,
    ):
        vintages = read_paths(paths, options, series=series, vintage=vintage, progress=progress)
        with run.database.transaction():
            store_vintages(run, vintages, append)
    return run.summary
