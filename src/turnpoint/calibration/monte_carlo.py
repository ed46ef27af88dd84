"""Run lengths and limits by simulation.

Runs come in blocks, each with its own random stream, so a seed gives one result on any number of
threads. Limits here are in the units of a watch's statistic.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from turnpoint.arrays import FloatArray, IntArray
from turnpoint.calibration.target import FalseAlarmTarget
from turnpoint.errors import ConfigError
from turnpoint.kernels.simulation import NEVER, Process, simulate_block
from turnpoint.kernels.surveillance import Watch, workspace

RUNS_PER_BLOCK = 5000
LONGEST_TARGET = 10_000
# Run lengths have a geometric tail, so one in 10¹³ outlasts this many times their mean.
HORIZON_IN_MEANS = 30
_ARL_GRID = 12


@dataclass(frozen=True)
class Sampling:
    runs: int
    seed: int = 0
    threads: int = 1
    stream: int = 0
    """Sets apart the simulations that share a seed."""


def simulate_alarms(
    watch: Watch,
    process: Process,
    limits: FloatArray,
    turns: int | IntArray,
    horizon: int,
    sampling: Sampling,
) -> tuple[IntArray, FloatArray]:
    """Alarm times, runs by ascending `limits`, and each run's highest statistic.

    `turns` is τ for all runs or for each. A run with no alarm by `horizon` gets `NEVER`.
    """
    alarms = np.empty((sampling.runs, len(limits)), dtype=np.int64)
    highest = np.empty(sampling.runs)
    turn_of_run = np.broadcast_to(turns, sampling.runs)

    def fill(first: int) -> None:
        block = slice(first, first + RUNS_PER_BLOCK)
        random = np.random.default_rng([sampling.seed, sampling.stream, first])
        work = workspace(len(process.history) + horizon)
        alarms[block] = NEVER
        taus = turn_of_run[block].astype(np.int64)
        simulate_block(
            watch, process, limits, taus, horizon, random, work, alarms[block], highest[block]
        )

    with ThreadPoolExecutor(sampling.threads) as pool:
        list(pool.map(fill, range(0, sampling.runs, RUNS_PER_BLOCK)))
    return alarms, highest


def simulated_limit(
    watch: Watch, process: Process, target: FalseAlarmTarget, sampling: Sampling
) -> float:
    """The limit that meets `target` while `process` has no turn.

    An alarm comes by period h exactly when the highest statistic up to h exceeds the limit. So
    the limit for a median or a probability is a quantile of that maximum, and needs no search.
    """
    periods = target.arl or target.median_run_length or target.horizon
    if periods is None or periods > LONGEST_TARGET:
        raise ConfigError(
            f"a simulated limit needs an arl, median_run_length or horizon up to {LONGEST_TARGET}"
        )
    if target.arl:
        return _limit_for_arl(watch, process, target.arl, sampling)
    probability = target.false_alarm_probability or 0.5
    if min(probability, 1 - probability) * sampling.runs < 10:
        raise ConfigError(
            f"false_alarm_probability: {sampling.runs} simulated runs cannot resolve "
            f"{probability:g}; give a less extreme one, or the limit itself"
        )
    maxima = _maxima(watch, process, math.floor(periods), sampling)
    weights = np.ones(sampling.runs)
    if fraction := periods % 1:
        # The interpolated median mixes the distribution function at the two periods around it.
        maxima = np.append(maxima, _maxima(watch, process, math.ceil(periods), sampling))
        weights = np.repeat([1 - fraction, fraction], sampling.runs)
    return float(np.quantile(maxima, 1 - probability, weights=weights, method="inverted_cdf"))


def _maxima(watch: Watch, process: Process, horizon: int, sampling: Sampling) -> FloatArray:
    return simulate_alarms(watch, process, np.array([np.inf]), NEVER, horizon, sampling)[1]


def _limit_for_arl(watch: Watch, process: Process, arl: float, sampling: Sampling) -> float:
    """Bracket the limit, then interpolate the ARLs of a grid of limits on the same runs.

    A share 1/e of geometric run lengths outlasts their mean, and half of symmetric ones do.
    """
    pilot = Sampling(min(sampling.runs, 1000), sampling.seed, stream=sampling.stream)
    maxima = _maxima(watch, process, math.ceil(arl), pilot)
    horizon = HORIZON_IN_MEANS * math.ceil(arl)
    for shares in ((0.3, 0.55), (0.02, 0.9)):
        limits = np.quantile(maxima, np.linspace(*shares, _ARL_GRID))
        alarms, _ = simulate_alarms(watch, process, limits, NEVER, horizon, sampling)
        arls = alarms.mean(axis=0)
        above = np.searchsorted(arls, arl)
        if 0 < above < len(limits) and alarms[:, above].max() < NEVER:
            return float(np.interp(math.log(arl), np.log(arls), limits))
    raise ConfigError(
        f"arl: no limit gives a mean run length of {arl:g} here; "
        "ask for a longer one, or for a median_run_length"
    )
