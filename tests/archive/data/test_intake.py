import pickle
from dataclasses import replace
from datetime import date, timedelta
from itertools import count, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from turnpoint.archive.access import writing
from turnpoint.archive.data import intake
from turnpoint.archive.data.admission import Admission
from turnpoint.archive.data.intake import Intake
from turnpoint.archive.data.vintages import load_triangle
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
    for table in ("observations", "store.vintages", "store.replaced_vintages", "store.arrivals"):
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


RUNS = count(1)


def store(database, *vintages, today=TODAY, append=False, fetched=False):
    arrivals = Intake(database, Admission(next(RUNS), today, append, fetched, fetched))
    arrivals.store(vintages)
    return arrivals


def days_of(database):
    return [day for (day,) in database.rows("SELECT vintage FROM vintages ORDER BY 1")]


def as_of(database, day):
    query = "SELECT date_diff('month', DATE '1970-01-01', period), value FROM as_of(?)"
    return dict(database.rows(query, day))


days = st.integers(0, 7).map(lambda n: JAN + timedelta(2 * n))
histories = st.dictionaries(st.integers(0, 5), st.sampled_from([1.0, 2.0, -0.1]))
imports = st.lists(st.lists(st.tuples(days, histories), max_size=4), max_size=4)


@pytest.mark.slow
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
    assert (again.changes, again.admission.notices) == ({}, [])


def test_a_reissue_replaces_the_first_which_is_kept(database):
    both = vintage(JAN, {0: 1}), vintage(JAN, {0: 2})
    store(database, both[0])
    assert "reissued" in store(database, both[1]).admission.notices[0]
    assert store(database, *both).changes == {}
    assert as_of(database, JAN) == {0: 2}
    assert database.rows("SELECT vintage, value FROM replaced_vintages") == [(JAN, 1)]


END_OF_JAN, END_OF_FEB = date(2010, 1, 31), date(2010, 2, 28)
MIXED = [
    vintage(JAN, {0: 1}),
    vintage(END_OF_JAN, {0: 2}, "fred-md", month_only=True),
    vintage(END_OF_FEB, {0: 2, 1: 2}, "fred-md", month_only=True),
    vintage(MAR, {0: 3, 1: 3}),
]


@pytest.mark.parametrize("arrivals", list(permutations(MIXED))[::5])
def test_a_vintage_dated_by_month_is_hidden_only_by_an_exact_one_that_reaches_as_far(
    database, arrivals
):
    for arrival in arrivals:
        store(database, arrival)
    assert days_of(database) == [JAN, END_OF_FEB, MAR]
    assert as_of(database, END_OF_JAN) == {0: 1}
    assert database.rows("SELECT vintage FROM arrivals WHERE state = 'hidden'") == [(END_OF_JAN,)]


def test_a_corrected_file_for_a_publishers_day_stands_however_often_that_is_fetched(database):
    store(database, MIXED[1], fetched=True)
    store(database, vintage(END_OF_JAN, {0: 9}))
    assert store(database, MIXED[1], fetched=True).changes == {}
    assert as_of(database, END_OF_JAN) == {0: 9}


@pytest.mark.parametrize("fetched", [True, False])
def test_a_reissue_is_not_backdated_to_the_day_on_which_the_first_was_fetched(database, fetched):
    first, second = (vintage(END_OF_JAN, {0: n}, "fred-md", month_only=True) for n in (1, 2))
    store(database, first, today=JAN, fetched=True)
    for day in (25, 26):
        store(database, second, today=JAN.replace(day=day), fetched=fetched)
    assert days_of(database) == [JAN, JAN.replace(day=25)]
    assert as_of(database, JAN.replace(day=24)) == {0: 1}


def test_a_reissue_met_after_its_month_counts_from_then_unless_newer_vintages_stand(database):
    first, second, third = (vintage(JAN, {0: n}, "alfred") for n in (1, 2, 3))
    store(database, first, today=JAN, fetched=True)
    store(database, first, second, today=FEB, fetched=True)
    store(database, third, vintage(MAR, {0: 4, 1: 4}, "alfred"), today=APR, fetched=True)
    assert days_of(database) == [JAN, FEB, MAR]
    assert [as_of(database, day)[0] for day in (JAN, FEB, APR)] == [1, 2, 4]
    assert store(database, third, fetched=True).changes == {}


def test_a_file_marked_as_a_reissue_counts_from_its_arrival_even_if_the_first_was_missed(database):
    store(database, MIXED[1], today=FEB, fetched=True)
    store(database, replace(MIXED[2], reissue=True), today=MAR, fetched=True)
    assert days_of(database) == [END_OF_JAN, MAR]


def test_quarters_stored_by_their_last_month_stay_so(database):
    store(database, vintage(JAN, {2: 1, 5: 2}))
    again = store(database, vintage(FEB, {0: 1, 3: 2, 6: 3}))
    assert as_of(database, FEB) == {2: 1, 5: 2, 8: 3}
    assert not again.suspects


@pytest.mark.parametrize(
    ("whole", "appended", "month", "stored_as"),
    [
        pytest.param([0, 1, 2, 9], [], 10, 10, id="months that span as much as quarters"),
        pytest.param([0, 1, 2, 3], [0, 3], 4, 4, id="months, two of them revised"),
        pytest.param([2, 5, 11], [], 12, 14, id="quarters, one of them missing"),
        pytest.param([2, 5], [8], 9, 11, id="quarters, one of them appended"),
        pytest.param([0, 12], [], 25, 25, id="years"),
    ],
)
def test_the_stored_frequency_says_whether_a_new_one_is_a_quarter(
    database, whole, appended, month, stored_as
):
    store(database, vintage(JAN, dict.fromkeys(whole, 1)))
    if appended:
        store(database, vintage(FEB, dict.fromkeys(appended, 2)), append=True)
    store(database, vintage(MAR, {month: 3}), append=True)
    assert [month for month, value in as_of(database, MAR).items() if value == 3] == [stored_as]


def test_a_series_that_is_monthly_keeps_its_dates_through_a_vintage_with_gaps(database):
    store(database, vintage(JAN, {0: 1, 1: 1, 2: 1}), vintage(FEB, {0: 1, 3: 2}))
    store(database, vintage(MAR, {5: 3}), append=True)
    assert as_of(database, MAR) == {0: 1, 3: 2, 5: 3}


def test_a_month_only_vintage_fetched_in_its_month_is_dated_by_the_fetch_and_stored_once(database):
    june = vintage(date(2010, 6, 30), {0: 1}, month_only=True)
    store(database, june)
    store(database, june, today=date(2010, 7, 2))
    assert database.rows("SELECT vintage FROM vintages") == [(TODAY,)]


def test_an_undated_fetch_becomes_a_vintage_only_if_it_differs(database):
    for today, value in ((JAN, 1), (FEB, 1), (MAR, 2)):
        store(database, vintage(None, {0: value}), today=today)
    assert database.rows("SELECT vintage FROM vintages ORDER BY 1") == [(JAN,), (MAR,)]


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_appended_files_take_effect_in_date_order_however_they_come(database, order):
    files = [vintage(JAN, {0: 1, 1: 2}), vintage(FEB, {1: 3, 2: 4}), vintage(MAR, {3: 5})]
    for number in order:
        store(database, files[number], append=number > 0)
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


def frequencies(database):
    return [label for (label,) in database.rows("SELECT frequency FROM vintages ORDER BY vintage")]


def test_each_vintage_is_stored_with_its_frequency(database):
    quarters = dict.fromkeys(range(0, 30, 3), 1)
    store(database, vintage(JAN, {0: 1}), vintage(FEB, quarters))
    store(database, vintage(MAR, {30: 1}), append=True)
    store(database, vintage(APR, quarters | dict.fromkeys(range(30, 40), 1)))
    assert frequencies(database) == [None, "quarterly", "quarterly", "monthly"]
    assert database.rows("SELECT frequency FROM series") == [("monthly",)]
    assert load_triangle(database, "X").frequency_on(MAR) == 3


@pytest.mark.parametrize("append", [False, True])
def test_a_change_of_frequency_is_suspect(database, append):
    store(database, vintage(JAN, dict.fromkeys(range(0, 30, 3), 1)))
    months = dict.fromkeys(range(30 if append else 0, 36), 1)
    suspects = store(database, vintage(FEB, months), append=append).suspects
    assert "is monthly, and was quarterly" in suspects["X"]


def test_quarters_are_dated_rightly_again_once_a_monthly_mistake_is_overwritten(database):
    quarters = dict.fromkeys(range(0, 30, 3), 1)
    store(database, vintage(JAN, quarters))
    store(database, vintage(FEB, dict.fromkeys(range(30), 2)))
    store(database, vintage(MAR, quarters))
    store(database, vintage(APR, {32: 3}), append=True)
    assert as_of(database, APR) == quarters | {30: 3}
