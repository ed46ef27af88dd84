"""The sum of the ballots for each month: the pooled vote, and each family's signal."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.detectors.consensus import scores
from turnpoint.detectors.consensus.ballots import Ballots
from turnpoint.detectors.consensus.fitted_inputs import FittedInputs
from turnpoint.kernels.compiling import kernel

HARD_DATA, SURVEYS, SHARES, SPREADS, INTEREST, LEADING_ACTIVITY = range(6)
"""The groups in which ballots are summed: two of voters, then four families of leading inputs."""
GROUPS = 6
FAMILIES = {"shares": SHARES, "spread": SPREADS, "interest": INTEREST}

TALLY_NAMES = ("vote", "voice", "falling", "shares", "spreads", "interest", "leading activity")
VOTE, VOICE, SHARE_FALLING, FIRST_SIGNAL = range(4)
"""A row has the pooled vote, the number of independent votes in it, the share of voters that are
falling (in the last row only), and each family's signal."""

CORRELATION = 0.42
"""ρ: inputs share their noise."""
SURVEY_WEIGHT = 0.56
SURVEY_CORRELATION = 0.5
"""Any number of surveys weigh less than two independent ones."""


class Seats(NamedTuple):
    """Where each input's ballot is counted, and for how much."""

    groups: IntArray
    weights: FloatArray


@lru_cache(maxsize=16)
def seats_of(fitted: FittedInputs) -> Seats:
    of_voters = np.where(fitted.roles == scores.SURVEY, SURVEYS, HARD_DATA)
    families = [FAMILIES.get(kind or "", LEADING_ACTIVITY) for kind in fitted.kinds]
    return Seats(np.where(fitted.leads, families, of_voters), fitted.weight)


def tally(ballots: Ballots, fitted: FittedInputs) -> FloatArray:
    """A row for each month of a snapshot, up to the newest that has a voter."""
    only_one = np.zeros(len(ballots.reach), np.int64)
    rows = tally_mixture(ballots.values[None], ballots.reach[None], only_one, seats_of(fitted), 0)
    rows[-1:, SHARE_FALLING] = ballots.share_falling
    return rows


@kernel
def months_voted_on(reach: IntArray, chosen: IntArray, seats: Seats) -> int:
    end = 0
    for i, snapshot in enumerate(chosen):
        if seats.groups[i] <= SURVEYS and seats.weights[i] > 0:
            end = max(end, reach[snapshot, i])
    return end


@kernel
def tally_mixture(
    values: FloatArray, reach: IntArray, chosen: IntArray, seats: Seats, start: int
) -> FloatArray:
    """The rows from month `start` on, with input i taken from snapshot `chosen[i]`.

    `values` and `reach` are those of each snapshot's ballots. Markets are known sooner than
    activity, so the last row has each leading input's newest signal, even one of a later month.
    """
    end = months_voted_on(reach, chosen, seats)
    months = end - start
    totals, counts = np.zeros((GROUPS, months)), np.zeros((GROUPS, months))
    for i, snapshot in enumerate(chosen):
        group, weight, own_reach = seats.groups[i], seats.weights[i], reach[snapshot, i]
        for k in range(months):
            is_ahead = k == months - 1 and own_reach > end
            ballot = values[snapshot, i, own_reach - 1 if is_ahead else start + k]
            if not math.isnan(ballot):
                totals[group, k] += weight * ballot
                counts[group, k] += weight

    rows = np.full((months, len(TALLY_NAMES)), np.nan)
    for k in range(months):
        each_survey = SURVEY_WEIGHT / (1 + (counts[SURVEYS, k] - 1) * SURVEY_CORRELATION)
        weight = counts[HARD_DATA, k] + each_survey * counts[SURVEYS, k]
        overlap = 1 + (weight - 1) * CORRELATION
        rows[k, VOTE] = (totals[HARD_DATA, k] + each_survey * totals[SURVEYS, k]) / overlap
        rows[k, VOICE] = weight / overlap
        # A family speaks with one voice, however many members it has.
        for family in range(SHARES, GROUPS):
            rows[k, FIRST_SIGNAL + family - SHARES] = totals[family, k] / max(counts[family, k], 1)
    return rows
