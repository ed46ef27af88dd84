from datetime import date

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from turnpoint.core.chronology import Chronology, Turn
from turnpoint.core.periods import last_day, month_number, month_of
from turnpoint.core.scores import OutlookScore
from turnpoint.scoring.outlook import MonthlyOutlooks

FIRST, PEAK, TROUGH = month_number(2000, 1), month_number(2005, 6), month_number(2006, 3)
TURNS = Chronology(
    (Turn("peak", PEAK, date(2006, 1, 15)), Turn("trough", TROUGH, date(2007, 1, 15))), FIRST
)
CALLED, CALLED_OFF = PEAK + 5, TROUGH + 8
MONTHS = np.arange(FIRST, FIRST + 120)
SAID = np.random.default_rng(0).random(len(MONTHS))


def outlooks(until=date.max):
    days = map(last_day, MONTHS.tolist())
    said = [
        (day, {6: p / 2, 12: p}, CALLED <= month_of(day) < CALLED_OFF)
        for day, p in zip(days, SAID, strict=True)
        if day <= until
    ]
    return MonthlyOutlooks.of(said)


@pytest.mark.parametrize("sample", ["all", "outside"])
def test_the_outcome_is_a_recession_month_between_now_and_the_horizon(sample):
    comes = np.array([any(PEAK < m + ahead <= TROUGH for ahead in range(13)) for m in MONTHS])
    kept = np.array([sample == "all" or not PEAK < m <= TROUGH for m in MONTHS])
    comes, said = comes[kept], SAID[kept]
    score = outlooks().score(TURNS, date(2020, 1, 1), 12, sample)
    assert (score.scored_months, score.recessions_ahead) == (len(said), comes.sum())
    pairs = comes.sum() * (~comes).sum()
    assert score.auc == pytest.approx(mannwhitneyu(said[comes], said[~comes]).statistic / pairs)
    brier, of_the_mean = np.mean((said - comes) ** 2), np.mean((comes.mean() - comes) ** 2)
    assert score.skill == pytest.approx(1 - brier / of_the_mean)


def test_a_month_counts_with_its_last_outlook():
    first, last = {6: 0.1, 12: 0.2}, {6: 0.3, 12: 0.4}
    month = MonthlyOutlooks.of([(date(2001, 1, 5), first, False), (date(2001, 1, 20), last, True)])
    assert month.probabilities.tolist() == [[0.3, 0.4]]
    assert month.stood_in_recession.tolist() == [True]


@pytest.mark.parametrize("day", [date(2005, 12, 31), date(2006, 6, 30), date(2008, 1, 31)])
def test_no_month_is_scored_before_its_horizon_has_passed_and_its_turns_are_dated(day):
    """So the months scored on any day have the outcomes that hindsight gives them."""
    has_spoken = Chronology((Turn("trough", FIRST - 1), *TURNS.turns), FIRST)
    then = outlooks(day).score(has_spoken.known_on(day), day, 12)
    last_scored = int(MONTHS[then.scored_months - 1])
    assert last_day(last_scored + 12) < day
    assert then == outlooks(last_day(last_scored)).score(TURNS, date(2020, 1, 1), 12)


def test_the_fair_sample_is_the_months_in_which_the_monitor_stood_in_expansion():
    """It has the first months of the recession, and not those between its end and that call."""
    kept = np.array([not CALLED <= m < CALLED_OFF for m in MONTHS])
    comes = ((MONTHS > PEAK - 12) & (MONTHS <= TROUGH))[kept]
    score = outlooks().score(TURNS, date(2020, 1, 1), 12, "expansion")
    assert (score.scored_months, score.recessions_ahead, score.downturns) == (108, 16, 1)
    assert score.brier == pytest.approx(np.mean((SAID[kept] - comes) ** 2))
    assert score.is_too_short


@pytest.mark.parametrize(
    ("downturns", "auc", "skill", "is_of_use"),
    [(2, 0.7, 0.01, True), (1, 0.9, 0.5, False), (2, 0.69, 0.5, False), (2, 0.9, 0.0, False)],
)
def test_an_outlook_is_of_use_only_with_a_record_that_ranks_and_beats_the_mean(
    downturns, auc, skill, is_of_use
):
    score = OutlookScore(12, "expansion", 200, 30, auc, 0.1, skill, downturns)
    assert score.is_of_use == is_of_use


def test_each_downturn_that_followed_a_scored_month_is_counted_once():
    later = (Turn("peak", PEAK + 30), Turn("trough", PEAK + 36))
    much_later = (Turn("peak", PEAK + 90), Turn("trough", PEAK + 96))
    turns = Chronology(TURNS.turns + later + much_later, FIRST)
    score = outlooks().score(turns, date(2020, 1, 1), 12, "expansion")
    assert (score.downturns, score.is_too_short) == (2, False)
