"""A nowcast through the engine and the archive, on vintages that revise and rebase."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.economy import vintages
from support.workspaces import clone, rows, update, workspace
from turnpoint.archive.access import reading
from turnpoint.cli.main import main
from turnpoint.commands.what_if import what_if
from turnpoint.config import load_config
from turnpoint.core.periods import first_day
from turnpoint.errors import ConfigError
from turnpoint.pipeline.loader import Loader
from turnpoint.replay.engine import decide_each
from turnpoint.scoring.nowcast_errors import error_scores, month_ends

pytestmark = pytest.mark.xdist_group("nowcasts")

CONFIG = """
start = 2007-10-01

[series]
PAYEMS = { block = "Jobs" }
UNRATE = { block = "Jobs" }
INDPRO = { block = "Industry", title = "Production" }

[monitors.pace]
detector = "nowcast"
inputs = ["GDP", "PAYEMS", "INDPRO", "UNRATE"]
exclude = ["2008-08/2008-09"]

[monitors]
rule = { detector = "two_quarters", inputs = ["GDP"] }
elsewhere = { detector = "two_quarters", inputs = ["GDP"], economy = "Another" }
"""


def until(day):
    frame = vintages()
    wanted = frame.series_id.isin(["GDP", "PAYEMS", "INDPRO", "UNRATE"])
    return frame[wanted & frame.vintage.astype(str).between("2007-09-01", day)]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    made = workspace(tmp_path_factory.mktemp("nowcasts"), CONFIG)
    made.import_files(until("2009-03-10"))
    assert update(made, "run").failures == []
    return made


def published(stored, series, day):
    query = "SELECT period, value FROM as_of(?) WHERE series_id = ? ORDER BY period"
    return stored.sql(query, [day, series]).set_index("period").value


def test_it_estimates_each_unpublished_quarter_and_the_next(stored):
    query = "SELECT period::TEXT, present FROM nowcasts_as_of(?)"
    assert rows(stored, query, "2008-10-20") == [
        ("2008-07-01", False),
        ("2008-10-01", True),
        ("2009-01-01", False),
    ]
    assert rows(stored, query, "2008-11-30") == [("2008-10-01", True), ("2009-01-01", False)]
    assert rows(stored, query, "2007-01-01") == []


def test_it_has_no_phase_and_is_not_the_headline_though_listed_first(stored):
    status = stored.status().set_index("monitor")
    assert list(status.index) == ["rule", "elsewhere", "pace"]
    assert pd.isna(status.phase["pace"])
    query = "SELECT growth, low, high, chance_of_fall FROM nowcasts_as_of(today()) WHERE present"
    assert [tuple(status.loc["pace", "growth":])] == rows(stored, query)
    for view in ("calls", "signals", "alarms", "live_record", "scorecard", "episodes"):
        assert rows(stored, f"FROM {view} WHERE monitor = 'pace'") == []
    with pytest.raises(ConfigError, match="calls no turns"):
        stored.screen("pace")


def test_moves_sum_to_each_change_of_a_quarter_and_parts_to_each_estimate(stored):
    [(of_moves, of_parts, count)] = rows(
        stored,
        """SELECT max(abs(change - coalesce(moved, 0))), max(abs(growth - whole)), count(change)
        FROM (
            SELECT *, growth - lag(growth) OVER (PARTITION BY period ORDER BY as_of) AS change
            FROM nowcasts
        ) LEFT JOIN (
            SELECT as_of, period, sum(effect) AS moved FROM nowcast_moves GROUP BY ALL
        ) USING (as_of, period) JOIN (
            SELECT as_of, period, sum(effect) AS whole FROM nowcast_parts GROUP BY ALL
        ) USING (as_of, period)""",
    )
    assert max(of_moves, of_parts) < 1e-12
    assert count > 100


def test_a_move_falls_on_the_series_released_with_its_block_and_a_refit_on_none(stored):
    query = """SELECT DISTINCT series_id, block, cause FROM nowcast_moves
        WHERE as_of = ? AND period = '2008-10-01' ORDER BY ALL"""
    assert rows(stored, query, "2008-11-16") == [
        ("INDPRO", "Industry", "data_revision"),
        ("INDPRO", "Industry", "new_data"),
    ]
    query = "SELECT DISTINCT as_of::TEXT FROM nowcast_moves WHERE series_id IS NULL ORDER BY 1"
    assert rows(stored, query) == [("2008-01-05",), ("2009-01-05",)]
    columns = "series_id, cause, effect"
    assert rows(
        stored, f"SELECT {columns} FROM contributions WHERE monitor = 'pace' ORDER BY ALL"
    ) == rows(
        stored,
        f"""SELECT {columns} FROM nowcast_moves
        WHERE period = date_trunc('quarter', as_of) ORDER BY ALL""",
    )


def test_a_surprise_is_the_release_less_what_the_date_before_expected(stored):
    query = """SELECT series_id, period::TEXT, in_percent, expected, actual, surprise FROM surprises
        WHERE as_of = '2008-11-05' ORDER BY 1"""
    jobs, rate = rows(stored, query)
    query = "SELECT series_id, expected FROM expected_releases WHERE as_of = '2008-10-28'"
    expected = dict(rows(stored, query))
    growth = 100 * published(stored, "PAYEMS", "2008-11-05").pct_change().iloc[-1]
    assert jobs[:4] == ("PAYEMS", "2008-10-01", True, expected["PAYEMS"])
    assert jobs[4:] == pytest.approx((growth, growth - expected["PAYEMS"]))
    level = published(stored, "UNRATE", "2008-11-05").iloc[-1]
    assert rate[:5] == ("UNRATE", "2008-10-01", False, expected["UNRATE"], level)


@pytest.mark.parametrize("day", ["2007-10-05", "2008-06-10", "2009-03-10"])
def test_activity_sums_to_the_gdp_of_its_day(stored, day):
    gdp = published(stored, "GDP", day)
    query = """SELECT sum(level) FROM activity_as_of(?) WHERE published
        GROUP BY date_trunc('quarter', period) ORDER BY min(period)"""
    np.testing.assert_allclose(np.ravel(rows(stored, query, day)), gdp, rtol=1e-11)
    seen = stored.sql("FROM gdp_as_of(?)", [day])
    np.testing.assert_allclose(seen.growth, 100 * gdp.pct_change()[1:])
    np.testing.assert_allclose(seen.growth_on_year, 100 * gdp.pct_change(4)[1:])


def test_the_depth_of_a_recession_is_the_fall_of_its_own_economy_s_monthly_gdp(stored):
    [(peak, depth, path)] = rows(
        stored, "SELECT peak, gdp_depth, gdp_path FROM episodes WHERE monitor = 'rule'"
    )
    assert peak == date(2007, 10, 1)
    levels = np.ravel(rows(stored, "SELECT level FROM activity WHERE period >= '2007-12-01'"))
    np.testing.assert_allclose(path, 100 * (levels / levels[0] - 1), atol=1e-6)
    assert depth == -min(path) > 5
    assert rows(stored, "SELECT gdp_depth FROM episodes WHERE monitor = 'elsewhere'") == [(None,)]


def test_the_record_is_of_month_ends_against_first_releases_and_today_s(stored):
    query = "FROM nowcast_errors WHERE period = '2008-04-01' AND month_of_quarter = 2"
    said = stored.sql(query).iloc[0]
    first, latest = (
        100 * published(stored, "GDP", day).pct_change() for day in ("2008-08-28", "2009-03-10")
    )
    assert str(said.as_of.date()) == "2008-05-28"
    assert said.first_growth == pytest.approx(first["2008-04-01"])
    assert said.latest_growth == pytest.approx(latest["2008-04-01"])
    then = 100 * published(stored, "GDP", "2008-05-28").pct_change()
    assert said.ten_year_mean == pytest.approx(then[-40:].mean())
    scored = "SELECT DISTINCT period::TEXT FROM nowcast_errors WHERE year(period) = 2008 ORDER BY 1"
    assert rows(stored, scored) == [("2008-01-01",), ("2008-04-01",), ("2008-10-01",)]
    query = "SELECT max(last_period)::TEXT FROM scorecard_nowcasts_as_of(?)"
    assert rows(stored, query, "2008-08-27") == [("2008-01-01",)]
    assert rows(stored, query, "2008-08-28") == [("2008-04-01",)]


def test_the_views_and_a_replay_in_memory_score_alike(stored):
    config = load_config(stored.folder)
    with reading(stored.folder) as database:
        loader = Loader.of_archive(database, config, stored.folder)
        snapshots = loader.snapshots(config.monitors["pace"], date(2007, 10, 1), date.max)
    days = [day for day in snapshots.decision_dates() if day >= date(2007, 10, 1)]
    ends = month_ends([(each.day, each.growth) for each, _ in decide_each(snapshots, days)])
    in_sql = rows(stored, "SELECT * EXCLUDE (monitor, timing) FROM scorecard_nowcasts")
    assert len(in_sql) == 12
    for ours, theirs in zip(error_scores(ends), in_sql, strict=True):
        assert ours[:8] == pytest.approx(theirs[:8])
        assert tuple(map(first_day, ours[8:])) == theirs[8:]


def test_explain_follows_one_quarter_across_the_turn_of_a_quarter(stored, capsys):
    found = stored.explain("pace", as_of="2008-10-20", since="2008-09-20")
    query = "SELECT growth FROM nowcasts_as_of(?) WHERE period = '2008-10-01'"
    [(was,)], [(now,)] = (rows(stored, query, day) for day in ("2008-09-20", "2008-10-20"))
    assert found.effect.sum() == pytest.approx(now - was, abs=1e-12)
    output = found[(found.series_id == "INDPRO") & (found.cause == "new_data")].iloc[0]
    assert (output.block, str(output.period.date())) == ("Industry", "2008-09-01")
    assert f"Production for September 2008, at {output.actual:.2f}% where" in found.attrs["why"]

    main(["explain", "--monitor", "pace", "--as-of", "2008-10-20", "--dir", str(stored.folder)])
    printed = capsys.readouterr().out
    assert printed.startswith("pace, for 2008 Q4, went from ")
    assert f"on 5 October 2008 to {now:.2f}% on 16 October 2008." in printed


def test_what_if_foretells_what_a_run_then_says_and_the_summary_says_why(stored, tmp_path):
    supposed = stored.what_if("INDPRO-=3%").set_index("monitor").loc["pace"]
    assert supposed.timing == "what_if"
    assert pd.isna(supposed.phase)
    output = published(stored, "INDPRO", "2009-03-10")
    output[pd.Timestamp("2009-02-01")] = 0.97 * output.iloc[-1]
    later = clone(stored, tmp_path / "w")
    later.import_files(output.rename("INDPRO"), vintage="2009-03-06")
    summary = update(later, "run")
    assert summary.new_decisions == 1
    assert summary.why["pace"].startswith(
        "Since 5 March 2009, for 2009 Q1: Production for February 2009, at -3.00% where "
    )
    assert supposed.growth == pytest.approx(later.status().growth.iloc[-1], abs=1e-12)
    # A month's run adds a few rows to the path, and not its fifty years.
    changed = "SELECT count(*) FROM store.growth_changes WHERE as_of = '2009-03-06'"
    assert rows(later, changed)[0][0] <= 9


def test_what_if_tells_how_each_quarter_would_move(stored):
    [_, (was,)] = rows(stored, "SELECT growth FROM nowcasts_as_of(today())")
    _, whys = what_if(stored.folder, ["INDPRO-=3%"], months=2)
    assert whys["pace"].startswith("2009 Q1 goes from ")
    assert f" points. 2009 Q2 goes from {was:+.2f}% to -" in whys["pace"]


def test_with_too_little_history_it_says_so_and_nothing_fails(tmp_path):
    young = workspace(tmp_path, CONFIG)
    frame = until("2007-10-31")
    young.import_files(frame[frame.period >= "2005-01-01"])
    assert update(young, "run").failures == []
    assert rows(young, "SELECT state, note FROM status WHERE monitor = 'pace'") == [
        ("not_ready", "a nowcast needs the growth of GDP in 12 quarters, and has it in 9")
    ]
