"""Which parameters a monitor uses on each decision date.

A refit falls on the first decision date of each year (or month, or on every date). If it gives no
parameters, it is tried again on the next. Each fit sees only that day's snapshot, so the fits of
different years can run anywhere and in any order.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from typing import Literal

import numpy as np

from turnpoint.config import Refit
from turnpoint.detectors.base import Parameters
from turnpoint.errors import ConvergenceError, NotReadyError, TurnpointError, one_line
from turnpoint.replay.job import Job

State = Literal["ready", "not_ready", "failed", "crashed"]
"""`failed` follows from the data and will never change. `crashed` is any other exception."""


@dataclass(frozen=True)
class Fit:
    day: date
    parameters: Parameters


@dataclass(frozen=True)
class Problem:
    state: State
    cause: str
    allows_fallback: bool = False

    @classmethod
    def of(cls, error: Exception) -> "Problem":
        if isinstance(error, ConvergenceError | NotReadyError):
            return cls("not_ready", one_line(error), isinstance(error, ConvergenceError))
        return cls("failed" if isinstance(error, TurnpointError) else "crashed", one_line(error))


@dataclass(frozen=True)
class Slot:
    """A decision date with its parameters, or with the reason it has none."""

    day: date
    fit: Fit | Problem
    note: str | None = None


def window_start(day: date, refit: Refit) -> date:
    return {"year": day.replace(month=1, day=1), "month": day.replace(day=1), "release": day}[refit]


def refit_windows(days: Iterable[date], refit: Refit, current: Fit | None) -> list[list[date]]:
    """Group `days` by refit window, leaving out the window that `current` already serves."""
    served = current and window_start(current.day, refit)
    windows = groupby(days, lambda day: window_start(day, refit))
    return [list(window) for start, window in windows if start != served]


def attempt_fits(job: Job, windows: Iterable[Sequence[date]]) -> dict[date, Fit | Problem]:
    attempts: dict[date, Fit | Problem] = {}
    for window in windows:
        for day in window:
            try:
                attempts[day] = _fit(job, day)
                break
            except MemoryError:
                raise
            except Exception as error:
                attempts[day] = Problem.of(error)
    return attempts


def _fit(job: Job, day: date) -> Fit:
    panel = job.snapshot(day)
    estimates = job.monitor.detector.fit(panel, job.labels(panel, day))
    # As they will come back from the archive, so that a resumed run computes the same bits.
    return Fit(day, {k: np.array(v, dtype=np.float64, order="C") for k, v in estimates.items()})


def assign_fits(
    days: Iterable[date], attempts: Mapping[date, Fit | Problem], current: Fit | None
) -> list[Slot]:
    slots = []
    for day in days:
        attempt = attempts.get(day, current)
        assert attempt is not None, "the first date of a window is always attempted"
        if isinstance(attempt, Fit):
            current = attempt
        elif attempt.allows_fallback and current:
            note = f"kept the parameters of {current.day}: {attempt.cause}"
            slots.append(Slot(day, current, note))
            continue
        slots.append(Slot(day, attempt))
    return slots
