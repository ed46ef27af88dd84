"""What a report is written from. Nothing in it is dated after its day."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any, Literal, NamedTuple, Protocol

from turnpoint.config import Config
from turnpoint.core.chronology import Chronology
from turnpoint.core.decision import Contribution
from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import SeriesKind
from turnpoint.core.reading import Call, Reading, Stance
from turnpoint.core.target import Target
from turnpoint.replay.inputs import Input
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.reference import DatedSeries
from turnpoint.report.nowcast_history import NowcastHistory
from turnpoint.report.timeline import Backlog, ChangeLog, Timeline


@dataclass(frozen=True)
class MonitorHistory:
    monitor: Monitor
    stances: Sequence[Stance]
    chronology: Chronology | None = None
    """As it is known on the dossier's day."""
    reference: Chronology | DatedSeries | None = None
    """What tells the turns that were known on an earlier day."""
    path: Backlog[ChangeLog] | None = None
    """Of its probability, or else its statistic, and its limit."""

    @property
    def title(self) -> str:
        return self.monitor.rules.title or self.monitor.name

    @cached_property
    def target(self) -> Target:
        return self.monitor.target

    @cached_property
    def timeline(self) -> Timeline[Stance]:
        return Timeline.of({stance.day: stance for stance in self.stances})

    @cached_property
    def readings(self) -> list[Reading]:
        return [stance.reading for stance in self.stances if stance.reading]

    @cached_property
    def reading_days(self) -> list[date]:
        return [reading.day for reading in self.readings]

    @cached_property
    def calls(self) -> list[Call]:
        return [stance.call for stance in self.stances if stance.call]


class Episode(NamedTuple):
    """A downturn that the headline called: a row of `episodes`."""

    peak: int
    trough: int | None
    months: int
    depth: float | None
    called_on: date
    gdp_depth: float | None
    gdp_path: list[float] | None
    """Monthly GDP's change from the peak in percent, for the peak and each month after it."""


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


class SeriesShelf(Protocol):
    """An economy's series, each loaded when it is first asked for."""

    def seen(self, name: str) -> Input:
        """An input's vintages as its monitors saw them."""

    def published(self, name: str) -> Input:
        """A stored series' vintages before any adjustment."""

    def newest(self, name: str) -> Input:
        """Any series as it stands on the dossier's day, prepared as its settings say."""

    def is_adjusted(self, name: str, day: date) -> bool:
        """Whether it, or a part of it, was adjusted here in the vintage of `day`."""


@dataclass(frozen=True)
class Economy:
    name: str | None
    histories: Sequence[MonitorHistory]
    """The headline first."""
    contributions: Mapping[date, Sequence[Contribution]]
    shelf: SeriesShelf
    nowcast: NowcastHistory | None = None
    kinds: Mapping[str, Timeline[SeriesKind]] = field(default_factory=dict)
    """What the headline took each input for, if it infers that."""
    digests: Mapping[str, Mapping[int, int]] = field(default_factory=dict)
    """Of what each of its monitors found in each year."""
    warnings: Sequence[str] = ()
    """For the feed. These and the fields below are of the dossier's own day, and do not rewind."""
    is_flagged: bool = False
    """`status` has a warning on its headline or its nowcast."""
    is_outdated: bool = False
    """Its data or settings are newer than its reading."""
    with_blocks: Sequence[str] = ()
    """Its series that have a `block`."""
    episodes: Sequence[Episode] = ()
    next_releases: Callable[[], Sequence[NextRelease]] = tuple
    """Seeking their triggers takes time, which a form that does not print them is spared."""

    @property
    def headline(self) -> MonitorHistory:
        return self.histories[0]

    @cached_property
    def speakers(self) -> list[Monitor]:
        """The monitors that its first page rests on."""
        nowcasts = [self.nowcast.monitor] if self.nowcast else []
        others = [each for each in nowcasts if each is not self.headline.monitor]
        return [self.headline.monitor, *others]

    @cached_property
    def inputs(self) -> list[str]:
        """Of those monitors, with the leading series."""
        return list(dict.fromkeys(name for each in self.speakers for name in each.series))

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
    config: Config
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
    since: date | None = None
    """The day from which changes are told, if one was asked for."""

    @property
    def all_economies(self) -> list[Economy]:
        return [*self.economies, *self.other_economies]

    @cached_property
    def status_of(self) -> dict[str, Mapping[str, Any]]:
        return {status["monitor"]: status for status in self.statuses}


def shows_limit(readings: Sequence[Reading]) -> bool:
    """Whether the line that is drawn is the one held against the limit."""
    return all(reading.probability in (None, reading.statistic) for reading in readings)
