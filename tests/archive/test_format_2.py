"""An archive that the second release wrote from invented figures.

It has monthly, quarterly and yearly series, and two monitors that each call one recession.
"""

import pandas as pd
import pytest

from support.released import (
    STORED_SINCE_FORMAT_1,
    as_released,
    assert_runs_on_and_keeps_its_calls,
    assert_whole,
    released_tables,
    unpacked,
)
from support.workspaces import rows
from turnpoint import Workspace

STORED = (*STORED_SINCE_FORMAT_1, "series", "contributions")
STANCES = """SELECT monitor, phase, since, turn, watch, held, months_to_call
    FROM status_as_of('{}') ORDER BY monitor"""


@pytest.fixture
def released(tmp_path):
    return Workspace(unpacked(2, tmp_path))


def test_it_opens_with_every_row(released):
    assert_whole(released, released_tables(released, STORED))


def test_each_vintage_gets_its_frequency(released):
    assert dict(rows(released, "SELECT series_id, frequency FROM vintages")) == {
        "A": "monthly",
        "B": "monthly",
        "GAPPED": "monthly",
        "GDP": "quarterly",
        "YEARLY": "yearly",
    }


def test_the_stored_stances_are_those_that_its_views_worked_out(released):
    days = pd.date_range("2003-12-31", "2005-08-31", freq="ME").date
    query = " UNION ALL ".join(f"({STANCES.format(day)})" for day in days)
    expected = as_released(released, query)
    assert expected.watch.any()
    pd.testing.assert_frame_equal(released.sql(query), expected)


def test_it_runs_on_and_keeps_the_rows_of_its_first_edition(released):
    assert_runs_on_and_keeps_its_calls(released)
