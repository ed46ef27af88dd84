"""Past pages hold no hindsight, and keeping them never changes one."""

import shutil
from datetime import date, timedelta

import pandas as pd
import pytest

from support.briefs import GROWLAND, brief_of, document_of
from support.economy import economy, vintages
from support.workspaces import clone, update, workspace
from turnpoint.report.language import Language
from turnpoint.report.render import past_pages
from turnpoint.report.render.hypertext import as_html
from turnpoint.report.sections.contents import CHART_PACK, brief_document

DAY = "2009-01-31"

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module")
def ended(tmp_path_factory):
    stored = economy(tmp_path_factory.mktemp("ended"), DAY, GROWLAND)
    stored.report(as_of=DAY)
    return stored


@pytest.fixture
def years_written(monkeypatch):
    years, packed = [], past_pages._packed

    def recording(step, start, end):
        years.append(start.year)
        return packed(step, start, end)

    monkeypatch.setattr(past_pages, "_packed", recording)
    return years


def page(stored, day=DAY, **options):
    return stored.report(as_of=day, **options).read_bytes()


def page_from_nothing(stored, day=DAY):
    shutil.rmtree(stored.folder / ".turnpoint" / "pages")
    return page(stored, day)


@pytest.mark.parametrize("ending", ["html", "json", pytest.param("pdf", marks=pytest.mark.slow)])
def test_a_past_report_is_the_same_from_an_archive_that_ends_on_its_day(
    growland, ended, tmp_path, ending
):
    full, short = (page(each, output=tmp_path / f"x.{ending}") for each in (growland, ended))
    assert full == short


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("growland", "2008-11-30"),
        ("growland", "2008-12-01"),
        ("growland", "2011-04-01"),
        ("quarterland", "2005-06-30"),
    ],
)
def test_a_rewound_page_is_that_days_brief_without_triggers_and_chart_pack(request, name, day):
    stored = request.getfixturevalue(name)
    then = document_of(stored, day)
    with brief_of(stored) as brief:
        rewound = brief_document(brief.rewound(date.fromisoformat(day)), Language.named("en"))
    assert (rewound.heading, rewound.opening, rewound.source) == (
        then.heading,
        then.opening,
        then.source,
    )
    kept = [section for section in then.sections if section.name not in CHART_PACK]
    for ours, theirs in zip(rewound.sections, kept, strict=True):
        if ours.name == "next":
            rows, columns = ours.elements[0].rows, len(ours.elements[0].columns)
            assert all(row in [own[:columns] for own in theirs.elements[0].rows] for row in rows)
        elif ours.name == "records":
            assert ours.elements[0] == theirs.elements[0]
        else:
            assert ours == theirs


def test_a_page_stands_unchanged_until_its_next_change(growland):
    """The last weeks have the NBER's announcement, overdue releases, and then stale ones."""
    with brief_of(growland) as brief:

        def page_on(day):
            return as_html(brief_document(brief.rewound(day), Language.named("en")))

        day, pages = date(2010, 9, 1), set()
        while (following := brief.rewound(day).next_change) < date.max:
            pages.add(page_on(day))
            assert page_on(following - timedelta(days=1)) == page_on(day), day
            day = following
    assert len(pages) > 15


def test_a_new_month_writes_only_its_own_year_again(ended, tmp_path, years_written):
    stored = clone(ended, tmp_path / "w")
    days = vintages().vintage.astype(str)
    stored.import_files(vintages()[(days > DAY) & (days <= "2009-02-28")])
    update(stored, "run")
    kept = page(stored, "2009-02-28")
    assert years_written == [2009]
    assert kept == page_from_nothing(stored, "2009-02-28")


@pytest.mark.slow
def test_a_damaged_year_is_written_again(ended, tmp_path, years_written):
    stored = clone(ended, tmp_path / "w")
    [path] = (stored.folder / ".turnpoint" / "pages").glob("2007-*")
    path.write_bytes(path.read_bytes()[:-9])
    assert page(stored) == page(ended)
    assert years_written == [2007]


def test_a_correction_of_the_past_reaches_the_pages_from_its_year_on(
    ended, tmp_path, years_written
):
    stored = clone(ended, tmp_path / "w")
    news = pd.Series([9.0], ["2008-05"], name="UNRATE")
    stored.import_files(news, vintage="2008-06-10", append=True, force=True)
    update(stored, "run")
    kept = page(stored)
    assert {2008, 2009} <= set(years_written)
    assert kept == page_from_nothing(stored) != page(ended)


@pytest.mark.parametrize(
    "edit", [('"Payrolls"', '"Jobs"'), ("[series]", "report.annualise = true\n[series]")]
)
@pytest.mark.slow
def test_a_setting_reaches_every_year(ended, tmp_path, years_written, edit):
    stored = workspace(clone(ended, tmp_path / "w").folder, GROWLAND.replace(*edit))
    page(stored)
    assert years_written == [2007, 2008, 2009]
