"""What a monitor said of the newest period, and the calls that follow from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from turnpoint.core.chronology import TurnKind

HORIZONS = (6, 12)
Outlook = Mapping[int, float]
"""By horizon in months: the chance of recession in some month from now to then."""


class Reading(NamedTuple):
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

    def repeats(self, before: "Reading") -> bool:
        """Its date brought nothing new, as when a file's own day follows its pseudo history."""
        return self._replace(day=before.day) == before


@dataclass(frozen=True)
class Call:
    kind: TurnKind
    called_on: date
    period: int
    turn: int | None


class Stance(NamedTuple):
    """How a monitor stood after one decision date. `replay.stances` computes it, once."""

    day: date
    reading: Reading | None
    recession: bool
    """The standing phase."""
    last_call: Call | None
    timing: str
    note: str | None
    months_to_call: int | None = None
    watch: bool = False
    """The probability has crossed one half, and no call is made yet."""
    held: bool = False
    """The path shows the other phase, which is not called yet."""
    turn: int | None = None
    """The estimated turn that began the standing phase."""
    has_begun: bool = True
    """It has had a reading, on this date or before. Until then no phase stands."""
    outlook: Outlook | None = None
    share_falling: float | None = None
    warning: str | None = None
    inputs_compared: int | None = None
    """Those of which `share_falling` is a share."""

    @property
    def call(self) -> Call | None:
        """The one made on this very date."""
        return self.last_call if self.last_call and self.last_call.called_on == self.day else None
