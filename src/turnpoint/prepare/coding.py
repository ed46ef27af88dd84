"""Balances of opinion, and their coding as +1 or −1 (Bardaji and Tallet, section 1.2)."""

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.errors import DataError
from turnpoint.kernels.compiling import kernel

LONGEST_LAG = 6
# Balances have one or two decimals and often tie with their median. Rounding keeps a tie a tie.
DECIMALS = 9
# Published shares are rounded, each by up to half a point.
LARGEST_TOTAL_SHARE = 101.0


def balance(positive: FloatArray, negative: FloatArray) -> FloatArray:
    """The share of positive answers less that of negative ones, in the units of the shares."""
    if positive.shape != negative.shape:
        raise DataError("the positive and negative shares must cover the same periods")
    if (impossible := impossible_shares(positive, negative)).any():
        row = impossible.argmax()
        raise DataError(
            f"{positive[row]:g} positive and {negative[row]:g} negative answers are impossible "
            "shares: give percentages, each at least 0 and together at most 100"
        )
    return np.round(positive - negative, DECIMALS)


def impossible_shares(positive: FloatArray, negative: FloatArray) -> BoolArray:
    total = np.nansum([positive, negative], axis=0)
    return (positive < 0) | (negative < 0) | (total > LARGEST_TOTAL_SHARE)


def three_month_changes(months: IntArray, values: FloatArray) -> FloatArray:
    """y_t − y_{t−3} on ascending `months`, whatever the frequency around t.

    Where no survey was taken in t − 3, its value is (y_{t−2} + y_{t−4})/2, as for a bimonthly
    survey, or (y_t + y_{t−6})/2 if the last one was half a year ago. Otherwise it is missing.
    """
    if len(months) == 0:
        return np.empty(0)
    rows = months - months[0] + LONGEST_LAG
    monthly = np.full(rows[-1] + 1, np.nan)
    monthly[rows] = values
    return np.round(_changes(monthly)[rows], DECIMALS)


def code_balance(months: IntArray, values: FloatArray) -> FloatArray:
    """+1 where the three-month change exceeds the median of such changes so far, else −1.

    NaN where there is no such change, and for the first, which is its own median. A new period
    never alters an earlier code.
    """
    return _against_running_median(three_month_changes(months, values))


@kernel
def _changes(y: FloatArray) -> FloatArray:
    changes = np.empty(len(y))
    last_survey = -1
    for t in range(LONGEST_LAG, len(y)):
        before = y[t - 3]
        if np.isnan(before):
            before = (y[t] + y[t - 6]) / 2 if last_survey == t - 6 else (y[t - 2] + y[t - 4]) / 2
        changes[t] = y[t] - before
        if not np.isnan(y[t]):
            last_survey = t
    return changes


@kernel
def _against_running_median(changes: FloatArray) -> FloatArray:
    codes = changes.copy()
    for t in range(len(changes)):
        if np.isnan(changes[t]):
            continue
        # A value exceeds the median of a sample that holds it when half the sample lies below it.
        known = below = 0
        for r in range(t + 1):
            known += changes[r] == changes[r]
            below += changes[r] < changes[t]
        codes[t] = np.nan if known == 1 else 1.0 if 2 * below >= known else -1.0
    return codes
