"""Tables whose rows name their series or vintage, ALFRED's real-time periods among them."""

import logging
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files import dates, limits
from turnpoint.files.grid import distinct, quoted
from turnpoint.files.history import (
    UNNAMED,
    VALUE_NAMES,
    Found,
    from_first_months,
    series_id,
    tidy,
)
from turnpoint.files.options import ReadOptions
from turnpoint.files.periods import DateOrder, is_period
from turnpoint.files.table import Table
from turnpoint.files.values import read_numbers, without_words

log = logging.getLogger(__name__)

SERIES_NAMES = (
    *("series id", "seriesid", "idbank", "series code", "series", "serie", "variable"),
    *("mnemonic", "ticker", "code", "series name", "indicator", "id", "name"),
)
VINTAGE_NAMES = (
    *("vintage", "vintage date", "vintagedate", "release date", "publication date", "as of"),
    *("asof", "as of date", "published", "pub date", "release", "edition", "millesime"),
)
START_NAMES = ("realtime start", "realtime start date")
END_NAMES = ("realtime end", "realtime end date")
STILL_VALID = ("", ".", "#N/A", "NaT")
FOR_EVER = date.max.toordinal()


@dataclass(frozen=True)
class Columns:
    series: int | None
    vintage: int | None
    start: int | None
    end: int | None
    value: int | None


def long_columns(table: Table) -> Columns | None:
    """None if the table is wide."""
    series, value = table.find(SERIES_NAMES), table.find(VALUE_NAMES)
    if series is not None and table.find(["id"]) == series and _counts_rows(table, series):
        series = None
    keys = (series, table.find(VINTAGE_NAMES), table.find(START_NAMES), table.find(END_NAMES))
    return Columns(*keys, value) if any(key is not None for key in (*keys, value)) else None


def _counts_rows(table: Table, column: int) -> bool:
    texts, _ = distinct(table.cells([column]))
    return len(texts) == len(table.rows) > 1 and all(map(str.isdigit, texts))


def read_long(
    table: Table, columns: Columns, options: ReadOptions, only: Collection[str] | None
) -> list[Found]:
    table = replace(table, columns=_value_columns(table, columns))
    periods = dates.read_periods(table, options.date_order)
    order = options.date_order
    release_column = columns.vintage if columns.start is None else columns.start
    releases = _Releases.read(table, release_column, order, periods.order)
    ends = None if columns.start is None else _last_days(table, columns.end, order, periods.order)

    parts = [part for part in _series(table, columns) if only is None or part[0] in only]
    needed = sorted({column for _, column, _ in parts})
    wanted = np.zeros(len(table.rows), dtype=bool)
    for _, _, positions in parts:
        wanted[positions] = True
    values = np.full((len(needed), len(table.rows)), np.nan)
    values[:, wanted] = read_numbers(table, needed, table.rows[wanted], options.decimal)

    found: list[Found] = []
    for name, column, positions in parts:
        rows = _Rows(table, periods, name, values[needed.index(column)])
        if ends is None:
            found += rows.by_vintage(positions, releases)
        else:
            found += rows.by_validity(positions, releases, ends)
    return from_first_months(found, periods)


def _value_columns(table: Table, columns: Columns) -> list[int]:
    if columns.value is not None:
        return [columns.value]
    keys = (columns.series, columns.vintage, columns.start, columns.end)
    others = without_words(table, [column for column in table.columns if column not in keys])
    if not others or (columns.series is not None and len(others) > 1):
        raise table.header_fault("cannot tell which column holds the values; call it `value`")
    return others


def _series(table: Table, columns: Columns) -> Iterator[tuple[str, int, IntArray]]:
    """Each id, with the column and the positions among the table's rows that hold its values."""
    if columns.series is None:
        for column in table.columns:
            name = UNNAMED if column == columns.value else series_id(table.header[column])
            yield name, column, np.arange(len(table.rows))
        return
    texts, codes = distinct(table.cells([columns.series]))
    if "" in texts:
        row = table.rows[np.argmax(codes == texts.index(""))]
        raise table.grid.fault(row, "the series is blank; name it on every row")
    names, merged = np.unique([series_id(text) for text in texts], return_inverse=True)
    if len(set(np.strings.lower(names))) < len(names):
        log.warning("%s: some ids differ only in case, and are kept apart", table.grid.name)
    for positions in _groups(merged[codes]):
        yield str(names[merged[codes[positions[0]]]]), table.columns[0], positions


def _groups(keys: IntArray) -> list[IntArray]:
    """The positions of each key, by ascending key."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


@dataclass(frozen=True)
class _Releases:
    """The vintage of each row of a table."""

    days: IntArray
    """As ordinals; 0 if the file gives none."""
    month_only: frozenset[int] = frozenset()

    @classmethod
    def read(
        cls,
        table: Table,
        column: int | None,
        given: DateOrder | None,
        of_periods: DateOrder | None,
        open_ended: bool = False,
    ) -> "_Releases":
        if column is None:
            return cls(np.full(len(table.rows), FOR_EVER if open_ended else 0))
        texts, codes = distinct(table.cells([column]))
        dated = [text for text in texts if not (open_ended and _is_open(text))]

        def fault(position: int, cause: str) -> DataError:
            text = dated[position]
            if not is_period(text):
                cause = f"{quoted(text)} is no vintage date; write it like 2008-10-03 or 2008-10"
            return table.grid.fault(table.rows[np.argmax(codes == texts.index(text))], cause)

        order = given or dates.evident_order(dated) or of_periods
        stamps = dates.read_stamps(dated, order, fault)
        releases = [dates.release_day(stamp) for stamp in stamps]
        days = {text: day.toordinal() for text, (day, _) in zip(dated, releases, strict=True)}
        return cls(
            np.array([days.get(text, FOR_EVER) for text in texts])[codes],
            frozenset(day.toordinal() for day, month_only in releases if month_only),
        )


def _is_open(end: str) -> bool:
    # The last is 9999-12-31 as Excel counts it.
    return end in STILL_VALID or "9999" in end or end == "2958465"


def _last_days(
    table: Table, column: int | None, given: DateOrder | None, of_periods: DateOrder | None
) -> IntArray:
    """The last day on which each row was valid. The end of a download's window is no end."""
    ends = _Releases.read(table, column, given, of_periods, open_ended=True).days
    return np.where(ends == ends.max(), FOR_EVER, ends)


@dataclass(frozen=True)
class _Rows:
    """One series in a table. Positions count the table's rows."""

    table: Table
    periods: dates.Periods
    name: str
    values: FloatArray

    def by_vintage(self, positions: IntArray, releases: _Releases) -> Iterator[Found]:
        for group in _groups(releases.days[positions]):
            day = int(releases.days[positions[group[0]]])
            found = self._history(positions[group], "file", day, day in releases.month_only)
            # Only rows that name a vintage and leave it blank say that it was empty.
            if len(found.vintage.months) or (day and len(self.table.columns) == 1):
                yield found

    def by_validity(
        self, positions: IntArray, releases: _Releases, ends: IntArray
    ) -> Iterator[Found]:
        """A vintage for each day on which a value came or went."""
        months, starts = self.periods.months[positions], releases.days[positions]
        positions = positions[np.lexsort((starts, self.periods.days[positions], months))]
        starts, ends = releases.days[positions], ends[positions]
        if (ends < starts).any():
            row = self.table.rows[positions[np.argmax(ends < starts)]]
            raise self.table.grid.fault(row, "the real-time period ends before it starts")
        ends = self._until_replaced(positions, starts, ends)
        days = np.union1d(starts, ends[ends < FOR_EVER] + 1)
        lives = np.searchsorted(days, ends, side="right") - np.searchsorted(days, starts)
        limits.check_cells(self.table.grid.name, int(lives.sum()))
        for day in days.tolist():
            valid = positions[(starts <= day) & (day <= ends)]
            yield self._history(valid, "alfred", day, day in releases.month_only)

    def _until_replaced(self, positions: IntArray, starts: IntArray, ends: IntArray) -> IntArray:
        """Closes an open row on the day before the next one for its period starts."""
        period = self.periods.months[positions] * 32 + self.periods.days[positions]
        key = (period - period.min()) * (FOR_EVER + 1) + starts
        following = np.searchsorted(key, key, side="right").clip(max=len(key) - 1)
        replaced = (period[following] == period) & (starts[following] > starts)
        return np.where(replaced & (ends == FOR_EVER), starts[following] - 1, ends)

    def _history(self, positions: IntArray, source: str, day: int, month_only: bool) -> Found:
        grid, rows = self.table.grid, self.table.rows[positions]
        months, values = self.periods.months[positions], self.values[positions]
        kept = tidy(grid, self.name, rows, months, self.periods.days[positions], values)
        released = date.fromordinal(day) if day else None
        vintage = Vintage(self.name, source, months[kept], values[kept], released, month_only)
        return Found(vintage, grid.place(rows[kept[-1]]) if len(kept) else grid.name)
