"""An archive that the first release wrote from invented figures.

It has a reissue, quarters dated by their last month, and a live peak call that was never delivered.
"""

import pandas as pd
import pytest

from support.kills import killed_copies
from support.released import STORED_SINCE_FORMAT_1, assert_whole, released_tables, unpacked
from support.subscribers import Subscribers
from support.workspaces import rows, workspace

CONFIG = """
notify.urls = ["mended"]

[monitors]
sahm = { detector = "sahm", inputs = ["U"] }
cusum = { detector = "cusum", inputs = ["GDP"], burn_in = 8 }
"""


@pytest.fixture
def released(tmp_path):
    return workspace(unpacked(1, tmp_path / "w"), CONFIG)


def test_it_opens_with_every_row_and_its_live_call_is_on_the_record(released):
    assert_whole(released, released_tables(released, STORED_SINCE_FORMAT_1))
    assert rows(released, "SELECT monitor, phase, call FROM live_record") == [
        ("sahm", "recession", "peak")
    ]


def test_a_kill_during_the_migration_leaves_it_whole(released, tmp_path):
    tables = released_tables(released, STORED_SINCE_FORMAT_1)
    for copy in killed_copies(released, ["sql", "SELECT 1"], tmp_path, spread=2):
        assert_whole(copy, tables)


def test_it_runs_on_with_its_queued_call_and_no_other_news(released):
    subscribers = Subscribers()
    for _ in range(2):
        assert subscribers.run(released).failures == []
    assert subscribers.titles("mended") == ["sahm calls a peak"]
    assert rows(released, "SELECT edition, timing FROM history.calls ORDER BY 1") == [
        (1, "live"),
        (2, "live"),
    ]


def test_its_reissue_can_be_withdrawn_and_its_quarters_keep_their_dating(released):
    released.undo(series="U", vintage="2026-10-05")
    assert rows(
        released, "SELECT DISTINCT value FROM as_of('2026-10-05') WHERE series_id = 'U'"
    ) == [(5,)]
    gdp = released.sql("FROM as_of(today()) WHERE series_id = 'GDP' ORDER BY period").value
    update = pd.Series([*gdp, 125.0], pd.period_range("2020Q1", periods=25, freq="Q"), name="GDP")
    [change] = released.import_files(update).series
    assert (change.added, change.revised, change.dropped) == (1, 0, 0)
