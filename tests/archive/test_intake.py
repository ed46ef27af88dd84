import pickle
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from turnpoint.archive import intake
from turnpoint.archive.access import writing
from turnpoint.archive.intake import Intake
from turnpoint.archive.vintages import load_triangle
from turnpoint.core.periods import first_day
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError

TODAY = date(2010, 6, 15)
JAN, FEB, MAR, APR = (date(2010, month, 5) for month in (1, 2, 3, 4))


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    with writing(tmp_path_factory.mktemp("intake")) as database:
        yield database


def emptied(database):
    for table in ("observations", "store.vintages", "store.replaced_vintages"):
        database.execute(f"DELETE FROM {table}")
    return database


@pytest.fixture
def database(archive):
    return emptied(archive)


def vintage(day, values, source="file", month_only=False):
    months = np.array(sorted(values), dtype=np.int64)
    return Vintage(
        "X", source, months, np.array([values[m] for m in months], float), day, month_only
    )


def store(database, *vintages, today=TODAY, append=False):
    arrivals = Intake(database, 1, today, append)
    arrivals.store(vintages)
    return arrivals


def as_of(database, day):
    query = "SELECT date_diff('month', DATE '1970-01-01', period), value FROM as_of(?)"
    return dict(database.rows(query, day))


days = st.integers(0, 7).map(lambda n: JAN + timedelta(2 * n))
histories = st.dictionaries(st.integers(0, 5), st.sampled_from([1.0, 2.0, -0.1]))
imports = st.lists(st.lists(st.tuples(days, histories), max_size=4), max_size=4)


@given(imports)
def test_the_archive_agrees_with_a_dictionary_of_snapshots_in_any_order(archive, imports):
    database, snapshots = emptied(archive), {}
    for batch in imports:
        store(database, *(vintage(*arrival) for arrival in batch))
        snapshots |= dict(batch)
    for day in (JAN + timedelta(n) for n in range(-1, 16)):
        newest = max((other for other in snapshots if other <= day), default=None)
        assert as_of(database, day) == snapshots.get(newest, {})

    ordered = [snapshots[day] for day in sorted(snapshots)]
    pairs = zip([{}, *ordered], ordered, strict=False)
    changes = sum(old.get(month) != new[month] for old, new in pairs for month in new)
    table = database.rows("FROM observations ORDER BY ALL")
    assert len(table) == changes

    triangle = pickle.loads(pickle.dumps(load_triangle(database, "X")))
    assert {d: dict(zip(*v, strict=True)) for d, v in triangle.vintages().items()} == snapshots

    store(emptied(database), *(vintage(day, snapshots[day]) for day in sorted(snapshots)))
    assert database.rows("FROM observations ORDER BY ALL") == table


def test_an_import_too_large_for_one_batch_gives_the_same_table(database, monkeypatch):
    vintages = [vintage(JAN + timedelta(n), {0: n // 2, n: 1}) for n in (3, 1, 4, 2, 6, 5)]
    store(database, *vintages)
    whole = database.rows("FROM observations ORDER BY ALL")
    monkeypatch.setattr(intake, "BATCH_VALUES", 3)
    store(emptied(database), *vintages)
    assert database.rows("FROM observations ORDER BY ALL") == whole


def test_revisions_show_changed_dropped_and_restored_values(database):
    store(
        database,
        vintage(JAN, {0: 1, 1: 2}),
        vintage(FEB, {1: 3, 2: 4}),
        vintage(MAR, {0: 5, 1: 3, 2: 4}),
    )
    assert database.rows(
        "SELECT period, vintage, old_value, new_value FROM data_revisions ORDER BY ALL"
    ) == [
        (first_day(0), FEB, 1, None),
        (first_day(0), MAR, None, 5),
        (first_day(1), FEB, 2, 3),
    ]


def test_the_same_vintage_again_does_nothing(database):
    store(database, vintage(JAN, {0: 1}))
    again = store(database, vintage(JAN, {0: 1}))
    assert (again.stored, again.notices) == (0, [])


def test_a_reissue_replaces_the_first_which_is_kept(database):
    both = vintage(JAN, {0: 1}), vintage(JAN, {0: 2})
    store(database, both[0])
    assert "reissued" in store(database, both[1]).notices[0]
    assert store(database, *both).stored == 0
    assert as_of(database, JAN) == {0: 2}
    assert database.rows("SELECT vintage, value FROM replaced_vintages") == [(JAN, 1)]


def test_a_source_may_precede_or_follow_another_but_not_interleave(database):
    store(database, vintage(FEB, {0: 1}, "alfred"), vintage(APR, {0: 2}, "alfred"))
    other = store(database, *(vintage(day, {0: 9}) for day in (JAN, FEB, MAR, TODAY)))
    assert database.rows("SELECT vintage, source FROM vintages ORDER BY 1") == [
        (JAN, "file"),
        (FEB, "alfred"),
        (APR, "alfred"),
        (TODAY, "file"),
    ]
    assert "skipped 2 vintage(s) from file" in other.notices[0]


def test_a_month_only_vintage_fetched_in_its_month_is_dated_by_the_fetch_and_stored_once(database):
    june = vintage(date(2010, 6, 30), {0: 1}, month_only=True)
    store(database, june)
    store(database, june, today=date(2010, 7, 2))
    assert database.rows("SELECT vintage FROM vintages") == [(TODAY,)]


def test_an_undated_fetch_becomes_a_vintage_only_if_it_differs(database):
    for today, value in ((JAN, 1), (FEB, 1), (MAR, 2)):
        store(database, vintage(None, {0: value}), today=today)
    assert database.rows("SELECT vintage FROM vintages ORDER BY 1") == [(JAN,), (MAR,)]


def test_append_lays_a_partial_file_over_the_vintage_before(database):
    store(database, vintage(JAN, {0: 1, 1: 2}))
    store(database, vintage(MAR, {3: 5}), vintage(FEB, {1: 3, 2: 4}), append=True)
    assert as_of(database, JAN) == {0: 1, 1: 2}
    assert as_of(database, MAR) == {0: 1, 1: 3, 2: 4, 3: 5}


@pytest.mark.parametrize(
    ("arrival", "cause"),
    [
        (vintage(date(2011, 1, 1), {0: 1}), "lies in the future"),
        (vintage(None, {12 * 41: 1}), "2011-01, which had not begun"),
    ],
)
def test_impossible_dates_are_refused(database, arrival, cause):
    with pytest.raises(DataError, match=cause):
        store(database, arrival)
