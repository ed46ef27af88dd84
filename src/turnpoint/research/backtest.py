"""Replays one monitor as a run would, with no Prefect, and stores nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from turnpoint.detectors.base import Detector
from turnpoint.research.dataset import Data, open_dataset
from turnpoint.research.experiment import Experiment
from turnpoint.research.nowcast_tables import NowcastRecord
from turnpoint.research.result_tables import SCORECARD, ReplayRecord, table_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Backtest:
    """What a monitor would have said. A column means what it does in the archive's views."""

    calls: pd.DataFrame
    readings: pd.DataFrame
    scorecard: pd.DataFrame
    """One row, or none if there is no chronology. A nowcast's is as in `scorecard_nowcasts`."""
    publication_lags: dict[str, int]
    """Those by which series were cut before their first vintage."""
    _record: ReplayRecord = field(repr=False)
    _growth: NowcastRecord = field(repr=False)

    @cached_property
    def turns(self) -> pd.DataFrame:
        """Each reference turn and each call, paired where it is true, as in `scorecard_turns`."""
        return self._record.turns_table()

    @cached_property
    def scored_months(self) -> pd.DataFrame:
        """The first readings behind the scorecard, each beside its period's reference phase."""
        return self._record.scored_months_table()

    @cached_property
    def paths(self) -> pd.DataFrame:
        """The reading of every period on every decision date, as in `signals`."""
        return self._record.paths_table()

    @cached_property
    def outlook(self) -> pd.DataFrame:
        """The chance of recession within 6 and 12 months, if the method gives one."""
        return self._record.outlook_table()

    @cached_property
    def nowcasts(self) -> pd.DataFrame:
        """A nowcast's estimate of each unpublished quarter, on every decision date."""
        return self._growth.nowcasts_table()

    @cached_property
    def nowcast_errors(self) -> pd.DataFrame:
        """The estimates behind a nowcast's scorecard, each beside its outcome."""
        return self._growth.errors_table()

    @cached_property
    def activity(self) -> pd.DataFrame:
        """Monthly GDP, as a nowcast had it on its last decision date."""
        return self._growth.activity_table()

    @cached_property
    def chart(self) -> Figure:
        """Each period's first reading, with the calls and recessions; or a nowcast beside GDP."""
        if self._record.monitor.is_nowcast:
            from turnpoint.research.nowcast_charts import estimates_against_releases

            return estimates_against_releases(self.nowcast_errors)
        from turnpoint.report.render.slide import first_readings_chart

        record = self._record
        return first_readings_chart(record.readings, record.calls, record.material.chronology)

    def _repr_png_(self) -> bytes:
        picture = BytesIO()
        self.chart.savefig(picture, format="png")
        return picture.getvalue()


def backtest(
    data: Data,
    detector: str | Detector = "consensus",
    *,
    inputs: Sequence[str] | None = None,
    publication_lag: int | Mapping[str, int] | None = None,
    kind: Mapping[str, str] | None = None,
    series: Mapping[str, Mapping[str, Any]] | None = None,
    chronology: str | Path | Mapping[str, Any] | pd.DataFrame | None = None,
    end: date | str | None = None,
    **settings: Any,
) -> Backtest:
    """Replay `detector` on every day on which one of its series came out.

    `data` is a DataFrame, a Series, a path or a list of those. A series with no vintages is then
    cut by its usual `publication_lag`, all are `inputs`, and the `chronology` is dated from them.
    Or `data` is a workspace, whose configuration holds, and `detector` may name a monitor of it.

    `series` holds the keys of `[series.ID]` tables by id, and `settings` a monitor's other keys.
    """
    keywords = {
        "detector": detector,
        "inputs": inputs,
        "publication_lag": publication_lag,
        "kind": kind,
        "series": series,
        "chronology": chronology,
        "end": end,
    }
    with open_dataset(data) as dataset:
        experiment = Experiment.of(dataset, keywords | settings)
        material = experiment.load(dataset)
    record = ReplayRecord.of(experiment.monitor, material)
    growth = NowcastRecord.of(record)
    if experiment.monitor.is_nowcast:
        scorecard = growth.scorecard_table()
    else:
        scores = record.scorecard_row()
        scorecard = table_of([scores] if scores else [], SCORECARD)
    return Backtest(
        calls=record.calls_table(),
        readings=record.readings_table(),
        scorecard=scorecard,
        publication_lags=experiment.publication_lags,
        _record=record,
        _growth=growth,
    )
