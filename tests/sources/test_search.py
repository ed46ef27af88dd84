import pytest
import typer
from typer.testing import CliRunner

from support import publishers as faults
from support.publishers import KEY, status
from turnpoint.cli.sources import search
from turnpoint.errors import TurnpointError

PATH = "/alfred/series/search"
FOUND = b"""<?xml version="1.0" encoding="utf-8" ?>
<seriess realtime_start="2026-01-05" realtime_end="2026-01-05" count="1" offset="0" limit="20">
  <series id="PAYEMS" realtime_start="2026-01-05" realtime_end="2026-01-05"
    title="All Employees [total]" observation_start="1939-01-01" observation_end="2025-11-01"
    frequency="Monthly" units="Thousands of Persons" seasonal_adjustment_short="SA"
    last_updated="2025-12-16 07:46:01-06"/>
</seriess>"""


@pytest.fixture
def command(server, tmp_path, monkeypatch):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    table = server.settings("alfred", timeout=0.5, retries=1)
    lines = ["[sources.alfred]", *(f"{key} = {value!r}" for key, value in table.items())]
    (tmp_path / "turnpoint.toml").write_text("\n".join(lines))
    server.files[PATH] = FOUND
    app = typer.Typer()
    app.command()(search)
    return lambda *words: CliRunner().invoke(app, [*words, "--dir", str(tmp_path)])


def test_search_shows_each_series_with_its_metadata_and_fred_s_notice(server, command):
    server.fail(PATH, status(429))
    result = command("jobs", "&", "pay")
    assert " ".join(result.stdout.split()).endswith(
        "PAYEMS All Employees [total] Monthly Thousands of Persons SA "
        "1939-01-01 2025-11-01 2025-12-16"
    )
    assert "not endorsed or certified" in result.stderr
    assert server.visits[-1].query == {"search_text": "jobs & pay", "limit": "20", "api_key": KEY}


def test_search_says_when_nothing_matches(server, command):
    server.files[PATH] = b'<seriess count="0"></seriess>'
    assert "No FRED series matches 'zzz'" in command("zzz").stdout


@pytest.mark.parametrize(
    "fault", [faults.hang, faults.echo_address(400), faults.web_page, status(200, b"<a></a>")]
)
def test_a_failed_search_is_a_named_error_without_the_key(server, command, fault):
    server.fail(PATH, always=fault)
    error = command("jobs").exception
    assert isinstance(error, TurnpointError)
    assert KEY not in str(error)


def test_search_without_a_key_says_where_to_get_one(server, command, monkeypatch):
    monkeypatch.delenv("FRED_API_KEY")
    assert "set FRED_API_KEY" in str(command("jobs").exception)
    assert server.visits == []
