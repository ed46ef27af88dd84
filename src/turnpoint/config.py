"""`turnpoint.toml`, read and checked before anything else happens."""

import tomllib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from turnpoint.core.panel import SeriesKind
from turnpoint.core.validation import Settings
from turnpoint.detectors.base import Detector
from turnpoint.errors import ConfigError
from turnpoint.prepare.formulas import MOST_DEPTH, Formula
from turnpoint.prepare.working_days import country_code
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.reference import ReferenceDates
from turnpoint.schedule import Schedule
from turnpoint.sources.origin import Origin, SourceName, SourceSettings

CONFIG_NAME = "turnpoint.toml"
HEADLINE = "consensus"
INHERITED_KEYS = {"chronology", "start", "economy"}
"""The top-level keys that hold for each monitor that does not state its own."""


class Preparation(Settings):
    """The keys of a `[series.ID]` table that shape what a monitor sees."""

    kind: SeriesKind | None = None
    seasonal: Literal["x13", "stl", "dummies", "auto"] | None = None
    calendar: str | None = None
    """A country's code. Its working days and moving holidays are taken out, before the seasons."""
    frozen_until: date | None = None
    publication_lag: int | None = Field(default=None, ge=0, le=36)
    positive: str | None = None
    negative: str | None = None
    formula: str | None = None

    @field_validator("formula")
    @classmethod
    def _can_be_parsed(cls, text: str | None) -> str | None:
        if text is not None:
            Formula.parse(text)
        return text

    @field_validator("calendar")
    @classmethod
    def _is_a_country(cls, text: str | None) -> str | None:
        return None if text is None else country_code(text)

    @model_validator(mode="after")
    def _keys_that_go_together(self) -> Self:
        if (self.positive is None) != (self.negative is None):
            raise ValueError("positive and negative go together: give both")
        if self.formula and self.positive:
            raise ValueError("give a formula, or positive and negative, but not both")
        if self.frozen_until and self.seasonal != "dummies":
            raise ValueError('frozen_until needs seasonal = "dummies"')
        return self

    @property
    def is_adjusted(self) -> bool:
        return bool(self.seasonal or self.calendar)

    @property
    def computed_by(self) -> Formula | None:
        if self.positive and self.negative:
            return Formula.balance(self.positive, self.negative)
        return _parsed(self.formula) if self.formula else None


_parsed = cache(Formula.parse)


class Series(Origin, Preparation):
    """A `[series.ID]` table."""

    title: str | None = None
    units: str | None = None
    block: str | None = None
    """Its group, such as "Industry". A series with a block is in the chart pack."""
    doubt: str | None = None
    """What to check, in words. It stays until someone clears it."""

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.formula and self.source:
            raise ValueError("a formula is computed from other series, so it takes no source")
        return self


class Notify(Settings):
    urls: tuple[str, ...] = Field(default=(), repr=False)
    blocks: tuple[str, ...] = ()


SectionName = Literal[
    "growth", "changes", "risk", "next", "trust", "depth", "blocks", "heat_map", "series", "records"
]
CATALOGUES = files("turnpoint") / "report" / "languages"
"""A language of the brief is a file here."""


class ReportSettings(Settings):
    """The `[report]` table."""

    language: str = "en"
    sections: tuple[SectionName, ...] = get_args(SectionName)
    annualise: bool = False
    """GDP's growth is told at an annual rate."""

    @field_validator("language")
    @classmethod
    def _has_a_catalogue(cls, code: str) -> str:
        known = sorted(file.name.removesuffix(".toml") for file in CATALOGUES.iterdir())
        if code not in known:
            raise ValueError(f"{code!r} is unknown: use {', '.join(known)}")
        return code

    @field_validator("sections")
    @classmethod
    def _distinct(cls, sections: tuple[SectionName, ...]) -> tuple[SectionName, ...]:
        if len(set(sections)) < len(sections):
            raise ValueError("a section is listed twice")
        return sections


class _Document(Settings):
    title: str | None = None
    economy: str | None = None
    chronology: ReferenceDates = ReferenceDates(committee="nber")
    start: date | None = None
    series: dict[str, dict[str, Any]] = Field(default_factory=dict)
    series_defaults: dict[str, Any] = Field(default_factory=dict)
    monitors: dict[str, dict[str, Any]] = Field(default_factory=dict)
    sources: dict[SourceName, SourceSettings] = Field(default_factory=dict)
    schedule: Schedule = Schedule()
    notify: Notify = Notify()
    report: ReportSettings = ReportSettings()


@dataclass(frozen=True)
class Config:
    monitors: Mapping[str, Monitor]
    series: Mapping[str, Series]
    """Every series that has a table or that a monitor or a formula reads."""
    sources: Mapping[SourceName, SourceSettings]
    schedule: Schedule
    notify: Notify
    title: str | None
    report: ReportSettings

    def in_order(self) -> list[Monitor]:
        """As they are shown: the monitor named `consensus` first, and the nowcasts last."""
        return _in_order(self.monitors)

    def ingredients(self, names: Iterable[str]) -> list[str]:
        return ingredients(self.series, names)

    def stored_ingredients(self, names: Iterable[str]) -> list[str]:
        """Those of the `ingredients` that are published, and not computed."""
        return [name for name in self.ingredients(names) if not self.series[name].computed_by]

    def series_in_use(self, monitors: Iterable[Monitor]) -> list[str]:
        """Those that the monitors read or are scored on, and all that they are computed from."""
        named = (name for each in monitors for name in (*each.series, each.rules.chronology.series))
        return self.ingredients(filter(None, named))

    def doubts(self, monitors: Iterable[Monitor]) -> dict[str, str]:
        """Of the series in use, by id."""
        in_use = self.series_in_use(monitors)
        return {name: doubt for name in in_use if (doubt := self.series[name].doubt)}

    def select(self, names: Sequence[str] | None) -> list[Monitor]:
        for name in names or ():
            if name not in self.monitors:
                known = ", ".join(self.monitors)
                raise ConfigError(f"no monitor is named {name!r}; {CONFIG_NAME} has {known}")
        return [monitor for name, monitor in self.monitors.items() if not names or name in names]


def load_config(folder: Path) -> Config:
    path = folder / CONFIG_NAME
    try:
        return parse_config(tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except FileNotFoundError:
        raise ConfigError(
            f"{path} does not exist: run `turnpoint init us`, or pass --dir"
        ) from None
    except UnicodeError:
        raise ConfigError(f"{path} is not UTF-8 text: save it again with that encoding") from None
    except (OSError, tomllib.TOMLDecodeError, ConfigError) as error:
        raise ConfigError(f"{path}: {error}") from None


def parse_config(content: Mapping[str, Any], ready_made: Detector | None = None) -> Config:
    """A notebook may bring the detector of its one monitor `ready_made`."""
    document = _Document.checked(content)
    stated = document.model_fields_set & INHERITED_KEYS
    inherited = {key: getattr(document, key) for key in stated}
    monitors = {
        name: Monitor.from_table(name, table, inherited, ready_made)
        for name, table in document.monitors.items()
    }
    for name in _headlines(monitors):
        monitors[name] = replace(monitors[name], is_headline=True)
    tables = {
        name: Series.checked(table, "series", name) for name, table in document.series.items()
    }
    defaults = Series.checked(document.series_defaults, "series_defaults")
    if defaults.formula:
        raise ConfigError("series_defaults.formula: give each formula a table of its own")
    series = _with_missing_tables(tables, monitors.values(), defaults)
    return Config(
        monitors,
        series,
        document.sources,
        document.schedule,
        document.notify,
        document.title,
        document.report,
    )


def _with_missing_tables(
    tables: Mapping[str, Series], monitors: Iterable[Monitor], defaults: Series
) -> dict[str, Series]:
    """Settings for every series that a monitor or a formula reads."""
    series = dict(tables)
    for monitor in monitors:
        for name in monitor.series:
            series.setdefault(name, defaults)
        dated = monitor.rules.chronology.series
        if dated and series.setdefault(dated, Series()).kind == "price":
            raise ConfigError(f"chronology: {dated} is a price, which cannot date the cycle")
    for table in list(series.values()):
        if formula := table.computed_by:
            for part in formula.parts:
                # The defaults describe inputs, and so a balance, but not its shares of answers.
                series.setdefault(part, defaults if table.formula else Series())
    ingredients(series, series)  # It refuses formulas that need one another.
    return series


def ingredients(series: Mapping[str, Series], names: Iterable[str]) -> list[str]:
    """`names` and all that they are computed from, each after its own parts."""
    depths: dict[str, int] = {}

    def visit(name: str, needed_by: tuple[str, ...]) -> None:
        if name in needed_by:
            circle = " needs ".join([*needed_by[needed_by.index(name) :], name])
            raise ConfigError(f"series.{name}: {circle}; give the result a name of its own")
        if len(needed_by) + depths.get(name, 0) > MOST_DEPTH:
            raise ConfigError(
                f"series.{needed_by[0]}: its formulas lie more than {MOST_DEPTH} deep: "
                "write several of them as one"
            )
        if name in depths:
            return
        formula = series[name].computed_by
        parts = formula.parts if formula else ()
        for part in parts:
            visit(part, (*needed_by, name))
        depths[name] = max((depths[part] + 1 for part in parts), default=0)

    for name in names:
        visit(name, ())
    return list(depths)


def _in_order(monitors: Mapping[str, Monitor]) -> list[Monitor]:
    return sorted(monitors.values(), key=lambda each: (each.is_nowcast, each.name != HEADLINE))


def _headlines(monitors: Mapping[str, Monitor]) -> list[str]:
    """The first monitor of each economy and target."""
    firsts: dict[tuple[str | None, str], str] = {}
    for monitor in _in_order(monitors):
        firsts.setdefault((monitor.rules.economy, monitor.target.name), monitor.name)
    return list(firsts.values())
