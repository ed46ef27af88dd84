"""Calls: changes of the phase at the newest period from one decision date to the next."""

from collections.abc import Sequence

from turnpoint.core.chronology import Kind
from turnpoint.core.reading import Call, Reading


def find_calls(readings: Sequence[Reading], confirm: int = 1) -> list[Call]:
    """The first reading sets the phase. Another is called once `confirm` dates in a row give it."""
    if not readings:
        return []
    calls = []
    standing, dissent = readings[0], 0
    for reading in readings[1:]:
        dissent = 0 if reading.recession == standing.recession else dissent + 1
        if dissent == confirm:
            kind: Kind = "peak" if reading.recession else "trough"
            turn = reading.turn if _has_newer_alarm(reading, standing) else None
            calls.append(Call(kind, reading.day, reading.period, turn))
            dissent = 0
        if dissent == 0:
            standing = reading
    return calls


def _has_newer_alarm(reading: Reading, before: Reading) -> bool:
    """If not, the phase changed because an alarm was withdrawn, and there is no turn to date."""
    if reading.alarm_period is None:
        return False
    return before.alarm_period is None or reading.alarm_period > before.alarm_period
