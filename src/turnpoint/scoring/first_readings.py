"""Each period's first reading, judged against a chronology."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray
from turnpoint.core.chronology import Chronology
from turnpoint.core.periods import middle_months, month_of
from turnpoint.core.reading import Reading
from turnpoint.core.scores import Band, MonthScores
from turnpoint.scoring.misclassified import delays_and_false_signals
from turnpoint.scoring.scorecard import PENDING_MONTHS

BAND_EDGES = (0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0)


@dataclass(frozen=True)
class FirstReadings:
    """For each period whose phase is settled, the first reading in which it was the newest."""

    said: BoolArray
    probability: FloatArray
    truth: BoolArray

    @classmethod
    def of(cls, readings: Sequence[Reading], chronology: Chronology) -> Self:
        firsts = {reading.period: reading for reading in reversed(readings)}
        ordered = [firsts[period] for period in sorted(firsts)]
        months = middle_months(*np.array([(r.period, r.step) for r in ordered]).T)
        turns, end = chronology.turns, month_of(readings[-1].day) - PENDING_MONTHS
        start = turns[0].month if turns and chronology.start is None else chronology.start
        if turns:
            end = max(end, turns[-1].month) if turns[-1].kind == "trough" else turns[-1].month
        settled = (months >= (np.inf if start is None else start)) & (months <= end)
        return cls(
            np.array([reading.recession for reading in ordered])[settled],
            np.array([reading.probability for reading in ordered], dtype=float)[settled],
            chronology.in_recession(months[settled]),
        )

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
        bands = []
        for low, high in pairwise(BAND_EDGES):
            inside = (low <= self.probability) & ((self.probability < high) | (high == 1))
            if count := int(inside.sum()):
                mean = float(self.probability[inside].mean())
                bands.append(Band(low, high, count, mean, int(self.truth[inside].sum())))
        return bands

    def _auc(self) -> float | None:
        """The chance that a recession month gets a higher probability than an expansion month."""
        if self.truth.all() or not self.truth.any():
            return None
        gaps = self.probability[self.truth, None] - self.probability[~self.truth]
        return float(np.mean(np.sign(gaps)) + 1) / 2
