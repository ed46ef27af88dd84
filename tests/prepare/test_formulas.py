from typing import get_args

import numpy as np
import pandas as pd
import pytest

from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import SeriesKind
from turnpoint.core.triangle import NOTHING, Observed
from turnpoint.prepare.formula_functions import Operand
from turnpoint.prepare.formulas import Formula


def series(values, first=0, every=1):
    values = np.array(values, dtype=float)
    months, known = first + every * np.arange(len(values)), ~np.isnan(values)
    return Operand(Observed(months[known], values[known]), Frequency(every))


def result(text, **parts):
    history = Formula.parse(text).of(parts).history
    return dict(zip(history.months.tolist(), history.values.tolist(), strict=True))


@pytest.mark.parametrize(
    ("text", "in_pandas"),
    [
        ("100 * A / B", lambda a, b: 100 * a / b),
        ("-A + (B - 1) / 2 * 3", lambda a, b: -a + (b - 1) / 2 * 3),
        ("1 / A - 2 * 3", lambda a, b: 1 / a - 6),
        ("100 * (A / lag(A, 12) - 1)", lambda a, b: 100 * (a / a.shift(12) - 1)),
        ("A - lag(B)", lambda a, b: a - b.shift()),
        ("mean(A - B, 3)", lambda a, b: (a - b).rolling(3).mean()),
        ("mean(A, B)", lambda a, b: (a + b) / 2),
    ],
)
def test_a_formula_gives_what_pandas_does_on_series_with_gaps(text, in_pandas):
    table = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, (40, 2)))
    table.iloc[[5, 20], 0] = table.iloc[[0, 1, 30, 39], 1] = np.nan
    expected = in_pandas(table[0], table[1]).dropna().to_dict()
    assert result(text, A=series(table[0]), B=series(table[1])) == pytest.approx(expected)


def test_odd_ids_go_in_backticks():
    formula = Formula.parse("`DEU.LONG RATE` - `001` + DEU.GDP * `001` + `it's`")
    assert formula.parts == ("DEU.LONG RATE", "001", "DEU.GDP", "it's")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("open('x').read()", "not allowed"),
        ("A ** 2", "not allowed"),
        ("A[0]", "not allowed"),
        ("log(A)", "not allowed"),
        ("A +", "not a formula"),
        ("001586064 - B", "backticks"),
        ("1 + 2", "names no series"),
        ("A / 0", "divides by zero"),
        ("lag(A, -1)", "whole periods from 1"),
        ("lag(A, 1.5)", "whole periods from 1"),
        ("splice(A)", r"write splice"),
        ("mean(A)", r"write mean"),
        ("deannualise(A, 4)", r"write deannualise"),
        ("ITEM#2 / CPI", "a comment begins with a space"),
        ("# A / B", "names no series"),
        ("A * True", "not allowed"),
        ("A * 1e999", "too large"),
        ("A * (1e200 * 1e200)", "too large"),
        pytest.param("A * " + "9" * 400, "too large", id="400 digits"),
        pytest.param("A + " * 2500 + "A", "has 10,001 characters.* at most 10,000", id="long"),
        pytest.param("-" * 51 + "A", "more than 50 deep", id="51 deep"),
        pytest.param("-" * 9000 + "A", "more than 50 deep", id="9000 deep"),
        pytest.param("lag(" * 300 + "A" + ")" * 300, "more than 50 deep", id="300 brackets"),
    ],
)
def test_anything_else_is_refused_with_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        Formula.parse(text)


def test_a_formula_may_be_as_long_and_as_deep_as_its_limits():
    assert result("A + " * 2499 + "A   ", A=series([2])) == {0: 5000}
    assert result("-" * 50 + "A", A=series([2])) == {0: 2}


@pytest.mark.parametrize(
    "text",
    [
        "SALES # nominal\n/ `CPI #2`",
        "# Real sales\r\nSALES / # it's `odd\r\n`CPI #2` # all items",
    ],
)
def test_a_comment_ends_with_its_line(text):
    assert result(text, **{"SALES": series([6]), "CPI #2": series([3])}) == {0: 2}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", ["A * 1e300", "mean(A, A)", "mean(A, 2)", "cumulate(A)"])
def test_a_result_too_large_for_a_number_is_left_out(text):
    vintage = Formula.parse(text).of({"A": series([1, 1e308, 1e308])})
    assert np.isfinite(vintage.history.values).all()
    assert "left out, as the result is too large" in vintage.note


def test_a_lag_and_a_mean_count_quarters_in_a_quarterly_series():
    gdp = series([10, 20, 40], every=3)
    assert result("lag(GDP, 2)", GDP=gdp) == {6: 10, 9: 20, 12: 40}
    assert result("GDP - lag(GDP)", GDP=gdp) == {3: 10, 6: 20}
    assert result("mean(GDP, 2)", GDP=gdp) == {3: 15, 6: 30}


def test_months_meet_quarters_as_the_means_of_whole_quarters():
    gdp, prices = series([10, 20, 30], every=3), series([1, 2, 3, 4, 4, 4, 9, 9])
    assert result("GDP / CPI", GDP=gdp, CPI=prices) == {0: 5, 3: 5}
    assert result("quarterly(CPI)", CPI=prices) == {0: 2, 3: 4}
    assert Formula.parse("CPI * GDP").of({"GDP": gdp, "CPI": prices}).frequency == 3


def test_quarters_meet_however_they_are_dated_and_a_year_stands_in_each_of_its_quarters():
    gdp = series([8, 8, 8, 8, 9, 9], every=3)
    assert result("A - B", A=gdp, B=series([1, 2], first=2, every=3)) == {0: 7, 3: 6}
    per_head = result("GDP / POP", GDP=gdp, POP=series([2, 3], every=12))
    assert list(per_head.values()) == [4, 4, 4, 4, 3, 3]


def test_a_division_by_zero_costs_its_period_and_says_so():
    vintage = Formula.parse("A / B").of({"A": series([1, 2, 3]), "B": series([1, 0, 3])})
    assert vintage.history.months.tolist() == [0, 2]
    assert vintage.note.startswith("1970-02 left out")


def test_growth_is_cumulated_to_its_level():
    level = np.array(list(result("cumulate(G)", G=series([0, 10, -50])).values()))
    assert level == pytest.approx([100, 110, 55])


def test_yearly_growth_gives_back_the_changes_from_quarter_to_quarter():
    changes = np.random.default_rng(0).normal(0.5, 0.5, 240)
    changes[1:4] = [3, -3, 2]  # An odd first year would otherwise recur as seasons for ever.
    level = pd.Series(np.exp(changes.cumsum() / 100))
    found = result("cumulate(G, 4)", G=series(100 * level.pct_change(4), every=3))
    assert 100 * np.diff(np.log(list(found.values()))) == pytest.approx(changes[5:], abs=0.15)


def test_an_annualised_rate_is_compounded():
    level = result("cumulate(deannualise(G))", G=series([0, -28.1, 35.2], every=3))
    assert level[6] == pytest.approx(100 * (0.719 * 1.352) ** 0.25)  # 0.7% down, not 1.2% up
    monthly = result("deannualise(G)", G=series([100 * (1.01**12 - 1), -100, -150]))
    assert monthly == pytest.approx({0: 1})


@pytest.mark.parametrize("blank", [np.nan, -100])
@pytest.mark.parametrize(("every", "name"), [(1, "1970-03"), (3, "1970-07")])
def test_a_blank_period_costs_a_cumulated_level_no_other(blank, every, name):
    vintage = Formula.parse("cumulate(G)").of({"G": series([0, 0, blank, 300, 50], every=every)})
    assert (vintage.history.months / every).tolist() == [0, 1, 3, 4]
    assert vintage.history.values == pytest.approx([100, 100, 800, 1200])
    assert vintage.note == f"no growth for {name}, so that of the periods around stands in"


def test_yearly_growth_is_cumulated_across_a_blank_january_and_february():
    growth = np.where(np.arange(3, 60) % 12 < 2, np.nan, 100 * (1.01**12 - 1))
    level = result("cumulate(G, 12)", G=series(growth, first=3))
    assert len(level) == 49
    assert list(level.values()) == pytest.approx([level[3] * 1.01 ** (m - 3) for m in level])


@pytest.mark.parametrize(("every", "longest"), [(1, 6), (3, 2)])
def test_no_level_is_cumulated_across_a_gap_of_over_half_a_year(every, longest):
    def across(blanks):
        growth = series([1, 1, *[np.nan] * blanks, 1, 1], every=every)
        return Formula.parse("cumulate(G)").of({"G": growth})

    assert len(across(longest).history.months) == 4
    vintage = across(longest + 1)
    assert (vintage.history.months / every).tolist() == [longest + 3, longest + 4]
    last = {1: "1970-09", 3: "1971-01"}[every]
    assert vintage.note == (
        f"1970-01 and 1 more periods left out, as no level reaches across the gap in growth "
        f"that ends in {last}"
    )


def test_a_quarterly_stretch_of_growth_is_not_taken_for_months_with_blanks():
    growth = series([3, np.nan, np.nan, 3, np.nan, np.nan, 3, np.nan, np.nan, 1, 1, 1, 1])
    assert result("cumulate(G)", G=growth).keys() == {9, 10, 11, 12}
    assert result("cumulate(G)", G=series([1, np.nan, np.nan, 1, 1])).keys() == {0, 3, 4}


@pytest.mark.parametrize("text", ["splice(NEW, OLD)", "splice(OLD, NEW)"])
def test_a_splice_keeps_the_newer_series_and_the_growth_of_the_older(text):
    old, new = series([10, 20, 40]), series([100, 110], first=2)
    assert result(text, OLD=old, NEW=new) == {0: 25, 1: 50, 2: 100, 3: 110}
    assert result(text, OLD=old, NEW=Operand(NOTHING, Frequency.MONTHLY)) == {0: 10, 1: 20, 2: 40}


def test_series_that_do_not_overlap_are_not_spliced():
    vintage = Formula.parse("splice(A, B)").of({"A": series([1, 2]), "B": series([5], first=2)})
    assert vintage.history.months.tolist() == [2]
    assert "a period in common" in vintage.note


BY_RATIO, BY_DIFFERENCE = 6 * 0.40 / 0.13, 6.27


def spliced_past(text="splice(NEW, OLD)", own=None, new=None, old=None, lowest=0.1):
    parts = {
        "OLD": series([6, lowest, 0.13])._replace(kind=old),
        "NEW": series([0.40, 0.5], first=2)._replace(kind=new),
    }
    vintage = Formula.parse(text).of(parts, own)
    return pytest.approx(vintage.history.values[0]), vintage.note


@pytest.mark.parametrize("stated_on", ["own", "new", "old"])
@pytest.mark.parametrize("lowest", [0.1, -0.1])
@pytest.mark.parametrize("kind", get_args(SeriesKind))
def test_a_stated_kind_decides_how_a_splice_links(kind, stated_on, lowest):
    expected = BY_RATIO if kind in ("level", "price", "shares") else BY_DIFFERENCE
    assert spliced_past(lowest=lowest, **{stated_on: kind}) == (expected, None)


def test_with_no_kind_a_note_says_how_a_splice_was_linked():
    note = "spliced by {}: state the kind of its series to choose"
    assert spliced_past() == (BY_RATIO, note.format("ratio"))
    assert spliced_past(lowest=0) == (BY_DIFFERENCE, note.format("difference"))
    assert spliced_past(new="level", old="interest") == (BY_RATIO, note.format("ratio"))


def test_the_kind_of_a_formula_speaks_only_for_a_splice_that_is_of_that_kind():
    assert spliced_past(own="interest", new="level") == (BY_DIFFERENCE, None)
    assert spliced_past("lag(splice(NEW, OLD))", own="interest") == (BY_DIFFERENCE, None)
    assert spliced_past("100 * splice(NEW, OLD)", own="interest") == (627, None)
    assert spliced_past("splice(lag(NEW), lag(OLD))", new="interest") == (BY_DIFFERENCE, None)
    growth = "splice(NEW, OLD) / lag(splice(NEW, OLD))"
    assert spliced_past(growth, own="growth", new="level", lowest=3) == (0.5, None)


def test_a_level_that_is_zero_where_it_is_linked_is_not_spliced():
    parts = {"OLD": series([5, 0]), "NEW": series([3, 4], first=1)}
    vintage = Formula.parse("splice(NEW, OLD)").of(parts, "level")
    assert vintage.history.months.tolist() == [1, 2]
    assert vintage.note == "1970-01 left out, as a link by ratio needs figures above zero"


@pytest.mark.parametrize(
    "form",
    ["+{}", "1 * {}", "{} + 0", "lag({}, 1)", "mean({}, 1)", "mean({0}, {0})", "splice({0}, {0})"],
)
def test_a_stated_kind_reaches_a_splice_through_whatever_keeps_it(form):
    text = f"splice({form.format('NEW')}, {form.format('OLD')})"
    assert spliced_past(text, new="interest", old="interest") == (BY_DIFFERENCE, None)


@pytest.mark.parametrize("text", ["cumulate(splice(NEW, OLD))", "deannualise(splice(NEW, OLD))"])
def test_what_is_compounded_is_spliced_as_growth(text):
    by_hand = result(text.replace("splice(NEW, OLD)", "G"), G=series([BY_DIFFERENCE, 0.4]))
    assert spliced_past(text) == (by_hand[0], None)


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("splice(quarterly(NEW), quarterly(OLD))", "interest", [4, 2, 3]),
        ("splice(NEW - OLD, OLD)", None, [3, 1, 2]),
        ("splice(cumulate(NEW), OLD)", None, [306, 102, 105.06]),
    ],
)
def test_the_kind_of_a_step_decides_a_splice_of_quarters(text, kind, expected):
    new = series([2, 3], first=3, every=3)._replace(kind=kind)
    vintage = Formula.parse(text).of({"NEW": new, "OLD": series([3, 1, 1], every=3)})
    assert (vintage.history.values, vintage.frequency) == (pytest.approx(expected), 3)
    assert (vintage.note is None) == ("-" not in text)


def test_a_series_that_cannot_be_spliced_does_not_cost_the_older_ones_their_place():
    parts = {"NEW": series([2, 4], first=4), "APART": series([9], first=2)}
    found = result("splice(NEW, APART, OLD)", OLD=series([1] * 5), **parts)
    assert found == {0: 2, 1: 2, 2: 2, 3: 2, 4: 2, 5: 4}


def test_a_zero_in_the_newer_series_rules_out_a_link_by_ratio_too():
    assert result("splice(A, B)", A=series([2, 0], first=1), B=series([3, 1]))[0] == 4


def test_only_a_divisor_of_zero_costs_a_period():
    assert result("A * B - B", A=series([1, 2]), B=series([0, 3])) == {0: 0, 1: 3}
    note = Formula.parse("1 / B").of({"B": series([0, 3])}).note
    assert note == "1970-01 left out, as the formula divides by zero there"


def test_a_year_stands_in_its_own_months_however_it_is_dated():
    per_head = result("A / POP", A=series([6] * 24), POP=series([2, 3], first=11, every=12))
    assert per_head == dict.fromkeys(range(12), 3) | dict.fromkeys(range(12, 24), 2)
    assert result("quarterly(POP)", POP=series([2], every=12)) == {0: 2, 3: 2, 6: 2, 9: 2}


def test_quarters_that_are_dated_alike_keep_their_dates_though_one_series_ends_sooner():
    assert result("A - B", A=series([5, 5], 2, 3), B=series([1], 2, 3)) == {2: 4}
    assert result("A - B", A=series([5], 0, 3), B=series([1], 2, 3)) == {0: 4}


def test_a_lone_first_period_and_a_blank_before_the_last_are_both_named():
    growth = series([1, *[np.nan] * 7, 1, 1, np.nan, 1])
    note = Formula.parse("cumulate(G)").of({"G": growth}).note
    assert note.startswith("1970-01 left out")
    assert "no growth for 1970-11," in note


def test_a_plus_sign_counts_towards_the_depth_as_a_minus_does():
    assert result("+" * 50 + "A", A=series([2])) == {0: 2}
    with pytest.raises(ValueError, match="more than 50 deep"):
        Formula.parse("+" * 51 + "A")


def test_a_balance_leaves_out_shares_that_no_answers_could_give():
    parts = {"UP": series([30, 70, 10]), "DOWN": series([10, 40, 25])}
    formula = Formula.balance("UP", "DOWN")
    history, frequency, note = formula.of(parts)
    assert (formula.parts, frequency) == (("UP", "DOWN"), 1)
    assert (history.months.tolist(), history.values.tolist()) == ([0, 2], [20, -15])
    assert (
        note == "1970-02 left out, as 70% positive and 40% negative answers are impossible shares"
    )


def test_a_hole_in_the_newer_series_is_linked_by_the_period_just_before_it():
    new, old = series([10, 30, np.nan, 50], first=1), series([1, 1, 2, 4, 5])
    assert result("splice(NEW, OLD)", NEW=new, OLD=old) == {0: 10, 1: 10, 2: 30, 3: 60, 4: 50}


def test_a_hash_inside_quotes_is_no_comment():
    assert Formula.parse("'A #1' - \"B #2\"").parts == ("A #1", "B #2")
