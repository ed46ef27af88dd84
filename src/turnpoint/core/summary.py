"""What a run did."""

from dataclasses import dataclass, field
from datetime import date


@dataclass(frozen=True)
class SeriesChange:
    """What an import or an undo did to one series, in terms that expose a mistake."""

    series_id: str
    vintages: int
    """How many were stored, or withdrawn."""
    vintage: date | None
    """The newest that changed or, after an undo, that stands. The rest describes that one."""
    frequency: str | None
    first_period: date | None
    last_period: date | None
    last_value: float | None
    added: int
    revised: int
    dropped: int
    """Periods, against the vintage that stood on its day before."""


@dataclass
class RunSummary:
    """What a run or an import did, as in its row of `runs`."""

    run: int
    new_vintages: int = 0
    new_decisions: int = 0
    failures: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    series: list[SeriesChange] = field(default_factory=list)
    """Not kept in `runs`."""
    why: dict[str, str] = field(default_factory=dict)
    """What moved each of the first few headlines in this run. Not kept in `runs`."""
