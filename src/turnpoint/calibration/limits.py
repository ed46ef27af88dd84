"""From a false-alarm target to a control chart's limit."""

import math
from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import Protocol

from turnpoint.calibration.bootstrap import Sample
from turnpoint.calibration.charts import Chart, EwmaChart, WeightedChart
from turnpoint.calibration.quadrature import LONGEST_ARL
from turnpoint.calibration.target import FalseAlarmTarget
from turnpoint.errors import ConfigError

# The mean length in months of a US business cycle (Ergashev 2004, Table 1).
DEFAULT_ARL = 70.0
LEAST_LIMIT = 1e-9
LEAST_SMOOTHING = 0.01


class UnreachableTargetError(ConfigError):
    """Even the lowest limit gives fewer false alarms than were asked for."""


class RunLength(Protocol):
    def mean(self) -> float: ...

    def probability_within(self, periods: int) -> float: ...


def limit_for(chart: Chart, target: FalseAlarmTarget, sample: Sample | None = None) -> float:
    """The limit that meets `target` on `sample`, or else on independent standard Gaussian input.

    With no target set, the ARL is `DEFAULT_ARL`.
    """
    if target.limit is not None:
        return target.limit
    arl = rough_arl(target)
    if arl > LONGEST_ARL / 10:
        raise ConfigError(f"the target is too strict: keep the ARL under {LONGEST_ARL / 10:.0e}")
    run_length = run_length_by_limit(chart, arl, sample)

    @cache
    def excess(limit: float) -> float:
        return _excess(run_length(limit), target)

    guess = chart.rough_limit(arl)
    if sample is not None or isinstance(chart, WeightedChart):
        return _bracketed_root(excess, guess, tolerance=1e-3)
    # The approximation errs by nearly the same factor nearby, so one exact value corrects it.
    corrected = chart.rough_limit(max(1.0, arl * math.exp(-excess(guess))))
    return _secant_root(excess, guess, corrected) or _bracketed_root(excess, guess, tolerance=1e-10)


def run_length_by_limit(
    chart: Chart, typical_length: float, sample: Sample | None = None, mean: float = 0.0
) -> Callable[[float], RunLength]:
    """Exact where the chart allows it and no `sample` is given, and otherwise simulated."""
    if sample is None and not isinstance(chart, WeightedChart):
        return partial(chart.run_length, mean=mean)
    return partial((sample or Sample.gaussian(typical_length)).run_length, chart, mean=mean)


@lru_cache(maxsize=256)
def optimal_ewma(shift: float, target: FalseAlarmTarget, two_sided: bool = False) -> EwmaChart:
    """The EWMA that meets `target` with the least ARL after `shift` (Ergashev 2004, section 2.4).

    A limit alone is no rate of false alarms, so it gets the smoothing that suits `DEFAULT_ARL`.
    """
    from scipy.optimize import minimize_scalar

    if target.limit is not None:
        target = FalseAlarmTarget()

    def delay(log_smoothing: float) -> float:
        chart = EwmaChart(math.exp(log_smoothing), two_sided)
        return chart.run_length(limit_for(chart, target), shift).mean()

    bounds = (math.log(LEAST_SMOOTHING), 0.0)
    best = minimize_scalar(delay, bounds=bounds, method="bounded", options={"xatol": 1e-3})
    # The delay is flat about its minimum: further digits would vary from machine to machine.
    return EwmaChart(round(math.exp(best.x), 3), two_sided, shift)


def median(run_length: RunLength) -> float:
    """The median, interpolated as in Andersson, Bock and Frisén (2001, section 2.5)."""
    below, above = 0, 1
    while run_length.probability_within(above) < 0.5:
        if above > LONGEST_ARL:
            return math.inf
        below, above = above, 2 * above
    while above - below > 1:
        middle = (below + above) // 2
        reached = run_length.probability_within(middle) >= 0.5
        below, above = (below, middle) if reached else (middle, above)
    before, after = map(run_length.probability_within, (below, above))
    return below + (0.5 - before) / (after - before)


def rough_arl(target: FalseAlarmTarget) -> float:
    """The ARL that `target` implies if run lengths are exponential."""
    if target.median_run_length is not None:
        return target.median_run_length / math.log(2)
    if target.false_alarm_probability is not None and target.horizon is not None:
        return max(1.0, -target.horizon / math.log1p(-target.false_alarm_probability))
    return target.arl or DEFAULT_ARL


def _excess(run_length: RunLength, target: FalseAlarmTarget) -> float:
    """The log of how many times rarer false alarms are than `target` asks."""
    if target.median_run_length is not None:
        whole, part = divmod(target.median_run_length, 1)
        before, after = map(run_length.probability_within, (int(whole), int(whole) + 1))
        return math.log(_hazard(0.5) / _hazard(before + part * (after - before)))
    if target.false_alarm_probability is not None and target.horizon is not None:
        probability = run_length.probability_within(target.horizon)
        return math.log(_hazard(target.false_alarm_probability) / _hazard(probability))
    return math.log(min(run_length.mean(), LONGEST_ARL) / (target.arl or DEFAULT_ARL))


def _hazard(probability: float) -> float:
    return -math.log1p(-min(max(probability, 1e-15), 1 - 1e-15))


def _secant_root(excess: Callable[[float], float], last: float, limit: float) -> float | None:
    """The root of a smooth `excess` in two or three steps, or None if they go astray."""
    for _ in range(6):
        rise = excess(limit) - excess(last)
        if rise * (limit - last) <= 0:
            return None
        step = excess(limit) * (limit - last) / rise
        if abs(excess(limit)) < 1e-6:
            return limit - step
        if abs(step) > limit / 2:
            return None
        last, limit = limit, limit - step
    return None


def _bracketed_root(excess: Callable[[float], float], guess: float, tolerance: float) -> float:
    """The limit at which the rising `excess` crosses zero, to a relative `tolerance`."""
    from scipy.optimize import brentq

    near = far = guess
    too_low = excess(guess) < 0
    factor = 1.1
    while (excess(far) < 0) == too_low:
        if far <= LEAST_LIMIT and not too_low:
            raise UnreachableTargetError(
                "no limit gives false alarms as often as the target asks: ask for rarer ones"
            )
        near, far = far, far * min(factor, 2.0) if too_low else max(far / factor, LEAST_LIMIT)
        factor = min(factor**2, 1e3)
    root = float(brentq(excess, near, far, xtol=LEAST_LIMIT * tolerance, rtol=tolerance))
    # On resampled values the excess jumps. The upper side of a jump is the one that is safe.
    return root if excess(root) >= 0 else root * (1 + tolerance)
