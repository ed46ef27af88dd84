import gzip
import logging
import re
import subprocess
import sys
import time
import traceback
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime

import pytest
from pydantic import SecretStr

from support import publishers as faults
from support.publishers import KEY, Answer, status
from turnpoint.files import limits
from turnpoint.sources.http import limiter
from turnpoint.sources.http.client import Client
from turnpoint.sources.http.limiter import Rate
from turnpoint.sources.http.replies import ReplyError
from turnpoint.sources.http.transport import Service
from turnpoint.sources.origin import SourceSettings

TABLE = b"date,value\n2008-09,137318\n2008-10,136899\n"
PASSING = {
    "429": status(429),
    "423": status(423),
    "500": status(500, b"<html><title>Oops</title></html>"),
    "503": status(503),
    "web page": faults.web_page,
    "empty": status(200),
    "cut off": faults.cut_off,
    "cut off without length": faults.cut_off_without_length,
    "hang up": faults.hang_up,
    "false gzip": status(200, b"not gzip", Content_Encoding="gzip"),
}


@pytest.fixture
def connect(server, tmp_path, monkeypatch):
    server.files["/site/a.csv"] = TABLE
    monkeypatch.setattr(limiter, "_IN_MEMORY", {})  # A later server may get the same port.

    def connect(key=None, rate=Rate(1_000, 1), **settings):  # noqa: B008
        chosen = SourceSettings(**{"backoff": 0.001} | settings)
        return Client(Service(f"{server.url}/site", rate), chosen, tmp_path / "cache", key)

    return connect


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    return tmp_path


@pytest.fixture
def sleeps(monkeypatch):
    """Waits are recorded, not waited."""
    recorded = []
    monkeypatch.setattr(time, "sleep", recorded.append)
    return recorded


@pytest.mark.parametrize("fault", PASSING.values(), ids=PASSING)
def test_a_passing_fault_is_retried(server, connect, fault):
    server.fail("a.csv", fault, fault)
    with connect() as client:
        assert client.download("a.csv") == TABLE
    assert len(server.visits) == 3


@pytest.mark.parametrize("fault", PASSING.values(), ids=PASSING)
def test_a_lasting_fault_is_one_line_and_nothing_is_cached(server, connect, fault, tmp_path):
    server.fail("a.csv", always=fault)
    with connect(retries=1) as client, pytest.raises(ReplyError, match=r"a\.csv: .*2 attempts"):
        client.download("a.csv")
    assert not list(tmp_path.glob("cache/*"))


@pytest.mark.parametrize("fault", [faults.hang, faults.drip, faults.drip_headers])
def test_a_server_that_hangs_or_drips_is_given_up(server, connect, fault):
    server.fail("a.csv", always=fault)
    with connect(timeout=0.05, retries=0) as client, pytest.raises(ReplyError, match=r"5 s; gave"):
        client.get("a.csv")


@pytest.mark.parametrize("code", [400, 403, 404])
def test_a_refusal_is_not_retried(server, connect, code):
    server.fail("a.csv", always=status(code, b'<error code="400" message="Not &amp; never"/>'))
    with connect() as client, pytest.raises(ReplyError, match=rf"HTTP {code} \(Not & never\)"):
        client.get("a.csv")
    assert len(server.visits) == 1


def test_waits_double_unless_the_server_asks_for_longer(server, connect, sleeps):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=200), usegmt=True)
    asking = [status(429, Retry_After=30), status(503, Retry_After=later)]
    server.fail("a.csv", status(500), status(500, Retry_After="soon"), status(500), *asking)
    with connect(backoff=1, retries=5) as client:
        assert client.get("a.csv") == TABLE
    assert sleeps[:4] == [1, 2, 4, 30]
    assert 100 < sleeps[4] <= 200


def test_a_server_that_asks_for_an_hour_is_left_alone(server, connect, sleeps):
    server.fail("a.csv", status(429, Retry_After=3600))
    with connect() as client:
        for _ in range(2):
            with pytest.raises(ReplyError, match="wait 60 minutes"):
                client.get("a.csv")
    assert (len(server.visits), sleeps) == (1, [])


def test_a_host_that_is_down_is_not_retried_for_every_series(server, connect):
    server.fail("a.csv", always=status(503))
    with connect(retries=3) as client:
        for _ in range(5):
            with pytest.raises(ReplyError):
                client.get("a.csv")
    assert len(server.visits) == 4 + 4 + 1 + 1 + 1


def test_a_host_is_given_up_after_two_silences_in_a_row(server, connect):
    server.fail("a.csv", faults.hang, status(503), faults.hang, always=faults.hang)
    with connect(timeout=0.3, retries=9) as client:
        for _ in range(3):
            with pytest.raises(ReplyError, match="gave up on this host after 2 silences"):
                client.get("a.csv")
    assert len(server.visits) == 4


def test_the_agent_says_who_is_asking_unless_the_user_says_it(server, connect):
    for settings in ({}, {"user_agent": "Bank/1.0 (research@example.org)"}):
        with connect(**settings) as client:
            client.get("a.csv")
    ours, theirs = (visit.agent for visit in server.visits)
    assert re.fullmatch(r"turnpoint/\d\S* \(.+\)", ours)
    assert theirs == "Bank/1.0 (research@example.org)"


def test_all_clients_of_a_host_share_one_rate(connect, sleeps):
    rate = Rate(3, 30)
    with connect(rate=rate) as one, connect(rate=rate) as other:
        for client in (one, other, one):
            client.get("a.csv")
        assert sleeps == []
        other.get("a.csv")
    assert sleeps == [pytest.approx(30, abs=10)]


def test_an_hourly_allowance_is_counted_across_processes_and_a_long_wait_is_explained(
    server, connect, sleeps, home, caplog
):
    host = server.url.removeprefix("http://")
    spend_two = f"""from turnpoint.sources.http.limiter import Rate, wait_for_turn
for _ in range(2): wait_for_turn({host!r}, Rate(3, 3_600))"""
    subprocess.run([sys.executable, "-c", spend_two], check=True)
    sleeps.clear()
    with connect(rate=Rate(3, 3_600)) as client:
        client.get("a.csv")
        assert sleeps == []
        client.get("a.csv")
    assert sleeps == [pytest.approx(3_600, abs=30)]
    assert f"{host} allows 3 requests in 60 minutes" in caplog.text
    assert "waiting 60 minutes" in caplog.text


@pytest.mark.parametrize("spoilt", ["damaged", "not writable"])
def test_a_count_that_cannot_be_kept_on_disk_is_kept_in_memory(connect, sleeps, home, spoilt):
    if spoilt == "not writable":
        (home / ".turnpoint").write_text("a file, where the folder would be")
    with connect(rate=Rate(1, 3_600)) as client:
        client.get("a.csv")
        for ledger in home.glob(".turnpoint/requests/*.json"):
            ledger.write_text("[1")
        client.get("a.csv")
    assert sleeps == [pytest.approx(3_600, abs=30)]


def test_a_file_is_downloaded_again_only_if_it_or_its_copy_changed(server, connect, tmp_path):
    with connect() as client:
        assert client.download("a.csv?hash=1") == client.download("a.csv?hash=2") == TABLE
        assert server.downloads() == ["a.csv"]
        server.files["/site/a.csv"] = newer = TABLE + b"2008-11,136167\n"
        assert client.download("a.csv") == newer
        (copy,) = tmp_path.glob("cache/*")
        copy.write_bytes(copy.read_bytes()[:-3])
        assert client.download("a.csv") == newer
    assert server.downloads() == ["a.csv", "a.csv"]


def test_a_cache_that_cannot_be_written_is_no_failure(connect, tmp_path):
    (tmp_path / "cache").write_text("a file in the way")
    with connect() as client:
        assert client.download("a.csv") == TABLE


@pytest.mark.parametrize(
    "fault",
    [
        lambda handler, _: handler.start(Answer(), length=10**12),
        status(200, gzip.compress(b"0" * 100_000), Content_Encoding="gzip"),
    ],
    ids=["declared", "once unpacked"],
)
def test_an_oversized_reply_is_refused_at_once(server, connect, monkeypatch, fault):
    monkeypatch.setattr(limits, "MAX_REPLY_BYTES", 10_000)
    server.fail("a.csv", always=fault)
    with connect() as client, pytest.raises(ReplyError, match=r"over the limit of 0\.01 MB"):
        client.get("a.csv")
    assert len(server.visits) == 1


def redirect_to_itself(handler, _):
    handler.send(Answer(status=302, headers={"Location": handler.path}))


@pytest.mark.parametrize(
    "fault",
    [
        faults.echo_address(400),
        faults.echo_address(502),
        status(400, b"x" * 190 + KEY.encode()),
        redirect_to_itself,
        faults.hang_up,
    ],
)
def test_the_key_is_in_no_message_traceback_or_log(server, connect, caplog, fault):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "httpx")
    server.fail("a.csv", faults.echo_address(500), always=fault)
    with connect(key=SecretStr(KEY)) as client, pytest.raises(ReplyError) as caught:
        client.get("a.csv", {"series_id": "GDP"})
    error = caught.value
    told = traceback.TracebackException.from_exception(error, capture_locals=True)
    assert server.visits[0].query["api_key"] == KEY
    assert "api_key=***" in caplog.text
    assert KEY[:8] not in caplog.text + "".join(told.format())
    assert (error.__cause__, error.__context__) == (None, None)
