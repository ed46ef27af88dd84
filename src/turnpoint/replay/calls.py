"""Calls: changes of a monitor's standing phase from one decision date to the next."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import accumulate

from turnpoint.core.chronology import TurnKind
from turnpoint.core.reading import Call, Reading

HOLD = timedelta(days=120)
"""How long a call outlasts a path that has only lost the alarm behind it."""


def find_calls(
    readings: Sequence[Reading],
    confirm: int = 1,
    hold: bool = True,
    probability_prolongs_hold: bool = True,
) -> list[Call]:
    """The first reading sets the phase. Another counts once `confirm` dates in a row give it.

    With `hold`, a call then stands until an alarm on a later period than its own reverses it, or
    until the opposite phase has counted for 120 days. Without that rule a small revision would
    take a call back, and the next release would make it again. With `probability_prolongs_hold`,
    the 120 days do not run out while the probability is on the standing phase's side of one half.
    """
    readings = [each for each, newest in periods_reached(readings) if each.period == newest]
    if not readings:
        return []
    calls: list[Call] = []
    standing = readings[0]  # The last reading that agreed with the standing phase.
    opposed_since = date.max
    for reading in _confirmed(readings, confirm):
        if reading.recession != standing.recession:
            opposed_since = min(opposed_since, reading.day)
            is_held = hold and bool(calls)
            known_until = calls[-1].period if is_held else standing.alarm_period
            has_new_alarm = alarm_after(known_until, reading)
            is_backed = probability_prolongs_hold and _favours(reading, standing.recession)
            if is_held and not has_new_alarm and (reading.day - opposed_since < HOLD or is_backed):
                continue
            # With no new alarm the phase changed because one was withdrawn: no turn to date.
            is_dated = has_new_alarm and is_in_order(reading.turn, readings[0], calls)
            turn = reading.turn if is_dated else None
            kind: TurnKind = "peak" if reading.recession else "trough"
            calls.append(Call(kind, reading.day, reading.period, turn))
        standing, opposed_since = reading, date.max
    return calls


def is_in_order(turn: int | None, first: Reading, calls_before: Sequence[Call]) -> bool:
    """Whether a turn lies after the last one that the monitor has dated.

    A revision can wipe a whole downturn off the path, whose last turn is then a much older one.
    """
    dated = (call.turn for call in reversed(calls_before) if call.turn is not None)
    last = next(dated, first.turn)
    return turn is None or last is None or turn > last


def stands_in_recession(calls: Sequence[Call], first: Reading, day: date) -> bool:
    """The phase is the one last called by `day`, or else that of the first reading."""
    made = bisect_right(calls, day, key=lambda call: call.called_on)
    return calls[made - 1].kind == "peak" if made else first.recession


def _confirmed(readings: Sequence[Reading], confirm: int) -> Iterator[Reading]:
    """Those after the first, less any whose phase has not yet lasted `confirm` dates."""
    phase, dates_against = readings[0].recession, 0
    for reading in readings[1:]:
        dates_against = 0 if reading.recession == phase else dates_against + 1
        if dates_against == 0 or dates_against >= confirm:
            phase, dates_against = reading.recession, 0
            yield reading


def periods_reached(readings: Sequence[Reading]) -> Iterator[tuple[Reading, int]]:
    """Each reading, with the newest period decided so far. One short of that makes no call."""
    return zip(readings, accumulate((reading.period for reading in readings), max), strict=True)


def _favours(reading: Reading, recession: bool) -> bool:
    return reading.probability is not None and (reading.probability > 0.5) == recession


def alarm_after(period: int | None, reading: Reading) -> bool:
    return reading.alarm_period is not None and (period is None or reading.alarm_period > period)
