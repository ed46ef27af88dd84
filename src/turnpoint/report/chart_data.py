"""What the charts draw, small enough to hold every decision date in one file."""

import base64
import gzip
from typing import Any

import numpy as np

from turnpoint.archive.database import Database, month_numbers
from turnpoint.archive.vintages import load_triangle
from turnpoint.core.arrays import FloatArray
from turnpoint.core.chronology import SETTLING_MONTHS
from turnpoint.core.periods import to_days
from turnpoint.report.wording import phase_name

STEPS_PER_LIMIT = 100
"""Paths are drawn to a hundredth of the limit, which drops most of their tiny revisions."""
MOST_LIMITS = 4
"""A statistic is cut off at this many limits, or one crisis would flatten the rest."""


def monitor_chart(database: Database, monitor: str, detector: str) -> dict[str, Any] | None:
    readings = database.arrays(
        f"""SELECT as_of::VARCHAR AS day, timing, recession, statistic, threshold, step,
               coalesce(probability, -1) AS probability,
               {month_numbers("first_period")} AS first,
               {month_numbers("period")} AS last
        FROM store.decisions SEMI JOIN store.current_editions USING (monitor, edition)
        WHERE monitor = ? AND state = 'ready' ORDER BY as_of""",
        monitor,
    )
    if len(readings["day"]) == 0:
        return None
    limit = float(np.median(np.abs(readings["threshold"]))) or 1.0
    for name in ("statistic", "threshold", "probability"):
        readings[name] = _rounded(readings[name])
    days = readings["day"].astype("datetime64[D]")
    return {
        "name": monitor,
        "phases": [phase_name(phase, detector) for phase in ("expansion", "recession")],
        "readings": {name: column.tolist() for name, column in readings.items()},
        "unit": limit / STEPS_PER_LIMIT,
        "changes": _packed_changes(database, monitor, days, limit / STEPS_PER_LIMIT),
        "calls": database.records(
            """SELECT kind, called_on::VARCHAR AS day, period::VARCHAR AS period, outcome
            FROM calls LEFT JOIN scorecard_turns USING (monitor, kind, called_on)
            WHERE monitor = ? ORDER BY called_on""",
            monitor,
        ),
        "turns": database.records(
            """SELECT kind, reference::VARCHAR AS month, announced::VARCHAR AS announced,
                   coalesce(announced, last_day(reference + to_months(?)))::VARCHAR AS known
            FROM reference_turns WHERE monitor = ? ORDER BY reference""",
            SETTLING_MONTHS,
            monitor,
        ),
    }


def _packed_changes(database: Database, monitor: str, days: Any, unit: float) -> str:
    """Gzipped little-endian int16 columns: date number, month, statistic, threshold.

    Sorted by month and then by date, with only the rows that change the drawing.
    """
    rows = database.arrays(
        f"""SELECT as_of, {month_numbers("period")}::SMALLINT AS month,
               coalesce(statistic, 0) AS statistic, coalesce(threshold, 0) AS threshold
        FROM store.signal_changes SEMI JOIN store.current_editions USING (monitor, edition)
        WHERE monitor = ?""",
        monitor,
    )
    most = STEPS_PER_LIMIT * MOST_LIMITS
    drawn = [np.clip(np.rint(rows[n] / unit), -most, most) for n in ("statistic", "threshold")]
    numbers = np.searchsorted(days, rows["as_of"].astype("datetime64[D]"))
    table = np.array([numbers, rows["month"], *drawn], dtype="<i2")
    table = table[:, np.lexsort(table[:2])]
    changed = np.ones(table.shape[1], dtype=bool)
    changed[1:] = (table[1:, 1:] != table[1:, :-1]).any(axis=0)
    return base64.b64encode(gzip.compress(table[:, changed].tobytes(), 4, mtime=0)).decode()


def revision_chart(database: Database, series_id: str) -> dict[str, Any] | None:
    """Each period's change as first published and as it stands now, each within one vintage."""
    triangle = load_triangle(database, series_id)
    if len(triangle.days) < 2:
        return None
    values = triangle.values
    in_percent = not (values <= 0).any()
    levels = 100 * np.log(values) if in_percent else values
    changes = np.diff(levels, axis=1)
    first_row = np.isnan(changes).argmin(axis=0)
    first = changes[first_row, np.arange(changes.shape[1])]
    # The first stored vintage is not the first release of the periods that it holds.
    shown = (first_row > 0) & (triangle.months[1:] > triangle.observed(0).months.max(initial=-9999))
    shown &= ~np.isnan(changes[-1])
    if not shown.any():
        return None
    return {
        "name": series_id,
        "unit": "% on the period before" if in_percent else "change on the period before",
        "periods": to_days(triangle.months[1:][shown]).astype(str).tolist(),
        "first": _rounded(first[shown]).tolist(),
        "latest": _rounded(changes[-1, shown]).tolist(),
    }


def _rounded(values: FloatArray) -> FloatArray:
    return np.ma.filled(values, 0.0).clip(-1e15, 1e15).round(4)
