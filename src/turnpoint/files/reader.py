"""Reads vintages from files, folders and archives. The formats are in docs/importing.md."""

import logging
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from turnpoint.core.periods import month_name, month_of
from turnpoint.core.vintage import Vintage
from turnpoint.errors import ConfigError, DataError
from turnpoint.files import containers
from turnpoint.files.history import UNNAMED, Found
from turnpoint.files.options import ReadOptions
from turnpoint.files.recognition import read_member

log = logging.getLogger(__name__)

DEFAULTS = ReadOptions()


def read_paths(
    paths: Sequence[Path],
    options: ReadOptions = DEFAULTS,
    *,
    series: str | None = None,
    vintage: date | None = None,
    only: Collection[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Iterator[Vintage]:
    """The vintages in `paths`, read one file at a time. Reissues follow their originals.

    `series` names the series of one-series files, and `vintage` dates files that give no day.
    `only` keeps just those ids. `progress` is told the bytes done and the bytes in all.
    """
    files = _files(paths)
    sizes = [file.stat().st_size for file in files]
    done, total = 0, sum(sizes)
    names: set[str] = set()
    for file, size in zip(files, sizes, strict=True):
        for member in containers.members(str(file), containers.load(file)):
            yield from _read(member, options, series, vintage, only, names)
            if progress:
                progress(done + int(size * member.progress), total)
        done += size


def read_bytes(
    name: str,
    content: bytes,
    options: ReadOptions = DEFAULTS,
    *,
    series: str | None = None,
    vintage: date | None = None,
    only: Collection[str] | None = None,
) -> Iterator[Vintage]:
    """As `read_paths`, for one file in memory. FRED-MD's vintage is taken from `name`."""
    names: set[str] = set()
    for member in containers.members(name, content):
        yield from _read(member, options, series, vintage, only, names)


def _files(paths: Sequence[Path]) -> list[Path]:
    files = []
    for path in paths:
        if not path.exists():
            raise DataError(f"{path}: no such file or folder")
        if not (inside := containers.data_files(path)):
            raise DataError(f"{path}: holds no data file, such as .csv or .xlsx")
        files += inside
    # The order given stands, except that a shell's glob must not put a reissue first.
    keys = {file: containers.reading_order(str(file)) for file in files}
    first_seen = {key: n for n, key in enumerate(dict.fromkeys(key for key, _ in keys.values()))}
    return sorted(keys, key=lambda file: (first_seen[keys[file][0]], keys[file][1]))


def _read(
    member: containers.Member,
    options: ReadOptions,
    series: str | None,
    day: date | None,
    only: Collection[str] | None,
    names: set[str],
) -> list[Vintage]:
    """`names` gathers the ids that `series` has replaced so far."""
    wanted = None if only is None or series is not None else {*only, UNNAMED}
    found = read_member(member, options, wanted)
    if series is not None:
        names.update(vintage.series_id for vintage, _ in found if vintage.series_id != UNNAMED)
        _check_one_series(member.name, series, names)
    unnamed = containers.stem(member.name)
    found = [
        each
        if each.vintage.series_id and series is None
        else Found(replace(each.vintage, series_id=series or unnamed), each.place)
        for each in found
    ]
    if day is not None:
        found = _dated(member.name, found, day)
    return checked([each for each in found if only is None or each.vintage.series_id in only])


def _check_one_series(name: str, series: str, names: set[str]) -> None:
    if not series.strip():
        raise ConfigError("--series is blank; give an id such as PAYEMS")
    if len(names) > 1:
        first, second, *_ = sorted(names)
        raise DataError(
            f"{name}: --series names one series, but {len(names)} were found "
            f"({first}, {second}{'…' if len(names) > 2 else ''}); leave it out"
        )


def _dated(name: str, found: list[Found], day: date) -> list[Found]:
    """Applies `--vintage`, which may supply, sharpen or correct a date, but not overrule one."""
    vintages = [vintage for vintage, _ in found]
    own = {vintage.day for vintage in vintages if vintage.day}
    sharpens = all(v.month_only and month_of(v.day) == month_of(day) for v in vintages if v.day)
    replaces = len(own) <= 1 and (own == {day} or sharpens or any(map(_is_premature, vintages)))
    if not replaces:
        dates = f"{len(own)} vintages" if len(own) > 1 else f"the vintage {min(own)}"
        log.warning("%s: has %s of its own, which --vintage does not change", name, dates)
    return [
        Found(replace(vintage, day=day, month_only=False), place)
        if replaces or vintage.day is None
        else Found(vintage, place)
        for vintage, place in found
    ]


def _is_premature(vintage: Vintage) -> bool:
    if vintage.day is None or not len(vintage.months):
        return False
    return bool(vintage.months[-1] > month_of(vintage.day))


def checked(found: list[Found]) -> list[Vintage]:
    """Refuses a vintage that knows the future. A survey may come out within its own month."""
    for vintage, place in found:
        if _is_premature(vintage):
            is_single = len({each.vintage.day for each in found}) == 1
            advice = "give the true day with --vintage" if is_single else "correct that date"
            raise DataError(
                f"{place}: the vintage {vintage.day} of {vintage.series_id} is dated before its "
                f"own data, which reach {month_name(vintage.months[-1])}; {advice}"
            )
    return [vintage for vintage, _ in found]
