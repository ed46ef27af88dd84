"""The headline monitor: series of any kind vote on whether activity is falling."""

from collections.abc import Mapping, Sequence
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.panel import Panel
from turnpoint.core.reading import HORIZONS
from turnpoint.core.target import TargetName
from turnpoint.detectors.base import Detector, Parameters, Path
from turnpoint.detectors.consensus import ballots, chain, doubts, mixtures, tally
from turnpoint.detectors.consensus.fitted_inputs import (
    FREQUENCIES,
    KINDS,
    PARAMETER_NAMES,
    FittedInputs,
    Use,
    fit_inputs,
)
from turnpoint.detectors.consensus.model import MODELS, Model
from turnpoint.detectors.crossings import dated_turns, latched
from turnpoint.errors import ConfigError


class Consensus(Detector):
    """Hamilton's (1989) filter on the pooled votes of whichever inputs report on a month.

    With u an input's score, in its own scales above the midpoint between the phases,

        v = b asinh(u / b)                           its vote: u when small, logarithmic when large
        L = −d Σ w (v − h p) / (1 + (Σ w − 1) ρ)     log evidence for a downturn, with weights w

    and p the filter's probability for the month before. But for the asinh, L is the log likelihood
    ratio of normal scores with correlation ρ whose means differ by d between the phases. Leading
    inputs cast no vote. They move the hazards of a peak and of a trough, as in Filardo (1994).
    So does a deep fall in a quarterly level such as GDP, which has its vote as well.
    """

    version = 5
    max_inputs = None
    needs_every_input = False
    input_axes: ClassVar = dict.fromkeys(PARAMETER_NAMES, (0,))
    parameter_words: ClassVar = {
        "kind": KINDS,
        "frequency": tuple(frequency.label for frequency in FREQUENCIES),
        "use": tuple(use.name.lower().replace("_", " ") for use in Use),
    }
    probability_prolongs_hold = True
    threshold_keys = ("peak_probability", "trough_probability")

    target: TargetName = "recession"
    peak_probability: float = Field(
        default_factory=lambda keys: MODELS[keys["target"]].peak_probability, gt=0, lt=1
    )
    """The probability at or above which a downturn is called. Its default is the target's."""
    trough_probability: float = Field(
        default_factory=lambda keys: MODELS[keys["target"]].trough_probability, gt=0, lt=1
    )
    """The probability at or below which its end is called."""
    memory: int = Field(default=24, ge=6)
    """The months over which the trend of a level, rate or growth rate adapts."""
    countercyclical: tuple[str, ...] | None = None
    """The inputs that rise in a recession. By default they are inferred from the past."""
    leading: tuple[str, ...] = ()
    """Series that bear on what is coming. They never vote on the present."""

    @model_validator(mode="after")
    def _thresholds_are_in_order(self) -> Self:
        if self.trough_probability >= self.peak_probability:
            raise ValueError(
                f"trough_probability ({self.trough_probability:g}) must be below "
                f"peak_probability ({self.peak_probability:g})"
            )
        return self

    @property
    def watches_for(self) -> TargetName:
        return self.target

    @property
    def leading_inputs(self) -> tuple[str, ...]:
        return self.leading

    @property
    def _model(self) -> Model:
        return MODELS[self.target]

    def rule_in_words(self, recession: bool) -> str:
        if recession:
            return f"the probability of {self.target} falls to {100 * self.trough_probability:g}%"
        return f"the probability of {self.target} reaches {100 * self.peak_probability:g}%"

    def fit(self, panel: Panel, labels: FloatArray) -> Parameters:
        """What each input is taken for, its direction and its weight."""
        if unknown := sorted(set(self.countercyclical or ()) - set(panel.names)):
            raise ConfigError(f"countercyclical: {unknown[0]} is not one of the inputs")
        return fit_inputs(panel, self.leading, self.countercyclical, self.memory).as_parameters()

    def observe(self, panel: Panel, parameters: Parameters) -> Panel:
        """The tally of each month."""
        fitted = FittedInputs.of(parameters)
        rows = tally.tally(ballots.cast(panel, fitted, self._model, self.memory), fitted)
        return Panel(panel.months[0] + np.arange(len(rows)), rows, tally.TALLY_NAMES)

    def state_size(self, parameters: Parameters) -> int:
        return chain.STATE_SIZE

    def step(self, parameters: Parameters, x: FloatArray, states: FloatArray, first: int) -> None:
        chain.filter_tally(x, states, first, self._model.chain)

    def read(self, parameters: Parameters, x: FloatArray, states: FloatArray) -> Path:
        probability = chain.calibrated(states[:, chain.FILTERED], self._model.chain)
        return self._path(probability, chain.calibrated(chain.smoothed(states), self._model.chain))

    def reread(self, path: Path, parameters: Parameters, x: FloatArray, states: FloatArray) -> Path:
        assert path.smoothed is not None
        return self._path(path.statistic, path.smoothed)

    def _path(self, probability: FloatArray, smoothed: FloatArray) -> Path:
        recession = latched(
            probability >= self.peak_probability, probability <= self.trough_probability
        )
        return Path(
            statistic=probability,
            threshold=np.where(recession, self.trough_probability, self.peak_probability),
            recession=recession,
            turn=dated_turns(recession, smoothed),
            probability=probability,
            smoothed=smoothed,
        )

    def levels_on_mixtures(
        self, parameters: Parameters, versions: Sequence[Panel], choices: IntArray
    ) -> FloatArray | None:
        fitted = FittedInputs.of(parameters)
        used = np.flatnonzero(np.bincount(choices.ravel())).tolist()
        if not all(len(versions[version]) for version in used):
            return None
        snapshots = {
            version: ballots.cast(versions[version], fitted, self._model, self.memory)
            for version in used
        }
        return mixtures.probabilities(snapshots, choices, tally.seats_of(fitted), self._model.chain)

    def outlook(
        self, parameters: Parameters, x: FloatArray, states: FloatArray, months_behind: int
    ) -> Mapping[int, float]:
        if self._model.onset is None:
            return {}
        now = chain.calibrated(states[-1:, chain.FILTERED], self._model.chain)
        # On stale data, a recession that began longer ago than most last would be over by now.
        usual_length = round(1 / self._model.chain.trough_hazard)
        months = min(months_behind, usual_length) + np.array(HORIZONS)
        chances = chain.chance_within(months, now, x[-1:], self._model.onset)
        return dict(zip(HORIZONS, chances.tolist(), strict=True))

    def share_falling(
        self, parameters: Parameters, x: FloatArray, states: FloatArray
    ) -> float | None:
        compared = self.inputs_compared(x)
        return float(x[-1, tally.FALLING]) / compared if compared else None

    def inputs_compared(self, x: FloatArray) -> int | None:
        return int(x[-1, tally.COMPARED]) or None

    def warnings(self, panel: Panel, parameters: Parameters) -> Sequence[str]:
        fitted = FittedInputs.of(parameters)
        found = [*doubts.lost_votes(panel.names, fitted), *doubts.lost_periods(panel, fitted)]
        if self.countercyclical is None:
            found += doubts.doubtful_directions(panel.names, fitted)
        return found
