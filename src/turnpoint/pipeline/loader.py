"""The one way from vintages to what a monitor sees, for a run and for a notebook alike.

A stored series gets its holes filled and its pseudo history. A formula is computed from its parts
as they are loaded. Either may then be adjusted for its calendar and its seasons.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple, Protocol

from turnpoint.archive.access import reading
from turnpoint.archive.data.prepared import AS_PUBLISHED, Prepared, PreparedSeries
from turnpoint.archive.data.vintages import StoredVintages, load_vintages
from turnpoint.archive.database import Database
from turnpoint.config import Config, Series, ingredients, load_config
from turnpoint.core.arrays import FloatArray
from turnpoint.core.chronology import Chronology
from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import Panel
from turnpoint.core.periods import month_of
from turnpoint.core.triangle import NOTHING, Observed, Triangle
from turnpoint.detectors.base import Detector
from turnpoint.errors import DataError, NotReadyError, one_line
from turnpoint.files.turns import read_turns
from turnpoint.prepare import calendar_effects, seasonal
from turnpoint.replay.inputs import Input, computed, held_back
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.reference import DatedSeries
from turnpoint.replay.snapshots import Snapshots
from turnpoint.scoring.committees import COMMITTEES

SERIES_IN_MEMORY = 64


class VintageStore(Protocol):
    def prefetch(self, names: Iterable[str]) -> None: ...

    def triangle(self, name: str) -> Triangle: ...

    def adjustments(self, name: str) -> dict[str, Prepared]:
        """The seasonal adjustments made so far, by their key."""


@dataclass
class _InArchive:
    database: Database
    _fetched: dict[str, StoredVintages] = field(default_factory=dict)

    def prefetch(self, names: Iterable[str]) -> None:
        self._fetched = load_vintages(self.database, dict.fromkeys(names, date.min))

    def triangle(self, name: str) -> Triangle:
        if name not in self._fetched:
            self._fetched |= load_vintages(self.database, {name: date.min})
        return self._fetched.pop(name).triangle()

    def adjustments(self, name: str) -> dict[str, Prepared]:
        return PreparedSeries(self.database, name, "adjusted").results()


@dataclass
class _InMemory:
    triangles: Mapping[str, Triangle]

    def prefetch(self, names: Iterable[str]) -> None:
        """They are all at hand."""

    def triangle(self, name: str) -> Triangle:
        return self.triangles.get(name) or Triangle.of({})

    def adjustments(self, name: str) -> dict[str, Prepared]:
        return {}


class SupposedVintage(NamedTuple):
    """It is not published, and its day is after that of every stored vintage."""

    day: date
    history: Observed
    is_adjusted: bool = False
    """It is to be read as it stands, whatever the series' `seasonal` and `calendar`."""


@dataclass(frozen=True, eq=False)
class Loader:
    store: VintageStore
    series: Mapping[str, Series]
    folder: Path
    """Where a file of turns is looked for."""
    adjusts: bool = False
    """It makes any seasonal adjustment that no run has stored. That can take minutes."""
    supposed: Mapping[str, SupposedVintage] = field(default_factory=dict)
    given_turns: Mapping[str, Chronology] = field(default_factory=dict)
    """A notebook's own turns, by the name of the file that they stand for."""

    @classmethod
    def of_archive(
        cls, database: Database, config: Config, folder: Path, *, adjusts: bool = False
    ) -> Loader:
        return cls(_InArchive(database), config.series, folder, adjusts)

    @classmethod
    def of_triangles(
        cls, triangles: Mapping[str, Triangle], series: Mapping[str, Series], folder: Path = Path()
    ) -> Loader:
        return cls(_InMemory(triangles), series, folder, adjusts=True)

    def with_supposed(self, supposed: Mapping[str, SupposedVintage]) -> Loader:
        return replace(self, adjusts=True, supposed=supposed)

    def prefetch(self, monitors: Iterable[Monitor]) -> None:
        """One query for many series costs little more than one for each."""
        names = ingredients(self.series, (name for each in monitors for name in each.series))
        self.store.prefetch(name for name in names if not self.series[name].computed_by)

    def snapshots(self, monitor: Monitor, start: date, end: date) -> Snapshots:
        inputs = tuple(self.load(name, start, end) for name in monitor.series)
        if not monitor.detector.trains_on_labels:
            return Snapshots(monitor, inputs)
        return Snapshots(monitor, inputs, self.reference(monitor, start, end))

    def reference(
        self, monitor: Monitor, start: date, end: date
    ) -> Chronology | DatedSeries | None:
        """The turns that its `chronology` key names."""
        dates = monitor.rules.chronology
        if dates.series and dates.method:
            return DatedSeries(self.load(dates.series, start, end), dates.method, monitor.excluded)
        chronology = COMMITTEES.get(dates.committee or "")
        if dates.file:
            own = self.given_turns.get(dates.file) or read_turns(self.folder / dates.file)
            chronology = chronology.extended_by(own) if chronology else own
            chronology.check_alternation(dates.name)
            if dates.start:
                chronology = replace(chronology, start=month_of(dates.start))
        return replace(chronology, excluded=monitor.excluded) if chronology else None

    def load(self, name: str, start: date, end: date) -> Input:
        """The vintages up to `end`. Adjusted ones are costly, so they begin with `start`'s year."""
        if not self.series[name].is_adjusted:
            return self.unadjusted(name, start, end).between(date.min, end)
        series, results = self.adjustments(name, start, end)
        if results:
            vintages, notes = series.triangle.vintages(), dict(series.notes)
            for day, result in results.items():
                vintages[day] = result.observed
                notes[day] = "; ".join(filter(None, [notes.get(day), result.note]))
            triangle = Triangle.of(vintages, series.triangle.frequencies)
            series = replace(series, triangle=triangle, notes=notes)
        supposed = self.supposed.get(name)
        if supposed and supposed.is_adjusted and supposed.day <= end:
            series = series.with_vintage(supposed.day, supposed.history)
        return series

    def adjustments(self, name: str, start: date, end: date) -> tuple[Input, dict[date, Prepared]]:
        """The unadjusted vintages, and the result for each that had something to take out."""
        settings = self.series[name]
        raw, keys = self.to_adjust(name, start, end)
        made = self.store.adjustments(name) if keys else {}
        for day, key in keys.items():
            if key in made:
                continue
            vintage = raw.triangle.on(day), raw.triangle.frequency_on(day)
            if has_nothing_to_adjust(*vintage, settings):
                made[key] = AS_PUBLISHED
            elif self.adjusts:
                made[key] = adjusted(*vintage, settings)
            else:
                raise DataError(f"{name} has not been seasonally adjusted as of {day}")
        results = {day: made[key] for day, key in keys.items()}
        return raw, {day: own for day, own in results.items() if not own.leaves_as_published}

    def to_adjust(self, name: str, start: date, end: date) -> tuple[Input, dict[date, str]]:
        """The unadjusted vintages, and for each the key of its result."""
        settings = self.series[name]
        raw = self.unadjusted(name, start, end).between(date(start.year, 1, 1), end)
        recipe = f"{settings.seasonal} {seasonal.VERSION} {settings.frozen_until}"
        if settings.calendar:
            recipe += f" {settings.calendar} {calendar_effects.VERSION}"
        digests = zip(raw.triangle.days, raw.triangle.digests, strict=True)
        return raw, {day: f"{digest} {recipe}" for day, digest in digests}

    def unadjusted(self, name: str, start: date = date.min, end: date = date.max) -> Input:
        """All its vintages. Only a formula's adjusted parts are limited by `start` and `end`."""
        parts = ingredients(self.series, [name])[:-1]
        if not any(self.series[part].is_adjusted for part in parts):
            start, end = date.min, date.max
        return self._remembered(name, start, end)

    def for_parts_of(self, name: str) -> Loader:
        """A formula with a lag, and all that it is computed from, take the longest of their lags.

        The parts are cut before anything is made of them. Cutting only the result would leave in
        it what later figures had done to a seasonal adjustment, a splice or a cumulated level.
        """
        if self.series[name].publication_lag is None:
            return self
        tables = {own: self.series[own] for own in ingredients(self.series, [name])}
        lag = max(table.publication_lag or 0 for table in tables.values())
        if all(table.publication_lag == lag for table in tables.values()):
            return self
        update = {"publication_lag": lag}
        return replace(self, series={n: t.model_copy(update=update) for n, t in tables.items()})

    def _unadjusted(self, name: str, start: date, end: date) -> Input:
        settings = self.series[name]
        if formula := settings.computed_by:
            lagged = self.for_parts_of(name)
            parts = [lagged.load(part, start, end) for part in formula.parts]
            series = computed(name, formula, parts, settings.kind, self._supposed_until(name))
            if (lag := lagged.series[name].publication_lag) is not None:
                series = held_back(series, lag)
        else:
            series = Input.from_archive(name, self.store.triangle(name), settings.publication_lag)
        supposed = self.supposed.get(name)
        if supposed and not supposed.is_adjusted:
            series = series.with_vintage(supposed.day, supposed.history)
        return replace(series, kind=settings.kind)

    def _supposed_until(self, formula: str) -> dict[date, int]:
        """The last period that is supposed of any of its parts, by day."""
        parts = ingredients(self.series, [formula])
        supposed = [own for name, own in self.supposed.items() if name in parts]
        return {own.day: max(int(each.history.months[-1]) for each in supposed) for own in supposed}

    @cached_property
    def _remembered(self) -> Callable[[str, date, date], Input]:
        return lru_cache(SERIES_IN_MEMORY)(self._unadjusted)


def has_nothing_to_adjust(vintage: Observed, frequency: Frequency, settings: Series) -> bool:
    """As far as a quick look can tell, which it cannot with a calendar."""
    return not settings.calendar and _method_for(vintage, frequency, settings) is None


def adjusted(vintage: Observed, frequency: Frequency, settings: Series) -> Prepared:
    """The calendar's effects go first, since they would blur the seasons."""
    frozen_until = month_of(settings.frozen_until) if settings.frozen_until else None
    so_far = AS_PUBLISHED
    if settings.calendar and (
        found := calendar_effects.without_calendar(
            vintage, frequency, settings.calendar, frozen_until
        )
    ):
        vintage = Observed(vintage.months, found.values)
        so_far = Prepared(vintage, "calendar", found.note)
    method = _method_for(vintage, frequency, settings)
    if method is None:
        return so_far
    try:
        result = seasonal.adjust(*vintage, frequency, method, frozen_until=frozen_until)
    except NotReadyError as error:
        return Prepared(NOTHING, None, one_line(error))
    history = Observed(vintage.months, result.values)
    note = "; ".join(filter(None, [so_far.note, result.fallback])) or None
    return Prepared(history, result.method, note, result.is_stand_in)


def _method_for(
    vintage: Observed, frequency: Frequency, settings: Series
) -> seasonal.Method | None:
    if settings.seasonal != "auto":
        return settings.seasonal
    return "dummies" if seasonal.shows_seasons(*vintage, frequency) else None


def monitor_snapshot(
    folder: Path, monitor: str, as_of: date | None
) -> tuple[Detector, Panel, FloatArray]:
    """For diagnostics: the detector, its inputs and its training labels on `as_of`, or today."""
    config = load_config(folder)
    [chosen] = config.select([monitor])
    day = as_of or date.today()
    with reading(folder) as database:
        snapshots = Loader.of_archive(database, config, folder).snapshots(chosen, day, day)
    panel = snapshots.on(day)
    return chosen.detector, panel, snapshots.labels(panel, day)
