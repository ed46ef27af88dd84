"""`init --from`: reads the user's files, writes a configuration for them, and stores them."""

import logging
import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import chain, count
from pathlib import Path
from typing import Any, NamedTuple

from turnpoint.commands.importing import import_vintages, read_all, unlisted
from turnpoint.commands.init.checklist import checklist, proposed_rows
from turnpoint.commands.init.configuration import configuration_text
from turnpoint.commands.init.proposal import Proposal
from turnpoint.commands.series_sheet import SeriesSheet
from turnpoint.config import CONFIG_NAME
from turnpoint.core.vintage import Vintage
from turnpoint.errors import ConfigError, DataError
from turnpoint.files import notices
from turnpoint.files.cells.grid import listed
from turnpoint.files.memory import FileMemory
from turnpoint.files.options import ReadFlags
from turnpoint.sheet.codebook import Codebook, codebooks_among, described_by, stated_in
from turnpoint.sheet.edits import SHEET_NAME, is_memory
from turnpoint.sheet.text_tables import TextTable, tables_in

CAUSES_TO_NAME = 3
MOST_NOTICES = 4
LONGEST_NOTICE = 200
LARGEST_CODEBOOKS = {".csv": 2e6, ".tsv": 2e6, ".tab": 2e6, ".txt": 2e6}
LARGEST_CODEBOOKS |= {".xlsx": 1e7, ".xlsm": 1e7, ".xlsb": 1e7, ".xls": 2e7, ".ods": 1e7}
"""In bytes. A larger file is searched only if the user names it."""
OPENING_BYTES = 20_000
MOST_DIGITS = 0.5
"""A text file that opens with a greater share of digits holds figures."""

log = logging.getLogger("turnpoint.guesses")


class _Read(NamedTuple):
    vintages: list[Vintage]
    memory: FileMemory
    notices: list[str]

    @property
    def ids(self) -> list[str]:
        return list(dict.fromkeys(vintage.series_id for vintage in self.vintages))


def init_from(
    folder: Path,
    inputs: Sequence[object],
    options: Mapping[str, Any],
    codebook: Path | None = None,
    economy: str | None = None,
) -> None:
    """`inputs` are paths or pandas data, and `options` say how to read them."""
    path = folder / CONFIG_NAME
    if path.exists():
        raise ConfigError(f"{path} exists already: use `turnpoint import`, or another folder")
    inputs = unlisted(inputs)
    read, codebooks = _read_with_codebooks(folder, inputs, ReadFlags.checked(options), codebook)
    stated = stated_in(codebooks)
    proposal = Proposal(read.vintages, stated, economy)
    if not proposal.economies:
        notices.tell_all(read.notices)
        raise DataError(_nothing_to_monitor(inputs, proposal))

    def vintages(progress: object) -> list[Vintage]:
        notices.tell_all(read.notices)  # The run's log has them whole.
        return [described_by(stated, vintage) for vintage in read.vintages]

    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(configuration_text(proposal), "utf-8")
    try:
        with notices.withheld():
            summary = import_vintages(folder, vintages, read.memory)
    except BaseException:
        path.unlink()
        raise
    sheet = _free_name(folder / SHEET_NAME)
    SeriesSheet(folder, proposed_rows(proposal)).save(sheet)

    notices.tell_all(_in_brief(summary.notices, inputs))
    for line in checklist(proposal, codebooks):
        log.info(line)
    log.info(
        f"\nTo correct any of this, edit {sheet.name}, then: turnpoint series --apply {sheet.name}"
    )


def _read_with_codebooks(
    folder: Path, inputs: Sequence[object], flags: ReadFlags, named: Path | None
) -> tuple[_Read, list[Codebook]]:
    """A codebook is known by the ids that it holds, so the files are first read with it."""
    meant = tables_in(named, flags.encoding) if named else []
    beside = [table for table in _tables_beside(inputs, flags.encoding) if table not in meant]

    def codebooks_of(read: _Read, among: Sequence[TextTable]) -> list[Codebook]:
        return codebooks_among([table for table in among if table in meant], read.ids, True) + (
            codebooks_among([table for table in among if table not in meant], read.ids)
        )

    read = _read(folder, inputs, flags, without=())
    codebooks = codebooks_of(read, [*meant, *beside])
    while tables := [codebook.table for codebook in codebooks]:
        # A short table of figures names its own series, and they vanish with it.
        try:
            rest = _read(folder, inputs, flags, without=tables)
            codebooks = codebooks_of(rest, tables)
        except DataError:
            rest, codebooks = read, []
        if len(codebooks) == len(tables):
            read = rest
            break
    if named and not any(codebook.table in meant for codebook in codebooks):
        raise DataError(f"{named}: no column of it names the series, such as {listed(read.ids, 3)}")
    return read, codebooks


def _read(
    folder: Path, inputs: Sequence[object], flags: ReadFlags, without: Sequence[TextTable]
) -> _Read:
    memory = FileMemory(folder)
    for table in without:
        if table.tab:
            memory.leave_out_sheet(table.file, table.tab)
        if table.is_whole_file:
            memory.leave_out_file(table.file)
    with notices.withheld() as withheld:
        vintages = list(read_all(inputs, flags, memory, on_unreadable=_leave_out))
        if not vintages:
            raise ConfigError("give at least one file or table")
        vintages = _one_of_each(vintages, memory)
    return _Read(vintages, memory, [each for each in withheld if "init found no data" not in each])


def _tables_beside(inputs: Sequence[object], encoding: str | None) -> Iterator[TextTable]:
    """Those that could be a codebook, even in files that the reader of data sets aside."""
    for path in (Path(each) for each in inputs if isinstance(each, str | os.PathLike)):
        inside = (
            file
            for file in sorted(path.rglob("*"))
            if not any(part.startswith((".", "~$", "__")) for part in file.relative_to(path).parts)
        )
        for file in filter(_may_hold_a_codebook, inside if path.is_dir() else [path]):
            with suppress(DataError):  # The reader of data tells of it.
                tables = tables_in(file, encoding)
                # Another workspace's sheet holds guesses, which must not pass for facts.
                yield from () if any(map(is_memory, tables)) else tables


def _may_hold_a_codebook(file: Path) -> bool:
    if not file.is_file() or file.stat().st_size > LARGEST_CODEBOOKS.get(file.suffix.lower(), 0):
        return False
    with suppress(OSError), file.open("rb") as stream:
        opening = stream.read(OPENING_BYTES)
        return len(re.findall(rb"\d", opening)) <= MOST_DIGITS * len(opening)
    return False


def _free_name(path: Path) -> Path:
    """The user's own data may be called series.xlsx."""
    numbered = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return next(each for each in chain([path], numbered) if not each.exists())


def _in_brief(told: Sequence[str], inputs: Sequence[object]) -> Iterator[str]:
    """The first few notices, cut short, and without the folder that the user has just named."""
    folders = [f"{each}{os.sep}" for each in inputs if isinstance(each, Path) and each.is_dir()]
    # What is wrong with the figures comes last in the log, and matters most.
    for notice in told[-MOST_NOTICES:]:
        for folder in folders:
            notice = notice.replace(folder, "") if len(folder) > len("./") else notice
        yield textwrap.shorten(notice, LONGEST_NOTICE, placeholder=" ...")
    if len(told) > MOST_NOTICES or any(len(notice) > LONGEST_NOTICE for notice in told):
        yield f'All {len(told)} notices, in full: turnpoint sql "SELECT unnest(notices) FROM runs"'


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
