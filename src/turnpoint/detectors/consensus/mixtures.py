"""The newest probability on many mixtures of a few snapshots, each of which is read only once."""

import math
from collections.abc import Mapping

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.detectors.consensus.ballots import Ballots
from turnpoint.detectors.consensus.chain import FILTERED, STATE_SIZE, calibrated, filter_tally
from turnpoint.detectors.consensus.model import Chain
from turnpoint.detectors.consensus.tally import TALLY_NAMES, Seats, months_voted_on, tally_mixture
from turnpoint.kernels.compiling import kernel

MONTHS_REMEMBERED = 120
"""Mixtures are told apart over this many months. The filter has forgotten what came before."""


def probabilities(
    snapshots: Mapping[int, Ballots], choices: IntArray, seats: Seats, chain: Chain
) -> FloatArray:
    """Mixture m takes input j from `snapshots[choices[m, j]]`. NaN for one with no vote."""
    first_month = min(ballots.first_month for ballots in snapshots.values())
    months = max(b.first_month + b.values.shape[1] for b in snapshots.values()) - first_month
    values = np.full((len(snapshots), len(seats.inputs), months), np.nan)
    reach = np.zeros((len(snapshots), choices.shape[1]), np.int64)
    for row, (_, ballots) in enumerate(sorted(snapshots.items())):
        late = ballots.first_month - first_month
        values[row, :, late : late + ballots.values.shape[1]] = ballots.values
        reach[row] = np.where(ballots.reach > 0, late + ballots.reach, 0)
    rows = np.searchsorted(sorted(snapshots), choices)
    return calibrated(_filtered(values, reach, rows, seats, chain), chain)


@kernel
def _filtered(
    values: FloatArray, reach: IntArray, choices: IntArray, seats: Seats, chain: Chain
) -> FloatArray:
    shortest = min([months_voted_on(reach, chosen, seats) for chosen in choices])
    start = _first_difference(values, max(shortest - MONTHS_REMEMBERED, 0), max(shortest - 1, 0))
    x = np.empty((values.shape[2], len(TALLY_NAMES)))
    states = np.empty((len(x), STATE_SIZE))
    newest = np.full(len(choices), np.nan)
    for m, chosen in enumerate(choices):
        # The months before `start` are filtered for the first mixture, and serve the rest.
        first = start if m else 0
        rows = tally_mixture(values, reach, chosen, seats, first)
        end = first + len(rows)
        if end:
            # One by one, since assigning an array to a slice takes Numba seconds to compile.
            for t in range(first, end):
                for column in range(x.shape[1]):
                    x[t, column] = rows[t - first, column]
            filter_tally(x[:end], states, first, chain)
            newest[m] = states[end - 1, FILTERED]
    return newest


@kernel
def _first_difference(values: FloatArray, earliest: int, latest: int) -> int:
    """The first month, between those two, on which the snapshots disagree."""
    for snapshot in range(1, len(values)):
        for i in range(values.shape[1]):
            for t in range(latest):
                one, other = values[0, i, t], values[snapshot, i, t]
                if one != other and not (math.isnan(one) and math.isnan(other)):
                    latest = t
                    break
    return max(earliest, latest)
