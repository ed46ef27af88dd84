import json
import threading
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from support.workspaces import rows, workspace, write_vintages
from turnpoint.cli.main import main
from turnpoint.errors import ArchiveError, RunError

pytestmark = pytest.mark.usefixtures("prefect")

SAHM = '[monitors.sahm]\ndetector = "sahm"\ninputs = ["X"]\n'


@pytest.fixture
def inbox():
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if self.path not in server.refusing:
                server.received.append((self.path, body["title"]))
            self.send_response(500 if self.path in server.refusing else 200)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.received, server.refusing = [], set()
        server.url = f"json://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def release(stored, days_ago, newest):
    rates = {f"{2000 + month // 12}-{month % 12 + 1:02}": 5 for month in range(24)}
    vintage = {date.today() - timedelta(days_ago): rates | {"2002-01": newest}}
    stored.import_files(write_vintages(stored.folder / "x.csv", vintage))


def rising(folder, notify):
    stored = workspace(folder, f"{SAHM}[notify]\n{notify}\n")
    release(stored, 20, 5)
    stored.backfill(offline=True, direct=True)
    release(stored, 10, 9)
    return stored


def test_a_live_call_and_a_withdrawal_are_each_sent_once(tmp_path, inbox, monkeypatch):
    monkeypatch.setenv("HOOK", f"{inbox.url}/secret-token")
    stored = rising(tmp_path, 'urls = ["$HOOK"]')
    stored.run(offline=True)
    stored.run(offline=True)
    assert inbox.received == [("/secret-token", "turnpoint: sahm calls a peak")]

    release(stored, 15, 5.1)  # A late vintage: the new edition makes the same call again.
    release(stored, 5, 5)
    stored.run(offline=True)
    assert [title for _, title in inbox.received[1:]] == ["turnpoint: sahm withdrew an alarm"]
    assert "secret-token" not in str(rows(stored, "FROM store.notifications"))


def test_a_call_that_a_backfill_stored_is_sent_by_the_next_run(tmp_path, inbox):
    stored = rising(tmp_path, f'urls = ["{inbox.url}"]')
    stored.backfill(offline=True)
    assert inbox.received == []
    stored.run(offline=True)
    assert [title for _, title in inbox.received] == ["turnpoint: sahm calls a peak"]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ('urls = ["$NO_SUCH_HOOK"]', "the environment has no NO_SUCH_HOOK"),
        ('urls = ["http://127.0.0.1/hook"]', "write json:// for http://"),
        ('blocks = ["custom-webhook/nobody"]', "Prefect has no block custom-webhook/nobody"),
    ],
)
def test_a_destination_that_cannot_work_fails_a_run_that_has_no_news(tmp_path, setting, cause):
    stored = workspace(tmp_path, f"[notify]\n{setting}")
    with pytest.raises(RunError, match=f"destination 1: .*{cause}"):
        stored.run(offline=True, direct=True)


def test_a_test_message_goes_to_each_destination_and_each_is_reported_on(tmp_path, inbox, capsys):
    workspace(tmp_path, f'[notify]\nurls = ["{inbox.url}/down", "{inbox.url}/up"]')
    inbox.refusing.add("/down")
    assert main(["notify", "--test", "--dir", str(tmp_path)]) == 1
    first, second = capsys.readouterr().out.splitlines()
    assert first.startswith("Destination 1: not delivered")
    assert second == "Destination 2: delivered"
    assert inbox.received == [("/up", "turnpoint: a test")]


def test_a_failed_delivery_is_retried_for_that_destination_alone(tmp_path, inbox):
    stored = rising(tmp_path, f'urls = ["{inbox.url}/up", "{inbox.url}/down"]')
    inbox.refusing.add("/down")
    with pytest.raises(RunError, match="notify, destination 2: not delivered"):
        stored.run(offline=True)
    assert rows(stored, "SELECT succeeded FROM runs WHERE command = 'run'") == [(False,)]
    inbox.refusing.clear()
    stored.run(offline=True)
    assert [path for path, _ in inbox.received] == ["/up", "/down"]


def test_a_failed_run_is_sent_once_through_a_prefect_block(tmp_path, inbox):
    from prefect.blocks.notifications import CustomWebhookNotificationBlock

    url = f"http://127.0.0.1:{inbox.server_port}/block"
    block = CustomWebhookNotificationBlock(name="desk", url=url, json_data={"title": "{{subject}}"})
    block.save("desk", overwrite=True)
    config = (
        '[notify]\nblocks = ["custom-webhook/desk"]\n[series.X]\nsource = "file"\npath = "x.csv"'
    )
    stored = workspace(tmp_path, config)
    (tmp_path / "x.csv").write_text("date,value\n2020-01,1\n2020-02,oops\n")
    for _ in range(2):
        with pytest.raises(RunError, match="row 3"):
            stored.run()
    assert inbox.received == [("/block", "turnpoint: a run failed")]


def test_a_run_that_cannot_open_its_archive_still_tells_someone(tmp_path, inbox):
    stored = workspace(tmp_path, f'[notify]\nurls = ["{inbox.url}/"]')
    (tmp_path / "archive.duckdb").write_bytes(b"damaged" * 2000)
    with pytest.raises(ArchiveError, match=r"archive\.duckdb"):
        stored.run(offline=True)
    assert [title for _, title in inbox.received] == ["turnpoint: a run failed"]


def test_a_report_that_cannot_be_written_fails_the_run_but_loses_no_call(tmp_path, inbox):
    stored = rising(tmp_path, f'urls = ["{inbox.url}/"]')
    (tmp_path / "report.html").unlink()
    (tmp_path / "report.html").mkdir()
    with pytest.raises(RunError, match="report: IsADirectoryError"):
        stored.run(offline=True)
    assert [title for _, title in inbox.received] == [
        "turnpoint: sahm calls a peak",
        "turnpoint: a run failed",
    ]
