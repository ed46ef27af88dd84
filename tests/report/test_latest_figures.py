"""Figures in economists' units."""

from datetime import date

import numpy as np
import pytest

from turnpoint.core.decision import Contribution
from turnpoint.core.periods import month_of
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.report.latest_figures import latest_figure
from turnpoint.report.words.why import describe_why

DAY = date(2009, 1, 31)


def latest(values, kind, step=1):
    last = month_of(date(2008, 13 - step, 1))
    months = last - step * np.arange(len(values))[::-1]
    return latest_figure(Triangle.of({DAY: Observed(months, np.array(values))}), kind, DAY)


def test_a_level_is_told_by_its_growth():
    figure = latest(2_000_000 * np.cumprod([1.0, *[1.001, 1.003] * 30, 0.996]), "level")
    assert (figure.is_growth, figure.decimals) == (True, 2)
    assert (figure.value, figure.normal.value) == pytest.approx((-0.4, 0.1))


def test_a_quarterly_level_is_told_by_its_growth_on_the_quarter():
    figure = latest(100 * 1.01 ** np.arange(20), "level", 3)
    assert (figure.frequency, figure.value) == (3, pytest.approx(1))


def test_a_survey_that_rose_and_still_added_risk_is_said_to_be_far_below_normal():
    figures = {"CCI": latest([*[95.0, 100.0, 105.0] * 20, 63.6, 66.5], "survey")}
    why = describe_why(
        [Contribution("CCI", "new_data", 0.11)], {"CCI": "Confidence"}, True, figures
    )
    assert why == (
        "Confidence for December 2008, at 66.5 after 63.6 and far below its normal 100.0, "
        "added 11.0 points."
    )
