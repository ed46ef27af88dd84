"""Whole replays of what `init --from` writes: the right calls, and no look-ahead."""

import tomllib
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from support.folders import RECESSIONS, Simulated, vintage
from turnpoint.commands.init.configuration import configuration_text
from turnpoint.commands.init.proposal import Proposal
from turnpoint.config import parse_config
from turnpoint.core.scores import Tally
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.files.reader import read_paths
from turnpoint.pipeline.loader import Loader
from turnpoint.replay.engine import decide_each
from turnpoint.scoring.committees import COMMITTEES
from turnpoint.scoring.scorecard import judge_calls

CASES = Path(__file__).parents[2] / "data" / "cases"


def set_up(vintages):
    config = parse_config(tomllib.loads(configuration_text(Proposal(vintages))))
    triangles = {
        own.series_id: Triangle.of({date.today(): Observed(own.months, own.values)})
        for own in vintages
    }
    return config, Loader.of_triangles(triangles, config.series)


def decisions(loader, monitor, start=date.min, end=date.max):
    snapshots = loader.snapshots(monitor, start, end)
    days = [day for day in snapshots.decision_dates() if start <= day <= end]
    return [decision for decision, _ in decide_each(snapshots, days)]


@pytest.mark.parametrize(
    ("case", "first_months", "end"),
    [
        ("current-prices", [first for first, _ in RECESSIONS], date(2018, 12, 31)),
        ("gdp-repeated-monthly", [first for first, _ in RECESSIONS], date(2018, 12, 31)),
        ("yearly-growth", [first for first, _ in RECESSIONS], date(2018, 12, 31)),
        ("true-zero", ["2023-03"], date.max),
    ],
)
def test_a_table_with_a_trap_gives_the_right_calls_with_no_edit(case, first_months, end):
    config, loader = set_up(list(read_paths([CASES / f"setup-{case}.csv"])))
    headline = config.monitors["consensus"]
    made = decisions(loader, headline, end=end)
    calls = headline.calls([each.reading for each in made if each.reading])
    assert [call.kind for call in calls] == ["peak", "trough"] * len(first_months)
    for call, first in zip(calls[::2], first_months, strict=True):
        assert 0 <= (pd.Period(call.called_on, "M") - pd.Period(first)).n <= 6
    assert made[-1].state == "ready"


@pytest.mark.parametrize("has_ids", [True, False])
def test_all_of_fred_md_finds_each_recession_with_no_edit(data, has_ids):
    vintages = list(read_paths([data / "us" / "fred-md-samples" / "2015-09.csv"]))
    if not has_ids:
        vintages = [replace(own, series_id=f"S{n}") for n, own in enumerate(vintages)]
    config, loader = set_up(vintages)
    headline = config.monitors["consensus"]
    made = decisions(loader, headline, date(1979, 1, 1), date(2015, 9, 30))
    readings = [each.reading for each in made if each.reading]
    tally = Tally.of(judge_calls(headline.calls(readings), readings, COMMITTEES["nber"], 3))
    assert tally.found == 5
    assert tally.false_calls <= 2
    assert tally.peak_delay_days <= 165


def published_folder(cut, shock):
    """A folder of every form that `init` treats apart, as its publishers would make it.

    Each figure that is not yet out at the end of the month `cut` is multiplied by `shock`. What
    each takes to come out is stated here, and is not taken from `init`.
    """
    own = Simulated(seed=3)

    def shocked(figures, months_to_come_out):
        return figures.where(figures.index + months_to_come_out <= cut, figures * shock)

    gdp = shocked(own.gdp, 4)
    in_each_month = gdp.reindex(own.output.index)
    folder = {
        "A.Real GDP": in_each_month.ffill(),
        "A.Production, % y/y": own.growth(shocked(own.production, 2), 12),
        "A.Retail sales, $": shocked(own.with_seasons(own.nominal(own.retail)), 2),
        "A.CPI": shocked(own.prices, 2),
        "A.Unemployment": shocked(own.with_seasons(own.unemployment), 1),
        "A.Business climate": shocked(own.survey, 0),
        "A.Short rate": shocked(own.short_rate, 0),
        "A.Long rate": shocked(own.long_rate, 0),
        "A.Share prices": shocked(own.shares, 0),
        "B.GDP, % q/q": own.growth(gdp),
        "B.Employment": shocked(own.quarterly(own.employment), 4)
        .reindex(own.output.index)
        .interpolate(limit_area="inside")
        .dropna(),
        "B.X17": own.growth(shocked(own.retail, 2), 12),
    }
    return [
        [vintage(name[2:], figures) for name, figures in folder.items() if name[0] == table]
        for table in "AB"
    ]


@pytest.mark.parametrize("cut", ["2008-10", "2008-11", "2008-12"])
def test_nothing_that_init_writes_lets_a_monitor_see_what_was_not_out(cut):
    """Both runs have a configuration of their own, so a guess made with hindsight would show."""
    month = pd.Period(cut)
    start, end = date(2008, 6, 1), month.end_time.date()
    tables = zip(published_folder(month, 1), published_folder(month, 0.9), strict=True)
    for true, altered in tables:
        (config, loader), (other_config, other_loader) = set_up(true), set_up(altered)
        assert list(config.monitors) == ["consensus", "slowdown", "two_quarters", "nowcast"]
        for name, monitor in config.monitors.items():
            said, other = (
                [
                    (each.reading or each.growth.estimates, each.outlook)
                    for each in decisions(own, watching, start, end)
                ]
                for own, watching in (
                    (loader, monitor),
                    (other_loader, other_config.monitors[name]),
                )
            )
            assert said == other
            assert all(reading for reading, _ in said)
