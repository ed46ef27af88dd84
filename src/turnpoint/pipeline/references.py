"""Loads the reference dates that a `chronology` key names."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from turnpoint.core.chronology import Chronology
from turnpoint.core.periods import month_of
from turnpoint.files.turns import read_turns
from turnpoint.replay.inputs import Input
from turnpoint.replay.reference import DatedSeries, ReferenceDates
from turnpoint.scoring.committees import COMMITTEES


def load_reference(
    dates: ReferenceDates, folder: Path, load_series: Callable[[str], Input]
) -> Chronology | DatedSeries | None:
    if dates.series and dates.method:
        return DatedSeries(load_series(dates.series), dates.method)
    chronology = COMMITTEES.get(dates.committee or "")
    if dates.file:
        own = read_turns(folder / dates.file)
        chronology = chronology.extended_by(own) if chronology else own
        chronology.check_alternation(dates.name)
        if dates.start:
            chronology = replace(chronology, start=month_of(dates.start))
    return chronology
