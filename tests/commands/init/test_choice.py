"""What `init --from` makes of a folder, told by the configuration that it writes."""

import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.folders import MONTHS, Simulated, vintage
from turnpoint.commands.init.checklist import checklist
from turnpoint.commands.init.configuration import configuration_text
from turnpoint.commands.init.proposal import Proposal
from turnpoint.config import parse_config
from turnpoint.files.reader import read_paths

ONE = Simulated(seed=1)


def written(vintages):
    document = tomllib.loads(configuration_text(Proposal(vintages)))
    parse_config(document)
    return document


def titled(*entries):
    """Each entry is a title, the figures and perhaps the units. The ids say nothing."""
    return [
        vintage(f"A{n}", figures, title, *units)
        for n, (title, figures, *units) in enumerate(entries)
    ]


def voters(vintages):
    return set(written(vintages)["monitors"]["consensus"]["inputs"])


def test_a_statistical_offices_folder_gives_activity_a_vote_and_markets_a_lead():
    employed = "Employed total ;  Persons ;"
    folder = titled(
        (employed, ONE.trend_of(ONE.employment)),
        (employed, ONE.with_seasons(ONE.employment)),
        (employed, ONE.employment),
        ("> Employed full-time ;  Persons ;", ONE.part_of(ONE.employment)),
        ("Unemployment rate ;  Persons ;", ONE.unemployment, "Percent"),
        (
            "Gross domestic product: Chain volume measures - Percentage changes ;",
            ONE.growth(ONE.gdp),
        ),
        ("Index Numbers ;  All groups CPI ;  Australia ;", ONE.quarterly(ONE.prices)),
        ("Turnover ;  Total (State) ;  Total (Industry) ;", ONE.nominal(ONE.retail), "$ Millions"),
        ("Credit; Housing", ONE.credit),
        ("Cash Rate Target", ONE.short_rate),
        ("Australian Government 10 year bond", ONE.long_rate),
        ("NSW Treasury Corporation 10 year bond", ONE.long_rate + 0.4),
        ("S&P/ASX 200", ONE.shares),
    )
    document = written(folder)
    headline, series = document["monitors"]["consensus"], document["series"]
    assert set(headline["inputs"]) == {"A2", "A4", "A5_level", "A7_real"}
    assert set(headline["leading"]) == {"A9", "A12", "TERM_SPREAD"}
    assert series["TERM_SPREAD"]["formula"] == "A10 - A9"
    assert series["A7_real"]["formula"] == "100 * A7 / A6"
    assert [series[name]["kind"] for name in ("A6", "A7")] == ["price"] * 2
    assert not {"A0", "A1", "A3", "A8", "A11"} & series.keys()
    assert series[document["chronology"]["series"]]["formula"] == "cumulate(A5)"
    assert document["monitors"]["slowdown"]["target"] == "slowdown"


def test_monthly_gdp_dates_the_turns_and_its_parts_do_not_vote_beside_it():
    parts = ("Agriculture (A)", "Production (B-E)", "Construction (F) [note1]", "Services (G-T)")
    folder = [vintage(name, ONE.part_of(ONE.output)) for name in parts]
    folder += [vintage("Monthly GDP (A-T)", ONE.output), vintage("Jobless rate", ONE.unemployment)]
    assert voters(folder) == {"Monthly GDP (A-T)", "Jobless rate"}
    assert written(folder)["chronology"]["series"] == "Monthly GDP (A-T)"


def test_a_part_votes_if_it_is_monthly_and_its_total_is_not():
    folder = [vintage("GDP", ONE.gdp), vintage("Production", ONE.production)]
    assert voters(folder) == {"GDP", "Production"}


def test_of_two_series_with_one_title_the_one_in_current_prices_does_not_vote():
    mildly_inflated = ONE.quarterly(ONE.output * np.exp(0.02 * np.arange(len(MONTHS)) / 12))
    title = "Gross domestic product"
    folder = titled((title, mildly_inflated), (title, ONE.gdp))
    assert voters(folder) == {"A1"}
    assert Proposal(folder).keys("A0")["kind"] == "price"


def test_a_total_is_not_taken_for_nominal_because_a_sector_grows_more_slowly():
    industry = ONE.gdp * np.exp(-0.02 * np.arange(len(ONE.gdp)) / 4)
    folder = {"pib_industria": industry, "pib": ONE.gdp, "desocupacao": ONE.unemployment}
    assert voters([vintage(*entry) for entry in folder.items()]) == {"pib", "desocupacao"}


def test_a_total_with_a_wordy_title_still_stands_for_its_sectors():
    folder = titled(
        ("Gross value added: industry", ONE.quarterly(ONE.production)),
        ("GDP, the target of our nowcast", ONE.gdp),
    )
    assert voters(folder) == {"A1"}


def test_a_share_of_gdp_does_not_pass_for_monthly_gdp():
    folder = {"dbgg_pib": 10 * ONE.long_rate, "pib": ONE.gdp, "producao": ONE.production}
    assert voters([vintage(*entry) for entry in folder.items()]) == {"pib", "producao"}


def test_an_older_download_of_surveys_still_votes_beside_newer_gdp():
    surveys = [vintage(f"S{n}", Simulated(n).survey[:-18]) for n in (1, 2)]
    assert voters([*surveys, vintage("GDP", ONE.gdp)]) == {"S1", "S2", "GDP"}


def test_beside_known_voters_the_unexplained_only_make_up_the_number():
    known = {"Real GDP": ONE.gdp, "Employment": ONE.employment, "Production": ONE.production}
    others = [vintage(f"S{n}", Simulated(n).retail) for n in range(2, 7)]
    assert len(voters([*(vintage(*each) for each in known.items()), *others])) == 5


def test_a_yearly_figure_does_not_make_an_old_table_seem_fresh():
    def ending(figures, last):
        return figures.set_axis(pd.period_range(end=last, periods=len(figures), freq="M"))

    production = ending(ONE.production, pd.Period(date.today(), "M") - 8)
    yearly = ending(ONE.prices, f"{date.today().year}-01")[::-12][::-1]
    folder = [vintage("Production", production), vintage("Population", yearly)]
    assert written(folder)["series"]["Production"]["publication_lag"] == 2


def test_a_lone_series_that_no_word_explains_votes_and_is_said_to_be_in_doubt():
    folder = [vintage("X", ONE.credit)]
    assert voters(folder) == {"X"}
    assert "No word says what it is" in written(folder)["series"]["X"]["doubt"]


def test_markets_show_that_a_table_is_two_months_old_and_its_series_not_late():
    def ending(figures, months_ago):
        last = pd.Period(date.today(), "M") - months_ago
        return figures.set_axis(pd.period_range(end=last, periods=len(figures)))

    production = vintage("Production", ending(ONE.production, 5))
    rate = vintage("Policy rate", ending(ONE.short_rate, 3))
    assert written([production])["series"]["Production"]["publication_lag"] == 4
    assert written([production, rate])["series"]["Production"]["publication_lag"] == 2


def test_gdp_that_may_be_in_current_prices_is_said_to_be_in_doubt():
    lines = checklist(Proposal([vintage("GDP", ONE.quarterly(ONE.nominal(ONE.output)))]))
    assert any(line.startswith("- GDP: It grows fast") for line in lines)


@pytest.mark.parametrize("seed", range(8))
def test_without_titles_no_price_market_or_noise_votes(seed):
    own = Simulated(seed)
    activity = [own.production, own.employment, own.retail, own.unemployment]
    inflated = own.retail * np.exp(0.05 * np.arange(len(MONTHS)) / 12)
    others = [own.prices, own.credit, inflated, own.shares, own.noise, own.long_rate]
    others.append(own.with_seasons(3 * own.production))
    folder = [vintage(f"S{n}", figures) for n, figures in enumerate([*activity, *others])]
    document = written(folder)
    assert set(document["monitors"]["consensus"]["inputs"]) == {"S0", "S1", "S2", "S3"}
    assert {table["publication_lag"] for table in document["series"].values()} == {2}
    assert document["chronology"] == "none"


@pytest.mark.parametrize(
    ("name", "figures", "lag"),
    [
        ("Business climate", ONE.survey, 0),
        ("Business climate, smoothed by its publisher", ONE.trend_of(100 + ONE.survey), 2),
        ("X", ONE.growth(ONE.production, 12), 2),
        ("Manufacture of basic metals", 100 + 3 * ONE.survey / ONE.survey.std(), 2),
        ("Unemployment rate", ONE.unemployment, 1),
        ("Unemployment rate (aged 16 and over)", ONE.unemployment, 3),
    ],
)
def test_only_words_earn_a_short_lag(name, figures, lag):
    folder = [vintage(name, figures), vintage("Employment", ONE.employment)]
    assert Proposal(folder).keys(name)["publication_lag"] == lag


@pytest.mark.parametrize(
    ("name", "figures", "formula"),
    [
        ("gdp_qoq", ONE.growth(ONE.gdp), "cumulate(gdp_qoq)"),
        ("realgdpgrowth", ONE.growth(ONE.gdp) / 100, "cumulate(100 * realgdpgrowth)"),
        ("GDP, % saar", 4 * ONE.growth(ONE.gdp), "cumulate(deannualise(`GDP, % saar`))"),
        ("PIB", ONE.growth(ONE.gdp, 4), "cumulate(PIB, 4)"),
        ("gdp_yoy", 100 + ONE.growth(ONE.gdp, 4), "cumulate(gdp_yoy - 100, 4)"),
        ("NAEXKP01AUQ657S", ONE.growth(ONE.gdp), "cumulate(NAEXKP01AUQ657S)"),
    ],
)
def test_gdp_is_found_as_a_growth_rate(name, figures, formula):
    document = written([vintage(name, figures)])
    [level] = document["monitors"]["two_quarters"]["inputs"]
    assert document["series"][level]["formula"] == formula
    assert document["chronology"]["series"] == level
    nowcast = document["monitors"]["nowcast"]
    assert (nowcast["gdp"], nowcast["inputs"]) == (level, [level])


@pytest.mark.parametrize(
    ("markets", "formula"),
    [
        ({"LTIR": ONE.long_rate / 100, "STIR": ONE.short_rate / 100}, "100 * (LTIR - STIR)"),
        ({"Slope": 100 * (ONE.long_rate - ONE.short_rate)}, "Slope / 100"),
    ],
)
def test_a_term_spread_is_put_in_percentage_points(markets, formula):
    document = written([vintage(*entry) for entry in ({"GDP": ONE.gdp} | markets).items()])
    spread = document["monitors"]["consensus"]["leading"][-1]
    assert document["series"][spread]["formula"] == formula


@pytest.mark.parametrize(
    ("american", "spread"),
    [
        ({"US 10-year yield": ONE.long_rate, "US 3-month bill": ONE.short_rate}, "USA.TERM_SPREAD"),
        ({"US term spread": ONE.long_rate - ONE.short_rate}, "US term spread"),
    ],
)
def test_the_us_term_spread_leads_another_economy(american, spread):
    folder = [vintage(*entry) for entry in ({"GDP": ONE.gdp} | american).items()]
    config = parse_config(tomllib.loads(configuration_text(Proposal(folder, economy="Chile"))))
    headline = config.monitors["consensus"]
    assert headline.series == ("GDP", spread)
    parts = config.stored_ingredients([spread])
    assert {name: config.series[name].publication_lag for name in parts} == dict.fromkeys(
        american, 0
    )


def test_freds_ids_for_other_countries_are_spelt_out():
    folder = {
        "JPNPRINTO01GYSAM": ONE.growth(ONE.production, 12),
        "LRHUTTTTJPM156S": ONE.unemployment,
        "JPNCPIALLMINMEI": ONE.prices,
        "IR3TIB01JPM156N": ONE.short_rate,
        "DEUSARTMISMEI": ONE.retail,
        "CLVMNACSCAB1GQDE": ONE.gdp,
    }
    monitors = written([vintage(*entry) for entry in folder.items()])["monitors"]
    assert monitors["JPN_consensus"]["inputs"] == ["JPNPRINTO01GYSAM_level", "LRHUTTTTJPM156S"]
    assert monitors["JPN_consensus"]["leading"] == ["IR3TIB01JPM156N"]
    assert monitors["DEU_two_quarters"]["inputs"] == ["CLVMNACSCAB1GQDE"]


@pytest.mark.parametrize("pattern", ["{code}.{what}", "{what}_{short}", "{what}, {name}"])
def test_each_economy_gets_a_headline(pattern):
    folder = [
        vintage(pattern.format(code=code, short=short, name=name, what=what), figures)
        for code, short, name in (("DEU", "de", "Germany"), ("ITA", "it", "Italy"))
        for what, figures in (("Production", ONE.production), ("Employment", ONE.employment))
    ]
    monitors = written(folder)["monitors"]
    assert {own["economy"]: own["inputs"] for own in monitors.values()} == {
        "Germany": [own.series_id for own in folder[:2]],
        "Italy": [own.series_id for own in folder[2:]],
    }
    assert monitors["DEU_consensus"]["chronology"] == "germany"


@pytest.mark.parametrize("foreign", ["Production, Japan", "US retail sales"])
def test_one_foreign_indicator_neither_votes_nor_gets_a_headline(foreign):
    home = {"GDP": ONE.gdp, "Employment": ONE.employment, "Production": ONE.production}
    folder = [vintage(*entry) for entry in home.items()]
    folder.append(vintage(foreign, Simulated(seed=2).production))
    document = written(folder)
    assert set(document["monitors"]["consensus"]["inputs"]) == set(home)
    assert set(document["monitors"]) == {"consensus", "slowdown", "two_quarters", "nowcast"}


@pytest.mark.parametrize("odd", ['"\\', "\x7f\x1b[0m", "\n[x]", "`", "'''", "é\u2028"])
def test_the_configuration_is_valid_whatever_an_id_or_a_title_holds(odd):
    growth = vintage(f"Q{odd}", ONE.growth(ONE.gdp, 4), f"Real GDP {odd} % y/y")
    config = parse_config(written([growth]))
    assert config.stored_ingredients(config.monitors["consensus"].series) == [f"Q{odd}"]
    assert all(line.isprintable() for line in checklist(Proposal([growth])))


def test_a_series_with_true_vintages_gets_no_lag():
    days = [date(2020, month, 28) for month in range(1, 13)]
    folder = [vintage("Production", ONE.production, day=day) for day in days]
    assert "publication_lag" not in written(folder)["series"]["Production"]


def test_the_world_file_gives_six_headlines(data):
    config = parse_config(written(read_paths([data / "world" / "revised.csv.gz"])))
    headlines = [monitor for monitor in config.monitors.values() if monitor.is_headline]
    assert sorted(own.target.name for own in headlines) == ["growth"] * 6 + ["recession"] * 6
    assert all(len({name.split(".")[0] for name in own.series}) == 1 for own in headlines)


def test_of_fred_md_only_real_activity_votes(data):
    folder = list(read_paths([data / "us" / "fred-md-samples" / "2015-09.csv"]))
    assert voters(folder) == {
        *("INDPRO", "PAYEMS", "UNRATE", "W875RX1", "CMRMTSPLx", "DPCERA3M086SBEA"),
        *("HWI", "NAPM", "UMCSENTx"),
    }


def test_a_share_of_the_labour_force_votes_and_a_share_index_does_not():
    folder = titled(
        ("Unemployed as a share of the labour force, 15-74, %", ONE.unemployment),
        ("Volume index of industrial output", ONE.production),
        ("OMX Helsinki, change on previous month, %", ONE.growth(ONE.shares, 1)),
    )
    assert voters(folder) == {"A0", "A1"}
