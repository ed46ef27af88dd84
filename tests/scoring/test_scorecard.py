from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu

from turnpoint.core.chronology import Chronology, Turn
from turnpoint.core.periods import first_day, last_day, month_number
from turnpoint.core.reading import Call, Reading
from turnpoint.core.target import SLOWDOWN
from turnpoint.errors import DataError
from turnpoint.files.turns import read_turns
from turnpoint.scoring.committees import COMMITTEES
from turnpoint.scoring.first_readings import FirstReadings
from turnpoint.scoring.scorecard import dated_downturns, judge_calls

NBER = COMMITTEES["nber"]


def reading(day, period=0, recession=False, probability=None):
    return Reading(day, 0, period, 1, recession, 0, 1, probability, None, None)


def judgements(
    days,
    start="2005-01-01",
    end="2015-01-01",
    lead=3,
    begins_in_recession=False,
    on=NBER,
    **target,
):
    kinds = ["trough", "peak"] if begins_in_recession else ["peak", "trough"]
    calls = [Call(kinds[n % 2], date.fromisoformat(day), 0, None) for n, day in enumerate(days)]
    span = [reading(date.fromisoformat(day), recession=begins_in_recession) for day in (start, end)]
    return judge_calls(calls, span, on, lead, **target)


def outcomes(*arguments, **options):
    return " ".join(f"{v.outcome}-{v.kind}" for v in judgements(*arguments, **options))


def test_the_announcements_themselves_score_the_published_delays():
    days = [str(turn.announced) for turn in NBER.turns if turn.announced]
    judged = judgements(days[:10], "1976-11-01")
    peaks = [judgement.delay_days for judgement in judged if judgement.kind == "peak"]
    # Giusto and Piger count one day less.
    assert [days - 1 for days in peaks] == [123, 158, 267, 239, 335]


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        (["2007-09-01", "2009-07-01"], "true-peak true-trough"),
        (["2007-08-31", "2009-07-01"], "missed-peak missed-trough false-peak false-trough"),
        (["2009-12-31", "2011-06-30"], "true-peak true-trough"),
        (["2010-01-01"], "missed-peak missed-trough false-peak"),
        (["2008-05-01", "2009-06-30"], "true-peak missed-trough false-trough"),
        (["2008-05-01", "2011-07-01"], "true-peak missed-trough false-trough"),
        (
            ["2008-05-01", "2008-06-01", "2008-07-01", "2009-09-01"],
            "true-peak missed-trough false-trough false-peak false-trough",
        ),
    ],
)
def test_calls_are_true_only_inside_their_windows(days, expected):
    assert outcomes(days) == expected


def test_a_leading_monitor_may_call_a_year_early():
    assert outcomes(["2006-12-01", "2009-07-01"], lead=12) == "true-peak true-trough"


def test_a_leading_monitor_may_lead_at_troughs_too():
    assert outcomes(["2007-06-01", "2009-02-01"], lead=12) == "true-peak true-trough"


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        (["2007-10-01", "2009-05-01"], "true-peak true-trough"),
        (["2007-09-30", "2009-05-01"], "missed-peak missed-trough false-peak false-trough"),
        (["2009-12-31", "2011-06-30"], "true-peak true-trough"),
        (["2008-05-01", "2009-04-30"], "true-peak missed-trough false-trough"),
    ],
)
def test_a_quarter_opens_its_windows_from_its_first_month(days, expected):
    assert outcomes(days, on=COMMITTEES["france"]) == expected


def test_a_call_since_the_last_turn_is_pending_for_two_years():
    assert outcomes(["2024-08-02"], "2022-01-01", "2026-08-01") == "pending-peak"
    assert outcomes(["2024-08-02"], "2022-01-01", "2026-08-02") == "false-peak"
    assert outcomes(["2019-01-01"], "2018-01-01", "2019-06-01") == "false-peak"


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        (["2006-12-01", "2009-07-01"], "true-peak true-trough"),
        (["2006-11-30", "2009-07-01"], "missed-peak missed-trough false-peak false-trough"),
        (["2007-02-01", "2007-12-31"], "missed-peak missed-trough false-peak false-trough"),
        (["2007-02-01", "2008-01-01"], "true-peak missed-trough false-trough"),
        (
            ["2007-02-01", "2007-05-01", "2007-07-01", "2009-07-01"],
            "true-peak true-trough false-peak false-trough",
        ),
    ],
)
def test_an_early_slowdown_call_is_true_if_it_still_stands_when_the_slowdown_begins(days, expected):
    assert outcomes(days, target=SLOWDOWN) == expected


def test_a_slowdown_dated_by_quarter_may_be_called_a_year_before_that_quarter():
    [peak, _] = judgements(["2007-01-01", "2009-07-01"], on=COMMITTEES["france"], target=SLOWDOWN)
    assert peak.delay_days == -455


@pytest.mark.parametrize(
    ("day", "trough"), [("2022-12-31", "pending-trough"), ("2023-02-02", "true-trough")]
)
def test_a_trough_call_is_pending_until_the_committee_dates_the_trough(day, trough):
    known = COMMITTEES["brazil"].known_on(date.fromisoformat(day))
    days = ["2020-04-30", "2020-08-31"]
    assert outcomes(days, "2019-01-01", day, on=known) == f"true-peak {trough}"


def test_a_committee_whose_announcements_are_unrecorded_is_given_as_long_as_it_is_taken_to_need():
    for day, expected in (("2023-02-27", "pending-peak"), ("2023-02-28", "true-peak")):
        known = COMMITTEES["germany"].known_on(date.fromisoformat(day))
        assert outcomes(["2020-03-31"], "2019-01-01", day, on=known) == expected
    day = date(2023, 2, 27)
    first = FirstReadings.of([reading(day, month_number(2020, 3))])
    assert len(first.settled(COMMITTEES["germany"].known_on(day), day).truth) == 0


def test_no_reading_is_judged_before_its_committee_has_dated_anything():
    day = date(2009, 6, 30)
    months = range(month_number(2000, 1), month_number(2009, 5))
    first = FirstReadings.of([reading(last_day(m + 1), m) for m in months])
    assert len(first.settled(COMMITTEES["germany"].known_on(day), day).truth) == 0
    never_fell = Chronology((), months[0])
    assert len(first.settled(never_fell.known_on(day), day).truth) == 90


@pytest.mark.parametrize(("day", "last"), [(date(2022, 12, 31), 3), (date(2023, 2, 2), 6)])
def test_a_downturn_with_no_trough_yet_is_dated_for_its_first_period_only(day, last):
    spans = dated_downturns(COMMITTEES["brazil"].known_on(day))
    assert spans[-2:] == (
        (month_number(2014, 4), month_number(2016, 12)),
        (month_number(2020, 1), month_number(2020, last)),
    )


def test_portugal_has_its_committees_six_recessions():
    spans = dated_downturns(COMMITTEES["portugal"])
    assert [last + 1 - first for first, last in spans] == [12, 15, 15, 12, 30, 6]
    assert spans[0][0] == month_number(1983, 4)


def test_calls_before_a_chronology_begins_are_not_scored():
    own = Chronology(NBER.turns[-4:-2])
    days = ["2001-05-01", "2002-03-01", "2008-05-01", "2009-09-01"]
    assert outcomes(days, "1999-01-01", on=own) == "true-peak true-trough"
    stated = Chronology(own.turns, month_number(2000, 1))
    assert outcomes(days, "1999-01-01", on=stated).endswith("false-peak false-trough")
    assert outcomes(days[2:], on=Chronology(own.turns[1:])) == "true-trough"


def test_a_file_extends_a_committee_and_has_the_last_word_on_its_own_span():
    own = Chronology((Turn("trough", month_number(2020, 4)), Turn("peak", month_number(2026, 1))))
    assert NBER.extended_by(own) == Chronology(NBER.turns[:-1] + own.turns, NBER.start)


def test_no_turn_is_known_before_its_committee_first_published():
    assert COMMITTEES["france"].known_on(date(2021, 1, 1)).turns == ()
    assert len(COMMITTEES["germany"].known_on(date(2020, 12, 31)).turns) == 12


def test_turns_that_a_monitor_could_not_have_called_are_no_misses():
    assert outcomes([], end="2009-01-01") == ""
    assert outcomes(["2009-09-01"], start="2008-10-01", begins_in_recession=True) == "true-trough"


def test_wrong_months_split_into_delays_and_false_signals():
    months = np.arange(month_number(2006, 1), month_number(2013, 1))
    truth = (months > month_number(2007, 12)) & (months <= month_number(2009, 6))
    said = np.roll(truth, 3)
    said[5] = True
    probability = np.random.default_rng(0).random(len(months)).round(1)
    readings = [
        reading(last_day(m + 1), m, *row) for m, *row in zip(months, said, probability, strict=True)
    ]
    first = FirstReadings.of([*readings, reading(date(2015, 1, 1), months[-1], True, 1.0)])
    first = first.settled(NBER, date(2015, 1, 1))
    scores = first.scores()
    assert (scores.scored_months, scores.delay_months, scores.false_signal_months) == (84, 6, 1)
    assert scores.brier == pytest.approx(np.mean((probability - truth) ** 2))
    wins = mannwhitneyu(probability[truth], probability[~truth]).statistic
    assert scores.auc == pytest.approx(wins / truth.sum() / (~truth).sum())
    bands = pd.Series(truth).groupby(np.digitize(probability, [0.1, 0.3, 0.5, 0.7, 0.9]))
    assert [(band.periods, band.recessions) for band in first.reliability()] == list(
        zip(bands.size(), bands.sum(), strict=True)
    )


def test_months_since_the_last_turn_wait_two_years_to_be_scored():
    months = range(month_number(2020, 1), month_number(2025, 1))
    first = FirstReadings.of([reading(last_day(m + 1), m) for m in months])
    first = first.settled(NBER, date(2025, 1, 31))
    assert len(first.truth) == len(range(month_number(2020, 1), month_number(2023, 2)))


@pytest.mark.parametrize(
    ("day", "last_label"),
    [
        (date(1976, 3, 30), "1973-11"),
        (date(1976, 3, 31), "1975-03"),
        (date(2008, 11, 30), "2007-11"),
        (date(2008, 12, 1), "2007-12"),
        (date(2010, 9, 19), "2007-12"),
        (date(2010, 9, 20), "2009-09"),
    ],
)
def test_training_labels_end_where_the_announcements_allow(day, last_label):
    months = np.arange(700)
    labels = NBER.known_on(day).labels(months, day)
    assert str(first_day(months[~np.isnan(labels)][-1])).startswith(last_label)


def test_the_nber_phases_match_the_recession_indicator_on_fred(data):
    usrec = pd.read_csv(data / "us/peers/USREC.csv", index_col=0).usrec["1857-06":"2024"]
    months = month_number(1857, 6) + np.arange(len(usrec))
    np.testing.assert_array_equal(NBER.labels(months, date(2026, 1, 1)), usrec)


def test_the_committees_match_their_published_lists(data):
    announced = tuple(turn for turn in NBER.turns if turn.announced)
    assert read_turns(data / "reference/nber-announcements.csv").turns == announced
    assert read_turns(data / "reference/cepr-announcements.csv").turns == COMMITTEES["cepr"].turns
    cycles = read_turns(data / "reference/nber-cycles.csv").turns[1:]
    assert [(t.kind, t.month) for t in cycles] == [(t.kind, t.month) for t in NBER.turns]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("kind,month\npeak,2001-03\ntop,2001-11", "row 3: 'top' is neither"),
        ("kind,month\npeak,2001-03\npeak,2007-12", "must alternate"),
        (
            "Kind;Month;Announced\npeak;2001-03;2001-02-01",
            "row 2: announced on 2001-02-01, before",
        ),
        ("a,b\n1,2", "the columns must be"),
    ],
)
def test_a_bad_file_of_turns_names_its_fault(tmp_path, text, cause):
    (tmp_path / "turns.csv").write_text(text)
    with pytest.raises(DataError, match=cause):
        read_turns(tmp_path / "turns.csv")


@pytest.mark.parametrize(
    "name",
    [
        "brazil BRA",
        "canada CAN",
        "france FRA",
        "germany DEU",
        "japan JPN",
        "mexico MEX",
        "spain ESP",
    ],
)
def test_the_other_committees_match_their_lists(data, tmp_path, name):
    name, code = name.split()
    table = pd.read_csv(data / "world/chronologies.csv").rename(columns={"turn": "period"})
    table[table.economy == code].to_csv(tmp_path / "turns.csv")
    built_in = tuple(replace(turn, public_by=None) for turn in COMMITTEES[name].turns)
    assert read_turns(tmp_path / "turns.csv").turns == built_in
