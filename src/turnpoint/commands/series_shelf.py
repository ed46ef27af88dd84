"""The series of one economy's brief, each loaded when it is first asked for."""

from dataclasses import replace
from datetime import date
from functools import cache

from turnpoint.config import ingredients
from turnpoint.core.triangle import Triangle
from turnpoint.errors import TurnpointError
from turnpoint.pipeline.loader import Loader, has_nothing_to_adjust
from turnpoint.replay.inputs import Input

_ALREADY_APPLIED = dict.fromkeys(("formula", "positive", "negative", "publication_lag"))


class LoadingShelf:
    """A `report.dossier.SeriesShelf` on the archive."""

    def __init__(self, loader: Loader, spans: dict[str, tuple[date, date]], day: date) -> None:
        """`spans` has for each input the first and last day on which a monitor read it."""
        self._loader, self._spans, self._day = loader, spans, day
        self._adjusting = replace(loader, adjusts=True)
        self._seen, self._published = cache(self._load_seen), cache(self._load_published)
        self._newest = cache(self._load_newest)
        self._unadjusted = cache(self._load_unadjusted)
        self._vintage_is_adjusted = cache(self._has_something_to_adjust)
        self._parts = cache(lambda name: ingredients(loader.series, [name]))

    def seen(self, name: str) -> Input:
        return self._seen(name)

    def published(self, name: str) -> Input:
        return self._published(name)

    def newest(self, name: str) -> Input:
        is_at_hand = name in self._spans and self._seen(name).triangle.days
        return self._seen(name) if is_at_hand else self._newest(name)

    def is_adjusted(self, name: str, day: date) -> bool:
        return any(
            self._vintage_is_adjusted(part, self._unadjusted(part).row_on(day))
            for part in self._parts(name)
            if self._loader.series[part].is_adjusted
        )

    def _load_seen(self, name: str) -> Input:
        """Empty if it no longer loads as its monitor read it. The next run will say why."""
        first, last = self._spans.get(name, (self._day, self._day))
        try:
            return self._loader.load(name, first, last).between(first, last)
        except TurnpointError:
            return Input(name, Triangle.of({}))

    def _load_published(self, name: str) -> Input:
        return self._loader.unadjusted(name).between(date.min, self._day)

    def _load_newest(self, name: str) -> Input:
        """No run adjusts a series that no monitor reads, so its one vintage is adjusted here."""
        day, triangle = self._day, self._unadjusted(name)
        if triangle.is_empty_on(day):
            return Input(name, Triangle.of({}))
        vintage = Triangle.of({day: triangle.on(day)}, (triangle.frequency_on(day),))
        settings = self._loader.series[name].model_copy(update=_ALREADY_APPLIED)
        return Loader.of_triangles({name: vintage}, {name: settings}).load(name, day, day)

    def _load_unadjusted(self, name: str) -> Triangle:
        first = min((first for first, _ in self._spans.values()), default=self._day)
        is_read = any(name in self._parts(each) for each in self._spans)
        try:
            return self._adjusting.unadjusted(
                name, first if is_read else self._day, self._day
            ).triangle
        except TurnpointError:
            return Triangle.of({})  # A formula that cannot be computed has nothing to show.

    def _has_something_to_adjust(self, name: str, row: int) -> bool:
        triangle, settings = self._unadjusted(name), self._loader.series[name]
        if row < 0:
            return False
        return not has_nothing_to_adjust(
            triangle.observed(row), triangle.frequencies[row], settings
        )
