"""`init --from`: reads the user's files, writes a configuration for them, and stores them."""

import logging
import os
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

from turnpoint.commands.importing import import_vintages, read_all
from turnpoint.commands.init.checklist import checklist
from turnpoint.commands.init.configuration import configuration_text
from turnpoint.commands.init.proposal import Proposal
from turnpoint.config import CONFIG_NAME
from turnpoint.core.vintage import Vintage
from turnpoint.errors import ConfigError, DataError
from turnpoint.files import notices
from turnpoint.files.memory import FileMemory
from turnpoint.files.options import ReadFlags

CAUSES_TO_NAME = 3

log = logging.getLogger("turnpoint.guesses")


def init_from(folder: Path, inputs: Sequence[object], options: Mapping[str, Any]) -> None:
    """`inputs` are paths or pandas data, and `options` say how to read them."""
    path = folder / CONFIG_NAME
    if path.exists():
        raise ConfigError(f"{path} exists already: use `turnpoint import`, or another folder")
    memory = FileMemory(folder)
    vintages = _read(inputs, ReadFlags.checked(options), memory)
    proposal = Proposal(vintages)
    if not proposal.economies:
        raise DataError(_nothing_to_monitor(inputs, proposal))
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(configuration_text(proposal), "utf-8")
    try:
        summary = import_vintages(folder, lambda progress: vintages, memory)
    except BaseException:
        path.unlink()
        raise
    for line in (*summary.notices, *checklist(proposal)):
        log.info(line)


def _read(inputs: Sequence[object], flags: ReadFlags, memory: FileMemory) -> list[Vintage]:
    vintages = list(read_all(inputs, flags, memory, on_unreadable=_leave_out))
    if not vintages:
        raise ConfigError("give at least one file or table")
    return _one_of_each(vintages, memory)


def _one_of_each(vintages: Sequence[Vintage], memory: FileMemory) -> list[Vintage]:
    """Two files of a folder may give one id to different series. An import would keep the last."""
    kept: dict[tuple[str, date | None], Vintage] = {}
    clashing = set()
    for vintage in vintages:
        if vintage.reissue:
            continue
        key = vintage.series_id, vintage.day
        earlier = kept.setdefault(key, vintage)
        if earlier is not vintage and earlier.digest() != vintage.digest():
            clashing.add(vintage.series_id)
            kept[key] = max(earlier, vintage, key=lambda each: len(each.months))
            memory.leave_out_series(vintage if kept[key] is earlier else earlier)
    for name in sorted(clashing):
        notices.tell(
            f"{name} is given more than once, with different figures: the longest is kept. "
            "To have the others too, rename them and import them"
        )
    return [*kept.values(), *(vintage for vintage in vintages if vintage.reissue)]


def _leave_out(error: DataError) -> None:
    notices.tell(f"left out {error}")


def _nothing_to_monitor(inputs: Sequence[object], proposal: Proposal) -> str:
    names = (Path(i).name if isinstance(i, str | os.PathLike) else "a table" for i in inputs)
    causes = [
        f"{name}: {cause}"
        for choice in proposal.choices.values()
        for name, cause in (dict.fromkeys(choice.leads, "it only leads") | choice.left_out).items()
    ]
    return (
        f"{', '.join(names)} has no monthly or quarterly series of activity to monitor "
        f"({'; '.join(causes[:CAUSES_TO_NAME])}): add one, such as production or employment, or "
        "give a title that says what it is"
    )
