"""Whether each input falls or rises in a recession, judged from how it moves with the others."""

from collections.abc import Sequence

import numpy as np

from turnpoint.core.arrays import FloatArray
from turnpoint.core.panel import SeriesKind

YEAR = 12
PRIOR_MONTHS = 24
"""What is usual for a kind counts for as much as this many months of full agreement."""


def directions(figures: FloatArray, kinds: Sequence[SeriesKind]) -> FloatArray:
    """1 or −1 for each column of monthly figures.

    The anchor is the level whose yearly falls are smallest. That one measures activity:
    unemployment and its like swing far more, and do not trend up. Two signs of moving with it are
    added: changes of the same sign, which tell in a history with no recession, and correlated
    changes, which tell for an input with no trend. With no level, the first guess is by kind.
    """
    usual = np.array([-1.0 if kind == "rate" else 1.0 for kind in kinds])
    yearly = np.column_stack([_yearly(x, kind) for x, kind in zip(figures.T, kinds, strict=True)])
    anchor = _anchor(yearly, kinds, usual)
    evidence = PRIOR_MONTHS * usual
    for column, kind in enumerate(kinds):
        both = ~np.isnan(yearly[:, column] + anchor)
        own, theirs = yearly[both, column], anchor[both]
        if both.sum() > 2 and own.std() > 0 and theirs.std() > 0:
            together = np.corrcoef(own, theirs)[0, 1]
            if kind != "survey":
                together += np.sign(own * theirs).mean() / (1 if kind == "level" else 2)
            evidence[column] += both.sum() * together
    return np.where(evidence < 0, -1.0, 1.0)


def _anchor(yearly: FloatArray, kinds: Sequence[SeriesKind], usual: FloatArray) -> FloatArray:
    changes = np.ma.masked_invalid(yearly)
    counts = changes.count(axis=0)
    levels = (np.array(kinds) == "level") & (counts > 0)
    if not levels.any():
        return (usual * (changes / changes.std(axis=0))).mean(axis=1).filled(np.nan)
    # A young series has had no occasion to fall.
    levels &= counts >= counts[levels].max() / 2
    return yearly[:, np.where(levels, changes.clip(max=0).mean(axis=0), -np.inf).argmax()]


def _yearly(figures: FloatArray, kind: SeriesKind) -> FloatArray:
    """The sum over twelve months. For a survey it moves with a year's growth."""
    padded = np.concatenate([np.full(YEAR - 1, np.nan), figures])
    return np.convolve(padded, np.ones(YEAR), "valid")
