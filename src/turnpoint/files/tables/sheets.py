"""Reads every sheet of a workbook that holds a table, and keeps their series apart."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from turnpoint.core.frequency import Frequency
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError, one_line
from turnpoint.files import notices
from turnpoint.files.cells.grid import Grid, listed
from turnpoint.files.cells.numbers import figures_in
from turnpoint.files.decode.workbooks import workbook_grids
from turnpoint.files.layout import words
from turnpoint.files.layout.names import SEPARATOR, id_in
from turnpoint.files.layout.table import NoTableError
from turnpoint.files.tables.frequency import SUFFIXES
from turnpoint.files.tables.histories import UNNAMED, Found
from turnpoint.files.tables.page import read_page
from turnpoint.files.tables.request import ReadRequest

NOTES = ("readme", "read me", "notes", "contents", "table of contents")
MANY_FIGURES = 24
"""A sheet with no periods is passed over in silence if it has fewer figures."""
MAIN_SHARE = 0.9
"""A faulty sheet with this share of all figures is what the user came for."""
FEWEST_IN_HISTORY = 6
KEY_ROWS = 20
"""A sheet that describes the series has its header within so many rows."""


class Sheet(NamedTuple):
    """What one sheet gave."""

    found: list[Found]
    notices: list[str]
    fault: DataError | None = None


def read_workbook(name: str, content: bytes, request: ReadRequest) -> list[Found]:
    """All sheets are read even if one is asked for, so that its ids do not depend on that."""
    grids = dict(workbook_grids(name, content))
    chosen = request.options.sheet
    if chosen is not None and chosen not in grids:
        raise DataError(f"{name}: has no sheet {chosen!r}; give --sheet one of {', '.join(grids)}")
    if len(grids) == 1:
        return read_page(name, next(iter(grids.values())), request)

    if request.options.points_out_block:
        return _read_block(name, grids, request)

    widened = _widened(request, list(grids))
    sheets = {
        title: _read_sheet(name, grid, replace(widened, sheet=title))
        for title, grid in grids.items()
        if title == chosen or (title not in request.sheets_left_out and _may_hold_data(title, grid))
    }
    tables = _tables(sheets)
    if chosen is None:
        _account_for(name, grids, sheets, tables)
        if len(tables) > 1:
            tables = {title: _named(found, title) for title, found in tables.items()}
    else:
        fault = sheets[chosen].fault
        if fault:
            raise fault
        notices.tell_all(sheets[chosen].notices)
        tables[chosen] = sheets[chosen].found
        if request.only is None and sum(map(_has_unnamed, tables.values())) > 1:
            tables[chosen] = _named(tables[chosen], chosen)

    faulty = [grids[title] for title, sheet in sheets.items() if sheet.fault]
    doubtful = {
        each for title in tables for each in _shared_ids(grids[title], tables[title], faulty)
    }
    found = list(_told_apart(name, tables, doubtful, request))
    _check_nothing_wanted_is_lost(sheets, found, request)
    for title in grids:
        if title not in tables:
            found = _described(found, grids[title])
    return found


def _read_block(name: str, grids: Mapping[str, Grid], request: ReadRequest) -> list[Found]:
    """A block lies on one sheet. The others may still describe its series."""
    title = request.options.sheet
    if title is None:
        titles = [each for each, grid in grids.items() if _may_hold_data(each, grid)]
        titles = [each for each in titles if _figures(grids[each]) > FEWEST_IN_HISTORY] or titles
        if len(titles) != 1:
            raise DataError(f"{name}: has several sheets; give --sheet one of {', '.join(grids)}")
        title = titles[0]
    found = read_page(name, grids[title], request)
    if request.only is None and not request.is_one_series:
        found = _named(found, title)
    for other, grid in grids.items():
        if other != title:
            found = _described(found, grid)
    return found


def _may_hold_data(title: str, grid: Grid) -> bool:
    plain = words.plain(title)
    return grid.height > 0 and plain not in NOTES and not plain.startswith("metadata")


def _widened(request: ReadRequest, titles: list[str]) -> ReadRequest:
    """A wanted id may be made of a sheet's title, or of a suffix, and the id on the sheet."""
    if request.only is None:
        return request
    only = {UNNAMED, *request.only}
    only |= {name.removeprefix(title + SEPARATOR) for name in only for title in titles}
    only |= {name.removesuffix(suffix) for name in only for suffix in SUFFIXES.values()}
    return replace(request, only=only)


def _read_sheet(name: str, grid: Grid, request: ReadRequest) -> Sheet:
    try:
        with notices.withheld() as withheld:
            return Sheet(read_page(name, grid, request), withheld)
    except DataError as error:
        return Sheet([], [], error)


def _tables(sheets: Mapping[str, Sheet]) -> dict[str, list[Found]]:
    """Beside sheets of histories, one with a single value for each series only describes them."""
    longest = {
        title: max((len(vintage.months) for vintage, _ in sheet.found), default=0)
        for title, sheet in sheets.items()
        if sheet.fault is None
    }
    has_histories = max(longest.values(), default=0) >= FEWEST_IN_HISTORY
    return {
        title: sheets[title].found
        for title, length in longest.items()
        if not (has_histories and length == 1)
    }


def _account_for(
    name: str,
    grids: Mapping[str, Grid],
    sheets: Mapping[str, Sheet],
    tables: Mapping[str, list[Found]],
) -> None:
    """A faulty sheet is left out with a notice, unless there is little else in the workbook."""
    sizes = dict.fromkeys(sheets, 0)
    if len(tables) < len(sheets):
        sizes = {title: _figures(grids[title]) for title in sheets}
    if not tables and not any(sizes.values()):
        raise DataError(f"{name}: no sheet holds a table of periods; it has {listed(list(grids))}")
    for title in sorted(sheets, key=lambda title: -sizes[title]):
        fault = sheets[title].fault
        is_table = not isinstance(fault, NoTableError)
        if title in tables:
            notices.tell_all(sheets[title].notices)
        elif fault is None:
            notices.tell(f"left out {grids[title].name}, whose series have one value each")
        elif not tables:
            raise fault
        elif is_table and sizes[title] >= MAIN_SHARE * sum(sizes.values()):
            raise DataError(f"{one_line(fault)} (--sheet reads {listed(list(tables))} without it)")
        elif is_table or sizes[title] >= MANY_FIGURES:
            notices.tell(f"left out {one_line(fault)}")


def _figures(grid: Grid) -> int:
    return int(figures_in(grid, range(grid.width), np.arange(grid.height)).sum())


def _has_unnamed(found: list[Found]) -> bool:
    return any(vintage.series_id == UNNAMED for vintage, _ in found)


def _named(found: list[Found], title: str) -> list[Found]:
    """Among several sheets, a series without a name takes that of its sheet."""
    return [Found(replace(v, series_id=v.series_id or title), place) for v, place in found]


def _shared_ids(grid: Grid, found: list[Found], faulty: list[Grid]) -> set[str]:
    """Those whose labels a faulty sheet has in the same cells, and which would clash if it read."""
    labels: set[str] = set()
    for other in faulty:
        place = range(min(grid.width, other.width)), np.arange(min(grid.height, other.height))
        own = grid.take(*place)
        labels.update(map(id_in, own.filter(pc.equal(own, other.take(*place))).to_pylist()))
    ids = {vintage.series_id for vintage, _ in found} - {UNNAMED}
    return {each for each in ids if each in labels or labels.issuperset(each.split(SEPARATOR))}


def _told_apart(
    name: str, tables: Mapping[str, list[Found]], doubtful: set[str], request: ReadRequest
) -> Iterator[Found]:
    """The series that are wanted, each once and under an id that no other sheet's has."""
    chosen = request.options.sheet
    suffixes = _suffixes(tables)
    clashing = _clashing(tables, suffixes) | doubtful
    seen: set[tuple[str, date | None]] = set()
    prefixed: dict[str, None] = {}
    longer: dict[str, None] = {}
    for title, found in tables.items():
        if chosen not in (None, title):
            continue
        for vintage, place in found:
            own = vintage.series_id
            suffix = suffixes.get((title, own), "")
            series_id = own + suffix
            if series_id in clashing:
                series_id = SEPARATOR.join(filter(None, (title, series_id)))
            request.met.add(series_id)
            if request.only is not None and own in request.only and series_id != own:
                if chosen is not None:
                    series_id = own  # The user has named both the sheet and the series.
                elif own in clashing and not suffix:
                    raise _choice_of_sheet(name, tables, own)
            if suffix and chosen is None and request.only is None:
                longer[series_id] = None
            elif request.wants(series_id) and (series_id, vintage.day) not in seen:
                seen.add((series_id, vintage.day))
                if series_id != own and request.only is None:
                    prefixed[series_id] = None
                yield Found(replace(vintage, series_id=series_id), place)
    if prefixed:
        names = listed(list(prefixed))
        notices.tell(f"{name}: sheets share an id, so these are told apart: {names}")
    if longer:
        notices.tell(
            f"{name}: kept the shortest periods of each series; --only takes the others, as "
            f"{listed(list(longer))}"
        )


def _suffixes(tables: Mapping[str, list[Found]]) -> dict[tuple[str, str], str]:
    """By sheet and id, for a series that another sheet has with shorter periods."""
    frequencies: dict[str, dict[str, Frequency]] = defaultdict(dict)
    for title, found in tables.items():
        for vintage, _ in found:
            if len(vintage.months) > 1 and vintage.series_id != UNNAMED:
                frequencies[vintage.series_id][title] = Frequency.of(vintage.months)
    return {
        (title, series_id): SUFFIXES.get(frequency, "")
        for series_id, by_sheet in frequencies.items()
        for title, frequency in by_sheet.items()
        if frequency > min(by_sheet.values())
    }


def _clashing(
    tables: Mapping[str, list[Found]], suffixes: Mapping[tuple[str, str], str]
) -> set[str]:
    """The ids for which sheets give one vintage different figures."""
    versions: dict[tuple[str, date | None], set[str]] = defaultdict(set)
    for title, found in tables.items():
        for vintage, _ in found:
            series_id = vintage.series_id + suffixes.get((title, vintage.series_id), "")
            versions[series_id, vintage.day].add(vintage.digest())
    return {series_id for (series_id, _), own in versions.items() if len(own) > 1} - {UNNAMED}


def _choice_of_sheet(name: str, tables: Mapping[str, list[Found]], series_id: str) -> DataError:
    titles = [
        title
        for title, found in tables.items()
        if any(vintage.series_id == series_id for vintage, _ in found)
    ]
    return DataError(
        f"{name}: several sheets give different figures for {series_id}; give --sheet one of "
        f"{listed(titles, 20)}"
    )


def _check_nothing_wanted_is_lost(
    sheets: Mapping[str, Sheet], found: list[Found], request: ReadRequest
) -> None:
    """If none of the series asked for was found, they are likely to be on a faulty sheet."""
    if found or request.options.sheet is not None:
        return
    for sheet in sheets.values():
        if sheet.fault and not isinstance(sheet.fault, NoTableError):
            raise sheet.fault


def _described(found: list[Found], key: Grid) -> list[Found]:
    """With the titles and units that a sheet gives beside a column of the series' ids."""
    ids = {vintage.series_id for vintage, _ in found} - {UNNAMED}
    rows = np.arange(key.height)
    columns = range(min(key.width, KEY_ROWS))
    counts = [len(ids.intersection(key.column(column, rows).texts)) for column in columns]
    if not any(counts):
        return found
    id_column = counts.index(max(counts))
    row_of = {key.cell(row, id_column): row for row in reversed(range(key.height))}

    def beside(vintage: Vintage, column: int | None) -> str | None:
        if column is None or vintage.series_id not in row_of:
            return None
        return " ".join(key.cell(row_of[vintage.series_id], column).split()) or None

    titles = _column_headed(key, words.TITLE, but=id_column)
    units = _column_headed(key, words.UNITS, but=id_column)
    return [
        Found(replace(v, title=v.title or beside(v, titles), units=v.units or beside(v, units)), at)
        for v, at in found
    ]


def _column_headed(grid: Grid, meaning: re.Pattern[str], but: int) -> int | None:
    for row in range(min(grid.height, KEY_ROWS)):
        for column, cell in enumerate(grid.row(row)):
            if column != but and words.means(meaning, cell):
                return column
    return None
