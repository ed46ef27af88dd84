"""How a monitor stands after each decision. This is the only place that works it out."""

from collections.abc import Callable, Sequence
from datetime import date

from turnpoint.core.decision import Decision
from turnpoint.core.periods import month_name
from turnpoint.core.reading import Call, Reading, Stance
from turnpoint.replay.calls import alarm_after, is_in_order, periods_reached, stands_in_recession
from turnpoint.replay.monitor import Monitor

WATCH_PROBABILITY = 0.5


def stances_after(
    monitor: Monitor,
    earlier: Sequence[Reading],
    decisions: Sequence[Decision],
    timing_on: Callable[[date], str],
) -> list[Stance]:
    """One for each of `decisions`, which follow all of the monitor's `earlier` readings."""
    if not decisions:
        return []
    readings = [*earlier, *(decision.reading for decision in decisions if decision.reading)]
    calls = monitor.calls(readings)
    calls_by_day = {call.called_on: call for call in calls}
    newest_decided = {reading.day: period for reading, period in periods_reached(readings)}
    calls_before = {call: calls[:place] for place, call in enumerate(calls)}
    earlier_calls = [call for call in calls if call.called_on < decisions[0].day]
    last_call = earlier_calls[-1] if earlier_calls else None

    stances = []
    for decision in decisions:
        day, reading = decision.day, decision.reading
        last_call = calls_by_day.get(day, last_call)
        has_begun = bool(readings) and readings[0].day <= day
        recession = has_begun and stands_in_recession(calls, readings[0], day)
        stance = Stance(
            day, reading, recession, last_call, timing_on(day), decision.note, has_begun=has_begun
        )
        stance = stance._replace(warning=decision.warning)
        if reading:
            stance = _with_reading(stance, decision, reading, newest_decided[day])
            if last_call and _is_an_older_turn(stance, readings[0], calls_before[last_call]):
                stance = stance._replace(turn=last_call.turn)
        stances.append(stance)
    return stances


def _is_an_older_turn(stance: Stance, first: Reading, calls_before: Sequence[Call]) -> bool:
    """Whether the path's last turn is not the one that began the standing phase.

    Say a peak is called in 2022, and taken back when a revision removes its alarm. The path's last
    turn is then the trough of 2020, and it has had no alarm since the peak was called.
    """
    assert stance.last_call
    assert stance.reading
    if not is_in_order(stance.turn, first, calls_before):
        return True
    if stance.last_call.turn is not None or not calls_before:
        return False
    return not alarm_after(calls_before[-1].period, stance.reading)


def is_on_watch(probability: float | None, in_recession: bool) -> bool:
    if probability is None:
        return False
    return probability < WATCH_PROBABILITY if in_recession else probability > WATCH_PROBABILITY


def _with_reading(
    stance: Stance, decision: Decision, reading: Reading, newest_decided: int
) -> Stance:
    held = reading.recession != stance.recession
    turn = reading.turn
    if held:
        # The path's last turn is that of the other phase, so the call's own serves.
        turn = stance.last_call.turn if stance.last_call else None
    note = decision.note
    if reading.period < newest_decided:
        reached = month_name(newest_decided)
        stands = f"the phase stands, as these data end before {reached}, already decided on"
        note = f"{stands}; {note}" if note else stands
    return stance._replace(
        note=note,
        watch=is_on_watch(reading.probability, stance.recession),
        held=held,
        turn=turn,
        months_to_call=None if held else decision.months_to_call,
        outlook=decision.outlook,
        share_falling=decision.share_falling,
        inputs_compared=decision.inputs_compared,
    )
