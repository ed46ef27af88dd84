"""The contract between a detector and the replay engine."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NoReturn

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.fit import Parameters as Parameters
from turnpoint.core.fit import Trace as Trace
from turnpoint.core.growth import Expectations, GrowthReading
from turnpoint.core.panel import Panel
from turnpoint.core.periods import to_days
from turnpoint.core.target import WatchedFor
from turnpoint.core.validation import KeywordSettings
from turnpoint.errors import ConfigError, DataError, NotReadyError

if TYPE_CHECKING:
    import pandas as pd

NO_TURN = -1


@dataclass(frozen=True)
class Path:
    """A detector's reading of every period: one element for each row of its observations."""

    statistic: FloatArray
    """That of the chart watching for the next change. NaN only before monitoring begins."""
    threshold: FloatArray
    recession: BoolArray
    """The phase. A path starts in expansion, and each change is an alarm."""
    turn: IntArray
    """At an alarm, the row of the estimated turn, or `NO_TURN`. Ignored elsewhere."""
    probability: FloatArray | None = None
    """Filtered probability of recession."""
    smoothed: FloatArray | None = None


class Detector(KeywordSettings):
    """A method and its settings: `fit` on the past, then `observe`, `step` and `read`.

    Each of the four is a pure function of its arguments and the settings. Fields are the keys of
    the monitor's table in `turnpoint.toml`.
    """

    version: ClassVar[int] = 1
    """Raise it when results change for the same data: monitors then start a new edition."""
    min_inputs: ClassVar[int] = 1
    max_inputs: ClassVar[int | None] = 1
    needs_every_input: ClassVar[bool] = True
    """If false, it runs as soon as `min_inputs` of its inputs have been published."""
    codes_inputs: ClassVar[bool] = False
    """If true, the survey codes of its inputs are kept in `prepared`."""
    input_axes: ClassVar[Mapping[str, tuple[int, ...]]] = {}
    """The axes of each parameter that run over the inputs, so that `parameters` can name them."""
    parameter_words: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """For a parameter that records a choice, the words that its values 0, 1, 2… stand for."""
    probability_prolongs_hold: ClassVar[bool] = False
    """If true, a held call never lapses on a day when the probability still favours it."""
    threshold_keys: ClassVar[tuple[str, ...]] = ()
    """Settings that only `read` uses. A sweep over them shares the fits and the states."""

    @property
    def trains_on_labels(self) -> bool:
        """Whether `fit` reads the reference phases. If not, it gets none."""
        return False

    @property
    def watches_for(self) -> WatchedFor:
        """The target of a monitor that states none."""
        return "recession"

    @property
    def leading_inputs(self) -> tuple[str, ...]:
        """Series that bear on what is coming. Their columns follow those of the inputs."""
        return ()

    def periods_to_false_alarm(self, step: int) -> float | None:
        """The mean that the settings ask for, if any, in periods of `step` months."""
        return None

    def rule_in_words(self, recession: bool) -> str | None:
        """What ends the phase, to follow "when". By default the report quotes the threshold."""
        return None

    def check_inputs(self, panel: Panel) -> None:
        """Raise `DataError`, with the remedy, for a kind or frequency that it cannot read."""

    @abstractmethod
    def fit(self, panel: Panel, labels: FloatArray) -> Parameters:
        """Estimate from `panel`, whose rows `labels` marks 1 (recession), 0 or NaN (not known).

        Raises `NotReadyError` on too few data, and `ConvergenceError` or `DataError`.
        """

    @abstractmethod
    def observe(self, panel: Panel, parameters: Parameters) -> Panel:
        """Transform levels into the rows x_t that `step` consumes, up to the newest period."""

    @abstractmethod
    def state_size(self, parameters: Parameters) -> int:
        """How many numbers `step` saves for each row."""

    @abstractmethod
    def step(self, parameters: Parameters, x: FloatArray, states: FloatArray, first: int) -> None:
        """Fill `states[first:]`. Row t may depend on `states[:t]` and `x[: t + 1]` alone."""

    @abstractmethod
    def read(self, parameters: Parameters, x: FloatArray, states: FloatArray) -> Path:
        """The path that `states` imply. Smoothing belongs here."""

    def reread(self, path: Path, parameters: Parameters, x: FloatArray, states: FloatArray) -> Path:
        """The same as `read`, given the `path` that other `threshold_keys` made of these states.

        A method may take the probabilities from it, to spare a sweep their computation.
        """
        return self.read(parameters, x, states)

    def outlook(
        self, parameters: Parameters, x: FloatArray, states: FloatArray, months_behind: int
    ) -> Mapping[int, float]:
        """For each horizon in months, the chance of recession in some month from now to then.

        Now is `months_behind` months after the last row. Most methods give no outlook.
        """
        return {}

    def share_falling(
        self, parameters: Parameters, x: FloatArray, states: FloatArray
    ) -> float | None:
        """The share of its inputs that are getting worse, if the method can tell."""
        return None

    def inputs_compared(self, x: FloatArray) -> int | None:
        """The number of inputs of which `share_falling` is a share."""
        return None

    def warnings(self, panel: Panel, parameters: Parameters) -> Sequence[str]:
        """What a reader of this reading must know, such as an input that has lost its vote."""
        return ()

    def levels_on_mixtures(
        self, parameters: Parameters, versions: Sequence[Panel], choices: IntArray
    ) -> FloatArray | None:
        """A short cut for contributions, which otherwise call `run` on each mixture of snapshots.

        Mixture m takes input j from `versions[choices[m, j]]`. Its level is the newest probability
        (or else statistic) that `run` would give, or NaN if `run` would fail.
        """
        return None

    def run(
        self, panel: Panel, parameters: Parameters, saved: Trace | None = None
    ) -> tuple[Path, Trace]:
        """Step on from `saved` (same parameters), after rewinding to its first revised row."""
        observations = self.observe(panel, parameters) if len(panel) else panel
        if len(observations) == 0:
            raise NotReadyError(f"no usable period in {', '.join(panel.names)}")
        x = np.ascontiguousarray(observations.values)
        states = np.zeros((len(x), self.state_size(parameters)))
        first = 0
        if saved is not None:
            first = saved.rows_shared_with(observations)
            states[:first] = saved.states[:first]
        if first < len(x):
            self.step(parameters, x, states, first)
        path = self.read(parameters, x, states)
        if not np.isfinite(path.statistic[-1]):
            raise DataError(
                f"{', '.join(panel.names)}: the newest period gives no finite statistic"
            )
        return path, Trace(observations.months, x, states)

    def check_input_count(self, count: int) -> None:
        if count < self.min_inputs:
            raise ConfigError(f"inputs: needs at least {self.min_inputs} series, not {count}")
        if self.max_inputs is not None and count > self.max_inputs:
            raise ConfigError(f"inputs: takes at most {self.max_inputs} series, not {count}")

    def detect(
        self, data: pd.Series | pd.DataFrame, recessions: pd.Series | None = None
    ) -> pd.DataFrame:
        """Fit on all of `data` and return its path, with the estimates in `attrs["parameters"]`.

        This is an in-sample reading for a notebook: only a replay is free of look-ahead.
        `recessions` marks each period 1 or 0, for the methods that train on reference phases.
        """
        import pandas as pd

        panel = Panel.from_pandas(data)
        self.check_input_count(len(panel.names))
        if len(panel) == 0:
            raise NotReadyError("the data hold no value")
        labels = np.full(len(panel), np.nan)
        if recessions is not None:
            marks = Panel.from_pandas(recessions)
            labels = pd.Series(marks.values[:, 0], marks.months).reindex(panel.months).to_numpy()
        elif self.trains_on_labels:
            raise ConfigError("recessions: this method trains on reference phases, so pass them")
        self.check_inputs(panel)
        parameters = self.fit(panel, labels)
        path, trace = self.run(panel, parameters)
        periods = pd.DatetimeIndex(to_days(trace.months), name="period")
        alarm = np.diff(path.recession, prepend=False)
        frame = pd.DataFrame(
            {
                "statistic": path.statistic,
                "threshold": path.threshold,
                "probability": np.nan if path.probability is None else path.probability,
                "smoothed": np.nan if path.smoothed is None else path.smoothed,
                "phase": np.where(path.recession, "recession", "expansion"),
                "alarm": pd.Index(np.where(path.recession, "peak", "trough")).where(alarm),
                "turn": periods[np.where(alarm, path.turn, 0)].where(alarm & (path.turn >= 0)),
            },
            index=periods,
        )
        frame.attrs["parameters"] = {name: value.tolist() for name, value in parameters.items()}
        return frame


class GrowthDetector(Detector):
    """A method that tells how fast GDP is growing: `fit` on the past, then `estimate`.

    It has no phase, so it gives no `Path`, and its monitor makes no call. Each method is a pure
    function of its arguments and the settings.
    """

    max_inputs = None
    needs_every_input = False

    gdp: str = "GDP"
    """The one of its inputs that is quarterly real GDP, as a level."""

    @property
    def watches_for(self) -> WatchedFor:
        return "growth"

    def gdp_column(self, inputs: Sequence[str]) -> int:
        if self.gdp not in inputs:
            raise ConfigError(f"gdp: {self.gdp} is not one of the inputs: name the one that is GDP")
        return inputs.index(self.gdp)

    @abstractmethod
    def estimate(self, panel: Panel, parameters: Parameters, month: int) -> GrowthReading:
        """What it says on a day in `month`."""

    @abstractmethod
    def parts(self, panel: Panel, parameters: Parameters, quarters: IntArray) -> FloatArray:
        """Quarters by inputs, as in `GrowthReading.parts`. Each depends on its own input alone."""

    @abstractmethod
    def released(self, panel: Panel, parameters: Parameters, expected: Expectations) -> FloatArray:
        """The figures that were `expected`, in the same units. NaN for one that is not out."""

    def observe(self, panel: Panel, parameters: Parameters) -> Panel:
        _has_no_phase()

    def state_size(self, parameters: Parameters) -> int:
        _has_no_phase()

    def step(self, parameters: Parameters, x: FloatArray, states: FloatArray, first: int) -> None:
        _has_no_phase()

    def read(self, parameters: Parameters, x: FloatArray, states: FloatArray) -> Path:
        _has_no_phase()

    def detect(
        self, data: pd.Series | pd.DataFrame, recessions: pd.Series | None = None
    ) -> pd.DataFrame:
        """Fit on all of `data`, and return what it says in their last month, as in `nowcasts`."""
        import pandas as pd

        panel = Panel.from_pandas(data)
        self.check_inputs(panel)
        parameters = self.fit(panel, np.full(len(panel), np.nan))
        frame = pd.DataFrame(self.estimate(panel, parameters, int(panel.months[-1])).estimates)
        frame.index = pd.DatetimeIndex(to_days(frame.pop("period").to_numpy()), name="period")
        frame.attrs["parameters"] = {name: value.tolist() for name, value in parameters.items()}
        return frame


def _has_no_phase() -> NoReturn:
    raise ConfigError("a nowcast tells growth and has no phase: choose a monitor of turns")
