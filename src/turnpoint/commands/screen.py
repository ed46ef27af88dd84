"""`screen`: what each series is, and what it does for a monitor. All of it uses hindsight."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from turnpoint.archive.access import reading
from turnpoint.archive.database import Database
from turnpoint.archive.results.editions import Edition
from turnpoint.config import CONFIG_NAME, Config, Series, load_config
from turnpoint.core.chronology import Chronology
from turnpoint.core.frequency import period_lengths
from turnpoint.core.panel import MARKET_KINDS
from turnpoint.core.periods import month_of
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.errors import ConfigError, NotReadyError, TurnpointError, one_line
from turnpoint.pipeline.loader import Loader
from turnpoint.pipeline.progress import tracked
from turnpoint.pipeline.score import chronology_on
from turnpoint.prepare.behaviour import common_move, kinship
from turnpoint.prepare.guessing import Guess, in_current_prices
from turnpoint.replay.monitor import Monitor
from turnpoint.research.dataset import Dataset, open_dataset
from turnpoint.research.experiment import Experiment
from turnpoint.research.result_tables import ReplayRecord
from turnpoint.scoring.leads import leads_at_turns

HINDSIGHT = (
    "This uses hindsight: it looks at today's figures and at the turns that are scored. A monitor "
    "whose inputs are chosen by it will have a better record than it would have had in real time."
)
CLEAR_KINSHIP = 0.3
RELEASES_THAT_SHOW_A_LAG = 12

FACTS = (
    "series_id",
    "title",
    "kind",
    "frequency",
    "lag",
    "use",
    "direction",
    "peak_lead_months",
    "trough_lead_months",
    "near_duplicates",
)
MEASURES = ("found", "false_calls", "peak_delay_days", "outlook_auc")
RECORD = (*(f"{name}_{side}" for name in MEASURES for side in ("with", "without")), "note")


@dataclass(frozen=True)
class _Candidate:
    guess: Guess
    title: str | None
    lag: int | None
    guessed_keys: Mapping[str, Any]
    """What a trial needs of it, and the configuration does not say."""


def screen(folder: Path, monitor: str | None = None) -> pd.DataFrame:
    """A row for each series, stored or computed. `attrs["notes"]` says how to read them."""
    config = load_config(folder)
    if not config.monitors:
        raise ConfigError(f"monitors: {CONFIG_NAME} has none for which to screen the series")
    chosen = config.select([monitor])[0] if monitor else config.in_order()[0]
    if chosen.is_nowcast:
        raise ConfigError(f"{chosen.name} calls no turns to screen for: name a monitor that does")
    notes = [HINDSIGHT]
    with reading(folder) as database:
        candidates = dict(_candidates(database, config, folder))
        edition = Edition.current(database).get(chosen.name)
        start = edition.start if edition else chosen.rules.start or date.min
        loader = Loader.of_archive(database, config, folder, adjusts=True)
        try:
            chronology = chronology_on(date.today(), loader, chosen, start)
        except NotReadyError as error:
            chronology = None
            notes.insert(0, f"{chosen.name} has no leads and no record, as {one_line(error)}.")
    if not candidates:
        raise NotReadyError("no series is stored: run `turnpoint import` or `turnpoint backfill`")
    with open_dataset(folder) as dataset:
        study = _Screen(dataset, config, chosen, start, chronology, candidates)
        names = tracked("Screening", study.in_order)
        rows = [study.facts(name) | study.record(name) for name in names]
        recessions = study.as_it_is["recessions"] if chronology else None
    if chronology:
        notes.insert(
            0,
            f"The record is that of {chosen.name}, replayed on {chosen.rules.chronology.in_words}, "
            f"with {recessions} {chosen.target.name}s to find. A lead is the "
            "median of the months by which a series turned first, and is negative if it lagged.",
        )
    table = pd.DataFrame(rows, columns=[*FACTS, *RECORD])
    counts = [name for name in table if name.startswith(("lag", "found", "false_calls"))]
    table = table.astype(dict.fromkeys(counts, "Int64"))
    table.attrs["notes"] = notes
    return table


def _candidates(
    database: Database, config: Config, folder: Path
) -> Iterator[tuple[str, _Candidate]]:
    words = {
        name: rest for name, *rest in database.rows("SELECT series_id, title, units FROM series")
    }
    settings = dict.fromkeys(words, Series()) | dict(config.series)
    loader = Loader.of_archive(database, replace(config, series=settings), folder, adjusts=True)
    loader.store.prefetch(words)
    for name, own in settings.items():
        triangle = loader.unadjusted(name, date.today()).triangle
        history = triangle.on(date.max)
        if len(history.months) == 0:
            continue
        title, units = words.get(name, (None, None))
        title = own.title or title
        guess = replace(Guess.of(history, name, title, units), given_kind=own.kind)
        keys: dict[str, Any] = {}
        if name not in config.series:
            keys["kind"] = guess.stated_kind
            keys["seasonal"] = "auto" if guess.may_have_seasons else None
        lag = own.publication_lag
        if lag is None and len(triangle.days) == 1 and not own.computed_by:
            lag = keys["publication_lag"] = guess.usual_lag + guess.months_repeated_early
        yield name, _Candidate(guess, title, _lag_seen(triangle) if lag is None else lag, keys)


def _lag_seen(triangle: Triangle) -> int | None:
    """The usual months from the end of a period to the first of the vintages that holds it."""
    lags: dict[int, int] = {}
    for row, day in enumerate(triangle.days):
        months = triangle.observed(row).months[-RELEASES_THAT_SHOW_A_LAG:]
        if len(months):
            end = int(months[-1] + period_lengths(months, triangle.frequencies[row])[-1] - 1)
            lags.setdefault(end, month_of(day) - end)
    recent = list(lags.values())[-RELEASES_THAT_SHOW_A_LAG:]
    return int(np.ceil(np.median(recent))) if recent else None


@dataclass(frozen=True)
class _Screen:
    dataset: Dataset
    config: Config
    monitor: Monitor
    start: date
    chronology: Chronology | None
    candidates: Mapping[str, _Candidate]

    @cached_property
    def in_order(self) -> list[str]:
        """The monitor's own series first."""
        own = [name for name in self.monitor.series if name in self.candidates]
        return list(dict.fromkeys([*own, *self.candidates]))

    def facts(self, name: str) -> dict[str, object]:
        candidate = self.candidates[name]
        guess = candidate.guess
        row: dict[str, object] = {
            "series_id": name,
            "title": candidate.title,
            "kind": self._kind(name),
            "frequency": guess.frequency.label,
            "lag": candidate.lag,
            "use": self._use(name),
        }
        if guess.flaw:
            return row
        twins = [
            other
            for other, theirs in self._sound.items()
            if other != name and guess.behaviour.is_twin_of(theirs.behaviour)
        ]
        row["near_duplicates"] = ", ".join(twins) or None
        correlation = kinship(guess.behaviour.yearly, self._activity) if self._activity else 0.0
        rises_in_recessions = correlation <= -CLEAR_KINSHIP
        if abs(correlation) >= CLEAR_KINSHIP:
            row["direction"] = "countercyclical" if rises_in_recessions else "procyclical"
        else:
            row["direction"] = "unclear"
        if self.chronology:
            months, values = guess.behaviour.path
            path = Observed(months, -values if rises_in_recessions else values)
            has_trend = guess.behaviour.form in ("level", "period growth")
            method = self.monitor.target.dating_method if has_trend else "bry_boschan"
            for kind, leads in leads_at_turns(
                path, guess.frequency, self.chronology, method
            ).items():
                row[f"{kind}_lead_months"] = float(np.median(leads)) if leads else None
        return row

    def record(self, name: str) -> dict[str, object]:
        if self.chronology is None:
            return {}
        if objection := self._objection(name):
            return {"note": f"not tried, as {objection}"}
        is_read = name in self.monitor.series
        own_side, other_side = ("with", "without") if is_read else ("without", "with")
        row = {f"{measure}_{own_side}": self.as_it_is[measure] for measure in MEASURES}
        leads = name in self.monitor.detector.leading_inputs
        if leads or (not is_read and self._kind(name) in MARKET_KINDS):
            key, listed = "leading", self.monitor.detector.leading_inputs
        else:
            key, listed = "inputs", self.monitor.rules.inputs
        changed = [each for each in listed if each != name] if is_read else [*listed, name]
        series = {} if is_read else {name: self.candidates[name].guessed_keys}
        try:
            other = self._scorecard(series=series, **{key: changed})
        except TurnpointError as error:
            return row | {"note": f"no record {other_side} it: {one_line(error)}"}
        if other["recessions"] != self.as_it_is["recessions"]:
            row["note"] = f"{other_side} it, the record covers {other['recessions']}"
        return row | {f"{measure}_{other_side}": other[measure] for measure in MEASURES}

    @cached_property
    def as_it_is(self) -> dict[str, Any]:
        return self._scorecard()

    def _scorecard(self, **changes: Any) -> dict[str, object]:
        keywords = {"detector": self.monitor.name, "start": self.start, **changes}
        experiment = Experiment.of(self.dataset, keywords)
        material = experiment.load(self.dataset)
        row = ReplayRecord.of(experiment.monitor, material).scorecard_row()
        assert row is not None
        return row

    def _objection(self, name: str) -> str | None:
        if name in self.monitor.series:
            return None
        if flaw := self.candidates[name].guess.flaw:
            return flaw
        if name in self.config.ingredients(self.monitor.series):
            return "the monitor reads it through a formula"
        if self._kind(name) == "price":
            return "a price never votes"
        economies = {
            other.rules.economy
            for other in self.config.monitors.values()
            if name in self.config.ingredients(other.rules.inputs)
        }
        if economies and self.monitor.rules.economy not in economies:
            return "it belongs to another economy"
        return None

    def _kind(self, name: str) -> str:
        guess = self.candidates[name].guess
        return "price" if name in self._nominal and not guess.given_kind else guess.kind

    def _use(self, name: str) -> str | None:
        if name in self.monitor.detector.leading_inputs:
            return "leads"
        return "votes" if name in self.monitor.rules.inputs else None

    @cached_property
    def _sound(self) -> dict[str, Guess]:
        return {name: own.guess for name, own in self.candidates.items() if not own.guess.flaw}

    @cached_property
    def _nominal(self) -> set[str]:
        computed = {name for name, own in self.config.series.items() if own.computed_by}
        return in_current_prices(self._sound) - computed

    @cached_property
    def _activity(self) -> Observed | None:
        """The common yearly move of the monitor's inputs, with unemployment turned over."""
        moves = []
        for name in self._sound.keys() & self.monitor.rules.inputs:
            guess = self._sound[name]
            months, values = guess.behaviour.yearly
            if len(months) and self._kind(name) != "price":
                rises = guess.kind == "rate" or guess.measures("unemployment")
                moves.append(Observed(months, -values if rises else values))
        return common_move(moves) if moves else None
