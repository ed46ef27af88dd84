"""The list of monitors: which are configured, which look misconfigured, and which are down."""

from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import NamedTuple

from turnpoint.archive.data.series import stored_series
from turnpoint.archive.results.monitors import (
    list_monitors,
    list_series,
    monitors_down,
    newest_warnings,
)
from turnpoint.config import Config
from turnpoint.pipeline.run import Run
from turnpoint.replay.monitor import Monitor

MOST_NAMES = 5


class MonitorOutcome(NamedTuple):
    note: str | None
    failed: bool


def list_configured_monitors(run: Run, outcomes: Mapping[str, MonitorOutcome]) -> None:
    """`outcomes` has each monitor that the run took up."""
    config, stored = run.config, stored_series(run.database)
    of_detectors = newest_warnings(run.database)
    rows = []
    for monitor in config.in_order():
        warning = _absent_inputs(config, monitor, stored)
        if monitor.name in outcomes:
            for text in filter(None, [warning, of_detectors.get(monitor.name)]):
                run.summary.notices.append(f"{monitor.name}: {text}")
        rows.append(
            {
                "monitor": monitor.name,
                "detector": monitor.rules.detector,
                "inputs": config.stored_ingredients(monitor.series),
                "title": monitor.rules.title,
                "economy": monitor.rules.economy,
                "target": monitor.target.name,
                "headline": monitor.is_headline,
                "warning": warning,
            }
        )
    list_monitors(run.database, rows, outcomes)
    settings = [
        {"series_id": name, **series.model_dump(include={"publication_lag", "kind", "block"})}
        for name, series in config.series.items()
    ]
    list_series(run.database, settings)

    # A run with nothing new must not pass for an all-clear.
    for name, day, cause in monitors_down(run.database):
        if name in outcomes and not outcomes[name].failed and name not in run.failed_monitors:
            run.fail(f"{name} on {day}", cause)


def _absent_inputs(config: Config, monitor: Monitor, stored: Collection[str]) -> str | None:
    """A misspelt input would quietly change the model of a monitor that can do without it.

    A leading series may be missing, and if it has a source, that source says what is wrong.
    """
    leading = config.stored_ingredients(monitor.detector.leading_inputs)
    expected = config.stored_ingredients(monitor.rules.inputs)
    expected += [name for name in leading if not config.series[name].source]
    absent = [name for name in dict.fromkeys(expected) if name not in stored]
    if not absent:
        return None
    others = {name.casefold(): name for name in stored if name not in expected}
    named = []
    for name in absent[:MOST_NAMES]:
        near = get_close_matches(name.casefold(), others, n=1)
        named.append(f"{name} (did you mean {others[near[0]]}?)" if near else name)
    more = f" and {len(absent) - MOST_NAMES} more" if len(absent) > MOST_NAMES else ""
    return f"nothing is stored for its input {', '.join(named)}{more}"
