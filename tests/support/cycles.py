"""Invented economies with known recessions, and the consensus run on them in pseudo real time."""

from datetime import date

import numpy as np
import pandas as pd

from turnpoint.core.periods import to_months
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.replay.engine import decide_each
from turnpoint.replay.inputs import Input
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.snapshots import Snapshots


def growth(months=120, series=2, seed=0):
    return np.random.default_rng(seed).normal(0.3, 0.2, (months, series))


def levels(rates):
    index = pd.period_range("2000-01", periods=len(rates), freq="M")
    return pd.DataFrame(100 * np.exp(rates.cumsum(axis=0) / 100), index).add_prefix("s")


def snapshots_of(frame, kinds=None, lags=None, **keys):
    """Each column comes out a month after its period, unless `lags` says otherwise."""
    months = to_months(frame.index.to_timestamp().to_numpy())
    inputs = []
    for name, column in frame.items():
        history = Observed(months[column.notna()], column.dropna().to_numpy())
        triangle = Triangle.of({date(2099, 1, 1): history})
        series = Input.from_archive(name, triangle, (lags or {}).get(name, 1))
        inputs.append(Input(name, series.triangle, series.true_from, kind=(kinds or {}).get(name)))
    voters = [name for name in frame if name not in keys.get("leading", ())]
    table = {"detector": "consensus", "inputs": voters} | keys
    return Snapshots(Monitor.from_table("consensus", table), tuple(inputs))


def decisions_on(snapshots, start=date.min):
    days = [day for day in snapshots.decision_dates() if start <= day < date(2099, 1, 1)]
    decisions = [decision for decision, _ in decide_each(snapshots, days)]
    assert {decision.state for decision in decisions} <= {"ready", "not_ready"}
    return [decision for decision in decisions if decision.reading]


def calls_on(frame, start=date.min, **keys):
    """The month of each call. They alternate, from a peak."""
    snapshots = snapshots_of(frame, **keys)
    calls = snapshots.monitor.calls([d.reading for d in decisions_on(snapshots, start)])
    assert not calls or calls[0].kind == "peak"
    return [pd.Period(call.called_on, "M") for call in calls]


def sound_economy(random, months=360):
    """Production, jobs, sales and unemployment from 2000, and which months are in recession."""
    falling = np.zeros(months, dtype=bool)
    begins = random.integers(70, 110)
    while begins < months - 36:
        length = random.integers(8, 16)
        falling[begins : begins + length] = True
        begins += length + random.integers(60, 110)
    cycle = np.where(falling, -0.5, 0.25)
    noise = random.normal(0, [0.6, 0.15, 0.6], (months, 3))
    frame = levels(cycle[:, None] * [1.5, 0.6, 1.0] + noise)
    frame.columns = ["production", "jobs", "sales"]
    slack = -0.3 * np.cumsum(cycle - cycle.mean() + random.normal(0, 0.2, months))
    return frame.assign(unemployment=(4 + slack - slack.min()).round(1)), falling


def misleading_curves(random, falling):
    """Two yield spreads: one that is always inverted, and one that every recession steepens."""
    noise = random.normal(0, 0.3, (2, len(falling)))
    # Lenders take fright half a year before activity falls.
    crisis = np.convolve(falling, np.ones(13), "same") > 0
    return {"always_inverted": noise[0] - 3, "crisis_spread": noise[1] + 1.5 + 8 * crisis}


def clutter(random, sound, falling):
    """What else a folder holds: prices, nominal sales, copies, noise and a series with a zero."""
    months = len(sound)
    drift = np.convolve(random.normal(0, 0.6, months + 23), np.ones(24) / 24, "valid")
    inflation = drift + random.uniform(0.2, 0.7) + random.uniform(0, 0.3) * falling
    means = [inflation, inflation + 0.1, np.zeros(months), np.where(falling, -0.5, 0.25)]
    frame = levels(np.column_stack(means) + random.normal(0, [0.1, 0.1, 1, 1.5], (months, 4)))
    frame.columns = ["prices", "wages", "random_walk", "tourists"]
    frame.iloc[random.integers(100, months - 10), 3] = 0
    return frame.assign(
        nominal_sales=sound.sales * frame.prices / 100,
        rebased=3 * sound.production,
        rounded=sound.production.round(1),
        white_noise=random.normal(100, 2, months),
    )
