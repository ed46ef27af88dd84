"""Every registered detector of turns, alone on pandas data that it cannot use well."""

import numpy as np
import pandas as pd
import pytest

from support.workspaces import cyclical
from turnpoint.detectors.registry import detector_class, detector_names
from turnpoint.errors import TurnpointError

WITH_PHASES = [name for name in detector_names() if name != "nowcast"]
MONTHS = pd.period_range("1980-01", periods=300, freq="M")
RECESSIONS = pd.Series(np.arange(300) % 60 >= 48, MONTHS)
ODDITIES = {
    "constant": lambda data: data * 0 + 5,
    "three periods": lambda data: data[:3],
    "one period": lambda data: data[:1],
    "empty": lambda data: data * np.nan,
    "gappy": lambda data: data.mask(np.random.default_rng(0).random(data.shape) < 0.2),
    "a long gap": lambda data: data.drop(MONTHS[100:160], errors="ignore"),
    "non-positive": lambda data: data - data.mean(),
    "quarterly": lambda data: data[::3],
    "a spike": lambda data: data.mul(np.where(data.index == MONTHS[201], 1e6, 1), axis=0),
}


def ordinary(name):
    columns = 1 if detector_class(name).max_inputs == 1 else 3
    data = pd.DataFrame({f"x{seed}": cyclical(300, seed) for seed in range(columns)}, MONTHS)
    return data[::3] if name == "two_quarters" else data


@pytest.mark.parametrize("name", WITH_PHASES)
def test_a_clear_cycle_gives_alternating_alarms(name):
    path = detector_class(name)().detect(ordinary(name), RECESSIONS)
    alarms = list(path.alarm.dropna())
    assert len(alarms) >= 4
    assert alarms == (["peak", "trough"] * len(alarms))[: len(alarms)]


@pytest.mark.parametrize("oddity", ODDITIES)
@pytest.mark.parametrize("name", WITH_PHASES)
def test_an_odd_series_gives_a_named_cause_or_a_path_with_no_hidden_gap(name, oddity):
    try:
        path = detector_class(name)().detect(ODDITIES[oddity](ordinary(name)), RECESSIONS)
    except TurnpointError as error:
        cause = str(error)
    else:
        monitored = path.loc[path.statistic.first_valid_index() :]
        assert np.isfinite(monitored[["statistic", "threshold"]]).all(axis=None)
        assert path.probability.isna().all() or monitored.probability.between(0, 1).all()
        return
    assert len(cause.splitlines()) == 1


@pytest.mark.parametrize("name", sorted(set(WITH_PHASES) - {"two_quarters"}))
def test_a_collapse_in_a_missing_month_is_evidence_when_the_next_arrives(name):
    data = ordinary(name)[:270]
    collapsed = data.copy()
    collapsed[-2:] *= 1.2 if name == "sahm" else 0.8
    calm, struck = (
        detector_class(name)().detect(each.drop(MONTHS[268]), RECESSIONS).iloc[-1]
        for each in (data, collapsed)
    )
    assert struck.statistic < calm.statistic if name == "tpi" else struck.statistic > calm.statistic
