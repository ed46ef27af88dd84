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
from turnpoint.detectors.consensus.monthly import monthly_figures
from turnpoint.detectors.consensus.scores import ScoreRule
from turnpoint.kernels.compiling import kernel

BEND = 0.62
"""b: where a vote stops growing in proportion."""
LEADING_MEMORY = 120
MARKET_MONTHS, ACTIVITY_MONTHS = 12, 6
"""A leading input's signal is the mean of its news over this many months."""
NEUTRAL_SPREAD = 0.5
"""In percentage points. A spread is read as it stands, since inversion means the same anywhere."""
STALE_MONTHS = 6
"""An input that has not reported for longer says nothing of the present."""
BREADTH_MONTHS = 6


class Ballots(NamedTuple):
    """An input's ballots rest on its own figures alone, so snapshots can be mixed by input."""

    first_month: int
    values: FloatArray
    """Inputs by months. Below zero is bad news."""
    reach: IntArray
    """For each input, the number of months up to its newest."""
    share_falling: float
    """Of the voters that still report, the share that stand worse than half a year before."""


@dataclass(frozen=True)
class _KeyedPanel:
    """Equal to another when all that the ballots read of it is."""

    key: tuple[object, ...]
    panel: Panel = field(compare=False)


def cast(panel: Panel, fitted: FittedInputs, rules: tuple[ScoreRule, ...], memory: int) -> Ballots:
    """The last few are remembered: contributions ask again for today's and yesterday's."""
    figures = (panel.months.tobytes(), panel.values.tobytes())
    facts = (panel.names, tuple(panel.kinds), tuple(panel.frequencies.items()), panel.excluded)
    return _cast(_KeyedPanel((*figures, *facts), panel), fitted, rules, memory)


@lru_cache(maxsize=5)
def _cast(
    keyed: _KeyedPanel, fitted: FittedInputs, rules: tuple[ScoreRule, ...], memory: int
) -> Ballots:
    figures = monthly_figures(keyed.panel, fitted.kinds)
    memories = np.where(fitted.leads, LEADING_MEMORY, memory)
    standard = scores.standardised(figures.values, figures.may_train, fitted.roles, memories)
    values = BEND * np.arcsinh(
        scores.scores(standard, fitted.direction, fitted.roles, rules) / BEND
    )
    is_survey = fitted.roles == scores.SURVEY
    for column in fitted.leads.nonzero()[0].tolist():
        if fitted.kinds[column] == "spread":
            news = figures.values[:, column] - NEUTRAL_SPREAD
        elif is_survey[column]:
            news = standard.momentum[:, column]
        else:
            news = standard.surprise[:, column]
        months = MARKET_MONTHS if fitted.kinds[column] in MARKET_KINDS else ACTIVITY_MONTHS
        values[column] = _signal(fitted.direction[column] * news, months)
    share = _share_falling(figures.values, figures.reach, fitted.votes, is_survey, fitted.direction)
    return Ballots(int(keyed.panel.months[0]), values, figures.reach, share)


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
def _share_falling(
    figures: FloatArray,
    reach: IntArray,
    votes: BoolArray,
    is_survey: BoolArray,
    direction: FloatArray,
) -> float:
    least_reach = max((reach * votes).max() - STALE_MONTHS, BREADTH_MONTHS + 1)
    worse = counted = 0
    for i in np.flatnonzero(votes & (reach >= least_reach)):
        recent = figures[reach[i] - BREADTH_MONTHS - 1 : reach[i], i]
        change = recent[-1] - recent[0] if is_survey[i] else recent[1:].sum()
        if not math.isnan(change):
            counted += 1
            worse += direction[i] * change < -scores.LEAST_SCALE
    return worse / counted if counted else math.nan
