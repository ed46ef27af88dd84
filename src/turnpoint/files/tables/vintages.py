"""The vintage of each column of a wide table, and of each row of a long one."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np

from turnpoint.core.arrays import IntArray
from turnpoint.core.periods import last_day, month_number, month_of
from turnpoint.errors import DataError
from turnpoint.files import limits, notices
from turnpoint.files.cells import period_column
from turnpoint.files.cells.grid import Coded, listed, quoted
from turnpoint.files.cells.period_column import RowPeriods
from turnpoint.files.cells.periods import DateOrder, full_year, is_period
from turnpoint.files.layout.search import are_codes
from turnpoint.files.layout.table import PeriodTable
from turnpoint.files.tables.histories import UNNAMED, VintageFacts, VintageMaker

ALFRED = re.compile(r".+_\d{8}")
PHILADELPHIA = re.compile(r"([a-z]\w*?)(\d\d)(?:m(1[0-2]|0?[1-9])|q([1-4]))", re.I)
NAME_AND_DATE = re.compile(
    r"(?:x|v_?|vintage[ _]?|(.+?)[ _])((?:19|20)\d\d(?:[-./_]?\d\d){1,2}|\d{4}[-:]?[mq]\d\d?)",
    re.I,
)
"""`PAYEMS_20081003`, `v2008-10`, or `X2008.10.03` as R mends a date for a column name."""
ANNOTATED = re.compile(r"([a-z]{3,9}[- ]\d{2,4})\s+\[", re.I)
"""`Sep-21 [2019 prices] QNA`, as the ONS heads a vintage."""
SHORT_DATE = re.compile(r"(.+?)[ _](\d\d)(\d\d)(\d\d)")
STILL_VALID = ("", ".", "#N/A", "NaT")
FOR_EVER = date.max.toordinal()


def read_headings(
    table: PeriodTable, given: DateOrder | None, periods: RowPeriods
) -> dict[int, VintageFacts]:
    """By column. Either every column is a vintage, or none is."""
    titles = {column: name.id for column, name in table.names.items()}
    dated = _short_dates(table, titles, given, periods) or _dated_titles(table)
    if 2 * len(dated) < len(titles) and not any(map(ALFRED.fullmatch, titles.values())):
        workbook = {column: _philadelphia(title) for column, title in titles.items()}
        if 2 * sum(map(bool, workbook.values())) <= len(titles):
            return {column: VintageFacts(title) for column, title in titles.items()}
        return _complete(table, {column: each for column, each in workbook.items() if each})

    texts = [text for _, text in dated.values()]
    order = given or period_column.evident_order(texts) or periods.order
    stamps = period_column.read_stamps(texts, order, lambda _, cause: table.header_fault(cause))
    headings = {}
    for (column, (name, _)), stamp in zip(dated.items(), stamps, strict=True):
        source = "alfred" if name and ALFRED.fullmatch(titles[column]) else "file"
        headings[column] = VintageFacts(name, source, *period_column.release_day(stamp))
    return _complete(table, headings)


def _dated_titles(table: PeriodTable) -> dict[int, tuple[str, str]]:
    """The series and the date of each column that has a date."""
    dated = {}
    for column, name in table.names.items():
        parts = (name.id, name.vintage) if name.vintage else _split(name.id)
        if parts:
            dated[column] = parts
    return {} if are_codes([text for _, text in dated.values()]) else dated


def _short_dates(
    table: PeriodTable, titles: dict[int, str], given: DateOrder | None, periods: RowPeriods
) -> dict[int, tuple[str, str]]:
    """`GDP_082913`, in the one order that gives days near the end of the data. Else codes."""
    matches = list(filter(None, map(SHORT_DATE.fullmatch, titles.values())))
    if len(matches) < len(titles) or all(map(_split, titles.values())):
        return {}
    readings = {}
    for order, places in {"mdy": (4, 2, 3), "dmy": (4, 3, 2), "ymd": (2, 3, 4)}.items():
        with suppress(ValueError):
            parts = [match.group(*places) for match in matches]
            days = tuple(date(full_year(y), int(m), int(d)) for y, m, d in parts)
            if -12 <= month_of(max(days)) - periods.months.max() <= 12:
                readings[order] = days
    if not readings:
        return {}
    if given not in readings and len(set(readings.values())) > 1:
        raise table.grid.ambiguity(
            table.header_row,
            f"{quoted(matches[0][0])} may have the day, the month or the year first; "
            "say --date-order dmy or mdy, or write it like GDP_20130829",
        )
    days = readings.get(given or "") or next(iter(readings.values()))
    return {n: (m[1], str(day)) for n, m, day in zip(titles, matches, days, strict=True)}


def _split(title: str) -> tuple[str, str] | None:
    """The series and the date in a title."""
    if is_period(title):
        return UNNAMED, title
    match = ANNOTATED.match(title)
    if match and is_period(match[1]):
        return UNNAMED, match[1]
    if match := NAME_AND_DATE.fullmatch(title):
        return match[1] or UNNAMED, re.sub(r"[._]", "-", match[2])
    return None


def _philadelphia(title: str) -> VintageFacts | None:
    """`ROUTPUT65M11`, or `RUC65Q4`, which was taken in the middle month of its quarter."""
    match = PHILADELPHIA.fullmatch(title)
    if not match:
        return None
    name, year, month, quarter = match.groups()
    number = month_number(full_year(year), int(month) if month else 3 * int(quarter) - 1)
    return VintageFacts(name, "philadelphia", last_day(number), month_only=True)


def _complete(table: PeriodTable, vintages: dict[int, VintageFacts]) -> dict[int, VintageFacts]:
    """Beside its vintages, a triangle may sum them up, as in "Latest estimate".

    A mistyped vintage between others is left out too. One at either end may be the newest.
    """
    others = [column for column in table.columns if column not in vintages]
    for column in others:
        is_between = bool(vintages) and min(vintages) < column < max(vintages)
        is_mistyped = re.search(r"\d{4}|\d\d[mq]\d", table.names[column].id, re.I)
        if is_mistyped and not (is_between and 3 * len(others) <= len(vintages)):
            raise table.header_fault(
                f"{table.called(column)} stands among vintages but names none; "
                "write it like its neighbours, or remove it"
            )
    if others:
        names = listed([table.called(column) for column in others])
        notices.tell(f"{table.grid.name}: left out {names}, among vintages but naming none")
    return vintages


def mend_year(
    table: PeriodTable, column: int, headings: dict[int, VintageFacts], newest_month: int
) -> VintageFacts:
    """Corrects a January slip: a year that is out of sequence and before the column's own data.

    Only if the neighbours leave one possible year, so the vintage is never dated too early.
    """
    heading = headings[column]
    if heading.day is None or month_of(heading.day) >= newest_month:
        return heading
    neighbours = [headings.get(column + step) for step in (-1, 1)]
    days = sorted(n.day for n in neighbours if n and n.day and n.series_id == heading.series_id)
    if len(days) < 2 or days[0] <= heading.day or (heading.day.month, heading.day.day) == (2, 29):
        return heading
    years = range(days[0].year, days[1].year + 1)
    in_each_year = [heading.day.replace(year=year) for year in years]
    fits = [day for day in in_each_year if days[0] < day < days[1]]
    if len(fits) != 1 or month_of(fits[0]) < newest_month:
        return heading
    notices.tell(
        f"{table.grid.place(table.header_row)}: read the vintage {heading.day} as {fits[0]}, "
        f"since it stands between {days[0]} and {days[1]} and has later data"
    )
    return heading._replace(day=fits[0])


@dataclass(frozen=True)
class RowVintages:
    """The vintage of each row of a table."""

    days: IntArray
    """Distinct and ascending, as ordinals; 0 if the file gives none."""
    codes: IntArray
    month_only: frozenset[int] = frozenset()

    @classmethod
    def read(
        cls, maker: VintageMaker, cells: Coded | None, open_ended: bool = False
    ) -> "RowVintages":
        if cells is None:
            codes = np.zeros_like(maker.periods.codes)
            return cls(np.array([FOR_EVER if open_ended else 0]), codes)
        texts, codes = cells
        dated = [text for text in texts if not (open_ended and _is_open(text))]

        def fault(position: int, cause: str) -> DataError:
            text = dated[position]
            if not is_period(text):
                cause = f"{quoted(text)} is no vintage date; write it like 2008-10-03 or 2008-10"
            row = maker.rows[np.argmax(codes == texts.index(text))]
            return maker.grid.fault(row, cause)

        given = maker.request.options.date_order
        order = given or period_column.evident_order(dated) or maker.periods.order
        releases = [
            period_column.release_day(stamp)
            for stamp in period_column.read_stamps(dated, order, fault)
        ]
        ordinals = {text: day.toordinal() for text, (day, _) in zip(dated, releases, strict=True)}
        days, merged = np.unique([ordinals.get(t, FOR_EVER) for t in texts], return_inverse=True)
        month_only = frozenset(day.toordinal() for day, is_month in releases if is_month)
        return cls(days, merged.astype(codes.dtype)[codes], month_only)

    def at(self, positions: IntArray) -> IntArray:
        return self.days[self.codes[positions]]


def _is_open(end: str) -> bool:
    # The last is 9999-12-31 as Excel counts it.
    return end in STILL_VALID or "9999" in end or end == "2958465"


def by_validity(
    maker: VintageMaker, positions: IntArray, releases: RowVintages, last_days: RowVintages
) -> Iterator[tuple[int, IntArray]]:
    """Each day on which a value of one series came or went, with the positions then valid."""
    codes = maker.periods.codes[positions]
    period = maker.periods.months[codes] * 32 + maker.periods.days[codes]
    order = np.lexsort((releases.at(positions), period))
    positions, period = positions[order], period[order]
    starts, ends = releases.at(positions), last_days.at(positions)
    ends[ends == last_days.days[-1]] = FOR_EVER  # The end of a download's window is no end.
    # ALFRED's form keeps the ends that follow its last vintage, without the rows that begin there.
    ends[ends >= releases.days[-1]] = FOR_EVER
    if (ends < starts).any():
        row = maker.rows[positions[np.argmax(ends < starts)]]
        raise maker.grid.fault(row, "the real-time period ends before it starts")
    ends = _until_replaced(period, starts, ends)
    days = np.union1d(starts, ends[ends < FOR_EVER] + 1)
    lives = np.searchsorted(days, ends, side="right") - np.searchsorted(days, starts)
    limits.check_cells(maker.grid.name, int(lives.sum()))
    for day in days.tolist():
        yield day, positions[(starts <= day) & (day <= ends)]


def _until_replaced(period: IntArray, starts: IntArray, ends: IntArray) -> IntArray:
    """Closes an open row on the day before the next one for its period starts."""
    key = (period - period.min()) * (FOR_EVER + 1) + starts
    following = np.searchsorted(key, key, side="right").clip(max=len(key) - 1)
    replaced = (period[following] == period) & (starts[following] > starts)
    return np.where(replaced & (ends == FOR_EVER), starts[following] - 1, ends)
