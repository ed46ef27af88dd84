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

HARD_DATA, SURVEYS, FALLS, SHARES, SPREADS, INTEREST, LEADING_ACTIVITY = range(7)
"""The groups in which ballots are summed: two of voters, one of the falls of quarterly levels, and
four families of leading inputs."""
GROUPS = 7
FAMILIES = {"shares": SHARES, "spread": SPREADS, "interest": INTEREST}

TALLY_NAMES = (
    *("vote", "voice", "falling", "compared", "deep fall"),
    *("shares", "spreads", "interest", "leading activity"),
)
VOTE, VOICE, FALLING, COMPARED, DEEP_FALL, FIRST_SIGNAL = range(6)
"""A row has the pooled vote, the number of independent votes in it, how many voters are falling
and of how many (in the last row only), the depth of GDP's fall, and each family's signal."""

CORRELATION = 0.42
"""ρ: inputs share their noise."""
SURVEY_WEIGHT = 0.56
SURVEY_CORRELATION = 0.5
"""Any number of surveys weigh less than two independent ones."""


class Seats(NamedTuple):
    """For each row of ballots: whose it is, where it is counted, and for how much."""

    inputs: IntArray
    groups: IntArray
    weights: FloatArray


@lru_cache(maxsize=16)
def seats_of(fitted: FittedInputs) -> Seats:
    of_voters = np.where(fitted.roles == scores.SURVEY, SURVEYS, HARD_DATA)
    families = [FAMILIES.get(kind or "", LEADING_ACTIVITY) for kind in fitted.kinds]
    # Falls are averaged, so that GDP alone counts in full whatever the weight of its vote.
    of_falls = fitted.weight[fitted.like_gdp]
    return Seats(
        inputs=np.append(np.arange(len(families)), fitted.like_gdp),
        groups=np.append(
            np.where(fitted.leads, families, of_voters), np.full(len(of_falls), FALLS)
        ),
        weights=np.append(fitted.weight, of_falls / of_falls.max(initial=0)),
    )


def tally(ballots: Ballots, fitted: FittedInputs) -> FloatArray:
    """A row for each month of a snapshot, up to the newest that has a voter."""
    only_one = np.zeros(len(ballots.reach), np.int64)
    rows = tally_mixture(ballots.values[None], ballots.reach[None], only_one, seats_of(fitted), 0)
    rows[-1:, [FALLING, COMPARED]] = ballots.breadth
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
    for seat, i in enumerate(seats.inputs):
        snapshot, group, weight = chosen[i], seats.groups[seat], seats.weights[seat]
        own_reach = reach[snapshot, i]
        for k in range(months):
            is_ahead = k == months - 1 and own_reach > end
            ballot = values[snapshot, seat, own_reach - 1 if is_ahead else start + k]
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
        for family in range(FALLS, GROUPS):
            rows[k, DEEP_FALL + family - FALLS] = totals[family, k] / max(counts[family, k], 1)
    return rows
