"""Of several series for one purpose, `init` chooses one that is still published."""

import pandas as pd
import pytest

from support.folders import Simulated
from turnpoint import Workspace
from turnpoint.config import load_config

ONE = Simulated(seed=1)


@pytest.mark.parametrize(("stopped", "live"), ["AB", "BA"])
def test_no_series_that_has_stopped_leads_in_place_of_its_live_like(tmp_path, stopped, live):
    columns = {"Industrial production": ONE.production, "Employment": ONE.employment}
    markets = {
        "Share price index": ONE.shares,
        "3-month interest rate": ONE.short_rate,
        "10-year government bond yield": ONE.long_rate,
    }
    for title, figures in markets.items():
        own = {stopped: figures[:"2017-12"], live: figures + 0.1 * ONE.noise - 10}
        columns |= {f"{title} {letter}": own[letter] for letter in "AB"}
    Workspace.init_from(pd.DataFrame(columns), folder=tmp_path)
    config = load_config(tmp_path)
    leading = config.stored_ingredients(config.monitors["consensus"].detector.leading_inputs)
    assert sorted(leading) == sorted(f"{title} {live}" for title in markets)
