"""Inputs of any kind and frequency, as one figure a month each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.panel import Panel, SeriesKind
from turnpoint.core.periods import month_name, period_lengths
from turnpoint.errors import DataError
from turnpoint.prepare.kinds import may_cross_zero

LONGEST_GAP = 12
"""The change across a longer gap says nothing of any month in it."""


def monthly_figures(panel: Panel, kinds: Sequence[SeriesKind | None]) -> Panel:
    """Growth per month for a level, change per month for a rate, and the others as they are.

    A quarter's figure stands in each of its months, and a change across a gap in each month of the
    gap. An input with no kind is left empty.
    """
    first = int(panel.months[0])
    table = np.full((panel.months[-1] - first + LONGEST_GAP, len(kinds)), np.nan)
    rows = 0
    for column, kind in enumerate(kinds):
        known = ~np.isnan(panel.values[:, column])
        if kind is None or not known.any():
            continue
        months, values = panel.months[known], panel.values[known, column]
        if kind == "level":
            values = _in_logs(panel, panel.names[column], months, values)
        # Most series are monthly with no gap, and this is called on every decision date.
        lengths = None if months[-1] - months[0] < len(months) else period_lengths(months)
        ends = months if lengths is None else months + lengths - 1
        if kind in ("level", "rate"):
            middles = months if lengths is None else (months + ends) / 2
            values = np.append(np.nan, np.diff(values) / np.diff(middles))
        if lengths is not None:
            values = _spread(values, ends, lengths, is_change=kind in ("level", "rate"))
        table[months[0] - first : ends[-1] + 1 - first, column] = values
        # A survey may be taken early in its quarter, whose other months are then still to come.
        newest = min(ends[-1], panel.months[-1]) if kind == "survey" else ends[-1]
        rows = max(rows, newest + 1 - first)
    return replace(panel, months=np.arange(first, first + rows), values=table[:rows], step=1)


def _spread(values: FloatArray, ends: IntArray, lengths: IntArray, is_change: bool) -> FloatArray:
    spans = np.diff(ends, prepend=ends[0] - lengths[0])
    # A figure that is dated by the last month of its quarter reaches back over the other two.
    reach = np.where(spans <= (LONGEST_GAP if is_change else 3), spans, 0 if is_change else lengths)
    months_to_end = np.repeat(ends, spans) - np.arange(ends[0] - lengths[0] + 1, ends[-1] + 1)
    return np.where(months_to_end < np.repeat(reach, spans), np.repeat(values, spans), np.nan)


def _in_logs(panel: Panel, name: str, months: IntArray, values: FloatArray) -> FloatArray:
    if values[row := values.argmin()] > 0:
        return 100 * np.log(values)
    if name not in panel.kinds and may_cross_zero(values):
        return values  # A balance that was taken for a level, until the next refit knows better.
    raise DataError(
        f"{name} is {values[row]:g} in {month_name(months[row])}, and this method takes "
        f"logarithms of levels: correct the figure, or set series.{name}.kind"
    )
