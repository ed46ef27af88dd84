"""The first page's figures are those of the archive, and it prints only what is earned."""

import json
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from support.briefs import GROWLAND, brief_of, document_of, figure, said, section, table_of
from support.economy import economy
from support.workspaces import clone, cyclical, rows, update, workspace
from turnpoint.errors import ConfigError
from turnpoint.report.brief import Brief
from turnpoint.report.dossier import Threshold
from turnpoint.report.language import Language
from turnpoint.report.sections import news, standing

DAY = "2009-01-31"
ENGLISH = Language.named("en")

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module")
def document(growland):
    return document_of(growland, DAY)


def present(stored, day):
    return stored.sql("FROM nowcasts_as_of(?) WHERE present", [day]).iloc[0]


def percent(value):
    return f"{value:.1f}%".replace("-", "−")


def test_the_lead_has_the_nowcast_its_band_and_the_probability(growland, document):
    now, before = present(growland, DAY), growland.sql("FROM nowcasts_as_of(?)", [DAY]).iloc[0]
    chance = ENGLISH.chance(growland.status(as_of=DAY).probability[0])
    assert document.heading == "Germany is in recession, and GDP is falling"
    assert said(document, "reading") == (
        f"We estimate GDP growth at {percent(now.growth)} in the first quarter of 2009 (between "
        f"{percent(now.low)} and {percent(now.high)}), after an estimated {percent(before.growth)}."
        f" The probability that the recession continues is {chance}, on data to December 2008."
    )


def test_the_feed_has_the_nowcast(growland, tmp_path):
    path = growland.report(as_of=DAY, output=tmp_path / "feed.json")
    [own] = json.loads(path.read_text("utf-8"))["economies"]
    nowcast, stored = own["nowcast"], growland.sql("FROM nowcasts_as_of(?)", [DAY])
    assert (nowcast["period"], nowcast["growth"]) == ("2009-01-01", present(growland, DAY).growth)
    for name in (
        "growth",
        "low",
        "high",
        "growth_on_year",
        "chance_of_fall",
        "chance_of_two_falls",
    ):
        assert [quarter[name] for quarter in nowcast["quarters"]] == list(stored[name])
    query = "SELECT gdp_depth FROM episodes_as_of(?) WHERE monitor = 'consensus'"
    assert [(each["gdp_depth"],) for each in own["episodes"]] == rows(growland, query, DAY)


def test_the_heading_takes_its_phase_from_the_monitor_and_its_pace_from_the_nowcast(growland):
    query = """SELECT as_of, chance_of_fall, growth - trend FROM nowcasts
        JOIN store.standing USING (as_of) WHERE present AND NOT recession AND NOT watch
        AND standing.monitor = 'consensus'"""
    endings = set()
    with brief_of(growland) as brief:
        for day, chance_of_fall, gap in rows(growland, query):
            ending = (
                "with growth above its trend" if gap > 0.15 else "with growth close to its trend"
            )
            ending = "but growth is below its trend" if gap < -0.15 else ending
            ending = "but GDP is likely to dip" if chance_of_fall >= 2 / 3 else ending
            heading = standing.heading(brief.rewound(day), ENGLISH)
            assert heading == f"Germany is in expansion, {ending}"
            endings.add(ending)
    assert len(endings) >= 3


@pytest.mark.parametrize(
    ("low", "chance_of_fall", "has_begun", "ending"),
    [
        (-1.0, 0.7, False, ", and GDP is falling"),
        (-0.4, 0.43, True, ""),
        (0.1, 0.1, False, ""),
        (0.1, 0.1, True, ", though GDP is likely to rise"),
    ],
)
def test_in_a_recession_the_heading_tells_which_way_gdp_goes_only_if_that_is_clear(
    growland, low, chance_of_fall, has_begun, ending
):
    with brief_of(growland, DAY) as brief:
        on = brief.today()
        estimate = on.view.present._replace(growth=0.1, low=low, chance_of_fall=chance_of_fall)
        last_month = estimate.period - (not has_begun)
        vars(on)["view"] = on.view._replace(estimates=[estimate] * 2, last_month=last_month)
        assert standing.heading(on, ENGLISH) == f"Germany is in recession{ending}"


def test_the_heading_never_contradicts_its_number(growland):
    query = """SELECT min(as_of), recession FROM store.standing
        WHERE monitor = 'consensus' AND recession = (probability < 0.5) GROUP BY ALL"""
    watches = rows(growland, query)
    assert watches
    with brief_of(growland) as brief:
        for day, in_recession in watches:
            doubt = "coming out of" if in_recession else "entering a"
            assert (
                standing.heading(brief.rewound(day), ENGLISH) == f"Germany may be {doubt} recession"
            )


@pytest.mark.parametrize("annualise", [False, True])
def test_the_effects_since_a_day_add_up_to_each_change(growland, tmp_path, annualise):
    config = GROWLAND.replace("[series]", f"report.annualise = {str(annualise).lower()}\n[series]")
    stored = workspace(clone(growland, tmp_path / "w").folder, config)
    day, since = "2008-12-20", "2008-10-20"
    document = document_of(stored, day, since)
    assert section(document, "changes").title == "What has changed since 20 October 2008"

    before, now = (present(stored, each).growth for each in (since, day))
    if annualise:
        before, now = (100 * ((1 + growth / 100) ** 4 - 1) for growth in (before, now))
    assert said(document, "why_growth").startswith(
        "Our estimate for the fourth quarter of 2008 "
        f"has fallen from {percent(before)} to {percent(now)}."
    )
    assert ("at an annual rate of" in said(document, "reading")) == annualise
    [(actual,)] = rows(
        stored, "SELECT growth FROM gdp_as_of('2008-11-28') WHERE period = '2008-07-01'"
    )
    actual = 100 * ((1 + actual / 100) ** 4 - 1) if annualise else actual
    assert f"third quarter of 2008 came out at {percent(actual)}," in said(document, "gdp")
    table = table_of(document, "changes").values()

    def total(column):
        return sum(figure(row[column]) for row in table if row[column] != "–")

    risks = [stored.status(as_of=each).probability[0] for each in (since, day)]
    assert total("Effect on growth") == pytest.approx(now - before, abs=0.03)
    assert total("Effect on the risk") == pytest.approx(100 * (risks[1] - risks[0]), abs=0.3)


def test_a_day_to_tell_changes_from_cannot_come_after_the_reports(growland):
    with pytest.raises(ConfigError, match="since: 2009-02-01 is after 2009-01-31"):
        growland.report(as_of=DAY, since="2009-02-01")
    assert said(document_of(growland, DAY, since=DAY), "why") == "No new figures have come out."


def test_a_release_stands_beside_what_was_expected_and_is_marked_if_adjusted(growland, document):
    query = "SELECT actual, expected FROM surprises WHERE series_id = ? AND period = '2008-12-01'"
    table = table_of(document, "changes")
    for name, title, mark in (("RAW", "Production", "†"), ("SURVEY", "Confidence", "")):
        [(actual, expected)] = rows(growland, query, name)
        row = table[title]
        assert (row["For"], row["Figure"].count("†")) == ("Dec 2008", len(mark))
        assert figure(row["Figure"]) == pytest.approx(actual, abs=0.05)
        assert figure(row["Expected"]) == pytest.approx(expected, abs=0.05)
    assert "† Adjusted by us" in section(document, "changes").elements[-1].text


def test_what_comes_out_next_has_its_day_and_the_figure_expected(growland, document):
    query = """SELECT expected FROM expected_releases WHERE series_id = ? AND as_of <= ?
        ORDER BY as_of DESC LIMIT 1"""
    table = table_of(document, "next")
    for name, title, period, due in (
        ("PAYEMS", "Payrolls", "Jan 2009", "5 Feb 2009"),
        ("GDP", "Real GDP", "2008 Q4", "28 Feb 2009"),
    ):
        [(expected,)] = rows(growland, query, name, DAY)
        assert (table[title]["For"], table[title]["Due"]) == (period, due)
        assert figure(table[title]["Expected"]) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(("changes_away", "cell"), [(3.9, "≤ 100"), (4.1, None)])
def test_a_trigger_is_printed_only_within_four_typical_changes(growland, changes_away, cell):
    with brief_of(growland, DAY) as brief:
        release = next(own for own in brief.economy.next_releases() if own.series_id == "UNRATE")
        trigger = release.trigger._replace(
            last_value=100 + changes_away, typical_change=1, watch=None,
            call=Threshold(100, "at_or_below"),
        )  # fmt: skip
        one = replace(brief.economy, next_releases=lambda: [release._replace(trigger=trigger)])
        table = news.coming(Brief(one, brief.dossier).today(), ENGLISH).elements[0]
    row = next(
        dict(zip(table.columns, r, strict=True)) for r in table.rows if r[0] == "Unemployment"
    )
    assert row.get("End called at") == cell
    assert "Recovery watch at" not in row


def test_depth_is_monthly_gdps_and_is_told_only_in_or_soon_after_a_recession(growland, document):
    query = "SELECT gdp_depth, gdp_path[-1] FROM episodes_as_of(?) WHERE monitor = 'consensus'"
    [(_, now)] = rows(growland, query, DAY)
    assert f"GDP in December 2008 was {-now:.1f}% below its peak." in said(document, "depth")
    [(depth, _)] = rows(growland, query, "2010-06-30")
    assert f"GDP fell {depth:.1f}% from its peak." in said(
        document_of(growland, "2010-06-30"), "depth"
    )
    with brief_of(growland) as brief:
        assert brief.rewound(date(2007, 6, 30)).downturn is None


def test_breadth_is_a_count_over_six_months(growland):
    query = "SELECT max(as_of) FROM breadth WHERE share_falling * inputs_compared = 2"
    [(day,)] = rows(growland, query)
    with brief_of(growland) as brief:
        passages = standing.risk(brief.rewound(day), ENGLISH).elements
    assert "Over six months, 2 of the 3 indicators have worsened." in [p.text for p in passages]


def test_the_nowcasts_record_is_the_scorecards_on_that_day(growland):
    query = """SELECT error, ten_year_mean_error, 100 * coverage FROM scorecard_nowcasts_as_of(?)
        WHERE against = 'first' AND sample = 'all' AND month_of_quarter = 2"""
    [(error, of_mean, coverage)] = rows(growland, query, "2010-05-20")
    assert said(document_of(growland, "2010-05-20"), "growth_record") == (
        f"At this stage of a quarter, the estimate of growth has typically missed by {error:.1f} "
        f"points since 2007, against {of_mean:.1f} for a ten-year average, and its range has held "
        f"{coverage:.0f}% of outcomes."
    )


def test_the_sections_are_those_asked_for_in_their_order_and_language(growland, tmp_path):
    table = '[report]\nlanguage = "pt"\nsections = ["risk", "growth", "heat_map"]\n'
    stored = workspace(clone(growland, tmp_path / "w").folder, GROWLAND + table)
    document = document_of(stored, DAY)
    assert [[each.name for each in page] for page in document.pages] == [
        ["risk", "growth"],
        ["heat_map"],
    ]
    page = stored.report(as_of="2007-02-01").read_text("utf-8")
    assert "<h1>Alemanha: a economia está em expansão" in page


def test_doubts_take_one_line_and_only_for_series_in_use(growland, tmp_path):
    config = GROWLAND.replace('"Payrolls",', '"Payrolls", doubt = "Is it jobs?",')
    config = config.replace('"Income",', '"Income", doubt = "Is it real?",')
    stored = workspace(clone(growland, tmp_path / "w").folder, config)
    assert said(document_of(stored, DAY), "warning") == "Checks are still open on Payrolls."


def test_stale_data_are_told_in_one_line(growland):
    with brief_of(growland) as brief:

        def warnings(day):
            opening = standing.opening(brief.rewound(date.fromisoformat(day)), ENGLISH)
            return [each.text for each in opening if each.style == "warning"]

        assert warnings("2011-02-19") == []
        assert warnings("2011-02-20") == ["Figures are overdue for Payrolls and Unemployment."]
        assert warnings("2012-01-01") == [
            "No indicator is up to date, so this brief describes the economy only up to "
            "November 2010."
        ]


def test_with_no_nowcast_it_is_still_a_whole_brief_in_the_inputs_own_terms(quarterland):
    document = document_of(quarterland, "2010-03-15")
    names = [each.name for each in document.sections]
    assert names == ["changes", "risk", "next", "trust", "heat_map", "series", "records"]
    assert table_of(document, "next")["実質GDP"]["For"] == "2010 Q1"
    assert "GDP fell" not in said(document, "depth")
    assert "replayed on revised data" in document.source
    assert "dated by rule from 実質GDP" in document.source


@pytest.mark.slow
def test_with_only_a_nowcast_it_tells_growth(tmp_path):
    config = """economy = "United States"
        start = 2007-01-01
        monitors.nowcast = { detector = "nowcast", inputs = ["GDP", "INDPRO"] }"""
    stored = economy(tmp_path, "2007-04-30", config)
    document = document_of(stored, "2007-04-30")
    assert document.heading.startswith("The United States is growing ")
    assert [each.name for each in document.pages[0]] == ["growth", "changes", "next", "trust"]
    for ending in ("html", "json", "xlsx"):
        assert stored.report(as_of="2007-04-30", output=tmp_path / f"x.{ending}").exists()


def test_it_shows_no_id_and_no_advice_but_says_that_something_is_amiss(tmp_path):
    config = """series.OUTPUT = { title = "Output", publication_lag = 1 }
        series.STUCK = { title = "Prices", publication_lag = 1 }
        monitors.consensus = { detector = "consensus", inputs = ["OUTPUT", "STUCK"] }"""
    stored = workspace(tmp_path, config)
    months = pd.period_range("2000-01", periods=100, freq="M")
    table = pd.DataFrame({"OUTPUT": cyclical(100), "STUCK": 100.0}, months)
    stored.import_files(table, vintage="2008-05-31")
    update(stored, start="2008-01-01")
    assert "STUCK" in stored.status().warning[0]
    document = document_of(stored, "2008-05-31")
    assert said(document, "warning") == ENGLISH.say("opening.flagged")
    words = " ".join(document.words())
    assert [each for each in ("STUCK", "OUTPUT", "consensus", "`") if each in words] == []
