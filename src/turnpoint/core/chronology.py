"""Reference turns, and what was known of them on a day."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise, takewhile
from typing import Literal

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.periods import MonthSpans, last_day, month_name, month_of, within
from turnpoint.errors import DataError

TurnKind = Literal["peak", "trough"]

SETTLING_MONTHS = 12
"""How long a turn with no announcement, or a spell with no turn, takes to count as known."""
PENDING_MONTHS = 24
"""How long a committee may take to date a peak, unless its chronology says otherwise."""


@dataclass(frozen=True)
class Turn:
    kind: TurnKind
    month: int
    """The last month of the phase that ends. For a quarter, its last month."""
    announced: date | None = None
    step: int = 1
    """Months in the period by which it is dated: 3 for a quarter."""
    public_by: date | None = None
    """For a turn whose announcement is not on record, a day on which it is safe to know it."""

    @property
    def first_month(self) -> int:
        return self.month - self.step + 1

    @cached_property
    def known_from(self) -> date:
        return self.announced or self.public_by or last_day(self.month + SETTLING_MONTHS)


@dataclass(frozen=True)
class Chronology:
    turns: tuple[Turn, ...]
    """Ascending, with peaks and troughs alternating."""
    start: int | None = None
    """The first month that it covers, if it says. Otherwise it begins with its first turn."""
    excluded: MonthSpans = ()
    """Months on which a monitor is neither trained nor scored."""
    pending_months: int = PENDING_MONTHS
    """After so long with no peak dated, a month counts as one of expansion."""

    def known_on(self, day: date) -> Chronology:
        """Until its first turn is known it covers no month, since its silence then says nothing."""
        turns = tuple(takewhile(lambda turn: turn.known_from <= day, self.turns))
        has_yet_to_speak = bool(self.turns) and not turns
        return replace(self, turns=turns, start=None if has_yet_to_speak else self.start)

    def extended_by(self, other: Chronology) -> Chronology:
        """With the turns of `other`, which replace any of these between its first and its last."""
        first, last = other.turns[0].first_month, other.turns[-1].month
        kept = [turn for turn in self.turns if not first <= turn.month <= last]
        turns = tuple(sorted([*kept, *other.turns], key=lambda turn: turn.month))
        start = None if self.start is None or first < self.start else self.start
        return replace(self, turns=turns, start=start)

    def check_alternation(self, name: object) -> None:
        for before, turn in pairwise(self.turns):
            if before.kind == turn.kind or before.month == turn.month:
                raise DataError(
                    f"{name}: the {turn.kind} of {month_name(turn.month)} follows a {before.kind} "
                    f"in {month_name(before.month)}; peaks and troughs must alternate"
                )

    def in_recession(self, months: IntArray) -> BoolArray:
        """The phase of each month, if no turn is missing."""
        turns_before = np.searchsorted([turn.month for turn in self.turns], months)
        return (turns_before % 2 == 1) == (not self.turns or self.turns[0].kind == "peak")

    def labels(self, months: IntArray, day: date) -> FloatArray:
        """To train on: 1 in recession, 0 in expansion, and NaN where these do not tell on `day`.

        Labels end at the last turn. After a trough they run on to twelve months before `day`:
        a peak older than that would have been announced.
        """
        if not self.turns:
            return np.full(len(months), np.nan)
        first, last = self.turns[0], self.turns[-1]
        end = last.month
        if last.kind == "trough":
            end = max(end, month_of(day) - SETTLING_MONTHS)
        covered = (months >= first.month) & (months <= end) & ~within(months, self.excluded)
        return np.where(covered, self.in_recession(months), np.nan)
