"""The reference dates on which a monitor is scored, and may train."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self

from pydantic import field_validator, model_validator

from turnpoint.core.chronology import Chronology, Turn
from turnpoint.core.periods import MonthSpans
from turnpoint.core.target import GROWTH, RECESSION, DatingMethod, Target
from turnpoint.core.triangle import Observed
from turnpoint.core.validation import Settings
from turnpoint.errors import NotReadyError
from turnpoint.prepare.formula_functions import level_from_growth
from turnpoint.prepare.kinds import infer_kind
from turnpoint.replay.inputs import Input
from turnpoint.scoring.committees import AUTHORITIES, COMMITTEES


class ReferenceDates(Settings):
    """The `chronology` key: a committee's name, a file of turns, both, or a series to date."""

    committee: str | None = None
    file: str | None = None
    method: DatingMethod | None = None
    series: str | None = None
    start: date | None = None
    """Where a file's turns begin to cover history, if before its first."""

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        return {} if value.lower() == "none" else {"committee": _committee(value)}

    @field_validator("committee")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        return name and _committee(name)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.method is None) != (self.series is None):
            raise ValueError("method and series go together: give both")
        if self.method and (self.committee or self.file):
            raise ValueError("a method dates the turns itself: give no committee or file with it")
        if self.start and not self.file:
            raise ValueError("start goes with a file")
        return self

    def for_target(self, target: Target) -> Self:
        """What serves a monitor that names no chronology of its own. Committees date recessions."""
        if target == RECESSION:
            return self
        if target == GROWTH:
            return type(self)()
        if self.method:
            return self.model_copy(update={"method": target.dating_method})
        return type(self)() if self.committee else self

    @property
    def name(self) -> str | None:
        if self.method:
            return f"{self.method} of {self.series}"
        return " and ".join(filter(None, [self.committee, self.file])) or None

    @property
    def in_words(self) -> str:
        if self.method:
            return f"turns dated from {self.series} by rule, with hindsight"
        parts = [AUTHORITIES.get(self.committee or ""), self.file and f"the turns in {self.file}"]
        return " and ".join(filter(None, parts))


def _committee(name: str) -> str:
    if name.lower() not in COMMITTEES:
        raise ValueError(f'{name!r} is unknown: use {", ".join(COMMITTEES)}, "none" or a table')
    return name.lower()


@dataclass(frozen=True)
class DatedSeries:
    """A chronology that an algorithm reads off a series, afresh on each vintage."""

    series: Input
    method: DatingMethod
    excluded: MonthSpans = ()

    def on(self, day: date) -> Chronology:
        from turnpoint.scoring.dating import date_turns

        history = self.series.triangle.on(day)
        if len(history.months) == 0:
            raise NotReadyError(f"the chronology's series {self.series.name} has no vintage")
        frequency = self.series.triangle.frequency_on(day)
        if self._is_growth(history):
            history = level_from_growth(history, frequency)
        turns = []
        for kind, period in date_turns(*history, frequency, self.method):
            length = frequency.months_covered(int(period))
            turns.append(Turn(kind, int(period) + length - 1, step=length))
        return Chronology(tuple(turns), int(history.months[0]), self.excluded)

    def _is_growth(self, history: Observed) -> bool:
        """A series that could be dated as a level is, unless its `kind` says otherwise."""
        if self.series.kind:
            return self.series.kind == "growth"
        return history.values.min() <= 0 and infer_kind(*history) == "growth"

    def known_on(self, day: date) -> Chronology:
        return self.on(day).known_on(day)
