"""What a formula can do with one vintage of each of its parts."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import SeriesKind
from turnpoint.core.triangle import NOTHING, Observed

BASE_LEVEL = 100.0
LONGEST_GAP_MONTHS = 6
"""Growth is guessed across no longer gap, which could hide a whole recession."""


class Operand(NamedTuple):
    """One vintage of a series, or of a step in a formula."""

    history: Observed
    frequency: Frequency
    kind: SeriesKind | None = None
    """If the user has stated it."""


def side_by_side(operands: Sequence[Operand]) -> tuple[IntArray, list[FloatArray], Frequency]:
    """The periods that all have, the values of each on them, and their frequency."""
    histories, frequency = at_one_frequency(operands)
    months = reduce(_common, (history.months for history in histories))
    columns = [values[own.searchsorted(months)] for own, values in histories]
    return months, columns, frequency


def _common(a: IntArray, b: IntArray) -> IntArray:
    return np.intersect1d(a, b, assume_unique=True)


def at_one_frequency(operands: Sequence[Operand]) -> tuple[list[Observed], Frequency]:
    """Months are averaged to meet quarters. A year's figure stands in each of its periods."""
    frequencies = {operand.frequency for operand in operands}
    shortest = min(frequencies)
    datings = {int(o.history.months[-1] % shortest) for o in operands if len(o.history.months)}
    if len(frequencies) == 1 and len(datings) <= 1:
        return [operand.history for operand in operands], shortest
    frequency = Frequency.QUARTERLY if Frequency.QUARTERLY in frequencies else shortest
    return [converted(operand, frequency) for operand in operands], frequency


def converted(operand: Operand, frequency: Frequency) -> Observed:
    """With each period dated by its first month. One that is not yet whole is left out."""
    (months, values), own = operand.history, operand.frequency
    if len(months) == 0:
        return NOTHING
    if own > frequency:
        offsets = np.arange(0, own, frequency)
        months = ((months - months % own)[:, None] + offsets).ravel()
        values, own = np.repeat(values, len(offsets)), frequency
    periods, starts, counts = np.unique(
        months - months % frequency, return_index=True, return_counts=True
    )
    is_whole = counts >= frequency // own
    return Observed(periods[is_whole], (np.add.reduceat(values, starts) / counts)[is_whole])


def lagged(operand: Operand, periods: int) -> Operand:
    months, values = operand.history
    return operand._replace(history=Observed(months + periods * operand.frequency, values))


def moving_mean(operand: Operand, periods: int) -> Operand:
    """Of each period and those just before it, where none of them is missing."""
    months, values = operand.history
    if len(months) < periods:
        return operand._replace(history=NOTHING)
    ends = months[periods - 1 :]
    is_unbroken = ends - months[: len(ends)] == (periods - 1) * operand.frequency
    means = sliding_window_view(values, periods).mean(axis=1)
    return operand._replace(history=Observed(ends[is_unbroken], means[is_unbroken]))


def deannualised(operand: Operand) -> Operand:
    """Percentage changes at an annual rate, as the changes that compound to it over a year."""
    months, log_changes = _log_changes(operand.history)
    values = 100 * np.expm1(log_changes * operand.frequency / 12)
    return operand._replace(history=Observed(months, values))


def _log_changes(growth: Observed) -> Observed:
    """Of percentage changes. A fall of 100% or more is a blank, as no level could follow it."""
    is_usable = growth.values > -100
    return Observed(growth.months[is_usable], np.log1p(growth.values[is_usable] / 100))


def level_from_growth(growth: Observed, frequency: Frequency, periods: int = 1) -> Observed:
    """An index from percentage changes over `periods` periods, since the last long gap in them.

    In a short gap, growth is taken to run in a line between its neighbours. That only links the
    levels on either side, and the gap itself gets none.

    Changes over a year say nothing of how the first year's periods stood to one another. They are
    set so that the typical change from one period to the next is the same all year round.
    """
    known, log_changes = _log_changes(growth)
    first = _first_after_breaks(known, frequency)
    known, log_changes = known[first:], log_changes[first:]
    if len(known) == 0 or (periods > 1 and len(known) <= periods):
        return NOTHING
    months = np.arange(known[0], known[-1] + 1, frequency)
    log_changes = np.interp(months, known, log_changes)
    logs = np.empty(len(months))
    for place in range(periods):
        logs[place::periods] = log_changes[place::periods].cumsum()
    if periods > 1:
        steps = np.diff(logs)
        typical = np.array([np.median(steps[place::periods]) for place in range(periods)])
        offsets = np.append(0, (typical.mean() - typical[:-1]).cumsum())
        logs += offsets[np.arange(len(months)) % periods]
    return Observed(known, BASE_LEVEL * np.exp(logs[months.searchsorted(known)]))


def _first_after_breaks(months: IntArray, frequency: Frequency) -> int:
    """The row that follows the last long gap, or the last period of another frequency."""
    steps = np.diff(months)
    is_break = (steps - frequency > LONGEST_GAP_MONTHS) | (steps % frequency != 0)
    if frequency == Frequency.MONTHLY:
        # One step of a quarter is two blank months. Two in a row are quarterly figures.
        is_break[1:] |= (steps[1:] == Frequency.QUARTERLY) & (steps[:-1] == Frequency.QUARTERLY)
    breaks = np.flatnonzero(is_break)
    return int(breaks[-1]) + 1 if len(breaks) else 0


def spliced(newer: Observed, older: Observed, *, by_ratio: bool) -> Observed | None:
    """`newer` as it is, carried on by the changes of `older`. None if they share no period.

    A period is NaN if the figures that would link it by ratio are not both above zero.
    """
    shared = _common(newer.months, older.months)
    if len(shared) == 0:
        return None
    # Each period takes the link of the last shared one before it, or else of the first.
    links = shared[np.maximum(shared.searchsorted(older.months, "right") - 1, 0)]
    new = newer.values[newer.months.searchsorted(links)]
    old = older.values[older.months.searchsorted(links)]
    if by_ratio:
        linked = older.values * np.where((new > 0) & (old > 0), new / old, np.nan)
    else:
        linked = older.values + (new - old)
    return Observed(older.months, linked).under(newer)
