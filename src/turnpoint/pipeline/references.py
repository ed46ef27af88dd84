"""Loads the reference dates that a `chronology` key names."""

from collections.abc import Callable
from pathlib import Path

from turnpoint.core.chronology import Chronology
from turnpoint.files.turns import read_turns
from turnpoint.replay.inputs import Input
from turnpoint.replay.reference import DatedSeries, ReferenceDates
from turnpoint.scoring.committees import COMMITTEES


def load_reference(
    dates: ReferenceDates, folder: Path, load_series: Callable[[str], Input]
) -> Chronology | DatedSeries | None:
    if dates.series and dates.method:
        return DatedSeries(load_series(dates.series), dates.method)
    if dates.file:
        return read_turns(folder / dates.file)
    return COMMITTEES[dates.committee] if dates.committee else None
