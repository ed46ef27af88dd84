"""A monitor's assumptions held against its inputs, and Healy's errors over its two limits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from turnpoint.calibration import diagnostics
from turnpoint.calibration.diagnostics import Check
from turnpoint.core.arrays import FloatArray
from turnpoint.core.panel import Panel
from turnpoint.detectors.base import Detector
from turnpoint.detectors.charts.chart_pair import TROUGH
from turnpoint.detectors.charts.healy import Healy
from turnpoint.detectors.charts.residual_chart import ResidualChart
from turnpoint.errors import DataError, NotReadyError
from turnpoint.prepare.residuals import recursive_residuals
from turnpoint.scoring.misclassified import delays_and_false_signals

LIMITS = (0.4, 0.6, 0.8, 1.0, 1.2, 1.4, 1.6, 1.8, 2.0, 2.5, 3.0)
BURN_IN = 12
OUTLIER_LIMIT = 4.0


@dataclass(frozen=True)
class Finding:
    series: str
    of: str
    """What was tested: the log level, the level or the residuals."""
    check: Check | None
    reason: str = ""
    """Why there is no check."""


@dataclass(frozen=True)
class Misclassified:
    peak_limit: float
    trough_limit: float
    delays: int
    false_signals: int
    periods: int
    """How many had both a statistic and a known phase."""

    @property
    def total(self) -> int:
        return self.delays + self.false_signals


def check_inputs(detector: Detector, panel: Panel, labels: FloatArray) -> list[Finding]:
    """Unit-root tests of each input, and tests of autocorrelation in what the detector charts.

    Where it charts no residuals of its own, they are those of a random walk with drift.
    """
    findings: list[Finding] = []
    for name, column in zip(panel.names, panel.values.T, strict=True):
        levels = column[~np.isnan(column)]
        logs = bool((levels > 0).all()) and getattr(detector, "transform", "growth") == "growth"
        of, levels = ("log level", np.log(levels)) if logs else ("level", levels)
        try:
            checks = [diagnostics.dickey_fuller(levels), diagnostics.phillips_perron(levels)]
        except (NotReadyError, DataError) as error:
            findings.append(Finding(name, of, None, str(error)))
            continue
        findings += [Finding(name, of, check) for check in checks]
        if isinstance(detector, ResidualChart):
            findings += _independence(name, detector.residuals(panel))
        elif not isinstance(detector, Healy):
            residuals = recursive_residuals(np.diff(levels), BURN_IN, OUTLIER_LIMIT)
            findings += _independence(name, residuals)
    if isinstance(detector, Healy):
        parameters = detector.fit(panel, labels)
        evidence = detector.observe(panel, parameters).values[:, TROUGH]
        means = detector.unit(parameters) * (1 - labels[: len(evidence)])
        findings += _independence("VAR projection", evidence - means)
    return findings


def healy_grid(
    healy: Healy,
    panel: Panel,
    labels: FloatArray,
    peak_limits: Sequence[float] = LIMITS,
    trough_limits: Sequence[float] = LIMITS,
) -> list[Misclassified]:
    """Misclassified periods for each pair of limits (Golosnoy and Hogrefe 2009, Figure 4).

    This is in sample: the VAR is fitted to the very labels that the phases are held against.
    """
    parameters = healy.fit(panel, labels)
    grid = []
    for limits in product(peak_limits, trough_limits):
        path, _ = healy.run(panel, {**parameters, "limits": np.array(limits, dtype=float)})
        reference = labels[: len(path.statistic)]
        known = ~np.isnan(reference + path.statistic)
        errors = delays_and_false_signals(path.recession[known], reference[known] == 1)
        grid.append(Misclassified(*limits, *errors, int(known.sum())))
    return grid


def _independence(series: str, residuals: FloatArray) -> Iterator[Finding]:
    try:
        yield Finding(series, "residuals", diagnostics.first_autocorrelation(residuals))
        yield Finding(series, "residuals", diagnostics.ljung_box(residuals))
    except (NotReadyError, DataError) as error:
        yield Finding(series, "residuals", None, str(error))
