"""`turnpoint init`, then a backfill against a server that speaks each publisher's format."""

import tomllib
from datetime import date
from importlib.resources import files
from io import BytesIO

import numpy as np
import pandas as pd
import pytest

from support.publishers import Subscriber, point_at, publish_fred_md
from support.real_time import eurostat_tsv
from support.workspaces import cyclical, rows
from turnpoint import Workspace
from turnpoint.presets.catalogue import preset_text

OECD_EDITIONS = {"PRVM": "M.PRVM.IX.BTE", "TOVM": "M.TOVM.IX.G47", "UNEMP": "M.UNEMP.PT_LF._T"}
OECD_EDITIONS |= {"B1GQ_Q": "Q.B1GQ_Q.XDC._T", "CLI": "M.LI_AA.IX._T"}
OECD_OTHERS = {"BCICP": "PB.C.Y", "CCICP": "PB._Z.Y", "SHARE": "IX._Z._Z"}
OECD_OTHERS |= {"IRLT": "PA._Z._Z", "IR3TIB": "PA._Z._Z"}


def publish(server, table, history):
    """Puts {ISO day: {period: value}} where the publisher has a preset's series."""
    name, newest = table["id"], history[max(history)]
    flow, _, key = name.partition("/")
    if table["source"] == "bundesbank":
        server.bundesbank.histories[name] = history
    elif table["source"] == "oecd":
        measure, _, area = name.rpartition("_")
        measure = "IR3TIB" if measure == "SHORT" else measure
        area = "EA20" if area == "EA" else area
        if measure in OECD_EDITIONS:
            editions = {day[:7].replace("-", ""): values for day, values in history.items()}
            server.measures[f"{area}.{OECD_EDITIONS[measure]}"] = editions
        else:
            server.oecd.values[f"{area}.M.{measure}.{OECD_OTHERS[measure]}._Z._Z.N"] = newest
    elif table["provider"] == "ECB":
        server.ecb[key] = history
    elif table["provider"] == "IMF_DATA":
        unadjusted = name.replace("SA_IX|", "").replace("SA|", "").replace("M|Q", "M")
        server.imf.values[unadjusted] = newest
    elif flow in server.eurostat.cubes:
        # The newest vintage goes in the current set, and the others in that of 2001 to 2020.
        for day, values in history.items():
            codes = [code.rpartition("+")[2] or day for code in key.split(".")]
            server.eurostat.rows[flow if values is newest else f"{flow}fix"][".".join(codes)] = (
                values
            )
    else:
        reply = eurostat_tsv("freq,indic,s_adj,geo", {key.replace(".", ","): newest})
        server.files[f"/sdmx/data/{name}"] = reply


def fetched_series(preset):
    tables = tomllib.loads(preset_text(*preset.split()))["series"]
    return {name: {"id": name} | table for name, table in tables.items() if "source" in table}


def started(server, folder, preset, histories):
    tables = fetched_series(preset)
    for series_id, history in histories.items():
        publish(server, tables[series_id], history)
    workspace = Workspace.init(preset.split(), folder)
    point_at(server, workspace, "bundesbank", "oecd", "sdmx", "insee", "fred-md", "philadelphia")
    return workspace


def backfilled(server, folder, preset, histories, **span):
    workspace = started(server, folder, preset, histories)
    return workspace, workspace.backfill(direct=True, **span)


def spelt(series_id, values):
    quarterly = series_id.endswith("GDP")
    return {f"{p.year}-Q{p.quarter}" if quarterly else f"{p:%Y-%m}": v for p, v in values.items()}


def cut(series_id, values, first, last):
    """A vintage on the 10th of each month, each to the last period that ended two months before."""
    wait = pd.DateOffset(months=4 if series_id.endswith("GDP") else 2)
    days = pd.date_range(first, last, freq="MS") + pd.Timedelta(days=9)
    return {f"{day:%Y-%m-%d}": spelt(series_id, values[: day - wait]) for day in days}


def invented(series_id, seed):
    months = pd.date_range("1990-01", periods=240, freq="MS")
    level = pd.Series(cyclical(240, seed), months)
    cycle = 100 * np.log(level).diff(12).dropna()
    if series_id.endswith("GDP"):
        level = level.resample("QS").mean()
    elif series_id.endswith(("UNEMPLOYMENT", "_RATE")):
        level = 8 - cycle / 4
    elif series_id.endswith(("BUSINESS", "CONSUMERS")):
        level = cycle
    return cut(series_id, level.round(2), "2009-07", "2009-12")


@pytest.mark.parametrize(
    ("preset", "lacking"),
    [
        ("germany", []),
        ("euro-area", []),
        ("EA", []),
        ("CHN", ["RETAIL", "GDP", "CONSUMERS", "SHARES", "LONG_RATE"]),
        ("THA", ["UNEMPLOYMENT"]),
    ],
)
@pytest.mark.slow
def test_a_preset_runs_from_fetch_to_report_without_what_the_area_lacks(
    server, tmp_path, preset, lacking
):
    names = [name for name in fetched_series(preset) if name not in lacking]
    histories = {name: invented(name, seed) for seed, name in enumerate(names)}
    workspace = started(server, tmp_path, preset, histories)
    outcomes = workspace.sources()
    assert set(outcomes["series_id"][outcomes["state"] != "ok"]) == set(lacking)
    summary = workspace.backfill(direct=True, start="2009-06-01")
    assert {name for (name,) in rows(workspace, "SELECT series_id FROM vintages")} == set(names)
    left_out = [text.split(":")[0] for text in summary.notices if "left out" in text]
    assert sorted(left_out) == sorted(lacking)
    query = "SELECT state, phase FROM status WHERE monitor = 'consensus'"
    assert rows(workspace, query) == [("ready", "recession")]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "The probability that the recession continues" in page
    assert ("Two quarters of falling GDP" in page) == ("GDP" not in lacking)
    assert workspace.run(direct=True).new_vintages == 0
    assert server.eurostat.queue == []


@pytest.mark.slow
def test_several_areas_run_from_fetch_to_report_and_each_has_a_headline(server, tmp_path):
    names = fetched_series("JPN ITA THA")
    histories = {name: invented(name, seed) for seed, name in enumerate(names)}
    workspace, _ = backfilled(server, tmp_path, "JPN ITA THA", histories, start="2009-09-01")
    assert rows(workspace, "SELECT DISTINCT state FROM status") == [("ready",)]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert all(economy in page for economy in ("Japan", "Italy", "Thailand"))


TWENTY = "ARG AUS BRA CAN CHE CHN DEU FRA GBR IDN IND ITA JPN KOR MEX NZL RUS TUR USA ZAF"
GAPS = {
    "PRODUCTION": "ARG CHN IDN ZAF",
    "RETAIL": "ARG CHN IDN IND",
    "UNEMPLOYMENT": "ARG BRA CHN IDN IND ZAF",
    "BUSINESS": "ARG CAN",
    "CONSUMERS": "ARG CAN IND NZL",
    "SHARES": "ARG",
    "LONG_RATE": "ARG BRA CHN IDN TUR",
}
"""Invented, and as many as a first fetch is reported to meet."""


@pytest.mark.parametrize("gaps", [{}, GAPS], ids=["complete", "with gaps"])
@pytest.mark.slow
def test_twenty_areas_are_tried_and_fetched_twice_in_the_oecd_s_hourly_allowance(
    server, tmp_path, gaps
):
    lacking = {f"{area}.{name}" for name, areas in gaps.items() for area in areas.split()}
    tables = fetched_series(TWENTY)
    figures = {f"{date.today():%Y-%m}": 1}
    histories = {name: {f"{date.today():%Y-%m}-01": figures} for name in tables.keys() - lacking}
    if gaps:
        # Russia's editions have stopped.
        histories |= {name: {"2022-03-01": {"2022-01": 1}} for name in tables if "RUS" in name}
    workspace = started(server, tmp_path, TWENTY, histories)
    if gaps:
        for key in [key for key in server.measures if key.startswith(("AUS.M", "NZL.M"))]:
            server.measures[key.replace(".M.", ".Q.")] = server.measures.pop(key)
        server.measures["MEX.M.PRVM.IX.C"] = server.measures.pop("MEX.M.PRVM.IX.BTE")
        for key in [key for key in server.oecd.values if key.startswith(("BRA", "TUR"))]:
            server.oecd.values[key.replace("IR3TIB", "IRSTCI")] = server.oecd.values.pop(key)
    outcomes = workspace.sources().set_index("series_id")["state"].to_dict()
    assert outcomes == {name: "absent" if name in lacking else "ok" for name in tables}
    of_the_oecd = {
        name: {"id": table["id"], "optional": True}
        for name, table in tables.items()
        if table["source"] == "oecd"
    }
    user = Subscriber(server, "oecd", tmp_path, of_the_oecd)
    for _ in ("first", "second"):
        assert {each.series_id for each in user.run()} == of_the_oecd.keys() - lacking
        assert user.failures == {}
    assert server.oecd.downloads_left >= 0


@pytest.mark.parametrize("area", ["ARG", "CHN", "IND", "RUS"])
def test_gdp_that_the_oecd_s_editions_lack_comes_from_the_imf(area):
    gdp = fetched_series(area)["GDP"]
    assert (gdp["provider"], gdp["id"]) == ("IMF_DATA", f"IMF.STA,QNEA/{area}.B1GQ.Q.SA|NSA.XDC.Q")


def test_a_country_that_the_imf_knows_by_another_code_is_asked_for_by_that():
    assert fetched_series("PSE")["GDP"]["id"].startswith("IMF.STA,QNEA/WBG.")
    assert fetched_series("XKK")["GDP"]["id"].startswith("IMF.STA,QNEA/KOS.")


def test_unadjusted_early_editions_of_gdp_do_not_pass_for_a_recession(server, tmp_path):
    quarters = pd.date_range("1990-01", periods=80, freq="QS")
    growth = 0.008 + 0.001 * np.random.default_rng(0).standard_normal(80)
    level = pd.Series(100 * np.exp(growth.cumsum()) * np.tile([1, 0.96, 0.92, 1.08], 20), quarters)
    histories = {"GDP": cut("GDP", level.round(2), "2009-11", "2009-12")}
    workspace, _ = backfilled(server, tmp_path, "SWE", histories, start="2009-11-01")
    query = "SELECT period::TEXT, phase FROM status WHERE monitor = 'two_quarters'"
    assert rows(workspace, query) == [("2009-07-01", "expansion")]


def test_the_leading_indicator_runs_from_fetch_to_report(server, tmp_path):
    histories = {"CLI_USA": invented("CLI_USA", 0)}
    workspace, _ = backfilled(server, tmp_path, "oecd", histories, start="2009-06-01")
    assert rows(workspace, "SELECT DISTINCT state FROM status") == [("ready",)]
    assert "Shiryaev-Roberts chart" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_united_states_run_from_fetch_to_report(server, tmp_path):
    with (files("turnpoint.presets") / "us_sample.csv").open() as file:
        sample = pd.read_csv(file, index_col="period", parse_dates=True)["1985":]
    gdp = sample.pop("GDP").dropna()[:"2014-07"]
    columns = {
        "DATE": [f"{p.year}:Q{p.quarter}" for p in gdp.index],
        "ROUTPUT14M12": gdp.to_numpy(),
    }
    pd.DataFrame(columns | {"ROUTPUT15M1": gdp.to_numpy()}).to_excel(book := BytesIO(), index=False)
    server.files["/philadelphia/routputMvQd.xlsx"] = book.getvalue()
    sample.index = [f"{period.month}/1/{period.year}" for period in sample.index]
    head = f"sasdate,{','.join(sample)}\nTransform:{',5' * len(sample.columns)}\n"
    ends = {"2014-12": "11/1/2014", "2015-01": "12/1/2014"}
    vintages = {name: head + sample[:end].to_csv(header=False) for name, end in ends.items()}
    publish_fred_md(server, vintages)
    workspace, _ = backfilled(server, tmp_path, "us", {})
    assert rows(workspace, "SELECT DISTINCT state FROM status") == [("ready",)]
    assert "United States" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_france_runs_on_whichever_balances_insee_has(server, tmp_path):
    server.insee["001586064"] = [("2009-09", -3.5), ("2009-10", 1)]
    names = ["PRODUCTION", "RETAIL", "UNEMPLOYMENT", "GDP"]
    histories = {name: invented(name, seed) for seed, name in enumerate(names)}
    workspace, summary = backfilled(server, tmp_path, "france", histories, start="2009-06-01")
    assert sum(text.startswith("00") and "left out" in text for text in summary.notices) == 25
    assert sum("insee" in visit.path for visit in server.visits) == 1
    states = dict(rows(workspace, "SELECT monitor, state FROM status"))
    assert (states["consensus"], states["tpi"] == "ready") == ("ready", False)


def true_vintages(path, series_id, first, last):
    table = pd.read_csv(path, parse_dates=["period"])
    table = table[(table["series_id"] == series_id) & table["vintage"].between(first, last)]
    return {
        day: spelt(series_id, vintage.set_index("period")["value"].dropna())
        for day, vintage in table.groupby("vintage")
    }


def revised(data, names):
    table = pd.read_csv(data / "world/revised.csv.gz", parse_dates=["period"], index_col="period")
    return {
        name: cut(theirs, table[table["series_id"] == theirs]["value"], "2007-01", "2010-12")
        for name, theirs in names.items()
    }


def recessions_found(workspace):
    query = (
        "SELECT monitor, found, recessions FROM scorecard WHERE monitor != 'slowdown' ORDER BY 1"
    )
    return rows(workspace, query)


def test_germany_finds_the_recession_of_2008_on_the_bundesbank_s_vintages(server, tmp_path, data):
    ours = {"PRODUCTION": "IP_MANUF", "ORDERS": "ORDERS", "RETAIL": "RETAIL", "EMPLOYMENT": "EMP"}
    histories = {
        name: true_vintages(data / "world/germany-vintages.csv.gz", f"DEU.{theirs}", "2005", "2011")
        for name, theirs in (ours | {"GDP": "GDP"}).items()
    }
    others = {"UNEMPLOYMENT": "DEU.UNRATE", "BUSINESS": "DEU.BCI", "CONSUMERS": "DEU.CCI"}
    span = {"start": "2007-06-01", "end": "2010-12-31"}
    workspace, _ = backfilled(
        server, tmp_path, "germany", histories | revised(data, others), **span
    )
    stored = rows(workspace, "SELECT vintage::TEXT FROM vintages WHERE series_id = 'PRODUCTION'")
    assert sorted(day for (day,) in stored) == list(histories["PRODUCTION"])
    assert recessions_found(workspace) == [("consensus", 1, 1), ("two_quarters", 1, 1)]
    assert "Two quarters of falling GDP" in (tmp_path / "report.html").read_text("utf-8")


def test_the_united_kingdom_finds_it_on_editions_and_on_turns_of_its_gdp(server, tmp_path, data):
    ours = {"PRODUCTION": "IP", "RETAIL": "RETAIL", "UNEMPLOYMENT": "UNRATE", "BUSINESS": "BCI"}
    histories = revised(data, {name: f"GBR.{theirs}" for name, theirs in ours.items()})
    histories["GDP"] = true_vintages(data / "world/gdp-vintages.csv.gz", "GBR.GDP", "2007", "2011")
    span = {"start": "2007-06-01", "end": "2010-12-31"}
    workspace, summary = backfilled(server, tmp_path, "GBR", histories, **span)
    assert "CONSUMERS: left out, since the OECD has no values of CCICP_GBR" in summary.notices
    assert recessions_found(workspace) == [("consensus", 1, 1), ("two_quarters", 1, 1)]
    assert "Two quarters of falling GDP" in (tmp_path / "report.html").read_text("utf-8")
