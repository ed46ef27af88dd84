"""Turns daily and weekly figures into monthly ones."""

import math
from datetime import date
from typing import Literal

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.periods import to_days, to_months

Aggregate = Literal["mean", "sum", "last"]

LONGEST_CLOSURE = 5
"""Working days without a figure that still pass for holidays."""
LONGEST_DAILY_STEP = 3
"""From a Friday to a Monday."""
WEEKLY_SLACK = 3
"""Days by which a holiday may move a weekly figure."""
UNEVEN_SUM = (
    "a sum of weeks jumps in each month that has one more of them, as from 400 to 500 at a steady "
    "100 a week; aggregate by the mean, which does not"
)


def is_daily_or_weekly(days: IntArray) -> bool:
    """`days` are ascending and distinct, and count from 1970."""
    return len(days) > 1 and bool(np.median(np.diff(days)) <= 14)


def is_uneven_sum(days: IntArray, how: str) -> bool:
    """No week is split between months, so the calendar would pass for growth."""
    return how == "sum" and len(days) > 1 and _step(days) > LONGEST_DAILY_STEP


def complete_months(
    days: IntArray, values: FloatArray, how: Aggregate, published: date
) -> tuple[IntArray, FloatArray]:
    """The months that one vintage fills. A figure for a day that was still to come is left out."""
    past = days <= np.datetime64(published).astype(np.int64)
    if past.sum() < 2:
        return days[:0], values[:0]
    months, totals, complete = by_month(days[past], values[past], how)
    return months[complete], totals[complete]


def by_month(
    days: IntArray, values: FloatArray, how: str
) -> tuple[IntArray, FloatArray, BoolArray]:
    """Each month, its mean, sum or last value, and whether the days show it to be complete."""
    months, starts, counts = np.unique(_months_of(days), return_index=True, return_counts=True)
    ends = starts + counts
    if how == "last":
        totals = values[ends - 1]
    else:
        figures = values.tolist()
        sums = np.array([math.fsum(figures[i:j]) for i, j in zip(starts, ends, strict=True)])
        totals = sums / counts if how == "mean" else sums
    step = _step(days)
    missed = _missed_weeks(days, step) if step > LONGEST_DAILY_STEP else _missed_days(days)
    return months, totals, ~np.isin(months, _months_of(missed))


def _step(days: IntArray) -> int:
    return int(np.median(np.diff(days)))


def _missed_weeks(days: IntArray, step: int) -> IntArray:
    """The days on which a figure was due and is lacking, with one before all and one after."""
    gaps = np.flatnonzero(np.diff(days) > step + WEEKLY_SLACK)
    inside = [np.arange(days[gap] + step, days[gap + 1] - WEEKLY_SLACK, step) for gap in gaps]
    return np.concatenate([[days[0] - step, days[-1] + step], *inside])


def _missed_days(days: IntArray) -> IntArray:
    """The series' own working days that have no figure, and cannot be put down to holidays."""
    first_month, last_month = _months_of(days[[0, -1]])
    start, stop = to_days(np.array([first_month, last_month + 1])).astype(np.int64)
    figures_by_weekday = np.bincount(days % 7, minlength=7)
    is_worked = figures_by_weekday > figures_by_weekday.max() / 4
    calendar = np.arange(start, stop)
    missed = np.setdiff1d(calendar[is_worked[calendar % 7]], days)
    if is_worked.all():  # A series of all seven days takes no holidays.
        return missed
    if first_month % 12 == 0:  # No market or office opens on New Year's Day.
        missed = missed[missed != start]
    # The days of one closure lie before the same figure. At either end it may be no closure.
    next_figure = np.searchsorted(days, missed)
    is_at_an_end = (next_figure == 0) | (next_figure == len(days))
    days_closed = np.bincount(next_figure, minlength=1)[next_figure]
    return missed[is_at_an_end | (days_closed > LONGEST_CLOSURE)]


def _months_of(days: IntArray) -> IntArray:
    return to_months(days.astype("datetime64[D]"))
