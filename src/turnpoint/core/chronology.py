"""Reference turns, and what was known of them on a day."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from itertools import takewhile
from typing import Literal

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.periods import last_day, month_of

Kind = Literal["peak", "trough"]

SETTLING_MONTHS = 12
"""How long a turn with no announcement, or a spell with no turn, takes to count as known."""


@dataclass(frozen=True)
class Turn:
    kind: Kind
    month: int
    """The last month of the phase that ends. For a quarter, its last month."""
    announced: date | None = None

    @property
    def known_from(self) -> date:
        return self.announced or last_day(self.month + SETTLING_MONTHS)


@dataclass(frozen=True)
class Chronology:
    turns: tuple[Turn, ...]
    """Ascending, with peaks and troughs alternating."""

    def known_on(self, day: date) -> Chronology:
        return Chronology(tuple(takewhile(lambda turn: turn.known_from <= day, self.turns)))

    def labels(self, months: IntArray, day: date) -> FloatArray:
        """1 in recession, 0 in expansion, and NaN where these turns do not tell on `day`.

        Labels end at the last turn. After a trough they run on to twelve months before `day`:
        a peak older than that would have been announced.
        """
        if not self.turns:
            return np.full(len(months), np.nan)
        first, last = self.turns[0], self.turns[-1]
        end = last.month
        if last.kind == "trough":
            end = max(end, month_of(day) - SETTLING_MONTHS)
        turns_before = np.searchsorted([turn.month for turn in self.turns], months)
        recession = (turns_before % 2 == 1) == (first.kind == "peak")
        return np.where((months >= first.month) & (months <= end), recession, np.nan)
