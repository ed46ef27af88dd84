"""What makes a vintage look like a mistake beside the one before it."""

import numpy as np

from turnpoint.core.arrays import FloatArray, mean_ranks
from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import month_name
from turnpoint.core.triangle import Observed

SAME_LEVEL = 0.02
"""A share of the level that ordinary revisions stay within."""
FEWEST_TO_COMPARE = 8
SAME_CHANGES = {1: 0.6, 12: 0.9}
"""By periods apart: a rank correlation of changes that two different series seldom reach."""
TYPICAL_CHANGES = 3
OTHER_UNITS = 4
"""How many times beyond all its history a level must lie, if nothing overlaps."""
LEAP, CALM = 5, 1.5
"""A ratio to the period before that a slipped decimal point gives, and one that a series which
seldom leaps stays within nine times in ten. US unemployment rose 3.3 times in April 2020."""
JUMP = 8
"""How many times the size that a series' changes stay within nine times in ten."""
SMALLEST_JUMP = 0.05
"""Of a positive series, in logs. A smooth one may pass `JUMP` by a step that nobody would doubt."""
FEWEST_CHANGES, YEARS_OF_CHANGES = 12, 10
"""The least and the most history by which a jump is judged."""


def change_of_frequency(old: Frequency | None, new: Frequency | None) -> str | None:
    if old is None or new is None or old == new:
        return None
    return f"is {new.label}, and was {old.label}"


def oddity(old: Observed, new: Observed) -> str | None:
    """For a whole vintage. A change of base or units is no oddity."""
    if len(old.months) == 0:
        return None
    if len(new.months) == 0:
        return "has no values"
    was, now = old.overlap(new)
    if 2 * len(was) < len(old.months):
        return f"drops {len(old.months) - len(was)} of {len(old.months)} periods"
    if new.months[-1] < old.months[-1]:
        return f"ends in {month_name(new.months[-1])}, not {month_name(old.months[-1])} or later"
    if len(was) >= FEWEST_TO_COMPARE and _levels_differ(was, now) and _changes_differ(was, now):
        return f"looks like another series: {now[-1]:g} for {was[-1]:g}, and other changes"
    return None


def oddity_of_appended(old: Observed, part: Observed) -> str | None:
    """For a partial vintage, which must be on the base of the one that it is laid over."""
    if len(old.months) < 2 or len(part.months) == 0:
        return None
    was, now = old.overlap(part)
    if len(was) == 0:
        low, high, first = old.values.min(), old.values.max(), part.values[0]
        if low > 0 and first > 0 and not low / OTHER_UNITS < first < high * OTHER_UNITS:
            return f"looks like other units: {first:g} after {old.values[-1]:g}"
        return None
    typical = np.median(np.abs(np.diff(old.values[-60:])))
    is_revision = np.abs(now - was) <= np.maximum(TYPICAL_CHANGES * typical, SAME_LEVEL * abs(was))
    # A correction brings a figure back to its neighbours, and a new base takes it away.
    earlier = old.values[old.months < part.months[0]][-1:]
    if is_revision.any() or (abs(now[0] - earlier) < abs(was[0] - earlier) / 2).any():
        return None
    return f"is on another base or in other units: {now[-1]:g} for {was[-1]:g}"


def leap(old: Observed, new: Observed) -> str | None:
    """A new or revised figure that looks mistyped. It may be true, so it is no oddity."""
    if len(old.months) < FEWEST_TO_COMPARE or len(new.months) < 2 or new.values.min() <= 0:
        return None
    steps = np.abs(np.diff(np.log(new.values)))
    leaps = np.flatnonzero(steps > np.log(LEAP))
    if len(leaps) == 0 or np.quantile(steps, 0.9) > np.log(CALM):
        return None
    known = dict(zip(old.months.tolist(), old.values.tolist(), strict=True))
    for at in leaps:
        (earlier, month), (before, value) = new.months[at : at + 2], new.values[at : at + 2]
        if (known.get(earlier), known.get(month)) != (before, value):
            return f"{month_name(month)} is {value:g} after {before:g}: check the decimal point"
    return None


def jump(observed: Observed) -> str | None:
    """Words for a newest figure far from the one before it, as a row that is not complete gives.

    A change that comes at this time of every year is no jump. It may be true, so it is no oddity.
    """
    if len(observed.months) < FEWEST_CHANGES + 2:
        return None
    step = int(observed.months[-1] - observed.months[-2])
    is_recent = observed.months >= observed.months[-1] - 12 * YEARS_OF_CHANGES
    months, values = observed.months[is_recent], observed.values[is_recent]
    is_positive = values.min() > 0
    is_one_step = np.diff(months) == step
    changes = np.diff(np.log(values) if is_positive else values)[is_one_step]
    months = months[1:][is_one_step]
    if len(changes) <= FEWEST_CHANGES or (is_positive and abs(changes[-1]) < SMALLEST_JUMP):
        return None
    _, now, a_year_before = np.intersect1d(months, months + 12, return_indices=True)
    beside_last_year = changes[now] - changes[a_year_before]
    if len(now) > FEWEST_CHANGES and now[-1] == len(changes) - 1:
        # Where the seasons are strong, only the comparison with last year is sharp enough.
        is_itself_large = abs(changes[-1]) > abs(beside_last_year[-1]) / 2
        is_jump = _ends_far_out(changes) or (is_itself_large and _ends_far_out(beside_last_year))
        is_jump &= abs(beside_last_year[-1]) > abs(changes[-1]) / 2
    else:
        is_jump = _ends_far_out(changes)
    if not is_jump:
        return None
    return f"jumps to {values[-1]:g} in {month_name(months[-1])}, from {values[-2]:g}"


def _ends_far_out(changes: FloatArray) -> bool:
    """A series that seldom moves at all, as a policy rate, has no usual change to go by."""
    usual = np.quantile(np.abs(changes[:-1]), 0.9)
    return bool(usual > 0 and abs(changes[-1]) > JUMP * usual)


def _levels_differ(was: FloatArray, now: FloatArray) -> bool:
    return bool(2 * np.count_nonzero(np.abs(now - was) > SAME_LEVEL * np.abs(was)) > len(was))


def _changes_differ(was: FloatArray, now: FloatArray) -> bool:
    if was.min() > 0 and now.min() > 0:
        if np.ptp(now - was) <= 1e-9 * was.max():
            return False
        was, now = np.log(was), np.log(now)
    if np.ptp(now - was) <= np.abs(np.diff(was)).mean() / 2:
        return False  # One factor or constant takes the one to the other.
    return not any(
        _rank_correlation(was[lag:] - was[:-lag], now[lag:] - now[:-lag]) >= least
        for lag, least in SAME_CHANGES.items()
        if len(was) >= 2 * lag + FEWEST_TO_COMPARE - 2
    )


def _rank_correlation(a: FloatArray, b: FloatArray) -> float:
    """Ranks, since any two series share a collapse."""
    x, y = (mean_ranks(values.round(9)) - len(values) / 2 for values in (a, b))
    return float(x @ y / (np.sqrt((x @ x) * (y @ y)) or 1))
