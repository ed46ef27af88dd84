from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.api import WLS
from statsmodels.tsa.ar_model import AutoReg

from support.growthland import figures, monthly_gdp
from turnpoint.core.panel import Panel
from turnpoint.core.periods import month_number
from turnpoint.detectors import Nowcast
from turnpoint.detectors.nowcast.bands import Bands, chance_of_fall
from turnpoint.detectors.nowcast.indicators import Role
from turnpoint.errors import ConfigError, DataError, NotReadyError
from turnpoint.replay.monitor import Monitor

KINDS = {"IP": "level", "UNRATE": "rate", "SURVEY": "survey", "QUARTERLY": "survey"}
NOVEMBER = month_number(2019, 11)


def panel_of(frame, **fields):
    return replace(Panel.from_pandas(frame), **{"kinds": KINDS} | fields)


def fit(frame, **fields):
    return Nowcast().fit(panel_of(frame, **fields), None)


def reading(frame, parameters=None, month=NOVEMBER):
    return Nowcast().estimate(panel_of(frame), parameters or fit(frame), month)


def quarterly_terms(frame):
    """Each input's two terms, by pandas alone."""
    logs = frame.assign(GDP=100 * np.log(frame.GDP), IP=100 * np.log(frame.IP))
    means = logs.groupby(frame.index.asfreq("Q")).mean()
    terms = {}
    for name, own in means.items():
        terms[name, 0] = own.diff()
        terms[name, 1] = own if KINDS.get(name) == "survey" else own.diff().shift()
    del terms["GDP", 0]
    return pd.DataFrame(terms)


def test_the_equation_is_the_weighted_ridge_regression_of_statsmodels():
    frame = figures()
    growth = 100 * frame.GDP.dropna().pct_change().dropna()
    growth.index = growth.index.asfreq("Q")
    terms, age = quarterly_terms(frame).loc[growth.index], np.arange(len(growth))[::-1]
    weights = 0.5 ** (age / 40)
    means = terms.apply(lambda x: np.average(x.dropna(), weights=weights[x.notna()]))
    scales = (terms - means).apply(
        lambda x: np.average(x.dropna() ** 2, weights=weights[x.notna()]) ** 0.5
    )
    x = np.column_stack([((terms - means) / scales).fillna(0), np.ones(len(growth))])
    penalties = np.append(np.full(9, 3.0 * 9), 0) / weights.sum()
    ridge = WLS(growth.to_numpy(), x, weights).fit_regularized(alpha=penalties, L1_wt=0)
    slopes = np.asarray(ridge.params)[:-1]

    parameters = fit(frame)
    np.testing.assert_allclose(parameters["coefficient"].ravel()[1:], slopes / scales, rtol=1e-8)
    residuals = growth - x[:, :-1] @ slopes
    assert parameters["trend"] == pytest.approx(np.average(residuals, weights=0.5 ** (age / 16)))


def test_an_estimate_is_the_equation_on_inputs_carried_forward_by_hand():
    frame = figures()
    parameters = fit(frame)
    carried = frame.reindex(pd.period_range(frame.index[0], "2020-03"))
    for column, name in enumerate(frame):
        own = frame[name].dropna()
        is_change, in_logs = KINDS.get(name) != "survey", name in ("GDP", "IP")
        values = list(100 * np.log(own) if in_logs else own)
        usual, phi = parameters["usual"][column], parameters["autoregression"][column]
        step = own.index[-1].ordinal - own.index[-2].ordinal
        for month in carried.index[carried.index > own.index[-1]][step - 1 :: step]:
            past = (np.diff(values) if is_change else np.array(values))[:-4:-1]
            values.append(is_change * values[-1] + usual + phi @ (past - usual))
            carried.loc[month, name] = np.exp(values[-1] / 100) if in_logs else values[-1]
    terms = quarterly_terms(carried).loc["2019Q4":].to_numpy()
    slopes, centres = (parameters[name].ravel()[1:] for name in ("coefficient", "centre"))

    said = reading(frame, parameters)
    assert [e.period for e in said.estimates] == [month_number(2019, 10), month_number(2020, 1)]
    growth = [estimate.growth for estimate in said.estimates]
    np.testing.assert_allclose(growth, parameters["trend"] + (terms - centres) @ slopes)
    np.testing.assert_allclose(said.trend + said.parts.sum(axis=1), growth)
    assert said.expected.figures[1] == pytest.approx(100 * carried.IP.pct_change()["2019-10"])
    assert said.expected.figures[2] == pytest.approx(carried.UNRATE["2019-11"])
    assert said.expected.figures[0] == growth[0]


def test_an_input_s_autoregression_is_close_to_that_of_statsmodels():
    survey = figures().SURVEY[-240:].to_numpy()
    theirs = AutoReg(survey, 3).fit().params[1:]
    np.testing.assert_allclose(fit(figures())["autoregression"][3], theirs, atol=0.03)


def test_a_missing_month_counts_as_halfway_between_its_neighbours():
    gapped, parameters = figures(), fit(figures())
    gapped.loc["2019-08", "IP"] = np.nan
    filled = gapped.copy()
    filled.loc["2019-08", "IP"] = np.sqrt(gapped.IP["2019-07"] * gapped.IP["2019-09"])
    np.testing.assert_allclose(reading(gapped, parameters).parts, reading(filled, parameters).parts)


def test_growth_on_the_year_and_in_the_calendar_year_follow_from_the_quarters():
    gdp, said = figures().GDP.dropna().to_numpy(), reading(figures())
    fourth = gdp[-1] * (1 + said.present.growth / 100)
    assert said.present.growth_on_year == pytest.approx(100 * (fourth / gdp[-4] - 1))
    [year] = said.years
    assert (year.year, year.quarters_published) == (2019, 3)
    assert year.growth == pytest.approx(100 * ((gdp[-3:].sum() + fourth) / gdp[-7:-3].sum() - 1))
    assert year.carry_over == pytest.approx(
        100 * ((gdp[-3:].sum() + gdp[-1]) / gdp[-7:-3].sum() - 1)
    )
    january = reading(figures("2019-01"), month=month_number(2019, 1))
    assert [(each.year, each.quarters_published) for each in january.years] == [
        (2018, 3),
        (2019, 0),
    ]


def test_monthly_gdp_sums_to_each_quarter_and_follows_the_true_months():
    frame = figures("2019-12").assign(UNRATE=lambda f: f.UNRATE.ffill())
    said = reading(frame)
    sums, published = said.levels().reshape(-1, 3).sum(axis=1), frame.GDP.dropna().to_numpy()
    np.testing.assert_allclose(sums[:-1], published, rtol=1e-12)
    assert 100 * (sums[-1] / sums[-2] - 1) == pytest.approx(said.present.growth)
    true = monthly_gdp().to_numpy()[:-3]
    in_equal_parts = np.repeat(published / 3, 3)
    assert np.std(np.log(said.levels()[:-3] / true)) < 0.5 * np.std(np.log(in_equal_parts / true))


def test_a_new_month_changes_only_the_end_of_the_monthly_path():
    parameters = fit(figures("2019-01"))
    before, after = (reading(figures(on), parameters) for on in ("2019-10", "2019-11"))
    changed = after.activity.changed_since(before.activity).periods
    assert changed[0] >= month_number(2019, 4)
    assert changed[-1] == NOVEMBER


def test_a_quarterly_survey_does_not_draw_the_monthly_path_into_the_future():
    frame = figures("2019-10")[["GDP", "IP", "SURVEY"]].assign(SURVEY=lambda f: f.SURVEY[::3])
    assert reading(frame).activity.periods[-1] == month_number(2019, 8)


def test_the_chance_of_a_fall_is_student_s_t_with_68_percent_in_the_band():
    scale = 0.4 / stats.t.ppf(0.84, 4)
    for growth in (-2, -0.4, 0, 0.1, 0.4, 3):
        expected = stats.t.cdf(0, 4, growth, scale)
        assert chance_of_fall(growth, 0.4) == pytest.approx(expected, abs=1e-4)


def test_a_band_holds_68_percent_of_the_past_errors_and_never_narrows_with_the_horizon():
    errors = np.outer(np.linspace(-1, 0, 26), [1, 2, 1.5, 3, 4, 5])
    bands = Bands.of(errors)
    np.testing.assert_allclose(bands.half_width, 0.68 * np.array([1, 2, 2, 3, 4, 5]))
    assert bands.chance_of_both(0.3, 0.5) == pytest.approx(0.3)
    assert replace(bands, error_persistence=0).chance_of_both(0.3, 0.5) == pytest.approx(0.15)


@pytest.mark.parametrize(("last_growth", "fell"), [(0.99, 1), (1, 0), (1.01, 0)])
def test_two_falls_need_the_published_quarter_to_have_fallen(last_growth, fell):
    frame = figures()
    frame.loc["2019-07", "GDP"] = last_growth * frame.GDP["2019-04"]
    now, following = reading(frame).estimates
    assert now.chance_of_two_falls == pytest.approx(fell * now.chance_of_fall)
    independent = now.chance_of_fall * following.chance_of_fall
    assert independent <= following.chance_of_two_falls <= now.chance_of_fall
    assert following.high - following.low >= now.high - now.low


def with_collapse(frame, first):
    struck, months = frame.copy(), pd.period_range(first, periods=3, freq="M")
    struck.loc[months, ["GDP", "IP"]] *= [0.85, 0.7]
    struck.loc[months, "UNRATE"] += 3
    return struck


def test_a_collapse_is_told_in_full_with_a_wide_band_and_so_is_the_doubt_after_it():
    parameters = fit(figures("2019-01"))
    calm = reading(figures("2019-10"), parameters)
    during, after, _ = reading(with_collapse(figures("2019-10"), "2019-07"), parameters).estimates
    assert during.growth < calm.estimates[0].growth - 7
    assert during.high - during.growth == pytest.approx((calm.trend - during.growth) / 3)
    assert after.high - after.growth >= (calm.trend - during.growth) / 3 - 1e-9


def test_a_collapse_spoils_neither_the_equation_nor_the_bands_of_later_years():
    calm, struck = reading(figures()), reading(with_collapse(figures(), "2017-04"))
    assert struck.present.growth == pytest.approx(calm.present.growth, abs=0.1)
    assert struck.present.high - struck.present.low < 1.5 * (calm.present.high - calm.present.low)


def test_nothing_is_learnt_from_excluded_months():
    excluded = ((month_number(2017, 3), month_number(2017, 7)),)
    np.testing.assert_equal(
        fit(with_collapse(figures(), "2017-04"), excluded=excluded),
        fit(figures(), excluded=excluded),
    )


def test_a_hundred_inputs_with_late_starts_gaps_and_ends_still_track_growth():
    frame, random = figures("2019-10"), np.random.default_rng(1)
    others = {}
    for number in range(96):
        own = frame.IP ** (number % 2) * np.exp(random.normal(0, 0.01, len(frame)))
        own.iloc[: random.integers(350)] = np.nan
        own.iloc[len(own) - random.integers(1, 40 if number % 8 == 0 else 4) :] = np.nan
        others[f"X{number}"] = 100 * own.mask(random.random(len(own)) < 0.05)
    said = reading(pd.concat([frame, pd.DataFrame(others)], axis=1))
    true = 100 * figures().GDP.dropna().pct_change().iloc[-1]
    assert said.estimates[0].growth == pytest.approx(true, abs=0.3)
    assert np.isfinite(said.levels()).all()


def test_gdp_alone_with_a_gap_gives_estimates_and_no_growth_across_the_gap():
    frame = figures()[["GDP"]].dropna().drop(pd.Period("2015-01", "M"))
    said = reading(frame)
    assert np.isfinite(said.estimates).all()
    unknown = said.published.periods[np.isnan(said.published.growth)]
    assert unknown.tolist() == [month_number(2015, 1), month_number(2015, 4)]


def test_old_figures_are_not_carried_to_a_distant_present():
    said = reading(figures(), month=month_number(2026, 12))
    assert said.present.period == month_number(2019, 10)


def test_inputs_that_cannot_serve_are_named_and_change_nothing():
    frame = figures()
    odd = frame.assign(FLAT=5.0, CPI=frame.IP, YEARLY=frame.IP[::12], YOUNG=frame.IP[-15:])
    panel = panel_of(odd, kinds=KINDS | {"CPI": "price"})
    parameters = Nowcast().fit(panel, None)
    roles = [Role.CONSTANT, Role.A_PRICE, Role.TOO_SELDOM, Role.TOO_YOUNG]
    assert parameters["role"][-4:].tolist() == roles
    named = [warning.split()[3] for warning in Nowcast().warnings(panel, parameters)]
    assert named == ["CPI,", "YEARLY,", "FLAT,"]
    said = Nowcast().estimate(panel, parameters, NOVEMBER)
    np.testing.assert_allclose(said.estimates, reading(frame).estimates)


def test_a_month_that_is_skipped_is_not_reported_as_released():
    frame, parameters = figures(), fit(figures())
    expected = reading(figures("2019-09"), parameters).expected
    frame.loc["2019-08", "IP"] = np.nan
    released = Nowcast().released(panel_of(frame), parameters, expected)
    gdp = 100 * frame.GDP.dropna().pct_change().iloc[-1]
    out = [gdp, np.nan, frame.UNRATE["2019-09"], frame.SURVEY["2019-10"], np.nan]
    np.testing.assert_allclose(released, out)


@pytest.mark.parametrize(
    ("spoil", "error", "cause"),
    [
        (lambda f: f["2016-10":], NotReadyError, "in 12 quarters, and has it in 11"),
        (lambda f: f.assign(GDP=np.nan), NotReadyError, "and has it in 0"),
        (lambda f: f.assign(GDP=f.IP), DataError, "GDP is monthly"),
        (lambda f: f.assign(GDP=f.GDP.dropna().diff()), DataError, r"cumulate\(GDP\)"),
        (lambda f: f.drop(columns="GDP"), ConfigError, "GDP is not one of the inputs"),
    ],
)
def test_gdp_that_cannot_serve_is_refused_with_the_cause(spoil, error, cause):
    with pytest.raises(error, match=cause):
        Nowcast().detect(spoil(figures()))


def test_twelve_quarters_of_growth_are_enough():
    said = Nowcast().detect(figures()["2016-07":])
    assert said.index.astype(str).tolist() == ["2019-10-01", "2020-01-01"]
    assert np.isfinite(said).all(axis=None)


def test_a_figure_in_other_units_is_refused_and_named():
    frame, parameters = figures(), fit(figures())
    frame.loc["2019-10", "UNRATE"] *= 1000
    with pytest.raises(DataError, match="UNRATE are beyond belief"):
        reading(frame, parameters)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"detector": "nowcast", "gdp": "PIB"}, "monitors.m.gdp: PIB is not one of the inputs"),
        ({"detector": "nowcast", "target": "slowdown"}, "calls no slowdown"),
        ({"detector": "cusum", "target": "growth"}, 'only detector = "nowcast"'),
    ],
)
def test_a_table_that_makes_no_sense_is_refused(table, cause):
    with pytest.raises(ConfigError, match=cause):
        Monitor.from_table("m", {"inputs": ["GDP"]} | table)
