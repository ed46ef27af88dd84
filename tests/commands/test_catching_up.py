from datetime import UTC, date, datetime, timedelta

import pytest

from support import toy_detector
from support.subscribers import Killed, Subscribers
from support.toy_detector import INVALID
from support.workspaces import workspace, write_vintages
from turnpoint.commands.catching_up import is_missed
from turnpoint.config import load_config

CONFIG = """
monitors.m = { detector = "toy", inputs = ["X"] }
notify.urls = ["a"]
"""
DUE = (datetime.now(UTC) - timedelta(days=2)).replace(second=0, microsecond=0)


@pytest.fixture
def stored(tmp_path, monkeypatch):
    toy_detector.install(tmp_path / "plugins", monkeypatch)
    return workspace(tmp_path / "w", CONFIG)


def release(stored, day, *values):
    periods = {f"2000-{month:02}": value for month, value in enumerate(values, start=1)}
    stored.import_files(write_vintages(stored.folder / "x.csv", {day: periods}), force=True)


def missed(stored, days_on=0):
    return is_missed(stored.folder, load_config(stored.folder), DUE + timedelta(days=days_on))


def test_a_run_is_missed_until_one_is_made_up_to_the_present(stored):
    assert missed(stored)
    release(stored, "2000-04-05", 0, 1, 1)
    Subscribers().backfill(stored)
    Subscribers().run(stored, as_of=date(2000, 4, 30))
    assert missed(stored)
    Subscribers().run(stored)
    assert not missed(stored)
    assert missed(stored, days_on=62)


def test_a_run_that_failed_is_made_up(stored):
    release(stored, "2000-04-05", 0, 1, INVALID)
    assert Subscribers().run(stored).failures
    assert missed(stored)


def test_a_run_that_was_killed_before_it_sent_its_call_is_made_up(stored):
    desk = Subscribers()
    release(stored, "2000-04-05", 0, 1, 1)
    desk.run(stored)
    release(stored, "2000-05-05", 0, 1, 1, -1)
    desk.kill_after = 0
    with pytest.raises(Killed):
        desk.run(stored)
    assert missed(stored)
    desk.run(stored)
    assert not missed(stored)
