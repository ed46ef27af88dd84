import pandas as pd
import pytest

from turnpoint.detectors import TwoQuarters

GROWTH = pd.Series(
    [1, 1, -1, 1, -1, -1, 0, -1, 1, 1.0], pd.period_range("2000Q1", periods=10, freq="Q")
)


@pytest.mark.parametrize("gdp", [100 * (1 + GROWTH / 100).cumprod(), GROWTH])
def test_the_second_fall_in_a_row_is_a_peak_and_the_next_rise_a_trough(gdp):
    alarms = TwoQuarters().detect(gdp).dropna(subset="alarm")
    assert list(alarms.alarm) == ["peak", "trough"]
    assert list(alarms.index.to_period("Q").astype(str)) == ["2001Q2", "2002Q1"]
    assert list(alarms.turn.dt.to_period("Q").astype(str)) == ["2000Q4", "2001Q4"]
