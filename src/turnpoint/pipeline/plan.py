"""Which dates a monitor still needs, and which stored ones are in doubt."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any, NamedTuple

from turnpoint.archive.results.editions import Edition
from turnpoint.archive.results.scores import load_comparisons
from turnpoint.config import Config
from turnpoint.core.fit import Checkpoint
from turnpoint.pipeline.run import Run
from turnpoint.prepare import calendar_effects, formulas, seasonal
from turnpoint.replay.engine import Block, replay
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.snapshots import Snapshots
from turnpoint.sources.origin import Origin

ENGINE_VERSION = 3
"""Raise it when the engine gives other rows for the same data: every history then starts anew."""
GROWTH_CYCLE_VERSION = 2
"""Of the rule that dates slowdowns, for the monitors that train on them."""

# Every key of a monitor or of a series is in the recipe, unless it is named here.
MONITOR_KEYS_THAT_SHAPE_NOTHING = {"title", "economy", "target", "lead_months"}
"""They bear on words and scores. A detector that needs its target has a key of its own for it."""
SERIES_KEYS_THAT_SHAPE_NOTHING = {"title", "units", "block", "doubt", *Origin.model_fields}
"""Where a series comes from shows in its data, which have fingerprints."""

# A block costs Prefect a tenth of a second or more, and repeats one fit of the block before.
DATES_PER_BLOCK = 500
DAY = timedelta(days=1)


class Span(NamedTuple):
    """The days for which a monitor's snapshots are loaded."""

    start: date
    end: date


@dataclass(frozen=True)
class Plan:
    snapshots: Snapshots
    edition: Edition
    days: list[date]
    """The decision dates to compute."""
    recipe: dict[str, Any]
    start: date
    since: date = date.min
    """The stored rows before this day stand."""
    reason: str | None = None
    """Why those from then on may not. An edition begins if they turn out to differ."""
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
        if self.days or (self.edition.last_day and self.since > date.min):
            return None
        if absent := self.snapshots.absent_on(until):
            return f"no data for {', '.join(absent)}"
        return f"no input got a vintage from {self.start} to {until}"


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
    recipe = _recipe(run.config, snapshots.monitor)
    days = [day for day in snapshots.decision_dates() if start <= day <= run.until]
    if edition is None:
        first = Edition(run.database, snapshots.monitor.name)
        return Plan(snapshots, first, days, recipe, start, reason="first run" if days else None)
    since, reason = _first_doubt(snapshots, edition, recipe, days)
    if since > run.until:
        return Plan(snapshots, edition, [], recipe, edition.start, since)
    start = start if since == date.min else edition.start
    days = [day for day in days if day >= since]
    checkpoint = edition.checkpoint(since) if days else Checkpoint()
    return Plan(snapshots, edition, days, recipe, start, since, reason, checkpoint)


def plan_comparison(run: Run, history: Plan) -> Plan | None:
    """The same monitor on the newest data. None if that is up to date, or nothing was revised."""
    edition = history.edition
    if run.command != "backfill" or not history.snapshots.monitor.rules.chronology.name:
        return None
    days = [day for day in history.snapshots.decision_dates() if history.start <= day <= run.until]
    name = edition.monitor
    stored = None if history.reason else load_comparisons(run.database, [name]).get(name)
    if not days or (stored and stored[0] >= days[-1]):
        return None
    true = history.snapshots.until(days[-1])
    if not any(series.was_revised for series in true.inputs):
        return None
    revised = replace(true, inputs=tuple(series.with_newest_values() for series in true.inputs))
    return Plan(revised, edition, days, history.recipe, history.start, is_comparison=True)


def _first_doubt(
    snapshots: Snapshots, edition: Edition, recipe: dict[str, Any], days: list[date]
) -> tuple[date, str | None]:
    """The first day to compute, and why, if that goes back over stored dates."""
    if changed := _differing(recipe, edition.recipe):
        keys = [key for key in changed if key != "version"]
        # A first formula or calendar adds its version to the list, though no method has changed.
        versions = zip(recipe["version"], edition.recipe["version"], strict=False)
        if not keys or any(now != before for now, before in versions):
            return date.min, "changed method: version"
        return date.min, f"changed monitor: {', '.join(keys)}"
    if days and days[0] < edition.start:
        return date.min, f"earlier start: {days[0]}"
    if edition.last_day is None:
        return date.min, None
    since, reason = edition.last_day + DAY, None
    if late := changed_series(snapshots, edition):
        since, reason = date.min, f"late vintage of {', '.join(late)}"
        for day, fingerprint in edition.stored_fingerprints().items():
            if fingerprint != snapshots.fingerprint(day):
                break
            since = day + DAY
    first_crash = min(edition.days_to_retry(), default=date.max)
    if first_crash < since and replay(snapshots, first_crash, first_crash)[0].state != "crashed":
        return first_crash, f"the failure on {first_crash} no longer occurs"
    return since, reason


def changed_series(snapshots: Snapshots, edition: Edition) -> list[str]:
    """Those whose vintages up to the edition's last date are not the ones that it was made on."""
    fingerprints = snapshots.fingerprints(edition.last_day or date.min)
    return [name for name, own in fingerprints.items() if edition.fingerprints.get(name) != own]


def changed_settings(config: Config, monitor: Monitor, edition: Edition) -> list[str]:
    return _differing(_recipe(config, monitor), edition.recipe)


def _differing(a: dict[str, Any], b: dict[str, Any]) -> list[str]:
    return [key for key in sorted(a.keys() | b.keys()) if a.get(key) != b.get(key)]


def _recipe(config: Config, monitor: Monitor) -> dict[str, Any]:
    """All that shapes a monitor's results, data aside.

    Defaults are left out, so that a release which only adds a setting starts no edition. The
    stored recipes have those of `start`, `refit`, `confirm` and `hold`, which therefore stay.
    """
    rules, detector = monitor.rules, monitor.detector
    # A chronology shapes only a detector that trains on it.
    left_out = {*MONITOR_KEYS_THAT_SHAPE_NOTHING, "chronology"}
    recipe: dict[str, Any] = {
        "version": [ENGINE_VERSION, detector.version, seasonal.VERSION],
        **rules.model_dump(mode="json", include={"start", "refit", "confirm", "hold"}),
        **rules.model_dump(mode="json", exclude=left_out, exclude_defaults=True),
        **detector.model_dump(mode="json", exclude_defaults=True),
    }
    if monitor.is_headline:
        recipe["headline"] = True
    read = list(monitor.series)
    if detector.trains_on_labels:
        recipe["chronology"] = rules.chronology.name
        read += filter(None, [rules.chronology.series])
        if rules.chronology.method == "growth_cycle":
            recipe["version"].append(GROWTH_CYCLE_VERSION)
    read = config.ingredients(read)
    if any(config.series[name].formula for name in read):
        recipe["version"].append(formulas.VERSION)
    if any(config.series[name].calendar for name in read):
        recipe["version"].append(calendar_effects.VERSION)
    for name in read:
        shaping = config.series[name].model_dump(
            mode="json", exclude=SERIES_KEYS_THAT_SHAPE_NOTHING, exclude_defaults=True
        )
        recipe |= {f"series.{name}.{key}": value for key, value in shaping.items()}
    return recipe


def _start_key(monitor: Monitor) -> str | None:
    return monitor.rules.start.isoformat() if monitor.rules.start else None
