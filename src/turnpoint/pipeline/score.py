"""Scores each monitor's calls and readings against its chronology."""

from collections.abc import Collection
from contextlib import suppress

from turnpoint.archive.editions import Edition
from turnpoint.archive.scores import clear_scores, load_comparison, save_scores, save_verdicts
from turnpoint.errors import NotReadyError
from turnpoint.pipeline.inputs import Inputs
from turnpoint.pipeline.run import Run
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.reference import DatedSeries
from turnpoint.scoring.scorecard import judge_calls, judge_months


def score(run: Run, inputs: Inputs, names: Collection[str]) -> None:
    editions = Edition.current(run.database)
    clear_scores(run.database, [name for name in run.config.monitors if name not in names])
    for name in names:
        if name in editions:
            with run.isolating(f"scoring {name}"), suppress(NotReadyError):
                _score(run, inputs, run.config.monitors[name], editions[name])


def _score(run: Run, inputs: Inputs, monitor: Monitor, edition: Edition) -> None:
    dates, lead = monitor.rules.chronology, monitor.rules.lead_months
    reference = inputs.reference(monitor, edition.start, run.today)
    if not (reference and dates.name and (readings := edition.readings())):
        return
    chronology = reference.on(run.today) if isinstance(reference, DatedSeries) else reference
    save_scores(edition, dates.name, chronology, judge_months(readings, chronology))
    save_verdicts(edition, "vintages", judge_calls(edition.calls(), readings, chronology, lead))
    if comparison := load_comparison(edition):
        save_verdicts(edition, "revised", judge_calls(comparison[1], readings, chronology, lead))
