"""What a monitor said of the newest period, and the calls that follow from it."""

from dataclasses import dataclass
from datetime import date

from turnpoint.core.chronology import Kind


@dataclass(frozen=True)
class Reading:
    """What a monitor said of the newest period on one decision date."""

    day: date
    first_period: int
    period: int
    step: int
    recession: bool
    statistic: float
    threshold: float
    probability: float | None
    alarm_period: int | None
    """Of the path's last alarm, which began the present phase."""
    turn: int | None


@dataclass(frozen=True)
class Call:
    kind: Kind
    called_on: date
    period: int
    turn: int | None
