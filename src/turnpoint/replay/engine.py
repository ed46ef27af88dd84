"""Runs a monitor over a block of decision dates. Blocks are independent of one another."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from turnpoint.core.arrays import differs
from turnpoint.core.decision import Decision, Signals, State
from turnpoint.core.fit import Checkpoint
from turnpoint.core.growth import quarter_of
from turnpoint.core.periods import month_name, month_of
from turnpoint.core.reading import HORIZONS
from turnpoint.detectors.base import Detector, GrowthDetector
from turnpoint.errors import ConvergenceError, DataError, NotReadyError, TurnpointError, one_line
from turnpoint.replay.alarms import revisions_between
from turnpoint.replay.contributions import contributions
from turnpoint.replay.distance import months_to_call
from turnpoint.replay.evaluation import Evaluation
from turnpoint.replay.fitting import Fits
from turnpoint.replay.growth_news import Nowcasted, news_between
from turnpoint.replay.snapshots import Snapshots

MOST_MONTHS_BEHIND = 6


@dataclass(frozen=True)
class Block:
    """Decision dates in a row, with all that a worker needs to decide them."""

    snapshots: Snapshots
    days: Sequence[date]
    earlier: Sequence[date] = ()
    """The dates between the checkpoint and this block, which other blocks decide."""
    checkpoint: Checkpoint = field(default_factory=Checkpoint)
    readings_only: bool = False


def replay(snapshots: Snapshots, start: date = date.min, end: date = date.max) -> list[Decision]:
    """Every decision from `start` to `end`, in this process."""
    days = [day for day in snapshots.decision_dates() if start <= day <= end]
    return replay_block(Block(snapshots, days)) if days else []


def replay_block(block: Block) -> list[Decision]:
    snapshots = block.snapshots
    fits = Fits(snapshots, (block.earlier or block.days)[0], block.checkpoint.fits)
    if isinstance(detector := snapshots.monitor.detector, GrowthDetector):
        return _replay_growth(detector, block, fits)
    previous = None if block.readings_only else _last_path_before(block, fits)
    decisions: list[Decision] = []
    newest = None
    for decision, current in _decide_in_turn(snapshots, fits, block.days, previous):
        if current and not block.readings_only:
            decision = _with_changes(decision, snapshots, previous, current)
            if snapshots.monitor.is_headline:
                decision = _explained(decision, snapshots, previous, current)
        if current:
            previous, newest = current, len(decisions)
        decisions.append(decision)
    if previous and newest is not None:
        decisions[newest] = replace(decisions[newest], trace=previous.trace)
    return decisions


def decide_each(
    snapshots: Snapshots, days: Sequence[date]
) -> Iterator[tuple[Decision, Evaluation | None]]:
    """Each day's reading, with the whole path behind it, and nothing on how it changed.

    A nowcast has no path: all that it says is in the decision's `growth`.
    """
    fits = Fits(snapshots, days[0])
    if isinstance(detector := snapshots.monitor.detector, GrowthDetector):
        return ((_decide_growth(detector, snapshots, fits, day)[0], None) for day in days)
    return _decide_in_turn(snapshots, fits, days, None)


def _decide_in_turn(
    snapshots: Snapshots, fits: Fits, days: Sequence[date], previous: Evaluation | None
) -> Iterator[tuple[Decision, Evaluation | None]]:
    for day in days:
        decision, current = _decide(snapshots, fits, day, previous)
        previous = current or previous
        yield decision, current


def _last_path_before(block: Block, fits: Fits) -> Evaluation | None:
    """A decision stores what changed, so the block computes again the path that it follows."""
    for day in reversed(block.earlier):
        if evaluation := _decide(block.snapshots, fits, day, None)[1]:
            return evaluation
    checkpoint = block.checkpoint
    if checkpoint.day is None:
        return None
    panel, fit = block.snapshots.on(checkpoint.day), checkpoint.fits[0]
    detector = block.snapshots.monitor.detector
    return Evaluation(
        checkpoint.day, panel, fit, *detector.run(panel, fit.parameters, checkpoint.trace)
    )


def _decide(
    snapshots: Snapshots, fits: Fits, day: date, previous: Evaluation | None
) -> tuple[Decision, Evaluation | None]:
    fit = None
    try:
        fit, note = fits.on(day)
        panel = snapshots.on(day)
        saved = previous.trace if previous and previous.fit.day == fit.day else None
        path, trace = snapshots.monitor.detector.run(panel, fit.parameters, saved)
        evaluation = Evaluation(day, panel, fit, path, trace)
        _check_not_frozen(evaluation, len(snapshots.monitor.rules.inputs))
        decision = _read_off(snapshots.monitor.detector, evaluation)
    except MemoryError:
        raise
    except Exception as error:
        return Decision(day, _state_after(error), one_line(error), fit), None
    return replace(decision, note=_joined(note, *snapshots.notes_on(day))), evaluation


def _joined(*remarks: str | None) -> str | None:
    return "; ".join(filter(None, remarks)) or None


def _read_off(detector: Detector, now: Evaluation) -> Decision:
    parameters, trace, reading = now.fit.parameters, now.trace, now.reading
    months_behind = max(month_of(now.day) - (reading.period + reading.step - 1), 0)
    outlook = detector.outlook(parameters, trace.x, trace.states, months_behind)
    return Decision(
        day=now.day,
        state="ready",
        note=None,
        fit=now.fit,
        reading=reading,
        outlook={horizon: float(outlook[horizon]) for horizon in HORIZONS} if outlook else None,
        share_falling=detector.share_falling(parameters, trace.x, trace.states),
        inputs_compared=detector.inputs_compared(trace.x),
        warning=_joined(*detector.warnings(now.panel, parameters)),
    )


def _check_not_frozen(evaluation: Evaluation, input_count: int) -> None:
    """A method that needs every input would otherwise go on reading the last month of one."""
    panel, reading = evaluation.panel, evaluation.reading
    read_until = reading.period + reading.step - 1
    if read_until >= panel.months[-1] - MOST_MONTHS_BEHIND:
        return
    missing = np.isnan(panel.values[:, :input_count])  # Leading series may run far ahead.
    newest = int(panel.months[~missing.all(axis=1)][-1])
    if read_until >= newest - MOST_MONTHS_BEHIND:
        return
    stopped = missing[panel.months >= newest - MOST_MONTHS_BEHIND].all(axis=0)
    names = ", ".join(np.array(panel.names[:input_count])[stopped]) or "an input"
    raise DataError(
        f"its path ends in {month_name(reading.period)} and its data in "
        f"{month_name(newest)}, as {names} has stopped: update or drop that input"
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


def _replay_growth(detector: GrowthDetector, block: Block, fits: Fits) -> list[Decision]:
    previous = None if block.readings_only else _last_nowcast_before(detector, block, fits)
    decisions = []
    for day in block.days:
        decision, current = _decide_growth(detector, block.snapshots, fits, day)
        if current and not block.readings_only:
            decision = replace(decision, growth_news=news_between(detector, previous, current))
            previous = current
        decisions.append(decision)
    return decisions


def _last_nowcast_before(detector: GrowthDetector, block: Block, fits: Fits) -> Nowcasted | None:
    for day in reversed(block.earlier):
        if nowcasted := _decide_growth(detector, block.snapshots, fits, day)[1]:
            return nowcasted
    if (last := block.checkpoint.day) is None:
        return None
    return Nowcasted.on(last, detector, block.snapshots.on(last), block.checkpoint.fits[0])


def _decide_growth(
    detector: GrowthDetector, snapshots: Snapshots, fits: Fits, day: date
) -> tuple[Decision, Nowcasted | None]:
    fit = None
    try:
        fit, note = fits.on(day)
        now = Nowcasted.on(day, detector, snapshots.on(day), fit)
        warnings = list(detector.warnings(now.panel, fit.parameters))
    except MemoryError:
        raise
    except Exception as error:
        return Decision(day, _state_after(error), one_line(error), fit), None
    if now.reading.present.period < quarter_of(month_of(day)):
        newest = month_name(now.reading.activity.periods[-1])
        warnings.append(f"its figures end in {newest}, so it says nothing of the present quarter")
    notes = _joined(note, *snapshots.notes_on(day))
    return Decision(day, "ready", notes, fit, growth=now.reading, warning=_joined(*warnings)), now
