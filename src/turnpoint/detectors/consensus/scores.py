"""Each month's figure, measured against the input's own past."""

import math
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.kernels.compiling import kernel

MONTHLY, QUARTERLY, RATE, SURVEY = range(4)
"""The roles in which inputs vote. Levels and growth rates take one of the first two."""

WARM_UP_MONTHS = (12, 24, 12, 12)
"""By role: an input's first figures only start its trend and scale."""
OUTLIER_SCALES = 3.0
"""No month moves a trend or a scale by more than a surprise of this size would."""
LEAST_SCALE = 1e-9
SD_PER_MEAN_DEVIATION = 1.25
SCALE_MEMORIES = 1.5
"""A scale adapts this much more slowly than a trend."""
SURVEY_MEMORY = 120
SURVEY_RECENT_MONTHS = 2.58
"""A survey's change is measured from its mean over about this many months."""


class Standardised(NamedTuple):
    """Months by inputs, on the trend m and scale s of the months before. NaN while warming up."""

    surprise: FloatArray
    """(x − m) / s."""
    momentum: FloatArray
    """m / s. For a survey, (x − r) / q, with r its recent mean and q the scale of x − r."""


class ScoreRule(NamedTuple):
    """The score u = direction × (α surprise + β momentum) + f is below zero in a downturn."""

    surprise: float
    momentum: float
    offset: float


@kernel
def scores(
    standard: Standardised, direction: FloatArray, roles: IntArray, rules: tuple[ScoreRule, ...]
) -> FloatArray:
    """Inputs by months."""
    surprise, momentum = standard
    result = np.empty((len(roles), len(surprise)))
    for i, role in enumerate(roles):
        alpha, beta, offset = rules[role]
        for t in range(len(surprise)):
            result[i, t] = direction[i] * (alpha * surprise[t, i] + beta * momentum[t, i]) + offset
    return result


@kernel(error_model="numpy")
def standardised(
    figures: FloatArray, may_train: BoolArray, roles: IntArray, memories: IntArray
) -> Standardised:
    surprises, momenta = np.full(figures.shape, np.nan), np.full(figures.shape, np.nan)
    count, trend, scale, change_scale = np.zeros((4, len(roles)))
    recent = np.full(len(roles), np.nan)
    for t in range(len(figures)):
        for i, role in enumerate(roles):
            x = figures[t, i]
            if math.isnan(x):
                continue
            is_warm = count[i] >= WARM_UP_MONTHS[role] and scale[i] > LEAST_SCALE
            trend_memory, scale_memory = float(memories[i]), SCALE_MEMORIES * memories[i]
            momentum = trend[i] / scale[i]
            if role == SURVEY:
                trend_memory = scale_memory = SURVEY_MEMORY
                change = 0.0 if math.isnan(recent[i]) else x - recent[i]
                recent[i] = x - change + change / SURVEY_RECENT_MONTHS
                is_warm = is_warm and change_scale[i] > LEAST_SCALE
                momentum = change / change_scale[i]
                if may_train[t] and count[i]:
                    change = _limited(change, change_scale[i], is_warm)
                    change_scale[i] = _rescaled(change_scale[i], change, count[i], scale_memory)
            if is_warm:
                surprises[t, i], momenta[t, i] = (x - trend[i]) / scale[i], momentum
            if may_train[t]:
                # Plain means at first, and exponentially weighted ones once a memory is full.
                surprise = _limited(x - trend[i], scale[i], is_warm)
                trend[i] += surprise / min(count[i] + 1, trend_memory)
                if count[i]:
                    scale[i] = _rescaled(scale[i], surprise, count[i], scale_memory)
                count[i] += 1
    return Standardised(surprises, momenta)


@kernel(inline="always")
def _limited(surprise: float, scale: float, is_warm: bool) -> float:
    limit = OUTLIER_SCALES * scale if is_warm else math.inf
    return min(max(surprise, -limit), limit)


@kernel(inline="always")
def _rescaled(scale: float, surprise: float, count: float, memory: float) -> float:
    return scale + (SD_PER_MEAN_DEVIATION * abs(surprise) - scale) / min(count, memory)


@kernel
def moving_means(figures: FloatArray, months: int) -> FloatArray:
    """Of each column's last `months` rows, where the newest and most of the others are known."""
    means = np.full(figures.shape, np.nan)
    total, count = np.zeros((2, figures.shape[1]))
    for t in range(len(figures)):
        for i in range(figures.shape[1]):
            if t >= months and not math.isnan(figures[t - months, i]):
                total[i] -= figures[t - months, i]
                count[i] -= 1
            if not math.isnan(figures[t, i]):
                total[i] += figures[t, i]
                count[i] += 1
                if count[i] > months / 2:
                    means[t, i] = total[i] / count[i]
    return means
