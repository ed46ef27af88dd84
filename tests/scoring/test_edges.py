"""The rules of scoring on the very day, month or figure at which they change."""

from datetime import date

import numpy as np
import pytest

from turnpoint.core.chronology import Chronology, Turn
from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import last_day, month_number
from turnpoint.core.reading import Call, Reading
from turnpoint.core.triangle import Observed
from turnpoint.errors import NotReadyError
from turnpoint.scoring.dating import date_turns
from turnpoint.scoring.first_readings import FirstReadings, Outcomes
from turnpoint.scoring.leads import leads_at_turns
from turnpoint.scoring.misclassified import delays_and_false_signals
from turnpoint.scoring.outlook import MonthlyOutlooks
from turnpoint.scoring.scorecard import is_settled, judge_calls

START, PEAK, TROUGH = month_number(2000, 1), month_number(2005, 6), month_number(2006, 3)
RECESSION = (Turn("peak", PEAK), Turn("trough", TROUGH))


def reading(day, period=0, step=1, recession=False, probability=None):
    return Reading(day, 0, period, step, recession, 0, 1, probability, None, None)


def outcomes(days, chronology, start="2000-01-01", end="2015-01-01"):
    kinds = ("peak", "trough")
    calls = [Call(kinds[n % 2], date.fromisoformat(day), 0, None) for n, day in enumerate(days)]
    span = [reading(date.fromisoformat(day)) for day in (start, end)]
    return " ".join(f"{v.outcome}-{v.kind}" for v in judge_calls(calls, span, chronology, 3))


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("2005-06-30", "2008-03-31", "missed-peak missed-trough"),
        ("2005-07-01", "2008-03-31", "missed-trough"),
        ("2005-06-30", "2008-03-30", "missed-peak"),
    ],
)
def test_a_miss_needs_a_monitor_that_saw_the_turn_and_all_its_window(start, end, expected):
    assert outcomes([], Chronology(RECESSION, START), start, end) == expected


@pytest.mark.parametrize(
    ("excluded", "expected"),
    [
        (PEAK - 1, "true-peak true-trough"),
        (PEAK, "true-trough"),
        (PEAK + 1, "true-trough"),
        (PEAK + 2, "true-peak true-trough"),
        (PEAK + 4, "true-trough"),
    ],
)
def test_a_turn_is_excluded_by_its_month_the_next_or_that_of_its_call(excluded, expected):
    chronology = Chronology(RECESSION, START, ((excluded, excluded),))
    assert outcomes(["2005-10-15", "2006-08-15"], chronology) == expected


@pytest.mark.parametrize(
    ("turns", "days", "expected"),
    [
        (RECESSION, ["2005-03-01", "2006-08-15"], "true-peak true-trough"),
        (RECESSION, ["2005-02-28", "2006-08-15"], "true-trough"),
        (RECESSION, ["2001-01-15", "2001-06-15"], "missed-peak missed-trough"),
        (RECESSION, ["2001-01-15", "2001-06-15", "2002-01-15", "2006-08-15"], "true-trough"),
        (RECESSION[1:], ["2006-02-28", "2006-08-15"], "true-trough"),
        (RECESSION[1:], ["2006-03-01", "2006-08-15"], "false-peak false-trough"),
        ((*RECESSION[1:], Turn("peak", TROUGH + 30)), ["2008-10-15"], "true-peak"),
        ((), ["2001-01-15"], ""),
    ],
)
def test_a_chronology_with_no_start_begins_with_its_first_turn(turns, days, expected):
    assert outcomes(days, Chronology(turns)) == expected


@pytest.mark.parametrize(
    ("day", "end", "expected"),
    [
        ("2006-03-31", "2006-12-31", "true-peak"),
        ("2007-01-15", "2009-01-14", "missed-peak missed-trough pending-peak"),
        ("2007-01-15", "2009-01-15", "missed-peak missed-trough false-peak"),
    ],
)
def test_a_call_after_the_last_turn_is_false_from_the_day_that_two_years_are_up(day, end, expected):
    assert outcomes([day], Chronology(RECESSION, START), end=end) == expected


@pytest.mark.parametrize(
    ("chronology", "day", "span"),
    [
        (Chronology(RECESSION), date(2007, 1, 1), (PEAK, TROUGH)),
        (Chronology(RECESSION, START), date(2009, 3, 1), (START, TROUGH + 12)),
        (Chronology(RECESSION[:1], START), date(2009, 3, 1), (START, PEAK)),
        (Chronology((), START), date(2009, 3, 1), (START, TROUGH + 12)),
    ],
)
def test_the_months_whose_phase_is_settled(chronology, day, span):
    months = np.arange(START - 5, START + 150)
    assert months[is_settled(months, chronology, day)].tolist() == [*range(span[0], span[1] + 1)]


def test_a_quarter_is_scored_by_its_first_reading_against_its_middle_month():
    july, october = PEAK + 1, PEAK + 4
    readings = [
        reading(date(2005, 11, 1), july, 3, True, 0.6),
        reading(date(2005, 12, 1), july, 3, False, 0.1),
        reading(date(2006, 2, 1), october, 3, False, 0.2),
    ]
    chronology = Chronology((Turn("peak", july), Turn("trough", october)), START)
    scored = FirstReadings.of(readings).scored(chronology, date(2015, 1, 1))
    assert scored.periods.tolist() == [july, october]
    assert scored.days.tolist() == [date(2005, 11, 1), date(2006, 2, 1)]
    assert scored.probability.tolist() == [0.6, 0.2]
    assert scored.said.tolist() == scored.truth.tolist() == [True, False]


def test_a_band_holds_its_lower_edge_and_the_last_holds_certainty():
    probability, truth = np.array([0.1, 0.2, 0.3, 0.9, 1]), np.array([0, 1, 0, 1, 1], bool)
    assert Outcomes(truth, probability, truth).reliability() == [
        (0.1, 0.3, 2, pytest.approx(0.15), 1),
        (0.3, 0.5, 1, 0.3, 0),
        (0.9, 1, 2, 0.95, 2),
    ]
    assert Outcomes(truth, probability, truth).band(1).periods == 2


@pytest.mark.parametrize(("probability", "brier"), [([0.5], 0.25), ([np.nan], None), ([], None)])
def test_one_probability_is_enough_for_a_brier_score(probability, brier):
    truth = np.ones(len(probability), bool)
    scores = Outcomes(truth, np.array(probability), truth).scores()
    assert (scores.scored_months, scores.brier, scores.auc) == (len(truth), brier, None)


@pytest.mark.parametrize(
    ("said", "truth", "split"), [([1, 1, 0], [0, 0, 0], (0, 2)), ([0, 0, 1], [1, 1, 1], (2, 0))]
)
def test_a_record_is_taken_to_begin_from_expansion(said, truth, split):
    assert delays_and_false_signals(np.array(said, bool), np.array(truth, bool)) == split


def test_each_horizon_is_scored_on_its_own_outlook_and_months_in_each_sample():
    said = [(last_day(month), {6: 0.25, 12: 0.5}, False) for month in (PEAK - 6, PEAK - 5)]
    chronology, day = Chronology(RECESSION, START), date(2015, 1, 1)
    scores = MonthlyOutlooks.of(said).scores(chronology, day)
    assert len({(score.horizon, score.sample) for score in scores}) == 6
    figures = {(each.horizon, each.recessions_ahead, each.brier, each.skill) for each in scores}
    assert figures == {(6, 1, 0.3125, -0.25), (12, 2, 0.25, None)}
    assert MonthlyOutlooks.of([]).scores(chronology, day) == []


def zigzag(corners):
    """The months from 0, and straight lines between the values at some of them."""
    months = np.arange(max(corners) + 1)
    return months, np.interp(months, list(corners), list(corners.values()))


@pytest.mark.parametrize(
    ("corners", "turns"),
    [
        ({0: 0, 20: 5, 25: 3, 60: 9}, [20, 25]),
        ({0: 0, 20: 5, 24: 3, 60: 9}, []),
        ({0: 0, 20: 5, 22: 5, 30: 3, 33: 3, 60: 9}, [22, 33]),
        ({0: 4, 5: 5, 15: 3, 60: 9}, [5, 15]),
        ({0: 4, 4: 5, 15: 3, 60: 9}, [15]),
        ({0: 6, 3: 1, 10: 5, 20: 0, 60: 9}, [20]),
        ({0: 0, 20: 5, 40: 3, 57: 4, 60: 2}, [20]),
        ({0: 0, 20: 5, 28: 4, 35: 6, 45: 2, 70: 9}, [20, 28, 35, 45]),
        ({0: 0, 20: 5, 28: 4, 34: 6, 45: 2, 70: 9}, [34, 45]),
        ({0: 0, 20: 6, 30: 2, 37: 4, 44: 3, 70: 9}, [20, 30]),
        ({0: 0, 20: 5, 21: 4.8, 26: 4.9, 28: 6, 40: 2, 70: 9}, [28, 40]),
    ],
    ids=[
        "a phase of five months",
        "and of four",
        "a plateau ends with its last month",
        "five months from the start",
        "and four",
        "a peak that the start surpasses",
        "a trough that the end surpasses",
        "a cycle of fifteen months",
        "and of fourteen",
        "of fourteen from trough to trough",
        "the higher of two peaks in a row",
    ],
)
def test_bry_and_boschans_rules(corners, turns):
    months, percent = zigzag(corners)
    found = date_turns(months, np.exp(percent / 100), Frequency.MONTHLY, "bry_boschan")
    assert [month for _, month in found] == turns


@pytest.mark.parametrize("frequency", [Frequency.MONTHLY, Frequency.QUARTERLY])
def test_three_years_are_just_enough_to_date(frequency):
    months = np.arange(0, 36, frequency)
    assert date_turns(months, 0.5 + months, frequency, "bry_boschan") == []
    with pytest.raises(NotReadyError, match=f"needs 36 months of data and has {36 - frequency}$"):
        date_turns(months[1:], 1.0 + months[1:], frequency, "bry_boschan")


@pytest.mark.parametrize(
    ("corners", "turns", "leads"),
    [
        ({0: 0, 27: 5, 90: 0}, [50], [23]),
        ({0: 0, 26: 5, 90: 0}, [50], []),
        ({0: 0, 73: 5, 90: 0}, [50], [-23]),
        ({0: 0, 74: 5, 90: 0}, [50], []),
        ({0: 0, 44: 5, 47: 5, 90: 0}, [50], [3]),
        ({0: 0, 54: 5, 58: 4, 65: 9, 90: 0}, [50, 58], [-4]),
        ({0: 0, 30: 5, 35: 0}, [32], [2]),
        ({0: 0, 30: 5, 34: 0}, [32], []),
        ({0: 0, 30: 5, 40: 0}, [40], []),
    ],
)
def test_a_lead_is_sought_within_two_years_and_before_the_next_turn(corners, turns, leads):
    chronology = Chronology(tuple(map(Turn, ("peak", "trough"), turns)))
    found = leads_at_turns(Observed(*zigzag(corners)), Frequency.MONTHLY, chronology, "bry_boschan")
    assert found["peak"] == leads
