"""Monthly GDP: each quarter's GDP, shared among its months as the inputs suggest."""

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.core.growth import QUARTER


def monthly_shares(quarterly: FloatArray, suggested: FloatArray) -> FloatArray:
    """Quarters by months: each month's share of its quarter's GDP.

    Both arguments are growth in 100 × the logarithm: GDP's by quarter, and by quarter and month
    what the inputs suggest. What they leave unexplained tilts the quarter, by the harmonic mean of
    its own remainder and the next one's, and not at all if those differ in sign (Fritsch and
    Butland, 1984). So a collapse is not foreshadowed or overshot, and a revision stays local.
    """
    first, second, third = suggested.T
    # Mariano and Murasawa (2003), equation 2.
    explained = first + (2 * second + third) / 3
    explained[1:] += (second + 2 * third)[:-1] / 3
    own = quarterly - explained
    following = np.append(own[1:], own[-1])
    own[0] = following[0]  # The first quarter has no growth.
    product = own * following
    tilt = np.divide(2 * product, own + following, np.zeros_like(own), where=product > 0) / QUARTER
    around_middle = np.column_stack([-second - tilt, np.zeros_like(tilt), third + tilt])
    sizes = np.exp(around_middle / 100)
    return np.asarray(sizes / sizes.sum(axis=1, keepdims=True))


def monthly_growth(quarterly: FloatArray, shares: FloatArray) -> FloatArray:
    """In percent on the month before. The first month has none."""
    ratios = np.append(np.nan, shares.ravel()[1:] / shares.ravel()[:-1])
    ratios[::QUARTER] *= np.exp(quarterly / 100)
    return np.asarray(100 * (ratios - 1))
