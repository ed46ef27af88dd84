"""A monitor's calls and readings, judged against a chronology."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray
from turnpoint.core.chronology import Chronology, Turn
from turnpoint.core.periods import last_day, middle_months
from turnpoint.core.reading import Call, Reading
from turnpoint.core.scores import MonthScores, Verdict
from turnpoint.scoring.misclassified import delays_and_false_signals

PEAK_CALL_MONTHS_AFTER_TROUGH = 6
TROUGH_CALL_MONTHS = 24


def judge_calls(
    calls: Sequence[Call], readings: Sequence[Reading], chronology: Chronology, lead_months: int
) -> list[Verdict]:
    """Pair calls with reference turns. A turn whose window is still open is not yet a miss."""
    first, last = readings[0], readings[-1]
    unclaimed = list(calls)
    verdicts = []

    def settle(turn: Turn, call: Call | None, closes: date) -> None:
        if call:
            unclaimed.remove(call)
        if call or (first.day <= last_day(turn.month) and closes <= last.day):
            verdicts.append(Verdict(turn.kind, turn, call))

    for peak, trough in _recessions(chronology):
        opens = last_day(peak.month - lead_months - 1)
        closes = last_day(trough.month + PEAK_CALL_MONTHS_AFTER_TROUGH) if trough else date.max
        peaks = (c for c in unclaimed if c.kind == "peak" and opens < c.called_on <= closes)
        # A monitor that begins in this recession never calls its peak, but may call its trough.
        begins_inside = first.recession and opens < first.day <= closes
        peak_call = None if begins_inside else next(peaks, None)
        if not begins_inside:
            settle(peak, peak_call, closes)
        if trough is None:
            continue
        entered = peak_call.called_on if peak_call else first.day if begins_inside else date.max
        following = next((c for c in unclaimed if c.called_on > entered), None)
        closes = last_day(trough.month + TROUGH_CALL_MONTHS)
        in_time = following and last_day(trough.month) < following.called_on <= closes
        settle(trough, following if in_time else None, closes)
    return verdicts + [Verdict(call.kind, None, call) for call in unclaimed]


def _recessions(chronology: Chronology) -> list[tuple[Turn, Turn | None]]:
    turns = chronology.turns
    return [(a, b) for a, b in zip(turns, (*turns[1:], None), strict=False) if a.kind == "peak"]


def judge_months(readings: Sequence[Reading], chronology: Chronology) -> MonthScores:
    """Score each period by the reading of the first decision date on which it was the newest."""
    first_readings = {reading.period: reading for reading in reversed(readings)}
    ordered = [first_readings[period] for period in sorted(first_readings)]
    periods, steps = np.array([(reading.period, reading.step) for reading in ordered]).T
    labels = chronology.labels(middle_months(periods, steps), readings[-1].day)
    known = ~np.isnan(labels)
    truth = labels[known] == 1
    said = np.array([reading.recession for reading in ordered])[known]
    delays, false_signals = delays_and_false_signals(said, truth)
    probability = np.array([reading.probability for reading in ordered], dtype=float)[known]
    has_probability = len(truth) > 0 and not np.isnan(probability).any()
    return MonthScores(
        scored_months=len(truth),
        delay_months=delays,
        false_signal_months=false_signals,
        brier=float(np.mean((probability - truth) ** 2)) if has_probability else None,
        auc=_auc(probability, truth) if has_probability else None,
    )


def _auc(probability: FloatArray, truth: BoolArray) -> float | None:
    """The chance that a recession month gets a higher probability than an expansion month."""
    if truth.all() or not truth.any():
        return None
    gaps = probability[truth, None] - probability[~truth]
    return float(np.mean(np.sign(gaps)) + 1) / 2
