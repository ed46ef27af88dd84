"""The recursions of the control charts. Each starts at zero and watches for a rise in the mean.

Compiled code knows a chart by its `kind` and its `design`, a matrix with one row for each number
of its state: (shift) for CUSUM, (shift, weight) for Shiryaev-Roberts and (λ) for the EWMA.
"""

import math

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.kernels.compiling import kernel

CUSUM, SHIRYAEV_ROBERTS, EWMA, TWO_SIDED_EWMA = range(4)
RESTART_NEVER, RESTART_ON_CHANGE, RESTART_ON_SIGNAL = range(3)

# Only a chart that is never restarted gets here, and it must stay finite to come down again.
LARGEST_RATIO = 1e300

# A saved row holds the peak chart, then the trough chart, each with these columns.
WATCHING, STATISTIC, SIGNAL, EVIDENCE, LAST_ZERO, STATE = range(6)


@kernel(forceinline=True)
def cusum_update(s: float, x: float, shift: float) -> float:
    """Page's (1954) S_t = max(0, S_{t−1} + m x_t − m²/2), with m = `shift`."""
    return max(0.0, s + shift * (x - shift / 2))


@kernel
def shiryaev_roberts_update(r: float, x: float, shift: float) -> float:
    """Roberts's (1966) R_t = (1 + R_{t−1}) exp(m x_t − m²/2), with m = `shift`."""
    return min((1.0 + r) * math.exp(shift * (x - shift / 2)), LARGEST_RATIO)


@kernel
def ewma_update(y: float, x: float, smoothing: float, limit: float) -> float:
    """Y_t = (1 − λ) Y_{t−1} + λ x_t (Ergashev 2004, eq. 4), in units of σ = √(λ / (2 − λ)).

    Y returns to zero at −`limit`. An infinite limit gives the chart without that reset.
    """
    y = (1 - smoothing) * y + math.sqrt(smoothing * (2 - smoothing)) * x
    return 0.0 if y <= -limit else y


@kernel(inline="always")
def advance(kind: int, design: FloatArray, state: FloatArray, x: float, limit: float) -> float:
    """Update `state` in place, and return the statistic to hold against `limit`."""
    if kind == CUSUM:
        state[0] = cusum_update(state[0], x, design[0, 0])
        return state[0]
    if kind == SHIRYAEV_ROBERTS:
        total = 0.0
        for i in range(len(state)):
            state[i] = shiryaev_roberts_update(state[i], x, design[i, 0])
            total += design[i, 1] * state[i]
        return total
    if kind == EWMA:
        state[0] = ewma_update(state[0], x, design[0, 0], limit)
        return state[0]
    state[0] = ewma_update(state[0], x, design[0, 0], math.inf)
    return abs(state[0])


@kernel
def watch_phases(
    kind: int,
    design: FloatArray,
    shift: float,
    limits: FloatArray,
    restart: int,
    x: FloatArray,
    rows: FloatArray,
    first: int,
) -> None:
    """Run a peak chart on x[:, 0] and a trough chart on x[:, 1], and fill `rows[first:]`.

    `rows` is periods by charts by columns. A chart signals when it reaches its limit from below,
    and the phase changes if it was the one watching. Beside each chart runs a CUSUM for `shift`,
    whose last zero is the period before the maximum-likelihood change point. A missing x carries
    no evidence. A restart takes effect a row later, so the saved row shows what signalled.
    """
    for t in range(first, len(x)):
        changed = signalled = False
        if t:
            for side in range(2):
                if rows[t - 1, side, SIGNAL]:
                    signalled = True
                    changed = changed or rows[t - 1, side, WATCHING] > 0
        afresh = (
            t == 0
            or (restart == RESTART_ON_SIGNAL and signalled)
            or (restart == RESTART_ON_CHANGE and changed)
        )
        for side in range(2):
            row = rows[t, side]
            for column in range(len(row)):
                row[column] = 0.0 if afresh else rows[t - 1, side, column]
            row[WATCHING] = (rows[t - 1, side, WATCHING] > 0) != changed if t else side == 0
            row[SIGNAL] = 0.0
            if afresh:
                row[LAST_ZERO] = t - 1
            if not math.isnan(x[t, side]):
                below = row[STATISTIC] < limits[side]
                row[STATISTIC] = advance(kind, design, row[STATE:], x[t, side], limits[side])
                row[EVIDENCE] = cusum_update(row[EVIDENCE], x[t, side], shift)
                row[SIGNAL] = row[STATISTIC] >= limits[side] and below
            # A signal puts the change no later than its own period.
            if row[EVIDENCE] == 0 and not row[SIGNAL]:
                row[LAST_ZERO] = t


@kernel
def run_lengths(
    kind: int,
    design: FloatArray,
    limit: float,
    stream: FloatArray,
    starts: IntArray,
    longest: int,
    lengths: IntArray,
) -> None:
    """Periods to the first signal from each start in the circular `stream`, at most `longest`."""
    state = design[:, 0].copy()
    for run in range(len(starts)):
        state[:] = 0.0
        position, length = starts[run], 1
        while length < longest and advance(kind, design, state, stream[position], limit) < limit:
            position = position + 1 if position + 1 < len(stream) else 0
            length += 1
        lengths[run] = length
