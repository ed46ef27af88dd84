"""Each period's first reading, judged against a chronology."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.chronology import Chronology
from turnpoint.core.periods import middle_months, month_of
from turnpoint.core.reading import Reading
from turnpoint.core.scores import Band, MonthScores
from turnpoint.scoring.misclassified import delays_and_false_signals
from turnpoint.scoring.scorecard import PENDING_MONTHS

BAND_EDGES = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)


@dataclass(frozen=True)
class FirstReadings:
    """For each period, the first reading in which it was the newest."""

    months: IntArray
    said: BoolArray
    probability: FloatArray

    @classmethod
    def of(cls, readings: Sequence[Reading]) -> Self:
        firsts = {reading.period: reading for reading in reversed(readings)}
        ordered = [firsts[period] for period in sorted(firsts)]
        return cls(
            middle_months(*np.array([(reading.period, reading.step) for reading in ordered]).T),
            np.array([reading.recession for reading in ordered]),
            np.array([reading.probability for reading in ordered], dtype=float),
        )

    def settled(self, chronology: Chronology, day: date) -> "Outcomes":
        """Those whose phase the chronology has settled, if the last decision was on `day`."""
        turns, end = chronology.turns, month_of(day) - PENDING_MONTHS
        start = turns[0].month if turns and chronology.start is None else chronology.start
        if turns:
            end = max(end, turns[-1].month) if turns[-1].kind == "trough" else turns[-1].month
        rows = slice(*self.months.searchsorted([end + 1 if start is None else start, end + 1]))
        truth = chronology.in_recession(self.months[rows])
        return Outcomes(self.said[rows], self.probability[rows], truth)


@dataclass(frozen=True)
class Outcomes:
    said: BoolArray
    probability: FloatArray
    truth: BoolArray

    def scores(self) -> MonthScores:
        delays, false_signals = delays_and_false_signals(self.said, self.truth)
        has_probability = len(self.truth) > 0 and not np.isnan(self.probability).any()
        return MonthScores(
            scored_months=len(self.truth),
            delay_months=delays,
            false_signal_months=false_signals,
            brier=float(np.mean((self.probability - self.truth) ** 2)) if has_probability else None,
            auc=self._auc() if has_probability else None,
        )

    def reliability(self) -> list[Band]:
        """The bands that hold a reading."""
        return [band for band in map(self.band, BAND_EDGES[:-1]) if band.periods]

    def band(self, probability: float) -> Band:
        """The one in which `probability` lies."""
        place = min(bisect_right(BAND_EDGES, probability), len(BAND_EDGES) - 1)
        low, high = BAND_EDGES[place - 1 : place + 1]
        inside = (low <= self.probability) & ((self.probability < high) | (high == 1))
        count, total = np.count_nonzero(inside), float(self.probability[inside].sum())
        recessions = np.count_nonzero(self.truth & inside)
        return Band(low, high, int(count), total / (int(count) or 1), int(recessions))

    def _auc(self) -> float | None:
        """The chance that a recession month gets a higher probability than an expansion month."""
        if self.truth.all() or not self.truth.any():
            return None
        gaps = self.probability[self.truth, None] - self.probability[~self.truth]
        return float(np.mean(np.sign(gaps)) + 1) / 2
