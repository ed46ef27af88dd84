"""Reads a long table, whose rows name their series or vintage."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.files import limits, notices
from turnpoint.files.cells.grid import Coded, combined, listed
from turnpoint.files.cells.period_column import RowPeriods
from turnpoint.files.cells.periods import parse_stamp
from turnpoint.files.layout import words
from turnpoint.files.layout.names import SEPARATOR
from turnpoint.files.layout.table import PeriodTable
from turnpoint.files.tables.histories import UNNAMED, Found, VintageFacts, VintageMaker
from turnpoint.files.tables.keys import SeriesKeys, choose_keys, name_series
from turnpoint.files.tables.request import ReadRequest
from turnpoint.files.tables.vintages import RowVintages, by_validity

WHOLE = re.compile(r"(?!-?\d*[.,]\d+(e[-+]?\d+)?$).*")
"""Anything but a number with decimals."""
TIME_UNITS = (*words.DAY_NAMES, "week", "hour")
Numbers = Callable[[int, BoolArray], FloatArray]
"""The values of a column in every row. Only those of the rows marked need be read."""


@dataclass(frozen=True)
class ColumnRoles:
    """What the columns of a long table are for."""

    values: list[int]
    labels: list[int]
    """Whatever could tell series apart."""
    series: int | None = None
    vintage: int | None = None
    start: int | None = None
    end: int | None = None
    """`start` and `end` bound the days on which a value was valid."""
    others: Sequence[int] = ()
    """Figures beside a column that is called the value."""

    @property
    def is_dated(self) -> bool:
        """Whether each row names its vintage."""
        return self.vintage is not None or self.start is not None

    @property
    def coded(self) -> list[int]:
        dating = (self.vintage, self.start, self.end)
        return sorted({*self.labels, *(column for column in dating if column is not None)})


def find_roles(table: PeriodTable) -> ColumnRoles:
    """Titles decide, unless the cells contradict them: Idaho's column is called ID."""
    if table.grid.is_turned and not table.grid.is_rearranged:
        return ColumnRoles(values=table.columns, labels=table.labels)

    vintage = _titled(table, words.VINTAGE_NAMES)
    start = _titled(table, words.START_NAMES)
    end = _titled(table, words.END_NAMES)
    if end is None and start is not None:  # It may be blank throughout.
        end = table.find(words.END_NAMES, range(table.grid.width))
    dating = {vintage, start, end}
    value = _value_column(table)
    series = _series_column(table, value, dating)

    rest = [column for column in table.columns if column not in {value, series, *dating}]
    codes = [column for column in rest if _holds_codes(table, column, value)]
    if value is None and codes == rest:
        codes = codes[:-1]  # Some column must hold the values.
    figures = [column for column in rest if column not in codes]

    labels = {*table.labels, *(table.keys or ()), *codes}
    if series is not None:
        labels.add(series)
    return ColumnRoles(
        values=figures if value is None else [value],
        labels=sorted(column for column in labels if column not in dating),
        series=series,
        vintage=vintage,
        start=start,
        end=end,
        others=[] if value is None else figures,
    )


def _titled(table: PeriodTable, names: Sequence[str]) -> int | None:
    """The column with such a title, among those of words, dates and whole numbers."""
    whole_numbers = [
        column
        for column in table.columns
        if words.plain(table.header[column]) in names and _is_whole(table, column)
    ]
    columns = [*table.labels, *table.dates, *(table.keys or ()), *whole_numbers]
    return table.find(names, sorted(columns))


def _value_column(table: PeriodTable) -> int | None:
    """The one called `value`, unless several are and another row of the header names each."""
    titles = [table.header[column] for column in table.columns]
    are_several = sum(words.plain(title) in words.VALUE_NAMES for title in titles) > 1
    if are_several and len({name.id for name in table.names.values()}) > len(set(titles)):
        return None
    return table.find(words.VALUE_NAMES, table.columns)


def _series_column(table: PeriodTable, value: int | None, dating: set[int | None]) -> int | None:
    """The one whose title says that it names each row's series, if its cells bear that out."""
    column = _titled(table, words.SERIES_NAMES) if table.keys is None else None
    if column is None:
        return None
    if column in table.names:
        count = len(table.grid.column(column, table.rows).texts)
        counts_rows = words.plain(table.header[column]) == "id" and count == len(table.rows) > 1
        is_a_series_itself = value is None and count > 1 and not _repeats_periods(table)
        if counts_rows or is_a_series_itself or len(table.names) == 1:
            return None
    has_other_labels = not set(table.labels) <= {column, *dating}
    if has_other_labels and not table.grid.filled[column, table.rows].all():
        return None  # Such as a code that countries have and regions lack.
    return column


def _repeats_periods(table: PeriodTable) -> bool:
    return len(table.period_cells.texts) < len(table.rows)


def _holds_codes(table: PeriodTable, column: int, value: int | None) -> bool:
    """Whether a column of numbers may tell series apart."""
    return (
        _repeats_periods(table) and _may_be_key(table, column, value) and _is_whole(table, column)
    )


def _is_whole(table: PeriodTable, column: int) -> bool:
    return all(map(WHOLE.fullmatch, table.grid.column(column, table.rows).texts))


def _may_be_key(table: PeriodTable, column: int, value: int | None) -> bool:
    title = table.header[column]
    if words.plain(title) in TIME_UNITS:
        return False
    is_id = words.means(words.ID, title) or re.search(r"(id|code|fips)$", words.plain(title))
    if not (is_id or column < max(table.axis.column, value or 0)):
        return False
    return 2 * len(table.grid.column(column, table.rows).texts) <= len(table.rows)


@dataclass(frozen=True)
class LongRows:
    rows: IntArray
    """For messages."""
    periods: Coded
    columns: dict[int, Coded]

    @classmethod
    def of(cls, table: PeriodTable, roles: ColumnRoles) -> "LongRows":
        columns = {column: table.grid.column(column, table.rows) for column in roles.coded}
        return cls(table.rows, table.period_cells, columns)


def with_release_column(table: PeriodTable, roles: ColumnRoles) -> ColumnRoles:
    """Dates with an unknown title are vintages if only they tell the rows apart."""
    unused = [n for n in table.dates if n not in (roles.vintage, roles.start, roles.end)]
    if roles.is_dated or not unused:
        return roles
    slots = table.period_cells.codes
    for column in roles.labels:
        slots = combined(slots, table.grid.column(column, table.rows).codes)
    for column in unused:
        dates = table.grid.column(column, table.rows)
        tells_apart = combined(slots, dates.codes).max() > slots.max()
        if tells_apart and not _fall_within(dates, table.period_cells):
            notices.tell(
                f"{table.grid.name}: read {table.called(column)} as the vintage of each row; if "
                "it is the period, say --period-column"
            )
            return replace(roles, vintage=column)
    return roles


def _fall_within(dates: Coded, periods: Coded) -> bool:
    """Whether each is a day of its row's period, as weeks are, and no vintages would all be."""
    rows = np.unique(combined(dates.codes, periods.codes), return_index=True)[1]
    return all(falls_within(dates.at(row), periods.at(row)) for row in rows)


def falls_within(day: str, period: str) -> bool:
    for order in ("dmy", "mdy"):
        with suppress(ValueError):
            inner, outer = parse_stamp(day, order), parse_stamp(period, order)
            if outer.month <= inner.month < outer.month + outer.length:
                return True
    return False


def report_left_out(table: PeriodTable, columns: Sequence[int], reason: str) -> None:
    if columns:
        names = listed([table.called(column) for column in columns])
        noun = "column" if len(columns) == 1 else "columns"
        notices.tell(f"{table.grid.name}: left out the {noun} {names}, {reason}")


def find_keys(table: PeriodTable, roles: ColumnRoles, records: LongRows) -> SeriesKeys:
    labels = {
        column: cells if column == roles.series else cells.as_merged()
        for column, cells in records.columns.items()
        if column in roles.labels
    }
    if roles.series is not None and "" in labels[roles.series].texts:
        row = records.rows[np.argmin(labels[roles.series].where(bool))]
        raise table.grid.fault(row, "the series is blank; name it on every row")
    columns = table.keys
    if columns is None:
        dating = [records.columns[n].codes for n in (roles.start, roles.vintage) if n is not None]
        columns = choose_keys(table, labels, roles.series, [records.periods.codes, *dating[:1]])
    return name_series(table, labels, columns, len(records.rows))


def read_long(
    table: PeriodTable,
    roles: ColumnRoles,
    records: LongRows,
    keys: SeriesKeys,
    periods: RowPeriods,
    numbers: Numbers,
    request: ReadRequest,
) -> Iterator[Found]:
    """Series by series, so that a large table is never held twice."""
    maker = VintageMaker(table.grid, records.rows, periods, request)
    column = roles.vintage if roles.start is None else roles.start
    releases = RowVintages.read(maker, None if column is None else records.columns[column])
    last_days = None
    if roles.start is not None:
        cells = None if roles.end is None else records.columns[roles.end]
        last_days = RowVintages.read(maker, cells, open_ended=True)

    name, count = Counter(table.names[column].id for column in roles.values).most_common(1)[0]
    if count > 1:
        raise table.header_fault(f"two columns are headed {name}; remove or rename one")
    if request.only is None:
        limits.check_series(table.grid.name, len(keys.headings) * len(roles.values))
    groups = _groups(keys.codes)
    for column in roles.values:
        headings = [_heading(table, roles, column, heading) for heading in keys.headings]
        needed = np.array([request.needs(heading.series_id) for heading in headings])
        if not needed.any():
            continue
        values = numbers(column, needed[keys.codes])
        for code in sorted(np.flatnonzero(needed), key=lambda code: headings[code].series_id):
            positions = groups[code]
            if last_days is None:
                parts = _by_vintage(positions, releases)
            else:
                parts = by_validity(maker, positions, releases, last_days)
            heading = headings[code]._replace(source="alfred" if last_days else "file")
            found = []
            for day, own in parts:
                released = date.fromordinal(day) if day else None
                heading = heading._replace(day=released, month_only=day in releases.month_only)
                # Only rows that name a vintage and leave it blank say that it was empty.
                may_be_empty = last_days or (day and len(roles.values) == 1)
                found += [
                    each
                    for each in maker.of(heading, own, values[own])
                    if len(each.vintage.months) or (may_be_empty and not request.options.aggregate)
                ]
            yield from maker.from_first_months(found)
    maker.report()


def says_only_value(title: str, roles: ColumnRoles) -> bool:
    if words.plain(title) in words.VALUE_NAMES:
        return True
    return bool(roles.labels) and words.means(words.BARE_VALUE, title)


def _heading(
    table: PeriodTable, roles: ColumnRoles, column: int, key: VintageFacts
) -> VintageFacts:
    """The column's title joins the key, unless it says no more than "value"."""
    name = table.names[column]
    is_alone = len(roles.values) == 1
    own = name.id
    if is_alone and (says_only_value(name.id, roles) or roles.series is not None):
        own = UNNAMED if roles.series is not None else table.noted_id
    parts = (own, key.series_id) if table.grid.is_turned else (key.series_id, own)
    return VintageFacts(
        SEPARATOR.join(filter(None, parts)),
        title=", ".join(filter(None, (key.title, name.title))) or None,
        units=name.units or key.units,
    )


def _by_vintage(positions: IntArray, releases: RowVintages) -> Iterator[tuple[int, IntArray]]:
    for group in _groups(releases.codes[positions]):
        own = positions[group]
        yield int(releases.days[releases.codes[own[0]]]), own


def _groups(keys: IntArray) -> list[IntArray]:
    """The positions of each key, by ascending key."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)
