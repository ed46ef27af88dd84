"""Which dates a monitor still needs, and whether its history must start a new edition."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np

from turnpoint.archive.editions import Edition
from turnpoint.archive.scores import load_comparison
from turnpoint.config import Config, Preparation
from turnpoint.core.fit import Checkpoint
from turnpoint.pipeline.run import Run
from turnpoint.prepare import seasonal
from turnpoint.replay.engine import Block, replay
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.snapshots import Snapshots

ENGINE_VERSION = 2
"""Raise it when the engine gives other rows for the same data: every history then starts anew."""


# A block costs Prefect a tenth of a second or more, and repeats one fit of the block before.
DATES_PER_BLOCK = 500


class Span(NamedTuple):
    """The days for which a monitor's snapshots are loaded."""

    start: date
    end: date


@dataclass(frozen=True)
class Plan:
    snapshots: Snapshots
    edition: Edition
    days: list[date]
    """The decision dates still to compute."""
    checkpoint: Checkpoint = field(default_factory=Checkpoint)
    is_comparison: bool = False
    """It replays today's values on the old calendar, to show what revisions cost."""

    def blocks(self) -> list[Block]:
        blocks = []
        for first in range(0, len(self.days), DATES_PER_BLOCK):
            own, earlier = self.days[first : first + DATES_PER_BLOCK], self.days[:first]
            snapshots = self.snapshots.until(own[-1])
            blocks.append(Block(snapshots, own, earlier, self.checkpoint, self.is_comparison))
        return blocks

    def why_idle(self, until: date) -> str | None:
        if self.days or self.edition.last_day:
            return None
        if absent := self.snapshots.absent_on(until):
            return f"no data for {', '.join(absent)}"
        return f"no input got a vintage from {self.edition.start} to {until}"


def spans_of(run: Run, monitors: Iterable[Monitor], asked: date | None) -> dict[str, Span]:
    """A backfill may extend a history backwards. Nothing but a changed `start` key shortens it."""
    editions, spans = Edition.current(run.database), {}
    for monitor in monitors:
        edition, start = editions.get(monitor.name), asked or monitor.rules.start or date.min
        if edition and edition.recipe["start"] == _start_key(monitor):
            start = min(start, edition.start) if run.command == "backfill" else edition.start
        # It reaches to the last date computed, so that any late vintage is noticed.
        end = max(run.until, (edition and edition.last_day) or date.min)
        spans[monitor.name] = Span(start, end)
    return spans


def plan_history(run: Run, snapshots: Snapshots, edition: Edition | None, start: date) -> Plan:
    name, recipe = snapshots.monitor.name, _recipe(run.config, snapshots.monitor)
    days = [day for day in snapshots.decision_dates() if start <= day <= run.until]
    if edition is None:
        first = Edition(run.database, name, 1, recipe, start, {})
        if days:
            first.begin("first run", run.number)
        return Plan(snapshots, first, days)
    if reason := _reason_to_start_anew(snapshots, edition, recipe, days):
        edition = Edition(run.database, name, edition.number + 1, recipe, start, {})
        edition.begin(reason, run.number)
        run.summary.notices.append(f"{name}: edition {edition.number} begins ({reason})")
    days = [day for day in days if day > (edition.last_day or date.min)]
    return Plan(snapshots, edition, days, edition.checkpoint() if days else Checkpoint())


def plan_comparison(run: Run, history: Plan) -> Plan | None:
    """The same monitor on the newest data. None if that is up to date, or nothing was revised."""
    edition = history.edition
    if run.command != "backfill" or not history.snapshots.monitor.rules.chronology.name:
        return None
    days = [day for day in history.snapshots.decision_dates() if edition.start <= day <= run.until]
    if not days or ((stored := load_comparison(edition)) and stored[0] >= days[-1]):
        return None
    true = history.snapshots.until(days[-1])
    revised = replace(true, inputs=tuple(series.restated() for series in true.inputs))
    pairs = zip(true.inputs, revised.inputs, strict=True)
    if all(np.array_equal(a.triangle.values, b.triangle.values, equal_nan=True) for a, b in pairs):
        return None
    return Plan(revised, edition, days, is_comparison=True)


def _reason_to_start_anew(
    snapshots: Snapshots, edition: Edition, recipe: dict[str, Any], days: list[date]
) -> str | None:
    keys = sorted(recipe.keys() | edition.recipe.keys())
    if changed := [key for key in keys if recipe.get(key) != edition.recipe.get(key)]:
        what = "method" if changed == ["version"] else "monitor"
        return f"changed {what}: {', '.join(changed)}"
    if days and days[0] < edition.start:
        return f"earlier start: {days[0]}"
    if edition.last_day:
        prints = snapshots.fingerprints(edition.last_day)
        if late := [
            name for name, mark in prints.items() if edition.fingerprints.get(name) != mark
        ]:
            return f"late vintage of {', '.join(late)}"
    for day in edition.days_to_retry()[:1]:
        if replay(snapshots, day, day)[0].state != "crashed":
            return f"the failure on {day} no longer occurs"
    return None


def _recipe(config: Config, monitor: Monitor) -> dict[str, Any]:
    """All that shapes a monitor's results, data aside.

    Defaults are left out, so that a release which only adds a setting starts no edition.
    """
    rules, detector = monitor.rules, monitor.detector
    recipe = {
        "version": [ENGINE_VERSION, detector.version, seasonal.VERSION],
        "start": _start_key(monitor),
        **rules.model_dump(mode="json", include={"detector", "inputs", "refit", "confirm", "hold"}),
        **detector.model_dump(mode="json", exclude_defaults=True),
    }
    read = list(rules.inputs)
    if detector.trains_on_labels:
        recipe["chronology"] = rules.chronology.name
        read += filter(None, [rules.chronology.series])
    for name in read:
        shaping = config.series[name].model_dump(
            mode="json", include=set(Preparation.model_fields), exclude_defaults=True
        )
        recipe |= {f"series.{name}.{key}": value for key, value in shaping.items()}
    return recipe


def _start_key(monitor: Monitor) -> str | None:
    return monitor.rules.start.isoformat() if monitor.rules.start else None
