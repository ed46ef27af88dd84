"""A monitor: a detector, its inputs and its settings, under a name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator

from turnpoint.core.arrays import FloatArray
from turnpoint.core.reading import Call, Reading
from turnpoint.core.validation import Settings
from turnpoint.detectors.base import Detector
from turnpoint.detectors.registry import detector_class
from turnpoint.errors import ConfigError
from turnpoint.replay.calls import find_calls
from turnpoint.replay.reference import ReferenceDates

Refit = Literal["release", "month", "year"]


class MonitorRules(Settings):
    """The keys of a `[monitors.NAME]` table that do not belong to its detector."""

    detector: str
    inputs: tuple[str, ...]
    refit: Refit = "year"
    confirm: int = Field(default=1, ge=1)
    hold: bool = True
    start: date | None = None
    chronology: ReferenceDates = ReferenceDates(committee="nber")
    lead_months: int = Field(default=3, ge=0, le=24)
    title: str | None = None
    economy: str | None = None

    @field_validator("inputs")
    @classmethod
    def _distinct(cls, inputs: tuple[str, ...]) -> tuple[str, ...]:
        if len(set(inputs)) < len(inputs):
            raise ValueError("a series is listed twice")
        return inputs


@dataclass(frozen=True)
class Monitor:
    name: str
    rules: MonitorRules
    detector: Detector
    is_headline: bool = False
    """It speaks for its economy, so each change of its reading is explained."""

    @property
    def states_chronology(self) -> bool:
        """If not, it is scored on the NBER's dates, whatever economy it watches."""
        return "chronology" in self.rules.model_fields_set

    @classmethod
    def from_table(cls, name: str, table: Mapping[str, Any]) -> Self:
        own = {key: value for key, value in table.items() if key in MonitorRules.model_fields}
        rules = MonitorRules.checked(own, "monitors", name)
        try:
            settings = {key: value for key, value in table.items() if key not in own}
            detector = detector_class(rules.detector)(**settings)
            detector.check_input_count(len(rules.inputs))
        except ConfigError as error:
            names_a_key = re.match(r"[\w.]+: ", str(error))
            raise ConfigError(f"monitors.{name}{'.' if names_a_key else ': '}{error}") from None
        if detector.trains_on_labels and rules.chronology.name is None:
            raise ConfigError(f"monitors.{name}.chronology: {rules.detector} trains on one")
        return cls(name, rules, detector)

    def calls(self, readings: Sequence[Reading]) -> list[Call]:
        return find_calls(readings, self.rules.confirm, self.rules.hold)

    def name_numbers(
        self, parameter: str, numbers: FloatArray
    ) -> tuple[list[str] | None, list[str | None] | None]:
        """The input that each of a parameter's numbers belongs to, and the word that it means."""
        inputs = words = None
        if axes := self.detector.input_axes.get(parameter):
            names = self.rules.inputs
            inputs = [
                ", ".join(names[index[axis] % len(names)] for axis in axes)
                for index in np.ndindex(numbers.shape)
            ]
        if choices := self.detector.parameter_words.get(parameter):
            meanings: dict[float, str] = dict(enumerate(choices))
            words = [meanings.get(number) for number in numbers.ravel().tolist()]
        return inputs, words
