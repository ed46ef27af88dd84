"""Applies `--series`, `--vintage` and `--only` to what the files of one import hold."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from difflib import get_close_matches

from turnpoint.core.periods import month_name, month_of
from turnpoint.core.vintage import Vintage
from turnpoint.errors import ConfigError, DataError
from turnpoint.files import notices
from turnpoint.files.cells.grid import listed
from turnpoint.files.decode import containers
from turnpoint.files.memory import Landmarks
from turnpoint.files.options import ReadOptions
from turnpoint.files.tables.histories import UNNAMED, Found
from turnpoint.files.tables.request import ReadRequest


class Selection:
    def __init__(
        self,
        options: ReadOptions,
        series: str | None,
        vintage: date | None,
        only: Collection[str] | None,
    ) -> None:
        self.series, self.vintage = series, vintage
        # `only` picks among the files' own ids, and `series` then renames the one picked.
        self.only = None if only is None or series in only else set(only)
        wanted = None if self.only is None else {*self.only, UNNAMED}
        is_one_series = series is not None and self.only is None
        self.request = ReadRequest(options, wanted, vintage, is_one_series=is_one_series)
        self.renamed: set[str] = set()
        self.matched: set[str] = set()
        self.taken: set[tuple[str, str]] = set()
        """Of the file in hand: each series' own name, and the id that it was given."""
        self.spellings: dict[str, str] = {}
        self.warned: set[tuple[str, str]] = set()

    def begin_file(self, sheets_left_out: Collection[str], blocks: Mapping[str, Landmarks]) -> None:
        self.request = replace(
            self.request, sheets_left_out=sheets_left_out, blocks_before=blocks, blocks={}
        )
        self.taken = set()

    def of(self, name: str, found: Iterable[Found]) -> Iterator[Vintage]:
        """The vintages of the file `name`."""
        named = self._named(name, found)
        if self.vintage is not None:
            named = iter(_dated(name, list(named), self.vintage))
        return _checked(named)

    def _named(self, name: str, found: Iterable[Found]) -> Iterator[Found]:
        stem = containers.stem(name)
        for vintage, place in found:
            own = vintage.series_id
            series_id = own or stem
            self.request.met.add(series_id)
            if self.only is not None and not self.only & {series_id, own}:
                continue
            self.matched |= {series_id, own}
            if self.series is not None:
                self.renamed |= {own} - {UNNAMED}
                series_id = self.series
            else:
                self._warn_of_case(name, series_id)
            if len(self.renamed) > 1:
                self.renamed.update(each.vintage.series_id for each in found if each[0].series_id)
            if self.series is not None:
                _check_one_series(name, self.series, self.renamed)
            self.taken.add((own, self.series or own))
            yield Found(
                vintage if series_id == own else replace(vintage, series_id=series_id), place
            )

    def _warn_of_case(self, name: str, second: str) -> None:
        first = self.spellings.setdefault(second.casefold(), second)
        if first != second and (first, second) not in self.warned:
            self.warned.add((first, second))
            notices.tell(f"{name}: {first} and {second} differ only in case, and are kept apart")

    def check_matched(self, name: str) -> None:
        """Refuses an id in `only` that no file held, and suggests those that it resembles."""
        missing = sorted((self.only or set()) - self.matched)
        if not missing:
            return
        ids = {each.casefold(): each for each in sorted(self.request.met - {*missing}) if each}
        wanted = missing[0].casefold()
        near = [*(each for each in ids if wanted in each), *get_close_matches(wanted, ids)]
        if near:
            advice = f"did you mean {listed([ids[each] for each in dict.fromkeys(near)])}?"
        else:
            advice = f"its series are {listed(list(ids.values()))}"
        raise DataError(f"{name}: holds no series named {listed(missing)}; {advice}")


def _check_one_series(name: str, series: str, names: set[str]) -> None:
    if not series.strip():
        raise ConfigError("--series is blank; give an id such as PAYEMS")
    if len(names) > 1:
        first, second, *_ = sorted(names)
        raise DataError(
            f"{name}: --series names one series, but {len(names)} were found "
            f"({first}, {second}{'…' if len(names) > 2 else ''}); "
            "leave it out, or pick one with --only"
        )


def _dated(name: str, found: list[Found], day: date) -> list[Found]:
    """Applies `--vintage`, which may supply, sharpen or correct a date, but not overrule one."""
    vintages = [vintage for vintage, _ in found]
    own = {vintage.day for vintage in vintages if vintage.day}
    sharpens = all(v.month_only and month_of(v.day) == month_of(day) for v in vintages if v.day)
    replaces = len(own) <= 1 and (own == {day} or sharpens or any(map(_is_premature, vintages)))
    if not replaces:
        dates = f"{len(own)} vintages" if len(own) > 1 else f"the vintage {min(own)}"
        notices.tell(f"{name}: has {dates} of its own, which --vintage does not change")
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
    return list(_checked(iter(found)))


def _checked(found: Iterator[Found]) -> Iterator[Vintage]:
    days = set()
    for vintage, place in found:
        days.add(vintage.day)
        if _is_premature(vintage):
            is_single = len(days) == 1 and all(each.vintage.day in days for each in found)
            advice = "give the true day with --vintage" if is_single else "correct that date"
            raise DataError(
                f"{place}: the vintage {vintage.day} of {vintage.series_id} is dated before its "
                f"own data, which reach {month_name(vintage.months[-1])}; {advice}"
            )
        yield vintage
