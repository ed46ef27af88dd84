"""From stored vintages to monitors' inputs: balances, pseudo history, adjustment and coding."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from pathlib import Path

import numpy as np

from turnpoint.archive.database import Database
from turnpoint.archive.prepared import Prepared, Shelf
from turnpoint.archive.vintages import load_triangle
from turnpoint.config import Config, Monitor, ReferenceDates, Series
from turnpoint.core.chronology import Chronology
from turnpoint.core.periods import month_of
from turnpoint.core.triangle import NOTHING, Observed, Triangle
from turnpoint.errors import DataError, NotReadyError, TurnpointError, one_line
from turnpoint.files.turns import read_turns
from turnpoint.pipeline.progress import tracked
from turnpoint.pipeline.run import Run
from turnpoint.pipeline.work import Mapper, chunks
from turnpoint.prepare import seasonal
from turnpoint.prepare.coding import code_balance
from turnpoint.replay.inputs import Input, balance_of
from turnpoint.replay.job import DatedSeries, Job
from turnpoint.scoring.committees import COMMITTEES

VINTAGES_PER_TASK = 12
SERIES_IN_MEMORY = 64


@dataclass(frozen=True)
class Adjustment:
    """Vintages of one series to adjust, by the digest under which each result is kept."""

    series: Series
    vintages: Mapping[str, Observed]


def adjust_vintages(work: Adjustment) -> dict[str, Prepared]:
    return {key: _adjusted(vintage, work.series) for key, vintage in work.vintages.items()}


def _adjusted(vintage: Observed, series: Series) -> Prepared:
    assert series.seasonal is not None
    frozen_until = month_of(series.frozen_until) if series.frozen_until else None
    try:
        result = seasonal.adjust(*vintage, series.seasonal, frozen_until=frozen_until)
    except NotReadyError as error:
        return Prepared(NOTHING, None, one_line(error))
    return Prepared(Observed(vintage.months, result.values), result.method, result.fallback)


class Inputs:
    """Loads series as monitors see them, keeping the most recent in memory."""

    def __init__(self, database: Database, config: Config, folder: Path) -> None:
        self._database, self._config, self._folder = database, config, folder
        self.unadjusted = lru_cache(SERIES_IN_MEMORY)(self._unadjusted)

    def job(self, monitor: Monitor, start: date, end: date) -> Job:
        inputs = tuple(self.seen(name, start, end) for name in monitor.rules.inputs)
        if not monitor.detector.trains_on_labels:
            return Job(monitor, inputs)
        return Job(monitor, inputs, self.reference(monitor.rules.chronology, start, end))

    def reference(
        self, dates: ReferenceDates, start: date, end: date
    ) -> Chronology | DatedSeries | None:
        if dates.series and dates.method:
            return DatedSeries(self.seen(dates.series, start, end), dates.method)
        if dates.file:
            return read_turns(self._folder / dates.file)
        return COMMITTEES[dates.committee] if dates.committee else None

    def seen(self, name: str, start: date, end: date) -> Input:
        """The vintages up to `end`. Adjusted ones are costly, so they begin with `start`'s year."""
        series = self._config.series[name]
        if series.seasonal is None:
            return self.unadjusted(name).between(date.min, end)
        raw, keys = self.to_adjust(name, start, end)
        shelved = Shelf(self._database, name, "adjusted").results()
        if missing := [day for day, key in keys.items() if key not in shelved]:
            raise DataError(f"{name} has not been seasonally adjusted as of {missing[0]}")
        results = {day: shelved[key] for day, key in keys.items()}
        notes = {
            day: "; ".join(filter(None, [raw.notes.get(day), result.note]))
            for day, result in results.items()
        }
        adjusted = Triangle.of({day: result.observed for day, result in results.items()})
        return replace(raw, triangle=adjusted, notes=notes)

    def to_adjust(self, name: str, start: date, end: date) -> tuple[Input, dict[date, str]]:
        """The unadjusted vintages, and the key of each one's result."""
        series = self._config.series[name]
        raw = self.unadjusted(name).between(date(start.year, 1, 1), end)
        recipe = f"{series.seasonal} {seasonal.VERSION} {series.frozen_until}"
        vintages = zip(raw.triangle.days, raw.triangle.digests, strict=True)
        return raw, {day: f"{digest} {recipe}" for day, digest in vintages}

    def _unadjusted(self, name: str) -> Input:
        series = self._config.series[name]
        if series.positive and series.negative:
            shares = (load_triangle(self._database, s) for s in (series.positive, series.negative))
            triangle = balance_of(name, *shares)
        else:
            triangle = load_triangle(self._database, name)
        return Input.from_archive(name, triangle, series.publication_lag)


def adjust_series(
    run: Run, inputs: Inputs, name: str, series: Series, span: tuple[date, date], mapper: Mapper
) -> None:
    """Adjust and store each vintage that has not been. One with the same values is reused."""
    raw, keys = inputs.to_adjust(name, *span)
    shelf = Shelf(run.database, name, "adjusted")
    if not (keys := _unshelved(shelf, keys)):
        return
    results = shelf.results()
    needed = {key: day for day, key in keys.items() if key not in results}
    batches = chunks(list(needed), VINTAGES_PER_TASK)
    work = (Adjustment(series, {k: raw.triangle.on(needed[k]) for k in b}) for b in batches)
    errors = []
    outcomes = mapper(adjust_vintages, work)
    for _, outcome in zip(tracked(f"Adjusting {name}", batches), outcomes, strict=True):
        if isinstance(outcome, Exception):
            errors.append(outcome)
        else:
            results |= outcome
    shelf.put({day: key for day, key in keys.items() if key in results}, results, raw.true_from)
    if errors:
        raise errors[0]


def store_codes(run: Run, series: Input, start: date) -> None:
    """Keep the survey codes that a detector derives from `series` on each day from `start`."""
    vintages = series.triangle.between(start, run.until)
    shelf = Shelf(run.database, series.name, "coded")
    keys = _unshelved(shelf, dict(zip(vintages.days, vintages.digests, strict=True)))
    results = {key: _coded(vintages.on(day)) for day, key in keys.items()}
    shelf.put(keys, results, series.true_from)


def _coded(vintage: Observed) -> Prepared:
    try:
        codes = code_balance(*vintage)
    except TurnpointError as error:
        return Prepared(NOTHING, None, one_line(error))
    known = ~np.isnan(codes)
    return Prepared(Observed(vintage.months[known], codes[known]), "coded", None)


def _unshelved(shelf: Shelf, keys: Mapping[date, str]) -> dict[date, str]:
    shelved = shelf.digests()
    return {day: key for day, key in keys.items() if shelved.get(day) != key}
