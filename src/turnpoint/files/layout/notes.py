"""What the text around a table says of it: an id, a title, the units and the day of release."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np

from turnpoint.files import notices
from turnpoint.files.cells.grid import Grid, listed, quoted
from turnpoint.files.cells.numbers import is_figure
from turnpoint.files.cells.periods import DateOrder, is_period, parse_stamp
from turnpoint.files.layout import words
from turnpoint.files.layout.header import UNIT

DAY = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}"
    r"|\d\d?\w{0,2}\.?[- ][^\W\d]{3,}\.?[- ]\d{4}"
    r"|[^\W\d]{3,}\.? \d\d?\w{0,2},? \d{4}"
)
SERIES_ID = re.compile(r"series id|cdid")
TABLE_TITLE = re.compile(r"(series )?title|dataset")
UNIT_SIGN = re.compile(r"= ?100|%|per ?cent|thousand|million|billion", re.I)
LABELLED = re.compile(r"([^\W\d][^\d:]{1,30}?)(?:: *| (?=\w+ \d\d?, \d{4}))(.+)")
"""`Release date: 2026-07-20`, or `Data published May 30, 2024`."""


@dataclass(frozen=True)
class PageNotes:
    series_id: str = ""
    title: str = ""
    is_title_labelled: bool = False
    """If not, it is only the first line, which may say anything."""
    units: str = ""
    released: str = ""
    next_release: str = ""


def read_notes(grid: Grid, rows: list[int], table_row: int) -> PageNotes:
    """From those rows, which lie on both sides of `table_row`.

    A label shares a cell with its text, or has the cell before it or the line above it.
    """
    above = _pairs_in(grid, [row for row in rows if row <= table_row])
    pairs = above + _pairs_in(grid, [row for row in rows if row > table_row])

    def first(pattern: re.Pattern[str]) -> str:
        return next((text for label, text in pairs if words.means(pattern, label)), "")

    days = {text for label, text in pairs if words.means(words.RELEASE, label)}
    if len(days) > 1:
        notices.tell(
            f"{grid.name}: did not use a release date, as it gives "
            f"{listed([quoted(day) for day in sorted(days)])}; give the day with --vintage"
        )
    lines = [text for label, text in above if not label and len(text) < 200]
    units = [text for text in lines if UNIT.fullmatch(text) and UNIT_SIGN.search(text)]
    return PageNotes(
        series_id=first(SERIES_ID),
        title=first(TABLE_TITLE) or next(iter(lines), ""),
        is_title_labelled=bool(first(TABLE_TITLE)),
        units=first(words.UNITS) or (units[0] if len(units) == 1 else ""),
        released=days.pop() if len(days) == 1 else grid.released,
        next_release=first(words.NEXT_RELEASE),
    )


def _pairs_in(grid: Grid, rows: list[int]) -> list[tuple[str, str]]:
    """Labels and their texts. A line with no label has a blank one."""
    pairs: list[tuple[str, str]] = []
    for row in rows:
        cells = list(filter(None, grid.row(row)))
        label, last_line = pairs[-1] if pairs else ("", "")
        has_day = len(cells) == 1 and DAY.match(cells[0])
        if has_day and not label and words.means(words.RELEASE, last_line):
            pairs[-1] = last_line, cells[0]
        else:
            pairs += _pairs(grid, row)
    return pairs


def _pairs(grid: Grid, row: int) -> Iterator[tuple[str, str]]:
    cells = [" ".join(cell.split()) for cell in grid.row(row) if cell]
    if grid.delimiter == " " and cells:
        cells = [" ".join(cells)]
    if len(cells) == 2 and re.search(r"[^\W\d] \d\d?$", cells[0]) and cells[1][:4].isdecimal():
        cells = [", ".join(cells)]  # The comma of a date, left unquoted.
    if len(cells) == 1:
        for sentence in cells[0].split(" - ") if DAY.search(cells[0]) else cells:
            if match := LABELLED.fullmatch(sentence):
                yield match[1], match[2]
            elif not (is_figure(sentence) or is_period(sentence)):
                yield "", sentence
    elif len(set(cells[1:])) == 1 or (len(cells) == 3 and not cells[1][:1].isdigit()):
        yield cells[0], cells[-1]


def rows_around(grid: Grid, first: int, last: int) -> list[int]:
    """The filled rows before `first`, and the first few after `last`."""
    filled = np.flatnonzero(grid.filled.any(axis=0))
    return [*filled[filled < first].tolist(), *filled[filled > last][:20].tolist()]


def release_day(
    name: str, text: str, next_release: str, newest: date, order: DateOrder | None
) -> date | None:
    """The day in `text`, if it has just one reading that can be true. Too early is look-ahead.

    `newest` is the first day on which the table's newest figure could have been out.
    """
    days = _readings(text, order)
    if not days and not re.search(r"\d", text):
        return None
    possible = {day for day in days if newest <= day <= date.today()}
    following = _readings(next_release, order)
    if following:
        # Of two readings before the next release, the earlier would leave a gap of months.
        before_next = [day for day in possible if day <= max(following)]
        possible = {max(before_next)} if before_next else set()
    if len(possible) == 1:
        return possible.pop()
    cause = "may have the day or the month first" if possible else "does not fit the data"
    cause = cause if days else "is not clearly one day"
    notices.tell(
        f"{name}: did not use the release date {quoted(text)}, which {cause}; give the day with "
        "--vintage"
    )
    return None


def _readings(text: str, order: DateOrder | None) -> set[date]:
    found = set()
    matches = DAY.findall(text)
    if len(matches) == 1:
        orders: tuple[DateOrder, ...] = ("dmy",) if "." in matches[0] else ("dmy", "mdy")
        for each in (order,) if order else orders:
            with suppress(ValueError):
                found.add(parse_stamp(matches[0], each).as_date())
    return found
