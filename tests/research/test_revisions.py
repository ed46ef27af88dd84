from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import fft, signal, stats
from statsmodels.regression.linear_model import OLS

from support.workspaces import rows, workspace, write_vintages
from turnpoint.cli.main import main
from turnpoint.errors import ConfigError, DataError, NotReadyError
from turnpoint.research.revisions import revision_statistics, revisions

HISTORY, NEW = 24, 120
LEVEL = '[series.X]\nkind = "level"\n'


def stored(folder, first, final, config=LEVEL, step=1, base=lambda vintage: 100.0):
    """Each vintage adds a period that grows by `first`, and corrects the one before to `final`."""
    months = pd.date_range("1990-01-01", periods=len(final) + 2, freq=f"{step}MS")
    vintages = []
    for count in range(HISTORY, len(final) + 1):
        growth = np.append(final[: count - 1], first[count - 1])
        level = base(count) * np.exp(growth.cumsum() / 100)
        day = months[count] + pd.Timedelta(days=9)
        vintages.append(pd.DataFrame({"vintage": day, "period": months[:count], "value": level}))
    made = workspace(folder, config)
    made.import_files(pd.concat(vintages).assign(series_id="X"), force=True)
    return made.folder


def draws(seed):
    random = np.random.default_rng(seed)
    return random.normal(0.2, 0.5, HISTORY + NEW), random.normal(0, 0.4, HISTORY + NEW)


def cosine_p_value(y, design, cosines):
    """Hotelling's test, on the cosine transform of each period's pull on the coefficients."""
    size = design.shape[1]
    fit = OLS(y, design).fit()
    pulls = fit.get_influence().dfbeta
    waves = fft.dct(pulls, axis=0, norm="ortho")[1 : cosines + 1]
    t_squared = fit.params @ np.linalg.inv(waves.T @ waves * len(y) / cosines) @ fit.params
    freedom = cosines - size + 1
    return stats.f.sf(t_squared * freedom / (size * cosines), size, freedom)


@pytest.mark.parametrize("step", [1, 3])
def test_each_figure_is_that_of_a_separate_calculation_despite_a_rebasing(tmp_path, step):
    first, surprise = draws(0)
    final = first + surprise
    folder = stored(tmp_path, first, final, step=step, base=lambda n: 100 if n < 80 else 63)
    table = revisions(folder, "X").set_index("release")
    early, late = first[HISTORY:-1], final[HISTORY:-1]
    revision, ones = late - early, np.ones(NEW - 1)
    expected = {
        "periods": NEW - 1,
        "mean_revision": revision.mean(),
        "mean_absolute_revision": np.abs(revision).mean(),
        "sign_changes": (np.sign(early) != np.sign(late)).sum(),
        "bias_p_value": cosine_p_value(revision, ones[:, None], 9),
        "news_p_value": cosine_p_value(revision, np.c_[ones, early], 9),
        "noise_p_value": cosine_p_value(revision, np.c_[ones, late], 9),
    }
    assert table.loc[1, list(expected)].to_dict() == pytest.approx(expected, rel=1e-5)
    assert table.news_p_value[1] > 0.05 > table.noise_p_value[1]
    assert list(table.mean_absolute_revision[[2, 3]]) == [0, 0]
    assert table.loc[2, ["bias_p_value", "news_p_value", "noise_p_value"]].isna().all()


def test_errors_of_measurement_are_never_taken_for_news_and_mostly_for_noise():
    samples = [revision_statistics(final + error, final) for final, error in map(draws, range(200))]
    rejected = (pd.DataFrame(samples).filter(like="p_value") < 0.05).mean()
    assert rejected.news_p_value == 1
    assert 0.02 < rejected.noise_p_value < 0.11
    assert 0.02 < rejected.bias_p_value < 0.11


@pytest.mark.parametrize("periods", [12, 24, 120])
@pytest.mark.parametrize(("persistence", "most"), [(0, 0.07), (0.5, 0.09)])
def test_pure_news_is_rejected_about_once_in_twenty_however_short_the_sample(
    periods, persistence, most
):
    shocks = np.random.default_rng(0).normal(0, 1, (2, 600, 20 + periods))
    early = 0.4 + signal.lfilter([1], [1, -0.5], shocks[0])[:, 20:]
    news = signal.lfilter([1], [1, -persistence], shocks[1])[:, 20:]
    samples = pd.DataFrame(map(revision_statistics, early, early + news))
    assert (samples[["bias_p_value", "news_p_value"]] < 0.05).mean().between(0.025, most).all()


def test_no_test_is_made_on_under_twelve_periods_or_where_one_period_alone_gives_a_slope():
    early, revision = np.random.default_rng(0).normal(0, 1, (2, 12))
    assert np.isnan(revision_statistics(early[1:], (early + revision)[1:])["bias_p_value"])
    flat = np.array([0.0] * 11 + [1])
    found = revision_statistics(flat, flat + revision)
    assert np.isnan([found["bias_p_value"], found["news_p_value"]]).tolist() == [False, True]


def test_no_change_is_neither_a_rise_nor_a_fall():
    early, latest = np.array([[0, 0, 0, 0.1, -0.1, 0.1, -0.1], [0, 0.1, -0.1, 0, 0, -0.1, 0.1]])
    assert revision_statistics(early, latest)["sign_changes"] == 2


def test_what_is_revised_is_the_growth_of_a_level_or_price_and_the_change_of_a_rate(tmp_path):
    made = workspace(tmp_path)
    history = {"2020-01": 200, "2020-02": 200}
    vintages = {"2020-03-05": history}
    vintages["2020-04-05"] = history | {"2020-03": 202}
    vintages["2020-05-05"] = history | {"2020-02": 201, "2020-03": 208}
    made.import_files(write_vintages(tmp_path / "x.csv", vintages), force=True)
    in_percent = 100 * np.log((208 / 201) / (202 / 200))
    expected = dict.fromkeys(["level", "price", "shares"], in_percent) | {"rate": 5, "growth": 6}
    for kind, revision in expected.items():
        workspace(tmp_path, f'series.X.kind = "{kind}"')
        assert made.revisions("X").mean_revision[0] == pytest.approx(revision), kind


@pytest.fixture
def rate(tmp_path):
    made = workspace(tmp_path, '[series.X]\nkind = "rate"\n')
    vintages = {
        "2020-03-05": {"2020-01": 5.0, "2020-02": 5.1},
        "2020-04-05": {"2020-01": 5.0, "2020-02": 5.2, "2020-03": 5.1},
        "2020-05-05": {"2019-11": 4.0, "2019-12": 4.9, "2020-01": 5.0, "2020-02": 5.2}
        | {"2020-03": 5.1, "2020-04": 5.4},
    }
    later = dict.fromkeys(pd.period_range("2020-05", "2021-02", freq="M").astype(str), 5.5)
    vintages["2021-03-05"] = vintages["2020-05-05"] | later
    vintages["2021-04-05"] = vintages["2021-03-05"] | {"2020-03": 5.3, "2021-03": 5.0}
    made.import_files(write_vintages(tmp_path / "x.csv", vintages), force=True)
    return made


def test_releases_number_the_vintages_of_each_period(rate):
    query = "SELECT release, vintage::VARCHAR, value FROM releases WHERE period = ? ORDER BY 1"
    assert rows(rate, query, date(2020, 3, 1)) == [
        (1, "2020-04-05", 5.1),
        (2, "2020-05-05", 5.1),
        (3, "2021-03-05", 5.1),
        (4, "2021-04-05", 5.3),
    ]


def test_only_periods_that_were_stored_when_new_count_as_first_releases(rate):
    """Not those of the first vintage, of history added later, or of months with no vintage."""
    to_july = revisions(rate.folder, "X", end=date(2020, 7, 1)).iloc[0]
    assert (to_july.first_period, to_july.periods) == (pd.Timestamp("2020-03-01"), 2)
    assert (to_july.mean_absolute_revision, to_july.sign_changes) == (pytest.approx(0.2), 1)
    assert revisions(rate.folder, "X", start=date(2020, 5, 1)).periods[0] == 7


def test_a_series_with_nothing_to_measure_is_refused_with_the_reason(rate):
    (rate.folder / "turnpoint.toml").write_text('series.TWICE.formula = "2 * X"')
    with pytest.raises(ConfigError, match="TWICE is computed, so ask for one of its parts: X"):
        revisions(rate.folder, "TWICE")
    with pytest.raises(DataError, match="no series Y is stored"):
        revisions(rate.folder, "Y")
    with pytest.raises(NotReadyError, match="no revision to measure within those dates"):
        revisions(rate.folder, "X", start=date(2021, 3, 1))


def test_us_payrolls_are_revised_as_a_separate_calculation_found(us_vintages):
    first = revisions(us_vintages.folder, "PAYEMS", date(1977, 1, 1), date(2019, 12, 1)).iloc[0]
    assert first.mean_revision == pytest.approx(0.011, abs=0.0005)
    assert first.mean_absolute_revision == pytest.approx(0.071, abs=0.0005)


def test_the_command_writes_its_table_as_markdown(rate, tmp_path):
    path = tmp_path / "t.md"
    arguments = ["revisions", "X", "--end", "2020-07-01", "--output", str(path)]
    assert main([*arguments, "--dir", str(rate.folder)]) == 0
    assert "| 1 | 2020-03-01 | 2020-04-01 | 2 | 0 | 0.2 | 1 |" in path.read_text()
