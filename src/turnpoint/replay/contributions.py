"""Splits the change of a reading among the inputs, and among new data, revisions and refits.

It only runs the detector on mixtures of two snapshots, so it serves any detector. Each input
changes in two steps, its revisions and then its new periods: new figures on an old history would
mix levels after a rebasing. Each step's effect is the mean of what it does when its input changes
first and when it changes last. For two inputs that is the Shapley value. With more, what the means
leave unexplained is shared in proportion to their size.
"""

from typing import Any

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray, differs
from turnpoint.core.decision import Cause, Contribution
from turnpoint.core.panel import Panel
from turnpoint.detectors.base import Detector, Path
from turnpoint.replay.evaluation import Evaluation, path_on_other_figures

OLD, REVISED, NEW = range(3)
"""The stages of an input. A step leads from one to the next, and has one of `_CAUSES`."""
_CAUSES: tuple[Cause, Cause] = ("data_revision", "new_data")

Mixture = bytes
"""The stage of each input, a byte for each. There are many, and bytes are quick to look up."""


def contributions(detector: Detector, old: Evaluation, new: Evaluation) -> tuple[Contribution, ...]:
    """They sum to the change from `old` to `new`, in probability or else in the statistic."""
    effects, took_step, on_new_data = measured_effects(detector, old, new)
    change_by_data = on_new_data - _level(old.path)
    if change_by_data != 0 and not took_step.any():
        took_step[:, 1] = True  # The detector reads earlier vintages, so time itself moved it.
    if took_step.any():
        weights = np.abs(effects) if effects.any() else took_step.astype(float)
        effects += (change_by_data - effects.sum()) * weights / weights.sum()
    figures = _newest_figures(new.panel)
    parts = [
        Contribution(new.panel.names[column], _CAUSES[step], effect, *figures[column])
        for (column, step), effect in zip(
            np.argwhere(took_step).tolist(), effects[took_step].tolist(), strict=True
        )
    ]
    if _level(new.path) != on_new_data:
        parts.append(Contribution(None, "reestimation", _level(new.path) - on_new_data))
    return tuple(parts)


def measured_effects(
    detector: Detector, old: Evaluation, new: Evaluation
) -> tuple[FloatArray, BoolArray, float]:
    """By input and step, its effect before the remainder is shared, and whether it was taken.

    Last comes the level on all the new data under the old parameters.
    """
    months, stages = stages_between(old.panel, new.panel)
    took_step = np.asarray(differs(stages[:-1], stages[1:]).any(axis=1)).T
    has_moved = np.asarray(took_step.any(axis=1))
    all_old = bytes([OLD] * len(took_step))
    all_new = bytes(np.where(has_moved, NEW, OLD).tolist())
    routes = [
        _route(rest, column, *steps)
        for column, steps in enumerate(took_step.tolist())
        if any(steps)
        for rest in (all_old, all_new)
    ]

    levels = {all_old: _level(old.path)}
    if new.fit.day == old.fit.day:
        levels[all_new] = _level(new.path)
    needed = {mixture for route in routes for mixture in route}
    unknown = sorted(needed - levels.keys())
    levels.update(zip(unknown, _levels_on(unknown, detector, old, months, stages), strict=True))

    effects = np.zeros(took_step.shape)
    along_routes = [levels[mixture] for route in routes for mixture in route]
    steps = np.diff(np.reshape(along_routes, (-1, 2, 3)))  # By input, order and step.
    # A mixture that gives no path tells nothing, so the other order speaks alone.
    effects[has_moved] = np.nansum(steps, axis=1) / np.isfinite(steps).sum(axis=1).clip(1)
    on_new_data = levels[all_new] if np.isfinite(levels[all_new]) else _level(new.path)
    return effects, took_step, on_new_data


def _route(rest: Mixture, column: int, was_revised: bool, has_new_periods: bool) -> list[Mixture]:
    """One input's way through its three stages, while the others stand still."""
    # Where only one of the two steps was taken, the middle stage equals an end.
    if not was_revised:
        middle = OLD
    elif not has_new_periods:
        middle = NEW
    else:
        middle = REVISED
    return [rest[:column] + bytes([stage]) + rest[column + 1 :] for stage in (OLD, middle, NEW)]


def _levels_on(
    mixtures: list[Mixture],
    detector: Detector,
    old: Evaluation,
    months: IntArray,
    stages: FloatArray,
) -> list[float]:
    """Under the old parameters. NaN for a mixture that gives no path."""
    if not mixtures:
        return []
    choices = (
        np.frombuffer(b"".join(mixtures), np.uint8).reshape(len(mixtures), -1).astype(np.int64)
    )
    versions = [old.panel.with_rows(months, values) for values in stages]
    at_once = detector.levels_on_mixtures(old.fit.parameters, versions, choices)
    if at_once is not None:
        return at_once.tolist()
    columns = np.arange(choices.shape[1])
    levels = []
    for choice in choices:
        found = path_on_other_figures(detector, old, months, stages[choice, :, columns].T)
        levels.append(_level(found[0]) if found else np.nan)
    return levels


def _level(path: Path) -> float:
    return float((path.statistic if path.probability is None else path.probability)[-1])


def stages_between(old: Panel, new: Panel) -> tuple[IntArray, FloatArray]:
    """On one grid: the old values, the new ones up to each input's old end, and all the new."""
    months = np.union1d(old.months, new.months)
    stages = np.full((3, len(months), len(new.names)), np.nan)
    stages[OLD, np.searchsorted(months, old.months)] = old.values
    stages[NEW, np.searchsorted(months, new.months)] = new.values
    was_covered = np.logical_or.accumulate(~np.isnan(stages[OLD, ::-1]))[::-1]
    stages[REVISED] = np.where(was_covered, stages[NEW], np.nan)
    return months, stages


def _newest_figures(panel: Panel) -> list[tuple[Any, ...]]:
    """For each input: its newest period, the months in it, its value and the value before."""
    rows = np.where(np.isnan(panel.values), -1, np.arange(len(panel))[:, None])
    newest = rows.max(axis=0)
    before = np.where(rows < newest, rows, -1).max(axis=0)
    figures: list[tuple[Any, ...]] = []
    for name, column, last, previous in zip(
        panel.names, panel.values.T, newest.tolist(), before.tolist(), strict=True
    ):
        if last < 0:
            figures.append(())
            continue
        period = int(panel.months[last])
        months = panel.frequency(name).months_covered(period)
        value_before = float(column[previous]) if previous >= 0 else None
        figures.append((period, months, float(column[last]), value_before))
    return figures
