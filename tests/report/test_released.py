"""What programs read of a release's report: its feed and its workbook. Both may gain, not lose.

The files in `released/` were written by release f8a25a3. Never write them again.
"""

import json
from pathlib import Path

import pandas as pd
import pytest

from support.economy import economy
from support.workspaces import rows

RELEASED = Path(__file__).parent / "released"
DAY = "2009-01-31"
CONFIG = """
title = "The cycle"
economy = "Testland"
chronology = "nber"
start = 2007-01-01
series.PAYEMS.title = "Payrolls"
monitors.factor = { detector = "dfms", inputs = ["PAYEMS", "INDPRO", "CMRMTSPLx", "W875RX1"] }
"""


def read_json(path):
    return json.loads(path.read_text("utf-8"))


def assert_holds(now, released, place="feed"):
    if isinstance(released, dict):
        for key, value in released.items():
            assert_holds(now[key], value, f"{place}.{key}")
    elif isinstance(released, list):
        for number, pair in enumerate(zip(now, released, strict=True)):
            assert_holds(*pair, f"{place}[{number}]")
    elif isinstance(released, float):
        assert now == pytest.approx(released, rel=1e-3, abs=1e-4), place
    else:
        assert now == released, place


def test_the_feed_has_every_released_field_with_its_value(tmp_path):
    path = economy(tmp_path / "w", DAY, CONFIG).report(as_of=DAY, output=tmp_path / "feed.json")
    assert_holds(read_json(path), read_json(RELEASED / "feed.json"))


def test_the_feeds_outlook_and_breadth_are_the_stored_ones(testland, tmp_path):
    [own] = read_json(testland.report(as_of=DAY, output=tmp_path / "feed.json"))["economies"]
    query = "SELECT {} FROM {} WHERE monitor = 'consensus' AND as_of = ?"
    day = own["decided_on"]
    outlook = rows(testland, query.format("horizon, probability", "outlook"), day)
    assert dict(outlook) == {6: own["outlook_6"], 12: own["outlook_12"]}
    assert rows(testland, query.format("share_falling", "breadth"), day) == [
        (own["share_falling"],)
    ]


def test_the_feeds_verdict_and_phase_name_a_slowdown(tmp_path):
    """Rules stand in for the headlines, so that no fitted model decides the days."""
    config = """economy = "Testland"
        start = 2007-01-01
        chronology = "nber"
        monitors.main = { detector = "sahm", inputs = ["UNRATE"], limit = 50 }
        monitors.slow = { detector = "sahm", inputs = ["UNRATE"], target = "slowdown" }"""
    stored = economy(tmp_path / "w", DAY, config)
    said = {}
    for day in ("2000-01-01", "2007-02-01", DAY):
        [own] = read_json(stored.report(as_of=day, output=tmp_path / "feed.json"))["economies"]
        said[own["verdict"]] = own["phase"]
    assert said == {
        "Testland: no reading": None,
        "Testland: in expansion": "expansion",
        "Testland: in slowdown": "slowdown",
    }


def test_the_workbook_has_every_released_sheet_and_column_in_its_place(testland, tmp_path):
    path = testland.report(as_of=DAY, output=tmp_path / "brief.xlsx")
    sheets, released = pd.read_excel(path, None), read_json(RELEASED / "sheets.json")
    assert list(sheets)[: len(released)] == list(released)
    for name, columns in released.items():
        assert list(sheets[name].columns)[: len(columns)] == columns
        assert len(sheets[name]) > 0
    assert {"verdict", "reading", "why", "record"} <= set(sheets["Brief"].topic)
