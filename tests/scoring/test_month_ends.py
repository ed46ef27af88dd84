"""A nowcast's record, on readings few enough to score by hand."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from turnpoint.core.growth import GrowthEstimate, Rates
from turnpoint.core.periods import month_number
from turnpoint.scoring.nowcast_errors import MonthEnd, error_scores, month_ends

Q1, Q2, Q3, Q4 = (month_number(2019, month) for month in (1, 4, 7, 10))


def rates(by_quarter):
    return Rates(np.array(list(by_quarter)), np.array(list(by_quarter.values())))


def said(day, estimates, published):
    bands = [GrowthEstimate(q, own, own - 1, own + 2, 0, 0, 0) for q, own in estimates.items()]
    return day, SimpleNamespace(
        estimates=bands, published=rates(published), ten_year_mean=0.5, excluded=()
    )


READINGS = [
    said(date(2019, 4, 10), {Q2: 1, Q3: 9}, {Q1: 0.1}),
    said(date(2019, 4, 20), {Q2: 2, Q3: 3}, {Q1: 0.1}),
    said(date(2019, 8, 15), {Q3: 4}, {Q1: 0.1, Q2: 0.2}),
    said(date(2019, 11, 5), {Q4: 5}, {Q1: 0.1, Q2: 0.3, Q3: np.nan}),
]


def test_each_month_ends_with_the_estimate_of_its_quarter_that_then_stood():
    april, august = date(2019, 4, 20), date(2019, 8, 15)
    assert month_ends(READINGS) == [
        *(MonthEnd(Q2, month, april, 2, 1, 4, 0.5, 0.2, 0.3) for month in (1, 2, 3)),
        MonthEnd(Q3, 1, april, 3, 2, 5, 0.5, None, None),
        *(MonthEnd(Q3, month, august, 4, 3, 6, 0.5, None, None) for month in (2, 3)),
    ]
    assert month_ends(READINGS, rates({Q2: 0.7}))[0].latest_growth == 0.7
    assert month_ends([]) == []


def test_errors_are_scored_against_each_vintage_with_and_without_the_pandemic():
    def end(year, first, latest):
        return MonthEnd(month_number(year, 1), 3, date(year, 3, 1), 1, 0, 2, 3, first, latest)

    ends = [end(2018, None, 1), end(2019, 0, 3), end(2020, -6, 3), end(2021, 9, 3), end(2022, 2, 3)]
    first, last = ends[1].period, ends[-1].period
    scores = {score[:3]: score[3:] for score in error_scores(ends)}
    assert len(scores) == 4
    assert scores["first", "without_pandemic", 3] == pytest.approx(
        (2, 1, np.sqrt(5), 1 / np.sqrt(5), 1, first, last)
    )
    error, of_mean = np.sqrt([(1 + 49 + 64 + 1) / 4, (9 + 81 + 36 + 1) / 4])
    assert scores["first", "all", 3] == pytest.approx(
        (4, error, of_mean, error / of_mean, 0.5, first, last)
    )
    assert scores["latest", "all", 3][:2] == pytest.approx((5, np.sqrt(16 / 5)))
    assert {score.ratio for score in error_scores([end(2019, 3, 3)])} == {None}
