"""Reference turns from one series, for economies with no dating committee."""

from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.chronology import TurnKind
from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import month_name
from turnpoint.core.target import DatingMethod
from turnpoint.errors import DataError, NotReadyError

BAND_MONTHS = (18, 120)
FEWEST_MONTHS = {"growth_cycle": BAND_MONTHS[1], "bry_boschan": 36}

# Bry and Boschan's (1971) rules. Rounded up to quarters they are Harding and Pagan's (2002).
WINDOW_MONTHS = 5
SHORTEST_PHASE_MONTHS = 5
SHORTEST_CYCLE_MONTHS = 15
# A change of log level so large that it is a phase however brief.
COLLAPSE = 0.1
# In median absolute deviations of half-yearly growth: about three standard deviations.
SPIKE = 4.5
# In median absolute deviations of the growth cycle: half a standard deviation. The filter turns
# every pause into a small wave.
SLIGHTEST_SWING = 0.74


class _Turn(NamedTuple):
    row: int
    sign: int
    """+1 for a peak, −1 for a trough."""


def date_turns(
    months: IntArray, values: FloatArray, frequency: Frequency, method: DatingMethod
) -> list[tuple[TurnKind, int]]:
    """Alternating peaks and troughs of a monthly or quarterly level, each with its month.

    `bry_boschan` dates the level itself, and `growth_cycle` its deviation from trend.
    """
    observed = ~np.isnan(values)
    months, values = months[observed], values[observed]
    step = int(frequency)
    covered = int(months[-1] - months[0]) + step if len(months) else 0
    if covered < FEWEST_MONTHS[method]:
        raise NotReadyError(
            f"{method} dating needs {FEWEST_MONTHS[method]} months of data and has {covered}"
        )
    if frequency > Frequency.QUARTERLY:
        raise DataError(f"{method} dating needs a monthly or quarterly series")
    if (values <= 0).any():
        row = (values <= 0).argmax()
        raise DataError(
            f"{method} dating needs positive levels, not {values[row]:g} in "
            f"{month_name(months[row])}: give the level of activity, not its growth"
        )
    # The frequency is that of the newest periods, so the grid runs back from those.
    grid = np.arange(months[-1], months[0] - 1, -step)[::-1]
    y = np.interp(grid, months, np.log(values))
    least_swing = 0.0
    if method == "growth_cycle":
        y = growth_cycle(_without_spikes(y, step), step)
        least_swing = SLIGHTEST_SWING * _median_deviation(y)
    turns = _censor(_extremes(y, reach=ceil(WINDOW_MONTHS / step)), y, step, least_swing)
    return [("peak" if sign > 0 else "trough", int(grid[row])) for row, sign in turns]


def growth_cycle(y: FloatArray, step: int) -> FloatArray:
    """Christiano and Fitzgerald's (2003) band-pass filter for a random walk with drift.

    Less its drift, `y` is zero at both ends, and so is its forecast beyond them. The filter is then
    the ideal one, with weights B_j = (sin jb − sin ja) / πj. statsmodels gives the same, but
    importing it would add a fifth to a monthly run.
    """
    b, a = 2 * np.pi * step / np.array(BAND_MONTHS)
    j = np.arange(1 - len(y), len(y))
    weights = (b * np.sinc(j * b / np.pi) - a * np.sinc(j * a / np.pi)) / np.pi
    cycle = np.convolve(y - np.linspace(y[0], y[-1], len(y)), weights, mode="valid")
    # Without this, the rounding errors of steady growth would be dated as cycles.
    return np.round(cycle, 10)


def _without_spikes(y: FloatArray, step: int) -> FloatArray:
    """`y` held near its running median over a year, after Hampel.

    A band-pass filter answers a strike or a lockdown with ripples for years on either side.
    """
    reach = 6 // step
    around = sliding_window_view(np.pad(y, reach, mode="edge"), 2 * reach + 1)
    medians = np.median(around, axis=1)
    bound = SPIKE * _median_deviation(y[reach:] - y[:-reach])
    return np.clip(y, medians - bound, medians + bound)


def _median_deviation(values: FloatArray) -> float:
    return float(np.median(np.abs(values - np.median(values))))


def _censor(turns: list[_Turn], y: FloatArray, step: int, least_swing: float) -> list[_Turn]:
    while True:
        turns = _alternate(turns, y)
        rejected = _at_the_ends(turns, y) or _slightest_faulty_phase(turns, y, step, least_swing)
        if not rejected:
            return turns
        turns = [turn for turn in turns if turn not in rejected]


def _extremes(y: FloatArray, reach: int) -> list[_Turn]:
    """Rows highest or lowest within `reach` rows either side; of a plateau, the last."""
    turns = []
    for sign in (1, -1):
        windows = sliding_window_view(sign * y, 2 * reach + 1)
        before, here, after = windows[:, :reach], windows[:, reach], windows[:, reach + 1 :]
        extreme = (here >= before.max(axis=1)) & (here > after.max(axis=1))
        turns += [_Turn(int(row) + reach, sign) for row in np.flatnonzero(extreme)]
    return sorted(turns)


def _alternate(turns: list[_Turn], y: FloatArray) -> list[_Turn]:
    """Of successive peaks keep the highest, and of troughs the lowest; the later in a tie."""
    kept: list[_Turn] = []
    for turn in turns:
        if not kept or kept[-1].sign != turn.sign:
            kept.append(turn)
        elif turn.sign * (y[turn.row] - y[kept[-1].row]) >= 0:
            kept[-1] = turn
    return kept


def _at_the_ends(turns: list[_Turn], y: FloatArray) -> list[_Turn]:
    """A first or last turn that the series surpasses between it and its end."""
    if not turns:
        return []
    first, last = turns[0], turns[-1]
    outer = ((first, y[: first.row]), (last, y[last.row :]))
    return [turn for turn, beyond in outer if (turn.sign * (beyond - y[turn.row]) > 0).any()]


def _slightest_faulty_phase(
    turns: list[_Turn], y: FloatArray, step: int, least_swing: float
) -> list[_Turn]:
    """Its two ends. A phase is faulty if it moves too little, is brief or is in a brief cycle."""
    months = [turn.row * step for turn in turns]
    faulty = []
    for i, (start, end) in enumerate(pairwise(turns)):
        amplitude = start.sign * (y[start.row] - y[end.row])
        cycles = [months[j + 2] - months[j] for j in (i - 1, i) if 0 <= j < len(turns) - 2]
        brief = months[i + 1] - months[i] < SHORTEST_PHASE_MONTHS
        brief |= any(cycle < SHORTEST_CYCLE_MONTHS for cycle in cycles)
        if amplitude <= least_swing or (brief and amplitude < COLLAPSE):
            faulty.append((amplitude, [start, end]))
    return min(faulty)[1] if faulty else []
