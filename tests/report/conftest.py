import pandas as pd
import pytest

from support.briefs import GROWLAND
from support.economy import economy
from support.workspaces import cyclical, update, workspace

HOSTILE = "</script><img src=x onerror=alert(1)>"


@pytest.fixture(scope="session")
def regions(tmp_path_factory):
    """On its last day, only the region with the hostile name is in recession."""
    config = 'chronology = "nber"\n[series_defaults]\npublication_lag = 1\n' + "".join(
        f'[monitors.m{n}]\ndetector = "consensus"\ninputs = ["X{n}"]\neconomy = "{name}"\n'
        for n, name in enumerate(["North", HOSTILE, "South"])
    )
    stored = workspace(tmp_path_factory.mktemp("regions"), config)
    months = pd.period_range("2000-01", periods=116, freq="M")
    levels = {"X0": cyclical(146)[30:], "X1": cyclical(116), "X2": cyclical(146, 1)[30:]}
    stored.import_files(pd.DataFrame(levels, months), vintage="2009-09-30")
    assert update(stored).failures == []
    return stored


@pytest.fixture(scope="session")
def growland(tmp_path_factory):
    """Clone it before changing it."""
    return economy(tmp_path_factory.mktemp("growland"), config=GROWLAND)
