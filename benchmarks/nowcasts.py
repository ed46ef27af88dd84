"""`python -m benchmarks.nowcasts`: the record of the nowcast, from the real engine, beside peers.

It takes some minutes. `--quick` leaves out `DynamicFactorMQ`, which takes most of them.
"""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path
from shutil import copytree
from tempfile import TemporaryDirectory
from time import process_time
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.dynamic_factor_mq import DynamicFactorMQ

from benchmarks import world
from benchmarks.harness import real_data
from benchmarks.world import Economy
from benchmarks.world_scores import print_markdown
from turnpoint import Workspace
from turnpoint.config import parse_config
from turnpoint.core.growth import GrowthReading, Rates, quarter_of
from turnpoint.core.panel import Panel
from turnpoint.core.periods import first_day, last_day, month_number, to_days
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.files.reader import read_paths
from turnpoint.pipeline import stages
from turnpoint.pipeline.run import open_run
from turnpoint.pipeline.workers import in_process
from turnpoint.replay.engine import decide_each
from turnpoint.replay.inputs import Input
from turnpoint.scoring.nowcast_errors import Against, ErrorScore, MonthEnd, error_scores, month_ends

MONTHS = (1, 2, 3)
PEER_ECONOMIES = ("USA", "DEU", "FRA", "GBR")
PEER_YEARS = range(2006, 2016)
PEER_MONTHS_FITTED = 300
PEER_SETUPS = {"one factor": (), "a second factor for GDP and production": ("GDP", "IP")}
"""The series that load on a factor of their own, besides the one that all share."""


class Record(NamedTuple):
    economy: Economy
    readings: list[tuple[date, GrowthReading]]
    ends: list[MonthEnd]

    @classmethod
    def of(cls, economy: Economy) -> Self:
        snapshots, years = economy.snapshots(detector="nowcast"), economy.years
        start, end = economy.span[0], date(years[-1] + 1, 5, 31)
        days = [day for day in snapshots.decision_dates() if start <= day <= end]
        readings = [(d.day, d.growth) for d, _ in decide_each(snapshots, days) if d.growth]
        quarters, gdp = economy.inputs["GDP"].triangle.on(date.max)
        ends = month_ends(readings, Rates(quarters[1:], 100 * (gdp[1:] / gdp[:-1] - 1)))
        return cls(economy, readings, [e for e in ends if first_day(e.period).year in years])

    def scores(self, against: Against = "latest") -> list[ErrorScore]:
        return [score_of(self.ends, month, against) for month in MONTHS]


def score_of(ends: Sequence[MonthEnd], month: int, against: Against) -> ErrorScore:
    wanted = (against, "without_pandemic", month)
    return next(score for score in error_scores(ends) if score[:3] == wanted)


def cells(scores: Iterable[Sequence[ErrorScore]]) -> list[str]:
    """From each economy's three scores: the mean ratio in each month, and the band's coverage."""
    table = np.array([[(s.ratio, s.coverage) for s in own] for own in scores])
    return [*(f"{r:.3f}" for r in table[:, :, 0].mean(axis=0)), f"{table[:, :, 1].mean():.0%}"]


@cache
def true_vintages() -> list[Economy]:
    """The US takes GDP from the Philadelphia Fed, whose vintages count from their month's end."""
    vintages = read_paths([real_data("us/philadelphia/routputMvQd.xlsx")], series="GDP")
    triangle = Triangle.of({v.day: Observed(v.months, v.values) for v in vintages if v.day})
    us = world.united_states()
    inputs = {**us.inputs, "GDP": Input.from_archive("GDP", triangle, None)}
    return [
        replace(
            next(each for each in world.real_time() if each.name == "DEU"), years=range(2006, 2020)
        ),
        replace(us, inputs=inputs, years=range(1985, 2020)),
    ]


def print_records() -> None:
    header = ("First month", "Second", "Third", "Band held")
    by_group = {
        group: {economy.name: Record.of(economy).scores() for economy in world.revised(group)}
        for group in world.GROUPS
    }
    every = {name: scores for group in by_group.values() for name, scores in group.items()}
    rows = [[group, *cells(scores.values())] for group, scores in by_group.items()]
    rows.append([f"All {len(every)}", *cells(every.values())])
    worst = max(every, key=lambda name: every[name][-1].ratio or 0)
    rows.append([f"The worst in the third month, {worst}", *cells([every[worst]])])
    germany, us = map(Record.of, true_vintages())
    for record in (germany, us):
        years = record.economy.years
        for against in ("first", "latest"):
            name = f"{record.economy.name}, true vintages, {years[0]} to {years[-1]}, {against}"
            rows.append([name, *cells([record.scores(against)])])
    print_markdown("Error over that of a ten-year mean, without 2020 and 2021", ("", *header), rows)
    print_markdown("By economy", ("", *header), [[n, *cells([s])] for n, s in every.items()])
    print_mid_quarter(us)


def print_mid_quarter(us: Record) -> None:
    """The forecasters answer by the middle of a quarter's second month."""
    survey = pd.read_excel(real_data("us/peers/SPF-medianGrowth.xlsx"), "RGDP", engine="calamine")
    annual = {month_number(r.YEAR, 3 * r.QUARTER - 2): r.drgdp2 for r in survey.itertuples()}
    ours, theirs = [], []
    for end in (end for end in us.ends if end.month_of_quarter == 2):
        middle = first_day(end.period + 1).replace(day=15)
        reading = next(reading for day, reading in reversed(us.readings) if day <= middle)
        ours.append(end._replace(growth=reading.present.growth))
        theirs.append(end._replace(growth=100 * ((1 + annual[end.period] / 100) ** 0.25 - 1)))
    rows = [
        [name, f"{score_of(ends, 2, 'first').ratio:.3f}"]
        for name, ends in (("`nowcast`", ours), ("Survey of Professional Forecasters", theirs))
    ]
    print_markdown("The US at mid-quarter, against first releases", ("", "Ratio"), rows)


def print_costs() -> None:
    """From stored vintages to the scorecard: FRED-MD of 2015-09 in pseudo real time from 1990."""
    rows = []
    with TemporaryDirectory() as temporary:
        stored = Path(temporary, "stored")
        workspace = Workspace.init("us", stored)
        workspace.import_files(real_data("us/fred-md-samples/2015-09.csv"), force=True)
        workspace.import_files(real_data("us/philadelphia/routputMvQd.xlsx"), series="GDP")
        others = workspace.sql("SELECT series_id FROM series").series_id
        names = list(dict.fromkeys(["GDP", *world.US, *others]))
        # The first round only loads the code.
        for count in (2, 6, 100):
            seconds = [
                backfill_seconds(copytree(stored, Path(temporary, f"{d}{count}")), d, names[:count])
                for d in ("nowcast", "consensus")
            ]
            rows.append([count, *(f"{each:.1f}" for each in seconds)])
    print_markdown(
        "Processor seconds of a backfill", ("Inputs", "`nowcast`", "`consensus`"), rows[1:]
    )


def backfill_seconds(folder: Path, detector: str, inputs: Sequence[str]) -> float:
    settings = {
        "start": date(1990, 1, 1),
        "series_defaults": {"publication_lag": 1},
        "monitors": {"timed": {"detector": detector, "inputs": list(inputs)}},
    }
    with open_run(folder, parse_config(settings), "backfill", date(2015, 9, 30)) as run:
        began = process_time()
        stages.update(run, in_process)
        assert not run.summary.failures, run.summary.failures
        return process_time() - began


def factor_model_ends(record: Record, own_factor: Sequence[str]) -> Iterator[MonthEnd]:
    """The same month ends on the same snapshots, refitted each January like the nowcast.

    Levels enter by their growth, and rates and surveys by their changes. Factors have two lags,
    each series has its own autoregressive error, and a refit starts from the last estimates.
    """
    snapshots, fitted = record.economy.snapshots(detector="nowcast"), None
    factors = {
        name: ["all", "output"] if name in own_factor else ["all"] for name in record.economy.inputs
    }
    for end in record.ends:
        month = end.period + end.month_of_quarter - 1
        monthly, quarterly = stationary_figures(snapshots.on(last_day(month)), month)
        if fitted is None or month % 12 == 0:
            model = DynamicFactorMQ(
                monthly, endog_quarterly=quarterly, factors=factors, factor_orders=2
            )
            start = None if fitted is None else fitted.params
            fitted = model.fit(start_params=start, maxiter=200, tolerance=1e-5, disp=False)
        now = fitted.apply(monthly, endog_quarterly=quarterly)
        yield end._replace(growth=now.predict(information_set="smoothed")["GDP"].iloc[-1])


def stationary_figures(panel: Panel, month: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Monthly and quarterly, up to the end of the quarter that `month` lies in."""
    index = pd.DatetimeIndex(to_days(panel.months)).to_period("M")
    levels = pd.DataFrame(panel.values, index, panel.names)
    gdp = levels.pop("GDP").dropna()
    growth = 100 * gdp.set_axis(gdp.index.asfreq("Q")).pct_change()
    growing = levels.columns.intersection(["IP", "EMP"])
    levels[growing] = 100 * np.log(levels[growing])
    first, last = (
        first_day(month - month % 12 - PEER_MONTHS_FITTED),
        last_day(quarter_of(month) + 2),
    )
    return (
        levels.diff().reindex(pd.period_range(first, last, freq="M")),
        growth.reindex(pd.period_range(first, last, freq="Q")).to_frame(),
    )


def print_peer() -> None:
    economies = [replace(e, years=PEER_YEARS) for e in world.revised() if e.name in PEER_ECONOMIES]

    def row(name: str, ends: Iterable[Iterable[MonthEnd]]) -> list[str]:
        began = process_time()
        scores = [[score_of(own, m, "latest") for m in MONTHS] for own in map(list, ends)]
        return [name, *cells(scores)[:3], f"{process_time() - began:.1f}"]

    records = [Record.of(economy) for economy in economies]
    rows = [row("`nowcast`", (Record.of(economy).ends for economy in economies))]
    with warnings.catch_warnings(action="ignore"):
        for name, own_factor in PEER_SETUPS.items():
            ends = (factor_model_ends(record, own_factor) for record in records)
            rows.append(row(f"`DynamicFactorMQ`, {name}", ends))
    title = f"{', '.join(PEER_ECONOMIES)}, {PEER_YEARS[0]} to {PEER_YEARS[-1]}"
    print_markdown(title, ("", "First month", "Second", "Third", "Processor seconds"), rows)


if __name__ == "__main__":
    print_records()
    print_costs()
    if "--quick" not in sys.argv:
        print_peer()
