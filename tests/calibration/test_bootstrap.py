import numpy as np
import pytest
from scipy.signal import lfilter

from turnpoint.calibration.bootstrap import Sample
from turnpoint.calibration.charts import CusumChart
from turnpoint.calibration.limits import limit_for
from turnpoint.calibration.target import FalseAlarmTarget
from turnpoint.errors import ConfigError, DataError, NotReadyError

CHART, TARGET, GAUSSIAN_LIMIT = CusumChart(), FalseAlarmTarget(arl=70), 2.523635


def autoregression(size, seed, phi=0.5):
    noise = np.random.default_rng(seed).standard_normal(size)
    return lfilter([np.sqrt(1 - phi**2)], [1, -phi], noise)


def test_gaussian_residuals_give_the_exact_limit():
    sample = Sample.of_blocks(autoregression(50_000, 1, phi=0), 70)
    assert limit_for(CHART, TARGET, sample) == pytest.approx(GAUSSIAN_LIMIT, abs=0.08)


def test_the_limit_from_autocorrelated_residuals_holds_on_fresh_ones():
    limit = limit_for(CHART, TARGET, Sample.of_blocks(autoregression(50_000, 1), 70))
    fresh = Sample(autoregression(1_000_000, 2), np.arange(0, 1_000_000, 200), 5000)
    assert fresh.run_length(CHART, GAUSSIAN_LIMIT).mean() < 35
    assert fresh.run_length(CHART, limit).mean() == pytest.approx(70, rel=0.12)


def test_blocks_keep_neighbours_together_and_skip_gaps():
    residuals = np.insert(np.arange(50.0), 20, np.nan)
    blocks = Sample.of_blocks(residuals, 5, block=4).stream.reshape(-1, 4)
    assert (np.diff(blocks) % 50 == 1).all()
    assert set(blocks[:, 0]) == set(np.arange(50) - 24.5)


def test_the_same_residuals_give_the_same_limit():
    residuals = autoregression(300, 3)
    assert len({limit_for(CHART, TARGET, Sample.of_blocks(residuals, 70)) for _ in "ab"}) == 1


@pytest.mark.parametrize("arl", [20, 50, 110])
def test_a_target_inside_a_jump_of_the_arl_gets_the_safe_side(arl):
    sample = Sample.of_blocks(np.tile([-1.0, 1.0], 50), arl, block=1)
    limit = limit_for(CHART, FalseAlarmTarget(arl=arl), sample)
    assert sample.run_length(CHART, limit).mean() >= arl


@pytest.mark.parametrize(
    ("residuals", "length", "error"),
    [
        (np.arange(10.0), 70, NotReadyError),
        (np.ones(100), 70, DataError),
        (np.arange(100.0), 1e6, ConfigError),
    ],
)
def test_what_cannot_be_resampled_is_refused_by_name(residuals, length, error):
    with pytest.raises(error):
        Sample.of_blocks(residuals, length)
