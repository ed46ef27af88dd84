"""A deep fall in a quarterly level such as GDP makes a peak likelier, beyond its vote."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support.cycles import growth, levels
from turnpoint.core.panel import Panel
from turnpoint.detectors.consensus.consensus import Consensus


def economy(last_quarters, swing=0.3, steady_inputs=0):
    """Twenty years of GDP that end with these growth rates, beside monthly series that are calm."""
    usual = np.resize([0.6, 0.6 + swing, 0.6 - swing], 80 - len(last_quarters))
    gdp = 100 * np.exp(np.append(usual, last_quarters).cumsum() / 100)
    frame = levels(growth(240, steady_inputs) - 0.2)
    return frame.assign(gdp=pd.Series(gdp, frame.index[::3]))


def run(frame, **settings):
    detector = Consensus(countercyclical=[], **settings)
    panel = replace(Panel.from_pandas(frame), kinds={"spread": "spread", "gdp": "level"})
    parameters = detector.fit(panel, np.full(len(panel), np.nan))
    tally = detector.observe(panel, parameters)
    return detector.run(panel, parameters)[0], tally.values[:, tally.names.index("deep fall")]


@pytest.mark.parametrize(
    ("last_quarters", "expected"),
    [
        ([-1.5, -1.5], [0, 0, 0, 1, 1.5, 2]),
        ([-3, -9], [0, 0, 0, 4, 4, 4]),
        ([-0.3, -0.6], [0] * 6),
        ([-6, 0.1], [0] * 6),
        ([-3, 0.3, -0.6], [0, 0, 0, 0, 2.1, 2.3]),
    ],
)
def test_a_fall_counts_from_its_second_quarter_beyond_one_percent_at_a_new_low(
    last_quarters, expected
):
    np.testing.assert_allclose(run(economy(last_quarters))[1][-6:], expected, atol=1e-9)


def test_the_fall_of_a_wild_series_is_measured_in_its_own_swings():
    assert run(economy([1, -4, -4], swing=2))[1][-1] == pytest.approx(8 / (1.48 * 2) - 1)


def test_a_monthly_series_has_no_deep_fall():
    rates = growth()
    rates[-12:] -= 1
    assert not run(levels(rates))[1].any()


def test_a_deep_fall_is_called_though_other_inputs_are_calm_and_markets_give_comfort():
    frame = economy([-2, -2, -2], steady_inputs=3)
    plain, _ = run(frame)
    assert plain.recession[-1]
    comforted, falls = run(frame.assign(spread=2 + growth(240, 1)), leading=["spread"])
    assert comforted.recession[-1]
    np.testing.assert_allclose(comforted.probability[-1], plain.probability[-1], rtol=0.005)
    assert falls[-1] == pytest.approx(4)
