"""The reference dates on which a monitor is scored, and may train."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, Self

from pydantic import model_validator

from turnpoint.core.chronology import Chronology, Turn
from turnpoint.core.periods import period_length
from turnpoint.core.validation import Settings
from turnpoint.errors import NotReadyError
from turnpoint.replay.inputs import Input


class ReferenceDates(Settings):
    """The `chronology` key: a committee's name, a file of turns, or a series to date."""

    committee: Literal["nber", "cepr"] | None = None
    file: str | None = None
    method: Literal["growth_cycle", "bry_boschan"] | None = None
    series: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if value not in ("nber", "cepr", "none"):
            raise ValueError(f'{value!r} is unknown: use "nber", "cepr", "none" or a table')
        return {} if value == "none" else {"committee": value}

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.method is None) != (self.series is None):
            raise ValueError("method and series go together: give both")
        if sum(kind is not None for kind in (self.committee, self.file, self.method)) > 1:
            raise ValueError("give a committee, a file or a method, not several")
        return self

    @property
    def name(self) -> str | None:
        return self.committee or self.file or (self.method and f"{self.method} of {self.series}")


@dataclass(frozen=True)
class DatedSeries:
    """A chronology that an algorithm reads off a series, afresh on each vintage."""

    series: Input
    method: Literal["growth_cycle", "bry_boschan"]

    def on(self, day: date) -> Chronology:
        from turnpoint.scoring.dating import date_turns

        months, values = self.series.triangle.on(day)
        if len(months) == 0:
            raise NotReadyError(f"the chronology's series {self.series.name} has no vintage")
        to_last_month = period_length(months) - 1
        turns = date_turns(months, values, self.method)
        return Chronology(tuple(Turn(kind, int(month) + to_last_month) for kind, month in turns))

    def known_on(self, day: date) -> Chronology:
        return self.on(day).known_on(day)
