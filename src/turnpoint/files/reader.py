"""Reads vintages from files, folders and archives. The formats are in docs/files.md."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path
from typing import NamedTuple

from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files import notices
from turnpoint.files.cells.grid import Grid, listed
from turnpoint.files.decode import containers, unread
from turnpoint.files.memory import FileMemory, FileReading, FileRecord
from turnpoint.files.options import ReadFlags, ReadOptions
from turnpoint.files.recognition import EmptyReplyError, found_in, grids_in
from turnpoint.files.rivals import Rivals
from turnpoint.files.selection import Selection, checked
from turnpoint.files.tables import large
from turnpoint.files.tables.histories import Found
from turnpoint.files.tables.request import ReadRequest

__all__ = ["DEFAULTS", "checked", "read_bytes", "read_grids", "read_paths"]

DEFAULTS = ReadOptions()
TO_FORGET = "--forget reads it afresh"

OnUnreadable = Callable[[DataError], None]


class MemberVintages(NamedTuple):
    """Of a file, or of one that is packed in it."""

    name: str
    vintages: Iterable[Vintage]
    progress: float
    """The share of the outer file that is then read."""

    def without(self, ids: Collection[str]) -> "MemberVintages":
        return self._replace(vintages=(each for each in self.vintages if each.series_id not in ids))


def read_paths(
    paths: Sequence[Path],
    options: ReadOptions = DEFAULTS,
    *,
    series: str | None = None,
    vintage: date | None = None,
    only: Collection[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
    on_unreadable: OnUnreadable | None = None,
    rivals: Rivals | None = None,
    memory: FileMemory | None = None,
) -> Iterator[Vintage]:
    """The vintages in `paths`, read one file at a time. Reissues follow their originals.

    `series` names the series of one-series files, and `vintage` dates files that give no day.
    `only` keeps just those ids, each of which some file must hold. `progress` is told the bytes
    done and the bytes in all. With `on_unreadable`, a bad file gives no vintage and its error
    goes there, unless no file at all can be read; and the caller must choose between files that
    disagree. Otherwise they are refused, and `rivals` knows the other inputs of the import.
    `memory` supplies the flags if none is given, and learns of those that are.
    """
    memory, rivals = memory or FileMemory(Path()), rivals or Rivals()
    files = _without_codebooks(_files(paths), memory)
    if on_unreadable:  # So that the caller's choice cannot depend on the order given.
        files.sort(key=lambda file: containers.reading_order(str(file)))
    sizes = [file.stat().st_size for file in files]
    done, total = 0, sum(sizes)
    selection = Selection(options, series, vintage, only)
    flags = ReadFlags(**options.model_dump(), series=series, only=tuple(only or ()))
    reader = _FileReader(selection, flags, memory, [], is_lenient=on_unreadable is not None)
    is_empty = True
    for file, size in zip(files, sizes, strict=True):
        try:
            for name, vintages, share in reader.read(file):
                if on_unreadable:
                    vintages = list(vintages)
                    memory.note_source(file, vintages)
                for each in vintages if on_unreadable else rivals.checked(name, vintages):
                    is_empty = False
                    yield each
                if progress:
                    progress(done + int(size * share), total)
        except EmptyReplyError as error:
            # A folder of replies may also hold those that describe a series.
            is_last_hope = file == files[-1] and is_empty
            if file in paths or is_last_hope or file.suffix.lower() not in (".json", ".xml"):
                raise
            notices.tell(f"passed over {error}")
        done += size
    if reader.faults and is_empty:
        raise reader.faults[0]
    for fault in reader.faults:
        if on_unreadable:
            on_unreadable(fault)
        else:
            notices.tell(f"left out, as it was by init: {fault}")
    selection.check_matched(", ".join(map(str, paths[:3])))


def read_grids(file: Path, encoding: str | None = None) -> dict[str, Grid]:
    """A file's cells as they stand, by sheet. A file that has no sheets gives one, titled ""."""
    members = list(containers.members(str(file), containers.load(file)))
    if len(members) > 1:
        raise DataError(f"{file}: holds {len(members)} files; unpack the one that is meant")
    return grids_in(members[0], encoding)


def read_bytes(
    name: str,
    content: bytes,
    options: ReadOptions = DEFAULTS,
    *,
    series: str | None = None,
    vintage: date | None = None,
    only: Collection[str] | None = None,
) -> Iterator[Vintage]:
    """As `read_paths`, for one file in memory, which need not hold all of `only`.

    FRED-MD's vintage is taken from `name`.
    """
    selection = Selection(options, series, vintage, only)
    for member in containers.members(name, content):
        yield from selection.of(member.name, found_in(member, selection.request))


@dataclass(frozen=True)
class _FileReader:
    """Reads each file of one import with the flags given, or else with those remembered."""

    selection: Selection
    flags: ReadFlags
    """Those given, but for the vintage, which holds for one file alone."""
    memory: FileMemory
    faults: list[DataError]
    """Of the files that were left out."""
    is_lenient: bool
    """Any file may be left out, and not only one that `init` could not read either."""

    def read(self, file: Path) -> Iterator[MemberVintages]:
        record, earlier_faults = self.memory.recall(file), len(self.faults)
        faults = self.faults if self.is_lenient or record.was_unreadable else None
        members: Iterable[MemberVintages] | None = None
        if self.flags == ReadFlags() and any(each.has_flags for each in record.readings):
            members = self._as_remembered(file, record, faults)
        if members is None:
            members = self._as_told(file, record, faults)
        left_out = record.series_left_out - set(self.flags.only)
        yield from (member.without(left_out) for member in members)
        if left_out:
            notices.tell(f"{file}: left out {listed(sorted(left_out))}, as init did; {TO_FORGET}")
        self.memory.update(file, was_unreadable=len(self.faults) > earlier_faults)

    def _as_told(
        self, file: Path, record: FileRecord, faults: list[DataError] | None
    ) -> Iterator[MemberVintages]:
        self.selection.begin_file(record.sheets_left_out, {})
        earlier_faults = len(self.faults)
        yield from _read_file(file, self.selection, faults)
        has_failed = len(self.faults) > earlier_faults and not self.selection.taken
        if not has_failed:
            self.memory.add_reading(file, _reading(self.flags, self.selection))

    def _as_remembered(
        self, file: Path, record: FileRecord, faults: list[DataError] | None
    ) -> list[MemberVintages] | None:
        """None if it is another file under the same name, which the flags were not meant for."""
        members: list[MemberVintages] = []
        readings = list(record.readings)
        given_later: set[str] = set()
        for position, before in reversed(list(enumerate(record.readings))):
            if again := self._again(file, before, record, faults):
                readings[position], own = again
                members += [member.without(frozenset(given_later)) for member in own]
                given_later |= {each.series_id for member in own for each in member.vintages}
        self.memory.update(file, readings=tuple(readings))
        return members or None

    def _again(
        self, file: Path, before: FileReading, record: FileRecord, faults: list[DataError] | None
    ) -> tuple[FileReading, list[MemberVintages]] | None:
        flags = before.flags
        selection = Selection(
            flags.options, flags.series, self.selection.vintage, flags.only or None
        )
        selection.begin_file(record.sheets_left_out, before.blocks)
        try:
            with notices.withheld() as withheld:
                members = [
                    member._replace(vintages=list(member.vintages))
                    for member in _read_file(file, selection, faults)
                ]
        except DataError as error:
            if not before.has_flags:
                raise
            # A file that needed its block pointed out must not be left to the guesses.
            if flags.points_out_block or not self._reads_without_flags(file):
                raise DataError(
                    f"{error} (read with the remembered {flags}; {TO_FORGET})"
                ) from None
            notices.tell(f"{file}: did not use the remembered {flags}: {error}")
            return None
        reading = _reading(flags, selection)
        if before.has_flags:
            if before.found and before.found.isdisjoint(reading.found) and not reading.blocks:
                notices.tell(f"{file}: did not use the remembered {flags}, as its series are gone")
                return None
            notices.tell(f"{file}: read with the remembered {flags}; {TO_FORGET}")
        notices.tell_all(withheld)
        if gone := before.stored_as - reading.stored_as:
            notices.tell(f"{file}: no longer gives {listed(sorted(gone))}")
        return reading, members

    def _reads_without_flags(self, file: Path) -> bool:
        selection = Selection(DEFAULTS, None, self.selection.vintage, None)
        try:
            with notices.withheld():
                members = [list(each.vintages) for each in _read_file(file, selection, None)]
        except DataError:
            return False
        return any(members)


def _reading(flags: ReadFlags, selection: Selection) -> FileReading:
    return FileReading(
        flags=flags,
        found=frozenset(own for own, _ in selection.taken),
        stored_as=frozenset(series_id for _, series_id in selection.taken),
        blocks=selection.request.blocks,
    )


def _read_file(
    file: Path, selection: Selection, faults: list[DataError] | None
) -> Iterator[MemberVintages]:
    """Given a list of `faults`, it adds to that where it would otherwise raise."""
    if faults is None:
        for name, read, share in _members(file, selection.request):
            yield MemberVintages(name, selection.of(name, read()), share)
        return
    try:
        for name, read, share in _members(file, selection.request):
            try:
                with notices.withheld() as withheld:
                    vintages = list(selection.of(name, read()))
            except DataError as error:
                faults.append(error)
            else:
                notices.tell_all(withheld)
                yield MemberVintages(name, vintages, share)
    except DataError as error:  # It cannot be opened or unpacked.
        faults.append(error)


def _members(
    file: Path, request: ReadRequest
) -> Iterator[tuple[str, Callable[[], Iterable[Found]], float]]:
    """The name of each file in `file`, a function that reads it, and the share then read."""
    streamed = large.read_path(file, request)
    if streamed is not None:
        yield str(file), lambda: streamed, 1
        return
    for member in containers.members(str(file), containers.load(file)):
        yield member.name, partial(found_in, member, request), member.progress


def _without_codebooks(files: list[Path], memory: FileMemory) -> list[Path]:
    """Unless there is nothing else, which shows that they are meant to be read."""
    data = [file for file in files if memory.recall(file).is_data]
    if data and len(data) < len(files):
        names = listed([str(file) for file in files if file not in data])
        notices.tell(f"passed over {names}, where init found no data")
    return data or files


def _files(paths: Sequence[Path]) -> list[Path]:
    files = []
    for path in paths:
        # Windows' shells leave a pattern for the program to expand.
        inside = containers.matching(str(path), Path())
        others = sorted(path.rglob("*")) if path.is_dir() else []
        unread_files = [refusal for other in others if (refusal := unread.refusal(str(other)))]
        if unread_files and not inside:
            raise DataError(unread_files[0])
        notices.tell_all(f"passed over {each}" for each in unread_files)
        if not inside and not path.exists():
            raise DataError(f"{path}: no such file or folder")
        if not inside:
            raise DataError(f"{path}: holds no data file, such as .csv or .xlsx")
        files += inside
    # The order given stands, except that a shell's glob must not put a reissue first.
    keys = {file: containers.reading_order(str(file)) for file in files}
    first_seen = {key: n for n, key in enumerate(dict.fromkeys(key for key, _ in keys.values()))}
    return sorted(keys, key=lambda file: (first_seen[keys[file][0]], keys[file][1]))
