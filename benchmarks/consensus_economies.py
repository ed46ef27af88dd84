"""Simulated economies with vintages: the ground on which the consensus was designed.

Sizes are in units of each series' monthly noise, after the US series of 1959 to 1975. The hazards
on top of that are stylised, not estimated.
"""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from scipy.signal import lfilter

from turnpoint.core.arrays import FloatArray
from turnpoint.core.chronology import Chronology, Turn
from turnpoint.core.periods import last_day
from turnpoint.core.triangle import Triangle
from turnpoint.replay.inputs import Input

MONTHS, UNPUBLISHED_MONTHS = 720, 120
NAMES = ("PAYEMS", "INDPRO", "CMRMTSPLx", "W875RX1", "UNRATE")
RISE = np.array([1.3, 0.63, 0.48, 1.0, 0.2])
FALL = np.array([0.7, 0.83, 0.7, 0.48, 1.18])
LOADING = np.array([0.7, 0.75, 0.45, 0.5, 0.3])
AUTOCORRELATION = (0.25, 0.3, -0.15, 0.0, -0.2)
JOBLESS_PACE = np.array([0.0, 0.6, 0.6, 0.6, 0.0])
DIRECTION = np.array([1, 1, 1, 1, -1])
RELEASE_DAY = (5, 15, 15, 28, 5)
EXTRA_LAG = (0, 0, 1, 0, 0)
FIRST_RELEASE_NOISE = np.array([0.3, 0.3, 0.3, 0.3, 0.0])
SECOND_RELEASE_NOISE = np.array([0.3, 0.3, 0.3, 0.3, 0.15])
SHAPE = (MONTHS, len(NAMES))


@dataclass(frozen=True)
class Economy:
    inputs: dict[str, Input]
    chronology: Chronology


def simulate(seed: int) -> Economy:
    random = np.random.default_rng(seed)
    expected, turns = _cycles(random)
    volatility = np.exp(0.3 * _drift(random, 0.99, 1) + 0.15 * _drift(random, 0.99, len(NAMES)))
    growth = expected + 0.8 * volatility * (_noise(random) + _strikes_and_storms(random))
    first = FIRST_RELEASE_NOISE * volatility * random.standard_normal(SHAPE)
    second = SECOND_RELEASE_NOISE * volatility * random.standard_normal(SHAPE)
    releases = DIRECTION * np.stack([growth + second + first, growth + second, growth])
    inputs = {name: Input(name, _vintages(releases[:, :, i], i)) for i, name in enumerate(NAMES)}
    return Economy(inputs, Chronology(tuple(turns)))


def _cycles(random: np.random.Generator) -> tuple[FloatArray, list[Turn]]:
    """Expected growth: a drifting trend, soft patches, and recessions with their recoveries."""
    drift = _drift(random, 0.995, 1) + _drift(random, 0.995, len(NAMES))
    growth = RISE * np.exp(0.3 * drift - 0.2)
    for start in np.flatnonzero(random.random(MONTHS) < 1 / 72):
        growth[start : start + random.integers(3, 10)] *= random.uniform(0, 0.5)
    turns = []
    peak = int(random.integers(12, 100))
    while peak < MONTHS - 30:
        collapse = random.random() < 0.1
        trough = peak + (2 if collapse else int(random.integers(6, 19)))
        recovery = growth[trough + 1 :]
        if random.random() < 0.5:
            recovery[: random.integers(12, 25)] *= JOBLESS_PACE
        else:
            recovery[:12] *= 1.4
        if collapse:
            fall = FALL * random.uniform(5, 25)
            recovery[:4] += 0.35 * fall
        else:
            fall = FALL * random.uniform(0.6, 1.6) * random.uniform(0.6, 1.4, len(NAMES))
            growth[peak - 5 : peak + 1] *= np.linspace(1, 0.4, 6)[:, None]
        growth[peak + 1 : trough + 1] = -fall
        turns += [Turn("peak", peak), Turn("trough", trough)]
        peak = trough + 12 + int(random.gamma(2, 27))
    return growth, turns


def _drift(random: np.random.Generator, persistence: float, columns: int) -> FloatArray:
    return _autoregress(random.standard_normal((MONTHS + 300, columns)), persistence)[300:]


def _autoregress(shocks: FloatArray, persistence: float) -> FloatArray:
    """An AR(1) with the variance of its shocks."""
    return lfilter([np.sqrt(1 - persistence**2)], [1, -persistence], shocks, axis=0)


def _noise(random: np.random.Generator) -> FloatArray:
    """Heavy-tailed, and partly common to all series."""
    shocks = random.standard_t(5, (1 + len(NAMES), MONTHS)) * np.sqrt(3 / 5)
    common, *own = map(_autoregress, shocks, (0.2, *AUTOCORRELATION))
    return LOADING * common[:, None] + np.sqrt(1 - LOADING**2) * np.column_stack(own)


def _strikes_and_storms(random: np.random.Generator) -> FloatArray:
    """Blows to the level of one series, or of all, that are gone a month later."""
    strikes = (random.random(SHAPE) < 0.01) * random.normal(0, 5, SHAPE)
    storms = (random.random((MONTHS, 1)) < 0.01) * random.uniform(1, 4, (MONTHS, 1))
    return np.diff(strikes - storms * random.random(SHAPE), axis=0, prepend=0)


def _vintages(releases: FloatArray, column: int) -> Triangle:
    """A growth rate is revised a month after its first release, and is final after three."""
    months = np.arange(MONTHS)
    published = months[UNPUBLISHED_MONTHS - 1 :]
    age = published[:, None] - EXTRA_LAG[column] - months
    growth = np.select([age == 0, (age == 1) | (age == 2), age > 2], list(releases), np.nan)
    days = tuple(last_day(month) + timedelta(RELEASE_DAY[column]) for month in published)
    return Triangle(days, months, np.exp(np.cumsum(growth, axis=1) / 300))
