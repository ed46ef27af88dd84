"""The log likelihood ratio log L_j(s) of a peak before period j against none, given x(1..s).

`x` is a log level less that of period 0. Each function takes one more observation, starts afresh
at s = 1, and keeps what it must remember in `work`, whose columns are periods. It leaves log L_j in
`work[RATIO, j]` and returns the oldest j that still counts. Troughs are peaks of −x.
"""

import math
from typing import NamedTuple

from turnpoint.core.arrays import FloatArray
from turnpoint.kernels.compiling import kernel

# A ratio this far below the newest, in logs, changes the sum in its eleventh digit. Dropping such
# terms makes a step cost the same however long the phase has lasted.
NEGLIGIBLE = 25.0

WORK_ROWS = 9
SCALARS, RATIO = 0, 1
_SHORTFALL = 2
_X, _RISING, _LEAST, _FORWARD, _BACKWARD = 2, 3, 4, 5, 7


class BentLine(NamedTuple):
    """A line that rises by `rise` a period and, from the turn on, falls by `fall`."""

    rise: float
    fall: float
    noise: float
    """σ of the independent noise around the level."""
    walk: float = 0.0
    """σ of a lasting shock to the level in each period. The papers have none."""
    start_error: float = 0.0
    """σ of the error in the level of period 0, which the papers take as known."""
    intensity: float = 0.0
    """ν of LRlin's geometric prior. Zero gives the equal weights of SRlin."""


class Unimodal(NamedTuple):
    """Any curve that rises and then falls."""

    sigma: float
    intensity: float = 0.0


@kernel(forceinline=True, error_model="numpy")
def bent_line_ratios(line: BentLine, work: FloatArray, s: int, x: float, elapsed: float) -> int:
    """log L_j = Σ_{t=j..s} (v_t² − (v_t + m_jt)²) / 2F_t.

    v_t is the error of the straight line's forecast, F_t its variance, and m_jt how far the line
    bent at j forecasts below it. With neither `walk` nor `start_error` the Kalman gain is zero, so
    m_jt = (rise + fall)(t − j + 1) and these are the two sums of squares of Andersson, Bock and
    Frisén (2001, Appendix 1). `elapsed` counts the periods since the observation before.
    """
    if s == 1:
        level, doubt, oldest = 0.0, line.start_error**2, 1
    else:
        level, doubt, oldest = work[SCALARS, 0], work[SCALARS, 1], int(work[SCALARS, 2])
    level += line.rise * elapsed
    doubt += line.walk**2 * elapsed
    precision = 1.0 / (doubt + line.noise**2)
    gain, error, bend = doubt * precision, x - level, (line.rise + line.fall) * elapsed
    work[RATIO, s] = work[_SHORTFALL, s] = 0.0
    for j in range(oldest, s + 1):
        shortfall = work[_SHORTFALL, j] + bend
        work[RATIO, j] -= shortfall * (error + shortfall / 2) * precision
        work[_SHORTFALL, j] = shortfall * (1.0 - gain)
    while work[RATIO, oldest] < min(work[RATIO, s], 0.0) - NEGLIGIBLE:
        oldest += 1
    work[SCALARS, 0] = level + gain * error
    work[SCALARS, 1] = doubt * (1.0 - gain)
    work[SCALARS, 2] = oldest
    return oldest


@kernel(forceinline=True, error_model="numpy")
def unimodal_ratios(curve: Unimodal, work: FloatArray, s: int, x: float, elapsed: float) -> int:
    """log L_j = (Q_D − Q_Cj) / 2σ² (Andersson 2001, eq. 7).

    Q_D is the residual sum of squares of a rising fit to x(1..s), and Q_Cj that of a rising fit
    to x(1..j − 1) plus that of a falling one to x(j..s). The forward pass of pool-adjacent-
    violators is kept between steps; one backward pass then gives every falling fit.
    """
    if s == 1:
        work[SCALARS, 0] = work[_RISING, 0] = work[_LEAST, 0] = 0.0
    work[_X, s] = x / curve.sigma
    blocks, added = _pool(work, _FORWARD, int(work[SCALARS, 0]), work[_X, s])
    work[SCALARS, 0] = blocks
    rising = least = work[_RISING, s] = work[_RISING, s - 1] + added
    blocks, falling, j = 0, 0.0, s
    while True:
        blocks, added = _pool(work, _BACKWARD, blocks, work[_X, j])
        falling += added
        bent = work[_RISING, j - 1] + falling
        work[RATIO, j] = (rising - bent) / 2
        least = min(least, bent)
        # No earlier turn can fit x(1..j − 1) better than the best turn did at the time.
        if j == 1 or work[_LEAST, j - 1] + falling - rising > 2 * NEGLIGIBLE:
            break
        j -= 1
    work[_LEAST, s] = least
    return j


@kernel(forceinline=True, error_model="numpy")
def _pool(work: FloatArray, row: int, blocks: int, x: float) -> tuple[int, float]:
    """Append x to a rising fit, held as block means in `row` and their sizes in the next row.

    Returns the new number of blocks, and what the residual sum of squares gained.
    """
    mean, size, added = x, 1.0, 0.0
    while blocks > 0 and work[row, blocks - 1] > mean:
        blocks -= 1
        gap, other = work[row, blocks] - mean, work[row + 1, blocks]
        move = gap * other / (other + size)
        added += gap * move * size
        mean += move
        size += other
    work[row, blocks], work[row + 1, blocks] = mean, size
    return blocks + 1, added


@kernel(forceinline=True, error_model="numpy")
def log_sum(work: FloatArray, oldest: int, s: int, intensity: float) -> float:
    """log Σ_j L_j or, given an intensity ν, the log posterior odds that the turn has come.

    With P(τ = j) = ν(1 − ν)^(j−1) those odds are ν Σ_j L_j / (1 − ν)^(s−j+1).
    """
    ageing = -math.log1p(-intensity) if intensity else 0.0
    largest = -math.inf
    for j in range(oldest, s + 1):
        largest = max(largest, work[RATIO, j] + ageing * (s - j + 1))
    total = 0.0
    for j in range(oldest, s + 1):
        total += math.exp(work[RATIO, j] + ageing * (s - j + 1) - largest)
    return largest + math.log(total * intensity if intensity else total)


@kernel(forceinline=True, error_model="numpy")
def log_sum_above(work: FloatArray, oldest: int, s: int, intensity: float, bar: float) -> float:
    """`log_sum`, or −∞ if it is plainly under `bar`, as in most simulated periods.

    The test needs no exponential: e^−d ≤ 1 / (1 + d + d²/2 + d³/6) for d ≥ 0.
    """
    ageing = -math.log1p(-intensity) if intensity else 0.0
    room = bar - math.log(intensity) if intensity else bar
    bound = 0.0
    for j in range(oldest, s + 1):
        d = max(room - work[RATIO, j] - ageing * (s - j + 1), 0.0)
        bound += 6.0 / (6.0 + d * (6.0 + d * (3.0 + d)))
    return -math.inf if bound < 1.0 else log_sum(work, oldest, s, intensity)
