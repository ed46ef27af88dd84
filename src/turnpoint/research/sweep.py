"""Backtests of many settings, which share whatever work they have in common."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from itertools import islice, product
from math import prod
from typing import TYPE_CHECKING, Any

import pandas as pd

from turnpoint.core.decision import Decision
from turnpoint.core.reading import Reading
from turnpoint.detectors.base import Detector
from turnpoint.errors import ConfigError
from turnpoint.pipeline.progress import progress_bar
from turnpoint.replay.monitor import Monitor
from turnpoint.research.dataset import Data, open_dataset
from turnpoint.research.experiment import Experiment, Material, plain
from turnpoint.research.nowcast_tables import NOWCAST_SUMMARY, NowcastRecord
from turnpoint.research.result_tables import SCORECARD, ReplayRecord, check_gave_a_reading, table_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Grid = Mapping[str, Iterable[Any]]

KEYS_OF_CALLS = {"confirm", "hold", "lead_months"}
"""They bear on which calls the readings give, or on how those are judged, and on no reading."""
OF_NOWCASTS = (
    "Errors are against first releases, in points of growth, and a ratio is to the error of a "
    "ten-year mean. Only ratio_with_pandemic counts 2020 and 2021."
)
MOST_SETTINGS = 10_000
"""Each is held in memory, and most cost a replay of their own."""


class Sweep(pd.DataFrame):  # type: ignore[misc]
    """A row for each setting: the keys of the grid, then the columns of the scorecard."""

    @property
    def chart(self) -> Figure:
        """The delay of calls against the false ones; or a nowcast's errors in each setting."""
        from turnpoint.research.nowcast_charts import errors_by_setting
        from turnpoint.research.sweep_chart import delay_against_false_calls

        draw = delay_against_false_calls if "false_calls" in self else errors_by_setting
        return draw(self, self.attrs["keys"])


def sweep(
    data: Data,
    detector: str | Detector = "consensus",
    grid: Grid | Sequence[Grid] | None = None,
    **keywords: Any,
) -> Sweep:
    """The scorecard of `backtest` for every combination in `grid`, whose last key varies fastest.

    The grid's keys and the `keywords` are any that `backtest` takes. Several grids are run one
    after another, so that each `detector` can have keys of its own. Settings that differ only in
    a method's `threshold_keys`, `confirm`, `hold` or `lead_months` cost one replay together.
    A nowcast's scorecard is summed up in one row.
    """
    settings = _combinations(grid)
    rows: dict[int, dict[str, object] | None] = {}
    with open_dataset(data) as dataset, progress_bar("Sweeping") as progress:
        common = {"detector": detector, **keywords}
        experiments = [Experiment.of(dataset, common | setting) for setting in settings]
        are_nowcasts = _are_nowcasts([each.monitor for each in experiments])
        numbered = dict(enumerate(experiments))
        for on_same_data in _grouped(numbered, _data_read):
            material = next(iter(on_same_data.values())).load(dataset)
            for alike in _grouped(on_same_data, _states_reached):
                tick = partial(_show_progress, progress, len(rows), len(alike), len(settings))
                records = _replayed_together(list(alike.values()), material, tick)
                rows |= {n: _scores(each) for n, each in zip(alike, records, strict=True)}
    varied = pd.DataFrame(settings)
    columns = NOWCAST_SUMMARY if are_nowcasts else SCORECARD
    scores = table_of([rows[number] for number in numbered], columns)
    # The scorecard has a column `chronology` of its own, which names each one.
    table = Sweep(varied.drop(columns="chronology", errors="ignore").join(scores))
    table.attrs["keys"] = list(varied.columns)
    if are_nowcasts:
        table.attrs["notes"] = [OF_NOWCASTS]
    return table


def _are_nowcasts(monitors: Sequence[Monitor]) -> bool:
    """It refuses monitors that cannot all be scored, and in one way."""
    if all(monitor.is_nowcast for monitor in monitors):
        return True
    if any(monitor.is_nowcast for monitor in monitors):
        raise ConfigError("grid: a nowcast has no calls to score, so give it a sweep of its own")
    if any(monitor.rules.chronology.name is None for monitor in monitors):
        raise ConfigError("chronology: a sweep scores each setting, so it needs one")
    return False


def _scores(record: ReplayRecord) -> dict[str, object] | None:
    if record.monitor.is_nowcast:
        return NowcastRecord.of(record).summary_row()
    return record.scorecard_row()


def _show_progress(
    progress: Callable[[int, int], None], finished: int, under_way: int, total: int, share: float
) -> None:
    """The counts are of settings, and `share` is how far those under way have come."""
    progress(round(100 * (finished + share * under_way)), 100 * total)


def _combinations(grid: Grid | Sequence[Grid] | None) -> list[dict[str, Any]]:
    grids: Sequence[Any] = grid if isinstance(grid, list | tuple) else [grid]
    if not grids or not all(isinstance(each, Mapping) and each for each in grids):
        raise ConfigError('grid: give the values of some key, as in {"confirm": [1, 2, 3]}')
    choices = [{key: _choices(key, values) for key, values in each.items()} for each in grids]
    count = sum(prod(map(len, each.values())) for each in choices)
    if count > MOST_SETTINGS:
        raise ConfigError(
            f"grid: has {count:,} settings, and a sweep takes at most {MOST_SETTINGS:,}; "
            "give fewer values, or vary fewer keys at a time"
        )
    return [
        dict(zip(each, chosen, strict=True))
        for each in choices
        for chosen in product(*each.values())
    ]


def _choices(key: str, values: object) -> list[Any]:
    if not isinstance(values, Iterable) or isinstance(values, str | Mapping | pd.DataFrame):
        raise ConfigError(f"grid: give {key} a list of values, even if there is only one")
    choices = [plain(value) for value in islice(values, MOST_SETTINGS + 1)]
    if len(choices) > MOST_SETTINGS:
        raise ConfigError(f"grid: {key} has over {MOST_SETTINGS:,} values; give fewer")
    if not choices:
        raise ConfigError(f"grid: {key} has no value")
    return choices


def _grouped(
    experiments: Mapping[int, Experiment], shared: Callable[[Experiment], object]
) -> list[dict[int, Experiment]]:
    """By equality, since settings need not be hashable."""
    seen: list[object] = []
    groups: dict[int, dict[int, Experiment]] = defaultdict(dict)
    for number, experiment in experiments.items():
        own = shared(experiment)
        if own not in seen:
            seen.append(own)
        groups[seen.index(own)][number] = experiment
    return list(groups.values())


def _data_read(experiment: Experiment) -> object:
    monitor = experiment.monitor
    return (
        (experiment.series, experiment.end, experiment.given_turns),
        (monitor.rules.inputs, monitor.detector.leading_inputs, monitor.detector.trains_on_labels),
        (monitor.rules.start, monitor.rules.chronology, monitor.excluded),
    )


def _states_reached(experiment: Experiment) -> object:
    rules, detector = experiment.monitor.rules, experiment.monitor.detector
    return (
        type(detector),
        detector.model_dump(exclude=set(detector.threshold_keys)),
        rules.model_dump(exclude=KEYS_OF_CALLS),
    )


def _replayed_together(
    experiments: Sequence[Experiment], material: Material, tick: Callable[[float], None]
) -> list[ReplayRecord]:
    """The first is replayed, and each other threshold is read off its states on every date."""
    monitors = [experiment.monitor for experiment in experiments]
    detectors: list[Detector] = []
    for monitor in monitors:
        if monitor.detector not in detectors:
            detectors.append(monitor.detector)
    decisions: list[Decision] = []
    readings: list[list[Reading]] = [[] for _ in detectors]
    for decision, now in material.replay(monitors[0]):
        decisions.append(decision)
        tick(len(decisions) / len(material.days))
        if now is None:
            continue
        readings[0].append(now.reading)
        for detector, own in zip(detectors[1:], readings[1:], strict=True):
            path = detector.reread(now.path, now.fit.parameters, now.trace.x, now.trace.states)
            own.append(now.reading_of(path))
    check_gave_a_reading(monitors[0], decisions)
    return [
        ReplayRecord(monitor, material, decisions, readings[detectors.index(monitor.detector)])
        for monitor in monitors
    ]
