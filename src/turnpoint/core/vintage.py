"""What every source returns."""

from dataclasses import dataclass
from datetime import date

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.triangle import Observed


@dataclass(frozen=True, slots=True)
class Vintage:
    """One series' whole history as published on one day. Periods that it omits are gone."""

    series_id: str
    source: str
    """The publisher (`fred-md`, `alfred`, `insee`…) whichever way it came, else `file`."""
    months: IntArray
    """Ascending and distinct: see `turnpoint.core.periods`."""
    values: FloatArray
    """Finite. A missing value is left out, with its month."""
    day: date | None = None
    """None if the publisher does not say: the archive dates it today, if it differs."""
    month_only: bool = False
    """Only the month is known, and `day` is its last day, even if that is still to come."""
    title: str | None = None
    units: str | None = None
    """The title and units are the publisher's words, where it gives them."""
    reissue: bool = False
    """The publisher put it out later, in place of the first vintage of that `day`."""

    def digest(self) -> str:
        return Observed(self.months, self.values).digest()
