"""Whatever the report says is kept with the days on which it changed, so that all of it rewinds."""

from bisect import bisect_right
from collections.abc import Iterable
from datetime import date
from typing import Generic, TypeVar

ValueT = TypeVar("ValueT")

Cell = str | tuple[str, float]
"""A text, or a text with the length of its bar, from −1 to 1."""
Row = tuple[Cell, ...]


class Timeline(Generic[ValueT]):
    def __init__(self, changes: Iterable[tuple[date, ValueT]] = ()) -> None:
        """`changes` ascend by day. One that changes nothing is dropped."""
        self.days: list[date] = []
        self.values: list[ValueT] = []
        for day, value in changes:
            if not self.values or value != self.values[-1]:
                self.days.append(day)
                self.values.append(value)

    def on(self, day: date) -> ValueT | None:
        place = bisect_right(self.days, day)
        return self.values[place - 1] if place else None

    @property
    def last(self) -> ValueT | None:
        return self.values[-1] if self.values else None
