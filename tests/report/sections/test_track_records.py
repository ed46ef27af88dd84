"""What a brief knows and says, on histories that are made up."""

from datetime import date
from itertools import pairwise

import pytest

from turnpoint.config import parse_config
from turnpoint.core.chronology import Chronology, Turn
from turnpoint.core.decision import Contribution, Decision
from turnpoint.core.periods import last_day, month_of
from turnpoint.core.reading import Reading
from turnpoint.core.scores import OutlookScore
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.stances import stances_after
from turnpoint.report import trust
from turnpoint.report.brief import Brief
from turnpoint.report.dossier import Dossier, Economy, MonitorHistory
from turnpoint.report.language import Language
from turnpoint.report.sections import news, standing, track_records
from turnpoint.report.timeline import Timeline


def month(text):
    return month_of(date.fromisoformat(f"{text}-01"))


ENGLISH = Language.named("en")
TURNS = Chronology(
    (
        Turn("trough", month("1982-11")),
        Turn("peak", month("2001-03")),
        Turn("trough", month("2001-11")),
        Turn("peak", month("2007-12")),
        Turn("trough", month("2009-06")),
    ),
    start=month("1982-01"),
)
RIGHT = ("2001-01", "2002-03", "2008-04", "2009-09")
"""The months at whose ends a monitor makes its calls."""
WRONG = ("1993-01", "1993-08")


def history(name, calls, first="1991-01", inputs="X", detector="consensus", **rules):
    table = {"detector": detector, "inputs": list(inputs), "chronology": "nber", **rules}
    monitor = Monitor.from_table(name, table)
    monitor = Monitor(name, monitor.rules, monitor.detector, is_headline=True)
    decisions = []
    for period in range(month(first), month("2013-01")):
        alarms = [month(call) for call in calls if month(call) <= period]
        is_down, alarm = len(alarms) % 2 == 1, max(alarms, default=None)
        chance = 0.9 if is_down else 0.05
        day = last_day(period)
        reading = Reading(day, 0, period, 1, is_down, chance, 0.5, chance, alarm, alarm)
        decisions.append(Decision(day, "ready", "1959-01 to 1966-12 filled", reading=reading))
    stances = stances_after(monitor, [], decisions, lambda _: "replay")
    return MonitorHistory(monitor, stances, TURNS, TURNS)


def on(day, *histories, contributions=None):
    economy = Economy("Testland", histories, contributions or {}, shelf=None)
    dossier = Dossier(parse_config({}), date(2013, 1, 1), True, [economy], [], [], {}, [], None)
    return Brief(economy, dossier).rewound(date.fromisoformat(day))


def texts(section):
    return [element.text for element in section.elements]


def test_a_slowdown_does_not_change_the_headings_phase():
    slowdowns = history("slow", ("2006-06", "2009-10"), inputs="Y", target="slowdown")
    then = on("2007-01-01", history("main", RIGHT), slowdowns)
    assert standing.heading(then, ENGLISH) == "Testland is in expansion"
    assert standing._slowing(then, ENGLISH) == (
        "The indicators show growth below its trend, in a slowdown that was called on 30 June 2006."
    )


def test_a_record_counts_a_false_recession_as_one_false_alarm():
    assert texts(
        track_records.trust(on("2013-01-01", history("main", WRONG + RIGHT)), ENGLISH)
    ) == [
        "Since 1991 the monitor has called 2 of 2 recessions. "
        "The call came on average 1 month after the peak. It has raised 1 false alarm."
    ]


@pytest.mark.parametrize(
    ("day", "ending"),
    [
        ("1994-01-01", "so it has no record yet. 1 alarm cannot be judged yet."),
        ("1996-01-01", "so it has no record yet. It has raised 1 false alarm."),
        (
            "2008-06-01",
            "before the peak. It has raised 1 false alarm. 1 alarm cannot be judged yet.",
        ),
    ],
)
def test_on_a_past_day_an_alarm_is_true_false_or_not_yet_judged(day, ending):
    [text] = texts(track_records.trust(on(day, history("main", WRONG + RIGHT)), ENGLISH))
    assert text.endswith(ending)


def test_the_records_name_each_monitor_with_its_state_and_its_delays():
    rule = history("rule", RIGHT[2:], first="2003-01", detector="two_quarters")
    table = track_records.records(on("2013-01-01", history("main", WRONG + RIGHT), rule), ENGLISH)
    assert table.elements[0].rows == [
        ["Recession monitor", "Expansion", "1991", "2 of 2", "1", "31", "107"],
        ["Two falls of GDP in a row", "Expansion", "2003", "1 of 1", "0", "121", "92"],
    ]


@pytest.mark.parametrize(
    ("auc", "skill", "downturns", "expected"),
    [
        (0.7, 0.01, 2, "The chance of recession at some point in the next twelve months is 51%."),
        (0.69, 0.2, 2, None),
        (0.9, 0, 2, None),
        (0.3, -1, 1, "twelve months is 51%, a figure whose record here is too short to judge."),
    ],
)
def test_the_outlook_is_printed_only_where_it_has_been_of_use_or_cannot_be_judged(
    monkeypatch, auc, skill, downturns, expected
):
    score = OutlookScore(12, "expansion", 200, 24, auc, 0.1, skill, downturns)
    monkeypatch.setattr(trust, "outlook_score", lambda _: Timeline.of({date.min: score}))
    main = history("main", RIGHT)
    main.stances[:] = [stance._replace(outlook={6: 0.3, 12: 0.51}) for stance in main.stances]
    sentence = standing._outlook(on("2012-01-01", main), ENGLISH)
    assert sentence == expected or sentence.endswith(expected)
    assert standing._outlook(on("2009-01-01", main), ENGLISH) is None


def test_only_what_pushed_the_way_that_the_reading_went_is_named():
    main = history("main", RIGHT, inputs="X")
    contributions = {
        now.day: [
            Contribution("Up", "new_data", 0.9 + now.probability - before.probability),
            Contribution("Down", "new_data", -0.9),
        ]
        for before, now in pairwise(main.readings)
    }
    rose, stayed = (
        news.changes(on(day, main, contributions=contributions), ENGLISH)
        for day in ("2008-05-01", "2007-05-01")
    )
    assert rose.title == "What has changed since 31 March 2008"
    assert rose.elements[0].text == (
        "The probability of recession has risen from 5% to 90%. "
        "The largest push came from the figures for Up."
    )
    assert stayed.elements[0].text == "The probability of recession has stayed at 5%."
