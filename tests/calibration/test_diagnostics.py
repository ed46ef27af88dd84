import numpy as np
import pytest

from turnpoint.calibration.diagnostics import (
    dickey_fuller,
    first_autocorrelation,
    ljung_box,
    phillips_perron,
)
from turnpoint.errors import DataError, NotReadyError

NOISE = np.random.default_rng(0).standard_normal(500)


def test_phillips_perron_matches_r():
    t = np.arange(200.0)
    levels = np.cumsum(np.sin(t**2) + 0.6 * np.sin((t - 1) ** 2))
    # stats::PP.test(levels)
    assert phillips_perron(levels).statistic == pytest.approx(-2.446819436, abs=1e-3)


@pytest.mark.parametrize("test", [dickey_fuller, phillips_perron])
def test_a_unit_root_is_rejected_for_noise_and_not_for_its_sum(test):
    assert test(NOISE).p_value < 0.01
    assert test(NOISE.cumsum()).p_value > 0.1


@pytest.mark.parametrize("test", [first_autocorrelation, ljung_box])
def test_autocorrelation_is_found_in_a_moving_average_and_not_in_noise(test):
    assert test(NOISE[1:] + NOISE[:-1]).p_value < 0.01
    assert test(NOISE).p_value > 0.05


@pytest.mark.parametrize("test", [dickey_fuller, phillips_perron, first_autocorrelation, ljung_box])
def test_short_and_constant_series_are_refused_by_name(test):
    with pytest.raises(NotReadyError):
        test(np.append(NOISE[:10], np.full(50, np.nan)))
    with pytest.raises(DataError):
        test(np.arange(100.0))
