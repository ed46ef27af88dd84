"""Runs a monitor over a block of decision dates. Blocks are independent of one another."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from turnpoint.core.arrays import FloatArray, IntArray, differs
from turnpoint.core.panel import Panel
from turnpoint.detectors.base import Path, Trace
from turnpoint.errors import TurnpointError
from turnpoint.replay.alarms import Alarm, Revision, alarms_on, compare, with_cause
from turnpoint.replay.calls import Reading
from turnpoint.replay.fitting import (
    Fit,
    Problem,
    Slot,
    State,
    assign_fits,
    attempt_fits,
    refit_windows,
    window_start,
)
from turnpoint.replay.job import Job

SIGNAL_COLUMNS = ("statistic", "threshold", "probability", "smoothed", "recession")


class Signals(NamedTuple):
    months: IntArray
    values: FloatArray
    """Periods by `SIGNAL_COLUMNS`."""


@dataclass(frozen=True)
class Saved:
    """A detector's state, with the day of the fit under which it holds."""

    fitted_on: date
    trace: Trace


@dataclass(frozen=True)
class Decision:
    day: date
    state: State
    note: str | None
    reading: Reading | None = None
    fitted_on: date | None = None
    changed_signals: Signals | None = None
    """The rows that differ from the path of the last date that had one."""
    alarms_added: tuple[Alarm, ...] = ()
    alarms_removed: tuple[Alarm, ...] = ()
    revisions: tuple[Revision, ...] = ()


@dataclass(frozen=True)
class Block:
    job: Job
    slots: Sequence[Slot]
    before: Sequence[Slot] = ()
    """Earlier dates. The block recomputes the last one with a path, to compare against it."""
    saved: Saved | None = None
    readings_only: bool = False


@dataclass(frozen=True)
class Replayed:
    decisions: list[Decision]
    saved: Saved | None


@dataclass(frozen=True)
class _Evaluation:
    day: date
    panel: Panel
    fit: Fit
    path: Path
    trace: Trace

    @property
    def saved(self) -> Saved:
        return Saved(self.fit.day, self.trace)

    @cached_property
    def alarms(self) -> tuple[Alarm, ...]:
        return alarms_on(self.path, self.trace.months)

    @cached_property
    def first_row(self) -> int:
        return int(np.isnan(self.path.statistic).argmin())

    @cached_property
    def signals(self) -> Signals:
        table = np.full((len(self.trace.months), len(SIGNAL_COLUMNS)), np.nan)
        for column, name in enumerate(SIGNAL_COLUMNS):
            if (values := getattr(self.path, name)) is not None:
                table[:, column] = values
        return Signals(self.trace.months[self.first_row :], table[self.first_row :])

    def reading(self) -> Reading:
        path, last = self.path, self.alarms[-1] if self.alarms else None
        months = self.trace.months
        return Reading(
            day=self.day,
            first_period=int(months[self.first_row]),
            period=int(months[-1]),
            step=int(months[1] - months[0]) if len(months) > 1 else self.panel.step,
            recession=bool(path.recession[-1]),
            statistic=float(path.statistic[-1]),
            threshold=float(path.threshold[-1]),
            probability=None if path.probability is None else float(path.probability[-1]),
            alarm_period=last.period if last else None,
            turn=last.turn if last else None,
        )


def replay_block(block: Block) -> Replayed:
    job, saved = block.job, block.saved
    lead_ins = (_evaluate(job, slot, saved) for slot in reversed(block.before))
    previous = next((found for found in lead_ins if isinstance(found, _Evaluation)), None)
    decisions = []
    for slot in block.slots:
        current = _evaluate(job, slot, previous.saved if previous else saved)
        if isinstance(current, Problem):
            decisions.append(Decision(slot.day, current.state, current.cause))
            continue
        decision = Decision(slot.day, "ready", _note(job, slot), current.reading(), current.fit.day)
        if not block.readings_only:
            decision = _with_changes(decision, job, previous, current)
        decisions.append(decision)
        previous = current
    return Replayed(decisions, previous.saved if previous else None)


def replay(job: Job, start: date = date.min, end: date = date.max) -> list[Decision]:
    """Fit and replay in this process, with no archive: for studies, tests and retries."""
    refit = job.monitor.rules.refit
    days = [day for day in job.decision_dates() if window_start(start, refit) <= day <= end]
    slots = assign_fits(days, attempt_fits(job, refit_windows(days, refit, None)), None)
    return replay_block(Block(job, [slot for slot in slots if slot.day >= start])).decisions


def _evaluate(job: Job, slot: Slot, saved: Saved | None) -> _Evaluation | Problem:
    if isinstance(fit := slot.fit, Problem):
        return fit
    try:
        panel = job.snapshot(slot.day)
        trace = saved.trace if saved and saved.fitted_on == fit.day else None
        path, trace = job.monitor.detector.run(panel, fit.parameters, trace)
    except MemoryError:
        raise
    except Exception as error:
        return Problem.of(error)
    return _Evaluation(slot.day, panel, fit, path, trace)


def _note(job: Job, slot: Slot) -> str | None:
    absent = job.absent_on(slot.day)
    notes = [
        slot.note,
        f"running without {', '.join(absent)}" if absent else None,
        *(series.note_on(slot.day) for series in job.inputs),
    ]
    return "; ".join(filter(None, notes)) or None


def _with_changes(
    decision: Decision, job: Job, previous: _Evaluation | None, current: _Evaluation
) -> Decision:
    if previous is None:
        return replace(decision, changed_signals=current.signals, alarms_added=current.alarms)
    months, table = current.signals
    old_months, old_table = previous.signals
    rows = np.minimum(np.searchsorted(old_months, months), len(old_months) - 1)
    changed = (old_months[rows] != months) | differs(old_table[rows], table).any(axis=1)
    decision = replace(decision, changed_signals=Signals(months[changed], table[changed]))
    if current.alarms == previous.alarms:
        return decision
    old, new = set(previous.alarms), set(current.alarms)
    return replace(
        decision,
        alarms_added=tuple(sorted(new - old)),
        alarms_removed=tuple(sorted(old - new)),
        revisions=tuple(_explained_revisions(job, previous, current)),
    )


def _explained_revisions(job: Job, old: _Evaluation, new: _Evaluation) -> Iterator[Revision]:
    """Change one thing at a time: revised data, then the new periods, then the new parameters."""

    def under_old_parameters(panel: Panel) -> tuple[Alarm, ...]:
        try:
            path, trace = job.monitor.detector.run(panel, old.fit.parameters, old.trace)
        except TurnpointError:
            # A step that yields no path cannot be what moved an alarm.
            return old.alarms
        return alarms_on(path, trace.months)

    if not (revisions := compare(new.day, old.alarms, new.alarms)):
        return
    revised = under_old_parameters(_cut_like(new.panel, old.panel))
    extended = new.alarms if new.fit.day == old.fit.day else under_old_parameters(new.panel)
    for revision in revisions:
        yield with_cause(revision, old.alarms, revised, extended)


def _cut_like(panel: Panel, model: Panel) -> Panel:
    """`panel` with each column ending where that of `model` does."""
    observed = np.where(np.isnan(model.values), -np.inf, model.months[:, None])
    values = np.where(panel.months[:, None] <= observed.max(axis=0), panel.values, np.nan)
    return replace(Panel.on_grid(panel.months, values, panel.names), earlier=panel.earlier)
