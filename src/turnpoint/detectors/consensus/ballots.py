"""What each input says of each month: a voter's vote, or a leading input's signal."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.panel import MARKET_KINDS, Panel
from turnpoint.detectors.consensus import scores
from turnpoint.detectors.consensus.fitted_inputs import FittedInputs
from turnpoint.detectors.consensus.model import Model
from turnpoint.detectors.consensus.monthly import monthly_figures
from turnpoint.kernels.compiling import kernel

BEND = 0.62
"""b: where a vote stops growing in proportion."""
LEADING_MEMORY = 120
MARKET_MONTHS, ACTIVITY_MONTHS = 12, 6
"""A leading input's signal is the mean of its news over this many months."""
FLAT_SPREAD = 0.5
"""In percentage points. A steeper curve is no more comfort, since a crisis steepens it too."""
PEAK_MONTHS = 24
"""A fall is measured from the highest level of so many months."""
SLIGHT_FALL, DEEPEST_FALL = 1.0, 5.0
"""A fall counts between these, in percent, or in the usual quarterly swings of a wilder series."""
SD_PER_MEDIAN_DEVIATION = 1.48
STALE_MONTHS = 6
"""An input that has not reported for longer says nothing of the present."""
BREADTH_MONTHS = 6


class Ballots(NamedTuple):
    """An input's ballots rest on its own figures alone, so snapshots can be mixed by input."""

    first_month: int
    values: FloatArray
    """A row of months for each input, where below zero is bad news. Then come the rows of falls,
    one for each input that is like GDP."""
    reach: IntArray
    """For each input, the number of months up to its newest."""
    breadth: tuple[int, int]
    """How many voters stand worse than half a year before, and how many still report."""


@dataclass(frozen=True)
class _KeyedPanel:
    """Equal to another when all that the ballots read of it is."""

    key: tuple[object, ...]
    panel: Panel = field(compare=False)


def cast(panel: Panel, fitted: FittedInputs, model: Model, memory: int) -> Ballots:
    """The last few are remembered: contributions ask again for today's and yesterday's."""
    figures = (panel.months.tobytes(), panel.values.tobytes())
    facts = (panel.names, tuple(panel.kinds), tuple(panel.frequencies.items()), panel.excluded)
    return _cast(_KeyedPanel((*figures, *facts), panel), fitted, model, memory)


@lru_cache(maxsize=5)
def _cast(keyed: _KeyedPanel, fitted: FittedInputs, model: Model, memory: int) -> Ballots:
    figures = monthly_figures(keyed.panel, fitted.kinds)
    memories = np.where(fitted.leads, LEADING_MEMORY, memory)
    standard = scores.standardised(figures.values, figures.may_train, fitted.roles, memories)
    values = BEND * np.arcsinh(
        scores.scores(standard, fitted.direction, fitted.roles, model.rules) / BEND
    )
    is_survey = fitted.roles == scores.SURVEY
    for column in fitted.leads.nonzero()[0].tolist():
        kind = fitted.kinds[column]
        if kind == "spread":
            values[column] = _curve_signal(figures.values[:, column])
            continue
        news = standard.momentum if is_survey[column] else standard.surprise
        months = MARKET_MONTHS if kind in MARKET_KINDS else ACTIVITY_MONTHS
        values[column] = _signal(fitted.direction[column] * news[:, column], months)
        if kind == "shares":
            values[column] -= model.neutral_shares
    if len(fitted.like_gdp):
        falls = [_deep_falls(figures.values[:, column].copy()) for column in fitted.like_gdp]
        values = np.vstack([values, *falls])
    breadth = _breadth(figures.values, figures.reach, fitted.votes, is_survey, fitted.direction)
    return Ballots(int(keyed.panel.months[0]), values, figures.reach, breadth)


def _curve_signal(spread: FloatArray) -> FloatArray:
    """A curve warns as far as it is both flatter than `FLAT_SPREAD` and below its own long mean.

    So one that is always inverted, as Brazil's is, reads as an ordinary one.
    """
    known = ~np.isnan(spread)
    sums = np.array([np.where(known, spread, 0), known]).cumsum(axis=1)
    sums[:, LEADING_MEMORY:] -= sums[:, :-LEADING_MEMORY].copy()
    long_mean = sums[0] / np.maximum(sums[1], 1)
    gap = _signal(spread - np.minimum(long_mean, FLAT_SPREAD), MARKET_MONTHS)
    return np.asarray(FLAT_SPREAD + np.minimum(gap, 0))


@kernel
def _deep_falls(growth: FloatArray) -> FloatArray:
    """From a quarterly level's growth per month: how far beyond a slight fall it has sunk.

    It counts from the second quarter after a peak, since one bad quarter may be a strike, and only
    while the level is the lowest since that peak.
    """
    falls = np.full(len(growth), np.nan)
    begins = 0
    for t in range(len(growth)):
        if math.isnan(growth[t]):
            begins = t + 1
            continue
        if t - begins < PEAK_MONTHS:
            continue
        above_now, deepest, months_since_peak = 0.0, 0.0, 0
        for months_back in range(1, PEAK_MONTHS + 1):
            above_now -= growth[t + 1 - months_back]
            if above_now < 0:
                break
            if above_now > deepest:
                deepest, months_since_peak = above_now, months_back
        falls[t] = 0.0
        if deepest > SLIGHT_FALL and months_since_peak > 3:
            past = growth[max(begins, t - LEADING_MEMORY) : t + 1]
            swing = 3 * SD_PER_MEDIAN_DEVIATION * np.median(np.abs(past - np.median(past)))
            falls[t] = max(min(deepest / max(swing, 1.0), DEEPEST_FALL) - SLIGHT_FALL, 0.0)
    return falls


@kernel
def _signal(news: FloatArray, months: int) -> FloatArray:
    """The mean of the last `months` items of news, which stands until it is stale."""
    limited = np.clip(news, -scores.OUTLIER_SCALES, scores.OUTLIER_SCALES)
    signal = scores.moving_means(limited.reshape(-1, 1), months)[:, 0]
    newest = -STALE_MONTHS - 1
    for t in range(len(signal)):
        if not math.isnan(signal[t]):
            newest = t
        elif t - newest <= STALE_MONTHS:
            signal[t] = signal[newest]
    return signal


@kernel
def _breadth(
    figures: FloatArray,
    reach: IntArray,
    votes: BoolArray,
    is_survey: BoolArray,
    direction: FloatArray,
) -> tuple[int, int]:
    least_reach = max((reach * votes).max() - STALE_MONTHS, BREADTH_MONTHS + 1)
    worse = counted = 0
    for i in np.flatnonzero(votes & (reach >= least_reach)):
        recent = figures[reach[i] - BREADTH_MONTHS - 1 : reach[i], i]
        change = recent[-1] - recent[0] if is_survey[i] else recent[1:].sum()
        if not math.isnan(change):
            counted += 1
            worse += direction[i] * change < -scores.LEAST_SCALE
    return worse, counted
