"""The examples and links in the README and under docs/."""

import re
import tomllib
from pathlib import Path

import pytest

from support.workspaces import clone, rows, update
from turnpoint.cli.reference import reference
from turnpoint.config import parse_config

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(language):
    return [
        pytest.param(code, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, code in enumerate(
            re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
        )
    ]


@pytest.mark.parametrize("code", examples("python"))
def test_a_python_example_runs_on_the_public_api(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, {"__name__": "example"})
    assert set(re.findall(r"from turnpoint(\S*)", code)) <= {"", ".detectors", ".lab", ".errors"}


@pytest.mark.parametrize("text", examples("toml"))
def test_a_configuration_example_is_valid(text):
    document = tomllib.loads(text)
    assert list(parse_config(document).monitors) == list(document.get("monitors", ()))


def test_the_reference_of_commands_is_their_help():
    assert (ROOT / "docs/commands.md").read_text("utf-8") == reference(), "run `make docs`"


@pytest.fixture(scope="module")
def replayed(us_vintages, data, tmp_path_factory):
    workspace = clone(us_vintages, tmp_path_factory.mktemp("docs") / "w")
    workspace.import_files(data / "us/philadelphia/routputMvQd.xlsx", series="GDP")
    update(workspace, "run")
    return workspace


@pytest.mark.xdist_group("us record")
@pytest.mark.parametrize("query", examples("sql"))
def test_a_cookbook_query_gives_rows(replayed, query):
    assert rows(replayed, query)


@pytest.mark.xdist_group("us record")
def test_every_us_monitor_finds_most_recessions_and_its_record_is_the_one_in_the_docs(replayed):
    page = (ROOT / "docs/scorecard.md").read_text("utf-8")
    scores = rows(
        replayed,
        """SELECT monitor, found, recessions, missed_troughs, false_calls,
            round(peak_delay_days)::INT, round(trough_delay_days)::INT FROM scorecard""",
    )
    assert len(scores) == 11
    for monitor, found, recessions, *others in scores:
        assert found >= 4
        assert f"| `{monitor}` | {found} of {recessions} | {' | '.join(map(str, others))} |" in page
    assert rows(replayed, "SELECT DISTINCT target, state, phase FROM status ORDER BY ALL") == [
        ("growth", "ready", None),
        ("recession", "ready", "expansion"),
        ("slowdown", "ready", "recession"),
    ]
    assert replayed.report().stat().st_size < 10e6


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_to_a_page_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.xdist_group("us record")
def test_on_the_us_record_effects_sum_to_each_change_and_fall_on_the_series_released(replayed):
    [(worst, dates)] = rows(
        replayed,
        """SELECT max(abs(change - coalesce(effect, 0))), count(*) FROM (
            SELECT as_of, probability - lag(probability) OVER (ORDER BY as_of) AS change
            FROM readings WHERE monitor = 'consensus'
        ) LEFT JOIN (
            SELECT as_of, sum(effect) AS effect FROM contributions
            WHERE monitor = 'consensus' GROUP BY 1
        ) USING (as_of)""",
    )
    assert dates > 1500
    assert worst < 1e-9
    strays = """SELECT DISTINCT series_id FROM contributions ANTI JOIN (
        SELECT series_id, vintage AS as_of FROM vintages) USING (series_id, as_of)"""
    assert set(rows(replayed, strays)) <= {(None,)}
