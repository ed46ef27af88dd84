"""The report in headless Chromium."""

import csv
import io
import shutil
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

from support.briefs import document_of, said
from support.workspaces import clone, rows, update, workspace

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
TODAY = "2013-06-30"
PAPER_WIDTH = 704
"""In pixels, between the margins of A4."""

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def opened(browser):
    faults, pages = [], []

    def open_page(path, address="", width=375):
        page = browser.new_page(viewport={"width": width, "height": 700})
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog))
        page.on("request", lambda r: r.url.startswith("http") and faults.append(r.url))
        page.goto(path.as_uri() + address)
        page.wait_for_selector("body[data-drawn]")
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []


@pytest.fixture(scope="module")
def report(growland, tmp_path_factory):
    return growland.report(as_of=TODAY, output=tmp_path_factory.mktemp("page") / "report.html")


def rewind(page, day):
    page.fill("#day", str(day))
    drawn(page, day)


def drawn(page, day):
    page.wait_for_selector(f"body[data-drawn='{day}']")


def shown(page, selector):
    return page.locator(f"article:visible {selector}").first


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def csv_rows(page):
    name, content = downloaded(page, page.locator("#numbers"))
    return name, list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def test_on_a_phone_the_lead_is_on_the_first_screen_and_nothing_runs_off_it(opened, report):
    page = opened(report, "#day=2009-01-31")
    assert shown(page, "h1").inner_text() == "Germany is in recession, and GDP is falling"
    lead = shown(page, ".lead").bounding_box()
    assert lead["y"] + lead["height"] < 700
    for day in ("2009-01-31", TODAY):
        rewind(page, day)
        assert page.evaluate("document.documentElement.scrollWidth") == 375
        record = shown(page, ".records table").bounding_box()
        assert record["x"] + record["width"] <= 375


def test_a_rewound_page_has_its_depth_its_next_releases_and_its_warnings(opened, report, growland):
    page = opened(report, "#day=2009-01-31", width=1280)
    then, text = document_of(growland, "2009-01-31"), page.inner_text("main")
    assert "below its peak" in said(then, "depth")
    for topic in ("reading", "depth", "why", "record"):
        assert said(then, topic) in text
    assert "Payrolls\tJan 2009\t5 Feb 2009" in text
    assert "turnpoint report" not in text
    assert page.inner_text("#dateline") == "The business cycle, as of 31 January 2009"
    rewind(page, "2011-02-20")
    assert (
        shown(page, ".warning").inner_text() == "Figures are overdue for Payrolls and Unemployment."
    )


def test_its_graph_has_the_path_of_that_day_and_the_turns_known_then(opened, report, growland):
    page = opened(report, "#day=2008-11-20")
    graph = "document.querySelector('#past .risk .graph')"
    path = page.evaluate(f'{graph}.data.find(line => line.name == "On today\'s data")')
    query = """SELECT period - DATE '1970-01-01', 100 * probability FROM signals_as_of('2008-11-20')
        WHERE monitor = 'consensus' AND period >= '2002-11-01' ORDER BY period"""
    days, chances = zip(*rows(growland, query), strict=True)
    assert path["x"] == list(days)
    np.testing.assert_allclose(path["y"], chances, atol=0.051)
    assert page.evaluate(f"{graph}.layout.shapes?.length ?? 0") == 0
    rewind(page, "2008-12-01")
    assert page.evaluate(f"{graph}.layout.shapes.length") == 1


def test_the_downloads_are_of_the_day_shown_with_what_was_said_at_the_time(
    opened, report, growland
):
    page = opened(report, "#day=2008-07-03")
    for form, content in (("png", b"\x89PNG"), ("svg", b"as of 3 July 2008")):
        name, picture = downloaded(page, shown(page, f".risk button:text('{form}')"))
        assert (name, content in picture) == (f"Germany 2008-07-03.{form}", True)
    name, lines = csv_rows(page)
    assert name == "Germany 2008-07-03.csv"
    query = """SELECT as_of::VARCHAR, 100 * probability FROM readings
        WHERE monitor = 'consensus' AND as_of <= '2008-07-03' ORDER BY as_of"""
    said_then = {row[1]: float(row[2]) for row in lines if row[:1] == ["As said at the time"]}
    assert said_then == pytest.approx(dict(rows(growland, query)), abs=0.051)
    estimates = {row[1]: float(row[2]) for row in lines if row[:1] == ["Estimate"]}
    query = "SELECT period::VARCHAR, growth FROM nowcasts_as_of('2008-07-03') WHERE present"
    [(quarter, growth)] = rows(growland, query)
    assert estimates[quarter] == pytest.approx(growth, abs=1e-3)


def test_the_controls_step_by_release_and_keep_within_the_history(opened, report):
    page = opened(report, "#day=2008-07-03")
    for button, day in (("#next", "2008-07-05"), ("#previous", "2008-06-28")):
        page.click(button)
        drawn(page, day)
    assert page.get_attribute("#slider", "aria-valuetext") == "28 June 2008"
    page.fill("#day", "1950-01-01")
    drawn(page, "2007-01-05")
    assert page.input_value("#day") == "2007-01-05"


def test_a_day_in_the_address_needs_no_zeros_and_a_bad_one_is_not_passed_over(opened, report):
    page = opened(report, "#day=2008-4-4")
    assert page.get_attribute("body", "data-drawn") == "2008-04-04"
    assert not page.is_visible("#bad-day")
    page.evaluate("location.hash = 'day=2008-02-30'")
    drawn(page, TODAY)
    assert page.is_visible("#bad-day")


def type_day(page, keys):
    page.click("#day", position={"x": 8, "y": 8})
    page.keyboard.type(keys)


def test_back_returns_to_each_day_that_was_typed(opened, report):
    page = opened(report, width=1280)
    for keys, day in (("04042008", "2008-04-04"), ("04302010", "2010-04-30")):
        type_day(page, keys)
        drawn(page, day)
    page.go_back()
    drawn(page, "2008-04-04")
    assert page.input_value("#day") == "2008-04-04"


def test_back_after_a_day_typed_without_enter_is_not_undone_by_the_next_click(opened, report):
    page = opened(report, "#day=2009-01-31", width=1280)
    type_day(page, "04042008")
    drawn(page, "2008-04-04")
    page.go_back()
    drawn(page, "2009-01-31")
    shown(page, "h1").click()
    assert page.evaluate("location.hash") == "#day=2009-01-31"


def test_printed_the_first_page_is_one_sheet_and_every_graph_is_drawn(opened, report, tmp_path):
    page = opened(report, width=1280)
    page.pdf(path=tmp_path / "printed.pdf", prefer_css_page_size=True)
    first, second, *_ = PdfReader(tmp_path / "printed.pdf").pages
    assert "Source: turnpoint" in first.extract_text()
    assert "Growth by block" in second.extract_text()
    page.emulate_media(media="print")
    page.wait_for_selector("body.paper")
    edges = "all => all.map(graph => graph.querySelector('svg').getBoundingClientRect().right)"
    assert max(page.eval_on_selector_all(".graph", edges)) <= PAPER_WIDTH
    assert not page.is_visible("#slider")


@pytest.fixture(scope="module")
def overview(regions, tmp_path_factory):
    return regions.report(as_of=TODAY, output=tmp_path_factory.mktemp("overview") / "report.html")


def test_several_economies_open_on_an_overview_and_names_stay_text(opened, overview, regions):
    page, hostile = opened(overview), regions.status().economy[1]
    assert shown(page, "h1").inner_text() == "1 of 3 economies is in recession"
    assert shown(page, "tbody th").inner_text() == hostile
    rewind(page, "2007-05-31")
    assert shown(page, ".lead").inner_text() == "In recession: North and South."
    page.locator("#past tbody a").last.click()
    page.wait_for_selector("h1:visible:has-text('onerror')")
    assert page.locator("img").count() == 0


def test_the_overview_dates_its_readings_and_paints_no_month_after_them(opened, overview):
    page = opened(overview, width=1280)
    assert page.locator("article:visible td[data-label='Data to']").all_inner_texts() == 3 * [
        "Aug 2009"
    ]
    assert shown(page, ".warning").inner_text().startswith("The data are more than six months old")
    last_day = "document.querySelector('article .graph').data[0].x.at(-1)"
    assert date(1970, 1, 1) + timedelta(page.evaluate(last_day)) == date(2010, 3, 1)
    assert shown(page, ".ticks span:last-child").inner_text() == "2008"


def test_the_overview_is_printed_and_downloaded(opened, overview, tmp_path):
    page = opened(overview, "#day=2007-05-31", width=1280)
    name, lines = csv_rows(page)
    assert name == "turnpoint 2007-05-31.csv"
    assert ["North", "Recession"] in [row[:2] for row in lines]
    assert page.is_visible("#print")
    page.pdf(path=tmp_path / "printed.pdf", prefer_css_page_size=True)
    [sheet] = PdfReader(tmp_path / "printed.pdf").pages
    assert "2 of 3 economies are in recession" in sheet.extract_text()


def test_an_economy_opened_in_a_new_tab_keeps_the_day(opened, overview):
    link = opened(overview, "#day=2007-05-31").locator("#past a:text('North')")
    page = opened(overview, link.get_attribute("href"))
    assert page.get_attribute("body", "data-drawn") == "2007-05-31"
    assert shown(page, "h1").inner_text() == "North is in recession"
    assert page.get_attribute("#up", "href") == "#day=2007-05-31"


def test_back_undoes_each_step_and_stays_in_the_report(opened, overview):
    page = opened(overview)
    rewind(page, "2007-05-31")
    page.click("#past a:text('North')")
    page.wait_for_selector("h1:visible:has-text('North')")
    page.press("#slider", "ArrowLeft")
    drawn(page, "2007-04-30")
    page.click("#up")
    page.wait_for_selector("h1:visible:has-text('economies')")
    for selector in (
        "h1:visible:has-text('North')",
        "body[data-drawn='2007-05-31']",
        "h1:visible:has-text('economies')",
        f"body[data-drawn='{TODAY}']",
    ):
        page.go_back()
        page.wait_for_selector(selector)


def test_a_removed_monitor_is_gone_and_a_misspelt_input_is_on_the_first_screen(testland, tmp_path):
    stored = clone(testland, tmp_path / "w")
    workspace(
        stored.folder, '[monitors.consensus]\ndetector = "consensus"\ninputs = ["PAYEMS", "INDPR"]'
    )
    document = document_of(stored)
    assert "Factor model" not in " ".join(document.words())
    assert "settings have changed" in said(document, "warning")
    update(stored, "run")
    assert "A fault in the indicators has been flagged" in said(document_of(stored), "warning")


def test_an_archive_with_no_readings_still_gets_a_report(opened, tmp_path):
    update(empty := workspace(tmp_path, '[monitors.m]\ndetector = "sahm"\ninputs = ["X"]'))
    assert opened(empty.report()).inner_text("h1") == "The economy has no reading yet"
    for ending in ("pdf", "docx", "png"):
        assert empty.report(output=tmp_path / f"x.{ending}").exists()
