"""From the keywords of a backtest to the monitor, the snapshots and the turns of a run.

The keywords only edit the configuration as it is written. `parse_config` then says what it means.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from turnpoint.config import Series, parse_config
from turnpoint.core.chronology import Chronology
from turnpoint.core.decision import Decision
from turnpoint.core.periods import parse_day
from turnpoint.detectors.base import Detector
from turnpoint.errors import ConfigError, NotReadyError
from turnpoint.files.turns import parse_turns
from turnpoint.prepare.guessing import series_to_date
from turnpoint.replay.engine import decide_each
from turnpoint.replay.evaluation import Evaluation
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.reference import DatedSeries
from turnpoint.replay.snapshots import Snapshots
from turnpoint.research.dataset import Dataset, Keys

GIVEN_TURNS = "a table of turns"
"""Stands where the name of a file would, for a chronology that is a DataFrame."""


@dataclass(frozen=True)
class Material:
    """What is loaded for an experiment. Monitors that differ only in method can share it."""

    snapshots: Snapshots
    days: list[date]
    reference: Chronology | DatedSeries | None

    def replay(self, monitor: Monitor) -> Iterator[tuple[Decision, Evaluation | None]]:
        """On snapshots of its own, whose cached panels would keep a result from being pickled."""
        return decide_each(replace(self.snapshots, monitor=monitor), self.days)

    def timing(self, *days: date) -> str:
        """The weakest of some decision dates."""
        return "pseudo" if any(map(self.snapshots.is_pseudo_on, days)) else "replay"

    @cached_property
    def chronology(self) -> Chronology | None:
        """The turns to score on, as the newest data show them."""
        if isinstance(self.reference, DatedSeries):
            return self.reference.on(date.max)
        return self.reference


@dataclass(frozen=True)
class Experiment:
    monitor: Monitor
    series: Mapping[str, Series]
    end: date
    given_turns: Mapping[str, Chronology]

    @classmethod
    def of(cls, dataset: Dataset, keywords: Keys) -> "Experiment":
        """`keywords` are those of `backtest`, with `detector` among them."""
        keys = {key: plain(value) for key, value in keywords.items()}
        end = parse_day("end", keys.pop("end", None)) or date.max
        name, ready_made = _detector(keys.pop("detector"))
        by_series = (keys.pop(key, None) for key in ("series", "kind", "publication_lag"))
        document = {**dataset.document, "series": _series_tables(dataset, *by_series)}
        keys["chronology"], given_turns = _chronology(keys.get("chronology"))
        configured = {} if ready_made else dataset.document.get("monitors", {}).get(name, {})
        table = _monitor_table({"detector": name, **configured}, keys)

        needs_dating = dataset.guesses is not None and "chronology" not in table
        if needs_dating or "inputs" not in table:
            series = parse_config(document | {"monitors": {}}).series
            leading = table.get("leading") or (ready_made.leading_inputs if ready_made else ())
            candidates = [each for each in _end_products(dataset, series) if each not in leading]
            table.setdefault("inputs", candidates)
            if needs_dating:
                document["chronology"] = _dated_from(dataset, series, candidates)

        config = parse_config(document | {"monitors": {name: table}}, ready_made)
        for each, settings in config.series.items():
            if not (dataset.has(each) or settings.computed_by):
                stored = ", ".join(dataset.stored)
                raise ConfigError(f"the data have no series {each}; they have {stored}")
        return cls(config.monitors[name], config.series, end, given_turns)

    @property
    def publication_lags(self) -> dict[str, int]:
        lags = {name: own.publication_lag for name, own in self.series.items()}
        return {name: lag for name, lag in lags.items() if lag is not None}

    def load(self, dataset: Dataset) -> Material:
        loader = replace(dataset.loader, series=self.series, given_turns=self.given_turns)
        start = self.monitor.rules.start or date.min
        snapshots = loader.snapshots(self.monitor, start, self.end)
        days = [day for day in snapshots.decision_dates() if start <= day <= self.end]
        if not days:
            raise NotReadyError("no input came out between the start and the end")
        # Scores need only the newest vintage, which spares the adjustment of all the others.
        return Material(snapshots, days, loader.reference(self.monitor, date.today(), date.max))


def plain(value: Any) -> Any:
    """An Index, an array or a NumPy number as the list or number that a setting takes."""
    return value.tolist() if isinstance(value, pd.Index | np.ndarray | np.generic) else value


def _detector(detector: object) -> tuple[str, Detector | None]:
    """The monitor's name, and its detector if that comes ready-made."""
    if isinstance(detector, Detector):
        return type(detector).__name__, detector
    if isinstance(detector, str):
        return detector, None
    if isinstance(detector, type):
        name = detector.__name__
        raise ConfigError(f"detector: {name} is a class, so write {name}()")
    raise ConfigError(f'detector: give a name, such as "cusum", or a Detector, not {detector!r}')


def _series_tables(dataset: Dataset, stated: object, kinds: object, lags: object) -> Keys:
    """The dataset's own, under the keywords `series`, `kind` and `publication_lag`."""
    changes: dict[str, dict[str, Any]] = {}
    if lags is not None and not isinstance(lags, Mapping | pd.Series):
        changes = {name: {"publication_lag": lags} for name in dataset.stored}
        lags = None
    for key, values in (("kind", kinds), ("publication_lag", lags)):
        for name, value in _by_series(key, values).items():
            changes.setdefault(name, {})[key] = value
    for name, table in _by_series("series", stated).items():
        if not isinstance(table, Mapping):
            raise ConfigError(f'series.{name}: give its keys, such as {{"seasonal": "auto"}}')
        changes.setdefault(name, {}).update(table)

    tables: dict[str, Mapping[str, Any]] = dict(dataset.document.get("series", {}))
    for name, changed in changes.items():
        defaults: Mapping[str, Any] = (
            dataset.document.get("series_defaults", {}) if dataset.has(name) else {}
        )
        tables[name] = {**tables.get(name, defaults), **changed}
    return tables


def _by_series(keyword: str, values: object) -> dict[str, Any]:
    if values is None:
        return {}
    if not isinstance(values, Mapping | pd.Series):
        raise ConfigError(f"{keyword}: give a dictionary by series, not {values!r}")
    return {str(name): plain(value) for name, value in values.items()}


def _monitor_table(configured: Keys, keys: Keys) -> dict[str, Any]:
    left_unsaid = {key for key in ("inputs", "chronology") if keys.get(key) is None}
    table = {**configured, **{key: keys[key] for key in keys if key not in left_unsaid}}
    for key in {"inputs", "leading", "exclude"} & table.keys():
        if isinstance(table[key], str):
            table[key] = [table[key]]
    if not isinstance(table.get("leading") or (), Collection):
        raise ConfigError(f"leading: give a list of series, not {table['leading']!r}")
    return table


def _end_products(dataset: Dataset, series: Mapping[str, Series]) -> list[str]:
    """Every series but those that a formula is computed from."""
    formulas = {name: own.computed_by for name, own in series.items() if own.computed_by}
    parts = {part for formula in formulas.values() for part in formula.parts}
    return [name for name in dict.fromkeys([*dataset.stored, *formulas]) if name not in parts]


def _dated_from(dataset: Dataset, series: Mapping[str, Series], names: Sequence[str]) -> str | Keys:
    """The `chronology` of data that come with none: the turns of the level that best serves."""
    levels = {
        name: guess
        for name, guess in (dataset.guesses or {}).items()
        if name in names and series.get(name, Series()).kind in (None, "level")
    }
    dated = series_to_date(levels)
    return {"method": "bry_boschan", "series": dated} if dated else "none"


def _chronology(given: object) -> tuple[object, dict[str, Chronology]]:
    """As the configuration would write it, and the turns of any file that it only seems to name."""
    if isinstance(given, pd.DataFrame):
        text = given.to_csv(index=any(given.index.names))
        return {"file": GIVEN_TURNS}, {GIVEN_TURNS: parse_turns("chronology", text)}
    # No committee's name has an ending.
    if isinstance(given, Path) or (isinstance(given, str) and Path(given).suffix):
        return {"file": str(Path(given).expanduser().resolve())}, {}
    if not isinstance(given, str | Mapping | None):
        raise ConfigError(
            'chronology: give a name such as "nber", a dictionary, or a DataFrame of turns, '
            f"not {type(given).__name__}"
        )
    return given, {}
