"""What the report knows is kept with the days on which it may change, so that it rewinds."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from functools import cache
from typing import Any, Generic, TypeVar

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray

ValueT = TypeVar("ValueT")
OtherT = TypeVar("OtherT")


class Timeline(Generic[ValueT]):
    """A value is worked out only when asked for: the page needs every day, and a PDF only one."""

    def __init__(self, days: Iterable[date], value_on: Callable[[date], ValueT]) -> None:
        self.days = sorted(set(days))
        self._value_on = cache(value_on)

    @staticmethod
    def of(values: Mapping[date, OtherT]) -> "Timeline[OtherT]":
        return Timeline(values, values.__getitem__)

    def on(self, day: date) -> ValueT | None:
        """None before its first day."""
        place = bisect_right(self.days, day)
        return self._value_on(self.days[place - 1]) if place else None

    @property
    def last(self) -> ValueT | None:
        return self.on(date.max)

    def map(self, convert: Callable[[ValueT], OtherT]) -> "Timeline[OtherT]":
        return Timeline(self.days, lambda day: convert(self._value_on(day)))


class ChangeLog:
    """A path as it stood on any day, from the rows that each day changed."""

    def __init__(self, days: Any, months: IntArray, *columns: FloatArray) -> None:
        """The rows are in order of day."""
        self._days, self._columns = days.astype("datetime64[D]"), np.array(columns)
        distinct, self._places = np.unique(months, return_inverse=True)
        self._place_of = {month: place for place, month in enumerate(distinct.tolist())}
        self._path = np.full((len(columns), len(distinct) + 1), np.nan)
        self._rows_applied = 0

    def on(self, day: date, months: IntArray) -> FloatArray:
        """Columns by `months`, with NaN for those that it lacks. Ascending days are quickest."""
        rows = int(self._days.searchsorted(np.datetime64(day), "right"))
        if rows < self._rows_applied:
            self._path[:], self._rows_applied = np.nan, 0
        if rows > self._rows_applied:
            new = slice(self._rows_applied, rows)
            places, newest = np.unique(self._places[new][::-1], return_index=True)
            self._path[:, places] = self._columns[:, new][:, ::-1][:, newest]
            self._rows_applied = rows
        # The last column is never filled, and stands for any month that the path lacks.
        return self._path[:, [self._place_of.get(month, -1) for month in months.tolist()]]


class Backlog(Generic[ValueT]):
    """What is costly to load for every past day is loaded only as far back as is asked."""

    def __init__(self, load_since: Callable[[date], ValueT]) -> None:
        self._load_since = load_since
        self._loaded: tuple[date, ValueT] | None = None

    def back_to(self, day: date) -> ValueT:
        if self._loaded is None or day < self._loaded[0]:
            self._loaded = day, self._load_since(day)
        return self._loaded[1]
