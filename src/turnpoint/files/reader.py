"""Reads vintages from files, folders and archives. The formats are in docs/files.md."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files import notices
from turnpoint.files.decode import containers
from turnpoint.files.options import ReadOptions
from turnpoint.files.recognition import EmptyReplyError, found_in
from turnpoint.files.rivals import Rivals
from turnpoint.files.selection import Selection, checked
from turnpoint.files.tables import large
from turnpoint.files.tables.histories import Found
from turnpoint.files.tables.request import ReadRequest

__all__ = ["DEFAULTS", "checked", "read_bytes", "read_paths"]

DEFAULTS = ReadOptions()

OnUnreadable = Callable[[DataError], None]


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
) -> Iterator[Vintage]:
    """The vintages in `paths`, read one file at a time. Reissues follow their originals.

    `series` names the series of one-series files, and `vintage` dates files that give no day.
    `only` keeps just those ids, each of which some file must hold. `progress` is told the bytes
    done and the bytes in all. With `on_unreadable`, a bad file gives no vintage and its error
    goes there, unless no file at all can be read; and the caller must choose between files that
    disagree. Otherwise they are refused, and `rivals` knows the other inputs of the import.
    """
    files = _files(paths)
    if on_unreadable:  # So that the caller's choice cannot depend on the order given.
        files.sort(key=lambda file: containers.reading_order(str(file)))
    rivals = rivals or Rivals()
    sizes = [file.stat().st_size for file in files]
    done, total = 0, sum(sizes)
    selection = Selection(options, series, vintage, only)
    unreadable: list[DataError] | None = [] if on_unreadable else None
    is_empty = True
    for file, size in zip(files, sizes, strict=True):
        try:
            for vintages, share in _read_file(file, selection, rivals, unreadable):
                for each in vintages:
                    is_empty = False
                    yield each
                if progress:
                    progress(done + int(size * share), total)
        except EmptyReplyError as error:
            # A folder of replies may also hold those that describe a series.
            is_last_hope = file == files[-1] and not selection.matched
            if file in paths or is_last_hope or file.suffix.lower() not in (".json", ".xml"):
                raise
            notices.tell(f"passed over {error}")
        done += size
    if unreadable and on_unreadable:
        if is_empty:
            raise unreadable[0]
        for fault in unreadable:
            on_unreadable(fault)
    selection.check_matched(", ".join(map(str, paths[:3])))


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


def _read_file(
    file: Path, selection: Selection, rivals: Rivals, unreadable: list[DataError] | None
) -> Iterator[tuple[Iterable[Vintage], float]]:
    """The vintages of each file in `file`, and the share of it that is then read.

    Given a list of the `unreadable`, it adds to that where it would otherwise raise.
    """
    if unreadable is None:
        for name, read, share in _members(file, selection.request):
            yield rivals.checked(name, selection.of(name, read())), share
        return
    try:
        for name, read, share in _members(file, selection.request):
            try:
                with notices.withheld() as withheld:
                    vintages = list(selection.of(name, read()))
            except DataError as error:
                unreadable.append(error)
            else:
                notices.tell_all(withheld)
                yield vintages, share
    except DataError as error:  # It cannot be opened or unpacked.
        unreadable.append(error)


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


def _files(paths: Sequence[Path]) -> list[Path]:
    files = []
    for path in paths:
        # Windows' shells leave a pattern for the program to expand.
        inside = containers.matching(str(path), Path())
        if not inside and not path.exists():
            raise DataError(f"{path}: no such file or folder")
        if not inside:
            raise DataError(f"{path}: holds no data file, such as .csv or .xlsx")
        files += inside
    # The order given stands, except that a shell's glob must not put a reissue first.
    keys = {file: containers.reading_order(str(file)) for file in files}
    first_seen = {key: n for n, key in enumerate(dict.fromkeys(key for key, _ in keys.values()))}
    return sorted(keys, key=lambda file: (first_seen[keys[file][0]], keys[file][1]))
