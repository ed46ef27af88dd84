"""Readings on supposed figures, and the figures that would make a call."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from support.economy import economy, vintages
from support.workspaces import clone, cyclical, update, workspace
from turnpoint.archive.access import reading
from turnpoint.archive.results.editions import Edition
from turnpoint.archive.results.histories import load_stances
from turnpoint.commands.triggers import TriggerSearch
from turnpoint.config import load_config
from turnpoint.core.periods import first_day, month_number
from turnpoint.errors import ConfigError, NotReadyError
from turnpoint.pipeline.loader import Loader
from turnpoint.replay.snapshots import Snapshots

COLUMNS = ["phase", "since", "turn", "period", "as_of", "probability", "watch", "held", "behind"]
COLUMNS += ["months_to_call", "outlook_12"]
ONLY_THE_HEADLINE = """start = 2007-06-01
    monitors.consensus = { detector = "consensus", inputs = ["PAYEMS", "INDPRO", "UNRATE"] }"""
WITH_A_FORMULA = """series.REAL.formula = "100 * SALES / CPI"
    series.SALES.seasonal = "dummies"
    series.SPREAD.kind = "spread"
    [monitors.consensus]
    detector = "consensus"
    inputs = ["REAL", "OUTPUT"]
    leading = ["SPREAD"]
"""


def after_importing(stored, figures, period, day):
    stored.import_files(pd.DataFrame(figures, period), vintage=day, append=True, force=True)
    assert update(stored, "run").failures == []
    return stored.status()


def newest(stored, name):
    query = "SELECT value FROM as_of(today()) WHERE series_id = ? ORDER BY period"
    return stored.sql(query, [name]).value.iloc[-1]


def test_it_goes_on_from_vintages_that_no_run_has_read_yet(tmp_path):
    stored = economy(tmp_path, "2007-10-31", ONLY_THE_HEADLINE)
    stored.import_files(vintages()[vintages().vintage <= date(2008, 10, 31)])
    before_the_run = stored.what_if("UNRATE+=0.1")
    update(stored, "run")
    pd.testing.assert_frame_equal(before_the_run[COLUMNS], stored.what_if("UNRATE+=0.1")[COLUMNS])
    assert before_the_run.phase[0] == "recession"


def test_it_refuses_to_build_on_a_history_that_a_correction_has_outdated(tmp_path):
    stored = economy(tmp_path, "2007-10-31", ONLY_THE_HEADLINE)
    stored.undo(series="UNRATE", vintage="2007-09-05")
    with pytest.raises(NotReadyError, match=r"\(UNRATE\): run `turnpoint run` first"):
        stored.what_if("UNRATE+=0.1")


def test_months_repeats_the_change(tmp_path):
    stored = economy(tmp_path, "2007-10-31", ONLY_THE_HEADLINE)
    supposed = stored.what_if("UNRATE+=0.25", months=3)
    figures = {"UNRATE": newest(stored, "UNRATE") + np.array([0.25, 0.5, 0.75])}
    real = after_importing(stored, figures, ["2007-10", "2007-11", "2007-12"], "2007-12-31")
    assert supposed.period[0] == pd.Timestamp("2007-12-01")
    assert supposed.probability[0] == pytest.approx(real.probability[0])


@pytest.fixture(scope="module")
def deflated(tmp_path_factory):
    """Its data end in an expansion, and the next release falls in a new year, so with a refit."""
    stored = workspace(tmp_path_factory.mktemp("deflated"), WITH_A_FORMULA)
    prices = np.exp(np.arange(167) / 500)
    seasons = 1 + 0.05 * np.sin(np.arange(167) * np.pi / 6)
    table = pd.DataFrame(
        {"SALES": cyclical(167) * prices * seasons, "CPI": prices, "OUTPUT": cyclical(167, 1)},
        pd.period_range("2000-01", periods=167, freq="M"),
    )
    table["SPREAD"] = 1 + np.sin(np.arange(167) / 10)
    table.loc[pd.Period("2013-12"), "CPI"] = prices[-1]
    stored.import_files(table, vintage="2013-12-31")
    assert update(stored).failures == []
    return stored


@pytest.mark.parametrize("name", ["SALES", "SPREAD"])
def test_it_takes_a_part_of_a_formula_or_a_leading_series(deflated, tmp_path, name):
    figure = round(0.7 * newest(deflated, name), 3)
    supposed = deflated.what_if(f"{name}={figure}")
    real = after_importing(
        clone(deflated, tmp_path / "w"), {name: figure}, ["2013-12"], "2014-01-01"
    )
    pd.testing.assert_frame_equal(supposed[COLUMNS], real[COLUMNS])


def test_a_formula_and_its_part_cannot_both_be_supposed(deflated):
    with pytest.raises(ConfigError, match="REAL is computed from CPI"):
        deflated.what_if("REAL-=1%", "CPI+=1%")


def trigger_of(stored, name, day, expected_on):
    config = load_config(stored.folder)
    with reading(stored.folder) as database:
        search = TriggerSearch(
            Loader.of_archive(database, config, stored.folder),
            config.monitors["consensus"],
            Edition.current(database)["consensus"],
            load_stances(database, ["consensus"], day)["consensus"][-1],
        )
        return search.of(name, expected_on)


@pytest.mark.parametrize(("name", "side"), [("PAYEMS", "at_or_below"), ("UNRATE", "at_or_above")])
def test_a_trigger_figure_makes_the_call_and_a_milder_one_does_not(tmp_path, name, side):
    day = date(2007, 12, 31)
    stored = economy(tmp_path / "w", str(day), ONLY_THE_HEADLINE)
    trigger = trigger_of(stored, name, day, day + timedelta(days=5))
    assert trigger.call.side == side
    milder = trigger.call.figure + (trigger.last_value - trigger.call.figure) / 10
    for figure, phase in ((trigger.call.figure, "recession"), (milder, "expansion")):
        copy = clone(stored, tmp_path / phase)
        status = after_importing(copy, {name: figure}, [first_day(trigger.period)], "2008-01-05")
        assert status.phase[0] == phase


def test_a_trigger_is_in_the_units_of_the_file_though_it_is_adjusted_and_deflated(
    deflated, tmp_path
):
    trigger = trigger_of(deflated, "SALES", date(2013, 12, 31), date(2014, 1, 20))
    milder = trigger.watch.figure + (trigger.last_value - trigger.watch.figure) / 10
    for figure, leans in ((trigger.watch.figure, True), (milder, False)):
        copy = clone(deflated, tmp_path / str(leans))
        status = after_importing(copy, {"SALES": figure}, ["2013-12"], "2014-01-20")
        assert (status.probability[0] > 0.5) == leans


@pytest.fixture(scope="module")
def seasonal(tmp_path_factory):
    """Its first period of the year is 40% above its last, and the data end with a year."""
    config = """series.M.seasonal = "stl"
        series.Q.seasonal = "auto"
        series.REAL = { formula = "SALES / CPI", seasonal = "dummies" }
        series.DOUBLE.formula = "2 * M"\n"""
    for name in ("M", "Q", "REAL", "DOUBLE"):
        config += f'monitors.{name} = {{ detector = "cusum", inputs = ["{name}"] }}\n'
    stored = workspace(tmp_path_factory.mktemp("seasonal"), config)
    months = pd.period_range("2000-01", periods=156, freq="M")
    level = cyclical(156) * np.where(months.month <= 3, 1.4, 1)
    table = pd.DataFrame({"M": level, "SALES": level, "CPI": 1.0}, months)
    quarters = pd.Series(level[::3], pd.period_range("2000Q1", periods=52, freq="Q"), name="Q")
    stored.import_files(table, quarters, vintage="2013-01-31")
    assert update(stored).failures == []
    return stored


def growth_seen(stored, monkeypatch, monitor, *changes, months=1):
    """In percent, in each supposed period, of the series that the monitor is given."""
    panels, on = [], Snapshots.on

    def recording(snapshots, day):
        if snapshots.monitor.name == monitor and day > date(2013, 1, 31):
            panels.append(on(snapshots, day))
        return on(snapshots, day)

    monkeypatch.setattr(Snapshots, "on", recording)
    stored.what_if(*changes, months=months)
    values, is_supposed = panels[-1].values[:, 0], panels[-1].months >= month_number(2013, 1)
    return (100 * (values[1:] / values[:-1] - 1))[is_supposed[1:]].tolist()


@pytest.mark.parametrize(
    ("monitor", "name", "periods"), [("M", "M", 6), ("Q", "Q", 2), ("DOUBLE", "M", 6)]
)
@pytest.mark.parametrize("percent", [0, 2])
def test_a_change_applies_to_the_adjusted_series(
    seasonal, monkeypatch, monitor, name, periods, percent
):
    growth = growth_seen(seasonal, monkeypatch, monitor, f"{name}-={percent}%", months=6)
    assert growth == pytest.approx([-percent] * periods, abs=1e-9)


def test_a_change_to_a_part_of_an_adjusted_formula_is_beyond_its_seasons(seasonal, monkeypatch):
    growth = growth_seen(seasonal, monkeypatch, "REAL", "SALES-=2%", "CPI+=0%", months=6)
    assert growth == pytest.approx([-2] * 6, abs=1e-9)


def test_a_figure_is_as_published_and_a_change_after_it_is_beyond_the_seasons(
    seasonal, monkeypatch
):
    growth = growth_seen(seasonal, monkeypatch, "Q", f"Q={newest(seasonal, 'Q')}", "Q+=1%")
    assert growth[0] == pytest.approx(100 / 1.4 - 100, abs=1)
    assert growth[1] == pytest.approx(1, abs=1e-9)
