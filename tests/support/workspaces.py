"""Small workspaces, and the rows in their archives."""

import shutil
import subprocess
import sys
from datetime import date

import numpy as np
import pandas as pd
import pytest

from turnpoint import Workspace
from turnpoint.archive.access import reading
from turnpoint.config import load_config
from turnpoint.pipeline import stages
from turnpoint.pipeline.run import open_run
from turnpoint.pipeline.workers import map_here

TURNPOINT = [sys.executable, "-m", "turnpoint"]

DATA_VIEWS = ("observations", "vintages", "data_revisions")
RESULT_VIEWS = (
    "prepared",
    "readings",
    "signals",
    "calls",
    "alarms",
    "alarm_revisions",
    "parameters",
    "contributions",
    "outlook",
    "breadth",
    "nowcasts",
    "nowcast_years",
    "nowcast_parts",
    "nowcast_moves",
    "surprises",
    "activity",
    "scorecard_nowcasts",
    "scored_months",
    "scorecard_outlook",
    "scorecard",
    "scorecard_turns",
    "status",
)


def workspace(folder, config=""):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "turnpoint.toml").write_text(config, "utf-8")
    return Workspace(folder)


def rows(workspace, query, *parameters):
    with reading(workspace.folder) as database:
        return database.rows(query, *parameters)


def contents(workspace, views=DATA_VIEWS + RESULT_VIEWS):
    """The row count and a hash of each view, leaving out `timing`, which may differ by route."""
    hashed = "SELECT count(*), sum(hash(t)) FROM (FROM {} SELECT COLUMNS(lambda c: c<>'timing')) t"
    with reading(workspace.folder) as database:
        return {view: database.rows(hashed.format(view))[0] for view in views}


def command(folder, *arguments, **options):
    return subprocess.run(
        [*TURNPOINT, *map(str, arguments)], cwd=folder, capture_output=True, text=True, **options
    )


def write_vintages(path, vintages, series="X"):
    """`vintages` maps a day to a {period: value} dictionary."""
    lines = [
        f"{series},{day},{period},{'' if value is None else value}"
        for day, values in vintages.items()
        for period, value in values.items()
    ]
    path.write_text("\n".join(["series_id,vintage,period,value", *lines]) + "\n")
    return path


def monthly_releases(values, last_day, count, noise=0.0):
    """`count` vintages of `values`, a month apart up to `last_day`, each to the month before.

    With `noise`, each vintage revises its last three values.
    """
    random = np.random.default_rng(0)
    last_day = pd.Timestamp(last_day)
    periods = pd.period_range(end=last_day.to_period("M") - 1, periods=len(values)).astype(str)
    vintages = {}
    for back in reversed(range(count)):
        known = np.array(values[: len(values) - back], dtype=float)
        known[-3:] += noise * random.standard_normal(3)
        day = (last_day - pd.DateOffset(months=back)).date()
        vintages[day] = dict(zip(periods, known.round(3), strict=False))
    return vintages


def update(workspace, command="backfill", *, start=None, end=None, mapper=map_here):
    """The stages of an offline flow, without Prefect's seconds."""
    config = load_config(workspace.folder)
    start, end = (day and date.fromisoformat(str(day)) for day in (start, end))
    with open_run(workspace.folder, config, command, end) as run:
        stages.update(run, mapper, start=start)
    return run.summary


def clone(original, folder):
    shutil.copytree(original.folder, folder)
    return Workspace(folder)


def cyclical(months, seed=0):
    """A level that grows for four years and falls for one, with noise."""
    falling = np.arange(months) % 60 >= 48
    noise = np.random.default_rng(seed).normal(0, 0.4, months)
    return 100 * np.exp(np.cumsum(np.where(falling, -0.8, 0.4) + noise) / 100)


def first_is_quick(cases):
    """For `parametrize`: the first case is in `make test`, and the rest in `make test-all`."""
    first, *others = cases
    return [first, *(pytest.param(case, marks=pytest.mark.slow) for case in others)]
