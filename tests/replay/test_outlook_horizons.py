"""An outlook reaches exactly 6 and 12 months beyond its day, however late the data are."""

import numpy as np
import pandas as pd
import pytest

from support.workspaces import cyclical
from turnpoint import backtest
from turnpoint.detectors import Consensus

MONTHS = pd.period_range("2000-01", periods=156, freq="M")
LEVEL = pd.Series(cyclical(156), MONTHS, name="X")
QUARTERS = LEVEL.groupby(MONTHS.asfreq("Q")).mean()
LATE_DATA = pytest.mark.parametrize(
    ("data", "lag"), [(LEVEL, 0), (LEVEL, 3), (QUARTERS, 2)], ids=["prompt", "late", "quarterly"]
)


def last_day(data, detector, lag):
    """The probability of recession, and the outlooks."""
    span = {"start": "2012-07-01", "end": "2012-09-30"}
    result = backtest(data, detector, publication_lag=lag, chronology="none", **span)
    return result.readings.probability.iloc[-1], *result.outlook.probability.iloc[-2:]


@LATE_DATA
def test_a_detector_is_told_the_months_from_the_end_of_its_data_to_the_day(data, lag):
    class Telling(Consensus):
        def outlook(self, parameters, x, states, months_behind):
            return {6: months_behind / 100, 12: months_behind / 100}

    assert last_day(data, Telling(), lag)[1] == lag / 100


@LATE_DATA
def test_the_consensus_counts_an_onset_in_each_of_those_months_and_of_the_horizon(data, lag):
    """The chance of escaping an onset is that of one month, to the power of the months."""
    now, within_6, within_12 = last_day(data, "consensus", lag)
    escapes_6, escapes_12 = np.log((1 - np.array([within_6, within_12])) / (1 - now))
    one_month = (escapes_12 - escapes_6) / 6
    assert escapes_6 / one_month == pytest.approx(lag + 6)
