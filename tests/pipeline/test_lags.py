"""No look-ahead in pseudo real time, wherever a `publication_lag` is stated.

Two files agree up to a period and differ wildly after it. Until the next period would have come
out, a monitor must read the same from both. Every case adjusts or cumulates, since those use a
whole history at once, and would carry later figures back.
"""

import tomllib
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from support.workspaces import clone, contents, rows, update, workspace
from turnpoint.config import parse_config
from turnpoint.core.periods import last_day, month_number
from turnpoint.core.triangle import Observed, Triangle
from turnpoint.pipeline.loader import Loader

FIRST, SPLIT, END = month_number(2002, 1), month_number(2008, 7), month_number(2010, 1)
START, PUBLISHED = date(2008, 1, 1), date(2010, 6, 15)
READS_X = 'monitors.m = { detector = "cusum", inputs = ["X"] }'
DATED_BY_X = """monitors.m = { detector = "healy", inputs = ["B", "C"] }
chronology = { method = "bry_boschan", series = "X" }
series.B.publication_lag = 2
series.C.publication_lag = 2"""
LED_BY_X = """monitors.m = { detector = "consensus", inputs = ["B"], leading = ["X"] }
series.B.publication_lag = 2"""
ADJUSTED_A = 'series.A.seasonal = "dummies"\n'
DOUBLED = 'series.X = { formula = "2 * A", publication_lag = 2 }\n'

# In each, two months is the longest lag that is stated for X or for what it is computed from.
PLACES = {
    "a series": 'series.X = { seasonal = "dummies", publication_lag = 2 }',
    "the defaults": 'series_defaults = { seasonal = "dummies", publication_lag = 2 }',
    "the defaults of a part": """series.X.formula = "2 * A"
        series_defaults = { seasonal = "dummies", publication_lag = 2 }""",
    "a part": 'series.X.formula = "2 * A"\nseries.A.publication_lag = 2\n' + ADJUSTED_A,
    "a formula": DOUBLED + ADJUSTED_A,
    "a formula of a part under STL": DOUBLED + 'series.A.seasonal = "stl"',
    "a formula of a part under auto": DOUBLED + 'series.A.seasonal = "auto"',
    "a formula of a part with defaults": DOUBLED + 'series_defaults.seasonal = "dummies"',
    "an adjusted formula": DOUBLED.replace("}", ', seasonal = "dummies" }'),
    "a formula that cumulates": 'series.X = { formula = "cumulate(G, 4)", publication_lag = 2 }',
    "a formula that splices": 'series.X = { formula = "splice(NEW, A)", publication_lag = 2 }',
    "a formula of quarters": DOUBLED.replace("2 * A", "quarterly(A)") + ADJUSTED_A,
    "a formula that lags": DOUBLED.replace("2 * A", "lag(A)") + ADJUSTED_A,
    "a formula and a quicker part": DOUBLED + ADJUSTED_A + "series.A.publication_lag = 0",
    "a formula and a slower part": (
        DOUBLED.replace("= 2", "= 0") + ADJUSTED_A + "series.A.publication_lag = 2"
    ),
    "a formula and one part of two": ADJUSTED_A
    + """series.X = { formula = "A / C", publication_lag = 1 }
        series.C.publication_lag = 2""",
    "an outer formula": DOUBLED.replace("2 * A", "2 * INNER")
    + 'series.INNER = { formula = "A + 1", seasonal = "dummies" }',
    "an inner formula": ADJUSTED_A
    + """series.X.formula = "2 * INNER"
        series.INNER = { formula = "A + 1", publication_lag = 2 }""",
    "an outer and an inner formula": ADJUSTED_A
    + DOUBLED.replace("2 * A", "2 * INNER")
    + 'series.INNER = { formula = "A + 1", publication_lag = 1 }',
    "a balance": ADJUSTED_A + 'series.X = { positive = "A", negative = "C", publication_lag = 2 }',
    "the shares of a balance": """series.X = { positive = "A", negative = "C" }
        series.A = { seasonal = "dummies", publication_lag = 2 }
        series.C.publication_lag = 1""",
    "the defaults of a balance": ADJUSTED_A
    + 'series_defaults = { positive = "A", negative = "C", publication_lag = 2 }',
}


def histories(step, *, later_differ):
    """Levels with seasons, that may pass for shares of answers, and the growth rate `G`."""
    months, random = np.arange(FIRST, END, step), np.random.default_rng(0)
    made = {}
    for name in ("X", "A", "B", "C", "NEW"):
        trend = 20 * np.exp(random.normal(0.002, 0.01, len(months)).cumsum())
        made[name] = trend * (1 + 0.1 * np.sin(months * np.pi / 6 + 1))
    made["G"] = random.normal(2, 1, len(months))
    wild = np.where(later_differ & (months >= SPLIT), random.uniform(0.5, 1.5, len(months)), 1)
    wild[-1] = -1 if later_differ else 1  # It would turn a splice from ratios to differences.
    found = {name: Observed(months, values * wild) for name, values in made.items()}
    found["NEW"] = Observed(*(own[months >= FIRST + 24] for own in found["NEW"]))
    return found


def seen(config, step, later_differ):
    triangles = {
        name: Triangle.of({PUBLISHED: history})
        for name, history in histories(step, later_differ=later_differ).items()
    }
    config = parse_config(tomllib.loads(config))
    loader = Loader.of_triangles(triangles, config.series)
    return loader.snapshots(config.monitors["m"], START, date(2009, 3, 31))


def assert_no_look_ahead(config, step):
    """A reading depends on nothing but a day's panel and labels, and on those of earlier days."""
    one, other = (seen(config, step, later_differ) for later_differ in (False, True))
    is_out = last_day(SPLIT + step - 1 + 2)
    days = [day for day in one.decision_dates() if START <= day < is_out]
    assert days == [day for day in other.decision_dates() if START <= day < is_out]
    assert len(days) >= 2
    for day in days:
        panel = one.on(day)
        assert np.isfinite(panel.values).any(axis=0).all()
        np.testing.assert_array_equal(panel.months, other.on(day).months)
        np.testing.assert_array_equal(panel.values, other.on(day).values)
        np.testing.assert_array_equal(one.labels(panel, day), other.labels(panel, day))
        assert one.notes_on(day) == other.notes_on(day)
        assert one.is_pseudo_on(day)
    assert one.fingerprint(is_out - timedelta(1)) == other.fingerprint(is_out - timedelta(1))
    assert one.fingerprint(date(2009, 3, 31)) != other.fingerprint(date(2009, 3, 31))


@pytest.mark.parametrize("step", [1, 3], ids=["monthly", "quarterly"])
@pytest.mark.parametrize("place", PLACES)
def test_an_input_shows_nothing_of_later_figures(place, step):
    assert_no_look_ahead(f"{READS_X}\n{PLACES[place]}", step)


@pytest.mark.parametrize("step", [1, 3], ids=["monthly", "quarterly"])
@pytest.mark.parametrize("place", ["a series", "a formula", "a formula that cumulates"])
@pytest.mark.parametrize("monitor", [DATED_BY_X, LED_BY_X], ids=["chronology", "leading"])
def test_nor_does_a_chronology_or_a_leading_series(monitor, place, step):
    assert_no_look_ahead(f"{monitor}\n{PLACES[place]}", step)


def test_a_formula_s_lag_gives_its_part_no_history_of_its_own():
    config = READS_X.replace('["X"]', '["X", "A"]').replace("cusum", "consensus")
    formula, part = seen(f"{config}\n{PLACES['a formula']}", 1, False).inputs
    assert date(2008, 3, 31) in formula.triangle.days
    assert part.triangle.days == ()


def test_a_run_reads_the_same_from_both_files_and_by_either_route(tmp_path):
    """Two formulas read one adjusted part, each with a lag of its own."""
    config = f"""start = {START}\n{READS_X}\n{DOUBLED}series.A.seasonal = "stl"
        series.Y = {{ formula = "A + 1", publication_lag = 4 }}
        monitors.n = {{ detector = "cusum", inputs = ["Y"] }}"""
    query = """SELECT monitor, as_of, period, statistic FROM readings
        WHERE period < '2008-07-01' ORDER BY ALL"""
    readings = []
    for later_differ in (True, False):
        months, values = histories(1, later_differ=later_differ)["A"]
        stored = workspace(tmp_path / str(later_differ), config)
        figures = pd.Series(np.abs(values), months.astype("datetime64[M]"), name="A")
        stored.import_files(figures, vintage=PUBLISHED)
        if not later_differ:
            in_steps = clone(stored, tmp_path / "in steps")
        assert update(stored, end="2008-12-31").failures == []
        readings.append(rows(stored, query))
    assert readings[0] == readings[1]
    assert [sum(row[0] == name for row in readings[0]) for name in "mn"] == [8, 10]

    for end in ("2008-05-31", "2008-12-31"):
        assert update(in_steps, end=end).failures == []
    views = ("prepared", "readings")
    assert contents(in_steps, views) == contents(stored, views)
