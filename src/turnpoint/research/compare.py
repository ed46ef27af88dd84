"""Monitors' records side by side, on the months, turns or quarters that they all share."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from turnpoint.archive.access import reading
from turnpoint.archive.database import Database
from turnpoint.config import Config, load_config
from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.periods import month_name
from turnpoint.detectors.base import GrowthDetector
from turnpoint.errors import ConfigError, NotReadyError
from turnpoint.replay.monitor import Monitor
from turnpoint.research.common_errors import ErrorFigure, ErrorMeasure, load_common_errors
from turnpoint.research.common_record import CommonRecord, load_common_record
from turnpoint.research.jackknife import CONFIDENCE, Jackknife
from turnpoint.scoring.first_readings import Outcomes

CANNOT_TELL = "cannot tell"

Rows = list[dict[str, object]]


@dataclass(frozen=True)
class _Measure:
    name: str
    cycle: IntArray
    """Of each observation: a month, a turn or a whole cycle."""
    figure: Callable[[str, BoolArray], float]
    """Of one monitor, on the chosen observations."""
    limits: tuple[float, float] = (-np.inf, np.inf)
    higher_is_better: bool = False

    @property
    def sample(self) -> int:
        return len(self.cycle)

    def of(self, monitor: str) -> Jackknife:
        return Jackknife.of(partial(self.figure, monitor), self.cycle)

    def gap(self, monitor: str, baseline: str) -> Jackknife:
        return Jackknife.of(
            lambda chosen: self.figure(monitor, chosen) - self.figure(baseline, chosen), self.cycle
        )


def compare(folder: Path, names: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each measure and monitor, set against the first monitor that it is compared with.

    `attrs["notes"]` says in words what the record can and cannot tell.
    """
    config = load_config(folder)
    rows: Rows = []
    notes: list[str] = []
    with reading(folder) as database:
        for monitors in _groups(database, config, names):
            on_their_records = _on_errors if monitors[0].is_nowcast else _on_turns
            try:
                own, words = on_their_records(database, monitors)
            except NotReadyError as error:  # The other groups are still worth comparing.
                own, words = [], [f"{error}."]
            rows += own
            notes += words
    if not rows:
        raise NotReadyError(notes[0].removesuffix("."))
    table = pd.DataFrame(rows)
    table.attrs["notes"] = notes
    return table


def _groups(database: Database, config: Config, names: Sequence[str]) -> list[list[Monitor]]:
    """The monitors named, or else all that can be compared.

    One alone meets its headline. A nowcast that is the headline stays alone.
    """
    scored = _scored(database, config)
    for monitor in config.select(names):
        if names and monitor.name not in scored:
            needs = "a quarter published since it began" if monitor.is_nowcast else "a `chronology`"
            raise NotReadyError(
                f"{monitor.name} has no scorecard: it needs {needs}, and `turnpoint backfill`"
            )
    alike = defaultdict(list)
    for monitor in config.in_order():
        if monitor.name in scored:
            alike[_subject(monitor)].append(monitor)
    named = [config.monitors[name] for name in dict.fromkeys(names)]
    if len(named) == 1:
        rivals = alike[_subject(named[0])]
        if not (named[0].is_nowcast and named[0] is rivals[0]):
            named = [other for other in rivals if other is not named[0]][:1] + named
    for monitor in named[1:]:
        if _subject(monitor) != _subject(named[0]):
            raise ConfigError(
                f"{_described(named[0])}, but {_described(monitor)}: they cannot be compared"
            )
    candidates = [named] if named else alike.values()
    groups = [group for group in candidates if len(group) > 1 or group[0].is_nowcast]
    if not groups:
        raise NotReadyError(
            "a comparison needs two scored monitors with the same economy, target and chronology"
        )
    return groups


def _scored(database: Database, config: Config) -> set[str]:
    query = "SELECT monitor FROM scorecard"
    if any(monitor.is_nowcast for monitor in config.monitors.values()):
        query += " UNION SELECT monitor FROM nowcast_errors WHERE first_growth IS NOT NULL"
    return {name for (name,) in database.rows(query)}


def _subject(monitor: Monitor) -> tuple[object, ...]:
    return monitor.rules.economy, monitor.target, _scored_on(monitor)


def _scored_on(monitor: Monitor) -> str | None:
    if isinstance(monitor.detector, GrowthDetector):
        return monitor.detector.gdp
    return monitor.rules.chronology.name


def _described(monitor: Monitor) -> str:
    what = "growth" if monitor.is_nowcast else f"{monitor.target.name}s"
    where = f" in {monitor.rules.economy}" if monitor.rules.economy else ""
    return f"{monitor.name} is scored on {what}{where} ({_scored_on(monitor)})"


def _on_turns(database: Database, monitors: Sequence[Monitor]) -> tuple[Rows, list[str]]:
    record = load_common_record(database, monitors)
    rows = [row for measure in _measures(record) for row in _rows(measure, record.names)]
    evidence = _counted(len(record.found), record.target.name)
    first, last = map(month_name, record.truth.index[[0, -1]])
    span = f"The monitors share {len(record.truth)} months from {first} to {last}, and {evidence}."
    return rows, [span, *_in_words(rows, record.names[0], evidence)]


def _on_errors(database: Database, monitors: Sequence[Monitor]) -> tuple[Rows, list[str]]:
    errors = load_common_errors(database, [monitor.name for monitor in monitors])
    rows = [row for measure in errors.measures() for row in _rows(measure, errors.names)]
    quarters = errors.squares.index
    usual = len(errors.without_pandemic)
    span = (
        f"Errors are in points of growth, against the first releases of "
        f"{_counted(len(quarters), 'quarter')} from {quarters[0]} to {quarters[-1]}."
    )
    if usual < len(quarters):
        span += " Only error_with_pandemic counts 2020 and 2021."
    evidence = _counted(usual or len(quarters), "quarter")
    return rows, [span, *_in_words(rows, errors.names[0], evidence)]


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def _measures(record: CommonRecord) -> Iterator[_Measure]:
    recessions, cycles = len(record.found), len(record.false_calls)
    yield _Measure(
        "found",
        record.cycle_of(record.found.index),
        _mean_of(record.found * recessions),
        limits=(0, recessions),
        higher_is_better=True,
    )
    false_calls = _mean_of(record.false_calls * cycles)
    yield _Measure("false_calls", np.arange(cycles), false_calls, limits=(0, np.inf))
    for kind, delays in record.delays.items():
        yield _Measure(f"{kind}_delay_days", record.cycle_of(delays.index), _mean_of(delays))

    cycle, truth = record.cycle_of(record.truth.index), record.truth
    wrong = record.said.ne(truth, axis=0) * len(truth)
    yield _Measure("misclassified_months", cycle, _mean_of(wrong), limits=(0, len(truth)))
    squared_errors = record.probability.sub(truth, axis=0) ** 2
    yield _Measure("brier", cycle, _mean_of(squared_errors), limits=(0, 1))

    def auc(name: str, chosen: BoolArray) -> float:
        columns = (record.said[name], record.probability[name], truth)
        score = Outcomes(*(column.to_numpy()[chosen] for column in columns)).scores().auc
        return np.nan if score is None else score

    yield _Measure("auc", cycle, auc, limits=(0, 1), higher_is_better=True)


def _mean_of(observations: pd.DataFrame) -> Callable[[str, BoolArray], float]:
    """A count is the mean of its terms times their number, so that it too can leave some out."""

    def mean(name: str, chosen: BoolArray) -> float:
        values: FloatArray = observations[name].to_numpy(float)[chosen]
        return float(values.mean()) if len(values) else np.nan

    return mean


def _rows(measure: _Measure | ErrorMeasure, names: Sequence[str]) -> Iterator[dict[str, object]]:
    """Those of the monitors that have the measure: some methods give no probability."""
    baseline = None
    for name in names:
        own = measure.of(name)
        if np.isnan(own.value):
            continue
        low, high = np.clip(own.interval, *measure.limits)
        row = {"measure": measure.name, "monitor": name, "sample": measure.sample}
        row |= {"value": round(own.value, 9), "low": low, "high": high}
        yield row | _difference(measure, name, baseline)
        baseline = baseline or name


def _difference(
    measure: _Measure | ErrorMeasure, name: str, baseline: str | None
) -> dict[str, object]:
    gap: Jackknife | ErrorFigure = ErrorFigure(np.nan, (np.nan, np.nan))
    verdict = None
    if baseline:
        gap = measure.gap(name, baseline)
        verdict = CANNOT_TELL
        if gap.p_value < 1 - CONFIDENCE:
            verdict = "better" if (gap.value > 0) == measure.higher_is_better else "worse"
    low, high = gap.interval
    return {
        "against": baseline,
        "difference": round(gap.value, 9),
        "difference_low": low,
        "difference_high": high,
        "p_value": gap.p_value,
        "verdict": verdict,
    }


def _in_words(rows: Rows, baseline: str, evidence: str) -> Iterator[str]:
    table = pd.DataFrame(rows)
    for name, own in table[table.against == baseline].groupby("monitor", sort=False):
        told = own[own.verdict != CANNOT_TELL].groupby("verdict").measure.agg(", ".join)
        if told.empty:
            yield f"{evidence} cannot tell {name} from {baseline} on any measure."
        else:
            findings = " and ".join(f"{verdict} on {names}" for verdict, names in told.items())
            doubt = f" On the other measures, {evidence} cannot tell them apart."
            is_in_doubt = (own.verdict == CANNOT_TELL).any()
            yield f"Against {baseline}, {name} is {findings}.{doubt if is_in_doubt else ''}"
