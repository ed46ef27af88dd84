"""Trigger figures, for a detector simple enough to work them out by hand."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from support.workspaces import update, workspace
from turnpoint.archive.access import reading
from turnpoint.archive.results.editions import Edition
from turnpoint.archive.results.histories import load_stances
from turnpoint.commands.triggers import TriggerSearch
from turnpoint.config import load_config
from turnpoint.core.periods import month_name
from turnpoint.detectors import NO_TURN, Detector, Path
from turnpoint.pipeline.loader import Loader

TODAY, THIS_YEAR, NEXT_YEAR = date(2008, 11, 15), date(2008, 12, 15), date(2009, 1, 15)
RISING = np.arange(100.0, 122)
"""Monthly to October 2008, so the fit of that January has a record of 111."""
CONFIG = """
chronology = "none"
start = 2008-01-01
series_defaults.publication_lag = 1
series.SQUARED.formula = "RISING * RISING / 100"
series.LESS.formula = "RISING - FLAT"
series.DOOMED.formula = "0 * RISING + SLUMP"

[monitors]
monthly = { detector = "drop", inputs = ["RISING"] }
quarterly = { detector = "drop", inputs = ["QUARTERS"] }
each_release = { detector = "drop", inputs = ["RISING"], refit = "release" }
patient = { detector = "drop", inputs = ["RISING"], confirm = 2 }
remote = { detector = "drop", inputs = ["RISING"], limit = 88 }
out_of_reach = { detector = "drop", inputs = ["RISING"], limit = 96 }
on_watch = { detector = "drop", inputs = ["SLIPPED"] }
in_recession = { detector = "drop", inputs = ["FALLEN"] }
positive = { detector = "drop", inputs = ["SMALL"], limit = 16 }
signed = { detector = "drop", inputs = ["SIGNED"], limit = 16 }
squared = { detector = "drop", inputs = ["SQUARED"] }
less = { detector = "drop", inputs = ["LESS"] }
from_zero = { detector = "drop", inputs = ["FROM_ZERO"], limit = 16 }
flat = { detector = "drop", inputs = ["FLAT"] }
doomed = { detector = "drop", inputs = ["DOOMED"] }
"""


class Drop(Detector):
    """In recession `limit` points under the record of its last fit, and on watch beyond five."""

    limit: float = 8

    def fit(self, panel, labels):
        return {"record": panel.values.max()}

    def observe(self, panel, parameters):
        return panel

    def state_size(self, parameters):
        return 1

    def step(self, parameters, x, states, first):
        states[first:] = parameters["record"] - x[first:]

    def read(self, parameters, x, states):
        fall, limit = states[:, 0], np.full(len(x), self.limit)
        return Path(fall, limit, fall >= limit, np.full(len(x), NO_TURN), (fall / 10).clip(0, 1))


@pytest.fixture(scope="module")
def search(tmp_path_factory):
    made = workspace(tmp_path_factory.mktemp("triggers"), CONFIG)
    plugin = made.folder / "drop-1.dist-info"
    plugin.mkdir()
    (plugin / "METADATA").write_text("Name: drop\nVersion: 1\n")
    (plugin / "entry_points.txt").write_text(f"[turnpoint.detectors]\ndrop = {__name__}:Drop\n")
    monthly = {"RISING": RISING, "SMALL": RISING - 99.5, "SIGNED": RISING - 100.5}
    monthly |= {"SLIPPED": [*RISING[:-1], 105], "FALLEN": [*RISING[:-1], 100]}
    monthly |= {"FROM_ZERO": [0, *(RISING[1:] - 100.5)]}
    months = pd.period_range(end="2008-10", periods=22, freq="M")
    ahead = {"FLAT": 50.0, "SLUMP": [*RISING, 90]}
    ahead = pd.DataFrame(ahead, pd.period_range(end="2008-11", periods=23, freq="M"))
    quarters = pd.Series(RISING, pd.period_range(end="2008Q3", periods=22, freq="Q"))
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(made.folder)
        tables = pd.DataFrame(monthly, months), ahead, quarters.rename("QUARTERS")
        made.import_files(tables, vintage=TODAY)
        assert update(made).failures == []
        config = load_config(made.folder)

    def of(name, expected_on=THIS_YEAR):
        monitor = config.monitors[name]
        series = config.stored_ingredients(monitor.series)[0]
        with reading(made.folder) as database:
            loader = Loader.of_archive(database, config, made.folder)
            stance = load_stances(database, [name], TODAY)[name][-1]
            search = TriggerSearch(loader, monitor, Edition.current(database)[name], stance)
            return search.of(series, expected_on)

    return of


@pytest.fixture
def trigger(search):
    """The period, the last value, and the figure and side of the watch and of the call."""

    def of(*arguments):
        found = search(*arguments)
        return month_name(found.period), found.last_value, found.watch, found.call

    return of


def below(figure):
    return figure, "at_or_below"


def test_it_is_the_mildest_round_figure_of_the_next_month(trigger):
    assert trigger("monthly") == ("2008-11", 121, below(105.9), below(103))


def test_that_of_a_quarterly_series_is_for_the_next_quarter(trigger):
    """Its fit of January saw the fourth quarter, at 118."""
    assert trigger("quarterly") == ("2008-10", 121, below(112.9), below(110))


@pytest.mark.parametrize(
    ("monitor", "expected_on"),
    [("monthly", NEXT_YEAR), ("each_release", THIS_YEAR), ("each_release", date(2008, 10, 1))],
    ids=["in a new year", "on each release", "overdue"],
)
def test_a_refit_that_falls_due_before_the_release_counts(trigger, monitor, expected_on):
    assert trigger(monitor, expected_on)[2:] == (below(115.9), below(113))


def test_a_monitor_on_watch_has_only_a_figure_for_the_call(trigger):
    assert trigger("on_watch") == ("2008-11", 105, None, below(103))


def test_in_a_recession_it_is_the_figure_that_would_end_it(trigger):
    assert trigger("in_recession")[3] == (103.1, "at_or_above")


def test_no_one_figure_makes_a_call_that_must_be_confirmed(trigger):
    assert trigger("patient")[2:] == (below(105.9), None)


def test_it_looks_no_further_than_a_hundred_typical_changes(trigger):
    assert trigger("remote")[3] == below(23)
    assert trigger("out_of_reach")[3] is None


def test_a_series_that_has_always_been_positive_is_taken_to_stay_so(trigger):
    assert trigger("positive")[2:] == (below(6.4), None)
    assert trigger("signed")[2:] == (below(5.4), below(-5.5))
    assert trigger("from_zero")[3] == below(-5.5)


@pytest.mark.parametrize(("monitor", "change"), [("monthly", 1), ("on_watch", 1.7), ("flat", 1)])
def test_the_typical_change_is_the_mean_size_of_the_past_ones_or_else_one(search, monitor, change):
    assert search(monitor).typical_change == change


def test_the_other_parts_of_a_formula_stay_as_published(trigger):
    assert trigger("less") == ("2008-11", 121, below(105.9), below(103))


def test_where_another_part_has_settled_it_any_figure_does_it(trigger):
    assert trigger("doomed")[2:] == ((121, "any"), (121, "any"))


def test_through_a_curved_formula_the_figure_still_does_it(trigger):
    """The record is 123.21, so a call needs a square of 115.21, which is that of 107.34."""
    figure, side = trigger("squared")[3]
    assert side == "at_or_below"
    assert 105 < figure <= 107.3
