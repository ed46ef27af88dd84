"""What scoring finds of a monitor's calls and readings."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.chronology import Chronology, Turn, TurnKind
from turnpoint.core.periods import last_day
from turnpoint.core.reading import Call

FEWEST_DOWNTURNS = 2
"""A single case is no record of an outlook."""
USEFUL_AUC = 0.7


@dataclass(frozen=True)
class Judgement:
    """A true call has both a reference turn and a call; a miss or a false call has only one."""

    kind: TurnKind
    reference: Turn | None
    call: Call | None
    is_pending: bool = False
    """The call has no turn, but the chronology may yet give it one."""

    @property
    def outcome(self) -> str:
        if self.reference is None:
            return "pending" if self.is_pending else "false"
        return "missed" if self.call is None else "true"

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


@dataclass(frozen=True)
class ScoredMonths:
    """Each period's first reading, beside the phase that the chronology gives the period."""

    periods: IntArray
    days: NDArray[np.datetime64]
    said: BoolArray
    probability: FloatArray
    truth: BoolArray


OutlookSample = Literal["all", "expansion", "outside"]
"""All months; those in which the monitor stood in expansion, which is known on the day; or those
that turned out to lie outside a recession."""


class OutlookScore(NamedTuple):
    """How good the outlook at one horizon has been."""

    horizon: int
    sample: OutlookSample
    scored_months: int
    recessions_ahead: int
    """How many of those months had a recession within the horizon."""
    auc: float | None
    brier: float | None
    skill: float | None
    """One less the Brier score over that of always saying the mean."""
    downturns: int
    """How many separate recessions those months led to."""

    @property
    def is_too_short(self) -> bool:
        return self.auc is None or self.downturns < FEWEST_DOWNTURNS

    @property
    def is_of_use(self) -> bool:
        """It has ranked months well, and its percentages have beaten the mean."""
        return not self.is_too_short and (self.auc or 0) >= USEFUL_AUC and (self.skill or 0) > 0


class Band(NamedTuple):
    """The first readings whose probability lay from `low` up to `high`, and how they turned out."""

    low: float
    high: float
    periods: int
    probability: float
    recessions: int


@dataclass(frozen=True)
class Scorecard:
    """All that is found of one monitor."""

    chronology: Chronology
    name: str
    """Of the chronology."""
    judgements: Mapping[str, Sequence[Judgement]]
    """By the calls judged: on true `vintages`, on `revised` data, or as said `live`."""
    months: MonthScores
    reliability: Sequence[Band]
    expected_false_calls: float | None
    scored_months: ScoredMonths
    outlook: Sequence[OutlookScore]


class Tally(NamedTuple):
    """Verdicts in sum. Delays are mean days, over true calls."""

    recessions: int
    found: int
    false_calls: int
    pending_calls: int
    peak_delay_days: float | None
    trough_delay_days: float | None

    @classmethod
    def of(cls, judgements: Sequence[Judgement]) -> "Tally":
        counts = Counter(judgement.outcome for judgement in judgements)
        peak_delays = _delays(judgements, "peak")
        trough_delays = _delays(judgements, "trough")
        peaks = [each for each in judgements if each.kind == "peak" and each.reference]
        return cls(
            recessions=len(peaks),
            found=len(peak_delays),
            false_calls=counts["false"],
            pending_calls=counts["pending"],
            peak_delay_days=fmean(peak_delays) if peak_delays else None,
            trough_delay_days=fmean(trough_delays) if trough_delays else None,
        )


def _delays(judgements: Sequence[Judgement], kind: TurnKind) -> list[int]:
    delays = (judgement.delay_days for judgement in judgements if judgement.kind == kind)
    return [delay for delay in delays if delay is not None]
