"""How far a monitor is from its next call, in months like those that began past turns."""

from collections.abc import Sequence

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.panel import SeriesKind
from turnpoint.detectors.base import Detector
from turnpoint.kernels.compiling import kernel
from turnpoint.replay.evaluation import Evaluation, path_on_other_figures

ONSET_MONTHS = 6
"""The start of a phase: what would come next, if the economy turned now."""
HORIZON_MONTHS = 24
STOPPED_MONTHS = 12


def months_to_call(detector: Detector, now: Evaluation, kinds: Sequence[SeriesKind]) -> int | None:
    """Each input goes on as at its median in the onsets that today's own path shows.

    None if the path shows no such turn yet, or if two years of them would change nothing.
    """
    panel, reading = now.panel, now.reading
    months = np.arange(panel.months[0], panel.months[-1] + HORIZON_MONTHS + 1)
    onset = _onsets(now, months)
    if not onset.any():
        return None
    values = np.full((len(months), len(panel.names)), np.nan, order="F")
    values[panel.months - months[0]] = panel.values
    for name, column, kind in zip(panel.names, values.T, kinds, strict=True):
        if name not in detector.leading_inputs:
            _extend(column, kind == "level", kind == "growth", int(panel.frequency(name)), onset)
    found = path_on_other_figures(detector, now, months, values)
    if found is None:
        return None
    path, trace = found
    turned = trace.months[(trace.months > reading.period) & (path.recession != reading.recession)]
    return int(turned[0] - reading.period) if len(turned) else None


def _onsets(now: Evaluation, months: IntArray) -> BoolArray:
    """The first months of each past spell of the other phase."""
    onset = np.zeros(len(months), dtype=bool)
    for alarm in now.alarms:
        if (alarm.kind == "trough") == now.reading.recession:
            # An alarm comes late, so with no dated turn it is taken to end the onset.
            turn = alarm.period - ONSET_MONTHS if alarm.turn is None else alarm.turn
            onset |= (turn < months) & (months <= turn + ONSET_MONTHS)
    return onset


@kernel
def _extend(
    column: FloatArray, is_level: bool, is_growth: bool, months_apart: int, onset: BoolArray
) -> None:
    rows = np.flatnonzero(~np.isnan(column))
    if len(rows) < 2 or len(column) - rows[-1] > HORIZON_MONTHS + STOPPED_MONTHS:
        return
    typical = onset[rows[1:]]
    if not typical.any():
        return
    ends, starts, newest = rows[1:][typical], rows[:-1][typical], rows[-1]
    in_logs = is_level and np.nanmin(column) > 0
    if is_growth:
        usual = np.median(column[ends])
    elif in_logs:
        usual = np.median((np.log(column[ends]) - np.log(column[starts])) / (ends - starts))
    else:
        usual = np.median((column[ends] - column[starts]) / (ends - starts))
    for row in range(newest + months_apart, len(column), months_apart):
        if is_growth:
            column[row] = usual
        elif in_logs:
            column[row] = column[newest] * np.exp(usual * (row - newest))
        else:
            column[row] = column[newest] + usual * (row - newest)
