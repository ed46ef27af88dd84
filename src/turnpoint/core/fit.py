"""A detector's estimates, and its saved state under them."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

from turnpoint.core.arrays import FloatArray, IntArray, differs
from turnpoint.core.panel import Panel

Parameters = Mapping[str, FloatArray]
"""Named arrays of any shape. The archive stores them exactly and shows them in `parameters`."""
Cause = Literal["data_revision", "new_data", "reestimation"]
"""Why a result changed from one date to the next."""


@dataclass(frozen=True)
class Fit:
    day: date
    parameters: Parameters


@dataclass(frozen=True)
class Trace:
    """A detector's saved state after each of its observations, under one set of parameters."""

    months: IntArray
    x: FloatArray
    states: FloatArray

    def rows_shared_with(self, observations: Panel) -> int:
        """How many leading rows are unchanged, so that their states still hold."""
        n = min(len(self.months), len(observations))
        if self.x.shape[1] != observations.values.shape[1]:
            return 0
        same = ~differs(self.x[:n], observations.values[:n]).any(axis=1)
        same &= self.months[:n] == observations.months[:n]
        return n if same.all() else int(same.argmin())


@dataclass(frozen=True)
class Checkpoint:
    """Where a stored history stands, so that a replay can go on from there."""

    day: date | None = None
    """Its last decision date that has a path."""
    fits: tuple[Fit, ...] = ()
    """The fit in force on that day, then any later ones."""
    trace: Trace | None = None
    """Under the first of those fits."""
