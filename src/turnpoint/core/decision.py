"""All that a replay finds on one decision date."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.chronology import TurnKind
from turnpoint.core.fit import Cause as Cause
from turnpoint.core.fit import Fit, Trace
from turnpoint.core.growth import GrowthNews, GrowthReading
from turnpoint.core.reading import Outlook, Reading

State = Literal["ready", "not_ready", "failed", "crashed"]
"""`failed` follows from the data and will never change. `crashed` is any other exception."""
AlarmChange = Literal["raised", "redated", "withdrawn", "reinstated"]

SIGNAL_COLUMNS = ("statistic", "threshold", "probability", "smoothed", "recession")


class Signals(NamedTuple):
    """Rows of a path."""

    months: IntArray
    values: FloatArray
    """Periods by `SIGNAL_COLUMNS`."""


class Alarm(NamedTuple):
    period: int
    kind: TurnKind
    turn: int | None


@dataclass(frozen=True)
class AlarmRevision:
    day: date
    kind: TurnKind
    change: AlarmChange
    old_period: int | None
    new_period: int | None
    cause: Cause = "reestimation"


class Contribution(NamedTuple):
    """One part of the change of a reading, with the input's newest figures."""

    series_id: str | None
    cause: Cause
    effect: float
    period: int | None = None
    step: int | None = None
    value: float | None = None
    value_before: float | None = None


@dataclass(frozen=True)
class Decision:
    day: date
    state: State
    note: str | None
    fit: Fit | None = None
    reading: Reading | None = None
    changed_signals: Signals | None = None
    """The rows that differ from the path of the last date that had one."""
    alarms_added: tuple[Alarm, ...] = ()
    alarms_removed: tuple[Alarm, ...] = ()
    revisions: tuple[AlarmRevision, ...] = ()
    contributions: tuple[Contribution, ...] = ()
    months_to_call: int | None = None
    outlook: Outlook | None = None
    share_falling: float | None = None
    inputs_compared: int | None = None
    """Those of which `share_falling` is a share."""
    warning: str | None = None
    """What a reader must know. A `note` is for whoever keeps the data."""
    growth: GrowthReading | None = None
    """A nowcast has this in place of a `reading`."""
    growth_news: GrowthNews | None = None
    trace: Trace | None = None
    """Kept only on the last date of a block that has a path."""
