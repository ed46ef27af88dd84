"""A monitor's calls, judged against a chronology."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import BoolArray, IntArray
from turnpoint.core.chronology import Chronology, Turn
from turnpoint.core.periods import MonthSpans, first_day, last_day, month_of, months_after, within
from turnpoint.core.reading import Call, Reading
from turnpoint.core.scores import Judgement
from turnpoint.core.target import RECESSION, SLOWDOWN, Target

USUAL_LEAD_MONTHS = 3
PEAK_CALL_MONTHS_AFTER_TROUGH = 6
TROUGH_CALL_MONTHS = 24
EARLY_SLOWDOWN_MONTHS = 12
"""Growth ebbs well before it falls below its trend, so a slowdown may be called this early."""


class _Window(NamedTuple):
    """The days on which a call for a turn is true, both ends included."""

    opens: date
    closes: date

    def holds(self, day: date) -> bool:
        return self.opens <= day <= self.closes


def judge_calls(
    calls: Sequence[Call],
    readings: Sequence[Reading],
    chronology: Chronology,
    lead_months: int,
    target: Target = RECESSION,
) -> list[Judgement]:
    """Pair calls with reference turns, recession by recession. Every call left over is false."""
    scored = _Window(max(readings[0].day, _covered_from(chronology, lead_months)), readings[-1].day)
    earlier_calls = [call for call in calls if call.called_on < scored.opens]
    unclaimed = list(calls[len(earlier_calls) :])
    began_in_recession = readings[0].recession
    if earlier_calls:
        began_in_recession = earlier_calls[-1].kind == "peak"
    judgements = []

    def judge(turn: Turn, call: Call | None, window: _Window) -> None:
        """A turn before the monitor began, or whose window is still open, is no miss."""
        could_have_called = scored.opens <= last_day(turn.month) and window.closes <= scored.closes
        if call:
            unclaimed.remove(call)
        if call or could_have_called:
            judgements.append(Judgement(turn.kind, turn, call))

    for peak, trough in _recessions(chronology):
        peak_window = _peak_window(peak, trough, lead_months)
        if began_in_recession and peak_window.holds(scored.opens):
            # A monitor that begins in this recession never calls its peak, but may call its trough.
            in_recession_since = scored.opens
        elif peak:
            early_call = _early_call(unclaimed, peak) if target == SLOWDOWN else None
            peak_call = early_call or _first_peak_call(unclaimed, peak_window)
            judge(peak, peak_call, peak_window)
            in_recession_since = peak_call.called_on if peak_call else date.max
        else:
            continue
        if trough:
            # Only the very next call can be the true trough. If it comes too soon, that is a miss.
            next_call = next((c for c in unclaimed if c.called_on >= in_recession_since), None)
            trough_window = _trough_window(trough, lead_months)
            is_in_time = next_call is not None and trough_window.holds(next_call.called_on)
            judge(trough, next_call if is_in_time else None, trough_window)

    for call in unclaimed:
        is_pending = _is_pending(call, chronology, scored.closes)
        judgements.append(Judgement(call.kind, None, call, is_pending))
    return [each for each in judgements if not _is_excluded(each, chronology.excluded)]


def _peak_window(peak: Turn | None, trough: Turn | None, lead_months: int) -> _Window:
    return _Window(
        opens=first_day(peak.first_month - lead_months) if peak else date.min,
        closes=last_day(trough.month + PEAK_CALL_MONTHS_AFTER_TROUGH) if trough else date.max,
    )


def _trough_window(trough: Turn, lead_months: int) -> _Window:
    """It opens once the trough month has ended, unless the monitor is meant to lead."""
    opening_month = trough.first_month + 1
    if lead_months > USUAL_LEAD_MONTHS:
        opening_month = trough.first_month - lead_months
    return _Window(first_day(opening_month), last_day(trough.month + TROUGH_CALL_MONTHS))


def _first_peak_call(calls: Sequence[Call], window: _Window) -> Call | None:
    return next((c for c in calls if c.kind == "peak" and window.holds(c.called_on)), None)


def _early_call(calls: Sequence[Call], peak: Turn) -> Call | None:
    """The call of a downturn that stood when this one began, if it was made within a year."""
    before = [call for call in calls if month_of(call.called_on) <= peak.month]
    year = _Window(first_day(peak.first_month - EARLY_SLOWDOWN_MONTHS), last_day(peak.month))
    return _first_peak_call(before[-1:], year)


def _is_excluded(judgement: Judgement, excluded: MonthSpans) -> bool:
    """Its call was made in an excluded month, or its turn ends or opens a phase in one."""
    months = []
    if judgement.call:
        months.append(month_of(judgement.call.called_on))
    if judgement.reference:
        months += [judgement.reference.month, judgement.reference.month + 1]
    return any(first <= month <= last for first, last in excluded for month in months)


def _covered_from(chronology: Chronology, lead_months: int) -> date:
    if chronology.start is not None:
        return first_day(chronology.start)
    if not chronology.turns:
        return date.max
    first = chronology.turns[0]
    return first_day(first.first_month - (lead_months if first.kind == "peak" else 0))


def _is_pending(call: Call, chronology: Chronology, last_decision: date) -> bool:
    """A peak that is dated will be followed by a trough, however long the committee takes."""
    turns = chronology.turns
    if turns and month_of(call.called_on) <= turns[-1].month:
        return False
    awaits_trough = bool(turns) and turns[-1].kind == "peak"
    return awaits_trough or last_decision < months_after(call.called_on, chronology.pending_months)


def is_settled(months: IntArray, chronology: Chronology, last_decision: date) -> BoolArray:
    """Whether the chronology has had time to give each month its phase, and does not exclude it."""
    turns = chronology.turns
    first = chronology.start
    last = month_of(last_decision) - chronology.pending_months
    if turns:
        first = turns[0].month if first is None else first
        # A recession with no trough yet may have ended in any month since its peak.
        last = max(last, turns[-1].month) if turns[-1].kind == "trough" else turns[-1].month
    if first is None:
        return np.zeros(len(months), dtype=bool)
    return (first <= months) & (months <= last) & ~within(months, chronology.excluded)


def dated_downturns(chronology: Chronology) -> MonthSpans:
    """The first and last month of each. With no trough yet, only the first period is sure."""
    return tuple(
        (peak.month + 1, trough.month if trough else peak.month + peak.step)
        for peak, trough in _recessions(chronology)
        if peak
    )


def _recessions(chronology: Chronology) -> list[tuple[Turn | None, Turn | None]]:
    """The first may lack its peak, and the last its trough."""
    turns: list[Turn | None] = list(chronology.turns)
    if chronology.turns and chronology.turns[0].kind == "trough":
        turns.insert(0, None)
    return list(zip(turns[::2], [*turns[1::2], None], strict=False))
