"""How a headline's reading changed over the last month or months, and what did it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from turnpoint.core.decision import Contribution
from turnpoint.core.periods import months_after
from turnpoint.core.reading import Reading

CALENDAR_DRIFT = timedelta(days=3)
"""A monthly release keeps to its weekday, so last month's may lie only four weeks back."""


class Move(NamedTuple):
    before: Reading
    after: Reading
    parts: list[Contribution]
    """They sum to the change, the largest first."""

    @property
    def change(self) -> float:
        return level(self.after) - level(self.before)

    def main_driver(self) -> tuple[str, float] | None:
        """The input whose new figures and revisions did most, and what they did."""
        effects: dict[str, float] = defaultdict(float)
        for part in self.parts:
            if part.series_id is not None and part.effect:
                effects[part.series_id] += part.effect
        return max(effects.items(), key=lambda item: abs(item[1]), default=None)


class Moves:
    """Spans count back from the last release, so that days with no news do not empty them."""

    def __init__(
        self, readings: Sequence[Reading], contributions: Mapping[date, Sequence[Contribution]]
    ) -> None:
        self._readings, self._contributions = readings, contributions
        self._days = [reading.day for reading in readings]
        self._releases = self._days[:1] + [
            now.day for before, now in pairwise(readings) if self._is_release(before, now)
        ]

    def _is_release(self, before: Reading, now: Reading) -> bool:
        """The day of an import that follows its own pseudo history is no release."""
        parts = self._contributions.get(now.day, ())
        return now.period != before.period or any(part.series_id for part in parts)

    def last_release(self, day: date) -> date | None:
        place = bisect_right(self._releases, day)
        return self._releases[place - 1] if place else None

    def over(self, months: int, day: date) -> Move | None:
        """Up to the reading that stood on `day`. None if its history is shorter than that."""
        release = self.last_release(day)
        if release is None:
            return None
        return self.between(months_before(release, months), day)

    def between(self, since: date, day: date) -> Move | None:
        """From the reading that stood on one day to that of another. None if none stood."""
        first = bisect_right(self._days, since) - 1
        if first < 0:
            return None
        last = bisect_right(self._days, day) - 1
        days = self._days[first + 1 : last + 1]
        parts = [part for each in days for part in self._contributions.get(each, ())]
        return Move(self._readings[first], self._readings[last], summed(parts))


def months_before(release: date, months: int) -> date:
    """A day by which the releases of so many months earlier were out."""
    return months_after(release, -months) + CALENDAR_DRIFT


def level(reading: Reading) -> float:
    """The number that is charted and explained: the probability, or else the statistic."""
    return reading.statistic if reading.probability is None else reading.probability


def summed(parts: Iterable[Contribution]) -> list[Contribution]:
    """One part for each input and cause, with its newest figures, the largest first."""
    totals: dict[tuple[str | None, str], Contribution] = {}
    for part in parts:
        key = (part.series_id, part.cause)
        if key in totals:
            totals[key] = part._replace(effect=part.effect + totals[key].effect)
        else:
            totals[key] = part
    return sorted(totals.values(), key=lambda part: -abs(part.effect))
