"""An archive that the third release wrote from invented figures.

It has a formula, a seasonal series, a leading one, turns dated from GDP and a slowdown monitor.
It was backfilled to August 2005, and then run on September's vintage, which revised a figure.
"""

import pandas as pd
import pytest

from support.released import (
    STORED_SINCE_FORMAT_1,
    assert_runs_on_and_keeps_its_calls,
    assert_whole,
    released_tables,
    unpacked,
)
from support.workspaces import rows, update
from turnpoint import Workspace

STORED = (*STORED_SINCE_FORMAT_1, "series", "contributions", "arrivals", "data_revisions")
STORED += ("prepared", "outlook", "breadth", "live_record", "reference_turns", "scored_months")
STORED += ("scorecard", "scorecard_turns")


@pytest.fixture
def released(tmp_path):
    return Workspace(unpacked(3, tmp_path))


def test_it_opens_with_every_row(released):
    assert_whole(released, released_tables(released, STORED))


def test_it_runs_on_and_keeps_the_rows_of_its_first_edition(released):
    assert_runs_on_and_keeps_its_calls(released)


def test_it_takes_the_next_month_and_leaves_its_past_as_it_was(released):
    kept = released_tables(released, ["history.readings"])["history.readings"]
    october = pd.Series([2.0], pd.period_range("2005-09", periods=1, freq="M"), name="SPREAD")
    released.import_files(october, vintage="2005-10-31", append=True)
    assert update(released, "run", end="2005-10-31").failures == []
    newest = (
        "SELECT state, max(as_of)::VARCHAR FROM readings WHERE monitor = 'consensus' GROUP BY 1"
    )
    assert rows(released, newest) == [("ready", "2005-10-31")]
    past = "(FROM history.readings WHERE edition = 1 AND as_of < '2005-10-31')"
    assert_whole(released, {past: kept})
