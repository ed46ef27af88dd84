"""The months and turns on which several monitors were all scored, from the archive."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from turnpoint.archive.database import Database, month_numbers
from turnpoint.archive.results.histories import load_readings
from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.chronology import TurnKind
from turnpoint.core.periods import middle_months, month_of, within
from turnpoint.core.target import Target
from turnpoint.errors import NotReadyError
from turnpoint.replay.monitor import Monitor

OF_MONITORS = "monitor IN (SELECT unnest($1::VARCHAR[]))"


@dataclass(frozen=True)
class CommonRecord:
    """Each frame has a column for each monitor. Rows are months, unless they say otherwise."""

    names: Sequence[str]
    target: Target
    truth: pd.Series
    said: pd.DataFrame
    probability: pd.DataFrame
    found: pd.DataFrame
    """Whether it called each peak on which all were judged."""
    delays: Mapping[TurnKind, pd.DataFrame]
    """In days, for the turns that all called."""
    false_calls: pd.DataFrame
    """A row for each cycle."""
    cycle_ends: FloatArray

    def cycle_of(self, months: ArrayLike) -> IntArray:
        return np.searchsorted(self.cycle_ends, months)


def load_common_record(database: Database, monitors: Sequence[Monitor]) -> CommonRecord:
    names = [monitor.name for monitor in monitors]
    months = _scored_months(database, names)
    shared = months[months.groupby("month").monitor.transform("size") == len(names)]
    if shared.empty:
        raise NotReadyError(f"{', '.join(names)} have no scored month in common")
    truth = shared.groupby("month").in_recession.first()
    ends = _cycle_ends(truth)

    turns = _judged_turns(database, names)
    dated = turns.dropna(subset="month")
    judged = dated[dated.groupby(["kind", "month"]).monitor.transform("size") == len(names)]
    delays = {
        kind: _by_monitor(judged[judged.kind == kind], "delay_days", names).astype(float)
        for kind in get_args(TurnKind)
    }

    false = turns[(turns.outcome == "false") & _all_were_watching(database, monitors, turns)]
    false_calls = pd.crosstab(np.searchsorted(ends, false.called_in), false.monitor)
    return CommonRecord(
        names,
        monitors[0].target,
        truth,
        said=_by_monitor(shared, "said", names).astype(bool),
        probability=_by_monitor(shared, "probability", names).astype(float),
        found=delays["peak"].notna(),
        delays={kind: own.dropna() for kind, own in delays.items()},
        false_calls=false_calls.reindex(index=range(len(ends) + 1), columns=names, fill_value=0),
        cycle_ends=ends,
    )


def _scored_months(database: Database, names: Sequence[str]) -> pd.DataFrame:
    """A quarter stands on its middle month, whose phase the scorecard gives it."""
    readings = {
        (name, reading.day): reading
        for name, own in load_readings(database, names).items()
        for reading in own
    }
    query = f"SELECT monitor, as_of, in_recession FROM scored_months WHERE {OF_MONITORS}"
    rows = []
    for name, day, in_recession in database.rows(query, names):
        first = readings[name, day]
        [month] = middle_months(np.array([first.period]), first.step)
        rows.append((name, month, in_recession, first.recession, first.probability))
    return pd.DataFrame(rows, columns=["monitor", "month", "in_recession", "said", "probability"])


def _judged_turns(database: Database, names: Sequence[str]) -> pd.DataFrame:
    query = f"""SELECT monitor, kind, outcome, delay_days, {month_numbers("reference", "called_on")}
        FROM scorecard_turns WHERE {OF_MONITORS}"""
    columns = ["monitor", "kind", "outcome", "delay_days", "month", "called_in"]
    return pd.DataFrame(database.rows(query, names), columns=columns)


def _all_were_watching(
    database: Database, monitors: Sequence[Monitor], turns: pd.DataFrame
) -> pd.Series:
    """In the month of each call: all had begun, and none had ended or excludes it."""
    query = f"SELECT max(first_as_of), min(last_as_of) FROM scorecard WHERE {OF_MONITORS}"
    [span] = database.rows(query, [monitor.name for monitor in monitors])
    excluded = tuple(months for monitor in monitors for months in monitor.excluded)
    called_in = turns.called_in.astype(float)
    return called_in.between(*map(month_of, span)) & ~within(called_in.to_numpy(), excluded)


def _by_monitor(rows: pd.DataFrame, column: str, names: Sequence[str]) -> pd.DataFrame:
    return rows.pivot(index="month", columns="monitor", values=column).reindex(columns=names)


def _cycle_ends(truth: pd.Series) -> FloatArray:
    """A cycle holds one recession, and ends halfway to the next."""
    rows = np.flatnonzero(truth)
    expansion_follows = np.diff(rows) > 1
    months = truth.index.to_numpy()[rows]
    return (months[:-1] + months[1:])[expansion_follows] / 2
