"""The economies on which monitors are judged: their inputs, leading inputs and turns."""

import tarfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import real_data
from turnpoint.core.chronology import Chronology, Turn, TurnKind
from turnpoint.core.panel import SeriesKind
from turnpoint.core.periods import first_day, last_day, month_number, to_months
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.files.cells.periods import parse_stamp
from turnpoint.presets.catalogue import survey_lag
from turnpoint.replay.inputs import Input
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.snapshots import Snapshots
from turnpoint.scoring.committees import COMMITTEES

GROUPS = {"The 22": "economies", "The 19": "more-economies"}
"""Two groups of economies on revised figures, and the folder of the test data that holds each."""
LAGS = {"GDP": 2, "IP": 2, "UNRATE": 1, "EMP": 1}
"""Months from a period's end to its release. Surveys and markets have none."""
US = ("PAYEMS", "INDPRO", "CMRMTSPLx", "W875RX1", "UNRATE")
GERMANY = ("IP", "ORDERS", "EMP", "RETAIL", "TURNOVER", "GDP")
SLOVAKIA = ("IP", "RETAIL", "UNRATE", "GDP")
US_LEADING: dict[str, SeriesKind] = {
    "SPREAD": "spread",
    "TB3MS": "interest",
    "CLAIMSx": "level",
    "PERMIT": "level",
}
"""Those of the `us` preset."""


@dataclass(frozen=True)
class Economy:
    name: str
    inputs: Mapping[str, Input]
    leading: Mapping[str, Input]
    years: range
    """Those scored."""
    recessions: Chronology
    minor: frozenset[Turn] = field(default_factory=frozenset)
    """The turns of downturns that do not count. A call that fits one is neither true nor false."""
    slowdowns: Chronology | None = None

    def snapshots(self, leads: bool = False, **settings: Any) -> Snapshots:
        table = {"detector": "consensus", "inputs": list(self.inputs)} | settings
        series = [self.inputs[name] for name in table["inputs"]]
        if leads:
            table["leading"] = list(self.leading)
            series += self.leading.values()
        return Snapshots(Monitor.from_table(self.name, table), tuple(series))

    @property
    def span(self) -> tuple[date, date]:
        """The days replayed: a year before those scored, so that a monitor has a phase."""
        return date(self.years[0] - 1, 1, 1), date(self.years[-1], 12, 31)

    @property
    def downturns(self) -> list[tuple[Turn, Turn]]:
        turns = self.recessions.turns
        return list(zip(turns[::2], turns[1::2], strict=True))

    def counts(self, peak: Turn, trough: Turn) -> bool:
        in_years = all(first_day(turn.month).year in self.years for turn in (peak, trough))
        return in_years and peak not in self.minor


@cache
def revised(group: str = "The 22") -> list[Economy]:
    """The economies of one of the `GROUPS`, on revised figures cut by publication lags."""
    folder = GROUPS[group]
    recessions = pd.read_csv(real_data(f"{folder}/recessions.csv"))
    slowdowns = pd.read_csv(real_data("economies/slowdowns.csv"))
    economies = []
    for row in pd.read_csv(real_data(f"{folder}/test.csv")).itertuples():
        own = recessions[recessions.economy == row.economy]
        cycle = slowdowns[slowdowns.economy == row.economy]
        cycle_turns = tuple(map(_turn, cycle.kind, cycle.turn))
        economy = Economy(
            row.economy,
            {
                name: _pseudo(name, _series()[f"{row.economy}.{name}"])
                for name in row.inputs.split()
            },
            _markets(row.economy),
            range(row.first_year, row.last_year + 1),
            Chronology(_turns(own), month_number(row.first_year, 1)),
            frozenset(_turns(own[own.counts == "no"])),
            Chronology(cycle_turns) if cycle_turns else None,
        )
        economies.append(economy)
    return economies


def as_in_presets(economy: Economy) -> Economy:
    """With the series and the lags that `turnpoint init` gives an area of the OECD."""
    inputs = {name: series for name, series in economy.inputs.items() if name != "EMP"}
    for name in inputs.keys() & {"BCI", "CCI"}:
        history = _series()[f"{economy.name}.{name}"]
        inputs[name] = _pseudo(name, history, "survey", survey_lag(economy.name))
    leading = {name: series for name, series in economy.leading.items() if name != "DEU.BCI"}
    return replace(economy, inputs=inputs, leading=leading)


@cache
def united_states() -> Economy:
    """On true vintages, without its leading inputs, which take long to read."""
    inputs = dict(_vintages("us/coincident-vintages.csv.gz", US))
    turns = replace(COMMITTEES["nber"], start=month_number(1977, 1))
    return Economy("USA", inputs, {}, range(1977, 2027), turns)


@cache
def real_time() -> list[Economy]:
    """On true vintages. The markets of Germany and Slovakia are today's figures, to 2023."""
    germany = dict(_vintages("world/germany-vintages.csv.gz", GERMANY, "DEU."))
    german_turns = replace(COMMITTEES["germany"], start=month_number(2000, 1))
    slovak_test = next(economy for economy in revised() if economy.name == "SVK")
    slovakia = replace(
        slovak_test,
        inputs=dict(_vintages("economies/slovakia-vintages.csv.gz", SLOVAKIA, "SVK.")),
        years=range(2005, 2026),
        recessions=replace(slovak_test.recessions, start=month_number(2005, 1)),
    )
    return [
        replace(united_states(), leading=_us_leading()),
        Economy("DEU", germany, _markets("DEU"), range(2000, 2026), german_turns),
        slovakia,
    ]


@cache
def _series() -> dict[str, Observed]:
    files = (real_data(f"{folder}/series.csv.gz") for folder in GROUPS.values())
    data = pd.concat(pd.read_csv(file, parse_dates=["period"]) for file in files)
    return {str(name): _observed(rows) for name, rows in data.groupby("series_id")}


def _pseudo(name: str, history: Observed, kind: SeriesKind | None = None, lag: int = 0) -> Input:
    triangle = Triangle.of({date(2025, 1, 1): history})
    return replace(Input.from_archive(name, triangle, LAGS.get(name, lag)), kind=kind)


def _markets(economy: str) -> dict[str, Input]:
    """Its share prices, short rate and yield spread, the US spread and German confidence."""
    series = _series()
    leading = [
        _pseudo("SHARES", series[f"{economy}.SHARES"], "shares"),
        _pseudo("SHORT_RATE", series[f"{economy}.SHORT_RATE"], "interest"),
    ]
    if f"{economy}.LONG_RATE" in series:
        leading.append(_pseudo("SPREAD", _spread(economy), "spread"))
    if economy != "USA":
        leading.append(_pseudo("USA.SPREAD", _spread("USA"), "spread"))
    if economy != "DEU":
        leading.append(_pseudo("DEU.BCI", series["DEU.BCI"]))
    return {series.name: series for series in leading}


def _spread(economy: str) -> Observed:
    long, short = (_series()[f"{economy}.{term}_RATE"] for term in ("LONG", "SHORT"))
    months, in_long, in_short = np.intersect1d(long.months, short.months, return_indices=True)
    return Observed(months, long.values[in_long] - short.values[in_short])


def _us_leading() -> dict[str, Input]:
    """From FRED-MD's vintages. Before the first, of 1999, that one is cut by a lag of a month."""
    vintages: dict[str, dict[date, Observed]] = {name: {} for name in US_LEADING}
    with tarfile.open(real_data("us/fred-md-vintages.tar.xz")) as archive:
        for member in archive:
            if not member.name.endswith(".csv") or not (file := archive.extractfile(member)):
                continue
            columns = ["sasdate", "GS10", "TB3MS", "CLAIMSx", "PERMIT"]
            table = pd.read_csv(file, usecols=columns, skiprows=[1]).dropna(subset="sasdate")
            table["SPREAD"] = table.GS10 - table.TB3MS
            months = month_number(1959, 1) + np.arange(len(table))
            day = last_day(int(months[-1]) + 1)
            for name, by_day in vintages.items():
                known = table[name].notna().to_numpy()
                by_day[day] = Observed(months[known], table[name].to_numpy()[known])
    return {
        name: replace(Input.from_archive(name, Triangle.of(vintages[name]), 1), kind=kind)
        for name, kind in US_LEADING.items()
    }


def _vintages(file: str, names: Sequence[str], prefix: str = "") -> Iterator[tuple[str, Input]]:
    data = pd.read_csv(real_data(file), parse_dates=["period", "vintage"]).dropna()
    for name in names:
        own = data[data.series_id == prefix + name].groupby("vintage")
        triangle = Triangle.of({day.date(): _observed(rows) for day, rows in own})
        yield name, Input.from_archive(name, triangle, None)


def _observed(rows: pd.DataFrame) -> Observed:
    rows = rows.sort_values("period")
    return Observed(to_months(rows.period.to_numpy()), rows.value.to_numpy())


def _turns(downturns: pd.DataFrame) -> tuple[Turn, ...]:
    pairs = zip(downturns.peak, downturns.trough, strict=True)
    return tuple(turn for p, t in pairs for turn in (_turn("peak", p), _turn("trough", t)))


def _turn(kind: TurnKind, period: str) -> Turn:
    stamp = parse_stamp(period)
    return Turn(kind, stamp.month + stamp.length - 1, step=stamp.length)
