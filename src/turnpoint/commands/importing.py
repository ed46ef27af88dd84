"""Stores the user's files, unless one looks like a mistake."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence, ValuesView
from contextlib import suppress
from pathlib import Path
from types import GeneratorType
from typing import Any

from turnpoint.archive.data import arrivals
from turnpoint.archive.data.admission import Admission
from turnpoint.archive.data.intake import Intake
from turnpoint.archive.data.series import stored_series, twin_series
from turnpoint.archive.database import Database
from turnpoint.config import load_config
from turnpoint.core.summary import RunSummary
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files import notices
from turnpoint.files.memory import FileMemory
from turnpoint.files.options import ReadFlags
from turnpoint.files.reader import read_paths
from turnpoint.files.rivals import Rivals
from turnpoint.pipeline.fetch import add_to_summary, describe_suspects
from turnpoint.pipeline.progress import progress_bar
from turnpoint.pipeline.run import open_run

WAYS_OUT = {
    False: "nothing is stored: give --append if the file holds only new periods, --vintage if it "
    "is an old download, or --force if it is right",
    True: "nothing is stored: import the whole history without --append, or give --force",
}

Read = Callable[[Callable[[int, int], None] | None], Iterable[Vintage]]
"""Gives the vintages, and tells its argument how far it has come."""


class _DryRun(Exception):
    """Leaves the run, so that its draft of the archive is thrown away."""


def read_all(
    inputs: Sequence[object],
    flags: ReadFlags,
    memory: FileMemory,
    progress: Callable[[int, int], None] | None = None,
    on_unreadable: Callable[[DataError], None] | None = None,
    *,
    append: bool = False,
) -> Iterator[Vintage]:
    """Of paths, pandas data and lists of those. `read_paths` explains `on_unreadable`."""
    options, only = flags.options, flags.only or None
    chosen: dict[str, Any] = {"series": flags.series, "vintage": flags.vintage, "only": only}
    inputs = unlisted(inputs)
    if not inputs:
        notices.tell("no file or frame was given")
    paths = [Path(each) for each in inputs if isinstance(each, str | os.PathLike)]
    frames = [each for each in inputs if not isinstance(each, str | os.PathLike)]
    rivals = Rivals(are_partial=append)
    if paths:
        yield from read_paths(
            paths,
            options,
            progress=progress,
            on_unreadable=on_unreadable,
            rivals=rivals,
            memory=memory,
            **chosen,
        )
    for number, data in enumerate(frames, 1):
        from turnpoint.files.frames import read_frame  # pandas is slow to load.

        vintages = read_frame(data, options, **chosen)
        yield from vintages if on_unreadable else rivals.checked(f"frame {number}", vintages)


def unlisted(inputs: Sequence[object]) -> list[object]:
    """`import_files([a, b])` means `import_files(a, b)`, and so does `folder.glob(…)`."""
    items: list[object] = []
    for each in inputs:
        if isinstance(each, list | tuple | GeneratorType | map | ValuesView):
            items += each
        else:
            items.append(each)
    return items


def import_vintages(
    folder: Path,
    read: Read,
    memory: FileMemory,
    *,
    append: bool = False,
    force: bool = False,
    dry_run: bool = False,
) -> RunSummary:
    """Store all, or nothing if any is bad. A dry run has in `failures` what would be refused.

    `memory` is loaded before `read` is called, and what it has learnt is stored with the vintages.
    """
    with (
        suppress(_DryRun),
        open_run(folder, load_config(folder), "import") as run,
        progress_bar("Importing") as progress,
        run.database.transaction(),
    ):
        known = stored_series(run.database)
        memory.load(arrivals.file_records(run.database))
        intake = Intake(run.database, Admission(run.number, run.today, append))
        with notices.withheld() as withheld:
            intake.store(read(progress))
        notices.tell_all(withheld)
        run.summary.notices += withheld
        if intake.suspects and not force:
            refusal = f"{describe_suspects(intake.suspects)}; {WAYS_OUT[append]}"
            if not dry_run:
                raise DataError(refusal)
            run.summary.failures.append(refusal)
            intake.suspects.clear()
        arrivals.keep_file_records(run.database, memory.changes(), run.number)
        add_to_summary(run, intake)
        run.summary.notices += _renamed(run.database, set(intake.changes), known)
        if dry_run:
            raise _DryRun
    return run.summary


def _renamed(database: Database, changed: set[str], known: set[str]) -> list[str]:
    """A renamed column is a new series, and the monitors go on reading the old one."""
    new, folded = changed - known, {name.casefold(): name for name in known}
    likenesses = {
        name: f"{twin}, which begins with the same figures: if it was renamed, monitors of {twin} "
        "will not see it"
        for name, twin in twin_series(database, new, known - changed)
    } | {
        name: f"{folded[name.casefold()]}, which differs only in case"
        for name in new
        if name.casefold() in folded
    }
    return [f"{name} is stored apart from {like}" for name, like in sorted(likenesses.items())]
