"""The five invariants, for every registered detector.

They run on seeded vintages anywhere, and in `make test-all` on the true US ones too.
The window holds two refits, the peak of December 2007, and its announcement on 2008-12-01.
"""

import pickle
import tomllib
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, cached_property
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
import tomli_w

from support.vintages import seeded_vintages, with_other_kinds
from support.workspaces import clone, contents, rows, update, workspace
from turnpoint.archive.access import reading
from turnpoint.archive.data.vintages import load_triangle
from turnpoint.core.chronology import Chronology, Turn
from turnpoint.core.periods import month_number, to_days
from turnpoint.detectors.base import GrowthDetector
from turnpoint.detectors.registry import detector_class, detector_names
from turnpoint.pipeline import plan
from turnpoint.pipeline.loader import monitor_snapshot
from turnpoint.pipeline.workers import map_here, on_one_thread
from turnpoint.scoring.committees import COMMITTEES

START, CUT, END = date(2007, 11, 1), date(2008, 6, 10), date(2009, 2, 28)
COINCIDENT = ["PAYEMS", "INDPRO", "CMRMTSPLx", "W875RX1"]
DETECTORS = detector_names()

# The views that say what a monitor found on a day, and the column that holds the day.
DATED = {
    "readings": "as_of",
    "signals": "as_of",
    "calls": "called_on",
    "alarm_revisions": "as_of",
    "parameters": "fitted_on",
    "contributions": "as_of",
    "outlook": "as_of",
    "nowcasts": "as_of",
    "nowcast_moves": "as_of",
}

# Beside a monitor for each detector: inferred kinds, seasonal factors, dates read off a series,
# formulas, leading series and slowdowns.
OTHER_WAYS = tomllib.loads("""
[series.RAW]
seasonal = "stl"

[series.PER_HEAD]
formula = "100 * RAW / lag(mean(PAYEMS, 3), 1)"
seasonal = "auto"

[series.GAP]
formula = "SURVEY / 10 - UNRATE + 6"
kind = "spread"

[monitors.led]
detector = "consensus"
inputs = ["PER_HEAD", "CMRMTSPLx", "UNRATE"]
leading = ["GAP", "SURVEY"]
exclude = ["2001-09/2001-12"]
economy = "another, so that it is explained"

[monitors.slowing]
detector = "consensus"
inputs = ["GDP", "SURVEY", "INDPRO"]
target = "slowdown"

[monitors.mixed]
detector = "consensus"
inputs = ["GDP", "SURVEY", "UNRATE"]
economy = "its own, so that it is explained"

[monitors.adjusted]
detector = "cusum"
inputs = ["RAW"]

[monitors.self_dated]
detector = "healy"
inputs = ["PAYEMS", "INDPRO"]
chronology = { method = "bry_boschan", series = "GDP" }
""")


def inputs_of(detector):
    preset = tomllib.loads((files("turnpoint.presets") / "us.toml").read_text("utf-8"))["monitors"]
    preset["two_quarters"] = {"inputs": ["GDP"]}
    preset["nowcast"] = {"inputs": ["GDP", "PAYEMS", "INDPRO", "UNRATE", "SURVEY"]}
    single = detector_class(detector).max_inputs == 1
    return preset.get(detector, {}).get("inputs") or (["INDPRO"] if single else COINCIDENT)


MONITORS = {name: {"detector": name, "inputs": inputs_of(name)} for name in DETECTORS}
MONITORS |= OTHER_WAYS["monitors"]


def wild_noise(count):
    return np.random.default_rng(0).uniform(0.5, 2, count)


def wandering_noise(count):
    """Every level and change is wrong, yet a factor model converges. On wild noise it takes a
    minute to fail, since it tries again on each date."""
    return np.exp(np.random.default_rng(0).normal(0, 0.003, count).cumsum())


@dataclass(frozen=True)
class Trial:
    """Some monitors in one workspace, whose tests share their runs and so stay in one process."""

    name: str
    monitors: tuple[str, ...]
    is_real: bool = False
    noise: Callable[[int], np.ndarray] = wild_noise
    """Factors that spoil so many figures."""

    def configuration(self, **keys):
        monitors = {name: MONITORS[name] | keys for name in self.monitors}
        return tomli_w.dumps({"start": START, "series": OTHER_WAYS["series"], "monitors": monitors})

    def case(self, *monitor):
        marks = [pytest.mark.xdist_group(f"invariants-{self.name}")]
        marks += [pytest.mark.slow] if self.is_real else []
        return pytest.param(self, *monitor, id="-".join([self.name, *monitor]), marks=marks)


# The two halves have few kernels in common, so two processes share the compiling as well.
HEADLINES = tuple(n for n, keys in MONITORS.items() if keys["detector"] in ("consensus", "nowcast"))
SEEDED = [
    Trial("headlines", HEADLINES),
    Trial(
        "others", tuple(name for name in MONITORS if name not in HEADLINES), noise=wandering_noise
    ),
]
TRIALS = [*SEEDED, Trial("real", tuple(MONITORS), is_real=True)]


def for_each(names, cases):
    return pytest.mark.parametrize(names, cases, indirect=["trial"])


every_trial = for_each("trial", [trial.case() for trial in TRIALS])
every_monitor = for_each("trial, name", [t.case(name) for t in TRIALS for name in t.monitors])
WITH_A_PATH = [name for name in DETECTORS if not issubclass(detector_class(name), GrowthDetector)]
every_detector_with_a_path = for_each(
    "trial, name", [t.case(name) for t in TRIALS for name in t.monitors if name in WITH_A_PATH]
)


class Runs:
    """The workspaces of a trial, each made when a test first asks for it."""

    def __init__(self, trial, vintages, new_folder):
        self.monitors, self.configuration = trial.monitors, trial.configuration
        self.noise = trial.noise
        self.vintages, self.new_folder = vintages, new_folder

    def loaded(self, vintages):
        return load(workspace(self.new_folder(), self.configuration()), vintages)

    def fresh(self):
        """It has every vintage, and has never run."""
        return clone(self._imported, self.new_folder())

    @cached_property
    def _imported(self):
        return self.loaded(self.vintages)

    @cached_property
    def baseline(self):
        stored = self.fresh()
        assert update(stored).failures == []
        return stored

    @cached_property
    def baseline_contents(self):
        return contents(self.baseline)

    @cached_property
    def corrupted(self):
        """All after the cut is wrong: the data, and the reference turns announced since."""
        future = self.vintages.vintage > CUT
        values = self.vintages.value * np.where(future, self.noise(len(future)), 1)
        stored = self.loaded(self.vintages.assign(value=values))
        invented = Turn("peak", month_number(2005, 6), date(2008, 6, 11))
        known = COMMITTEES["nber"].known_on(CUT)
        with pytest.MonkeyPatch.context() as patch:
            patch.setitem(COMMITTEES, "nber", Chronology((*known.turns, invented)))
            update(stored)
        return stored

    @cached_property
    def with_late_vintage(self):
        stored = clone(self.baseline, self.new_folder())
        before = self.vintages[self.vintages.vintage < CUT]
        late = before[before.vintage == before.groupby("series_id").vintage.transform("max")]
        update(load(stored, late.assign(vintage=CUT, value=late.value + 0.5)), "run")
        return stored


@pytest.fixture(scope="module")
def runs_by_trial():
    return {}


@pytest.fixture
def trial(request, runs_by_trial, tmp_path_factory):
    chosen = request.param
    if chosen not in runs_by_trial:
        if chosen.is_real:
            vintages = true_vintages(request.getfixturevalue("us_vintages"))
        else:
            vintages = seeded_vintages("2006-12", END)
        runs_by_trial[chosen] = Runs(
            chosen, with_other_kinds(vintages), lambda: tmp_path_factory.mktemp(chosen.name) / "w"
        )
    return runs_by_trial[chosen]


def true_vintages(us_vintages):
    frames = []
    with reading(us_vintages.folder) as database:
        for name in [*COINCIDENT, "UNRATE"]:
            triangle = load_triangle(database, name).between(date(2007, 1, 1), END)
            for day, (months, values) in triangle.vintages().items():
                columns = {"series_id": name, "vintage": day, "period": to_days(months)}
                frames.append(pd.DataFrame(columns | {"value": values}))
    return pd.concat(frames, ignore_index=True)


def load(stored, frame):
    frame.to_parquet(stored.folder / "vintages.parquet", index=False)
    stored.import_files(stored.folder / "vintages.parquet", force=True)
    return stored


def rows_of(stored, name, until=date.max, schema="main"):
    """The count and a hash of a monitor's rows in each dated view that has any."""
    return rows_by_monitor(stored, until, schema)[name]


@cache
def rows_by_monitor(stored, until, schema):
    """One reading serves all the monitors, so `stored` must not change afterwards."""
    first_edition = "AND edition = 1" if schema == "history" else ""
    found = {}
    with reading(stored.folder) as database:
        for view, day in DATED.items():
            query = f"""SELECT monitor, count(*), sum(hash(t)) FROM (
                SELECT COLUMNS(lambda c: c NOT IN ('timing', 'edition')) FROM {schema}.{view}
                WHERE {day} <= ? {first_edition}) t GROUP BY monitor"""
            for monitor, *summary in database.rows(query, until):
                found.setdefault(monitor, {})[view] = summary
    return found


@every_monitor
def test_results_up_to_a_day_do_not_depend_on_anything_after_it(trial, name):
    query = "SELECT DISTINCT state FROM readings WHERE monitor = ?"
    assert rows(trial.baseline, query, name) == [("ready",)]
    assert rows_of(trial.corrupted, name, CUT) == rows_of(trial.baseline, name, CUT)
    assert rows_of(trial.corrupted, name) != rows_of(trial.baseline, name)


@pytest.mark.parametrize("macro", ["activity_as_of", "gdp_as_of", "scorecard_nowcasts_as_of"])
@for_each("trial", [trial.case() for trial in TRIALS if "nowcast" in trial.monitors])
def test_a_past_day_s_gdp_and_record_are_not_touched_by_what_came_later(trial, macro):
    query = f"FROM {macro}(?) SELECT COLUMNS(lambda c: c <> 'timing')"
    then = rows(trial.baseline, query, CUT)
    assert then
    assert rows(trial.corrupted, query, CUT) == then
    assert rows(trial.corrupted, query, END) != rows(trial.baseline, query, END)
    before = CUT - timedelta(days=1)
    assert rows(trial.with_late_vintage, query, before) == rows(trial.baseline, query, before)


@every_trial
def test_runs_as_the_vintages_arrive_give_the_rows_of_one_backfill(trial):
    days = [date(2007, 12, 31), date(2008, 1, 31), date(2008, 2, 29), CUT, date(2008, 12, 5), END]
    vintages = trial.vintages
    stored = trial.loaded(vintages[vintages.vintage <= START])
    for day in days:
        update(load(stored, vintages[vintages.vintage <= day]), "run", end=day)
    assert contents(stored) == trial.baseline_contents
    assert rows(stored, "SELECT max(edition) FROM editions") == [(1,)]


@every_trial
def test_small_blocks_computed_backwards_from_copies_give_the_same_rows(trial, monkeypatch):
    def backwards(function, work):
        copies = [pickle.loads(pickle.dumps(item)) for item in work]
        return reversed(list(map_here(function, reversed(copies))))

    expected, stored = trial.baseline_contents, trial.fresh()
    monkeypatch.setattr(plan, "DATES_PER_BLOCK", 7)
    update(stored, mapper=backwards)
    assert contents(stored) == expected


@every_trial
def test_two_worker_processes_give_the_rows_of_one(trial):
    stored = trial.fresh()
    stored.backfill(offline=True, workers=2, direct=True)
    assert contents(stored) == trial.baseline_contents


@for_each("trial", [trial.case() for trial in SEEDED])
def test_two_workers_under_prefect_give_the_rows_of_one(trial, prefect):
    stored = trial.fresh()
    stored.backfill(offline=True, workers=2)
    assert contents(stored) == trial.baseline_contents


@every_trial
def test_a_second_run_computes_nothing(trial, tmp_path):
    def no_work(function, work):
        assert list(work) == []
        return iter(())

    stored = clone(trial.baseline, tmp_path / "w")
    for command in ("run", "backfill"):
        assert update(stored, command, mapper=no_work).new_decisions == 0
    assert contents(stored) == trial.baseline_contents


@every_detector_with_a_path
def test_a_detector_steps_on_from_its_saved_state_and_rewinds_to_a_revision(
    trial, name, monkeypatch
):
    detector, panel, labels = monitor_snapshot(trial.baseline.folder, name, END)
    parameters = detector.fit(panel, labels)
    whole_path, whole = detector.run(panel, parameters)
    revised = panel.values.copy()
    revised[-9] *= 1.2
    firsts, step = [], type(detector).step

    def watched(self, parameters, x, states, first):
        firsts.append(first)
        step(self, parameters, x, states, first)

    monkeypatch.setattr(type(detector), "step", watched)
    for earlier in (panel.with_values(panel.values[:-4]), replace(panel, values=revised)):
        saved = detector.run(earlier, parameters)[1]
        path, trace = detector.run(panel, parameters, saved)
        assert firsts[-1] == saved.rows_shared_with(detector.observe(panel, parameters))
        # Survey codes compare with a median that each new period moves.
        assert firsts[-1] >= len(whole.x) - 9 or detector.codes_inputs
        np.testing.assert_array_equal(trace.states, whole.states)
        np.testing.assert_equal(vars(path), vars(whole_path))


@every_monitor
def test_a_late_vintage_starts_an_edition_and_keeps_the_old_one(trial, name):
    query = "SELECT reason, branched_on FROM editions WHERE monitor = ? AND is_current"
    [(reason, branched_on)] = rows(trial.with_late_vintage, query, name)
    assert reason.startswith("late vintage of")
    assert branched_on == CUT
    assert rows_of(trial.with_late_vintage, name, schema="history") == rows_of(trial.baseline, name)
    assert rows_of(trial.with_late_vintage, name) != rows_of(trial.baseline, name)


@every_trial
def test_a_changed_monitor_starts_an_edition_and_keeps_the_old_one(trial, tmp_path):
    stored = workspace(clone(trial.baseline, tmp_path / "w").folder, trial.configuration(confirm=2))
    update(stored, "run", end="2007-12-10")
    query = "SELECT monitor, reason FROM editions WHERE is_current AND edition = 2 ORDER BY 1"
    assert rows(stored, query) == [(n, "changed monitor: confirm") for n in sorted(trial.monitors)]
    for name in trial.monitors:
        assert rows_of(stored, name, schema="history") == rows_of(trial.baseline, name)


@every_trial
def test_after_lost_tasks_the_next_run_finishes_the_job(trial, monkeypatch):
    def losing(function, work):
        for item in work:
            lost = getattr(item, "days", [CUT])[-1] > CUT
            yield OSError("worker lost") if lost else on_one_thread(function, item)

    monkeypatch.setattr(plan, "DATES_PER_BLOCK", 5)
    stored = trial.fresh()
    failures = update(stored, "run", mapper=losing).failures
    assert failures == [f"{name}: OSError: worker lost" for name in trial.monitors]
    assert rows(stored, "SELECT DISTINCT state, as_of <= ? FROM status", CUT) == [("failed", True)]
    monkeypatch.undo()
    assert update(stored, "run").failures == []
    assert contents(stored) == trial.baseline_contents
