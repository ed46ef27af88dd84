from fractions import Fraction
from statistics import median

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from turnpoint.errors import DataError
from turnpoint.prepare.coding import balance, code_balance, three_month_changes

NAN = np.nan


@pytest.mark.parametrize(
    ("months", "values", "changes"),
    [
        pytest.param([0, 1, 2, 3, 4], [1, 2, 4, 8, 16], [NAN, NAN, NAN, 7, 14], id="monthly"),
        pytest.param([0, 2, 4, 6], [1, 3, 8, 4], [NAN, NAN, 6, -1.5], id="bimonthly"),
        pytest.param([-3, 0, 3], [1, 3, 2], [NAN, 2, -1], id="quarterly"),
        pytest.param([4, 10, 16], [1, 5, 2], [NAN, 2, -1.5], id="half-yearly"),
        pytest.param([0, 3, 4, 5, 6], [1, 2, 4, 8, 16], [NAN, 1, NAN, NAN, 14], id="now monthly"),
        pytest.param([0, 3, 12, 15], [1, 2, 4, 8], [NAN, 1, NAN, 4], id="long gap"),
        pytest.param([], [], [], id="empty"),
    ],
)
def test_the_three_month_change_follows_the_frequency(months, values, changes):
    found = three_month_changes(np.array(months, dtype=np.int64), np.array(values, dtype=float))
    np.testing.assert_array_equal(found, changes)


@given(st.lists(st.integers(-15, 15), min_size=5, max_size=60))
def test_codes_agree_with_exact_medians_of_the_changes_so_far_even_in_ties(tenths):
    changes = [Fraction(now - before, 10) for before, now in zip(tenths, tenths[3:], strict=False)]
    expected = [1 if c > median(changes[: t + 1]) else -1 for t, c in enumerate(changes)]
    codes = code_balance(np.arange(len(tenths)), np.array(tenths) / 10)
    np.testing.assert_array_equal(codes, [NAN] * 4 + expected[1:])


@given(st.lists(st.sampled_from([1, 1, 2, 3, 6, 7]), min_size=2, max_size=60), st.data())
def test_later_surveys_leave_earlier_codes_alone(gaps, draws):
    months, values = np.cumsum(gaps), np.random.default_rng(0).normal(size=len(gaps))
    cut = draws.draw(st.integers(1, len(gaps)))
    early = code_balance(months[:cut], values[:cut])
    np.testing.assert_array_equal(code_balance(months, values)[:cut], early)


def test_a_balance_is_positive_less_negative_answers_and_missing_stays_missing():
    found = balance(np.array([30.3, 51, NAN]), np.array([10.1, 50, 5]))
    np.testing.assert_array_equal(found, [20.2, 1, NAN])


@pytest.mark.parametrize(("positive", "negative"), [(-1, 20), (20, -1), (70, 40), (120, NAN)])
def test_impossible_shares_are_refused(positive, negative):
    with pytest.raises(DataError, match="impossible shares"):
        balance(np.array([10.0, positive]), np.array([10.0, negative]))
