"""Which dates a monitor still needs, and whether its history must start a new edition."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from turnpoint.archive.editions import Edition
from turnpoint.config import Config, Monitor, Preparation
from turnpoint.pipeline.run import Run
from turnpoint.prepare import seasonal
from turnpoint.replay.engine import replay
from turnpoint.replay.job import Job

ENGINE_VERSION = 1
"""Raise it when the engine gives other rows for the same data: every history then starts anew."""


@dataclass(frozen=True)
class Plan:
    job: Job
    edition: Edition
    days: list[date]
    """The decision dates still to compute."""


def first_day_wanted(
    run: Run, monitor: Monitor, edition: Edition | None, asked: date | None
) -> date:
    """A backfill may extend a history backwards. Nothing but a changed `start` key shortens it."""
    wanted = asked or monitor.rules.start or date.min
    if edition is None or edition.recipe["start"] != _start_key(monitor):
        return wanted
    return min(wanted, edition.start) if run.command == "backfill" else edition.start


def plan(run: Run, config: Config, job: Job, edition: Edition | None, start: date) -> Plan:
    name, recipe = job.monitor.name, _recipe(config, job.monitor)
    days = [day for day in job.decision_dates() if start <= day <= run.until]
    if edition is None:
        first = Edition(run.database, name, 1, recipe, start, {})
        if days:
            first.begin("first run", run.number)
        return Plan(job, first, days)
    if reason := _reason_to_start_anew(job, edition, recipe, days):
        edition = Edition(run.database, name, edition.number + 1, recipe, start, {})
        edition.begin(reason, run.number)
        run.summary.notices.append(f"{name}: edition {edition.number} begins ({reason})")
    return Plan(job, edition, [day for day in days if day > (edition.last_day or date.min)])


def _reason_to_start_anew(
    job: Job, edition: Edition, recipe: dict[str, Any], days: list[date]
) -> str | None:
    keys = sorted(recipe.keys() | edition.recipe.keys())
    if changed := [key for key in keys if recipe.get(key) != edition.recipe.get(key)]:
        what = "method" if changed == ["version"] else "monitor"
        return f"changed {what}: {', '.join(changed)}"
    if days and days[0] < edition.start:
        return f"earlier start: {days[0]}"
    if edition.last_day:
        prints = job.fingerprints(edition.last_day)
        if late := [
            name for name, mark in prints.items() if edition.fingerprints.get(name) != mark
        ]:
            return f"late vintage of {', '.join(late)}"
    for day in edition.days_to_retry()[:1]:
        if replay(job, day, day)[0].state != "crashed":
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
        **rules.model_dump(mode="json", include={"detector", "inputs", "refit", "confirm"}),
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
