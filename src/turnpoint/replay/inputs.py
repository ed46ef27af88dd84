"""A series' vintages as a monitor gets them: with pseudo history if asked, and holes filled."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.panel import SeriesKind
from turnpoint.core.periods import last_day, month_name, period_length, period_lengths
from turnpoint.core.triangle import Observed, Triangle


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
        pseudo = pseudo_vintages(filled.days[0], filled.observed(0), publication_lag)
        return cls(name, Triangle.of(pseudo | filled.vintages()), filled.days[0], notes)

    def between(self, start: date, end: date) -> Input:
        return replace(self, triangle=self.triangle.between(start, end))

    def is_pseudo_on(self, day: date) -> bool:
        return day < self.true_from and self.triangle.row_on(day) >= 0

    def note_on(self, day: date) -> str | None:
        row = self.triangle.row_on(day)
        note = self.notes.get(self.triangle.days[row]) if row >= 0 else None
        return note and f"{self.name}: {note}"

    def restated(self) -> Input:
        """The same release calendar, but with the newest vintage's values on every day."""
        values = self.triangle.values
        newest = np.where(np.isnan(values), np.nan, values[-1:])
        return replace(self, triangle=replace(self.triangle, values=newest), notes={})


def pseudo_vintages(first_day: date, first: Observed, lag: int) -> dict[date, Observed]:
    """Cut the first true vintage at each earlier month end on which it would have grown."""
    # Only a survey comes out with no lag, and its quarterly stretch may be of single months.
    lengths = period_lengths(first.months) if lag else period_length(first.months)
    release_months = first.months + lengths - 1 + lag
    return {
        day: Observed(first.months[:count], first.values[:count])
        for count, month in enumerate(release_months, start=1)
        if (day := last_day(month)) < first_day
    }


def fill_holes(triangle: Triangle) -> tuple[Triangle, dict[date, str]]:
    """Fill periods that a vintage dropped, short of its newest, with earlier growth rates."""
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


def balance_of(positive: Triangle, negative: Triangle) -> tuple[Triangle, dict[date, str]]:
    """A survey balance on each day on which either share of answers got a vintage.

    A period with impossible shares is left out, with a note.
    """
    from turnpoint.prepare.coding import balance, impossible_shares

    vintages, notes = {}, {}
    for day in {*positive.days, *negative.days}:
        up, down = positive.on(day), negative.on(day)
        months, ups, downs = np.intersect1d(up.months, down.months, return_indices=True)
        shares = np.array([up.values[ups], down.values[downs]])
        if (bad := impossible_shares(*shares)).any():
            more = f" and {bad.sum() - 1} more periods" if bad.sum() > 1 else ""
            notes[day] = (
                f"{month_name(months[bad][0])}{more} left out, as {shares[0, bad][0]:g}% positive "
                f"and {shares[1, bad][0]:g}% negative answers are impossible shares"
            )
        vintages[day] = Observed(months[~bad], balance(*shares[:, ~bad]))
    return Triangle.of(vintages), notes
