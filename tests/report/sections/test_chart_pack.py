"""The pages after the first."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from support.briefs import GROWLAND, brief_of, document_of, figure, section, table_of
from support.workspaces import clone, workspace
from turnpoint.core.periods import month_number
from turnpoint.core.reading import Call
from turnpoint.core.scores import Judgement
from turnpoint.report.brief import Brief
from turnpoint.report.dossier import Episode
from turnpoint.report.language import Language
from turnpoint.report.sections import chart_pack

DAY = "2009-01-31"

pytestmark = pytest.mark.xdist_group("report")


@pytest.fixture(scope="module")
def document(growland):
    return document_of(growland, DAY)


def published(stored, name):
    query = "SELECT value FROM as_of(?) WHERE series_id = ? ORDER BY period"
    return stored.sql(query, [DAY, name]).value.to_numpy()


def captions(document):
    return {graph.title: graph.caption for graph in document.graphs()}


def test_every_series_with_a_block_is_in_the_heat_map_whether_or_not_it_votes(document):
    rows = {row.title: row.colours for row in section(document, "heat_map").elements[0].rows}
    assert list(rows) == [
        *("Real GDP", "Labour", "Payrolls", "Unemployment"),
        *("Industry", "Output", "Production†", "Confidence", "Households", "Income"),
    ]
    weakest, blank = chart_pack.HEATS["much_weaker"], chart_pack.NO_HEAT
    assert (len(rows["Payrolls"]), rows["Payrolls"][-1]) == (24, weakest)
    assert rows["Unemployment"][-1] == weakest
    assert rows["Real GDP"][-6:] == 3 * [weakest] + 3 * [blank]


def test_momentum_is_three_months_on_the_three_before(growland, document):
    jobs, rate, gdp = (published(growland, name) for name in ("PAYEMS", "UNRATE", "GDP"))
    jobs_change = 100 * (jobs[-3:].mean() / jobs[-6:-3].mean() - 1)
    rise = rate[-3:].mean() - rate[-6:-3].mean()
    expected = {
        "Payrolls (thousands)": f"Dec 2008: {jobs[-1]:,.0f}\nMomentum: {jobs_change:.1f}%",
        "Unemployment": f"Dec 2008: {rate[-1]:.1f}\nMomentum: +{rise:.1f}",
        "Real GDP": f"2008 Q3: {gdp[-1]:,.0f}\nMomentum: {100 * (gdp[-1] / gdp[-2] - 1):.1f}%",
    }
    assert {title: captions(document)[title].replace("−", "-") for title in expected} == expected


def test_a_series_that_no_monitor_reads_is_adjusted_for_its_graph(growland, document, tmp_path):
    copy = 'COPY = { block = "Industry", formula = "RAW", kind = "level", seasonal = "stl" }'
    config = GROWLAND.replace('"RAW", ', "").replace("RAW = {", f"{copy}\nUNUSED = {{")
    stored = workspace(clone(growland, tmp_path / "w").folder, config)
    assert captions(document_of(stored, DAY))["COPY"] == captions(document)["Production"]
    assert "†" in captions(document)["Production"]


def test_growth_by_block_is_the_archives_and_adds_up(growland, document):
    query = """SELECT block, sum(effect) AS effect FROM nowcast_parts
        WHERE as_of = '2009-01-16' AND period = '2009-01-01' GROUP BY block"""
    parts = growland.sql(query).set_index("block").effect
    table = {name: figure(row["2009 Q1"]) for name, row in table_of(document, "blocks").items()}
    for block in ("Labour", "Industry"):
        assert table[block] == pytest.approx(parts[block], abs=0.005)
    total = table.pop("GDP growth")
    assert total == pytest.approx(parts.sum(), abs=0.005)
    assert sum(table.values()) == pytest.approx(total, abs=0.02)


def test_past_recessions_are_named_in_a_legend_and_a_false_one_is_left_out(growland):
    def episode(year):
        peak, path = month_number(year, 1), np.linspace(0, -3, 9).tolist()
        return Episode(peak, peak + 8, 8, None, date(year, 6, 30), 3.0, path)

    with brief_of(growland, DAY) as brief:
        episodes = [episode(1990), episode(1995), episode(2001), *brief.economy.episodes]
        on = Brief(replace(brief.economy, episodes=episodes), brief.dossier).today()
        false = Judgement("peak", None, Call("peak", date(1995, 6, 30), 0, None))
        vars(on)["record"] = on.record._replace(judgements=[false])
        depth = chart_pack.depth(on, Language.named("en"))
    assert [label for _, _, label in depth.beside.legend][1:] == ["Jan 2001", "Jan 1990"]
    assert depth.elements[0].rows[1] == ["Jan 2001", "Sept 2001", "8", "3.0%"]
