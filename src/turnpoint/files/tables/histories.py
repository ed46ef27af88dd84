"""What the long and the wide layout share: rows become one history, in order and unrepeated."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.periods import month_name, to_days
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files import notices
from turnpoint.files.cells.grid import Grid, listed
from turnpoint.files.cells.period_column import RowPeriods, other_order
from turnpoint.files.cures import CurableError
from turnpoint.files.tables import frequency
from turnpoint.files.tables.request import ReadRequest
from turnpoint.prepare import aggregation

UNNAMED = ""
"""The id of a file's one series if the file does not name it."""
EPOCH = date(1970, 1, 1)


class RepeatedPeriodError(DataError):
    """A series has two values for one period, as if some column's meaning had been missed."""


class Found(NamedTuple):
    vintage: Vintage
    place: str
    """The file and row of its newest period, for messages."""


class VintageFacts(NamedTuple):
    """All of a vintage but its figures."""

    series_id: str
    source: str = "file"
    day: date | None = None
    month_only: bool = False
    title: str | None = None
    units: str | None = None

    def over(self, months: IntArray, values: FloatArray) -> Vintage:
        name, source, day, month_only, title, units = self
        return Vintage(name, source, months, values, day, month_only, title, units)


@dataclass(frozen=True)
class VintageMaker:
    """Makes the histories of one table. Positions count its rows of data."""

    grid: Grid
    rows: IntArray
    periods: RowPeriods
    request: ReadRequest
    remarks: dict[str, dict[str, None]] = field(default_factory=lambda: defaultdict(dict))
    """Each message, with the names to fill it with."""

    def of(self, heading: VintageFacts, positions: IntArray, values: FloatArray) -> Iterator[Found]:
        """One, unless it mixes frequencies. `values` are those at `positions`."""
        present = ~np.isnan(values)
        positions, values = positions[present], values[present]
        if not (self.periods.is_mixed and len(positions)):
            if self.request.wants(heading.series_id):
                yield self._history(heading, positions, values)
            return
        codes = self.periods.codes[positions]
        lengths = self.periods.lengths[codes]
        main = frequency.main_periods(self.periods.months[codes], lengths)
        if self.request.wants(heading.series_id):
            if len(set(lengths[main].tolist())) > 1:
                self.remarks["the frequency changes within %s"][_called(heading)] = None
            yield self._history(heading, positions[main], values[main])
        for length in np.unique(lengths[~main]).tolist():
            name = (heading.series_id or self.request.stem) + frequency.SUFFIXES[length]
            self.request.met.add(name)
            if name in (self.request.only or ()):
                own = lengths == length
                yield self._history(heading._replace(series_id=name), positions[own], values[own])
            elif self.request.wants(heading.series_id):
                message = "kept the shortest periods of each series; --only takes the others, as %s"
                self.remarks[message][name] = None

    def report(self) -> None:
        for message, names in self.remarks.items():
            notices.tell(f"{self.grid.name}: {message % listed(list(names))}")

    def _history(self, heading: VintageFacts, positions: IntArray, values: FloatArray) -> Found:
        if not len(positions):
            return Found(heading.over(positions.astype(np.int64), values), self.grid.name)
        codes = self.periods.codes[positions]
        months, days = self.periods.months[codes], self.periods.days[codes]
        how = self.request.options.aggregate
        if how and days.all():
            serials = to_days(months).astype(np.int64) + days - 1
            if aggregation.is_daily_or_weekly(np.unique(serials)):
                kept = self._tidy(heading, positions, serials, months, days, values)
                return self._aggregated(heading, positions[kept], serials[kept], values[kept], how)
        kept = self._tidy(heading, positions, months, months, days, values)
        place = self.grid.place(self.rows[positions[kept[-1]]])
        return Found(heading.over(months[kept], values[kept]), place)

    def _aggregated(
        self,
        heading: VintageFacts,
        positions: IntArray,
        days: IntArray,
        values: FloatArray,
        how: str,
    ) -> Found:
        newest, last_row = EPOCH + timedelta(int(days[-1])), self.rows[positions[-1]]
        known = min(filter(None, (heading.day, self.request.vintage)), default=date.today())
        if newest > known:
            raise self.grid.fault(
                last_row,
                f"the vintage {known} of {_called(heading)} is dated before its own data, which "
                f"reach {newest}; give the true day with --vintage",
            )
        if aggregation.is_uneven_sum(days, how):
            self.remarks[f"%s: {aggregation.UNEVEN_SUM}"][_called(heading)] = None
        months, totals, complete = aggregation.by_month(days, values, how)
        for month in months[~complete].tolist():
            self.remarks["left out months that are not complete: %s"][month_name(month)] = None
        return Found(heading.over(months[complete], totals[complete]), self.grid.place(last_row))

    def _tidy(
        self,
        heading: VintageFacts,
        positions: IntArray,
        times: IntArray,
        months: IntArray,
        days: IntArray,
        values: FloatArray,
    ) -> IntArray:
        """Which of them to keep: in order of time, and without harmless repeats."""
        if (np.diff(times) > 0).all():
            return np.arange(len(times))
        kept = np.argsort(times, kind="stable")
        repeats = np.flatnonzero(np.diff(times[kept]) == 0)
        earlier, later = kept[repeats], kept[repeats + 1]
        other_day = (days[earlier] != days[later]) & (days[earlier] > 0) & (days[later] > 0)
        differs = values[earlier] != values[later]
        clashes = other_day if other_day.any() else differs
        if not clashes.any():
            return np.delete(kept, repeats + 1)
        first, second = earlier[clashes][0], later[clashes][0]
        cause = (
            f"{self.grid.place(self.rows[positions[second]])}: {_called(heading)} already has a "
            f"value for {month_name(months[first])} in "
            f"{self.grid.row_name(self.rows[positions[first]])}"
        )
        if not other_day.any():
            raise RepeatedPeriodError(f"{cause}, and it differs; remove one")
        cures = [other_order(self.periods.order)] if self.periods.order else []
        serials = np.unique(to_days(months).astype(np.int64) + days - 1)
        advice = "remove one"
        if aggregation.is_daily_or_weekly(serials):
            advice = "for daily or weekly data give --aggregate mean, sum or last"
        raise CurableError(f"{cause}, on another day; {advice}", cures)

    @cached_property
    def _all_months(self) -> IntArray:
        return np.unique(self.periods.months)

    def from_first_months(self, found: list[Found]) -> list[Found]:
        """Moves quarters, half-years and years to their start, alike in all their vintages."""
        histories: dict[str, list[IntArray]] = defaultdict(list)
        for vintage, _ in found:
            histories[vintage.series_id].append(vintage.months)
        shifts = {}
        for name, all_months in histories.items():
            last = all_months[-1]
            if len(last) < 2 or last[-1] - last[-2] > 1:
                months = np.unique(np.concatenate(all_months))
                shifts[name] = frequency.months_late(months, self._all_months)
        moved = []
        for vintage, place in found:
            shift = shifts.get(vintage.series_id)
            if shift:
                vintage = replace(vintage, months=vintage.months - shift)
            moved.append(Found(vintage, place))
        return moved


def _called(heading: VintageFacts) -> str:
    return heading.series_id or "the series"
