"""What a report is written from. Nothing in it is dated after its day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal, NamedTuple

from turnpoint.core.chronology import Chronology
from turnpoint.core.decision import Contribution
from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import SeriesKind
from turnpoint.core.reading import Call, Reading, Stance
from turnpoint.core.target import Target
from turnpoint.replay.inputs import Input
from turnpoint.replay.monitor import Monitor
from turnpoint.report.timeline import Timeline


@dataclass(frozen=True)
class MonitorHistory:
    monitor: Monitor
    stances: Sequence[Stance]
    chronology: Chronology | None = None

    @property
    def title(self) -> str:
        return self.monitor.rules.title or self.monitor.name

    @cached_property
    def target(self) -> Target:
        return self.monitor.target

    @property
    def has_probability(self) -> bool:
        return bool(self.readings) and self.readings[-1].probability is not None

    @property
    def shows_limit(self) -> bool:
        return shows_limit(self.readings)

    @cached_property
    def timeline(self) -> Timeline[Stance]:
        return Timeline.of({stance.day: stance for stance in self.stances})

    @cached_property
    def readings(self) -> list[Reading]:
        return [stance.reading for stance in self.stances if stance.reading]

    @cached_property
    def calls(self) -> list[Call]:
        return [stance.call for stance in self.stances if stance.call]


class Episode(NamedTuple):
    """A downturn that the headline called: a row of `episodes`."""

    peak: int
    trough: int | None
    months: int
    depth: float | None
    activity: list[float]
    """In percent of its level at the peak, less 100, for the peak and each month after it."""


class Threshold(NamedTuple):
    """The mildest round figure that brings a change about."""

    figure: float
    side: Literal["at_or_below", "at_or_above", "any"]
    """Which other figures do it too."""


class Trigger(NamedTuple):
    """What a series' next figure would have to be. None where no figure within reach would do."""

    period: int
    last_value: float
    watch: Threshold | None
    """Also None if the monitor is on watch already."""
    call: Threshold | None
    typical_change: float
    """The mean size of the series' changes over its last sixty periods."""


class NextRelease(NamedTuple):
    """A row of `next_releases`, and the figures that would change the headline's stance."""

    series_id: str
    period: int
    frequency: Frequency
    expected_on: date | None
    trigger: Trigger | None = None
    """None if it was not sought."""


@dataclass(frozen=True)
class Economy:
    name: str | None
    histories: Sequence[MonitorHistory]
    """The headline first."""
    contributions: Mapping[date, Sequence[Contribution]]
    inputs: Sequence[Input] = ()
    """The headline's, with its leading ones, as it saw them."""
    kinds: Mapping[str, Timeline[SeriesKind]] = field(default_factory=dict)
    """What the headline took each input for, if it infers that."""
    more_monitors: int = 0
    """How many of its monitors there was no room for."""
    warnings: Sequence[str] = ()
    """These and the fields below are of the dossier's own day, and do not rewind."""
    episodes: Sequence[Episode] = ()
    next_releases: Sequence[NextRelease] = ()

    @property
    def headline(self) -> MonitorHistory:
        return self.histories[0]

    @cached_property
    def slowdown_headline(self) -> MonitorHistory | None:
        """The monitor that tells a slowdown, beside a headline that tells recessions."""
        for history in self.histories[1:]:
            is_for_slowdowns = history.target.name == "slowdown" != self.headline.target.name
            if is_for_slowdowns and history.monitor.is_headline:
                return history
        return None


@dataclass(frozen=True)
class Dossier:
    title: str | None
    day: date
    is_past: bool
    """It was asked for as of a day, so it must hold no hindsight."""
    economies: Sequence[Economy]
    """Those that get a brief."""
    other_economies: Sequence[Economy]
    """Those that there was no room for, with only the last months of their headlines."""
    statuses: Sequence[Mapping[str, Any]]
    """Of every monitor of both."""
    titles: Mapping[str, str]
    """Of series."""
    failures: Sequence[str]
    comment: str | None
    """The desk's own words."""

    @property
    def all_economies(self) -> list[Economy]:
        return [*self.economies, *self.other_economies]

    @cached_property
    def status_of(self) -> dict[str, Mapping[str, Any]]:
        return {status["monitor"]: status for status in self.statuses}


def shows_limit(readings: Sequence[Reading]) -> bool:
    """Whether the line that is drawn is the one held against the limit."""
    return all(reading.probability in (None, reading.statistic) for reading in readings)
