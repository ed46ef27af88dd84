"""What scoring finds of a monitor's calls and readings."""

from dataclasses import dataclass

from turnpoint.core.chronology import Kind, Turn
from turnpoint.core.periods import last_day
from turnpoint.core.reading import Call


@dataclass(frozen=True)
class Verdict:
    """A true call has both a reference turn and a call; a miss or a false call has only one."""

    kind: Kind
    reference: Turn | None
    call: Call | None

    @property
    def outcome(self) -> str:
        return "false" if self.reference is None else "missed" if self.call is None else "true"

    @property
    def delay_days(self) -> int | None:
        if self.reference is None or self.call is None:
            return None
        return (self.call.called_on - last_day(self.reference.month)).days


@dataclass(frozen=True)
class MonthScores:
    scored_months: int
    delay_months: int
    false_signal_months: int
    brier: float | None
    auc: float | None
