"""What starts an edition, and what must not: the recipe of a monitor and the digest of a day."""

from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from support.workspaces import cyclical, rows, update, workspace
from turnpoint.archive.results.decisions import Entry
from turnpoint.config import Series, parse_config
from turnpoint.core.decision import Alarm, AlarmRevision, Contribution, Decision, Signals
from turnpoint.core.fit import Fit
from turnpoint.core.reading import Call, Reading, Stance
from turnpoint.pipeline.plan import ENGINE_VERSION, _recipe
from turnpoint.replay import inputs
from turnpoint.replay.monitor import MonitorRules
from turnpoint.replay.snapshots import Snapshots

DAY = date(2008, 4, 30)
READING = Reading(DAY, 360, 458, 1, True, 5.5, 4.0, 0.9, 457, 455)
BARE = Decision(DAY, "not_ready", "no data for X")
PLAIN = Decision(
    DAY,
    "ready",
    None,
    Fit(date(2008, 1, 1), {"mean": np.array([0.25])}),
    READING,
    Signals(np.array([458]), np.array([[5.5, 4.0, 0.9, np.nan, 1.0]])),
    alarms_added=(Alarm(457, "peak", 455),),
    alarms_removed=(Alarm(400, "peak", None), Alarm(403, "trough", 402)),
    revisions=(AlarmRevision(DAY, "peak", "raised", None, 457, "new_data"),),
    contributions=(Contribution("X", "new_data", 0.5, 458, 1, 99.0, 101.0),),
    months_to_call=0,
)
FULL = replace(PLAIN, outlook={6: 0.9, 12: 0.95}, share_falling=0.75, warning="it's short")


def digest(decision):
    call = Call("peak", DAY, 458, 455) if decision.reading else None
    stance = Stance(DAY, decision.reading, True, call, "pseudo", decision.note)
    return Entry(decision, stance, 0).digest()


def test_a_digest_is_the_one_that_the_releases_stored():
    assert [digest(BARE), digest(PLAIN), digest(FULL)] == [
        4354455700203927005,
        3872719727390090879,
        8224392154863726218,
    ]


@contextmanager
def renamed(record):
    name, record.__name__, record.__qualname__ = record.__name__, "Renamed", "Renamed"
    try:
        yield
    finally:
        record.__name__ = record.__qualname__ = name


@pytest.mark.parametrize("record", [Reading, Alarm, Contribution, Call])
def test_renaming_a_class_changes_no_digest(record):
    before = digest(FULL)
    with renamed(record):
        assert digest(FULL) == before


class Estimate(NamedTuple):
    growth: float
    path: np.ndarray


@dataclass(frozen=True)
class LaterDecision(Decision):
    estimates: tuple[Estimate, ...] = ()


def test_a_new_result_is_in_the_digest_once_it_has_a_value():
    later = LaterDecision(**vars(FULL))
    assert digest(later) == digest(FULL)
    path = np.zeros(2000)  # Its repr would leave out the middle.
    other_path = np.where(np.arange(2000) == 1000, 1e-12, path)
    estimates = [Estimate(0.2, path), Estimate(0.3, path), Estimate(0.2, other_path)]
    digests = [digest(replace(later, estimates=(estimate,))) for estimate in estimates]
    assert len({digest(FULL), *digests}) == 4
    with renamed(Estimate):
        assert digest(replace(later, estimates=(estimates[0],))) == digests[0]


def configured(series=None, **monitor):
    table = {"detector": "cusum", "inputs": ["X"], **monitor}
    return parse_config({"series": {"X": series or {}}, "monitors": {"m": table}})


def recipe(config):
    return _recipe(config, config.monitors["m"])


def test_a_recipe_is_the_one_that_the_releases_stored():
    series = {"kind": "level", "seasonal": "dummies", "frozen_until": date(1999, 12, 1)}
    config = configured(series, confirm=2, start=date(1990, 1, 1), exclude=["2020-03/2021-06"])
    assert recipe(config) == {
        "version": [ENGINE_VERSION, 2, 1],
        "start": "1990-01-01",
        "detector": "cusum",
        "inputs": ["X"],
        "refit": "year",
        "confirm": 2,
        "hold": True,
        "headline": True,
        "exclude": ["2020-03/2021-06"],
        "series.X.kind": "level",
        "series.X.seasonal": "dummies",
        "series.X.frozen_until": "1999-12-01",
    }


def test_words_for_readers_and_the_origin_of_data_are_in_no_recipe():
    words = dict.fromkeys(["title", "units", "block", "doubt"], "Some words")
    described = configured(words | {"source": "alfred", "id": "Y"}, title="T", lead_months=6)
    assert recipe(described) == recipe(configured())


def test_a_new_key_is_in_the_recipe_once_it_is_set():
    class LaterRules(MonitorRules):
        patience: int = 0

    class LaterSeries(Series):
        trimmed: bool = False

    def later(patience, trimmed):
        config = configured()
        rules = LaterRules(detector="cusum", inputs=["X"], patience=patience)
        monitors = {"m": replace(config.monitors["m"], rules=rules)}
        series = {"X": LaterSeries(trimmed=trimmed)}
        return recipe(replace(config, monitors=monitors, series=series))

    assert later(0, False) == recipe(configured())
    assert later(2, True) == recipe(configured()) | {"patience": 2, "series.X.trimmed": True}


def test_a_note_in_other_words_starts_no_edition(tmp_path, monkeypatch):
    config = 'series.A.publication_lag = 1\nseries.X.formula = "A * A / A"\n'
    config += 'monitors.m = { detector = "cusum", inputs = ["X"], start = 2009-01-01 }'
    stored = workspace(tmp_path, config)
    values = np.where(np.arange(120) == 50, 0, cyclical(120))
    months = pd.period_range("2000-01", periods=120, freq="M")
    stored.import_files(pd.Series(values, months, name="A"), vintage="2010-01-31")
    update(stored)
    assert rows(stored, "SELECT bool_and(note LIKE '%divides by zero%') FROM readings") == [(True,)]

    monkeypatch.setattr(Snapshots, "notes_on", lambda *_: ["X: in other words"])
    monkeypatch.setattr(inputs, "crc32", len)  # So the inputs' fingerprints differ too.
    assert update(stored).failures == []
    assert rows(stored, "SELECT edition FROM editions") == [(1,)]
