"""From the tally to probabilities: Hamilton's filter, with hazards that leading inputs move."""

import math

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.detectors.consensus.model import Chain, Onset
from turnpoint.detectors.consensus.tally import DEEP_FALL, FIRST_SIGNAL, VOICE, VOTE
from turnpoint.kernels.compiling import kernel
from turnpoint.kernels.switching import predict, smooth, update

FILTERED, PEAK_HAZARD, TROUGH_HAZARD = range(3)
"""A row of states. The hazards are those that led into its month."""
STATE_SIZE = 3
SUREST = 1e-9
"""Log odds are taken of no probability nearer than this to 0 or 1."""


@kernel
def filter_tally(x: FloatArray, states: FloatArray, first: int, chain: Chain) -> None:
    """Fill `states[first:]`, with time-varying hazards as in Filardo (1994)."""
    for t in range(first, len(x)):
        support = _weighted(x[t], chain.signal_weights)
        push = chain.fall_weight * x[t, DEEP_FALL]
        if push > 0:
            support = min(support, 0.0)
        p12 = _shifted(chain.peak_hazard, push - support)
        share = chain.warning_share if support < 0 else chain.comfort_share
        p21 = _shifted(chain.trough_hazard, share * support)
        before = states[t - 1, FILTERED] if t else math.nan
        if math.isnan(before) and x[t, VOICE] > 0:
            prior, drag = p12 / (p12 + p21), 0.0
        else:
            prior, drag = predict(before, p12, p21), chain.inertia * before
        evidence = -chain.separation * (x[t, VOTE] - drag * x[t, VOICE])
        states[t, FILTERED] = update(prior, 0.0, evidence)[0]
        states[t, PEAK_HAZARD], states[t, TROUGH_HAZARD] = p12, p21


@kernel
def smoothed(states: FloatArray) -> FloatArray:
    """Kim's (1994) smoother, under each month's own hazards."""
    result = states[:, FILTERED].copy()
    for t in range(len(result) - 2, -1, -1):
        p12, p21 = states[t + 1, PEAK_HAZARD], states[t + 1, TROUGH_HAZARD]
        result[t] = smooth(result[t], result[t + 1], p12, p21)
    return result


def calibrated(probability: FloatArray, chain: Chain) -> FloatArray:
    """Platt's (1999) map: a straight line in log odds."""
    odds = math.exp(chain.intercept) * probability**chain.slope
    return odds / (odds + (1 - probability) ** chain.slope)


def chance_within(months: IntArray, now: FloatArray, x: FloatArray, onset: Onset) -> FloatArray:
    """That a recession is under way in the month of a row of `x`, or begins in the next `months`.

    `now` is the probability of the first. So the result is never less, and grows with `months`.
    """
    sure = now.clip(SUREST, 1 - SUREST)
    support = x[:, FIRST_SIGNAL:] @ onset.signal_weights
    odds = np.exp(onset.intercept - support) * (sure / (1 - sure)) ** onset.slope
    return np.asarray(now + (1 - now) * (1 - (1 + odds) ** -months))


@kernel(inline="always")
def _weighted(row: FloatArray, weights: tuple[float, ...]) -> float:
    total = 0.0
    for family, weight in enumerate(weights):
        total += weight * row[FIRST_SIGNAL + family]
    return total


@kernel(inline="always")
def _shifted(probability: float, log_odds: float) -> float:
    if log_odds == 0:
        return probability
    odds = probability * math.exp(log_odds)
    return odds / (odds + 1 - probability)
