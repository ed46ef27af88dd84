"""Invented folders in the shapes of real desks', each with a fault that `init` must not make."""

import shutil
import tomllib
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from support.folders import Simulated, vintage
from turnpoint import Workspace
from turnpoint.cli.main import main
from turnpoint.commands.init.configuration import configuration_text
from turnpoint.commands.init.proposal import Proposal
from turnpoint.config import load_config, parse_config
from turnpoint.errors import DataError
from turnpoint.files.reader import read_paths

FOLDERS = Path(__file__).parents[2] / "data" / "cases" / "folders"
ONE = Simulated(seed=1)


def case(number):
    [folder] = FOLDERS.glob(f"{number:02}-*")
    return folder


def configured(vintages, stated=None, economy=None):
    return parse_config(tomllib.loads(configuration_text(Proposal(vintages, stated, economy))))


def set_up(number, day=None, economy=None):
    return configured(read_paths([case(number)], vintage=day), economy=economy)


def voters(config):
    return config.in_order()[0].rules.inputs


def doubts(config):
    return config.doubts(config.monitors.values())


def test_a_codebook_beside_the_data_gives_titles_and_the_screen_says_so(tmp_path, capsys):
    assert main(["init", f"--from={case(1)}", f"--dir={tmp_path}"]) == 0
    config = load_config(tmp_path)
    assert config.monitors["two_quarters"].rules.inputs == ("K101",)
    assert config.monitors["consensus"].detector.leading == ("K107",)
    assert "K106" not in config.series
    assert Workspace(tmp_path).series().set_index("id").title["K106"] == "Consumer prices"
    assert (
        "Metadata.csv names 7 series. It gives title from `description`" in capsys.readouterr().out
    )


def test_a_codebook_gives_lags_and_is_no_trouble_to_next_months_import(tmp_path, capsys):
    shutil.copytree(case(2), tmp_path, dirs_exist_ok=True)
    assert main(["init", f"--from={tmp_path}", f"--dir={tmp_path}"]) == 0
    series = load_config(tmp_path).series
    assert [series[f"K10{n}"].publication_lag for n in range(1, 8)] == [3, 2, 3, 2, 0, 1, 0]
    assert capsys.readouterr().err == ""
    assert main(["import", str(tmp_path), f"--dir={tmp_path}"]) == 0


def test_a_codebook_may_be_a_sheet_of_the_workbook_or_lie_elsewhere(tmp_path):
    data, codebook = (pd.read_csv(case(2) / name) for name in ("data.csv", "meta_data.csv"))
    with pd.ExcelWriter(tmp_path / "series.xlsx") as book:
        data.to_excel(book, sheet_name="Datos", index=False)
        codebook.to_excel(book, sheet_name="Variables", index=False)
    own = (tmp_path / "series.xlsx").read_bytes()
    Workspace.init_from(tmp_path / "series.xlsx", folder=tmp_path)
    assert (tmp_path / "series.xlsx").read_bytes() == own
    assert (tmp_path / "series-2.xlsx").exists()
    apart = Workspace.init_from(
        case(2) / "data.csv", folder=tmp_path / "apart", codebook=case(2) / "meta_data.csv"
    )
    assert load_config(apart.folder) == load_config(tmp_path)
    assert load_config(tmp_path).series["K103"].publication_lag == 3


def test_a_named_codebook_of_other_series_is_refused(tmp_path):
    with pytest.raises(DataError, match=r"meta_data\.csv: no column of it names the series"):
        Workspace.init_from(case(8), folder=tmp_path, codebook=case(2) / "meta_data.csv")
    assert list(tmp_path.iterdir()) == []


def test_a_short_table_whose_periods_run_across_is_not_its_own_codebook(tmp_path):
    names = ("Real GDP", "Employment, total of all industries", "Retail sales volume, all shops")
    table = pd.read_csv(case(3) / "data.csv", index_col=0).dropna().iloc[-20:, :3]
    table.set_axis(names, axis="columns").T.to_excel(tmp_path / "short.xlsx")
    ONE.survey.rename("Climate").rename_axis("period").to_csv(tmp_path / "survey.csv")
    workspace = Workspace.init_from(tmp_path, folder=tmp_path / "w")
    assert set(workspace.series().id) == {*names, "Climate"}


def test_a_version_of_a_series_that_names_the_country_is_not_foreign():
    folder = {"Real GDP": ONE.with_seasons(ONE.gdp), "Real GDP, Chile, SA": ONE.gdp}
    folder |= {"Employment": ONE.employment, "Production": ONE.production}
    proposal = Proposal([vintage(*each) for each in folder.items()])
    assert {series.economy for series in proposal.stored.values()} == {""}


def test_no_spread_is_made_of_a_yearly_rate_and_a_monthly_one():
    config = set_up(3)
    assert config.monitors["consensus"].detector.leading == ("policy_rate_mon",)
    assert list(doubts(config)) == ["policy_rate_mon"]
    assert "interest_long_term is about 13 times as large" in doubts(config)["policy_rate_mon"]


def test_rival_share_indexes_are_named():
    assert doubts(set_up(4)) == {
        "bovespa": "It was chosen for share prices over nasdaq, dow_jones, and nothing shows "
        "which is right."
    }


@pytest.mark.parametrize(
    ("number", "votes", "does_not"),
    [
        (5, "Real GDP", "Durée moyenne d'une visite"),
        (6, "IPI_SA", "total_prod"),
        (9, "NGDPRSAXDCCLQ", "REAL_GDP_IDX"),
        (13, "Real GDP", "Industrial production"),
    ],
)
def test_the_wrong_series_has_no_vote(number, votes, does_not):
    config = set_up(number)
    assert votes in voters(config)
    assert does_not not in config.series
    assert doubts(config) == {}


def test_a_code_is_still_known_where_it_stands_alone():
    assert "UNE_RT" in voters(configured([vintage("UNE_RT", ONE.unemployment)]))
    assert configured([vintage("UNE_RT", ONE.unemployment)]).series["UNE_RT"].publication_lag == 1


def test_a_voter_that_is_out_of_step_is_doubted_and_its_rival_named():
    assert "though unem_rate does" in doubts(set_up(7))["gt_desempleo"]


def test_two_economies_are_not_taken_for_one():
    config = set_up(8)
    assert set(config.monitors["USA_consensus"].series) == {"GDPC1", "UNRATE", "INDPRO", "PAYEMS"}
    assert "--economy" in doubts(config)["Indicador mensual de actividad económica"]


@pytest.mark.parametrize("name", ["Chile", "chl", "CL", "Chili"])
def test_the_economy_that_is_named_has_the_only_votes_and_its_own_calendar(name):
    config = set_up(8, economy=name)
    assert {monitor.rules.economy for monitor in config.monitors.values()} == {"Chile"}
    assert config.in_order()[0].rules.chronology.series == "PIB real"
    assert not {"GDPC1", "UNRATE", "INDPRO", "PAYEMS"} & config.series.keys()
    calendars = {name: series.calendar for name, series in config.series.items()}
    assert (calendars["Producción manufacturera"], calendars["Tasa de desempleo"]) == ("CL", None)


def test_a_region_keeps_its_name_and_has_no_calendar():
    config = set_up(6, economy="Catalonia")
    assert config.in_order()[0].rules.economy == "Catalonia"
    assert {series.calendar for series in config.series.values()} == {None}


def test_a_table_that_was_cut_square_does_not_slow_its_quick_series():
    series = set_up(12, day=date(2023, 2, 10)).series
    names = ("Share price index", "Business confidence", "Retail sales volume")
    assert [series[name].publication_lag for name in names] == [0, 0, 2]


def test_the_ragged_edge_of_an_old_table_lengthens_a_guessed_lag():
    config = set_up(14)
    assert config.series["Employment"].publication_lag == 2
    assert doubts(config) == {}


@pytest.mark.parametrize(("name", "lag", "least"), [("Employment", 1, 2), ("Real GDP", 0, 1)])
def test_a_stated_lag_stands_though_the_ragged_edge_doubts_it(name, lag, least):
    folder = [vintage("Employment", ONE.employment[:-2]), vintage("Real GDP", ONE.gdp[:-1])]
    folder.append(vintage("Business confidence", ONE.survey))
    config = configured(folder, {name: {"publication_lag": str(lag)}})
    assert config.series[name].publication_lag == lag
    assert list(doubts(config)) == [name]
    assert f"a lag of {least} or more" in doubts(config)[name]
    assert doubts(configured(folder, {name: {"publication_lag": str(least)}})) == {}


def test_a_jump_in_the_newest_month_is_doubted():
    found = doubts(set_up(16))
    assert set(found) == {"Retail sales volume", "Index of economic activity"}
    assert "jumps to 101.46 in 2022-12" in found["Retail sales volume"]


@pytest.mark.parametrize(
    ("production", "doubt"),
    [
        (ONE.trend_of(ONE.production), "as smooth as a trend"),
        (ONE.production[:-18], "It ends in 2018-06, long before the others"),
        (ONE.production[-20:], "It begins only in 2018-05"),
        (ONE.production[:-8], "it was given a lag of 8"),
        (100 * (ONE.production / 100) ** 5, "swings far more"),
    ],
)
def test_the_figures_alone_raise_a_doubt(production, doubt):
    others = {"Employment": ONE.employment, "Retail volume": ONE.retail, "Real GDP": ONE.gdp}
    config = configured([vintage(*each) for each in (others | {"Production": production}).items()])
    assert list(doubts(config)) == ["Production"]
    assert doubt in doubts(config)["Production"]


def test_smooth_seasons_are_no_trend():
    waves = ONE.employment * (1 + 0.05 * np.sin(ONE.employment.index.month * np.pi / 6))
    assert doubts(configured([vintage("Employment", waves)])) == {}


def test_a_total_of_the_year_so_far_has_no_vote():
    so_far = ONE.production.groupby(ONE.production.index.year).cumsum()
    assert voters(configured([vintage("Production", so_far), vintage("GDP", ONE.gdp)])) == ("GDP",)


def test_brazils_folder_needs_no_edit(data, tmp_path):
    Workspace.init_from(data / "folders" / "brazil", folder=tmp_path, economy="Brazil")
    config = load_config(tmp_path)
    assert set(voters(config)) - set(doubts(config)) == {
        *("gdp", "ibc_br", "ind_real_sales", "hrs_wkd_ind_transf", "unem_rate_pnad"),
        *("emp_conf_index_fgv", "cons_conf_index_fgv"),
    }
    jobless = config.series["unem_rate_pnad"]
    assert (jobless.title, jobless.block) == ("Taxa de desocupação - PNADC", "Mercado de Trabalho")
    assert (jobless.publication_lag, config.series["gdp"].publication_lag) == (2, 3)
