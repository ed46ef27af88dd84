"""Inputs of any kind and frequency, as one figure a month each."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.frequency import period_lengths
from turnpoint.core.panel import Panel, SeriesKind
from turnpoint.kernels.compiling import kernel
from turnpoint.prepare.kinds import may_cross_zero

LONGEST_GAP = 12
"""The change across a longer gap says nothing of any month in it."""
IN_LOGS: tuple[SeriesKind, ...] = ("level", "shares")
IN_CHANGES: tuple[SeriesKind, ...] = (*IN_LOGS, "rate", "interest")


Kinds = tuple[SeriesKind | None, ...]
"""Of each input. One with no kind is not read."""


class MonthlyFigures(NamedTuple):
    values: FloatArray
    """Months by inputs, from the panel's first month to the end of a year begun in its last."""
    reach: IntArray
    """For each input, the number of rows up to the newest month on which it has reported."""
    may_train: BoolArray
    """False for the months that the monitor excludes."""


def monthly_figures(panel: Panel, kinds: Kinds) -> MonthlyFigures:
    """Growth per month for a level, change per month for a rate, and the others as they are.

    A quarter's figure stands in each of its months, and a change across a gap in each month of the
    gap. An input with no kind is left empty.
    """
    rows = panel.months - panel.months[0]
    values = _in_logs(panel, kinds)
    lengths = np.ones(values.shape, np.int8)
    longest = np.full(len(kinds), 3)
    for column in _skips_months(values, rows).nonzero()[0].tolist():
        known, frequency = ~np.isnan(panel.values[:, column]), panel.frequency(panel.names[column])
        lengths[known, column] = period_lengths(panel.months[known], frequency)
        longest[column] = max(frequency, 3)
    figures, newest, ends = _spread(values, rows, lengths, is_among(kinds, IN_CHANGES), longest)
    # A survey may be taken early in its quarter, whose other months are then still to come.
    reach = np.where(is_among(kinds, ("survey",)), newest, ends) + 1
    may_train = np.ones(len(figures), dtype=bool)
    for first, last in panel.excluded:
        may_train[max(first - panel.months[0], 0) : max(last + 1 - panel.months[0], 0)] = False
    return MonthlyFigures(figures, reach, may_train)


@lru_cache(maxsize=256)
def is_among(kinds: Kinds, chosen: Kinds) -> BoolArray:
    """The result is shared, so it cannot be written to."""
    mask = np.array([kind in chosen for kind in kinds])
    mask.flags.writeable = False
    return mask


def without_logarithm(panel: Panel, kinds: Kinds) -> tuple[list[int], list[int]]:
    """The levels with a figure of zero or less: those in which it is a gap, and the balances.

    A balance may have been taken for a level while it stayed above zero. It is read in its own
    units until the next refit knows better.
    """
    gapped, balances = [], []
    for column in _reaches_zero(panel.values, is_among(kinds, IN_LOGS)).tolist():
        values = panel.values[:, column]
        if panel.names[column] not in panel.kinds and may_cross_zero(values[~np.isnan(values)]):
            balances.append(column)
        else:
            gapped.append(column)
    return gapped, balances


def _in_logs(panel: Panel, kinds: Kinds) -> FloatArray:
    """In percent, for the kinds that take them. An input that is not read becomes empty."""
    takes_logs = is_among(kinds, IN_LOGS).copy()
    gapped, balances = without_logarithm(panel, kinds)
    takes_logs[balances] = False
    values = np.array(panel.values, order="C")
    for column in gapped:
        values[values[:, column] <= 0, column] = np.nan
    values[:, takes_logs] = 100 * np.log(values[:, takes_logs])
    values[:, is_among(kinds, (None,))] = np.nan
    return values


@kernel
def _reaches_zero(values: FloatArray, among: BoolArray) -> IntArray:
    found = np.zeros(len(among), np.bool_)
    for k in range(len(values)):
        for i in range(len(among)):
            found[i] |= values[k, i] <= 0
    return np.flatnonzero(found & among)


@kernel
def _skips_months(values: FloatArray, rows: IntArray) -> BoolArray:
    """For each column, whether some figure comes more than a month after the one before."""
    skips, newest = np.zeros(values.shape[1], np.bool_), np.full(values.shape[1], -1)
    for k, row in enumerate(rows):
        for i in range(values.shape[1]):
            if not math.isnan(values[k, i]):
                skips[i] |= 0 <= newest[i] < row - 1
                newest[i] = row
    return skips


@kernel
def _spread(
    values: FloatArray, rows: IntArray, lengths: IntArray, is_change: BoolArray, longest: IntArray
) -> tuple[FloatArray, IntArray, IntArray]:
    """The figures, and the rows in which each column's newest period begins and ends."""
    inputs = values.shape[1]
    figures = np.full((rows[-1] + LONGEST_GAP, inputs), np.nan)
    begins, ends, before = np.full(inputs, -1), np.full(inputs, -1), np.full(inputs, np.nan)
    for k, begin in enumerate(rows):
        for i in range(inputs):
            figure = values[k, i]
            if math.isnan(figure):
                continue
            first, end = begin, begin + lengths[k, i] - 1
            span = end - ends[i]
            if is_change[i]:
                months_between_middles = (begin + end - begins[i] - ends[i]) / 2
                figure = (figure - before[i]) / months_between_middles
                first = ends[i] + 1 if span <= LONGEST_GAP else end + 1
            elif ends[i] >= 0 and span <= longest[i]:
                # A figure dated by the last month of its quarter reaches back over the other two.
                first = ends[i] + 1
            for row in range(first, end + 1):
                figures[row, i] = figure
            begins[i], ends[i], before[i] = begin, end, values[k, i]
    return figures, begins, ends
