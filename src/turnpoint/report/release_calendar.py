"""When a stored series' next figure was due, as it could be foreseen on any day.

The rules are those of `next_releases` and `freshness` in SQL, which take a query for each day.
"""

from datetime import date, timedelta
from statistics import median
from typing import NamedTuple

import numpy as np

from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import first_day, last_day, month_of, months_after
from turnpoint.replay.inputs import Input
from turnpoint.report.timeline import Timeline

RELEASES_CONSIDERED, FEWEST_RELEASES = 7, 3
STALE_AFTER = timedelta(days=45)
STALE_MONTHS = 6


class Due(NamedTuple):
    period: int
    frequency: Frequency
    expected_on: date | None
    stale_from: date
    """The first day on which the series counts as stale. In pseudo history, by its lag."""


def release_calendar(series: Input, publication_lag: int | None) -> Timeline[Due | None]:
    triangle = series.triangle
    known = ~np.isnan(triangle.values)
    # Each true vintage that reached further than all before it, and the period it went on from.
    extensions: list[tuple[date, int]] = []
    first_published: dict[int, date] = {}
    ends: dict[date, int] = {}
    reached = None
    for day, row in zip(triangle.days, known, strict=True):
        if not row.any():
            continue
        end = ends[day] = int(triangle.months[len(row) - 1 - row[::-1].argmax()])
        if day >= series.true_from:
            first_published.setdefault(end, day)
            if reached is not None and end > reached:
                extensions.append((day, reached))
            reached = end if reached is None else max(reached, end)

    def due_on(day: date) -> Due | None:
        if day not in ends:
            return None
        end, frequency = ends[day], triangle.frequency_on(day)
        past = [each for each in extensions if each[0] <= day][-RELEASES_CONSIDERED:]
        expected_on = _expected_on(end, frequency, past, publication_lag)
        if day < series.true_from:
            last_fresh_day = expected_on + STALE_AFTER if expected_on else series.true_from
        else:
            by_release = months_after(first_published[end], frequency) + STALE_AFTER
            last_fresh_day = min(by_release, first_day(end + 2 * frequency + STALE_MONTHS))
        return Due(end + frequency, frequency, expected_on, last_fresh_day + timedelta(days=1))

    return Timeline(triangle.days, due_on)


def _expected_on(
    end: int, frequency: Frequency, past: list[tuple[date, int]], lag: int | None
) -> date | None:
    if len(past) < FEWEST_RELEASES and lag is not None:
        return last_day(end + frequency.months_covered(end) - 1 + frequency + lag)
    if not past:
        return None
    delays = [(released - first_day(before + 2 * frequency)).days for released, before in past]
    day = first_day(end + 2 * frequency) + timedelta(days=round(median(delays)))
    at_month_end = sum(released == last_day(month_of(released)) for released, _ in past)
    return last_day(month_of(day - timedelta(days=14))) if 2 * at_month_end > len(past) else day
