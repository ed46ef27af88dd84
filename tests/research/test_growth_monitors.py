"""`backtest`, `sweep` and `compare` for a nowcast."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import fft, signal, stats

from support.workspaces import update, workspace
from turnpoint import backtest, sweep
from turnpoint.cli.main import main
from turnpoint.errors import ConfigError, NotReadyError
from turnpoint.research.long_run_variance import LongRunMean

MONTHS = pd.period_range("2008-01", "2022-09", freq="M")
CONFIG = """
chronology = "nber"
start = 2014-01-01

[series]
GDP = { publication_lag = 2 }
OTHER_GDP = { formula = "2 * GDP" }
OUTPUT = { publication_lag = 0 }
NOISE = { publication_lag = 0 }

[monitors]
nowcast = { detector = "nowcast", inputs = ["GDP", "OUTPUT"] }
blind = { detector = "nowcast", inputs = ["GDP", "NOISE"], start = 2014-05-01 }
other = { detector = "nowcast", inputs = ["OTHER_GDP"], gdp = "OTHER_GDP", start = 2021-10-01 }
young = { detector = "nowcast", inputs = ["GDP"], start = 2022-11-01 }
midway = { detector = "nowcast", inputs = ["GDP"], start = 2022-08-01, economy = "Elsewhere" }
falls = { detector = "two_quarters", inputs = ["GDP"], start = 2019-01-01 }
patient = { detector = "two_quarters", inputs = ["GDP"], confirm = 2, start = 2019-01-01 }
"""


def economy():
    """GDP is the sum of the months of OUTPUT, with an error."""
    random = np.random.default_rng(0)
    levels = 100 * np.exp(random.normal(0.2, 0.6, (len(MONTHS), 2)).cumsum(axis=0) / 100)
    monthly = pd.DataFrame(levels, MONTHS, ["OUTPUT", "NOISE"])
    gdp = monthly.OUTPUT.groupby(MONTHS.asfreq("Q")).sum().rename("GDP")
    return monthly, gdp * random.normal(1, 0.001, len(gdp))


@pytest.fixture(scope="module")
def growing(tmp_path_factory):
    """Its second vintage of GDP revises every quarter."""
    made = workspace(tmp_path_factory.mktemp("growing"), CONFIG)
    monthly, gdp = economy()
    made.import_files(monthly, gdp[:-1], vintage="2022-10-15")
    made.import_files(gdp * 1.001 ** np.arange(len(gdp)), vintage="2022-11-30")
    assert update(made).failures == []
    return made


@pytest.fixture(scope="module")
def result(growing):
    return backtest(growing, "nowcast")


@pytest.mark.parametrize(
    ("table", "view", "order"),
    [
        ("nowcasts", "nowcasts", "as_of, period"),
        ("nowcast_errors", "nowcast_errors", "period, month_of_quarter"),
        ("scorecard", "scorecard_nowcasts", "against, sample, month_of_quarter"),
        ("activity", "activity", "period"),
        ("readings", "readings", "as_of"),
    ],
)
def test_a_backtest_gives_the_rows_that_the_run_stored(growing, result, table, view, order):
    ours = getattr(result, table)
    stored = growing.sql(f"FROM {view} WHERE monitor = 'nowcast' ORDER BY {order}")
    assert len(ours) >= 12
    if table != "readings":
        assert ["monitor", *ours.columns] == list(stored.columns)
    ours, stored = (
        each[ours.columns].astype(object).where(each.notna(), np.nan).infer_objects()
        for each in (ours, stored)
    )
    pd.testing.assert_frame_equal(ours, stored, check_dtype=False, rtol=1e-9)


def test_the_tables_of_the_other_kind_of_monitor_are_empty_but_have_their_columns(growing, result):
    of_turns = backtest(growing, "falls", start="2022-01-01")
    for name in ("calls", "turns", "paths", "outlook", "scored_months"):
        assert len(getattr(result, name)) == 0
        assert list(getattr(result, name)) == list(getattr(of_turns, name))
    for name in ("nowcasts", "nowcast_errors", "activity"):
        assert len(getattr(of_turns, name)) == 0
        assert list(getattr(of_turns, name)) == list(getattr(result, name))


def test_its_chart_has_the_third_months_estimates_beside_the_first_releases(result):
    last = result.nowcast_errors.query("month_of_quarter == 3")
    _, estimates, releases = pickle.loads(pickle.dumps(result)).chart.axes[0].lines
    np.testing.assert_array_equal(estimates.get_ydata(), last.growth)
    np.testing.assert_array_equal(releases.get_ydata(), last.first_growth)


def test_bare_tables_need_no_configuration_and_later_figures_change_no_estimate():
    monthly, gdp = economy()
    keywords = {"publication_lag": 1, "start": "2018-06-01", "end": "2018-12-31"}
    whole = backtest([monthly, gdp], "nowcast", **keywords)
    cut = backtest([monthly[:"2018-12"], gdp[:"2018Q4"]], "nowcast", **keywords)
    assert whole.nowcasts.as_of.nunique() == 7
    pd.testing.assert_frame_equal(whole.nowcasts, cut.nowcasts, check_exact=True)
    with pytest.raises(NotReadyError, match=r"nowcast gave no reading: .* quarters"):
        backtest([monthly[:"2009"], gdp[:"2009"]], "nowcast")


def test_a_sweeps_row_sums_up_the_errors_of_that_settings_backtest(growing):
    table = sweep(growing, "nowcast", {"shrinkage": [0.5, 500]}, start="2018-01-01")
    errors = backtest(growing, "nowcast", shrinkage=500, start="2018-01-01").nowcast_errors
    errors = errors.dropna(subset="first_growth")
    usual = errors[~errors.period.dt.year.isin([2020, 2021])]

    def error(rows, said="growth"):
        return np.sqrt(np.mean((rows.first_growth - rows[said]) ** 2))

    samples = {"ratio": usual, "ratio_with_pandemic": errors}
    samples |= {f"ratio_month_{n}": rows for n, rows in usual.groupby("month_of_quarter")}
    expected = {name: error(rows) / error(rows, "ten_year_mean") for name, rows in samples.items()}
    expected |= {"quarters": 11, "error": error(usual)}
    expected["coverage"] = usual.first_growth.between(usual.low, usual.high).mean()
    row = table.iloc[1]
    assert row[list(expected)].to_dict() == pytest.approx(expected)
    span = [pd.Timestamp("2018-01-01"), pd.Timestamp("2022-07-01"), "pseudo"]
    assert list(row[["first_period", "last_period", "timing"]]) == span
    assert table.ratio[0] < table.ratio[1]
    [axes] = table.chart.axes
    assert [label.get_text() for label in axes.get_yticklabels()] == [
        "shrinkage = 0.5",
        "shrinkage = 500",
    ]
    np.testing.assert_array_equal(axes.lines[3].get_xdata(), table.ratio_month_3)


def test_a_sweep_cannot_mix_the_two_kinds(growing):
    with pytest.raises(ConfigError, match="a nowcast has no calls to score"):
        sweep(growing, grid={"detector": ["falls", "nowcast"]})


def test_the_command_sweeps_a_nowcast_even_before_it_has_a_record(growing, capsys):
    assert (
        main(["sweep", "half_life=8,40", "--monitor", "young", "--dir", str(growing.folder)]) == 0
    )
    printed = capsys.readouterr()
    header, _, first, *_ = printed.out.splitlines()
    assert (header.split()[:3], first.split()) == (["half_life", "quarters", "error"], ["8", "0"])
    assert "Only ratio_with_pandemic counts 2020 and 2021" in printed.out + printed.err


def test_two_nowcasts_are_compared_on_the_whole_quarters_that_they_share(growing):
    table = growing.compare("blind", "nowcast")
    rows = table.query("monitor == 'nowcast'").set_index("measure")
    errors = growing.sql(
        "FROM nowcast_errors WHERE period >= '2014-07-01' AND first_growth NOTNULL"
    )
    errors["square"] = (errors.first_growth - errors.growth) ** 2
    usual = errors[~errors.period.dt.year.isin([2020, 2021])]
    samples = {"error": usual, "error_with_pandemic": errors}
    samples |= {f"error_month_{n}": own for n, own in usual.groupby("month_of_quarter")}
    assert set(rows.index) == set(samples)
    for measure, own in samples.items():
        squares = own.pivot_table("square", "period", "monitor")
        ours, theirs = np.sqrt(squares[["nowcast", "blind"]].mean())
        # The test is Student's, on the slowest cosine waves of the differences.
        gaps, count = (squares.nowcast - squares.blind).to_numpy(), len(squares)
        waves = fft.dct(gaps, norm="ortho")[1 : {25: 4, 33: 5}[count]]
        test = stats.t(len(waves), gaps.mean(), np.sqrt(np.mean(waves**2) * count) / (count - 1))
        row = rows.loc[measure]
        assert [row["sample"], row.value, row.difference] == pytest.approx(
            [count, ours, ours - theirs]
        )
        assert row.p_value == pytest.approx(2 * test.sf(0))
        interval = np.array(test.interval(0.95)) / (ours + theirs)
        assert [row.difference_low, row.difference_high] == pytest.approx(interval)
        _, top = LongRunMean.of(squares.nowcast.to_numpy()).interval
        stretch = np.exp((top / ours**2 - 1) / 2)
        assert [row.low, row.high] == pytest.approx([ours / stretch, ours * stretch])
    assert rows.verdict["error_month_3"] == "better"
    assert table.attrs["notes"][0] == (
        "Errors are in points of growth, against the first releases of 33 quarters from 2014Q3 to "
        "2022Q3. Only error_with_pandemic counts 2020 and 2021."
    )


def test_named_alone_a_nowcast_meets_its_headline_and_the_headline_the_ten_year_mean(growing):
    assert set(growing.compare("blind").against.dropna()) == {"nowcast"}
    rows = growing.compare("nowcast").query("measure == 'error_month_3'")
    stored = growing.sql("""FROM scorecard_nowcasts WHERE monitor = 'nowcast' AND against = 'first'
        AND sample = 'without_pandemic' AND month_of_quarter = 3""").iloc[0]
    assert list(rows.monitor) == ["ten-year mean", "nowcast"]
    assert list(rows.value) == pytest.approx([stored.ten_year_mean_error, stored.error])


def test_a_bare_compare_takes_each_kind_by_itself_and_says_what_it_cannot_compare(growing):
    table = growing.compare()
    pairs = set(table.dropna(subset="against")[["monitor", "against"]].itertuples(index=False))
    assert pairs == {("patient", "falls"), ("blind", "nowcast"), ("other", "ten-year mean")}
    assert table.attrs["notes"][-2:] == [
        "3 quarters cannot tell other from ten-year mean on any measure.",
        "ten-year mean, midway have no whole scored quarter in common.",
    ]


@pytest.mark.parametrize(
    ("names", "error", "words"),
    [
        (
            ["falls", "nowcast"],
            ConfigError,
            r"on recessions \(nber\), but nowcast .* growth \(GDP\)",
        ),
        (["nowcast", "other"], ConfigError, r"other is scored on growth \(OTHER_GDP\)"),
        (["young"], NotReadyError, "young has no scorecard: it needs a quarter published since"),
        (["midway"], NotReadyError, "no whole scored quarter in common$"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_the_reason(growing, names, error, words):
    with pytest.raises(error, match=words):
        growing.compare(names)


@pytest.mark.parametrize(("quarters", "persistence"), [(12, 0), (12, 0.8), (24, 0.5), (80, 0.8)])
def test_equally_good_nowcasts_are_told_apart_at_most_once_in_twenty(quarters, persistence):
    """They share most of each error, and their own parts run in spells."""
    shocks = np.random.default_rng(0).standard_t(6, (600, 3, 20 + quarters))
    own = signal.lfilter([0.5], [1, -persistence], shocks[:, 1:])
    squares = (shocks[:, :1] + own)[..., 20:] ** 2
    p_values = np.array([LongRunMean.of(one - other).p_value for one, other in squares])
    assert 0.015 < np.mean(p_values < 0.05) < 0.065
