"""What differs on Windows: its shell, its encodings, its new processes and its hold on open files.

`.ci/windows` runs these and the tutorial under Wine.
"""

import sys

import duckdb
import pandas as pd
import pytest

from support.shell import typed_in_cmd
from support.workspaces import clone, contents, cyclical, rows, workspace
from turnpoint import Workspace

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="it needs Windows: see .ci/windows")

FOLDER = "São Paulo's 景気"
MONTHS = pd.period_range("2000-01", periods=144, freq="M", name="period")
CONFIG = """
economy = "São Paulo"
chronology = "nber"
start = 2011-01-01
series_defaults.publication_lag = 1
series."Produção" = { seasonal = "x13", calendar = "BR" }
monitors.consensus = { detector = "consensus", inputs = ["Produção", "雇用"] }
"""


def succeeds(line, stored, **variables):
    answer = typed_in_cmd(line, stored.folder, **variables)
    assert answer.returncode == 0, answer.stderr
    return answer.stdout


def fails(line, stored):
    answer = typed_in_cmd(line, stored.folder)
    assert answer.returncode == 1, answer.stdout
    return answer.stderr.splitlines()[-1]


def write_figures(folder, months):
    output = cyclical(len(MONTHS)) * (1 + 0.05 * (MONTHS.month == 12))
    for name, values in {"Produção": output, "雇用": cyclical(len(MONTHS), 1)}.items():
        pd.Series(values, MONTHS, name=name)[:months].to_csv(folder / f"{name}.csv")


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    stored = workspace(tmp_path_factory.mktemp("imported") / FOLDER, CONFIG)
    write_figures(stored.folder, len(MONTHS) - 1)
    succeeds("turnpoint import *.csv --vintage 2011-12-31", stored)
    return stored


@pytest.fixture(scope="module")
def replayed(imported, tmp_path_factory):
    stored = clone(imported, tmp_path_factory.mktemp("replayed") / FOLDER)
    stored.backfill(offline=True, direct=True, workers=1)
    return stored


@pytest.fixture
def next_month(replayed, tmp_path):
    """The files of January's release have come, and are yet to be imported."""
    stored = clone(replayed, tmp_path / FOLDER)
    write_figures(stored.folder, len(MONTHS))
    return stored


IMPORT_NEXT = "turnpoint import *.csv --vintage 2012-01-31"
NEWEST = "SELECT max(as_of)::VARCHAR FROM readings"


def test_init_takes_a_pattern(tmp_path):
    write_figures(tmp_path, len(MONTHS))
    answer = typed_in_cmd("turnpoint init --from *.csv --vintage 2012-01-31", tmp_path)
    assert answer.returncode == 0, answer.stderr
    stored = rows(Workspace(tmp_path), "SELECT series_id FROM vintages ORDER BY 1")
    assert stored == [("Produção",), ("雇用",)]


def test_two_workers_adjust_with_x13_and_give_the_rows_of_one(imported, replayed, tmp_path):
    stored = clone(imported, tmp_path / FOLDER)
    succeeds("turnpoint backfill --direct --offline --workers 2", stored)
    methods = "SELECT DISTINCT method FROM prepared WHERE series_id = 'Produção'"
    assert rows(stored, methods) == [("x13",)]
    assert rows(stored, "SELECT state, count(*) FROM readings GROUP BY 1") == [("ready", 12)]
    assert contents(stored) == contents(replayed)


@pytest.mark.slow
def test_a_backfill_under_prefect_gives_the_same_rows(imported, replayed, tmp_path):
    """Prefect starts its own server, on loopback. `.ci/windows` leaves this out unless asked."""
    stored = clone(imported, tmp_path / FOLDER)
    line = "turnpoint backfill --offline --workers 2"
    succeeds(line, stored, PREFECT_HOME=str(tmp_path / "prefect"), PREFECT_API_URL="")
    assert contents(stored) == contents(replayed)


@pytest.mark.parametrize("name", ["brief.html", "brief.pdf", "brief.docx", "all.xlsx", "feed.json"])
def test_each_form_of_the_brief_is_written_and_then_replaced(replayed, tmp_path, name):
    for language in ("en", "pt"):
        replayed.report(output=tmp_path / name, language=language)
    assert [path.name for path in tmp_path.iterdir() if path.stat().st_size > 1000] == [name]


def test_the_demo_writes_its_report(tmp_path):
    answer = typed_in_cmd("turnpoint demo", tmp_path)
    assert answer.returncode == 0, answer.stderr
    assert "United States" in (tmp_path / "demo/report.html").read_text("utf-8")
    assert rows(Workspace(tmp_path / "demo"), "SELECT DISTINCT state FROM status") == [("ready",)]


def test_while_a_client_reads_the_archive_results_wait_and_the_next_run_publishes(next_month):
    succeeds(IMPORT_NEXT, next_month)
    with duckdb.connect(next_month.folder / "archive.duckdb", read_only=True) as analyst:
        message = fails("turnpoint run --direct --offline", next_month)
        assert "is open in another program: close it and run again; nothing is lost" in message
        assert analyst.execute(NEWEST).fetchall() == [("2011-12-31",)]
        assert "2011-12-31" in succeeds(f'turnpoint sql "{NEWEST}"', next_month)
    next_month.run(direct=True, offline=True)
    assert rows(next_month, NEWEST) == [("2012-01-31",)]
    new_decisions = "SELECT new_decisions FROM runs WHERE command = 'run' ORDER BY run"
    assert rows(next_month, new_decisions) == [(1,), (0,)]


def test_while_a_client_may_write_to_the_archive_nothing_changes(next_month):
    before = contents(next_month)
    with duckdb.connect(next_month.folder / "archive.duckdb"):
        for line in (IMPORT_NEXT, "turnpoint status"):
            assert "is open for writing in another program: close it" in fails(line, next_month)
    assert contents(next_month) == before
    succeeds(IMPORT_NEXT, next_month)


def test_a_brief_that_is_open_elsewhere_is_named_and_kept(next_month):
    brief = next_month.report(output=next_month.folder / "brief.pdf")
    before = brief.read_bytes()
    with brief.open("rb"):
        message = fails("turnpoint report --output brief.pdf", next_month)
    assert "brief.pdf is open in another program" in message
    assert brief.read_bytes() == before
    assert list(next_month.folder.glob(".brief*")) == []


def test_csv_that_is_redirected_keeps_every_letter(next_month):
    query = "SELECT series_id FROM vintages ORDER BY 1"
    succeeds(f'turnpoint sql "{query}" --format csv > ids.txt', next_month, PYTHONIOENCODING="")
    assert (next_month.folder / "ids.txt").read_text("utf-8") == "series_id\nProdução\n雇用\n"
