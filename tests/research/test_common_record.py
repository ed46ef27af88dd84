"""`compare` on monitors whose every call is planted, so that each figure can be counted by hand."""

import numpy as np
import pandas as pd
import pytest

from support import toy_detector
from support.workspaces import update, workspace

MONTHS = pd.period_range("2000-01", "2012-12", freq="M")
PEAKS = pd.period_range("2001-06", "2011-06", freq="M")[::24]
CONFIG = """
chronology = { file = "turns.csv" }
start = 2001-01-01
series_defaults.publication_lag = 1

[monitors]
exact = { detector = "toy", inputs = ["EXACT"] }
slow = { detector = "toy", inputs = ["SLOW"] }
deaf = { detector = "toy", inputs = ["DEAF"] }
jumpy = { detector = "toy", inputs = ["JUMPY"] }
newcomer = { detector = "toy", inputs = ["EXACT"], start = 2005-01-01 }
retired = { detector = "toy", inputs = ["RETIRED"] }
excluding = { detector = "toy", inputs = ["EXACT"], exclude = ["2004-06/2004-09"] }
"""


def falling(delays=(0,) * 6, also=()):
    """Under its first value in the six months after each peak, but for the first few of them."""
    values = pd.Series(2.0, MONTHS)
    for peak, delay in zip(PEAKS, delays, strict=True):
        values[peak + 1 + delay : peak + 6] = 1
    values[pd.PeriodIndex(also, freq="M")] = 1
    return values


@pytest.fixture(scope="module")
def planted(tmp_path_factory):
    made = workspace(tmp_path_factory.mktemp("planted"), CONFIG)
    turns = pd.DataFrame({"peak": PEAKS, "trough": PEAKS + 6})
    turns.to_csv(made.folder / "turns.csv", index=False)
    data = {
        "EXACT": falling(),
        "SLOW": falling([2, 3, 2, 3, 2, 3]),
        "DEAF": falling([0, 6, 6, 6, 6, 6]),
        "JUMPY": falling(also=["2002-08", "2004-07", "2008-08"]),
    }
    with pytest.MonkeyPatch.context() as patch:
        toy_detector.install(made.folder / "plugins", patch)
        made.import_files(pd.DataFrame(data), vintage="2013-01-31")
        made.import_files(falling()[:"2008-04"].rename("RETIRED"), vintage="2008-05-31")
        assert update(made).failures == []
        yield made


def second(planted, *names):
    """The rows of the second monitor, by measure."""
    return planted.compare(*names).query("monitor == @names[1]").set_index("measure")


@pytest.mark.parametrize(
    ("other", "measure", "difference"),
    [
        ("slow", "peak_delay_days", 76),
        ("slow", "misclassified_months", 15),
        ("deaf", "found", -5),
    ],
)
def test_to_be_later_more_often_wrong_or_to_find_fewer_is_worse(
    planted, other, measure, difference
):
    row = second(planted, "exact", other).loc[measure]
    assert (row.difference, row.verdict) == (difference, "worse")
    row = second(planted, other, "exact").loc[measure]
    assert (row.difference, row.verdict) == (-difference, "better")


@pytest.mark.parametrize(
    ("other", "false_calls"), [("exact", 6), ("newcomer", 2), ("retired", 4), ("excluding", 4)]
)
def test_a_false_call_counts_only_where_the_other_could_have_made_one(planted, other, false_calls):
    """Each false alarm is two calls."""
    row = second(planted, other, "jumpy").loc["false_calls"]
    assert (row.value, row.difference) == (false_calls, false_calls)


def test_the_words_give_the_common_record_and_what_it_shows(planted):
    assert planted.compare("exact", "slow", "jumpy").attrs["notes"] == [
        "The monitors share 127 months from 2001-06 to 2011-12, and 6 recessions.",
        "Against exact, slow is worse on peak_delay_days, misclassified_months. On the other "
        "measures, 6 recessions cannot tell them apart.",
        "6 recessions cannot tell jumpy from exact on any measure.",
    ]


def test_a_counts_interval_comes_from_its_cycles_and_keeps_within_what_is_possible(planted):
    """Three of six cycles have two false calls, so the sum's standard error is 6 / √5."""
    row = second(planted, "exact", "jumpy").loc["false_calls"]
    margin = 2.570582 * 6 / np.sqrt(5)
    assert [row["sample"], row.low, row.high] == pytest.approx([6, 0, 6 + margin])
    assert [row.difference_low, row.difference_high] == pytest.approx([6 - margin, 6 + margin])
    assert (row.against, row.verdict) == ("exact", "cannot tell")
