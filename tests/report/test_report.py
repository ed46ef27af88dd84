"""The report in headless Chromium."""

import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from support.workspaces import cyclical, monthly_releases, rows, update, workspace, write_vintages

HOSTILE = "</script><img src=x onerror=alert(1)>"
CONFIG = f"""
[monitors]
cusum = {{ detector = "cusum", inputs = ["X"] }}
"{HOSTILE}" = {{ detector = "sahm", inputs = ["X"] }}
waiting = {{ detector = "sahm", inputs = ["Y"] }}
"""
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    made = workspace(tmp_path_factory.mktemp("report"), CONFIG)
    vintages = monthly_releases(cyclical(230), "2012-07-10", 70, noise=0.5)
    made.import_files(write_vintages(made.folder / "x.csv", vintages))
    update(made, end="2012-01-31")
    update(made, "run")
    return made


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def page(browser, stored):
    page, faults = browser.new_page(viewport={"width": 375, "height": 700}), []
    url = stored.report().as_uri()
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog))
    page.on("request", lambda request: request.url != url and faults.append(request.url))
    page.goto(url)
    page.wait_for_selector("body[data-drawn='2012-07-10']")
    yield page
    assert faults == []


def test_the_first_screen_of_a_phone_says_where_things_stand(page, stored):
    [(phase, turn)] = rows(stored, "SELECT phase, turn FROM status LIMIT 1")
    assert f"The economy is in {phase}" in page.inner_text("h1")
    facts = page.locator(".facts")
    assert f"{turn:%B %Y}" in facts.inner_text()
    assert "June 2012" in facts.inner_text()
    assert facts.bounding_box()["y"] + facts.bounding_box()["height"] < 700
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert "computed 12 new readings" in page.inner_text("main")


def test_the_rewind_draws_the_path_and_the_turns_known_on_that_day(page, stored):
    page.fill("#day", "2008-11-20")
    page.wait_for_selector("body[data-drawn='2008-11-10']")
    path, _, calls = page.evaluate("document.querySelector('.chart').data")
    query = """SELECT period::VARCHAR, least(statistic, 4 * threshold), threshold FROM signals
        WHERE monitor = 'cusum' AND as_of = '2008-11-10' ORDER BY period"""
    periods, statistics, limits = zip(*rows(stored, query), strict=True)
    assert path["x"] == list(periods)
    np.testing.assert_allclose(path["y"], statistics, atol=limits[0] / 200)
    query = (
        "SELECT called_on::VARCHAR FROM calls WHERE monitor = 'cusum' AND called_on <= '2008-11-10'"
    )
    assert calls["x"] == [day for (day,) in rows(stored, query)]
    bands = page.evaluate("document.querySelector('.chart').layout.shapes")
    assert bands[-1]["x0"] == "2001-03-01"

    page.fill("#slider", "0")
    page.wait_for_selector("body[data-drawn='2006-10-10']")


def test_a_name_with_markup_stays_text(page):
    assert HOSTILE in page.inner_text("#scorecard")
    assert HOSTILE in page.locator("#timeline").text_content()
    assert page.locator("img").count() == 0


def test_an_archive_with_no_readings_still_gets_a_report(tmp_path):
    update(empty := workspace(tmp_path, CONFIG))
    assert "No monitor has a reading yet" in empty.report().read_text("utf-8")
