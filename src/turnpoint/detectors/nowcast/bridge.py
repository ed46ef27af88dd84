"""The bridge equation from the inputs to GDP's growth, and the errors that it has made."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.growth import QUARTER
from turnpoint.detectors.nowcast.indicators import (
    PADDING,
    Indicators,
    Levels,
    centre_and_bound,
)

CHANGE, BACKGROUND = range(2)
"""An input's two terms. The second is a survey's level, and for a level or a rate its change in
the quarter before. GDP has only that one."""
WINDOW = np.arange(-2 * QUARTER, QUARTER)
"""The months behind a quarter's terms, from its first."""

QUARTERS_FITTED = 120
TREND_HALF_LIFE = 16
"""In quarters. The pace of an economy changes sooner than the meaning of its indicators."""
FEWEST_QUARTERS_OF_A_TERM = 8
QUARTERS_OF_ERRORS = 40
FEWEST_QUARTERS_BEHIND_AN_ERROR = 4
HORIZONS = np.array([0, 1, 2, 3, 6, 9])
"""The months up to a quarter's end on which the inputs have yet to report."""


@dataclass(frozen=True)
class Bridge:
    """g = trend + Σ β (x − centre), over the two terms x of each input."""

    trend: FloatArray
    coefficient: FloatArray
    """Inputs by terms, like `centre`."""
    centre: FloatArray
    background_bound: FloatArray
    """A collapse counts in full in its own quarter, and only so far in the next."""
    importance: FloatArray
    """Each input's share in the swings of the estimate."""

    def parts(self, terms: FloatArray) -> FloatArray:
        """Each input's points of growth above the trend."""
        deviations = _deviations(terms, self.centre, self.background_bound)
        return np.asarray((self.coefficient * deviations).sum(axis=-1))


def terms_of(months: FloatArray, indicators: Indicators) -> FloatArray:
    """From the levels in a quarter's `WINDOW`, by input, to the terms: (..., inputs, 2)."""
    means = months.reshape(*months.shape[:-2], 3, QUARTER, -1).sum(axis=-2) / QUARTER
    earlier, last, own = means[..., 0, :], means[..., 1, :], means[..., 2, :]
    return np.stack([own - last, np.where(indicators.in_changes, last - earlier, own)], axis=-1)


def _deviations(terms: FloatArray, centre: FloatArray, bound: FloatArray) -> FloatArray:
    """A term that is missing counts as usual."""
    deviations = np.where(np.isnan(terms), 0, terms - centre)
    deviations[..., BACKGROUND] = deviations[..., BACKGROUND].clip(-bound, bound)
    return deviations


class Quarters(NamedTuple):
    """The published quarters that a fit learns from."""

    rows: IntArray
    """Of the first month of each."""
    growth: FloatArray
    terms: FloatArray

    @classmethod
    def of(
        cls, values: FloatArray, growth: FloatArray, indicators: Indicators, gdp: int
    ) -> "Quarters":
        """`values` are the levels, and `growth` has a number for each quarter on their grid."""
        quarters = np.flatnonzero(~np.isnan(growth))[-QUARTERS_FITTED:]
        rows = QUARTER * quarters
        terms = terms_of(values[rows[:, None] + WINDOW], indicators)
        terms[:, gdp, CHANGE] = np.nan
        is_young = (~np.isnan(terms)).sum(axis=0) < FEWEST_QUARTERS_OF_A_TERM
        terms[:, is_young] = np.nan
        return cls(rows, growth[quarters], terms)


class Regression:
    """Weighted ridge regression of growth on the standardised terms.

    A quarter's weight halves every `half_life` quarters. One that lies k times as far out as is
    outlying, in GDP or in the inputs at large, has its weight divided by k².
    """

    def __init__(self, sample: Quarters, shrinkage: float, half_life: float) -> None:
        self._sample, self._shrinkage, self._half_life = sample, shrinkage, half_life
        count, inputs, _ = sample.terms.shape
        table = sample.terms.reshape(count, -1)
        median, bound = centre_and_bound(np.column_stack([sample.growth, table]))
        bound[bound < 1e-9] = np.inf
        distance = np.abs(np.column_stack([sample.growth, table]) - median) / bound
        of_terms = np.nansum(distance[:, 1:] ** 2, axis=1) / np.isfinite(table).sum(axis=1).clip(1)
        self._trust = 1 / np.maximum(np.maximum(distance[:, 0] ** 2, of_terms), 1)

        weights = self._weights(count, half_life)[:, None] * ~np.isnan(table)
        total = weights.sum(axis=0).clip(1e-12)
        self._centre = ((weights * np.nan_to_num(table)).sum(axis=0) / total).reshape(inputs, 2)
        is_used = np.isfinite(bound[1:])
        self._bound = np.where(is_used, bound[1:], 0).reshape(inputs, 2)[:, BACKGROUND]
        deviations = _deviations(sample.terms, self._centre, self._bound).reshape(count, -1)
        self._used = np.flatnonzero(is_used)
        self._scale = np.sqrt((weights * deviations**2).sum(axis=0) / total)[self._used]
        self._x = deviations[:, self._used] / self._scale

    def _weights(self, count: int, half_life: float) -> FloatArray:
        rows = self._sample.rows[:count]
        return np.asarray(self._trust[:count] * 0.5 ** ((rows[-1] - rows) / QUARTER / half_life))

    def on_first(self, count: int) -> Bridge:
        """The equation that the first `count` quarters give."""
        x, y = self._x[:count], self._sample.growth[:count]
        weights = self._weights(count, self._half_life)
        x_mean, y_mean = weights @ x / weights.sum(), weights @ y / weights.sum()
        root = np.sqrt(weights)
        xw, yw = root[:, None] * (x - x_mean), root * (y - y_mean)
        prior = 1 / (max(len(self._used), 1) * self._shrinkage)
        # In its dual form the system has a row for each quarter, however many the inputs are.
        slopes = prior * (np.linalg.solve((xw * prior) @ xw.T + np.eye(count), yw) @ xw)
        recent = self._weights(count, TREND_HALF_LIFE)
        trend = recent @ (y - x @ slopes) / recent.sum()

        coefficient, swing = np.zeros((2, self._centre.size))
        coefficient[self._used], swing[self._used] = slopes / self._scale, np.abs(slopes)
        importance = swing.reshape(-1, 2).sum(axis=1) + 1e-12
        return Bridge(
            np.array(trend),
            coefficient.reshape(-1, 2),
            self._centre,
            self._bound,
            importance / importance.sum(),
        )

    def past_errors(self, levels: Levels, indicators: Indicators) -> FloatArray:
        """Quarters by `HORIZONS`: each year's, under the equation of the quarters before it."""
        sample = self._sample
        count = len(sample.rows)
        first = max(count - QUARTERS_OF_ERRORS, FEWEST_QUARTERS_BEHIND_AN_ERROR)
        rows = sample.rows[first:, None]
        edges = (rows + QUARTER - 1 - HORIZONS)[..., None]
        reach = np.minimum(edges - (edges + 1) % indicators.steps, levels.reach).clip(PADDING - 1)
        terms = terms_of(indicators.carried(levels, rows[..., None] + WINDOW, reach), indicators)
        estimates = []
        for known in range(first, count, 4):
            bridge, year = self.on_first(known), terms[known - first : known - first + 4]
            estimates.append(bridge.trend + bridge.parts(year).sum(axis=-1))
        return np.asarray(sample.growth[first:, None] - np.concatenate(estimates))
