"""A monitor: a detector, its inputs and its settings, under a name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator

from turnpoint.core.arrays import FloatArray
from turnpoint.core.periods import MonthSpans, month_of
from turnpoint.core.reading import Call, Reading
from turnpoint.core.target import TARGETS, Target, WatchedFor
from turnpoint.core.validation import Settings
from turnpoint.detectors.base import Detector, GrowthDetector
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
    target: WatchedFor | None = None
    """By default, what its detector was made for."""
    exclude: tuple[str, ...] = ()

    @field_validator("inputs")
    @classmethod
    def _distinct(cls, inputs: tuple[str, ...]) -> tuple[str, ...]:
        if len(set(inputs)) < len(inputs):
            raise ValueError("a series is listed twice")
        return inputs

    @field_validator("exclude")
    @classmethod
    def _are_spans(cls, spans: tuple[str, ...]) -> tuple[str, ...]:
        for span in spans:
            _months_of(span)
        return spans


def _months_of(span: str) -> tuple[int, int]:
    """The first and last month of `2020-03/2021-06`, or of a single month."""
    try:
        months = [month_of(date.fromisoformat(f"{end.strip()}-01")) for end in span.split("/", 1)]
    except ValueError:
        raise ValueError(f'{span!r} is not a span of months such as "2020-03/2021-06"') from None
    if months[0] > months[-1]:
        raise ValueError(f"{span!r} ends before it begins")
    return months[0], months[-1]


@dataclass(frozen=True)
class Monitor:
    name: str
    rules: MonitorRules
    detector: Detector
    is_headline: bool = False
    """It speaks for its economy and its target, so each change of its reading is explained."""

    @property
    def states_chronology(self) -> bool:
        """If not, it is scored on the NBER's dates, whatever economy it watches."""
        return "chronology" in self.rules.model_fields_set

    @property
    def target(self) -> Target:
        return TARGETS[self.rules.target or self.detector.watches_for]

    @property
    def is_nowcast(self) -> bool:
        """It tells growth, and so has no phase, call or chronology."""
        return isinstance(self.detector, GrowthDetector)

    @property
    def series(self) -> tuple[str, ...]:
        """The columns of its panel: its inputs, then its leading series."""
        return (*self.rules.inputs, *self.detector.leading_inputs)

    @cached_property
    def excluded(self) -> MonthSpans:
        return tuple(map(_months_of, self.rules.exclude))

    @classmethod
    def from_table(
        cls,
        name: str,
        table: Mapping[str, Any],
        inherited: Mapping[str, Any] | None = None,
        ready_made: Detector | None = None,
    ) -> Self:
        """`inherited` are the top-level keys. A notebook may bring its detector `ready_made`."""
        keys = {**(inherited or {}), **table}
        try:
            method = type(ready_made) if ready_made else _method_named(keys.get("detector"))
            own, settings = _split_keys(keys, method)
            rules = MonitorRules.checked(own)
            detector = _with_settings(ready_made, settings) if ready_made else method(**settings)
            detector.check_input_count(len(rules.inputs))
            _check_target(rules, detector)
        except ConfigError as error:
            names_a_key = re.match(r"[\w.]+: ", str(error))
            raise ConfigError(f"monitors.{name}{'.' if names_a_key else ': '}{error}") from None
        monitor = cls(name, rules, detector)
        if "chronology" not in table or monitor.is_nowcast:
            monitor = monitor._with_chronology_of_its_target()
        twice = [series for series in detector.leading_inputs if monitor.series.count(series) > 1]
        if twice:
            raise ConfigError(
                f"monitors.{name}.leading: {twice[0]} is listed twice, or is an input"
            )
        if detector.trains_on_labels and monitor.rules.chronology.name is None:
            raise ConfigError(f"monitors.{name}.chronology: {rules.detector} trains on one")
        return monitor

    def _with_chronology_of_its_target(self) -> Self:
        dates = self.rules.chronology.for_target(self.target)
        if dates == self.rules.chronology:
            return self
        return replace(self, rules=self.rules.model_copy(update={"chronology": dates}))

    def calls(self, readings: Sequence[Reading]) -> list[Call]:
        rules, detector = self.rules, self.detector
        return find_calls(readings, rules.confirm, rules.hold, detector.probability_prolongs_hold)

    def name_numbers(
        self, parameter: str, numbers: FloatArray
    ) -> tuple[list[str] | None, list[str | None] | None]:
        """The input that each of a parameter's numbers belongs to, and the word that it means."""
        inputs = words = None
        if axes := self.detector.input_axes.get(parameter):
            names = self.series
            inputs = [
                ", ".join(names[index[axis] % len(names)] for axis in axes)
                for index in np.ndindex(numbers.shape)
            ]
        if choices := self.detector.parameter_words.get(parameter):
            meanings: dict[float, str] = dict(enumerate(choices))
            words = [meanings.get(number) for number in numbers.ravel().tolist()]
        return inputs, words


def _check_target(rules: MonitorRules, detector: Detector) -> None:
    if isinstance(detector, GrowthDetector):
        detector.gdp_column(rules.inputs)
        if rules.target not in (None, "growth"):
            raise ConfigError(f"target: a nowcast tells growth, and calls no {rules.target}")
    elif rules.target == "growth":
        raise ConfigError('target: only detector = "nowcast" tells growth')


def _method_named(name: object) -> type[Detector]:
    if not isinstance(name, str):
        raise ConfigError(f"detector: {'this key is required' if name is None else 'give a name'}")
    return detector_class(name)


def _split_keys(
    keys: Mapping[str, Any], method: type[Detector]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The monitor's own keys, and its detector's, which may claim `target` or `exclude`."""
    claimed = {"target", "exclude"} & method.model_fields.keys()
    own = {key: keys[key] for key in (keys.keys() & MonitorRules.model_fields.keys()) - claimed}
    return own, {key: value for key, value in keys.items() if key not in own}


def _with_settings(detector: Detector, settings: Mapping[str, Any]) -> Detector:
    if not settings:
        return detector
    stated = {key: getattr(detector, key) for key in detector.model_fields_set}
    return type(detector)(**{**stated, **settings})
