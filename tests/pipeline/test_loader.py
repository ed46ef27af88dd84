"""From stored vintages to inputs: formulas, lags and seasons, with no look-ahead."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.stats import kruskal

from support.workspaces import cyclical, monthly_releases, rows, update, workspace, write_vintages
from turnpoint.config import parse_config
from turnpoint.core.frequency import Frequency
from turnpoint.errors import ConfigError
from turnpoint.pipeline.loader import monitor_snapshot
from turnpoint.prepare.seasonal import shows_seasons

CUSUM = '\n[monitors.m]\ndetector = "cusum"\ninputs = ["X"]\n'
MONTHS = pd.period_range("2000-01", periods=120, freq="M")
SEASONS = 1 + 0.05 * np.sin(np.arange(120) * np.pi / 6)


def with_table(folder, config, **columns):
    stored = workspace(folder, config)
    stored.import_files(pd.DataFrame(columns, MONTHS), vintage="2010-06-15")
    return stored


def newest_period(stored, day):
    return str(np.datetime64(int(monitor_snapshot(stored.folder, "m", day)[1].months[-1]), "M"))


@pytest.mark.parametrize("x", ['positive = "UP", negative = "DOWN"', 'formula = "UP - DOWN"'])
@pytest.mark.parametrize(
    ("own_lag", "up_lag", "down_lag", "newest"),
    [
        (None, 1, 3, "2005-03"),
        (2, None, None, "2005-04"),
        (4, 0, 1, "2005-02"),
        (0, 3, None, "2005-03"),
    ],
)
def test_a_computed_period_waits_for_the_longest_lag_of_its_own_and_its_parts(
    tmp_path, x, own_lag, up_lag, down_lag, newest
):
    def lag(months):
        return "title = 'no lag'" if months is None else f"publication_lag = {months}"

    config = f"""series.X = {{ {x}, {lag(own_lag)} }}
        series.UP = {{ {lag(up_lag)} }}
        series.DOWN = {{ {lag(down_lag)} }}{CUSUM}transform = "none"
    """
    stored = with_table(tmp_path, config, UP=cyclical(120) / 3, DOWN=cyclical(120, 1) / 9)
    assert newest_period(stored, date(2005, 6, 30)) == newest
    assert newest_period(stored, date(2005, 7, 30)) == newest
    assert update(stored, start="2009-06-01").failures == []
    timings = "SELECT DISTINCT timing, as_of < '2010-06-15' FROM readings ORDER BY ALL"
    assert rows(stored, timings) == [("pseudo", True), ("replay", False)]


def test_a_formula_gets_a_vintage_whenever_a_part_does_and_is_kept_in_prepared(tmp_path):
    config = 'series.REAL.formula = "SALES / CPI"\nseries.X.formula = "100 * REAL"'
    stored = workspace(tmp_path, config + CUSUM)
    sales = {"2001-03-01": {"2001-01": 4, "2001-02": 6}, "2001-03-20": {"2001-01": 8, "2001-02": 6}}
    prices = {"2001-02-10": {"2001-01": 2}, "2001-03-10": {"2001-01": 2, "2001-02": 4}}
    stored.import_files(
        write_vintages(tmp_path / "s.csv", sales, "SALES"),
        write_vintages(tmp_path / "p.csv", prices, "CPI"),
    )
    assert update(stored).failures == []
    query = """SELECT as_of::VARCHAR, list(value ORDER BY period) FROM prepared
        WHERE series_id = 'X' AND method = 'formula' GROUP BY as_of ORDER BY as_of"""
    kept = [("2001-03-01", [200]), ("2001-03-10", [200, 150]), ("2001-03-20", [400, 150])]
    assert rows(stored, query) == kept
    stored.undo(series="SALES", vintage="2001-03-20")
    update(stored)
    assert rows(stored, query) == kept[:2]


def test_a_formula_reads_its_parts_as_they_are_adjusted(tmp_path):
    config = 'series.X.formula = "2 * RAW"\nseries.RAW.seasonal = "dummies"'
    stored = with_table(tmp_path, config + CUSUM, RAW=cyclical(120) * SEASONS)
    assert update(stored).failures == []
    values = stored.sql("FROM prepared").pivot(index="period", columns="method", values="value")
    np.testing.assert_array_equal(values.formula, 2 * values.dummies)


def test_a_change_to_a_part_of_a_formula_starts_an_edition(tmp_path):
    for lag in (1, 2):
        config = f'series.X.formula = "2 * A"\nseries.A.publication_lag = {lag}'
        update(stored := with_table(tmp_path, config + CUSUM, A=cyclical(120)), start="2009-01-01")
    assert rows(stored, "SELECT reason FROM editions WHERE is_current") == [
        ("changed monitor: series.A.publication_lag",)
    ]


def test_a_misspelt_part_shows_in_the_status(tmp_path):
    stored = with_table(tmp_path, 'series.X.formula = "A / CIP"' + CUSUM, A=cyclical(120), CPI=1.5)
    update(stored)
    assert "CIP (did you mean CPI?)" in stored.status().warning[0]


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        ({"A": {"formula": "B + 1"}, "B": {"formula": "A"}}, "A needs B needs A"),
        ({"A": {"formula": "B +"}}, "series.A.formula: .* is not a formula"),
        ({"A": {"formula": "B", "source": "alfred"}}, "takes no source"),
        *(
            ({f"A{n}": {"formula": f"A{n + 1}"} for n in order}, "more than 50 deep")
            for order in (range(2000), reversed(range(51)))
        ),
    ],
)
def test_a_bad_formula_is_refused_with_the_configuration(series, cause):
    with pytest.raises(ConfigError, match=cause):
        parse_config({"series": series})


def test_auto_adjusts_only_the_vintages_that_show_seasons(tmp_path):
    stored = workspace(tmp_path, 'series.X.seasonal = "auto"' + CUSUM)
    vintages = monthly_releases(cyclical(120) * SEASONS, "2010-01-10", 1)
    vintages |= monthly_releases(cyclical(120), "2010-01-20", 1)
    stored.import_files(write_vintages(tmp_path / "x.csv", vintages))
    assert update(stored).failures == []
    assert rows(stored, "SELECT DISTINCT as_of FROM prepared") == [(date(2010, 1, 10),)]
    unadjusted, adjusted = (monitor_snapshot(tmp_path, "m", day)[1].values for day in vintages)
    assert adjusted[:, 0].tolist() == list(vintages[date(2010, 1, 20)].values())
    assert np.diff(unadjusted[:, 0]).std() < 1.2 * np.diff(adjusted[:, 0]).std()


@pytest.mark.parametrize("size", np.linspace(0, 0.02, 9))
def test_the_test_for_seasons_is_kruskal_and_wallis_s(size):
    values = (cyclical(120) * (1 + size * np.sin(np.arange(120) * np.pi / 6))).round(1)
    changes = np.diff(np.log(values))
    statistic, chance = kruskal(*(changes[month::12] for month in range(12)))
    expected = statistic / (len(changes) - 1) > 0.35 and chance < 1e-4
    assert shows_seasons(np.arange(120), values, Frequency.MONTHLY) == expected


def test_a_stated_kind_reaches_the_detector(tmp_path):
    config = 'series.X.kind = "survey"\n[monitors.m]\ndetector = "consensus"\ninputs = ["X", "Y"]'
    stored = with_table(tmp_path, config, X=cyclical(120), Y=cyclical(120, 1))
    update(stored)
    query = "SELECT input, choice FROM parameters WHERE name = 'kind' ORDER BY input"
    assert rows(stored, query) == [("X", "survey"), ("Y", "level")]


@pytest.mark.parametrize("table", ['G.kind = "growth"', 'G.title = "Growth, with no kind stated"'])
def test_a_chronology_is_dated_from_a_growth_rate_as_from_its_level(tmp_path, table):
    level = pd.Series(cyclical(121))
    turns = []
    for dated in ("X", "G"):
        config = f'chronology = {{ method = "bry_boschan", series = "{dated}" }}\nseries.{table}'
        stored = with_table(
            tmp_path / dated,
            config + CUSUM,
            X=level.values[1:],
            G=100 * level.pct_change().values[1:],
        )
        assert update(stored).failures == []
        turns.append(rows(stored, "SELECT kind, reference FROM reference_turns ORDER BY reference"))
    assert len(turns[0]) > 2
    assert turns[0] == turns[1]


def test_one_vintage_says_nothing_of_what_revisions_cost_though_it_is_adjusted(tmp_path):
    months = pd.period_range("2000-01", periods=120, freq="M")
    stored = workspace(
        tmp_path,
        """series.X = { publication_lag = 1, seasonal = "dummies" }
        monitors.m = { detector = "cusum", inputs = ["X"], start = 2007-01-01 }""",
    )
    raw = pd.Series(cyclical(120) * (1 + months.month / 50), months, name="X")
    stored.import_files(raw, vintage="2010-01-31")
    assert update(stored).failures == []
    assert rows(stored, "SELECT count(*) FROM scorecard") == [(1,)]
    assert rows(stored, "FROM scorecard_revisions") == []


@pytest.mark.parametrize("later", ["auto finds no seasons", "the key is removed"])
def test_episodes_follow_a_series_that_is_no_longer_adjusted(tmp_path, later):
    config = 'series.X = { kind = "level", seasonal = "auto" }' + CUSUM
    stored = workspace(tmp_path, config)
    level = cyclical(120)

    def publish(values, day):
        stored.import_files(pd.Series(values, MONTHS[: len(values)], name="X"), vintage=day)
        assert update(stored).failures == []

    publish((level * SEASONS)[:108], "2009-01-20")
    if later == "the key is removed":
        workspace(tmp_path, config.replace(', seasonal = "auto"', ""))
    publish(level, "2010-01-20")
    [(peak, depth)] = rows(stored, "SELECT peak, depth FROM episodes")
    since_peak = level[MONTHS.get_loc(str(peak)[:7]) :]
    assert depth == pytest.approx(100 * (1 - since_peak.min() / since_peak[0]), abs=1e-5)
    assert depth > 5
