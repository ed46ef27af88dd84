"""Runs a monitor over a block of decision dates. Blocks are independent of one another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial

import numpy as np

from turnpoint.core.arrays import differs
from turnpoint.core.decision import Decision, Signals, State
from turnpoint.core.fit import Checkpoint, Fit
from turnpoint.core.periods import month_name
from turnpoint.errors import ConvergenceError, DataError, NotReadyError, TurnpointError, one_line
from turnpoint.replay.alarms import revisions_between
from turnpoint.replay.contributions import contributions
from turnpoint.replay.distance import months_to_call
from turnpoint.replay.evaluation import Evaluation
from turnpoint.replay.fitting import Fits
from turnpoint.replay.snapshots import Snapshots

MOST_MONTHS_BEHIND = 6

FitOn = Callable[[date], tuple[Fit, str | None]]


@dataclass(frozen=True)
class Block:
    """Decision dates in a row, with all that a worker needs to decide them."""

    snapshots: Snapshots
    days: Sequence[date]
    earlier: Sequence[date] = ()
    """The dates between the checkpoint and this block, which other blocks decide."""
    checkpoint: Checkpoint = field(default_factory=Checkpoint)
    readings_only: bool = False
    refits: bool = True
    """If false, the checkpoint's last fit stays in force."""


def replay(snapshots: Snapshots, start: date = date.min, end: date = date.max) -> list[Decision]:
    """Every decision from `start` to `end`, in this process."""
    days = [day for day in snapshots.decision_dates() if start <= day <= end]
    return replay_block(Block(snapshots, days)) if days else []


def replay_block(block: Block) -> list[Decision]:
    snapshots = block.snapshots
    stored = block.checkpoint.fits
    fits: FitOn = Fits(snapshots, (block.earlier or block.days)[0], stored).on
    if not block.refits:
        fits = partial(_always, stored[-1])
    previous = None if block.readings_only else _last_path_before(block, fits)
    decisions: list[Decision] = []
    newest = None
    for day in block.days:
        decision, current = _decide(snapshots, fits, day, previous)
        if current:
            if not block.readings_only:
                decision = _with_changes(decision, snapshots, previous, current)
            if snapshots.monitor.is_headline and not block.readings_only:
                decision = _explained(decision, snapshots, previous, current)
            previous, newest = current, len(decisions)
        decisions.append(decision)
    if previous and newest is not None:
        decisions[newest] = replace(decisions[newest], trace=previous.trace)
    return decisions


def _always(fit: Fit, day: date) -> tuple[Fit, None]:
    return fit, None


def _last_path_before(block: Block, fits: FitOn) -> Evaluation | None:
    """A decision stores what changed, so the block computes again the path that it follows."""
    for day in reversed(block.earlier):
        if evaluation := _decide(block.snapshots, fits, day, None)[1]:
            return evaluation
    if (checkpoint := block.checkpoint).day is None:
        return None
    panel, fit = block.snapshots.on(checkpoint.day), checkpoint.fits[0]
    detector = block.snapshots.monitor.detector
    return Evaluation(
        checkpoint.day, panel, fit, *detector.run(panel, fit.parameters, checkpoint.trace)
    )


def _decide(
    snapshots: Snapshots, fits: FitOn, day: date, previous: Evaluation | None
) -> tuple[Decision, Evaluation | None]:
    fit = None
    try:
        fit, note = fits(day)
        panel = snapshots.on(day)
        saved = previous.trace if previous and previous.fit.day == fit.day else None
        path, trace = snapshots.monitor.detector.run(panel, fit.parameters, saved)
        evaluation = Evaluation(day, panel, fit, path, trace)
        _check_not_frozen(evaluation)
    except MemoryError:
        raise
    except Exception as error:
        return Decision(day, _state_after(error), one_line(error), fit), None
    notes = "; ".join(filter(None, [note, *snapshots.notes_on(day)]))
    return Decision(day, "ready", notes or None, fit, evaluation.reading), evaluation


def _check_not_frozen(evaluation: Evaluation) -> None:
    """A method that needs every input would otherwise go on reading the last month of one."""
    panel, reading = evaluation.panel, evaluation.reading
    oldest = panel.months[-1] - MOST_MONTHS_BEHIND
    if reading.period + reading.step - 1 >= oldest:
        return
    stopped = np.isnan(panel.values[panel.months >= oldest]).all(axis=0)
    names = ", ".join(np.array(panel.names)[stopped]) or "an input"
    raise DataError(
        f"its path ends in {month_name(reading.period)} and its data in "
        f"{month_name(panel.months[-1])}, as {names} has stopped: update or drop that input"
    )


def _state_after(error: Exception) -> State:
    if isinstance(error, ConvergenceError | NotReadyError):
        return "not_ready"
    return "failed" if isinstance(error, TurnpointError) else "crashed"


def _with_changes(
    decision: Decision, snapshots: Snapshots, previous: Evaluation | None, current: Evaluation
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
        revisions=revisions_between(snapshots.monitor.detector, previous, current),
    )


def _explained(
    decision: Decision, snapshots: Snapshots, previous: Evaluation | None, current: Evaluation
) -> Decision:
    detector = snapshots.monitor.detector
    return replace(
        decision,
        contributions=contributions(detector, previous, current) if previous else (),
        months_to_call=months_to_call(detector, current, snapshots.kinds_on(current.fit.day)),
    )
