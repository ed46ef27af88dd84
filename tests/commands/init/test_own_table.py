"""From a user's own table to a record: in a workspace, and in a notebook."""

import re
import tomllib
from datetime import date

import numpy as np
import pandas as pd
import pytest

import turnpoint
from support.economy import INPUTS, vintages
from support.workspaces import cyclical, rows
from turnpoint.cli.main import main
from turnpoint.config import load_config
from turnpoint.detectors import Cusum
from turnpoint.errors import ConfigError, DataError, NotReadyError

MONTHS = pd.period_range(end=pd.Period(date.today(), "M") - 1, periods=170)


def table():
    level = pd.Series(cyclical(170), MONTHS)
    return pd.DataFrame(
        {
            "Production, raw": (level * (1 + 0.05 * np.sin(MONTHS.month * np.pi / 6)))[:-5],
            "Unemployment": (9 - 20 * np.log(level / 100) + 0.032 * np.arange(170)).round(1)[:-1],
            "Climate": 400 * np.log(level).diff(5),
            "Real GDP": level[MONTHS.month % 3 == 1][:-1],
            "Population": level[MONTHS.month == 1],
        }
    ).rename_axis("period")


def two_commands(folder, *files):
    assert main(["init", *(f"--from={file}" for file in files), f"--dir={folder}"]) == 0
    assert main(["backfill", "--direct", f"--dir={folder}"]) == 0
    assert "What has changed since" in (folder / "report.html").read_text("utf-8")
    return turnpoint.Workspace(folder)


def test_a_table_goes_to_a_report_in_two_commands_and_the_guesses_are_shown(tmp_path, capsys):
    table().to_csv(tmp_path / "mine.csv")
    stored = two_commands(tmp_path / "w", tmp_path / "mine.csv")
    config = tomllib.loads((stored.folder / "turnpoint.toml").read_text())
    doubt = config["series"]["Production, raw"].pop("doubt")
    assert doubt.endswith("a lag of 5. Shorten that if it is only an older download.")
    assert config["series"] == {
        "Production, raw": {"publication_lag": 5, "kind": "level", "seasonal": "auto"},
        "Unemployment": {"publication_lag": 1, "kind": "rate", "seasonal": "auto"},
        "Climate": {"publication_lag": 0, "kind": "survey", "seasonal": "auto"},
        "Real GDP": {"publication_lag": 2, "kind": "level", "seasonal": "auto"},
    }
    assert "not used: 1 series (Population)" in capsys.readouterr().out
    assert stored.series().set_index("id")["why no vote"]["Population"] == "it is yearly"
    assert rows(stored, "SELECT monitor, found, chronology FROM scorecard") == [
        (monitor, 2, "bry_boschan of Real GDP") for monitor in ("consensus", "two_quarters")
    ]


@pytest.mark.slow
def test_the_first_briefing_says_what_last_moved_the_reading(tmp_path, capsys):
    table()[["Unemployment", "Climate", "Real GDP"]].to_csv(tmp_path / "mine.csv")
    stored = two_commands(tmp_path / "w", tmp_path / "mine.csv")
    assert re.search(r"votes +Real GDP +GDP, quarterly +2", capsys.readouterr().out)
    path = stored.sql("FROM readings WHERE monitor = 'consensus' ORDER BY as_of").probability
    *_, before, last = path.drop_duplicates()
    parts = stored.explain()
    assert parts.effect.sum() == pytest.approx(last - before)
    brief = pd.read_excel(stored.report(output=tmp_path / "brief.xlsx"), engine="calamine")
    assert "The probability of recession has" in brief.text[brief.topic == "why"].item()


def test_with_no_level_to_date_it_says_why_there_is_no_scorecard(tmp_path, capsys):
    table()[["Climate"]].to_csv(tmp_path / "mine.csv")
    two_commands(tmp_path / "w", tmp_path / "mine.csv")
    assert 'consensus: no scorecard, as its `chronology` is "none"' in capsys.readouterr().out


def test_a_table_that_cannot_be_read_leaves_no_configuration(tmp_path):
    (tmp_path / "bad.csv").write_text("no,table\nhere,at all\n")
    assert main(["init", f"--from={tmp_path / 'bad.csv'}", f"--dir={tmp_path}"]) == 1
    assert not (tmp_path / "turnpoint.toml").exists()


def test_an_unreadable_file_in_a_folder_is_left_out_with_a_notice(tmp_path, capsys):
    (tmp_path / "data").mkdir()
    table().to_csv(tmp_path / "data" / "mine.csv")
    (tmp_path / "data" / "notes.csv").write_text("no,table\nhere,at all\n")
    assert main(["init", f"--from={tmp_path / 'data'}", f"--dir={tmp_path / 'w'}"]) == 0
    assert re.search(r"left out .*notes\.csv", capsys.readouterr().err)
    assert len(turnpoint.Workspace(tmp_path / "w").sql("FROM series")) == 5


def test_of_two_series_with_one_id_the_longer_is_kept_with_a_notice(tmp_path, capsys):
    level = pd.DataFrame({"GDP": cyclical(170)}, MONTHS).rename_axis("period")
    level.to_csv(tmp_path / "a.csv")
    (3 * level[MONTHS.month % 3 == 1]).to_csv(tmp_path / "b.csv")
    assert main(["init", f"--from={tmp_path}", f"--dir={tmp_path / 'w'}"]) == 0
    assert "GDP is given more than once" in capsys.readouterr().err
    assert len(turnpoint.Workspace(tmp_path / "w").sql("FROM observations")) == 170


def test_a_table_with_no_activity_is_refused_with_the_reasons(tmp_path):
    prices = pd.DataFrame({"CPI": cyclical(170)}, MONTHS).rename_axis("period")
    with pytest.raises(DataError, match="CPI: it is no measure of activity"):
        turnpoint.Workspace.init_from(prices, folder=tmp_path)
    assert not (tmp_path / "turnpoint.toml").exists()


def test_several_areas_get_one_workspace_from_the_command_line_and_from_python(tmp_path):
    codes = ["JPN", "ITA", "DEU"]
    assert main(["init", *codes, f"--dir={tmp_path / 'a'}"]) == 0
    config = load_config(tmp_path / "a")
    assert config == load_config(turnpoint.Workspace.init(codes, tmp_path / "b").folder)
    assert all(config.monitors[f"{code}_consensus"].is_headline for code in codes)


def test_frances_balances_and_gdp_go_to_a_report_in_two_commands(data, tmp_path):
    files = (data / "france" / name for name in ("balances-2022-12.csv", "real-gdp-2024.csv"))
    assert rows(two_commands(tmp_path, *files), "SELECT found >= 3 FROM scorecard") == [(True,)] * 3


def test_a_backtest_of_vintages_gives_the_rows_of_a_workspace(testland):
    result = turnpoint.backtest(vintages(), inputs=INPUTS, chronology="nber", start="2007-01-01")
    for view, order in (("readings", "as_of"), ("calls", "called_on")):
        stored = testland.sql(f"FROM {view} WHERE monitor = 'consensus' ORDER BY {order}")
        ours = getattr(result, view).drop(columns="note", errors="ignore")
        pd.testing.assert_frame_equal(ours, stored[ours.columns], check_dtype=False)
    stored = testland.sql("FROM scorecard LIMIT 1")[result.scorecard.columns]
    pd.testing.assert_frame_equal(result.scorecard, stored, check_dtype=False)
    assert result.chart.axes[0].get_legend()


def test_a_backtest_of_a_plain_table_is_pseudo_real_time_on_its_lags():
    result = turnpoint.backtest(pd.Series(cyclical(170), MONTHS), Cusum(arl=200), publication_lag=3)
    first = result.readings.dropna(subset="period").iloc[0]
    assert (first.as_of.to_period("M") - first.period.to_period("M")).n == 3
    assert (result.scorecard.found[0], result.scorecard.timing[0]) == (2, "pseudo")


def test_a_backtest_says_what_is_wrong():
    with pytest.raises(ConfigError, match="no series Climat; they have"):
        turnpoint.backtest(table(), inputs=["Climat"])
    with pytest.raises(NotReadyError, match="needs figures for 25 months"):
        turnpoint.backtest(table()[:20])
