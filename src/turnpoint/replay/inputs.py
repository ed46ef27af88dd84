"""A series' vintages as a monitor gets them: with pseudo history if asked, and holes filled."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from turnpoint.core.arrays import FloatArray, IntArray, differs
from turnpoint.core.frequency import Frequency, frequencies_of, period_lengths
from turnpoint.core.panel import SeriesKind
from turnpoint.core.periods import last_day, month_name, month_of
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.prepare.formula_functions import Operand
from turnpoint.prepare.formulas import Formula, FormulaVintage


@dataclass(frozen=True)
class Input:
    name: str
    triangle: Triangle
    true_from: date = date.min
    """Vintages before this day are pseudo."""
    notes: Mapping[date, str] = field(default_factory=dict)
    """What was filled in or fallen back on, by vintage."""
    kind: SeriesKind | None = None

    @classmethod
    def from_archive(cls, name: str, triangle: Triangle, publication_lag: int | None) -> Input:
        filled, notes = fill_holes(triangle)
        if publication_lag is None or not filled.days:
            return cls(name, filled, notes=notes)
        return cls(name, with_pseudo_vintages(filled, publication_lag), filled.days[0], notes)

    def between(self, start: date, end: date) -> Input:
        triangle = self.triangle.between(start, end)
        return self if triangle is self.triangle else replace(self, triangle=triangle)

    def with_vintage(self, day: date, history: Observed) -> Input:
        """With one more vintage, later than all others and of the same frequency."""
        triangle = self.triangle
        frequencies = (*triangle.frequencies, triangle.frequency_on(day))
        extended = Triangle.of(triangle.vintages() | {day: history}, frequencies)
        return replace(self, triangle=extended, true_from=min(self.true_from, day))

    def is_pseudo_on(self, day: date) -> bool:
        return day < self.true_from and self.triangle.row_on(day) >= 0

    def note_on(self, day: date) -> str | None:
        row = self.triangle.row_on(day)
        note = self.notes.get(self.triangle.days[row]) if row >= 0 else None
        return note and f"{self.name}: {note}"

    @cached_property
    def running_hashes(self) -> list[int]:
        """A hash of none of its vintages, of the first, of the first two, and so on."""
        triangle = self.triangle
        days = np.array([day.toordinal() for day in triangle.days], np.int64)
        bits = triangle.values.view(np.uint64)
        cells = ((bits ^ (bits >> 32)) + 1) * (
            _mixed((triangle.months + 2**32).astype(np.uint64)) | 1
        )
        rows = (cells * (triangle.values == triangle.values)).sum(axis=1)
        rows += _mixed((2 * days + (days < self.true_from.toordinal())).astype(np.uint64))
        if self.notes:
            notes = (self.notes.get(day, "").encode() for day in triangle.days)
            rows += np.array([crc32(note) for note in notes], dtype=np.uint64)
        return [0, *_mixed(rows).cumsum().tolist()]

    @property
    def was_revised(self) -> bool:
        """By its publisher. Pseudo vintages differ only by what is computed from each."""
        true = self.triangle.values[bisect_left(self.triangle.days, self.true_from) :]
        return bool((differs(true, true[-1:]) & ~np.isnan(true)).any())

    def with_newest_values(self) -> Input:
        """The same release calendar, but with the newest vintage's values on every day."""
        values = self.triangle.values
        newest = np.where(np.isnan(values), np.nan, values[-1:])
        return replace(self, triangle=replace(self.triangle, values=newest), notes={})


def _mixed(words: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """SplitMix64's finaliser, so that sums of the results change with any bit of any word."""
    words = (words ^ (words >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ (words >> 27)) * np.uint64(0x94D049BB133111EB)
    return (words ^ (words >> 31)).astype(np.uint64, copy=False)


def with_pseudo_vintages(true: Triangle, lag: int) -> Triangle:
    """Cut the first true vintage at each earlier month end on which it would have grown."""
    columns = np.flatnonzero(~np.isnan(true.values[0]))
    months, frequency = true.months[columns], true.frequencies[0]
    releases = map(last_day, _release_months(months, frequency, lag).tolist())
    days = [day for day in releases if day < true.days[0]]
    is_out = np.arange(len(true.months)) <= columns[: len(days), None]
    values = np.concatenate([np.where(is_out, true.values[0], np.nan), true.values])
    frequencies = [frequency] * len(days)
    if (np.diff(months) != frequency).any():  # It may have had another frequency in the past.
        decided = frequencies_of(months[: count + 1] for count in range(len(days)))
        frequencies = [own or frequency for own in decided]
    return Triangle((*days, *true.days), true.months, values, (*frequencies, *true.frequencies))


def _release_months(months: IntArray, frequency: Frequency, lag: int) -> IntArray:
    """For each period, the month at whose end it is taken to come out."""
    lengths = period_lengths(months, frequency)
    if lag == 0 and frequency == Frequency.MONTHLY:
        # Only a survey comes out with no lag, and its quarterly stretch is of single months.
        lengths = np.ones_like(lengths)
    return months + lengths - 1 + lag


def fill_holes(triangle: Triangle) -> tuple[Triangle, dict[date, str]]:
    """Fill periods that a vintage dropped, short of its newest, with earlier growth rates."""
    missing = np.isnan(triangle.values)
    if not (missing[1:] > missing[:-1]).any():
        return triangle, {}
    values = triangle.values.copy()
    notes = {}
    before = np.full(len(triangle.months), np.nan)
    for day, row in zip(triangle.days, values, strict=True):
        known = np.flatnonzero(~np.isnan(row))
        if len(known) == 0:
            continue
        holes = np.flatnonzero((np.isnan(row) & ~np.isnan(before))[: known[-1]])
        anchors = known[~np.isnan(before[known])]
        if len(holes) and len(anchors):
            row[holes] = _spliced(row, before, holes, anchors)
            first, last = map(month_name, triangle.months[holes[[0, -1]]])
            notes[day] = f"{first} to {last} filled from the previous vintage's growth rates"
        before = row
    return replace(triangle, values=values), notes


def _spliced(row: FloatArray, before: FloatArray, holes: IntArray, anchors: IntArray) -> FloatArray:
    """Carry the old values to the new level, spreading any mismatch evenly across a hole."""
    if np.nanmin(row) > 0 and np.nanmin(before) > 0:
        return before[holes] * np.exp(np.interp(holes, anchors, np.log(row / before)[anchors]))
    return before[holes] + np.interp(holes, anchors, (row - before)[anchors])


def computed(
    name: str,
    formula: Formula,
    parts: Sequence[Input],
    kind: SeriesKind | None,
    supposed_until: Mapping[date, int],
) -> Input:
    """A vintage on each day on which a part got one, from the parts as they were public then.

    On a day of `supposed_until`, the parts are supposed up to that month, which may lie ahead.
    """
    vintages: dict[date, FormulaVintage] = {}
    notes = {}
    for day in sorted({day for part in parts for day in part.triangle.days}):
        public = {
            part.name: Operand(part.triangle.on(day), part.triangle.frequency_on(day), part.kind)
            for part in parts
        }
        vintage = formula.of(public, kind)
        # `lag` can reach into periods that have not begun.
        history = vintage.history.until(max(month_of(day), supposed_until.get(day, month_of(day))))
        if vintages or len(history.months):
            vintages[day] = vintage._replace(history=history)
            remarks = [vintage.note, *(part.note_on(day) for part in parts)]
            notes[day] = "; ".join(filter(None, remarks))
    triangle = Triangle.of(
        {day: vintage.history for day, vintage in vintages.items()},
        tuple(vintage.frequency for vintage in vintages.values()),
    )
    notes = {day: note for day, note in notes.items() if note}
    return Input(name, triangle, max(part.true_from for part in parts), notes)


def held_back(series: Input, lag: int) -> Input:
    """A formula with a `publication_lag` of its own: in pseudo time no period comes out sooner.

    Its parts have waited as long, but `lag(X)` has a figure before its period is out, and
    `quarterly(X)` would get a vintage with nothing new in two months of three.
    """
    triangle = series.triangle
    if not triangle.days:
        return series
    true_frequency = triangle.frequency_on(series.true_from)
    vintages, frequencies, notes = {}, [], {}
    months_of_pseudo_time = range(month_of(triangle.days[0]), month_of(series.true_from) + 1)
    periods_out = 0
    for day in sorted({*map(last_day, months_of_pseudo_time), *triangle.days}):
        row = triangle.row_on(day)
        history = triangle.observed(row)
        if day < series.true_from:
            last_whole_month = month_of(day + timedelta(days=1)) - 1
            is_out = _release_months(history.months, true_frequency, lag) <= last_whole_month
            history = Observed(history.months[is_out], history.values[is_out])
            is_news = len(history.months) != periods_out
            periods_out = len(history.months)
        else:
            is_news = day == triangle.days[row]
        if is_news:
            vintages[day] = history
            frequencies.append(triangle.frequencies[row])
            if note := series.notes.get(triangle.days[row]):
                notes[day] = note
    return replace(series, triangle=Triangle.of(vintages, tuple(frequencies)), notes=notes)
