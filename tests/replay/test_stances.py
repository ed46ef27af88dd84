from datetime import date

from turnpoint.core.decision import Decision
from turnpoint.core.reading import Reading
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.stances import stances_after


def decision(month, recession, alarm, months_back=2):
    """On the first of that month of 2001, with a turn `months_back` before the last alarm."""
    day = date(2001, month, 1)
    reading = Reading(day, 0, 100 + month, 1, recession, 0, 0, None, alarm, alarm - months_back)
    return Decision(day, "ready", None, reading=reading)


def test_a_call_that_is_taken_back_is_not_dated_to_the_trough_of_an_older_recession():
    monitor = Monitor.from_table("m", {"detector": "cusum", "inputs": ["X"]})
    decisions = [
        decision(1, False, alarm=50),
        decision(2, True, alarm=102),
        decision(3, False, alarm=50),
        decision(8, False, alarm=50),
        decision(9, False, alarm=106),
    ]
    stances = stances_after(monitor, [], decisions, lambda day: "replay")
    assert [(stance.recession, stance.turn) for stance in stances] == [
        (False, 48),
        (True, 100),
        (True, 100),
        (False, None),
        (False, 104),
    ]


def test_a_trough_keeps_its_own_date_when_a_revision_wipes_out_the_whole_recession():
    monitor = Monitor.from_table("m", {"detector": "cusum", "inputs": ["X"]})
    decisions = [
        decision(1, False, alarm=50),
        decision(2, True, alarm=102),
        decision(6, False, alarm=106),
        decision(7, False, alarm=50),
        decision(8, False, alarm=107),
    ]
    stances = stances_after(monitor, [], decisions, lambda day: "replay")
    assert [stance.turn for stance in stances] == [48, 100, 104, 104, 105]
    earlier = [each.reading for each in decisions[:3]]
    assert stances_after(monitor, earlier, decisions[3:], lambda day: "replay") == stances[3:]


def test_a_call_is_not_dated_before_the_turn_that_it_follows():
    monitor = Monitor.from_table("m", {"detector": "cusum", "inputs": ["X"]})
    decisions = [
        decision(1, True, alarm=90),
        decision(2, False, alarm=102, months_back=14),
        decision(3, False, alarm=102, months_back=13),
    ]
    stances = stances_after(monitor, [], decisions, lambda day: "replay")
    assert stances[1].call.turn is None
    assert [stance.turn for stance in stances] == [88, None, 89]
