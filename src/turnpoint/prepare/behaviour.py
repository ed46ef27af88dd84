"""How a series' figures behave, alone and beside others. No turn of any chronology is consulted."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.core.frequency import Frequency
from turnpoint.core.triangle import Observed

YEAR = 12
FEWEST_COMMON_PERIODS = 12
FASTEST_REAL_GROWTH = 9.0
"""Percent a year. Hardly any economy has kept up more."""

Form = Literal["level", "rate", "survey", "period growth", "yearly growth"]


@dataclass(frozen=True)
class Behaviour:
    history: Observed
    frequency: Frequency
    form: Form

    @cached_property
    def yearly(self) -> Observed:
        """The move over twelve months, in which all versions of one series look alike.

        A survey's own level is what moves with a year's growth.
        """
        if self.form in ("survey", "yearly growth"):
            return self.history
        months, path = self.path
        _, now, before = np.intersect1d(months, months + YEAR, return_indices=True)
        return Observed(months[now], path[now] - path[before])

    @cached_property
    def trend(self) -> float:
        """The usual yearly move. For a level it is in percent."""
        return float(np.median(self.yearly.values)) if len(self.yearly.months) else 0.0

    @cached_property
    def roughness(self) -> float:
        """The size of a month's move. Seasons add to it, and a part has more than its total."""
        return spread(self._changes) / float(np.sqrt(self.frequency))

    @cached_property
    def momentum(self) -> float:
        """How much each move repeats the last. Errors of measurement make it negative."""
        return autocorrelation(self._changes)

    @property
    def is_smoothed(self) -> bool:
        """As a publisher's trend is, by a filter that draws on later periods.

        A measured series may keep up its pace, but only a filter keeps up its acceleration. A
        quarter's mean of three months keeps up a little.
        """
        usual = 0.15 if self.frequency == Frequency.MONTHLY else 0.35
        return self.momentum > 0.9 or autocorrelation(np.diff(self._changes)) > usual

    @property
    def grows_steadily(self) -> bool:
        moves = self.yearly.values
        return len(moves) > 3 * YEAR and bool(np.mean(moves > 0) > 0.75)

    @property
    def is_like_a_market(self) -> bool:
        """A level whose moves are large and, unlike those of measured output, are not undone."""
        if len(self.yearly.months) < FEWEST_COMMON_PERIODS:
            return False
        swings_widely = spread(self.yearly.values) > 12 and self.momentum > -0.08
        is_monthly = self.frequency == Frequency.MONTHLY
        return swings_widely or (is_monthly and self.roughness > 1.1 and self.momentum > 0.15)

    @property
    def is_like_prices(self) -> bool:
        """Activity grows slowly and falls sharply. Prices and money grow smoothly, and spike up."""
        if len(self.yearly.months) < FEWEST_COMMON_PERIODS:
            return False
        low, middle, high = np.percentile(self.yearly.values, [4, 50, 96])
        spikes_up = high - middle > 1.15 * (middle - low)
        drifts = autocorrelation(self.yearly.values, 2 * YEAR // self.frequency) > 0.4
        is_smooth = self.momentum > 0.2 or low > 0
        return middle > FASTEST_REAL_GROWTH or (is_smooth and (spikes_up or drifts or middle > 5))

    def is_twin_of(self, other: "Behaviour") -> bool:
        """Different measures may share a year's moves, but only versions of one share a month's."""
        by_year = kinship(self.yearly, other.yearly)
        return by_year > 0.99 or (by_year > 0.97 and kinship(self._moves, other._moves) > 0.9)

    @cached_property
    def path(self) -> Observed:
        """What turns with the economy: 100 times a level's logarithm, or a sum of growth rates."""
        months, values = self.history
        if self.form == "level":
            return Observed(months[values > 0], 100 * np.log(values[values > 0]))
        return Observed(months, np.cumsum(values) if self.form == "period growth" else values)

    @cached_property
    def _moves(self) -> Observed:
        follows_on = np.diff(self.path.months) == self.frequency
        return Observed(self.path.months[1:][follows_on], np.diff(self.path.values)[follows_on])

    @property
    def _changes(self) -> FloatArray:
        return self._moves.values if len(self._moves.months) else np.zeros(1)


def is_yearly_growth(values: FloatArray, frequency: Frequency) -> bool:
    """Each move stays in a yearly rate for twelve months, and then drops out of it."""
    drops_out = autocorrelation(np.diff(values), YEAR // frequency) < -0.3
    return autocorrelation(values) > (0.55 if drops_out else 0.82)


def months_between_steps(history: Observed, values: FloatArray) -> int:
    """3 or 12 if monthly `values` change only once a quarter or once a year, and otherwise 1."""
    moves = np.abs(np.diff(values))
    moved = history.months[-len(moves) :][moves > moves.max(initial=0) / 1000]
    for span in (YEAR, 3):
        if len(moved) >= max(4, len(moves) / span / 2) and len(set(moved % span)) == 1:
            return span
    return 1


def kinship(one: Observed, other: Observed) -> float:
    """The correlation of two yearly moves over their common periods, or 0 if those are few."""
    own, theirs = one.overlap(other)
    if len(own) < FEWEST_COMMON_PERIODS:
        return 0.0
    own, theirs = _tamed(own), _tamed(theirs)
    return float(own @ theirs / (np.sqrt((own @ own) * (theirs @ theirs)) or 1))


def common_move(moves: Sequence[Observed]) -> Observed:
    """Each month's median of yearly moves, each measured in its own scale."""
    months = np.unique(np.concatenate([move.months for move in moves]))
    table = np.full((len(moves), len(months)), np.nan)
    for row, move in zip(table, moves, strict=True):
        scores = (move.values - np.median(move.values)) / (spread(move.values) or 1)
        row[np.searchsorted(months, move.months)] = scores
    return Observed(months, np.nanmedian(table, axis=0))


def spread(values: FloatArray) -> float:
    """A standard deviation that one collapse does not swell."""
    low, high = np.percentile(values, [16, 84])
    return float(high - low) / 2


def autocorrelation(values: FloatArray, lag: int = 1) -> float:
    if len(values) <= lag:
        return 0.0
    deviations = _tamed(values)
    return float(deviations[lag:] @ deviations[:-lag] / (deviations @ deviations or 1))


def _tamed(values: FloatArray) -> FloatArray:
    """Deviations from the mean, once the extremes are pulled in."""
    clipped = np.clip(values, *np.percentile(values, [2.5, 97.5]))
    return clipped - clipped.mean()
