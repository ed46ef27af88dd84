"""What the long and the wide layout share: rows become one history, in order and unrepeated."""

import unicodedata
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.periods import month_name, spacing
from turnpoint.core.vintage import Vintage
from turnpoint.files.dates import Periods
from turnpoint.files.grid import Grid

UNNAMED = ""
"""The id of a file's one series if the file does not name it."""
VALUE_NAMES = ("value", "obs value", "values", "valeur", "wert", "valor")


class Found(NamedTuple):
    vintage: Vintage
    place: str
    """The file and row of its newest period, for messages."""


def series_id(cell: str) -> str:
    """Without the `="…"` by which a CSV file stops Excel from dropping leading zeros."""
    is_formula = cell.startswith('="') and cell.endswith('"')
    return unicodedata.normalize("NFC", cell[2:-1] if is_formula else cell)


def tidy(
    grid: Grid, name: str, rows: IntArray, months: IntArray, days: IntArray, values: FloatArray
) -> IntArray:
    """The positions that make a history: by month, without blanks and harmless repeats."""
    kept = np.flatnonzero(~np.isnan(values))
    if (np.diff(months[kept]) > 0).all():
        return kept
    kept = kept[np.argsort(months[kept], kind="stable")]
    repeats = np.flatnonzero(np.diff(months[kept]) == 0)
    earlier, later = kept[repeats], kept[repeats + 1]
    other_day = (days[earlier] != days[later]) & (days[earlier] > 0) & (days[later] > 0)
    for clashes, advice in (
        (other_day, "on another day; average daily or weekly data by month, or see --date-order"),
        (
            values[earlier] != values[later],
            "and it differs; remove one, or tell them apart by a series_id or vintage column",
        ),
    ):
        if clashes.any():
            first, second = earlier[clashes][0], later[clashes][0]
            raise grid.fault(
                rows[second],
                f"{name or 'the series'} already has a value for {month_name(months[first])} "
                f"in row {rows[first] + grid.first_row}, {advice}",
            )
    return np.delete(kept, repeats + 1)


def from_first_months(found: list[Found], periods: Periods) -> list[Found]:
    """Moves quarters, half-years and years that are dated by their last day to their start."""
    if not (periods.days >= 28).all():
        return found
    histories: dict[str, list[IntArray]] = {}
    for vintage, _ in found:
        histories.setdefault(vintage.series_id, []).append(vintage.months)
    shifts = {}
    for name, all_months in histories.items():
        months = np.unique(np.concatenate(all_months))
        step = spacing(months)
        ends_spans = len(months) > 2 and step in (3, 6, 12) and months[0] % step == step - 1
        shifts[name] = step - 1 if ends_spans else 0
    return [
        Found(replace(vintage, months=vintage.months - shifts[vintage.series_id]), place)
        for vintage, place in found
    ]
