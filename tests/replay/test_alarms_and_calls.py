from datetime import date, timedelta

import pytest

from turnpoint.core.decision import Alarm, Revision
from turnpoint.core.reading import Reading
from turnpoint.replay.alarms import Withdrawals, compare
from turnpoint.replay.calls import find_calls

DAY = date(2000, 1, 1)


def peaks(*periods):
    return [Alarm(period, "peak", None) for period in periods]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ([10], [10], []),
        ([], [10], [("raised", None, 10)]),
        ([10], [16], [("redated", 10, 16)]),
        ([10], [17], [("withdrawn", 10, None), ("raised", None, 17)]),
        ([10, 14], [14], [("redated", 10, 14)]),
        ([10, 14], [13, 15], [("redated", 10, 13), ("redated", 14, 15)]),
    ],
)
def test_an_alarm_is_redated_within_six_months_and_otherwise_withdrawn(old, new, expected):
    revisions = compare(DAY, peaks(*old), peaks(*new))
    assert [(r.change, r.old_period, r.new_period) for r in revisions] == expected


def test_a_trough_does_not_stand_in_for_a_peak():
    revisions = compare(DAY, peaks(10), [Alarm(10, "trough", None)])
    assert [revision.change for revision in revisions] == ["withdrawn", "raised"]


def test_a_withdrawn_alarm_is_reinstated_once():
    memory = Withdrawals([Revision(DAY, "peak", "withdrawn", 10, None)])
    raised = Revision(DAY, "peak", "raised", None, 12)
    assert memory.relabel(raised) == Revision(DAY, "peak", "reinstated", 10, 12)
    assert memory.relabel(raised) == raised


def readings(phases, alarms=None):
    return [
        Reading(DAY + timedelta(n), 0, n, 1, phase == "R", 0, 1, None, alarm, alarm and alarm - 1)
        for n, (phase, alarm) in enumerate(zip(phases, alarms or [None] * len(phases), strict=True))
    ]


@pytest.mark.parametrize(
    ("phases", "confirm", "expected"),
    [
        ("RRE", 1, [("trough", 2)]),
        ("ERER", 1, [("peak", 1), ("trough", 2), ("peak", 3)]),
        ("ERERRERREE", 2, [("peak", 4), ("trough", 9)]),
    ],
)
def test_the_first_date_makes_no_call_and_later_ones_may_need_confirming(phases, confirm, expected):
    assert [(c.kind, c.period) for c in find_calls(readings(phases), confirm)] == expected


def test_a_call_that_comes_from_a_withdrawn_alarm_dates_no_turn():
    assert [call.turn for call in find_calls(readings("ERE", [5, 50, 5]))] == [49, None]
