"""Daily and weekly series, which every source turns into months one vintage at a time."""

import json
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from support.publishers import KEY, Subscriber, alfred_rows, point_at
from support.real_time import as_file, statcan_metadata
from support.workspaces import rows, workspace

SATURDAYS = pd.date_range("2018-01-06", "2020-06-27", freq="7D")
either_route = pytest.mark.parametrize("key", [KEY, None], ids=["API", "site"])


def weekly_claims(first="2020-01-02", last="2020-07-02", seed=0):
    """Each Thursday's vintage reaches the Saturday before, and revises the week before that."""
    random = np.random.default_rng(seed)
    final = pd.Series(random.integers(200, 300, len(SATURDAYS)), SATURDAYS.date, dtype=float)
    vintages = {}
    for day in pd.date_range(first, last, freq="7D").date:
        values = final[final.index < day].copy()
        values.iloc[-1] += 10
        vintages[day] = values.to_dict()
    return vintages


def means_of_whole_months(weeks):
    series = pd.Series(weeks.values(), pd.to_datetime(list(weeks)))
    return {
        str(month): pytest.approx(own.mean())
        for month, own in series.groupby(series.index.to_period("M"))
        if len(own) == len(pd.date_range(month.start_time, month.end_time, freq="W-SAT"))
    }


def claims(server, folder, key, **table):
    return Subscriber(server, "alfred", folder, {"ICSA": {"aggregate": "mean", **table}}, key)


@either_route
def test_a_month_appears_once_its_last_week_is_out_and_as_that_vintage_has_it(
    server, tmp_path, key
):
    published = weekly_claims()
    server.alfred["ICSA"] = alfred_rows(published)
    user = claims(server, tmp_path, key)
    user.run()
    for day, weeks in published.items():
        standing = max(stored for _, stored in user.held if stored <= day)
        assert user.held["ICSA", standing] == means_of_whole_months(weeks)
    # Saturday 29 February came out on 5 March, and was revised on the 12th.
    first_seen = min(day for (_, day), values in user.held.items() if "2020-02" in values)
    assert first_seen == date(2020, 3, 5)
    assert [day.day for _, day in user.held if day.month == 3] == [5, 12]


@either_route
def test_weekly_runs_store_what_one_run_stores(server, tmp_path, key):
    published = weekly_claims(last="2020-03-19")
    weekly, at_once = claims(server, tmp_path, key), claims(server, tmp_path, key)
    for today in published:
        server.alfred["ICSA"] = alfred_rows({d: v for d, v in published.items() if d <= today})
        weekly.run(str(today))
    at_once.run()
    assert weekly.held == at_once.held


def test_results_on_a_day_are_the_same_when_later_vintages_are_absent_or_altered(
    server, tmp_path, monkeypatch
):
    monkeypatch.setenv("FRED_API_KEY", KEY)
    config = """
    series.ICSA = { source = "alfred", aggregate = "mean", publication_lag = 1 }
    monitors.claims = { detector = "sahm", inputs = ["ICSA"], start = 2019-09-01 }
    """
    day, true = date(2020, 3, 31), weekly_claims()
    past = {published: weeks for published, weeks in true.items() if published <= day}
    results = []
    for name, vintages in {
        "all": true,
        "past": past,
        "altered": weekly_claims(seed=1) | past,
    }.items():
        server.alfred["ICSA"] = alfred_rows(vintages)
        made = workspace(tmp_path / name, config)
        point_at(server, made, "alfred")
        made.backfill(direct=True)
        query = "SELECT as_of, period, statistic FROM readings WHERE as_of <= ? ORDER BY as_of"
        results.append(rows(made, query, day))
    assert results[0] == results[1] == results[2]
    assert results[0][-1][:2] == (date(2020, 3, 12), date(2020, 2, 1))


def daily_reply(server, values):
    lines = [f"FM.D.U2.YIELD,D,U2,YIELD,{period},{value}" for period, value in values.items()]
    header = "KEY,FREQ,REF_AREA,ITEM,TIME_PERIOD,OBS_VALUE"
    server.files["/sdmx/data/FM/D.U2.YIELD"] = as_file([header, *reversed(lines)])


def yields(server, folder, how):
    table = {"provider": "ECB", "id": "FM/D.U2.YIELD", "aggregate": how}
    return Subscriber(server, "sdmx", folder, {"YIELD": table})


@pytest.mark.parametrize("how", ["mean", "sum", "last"])
def test_daily_sdmx_data_become_the_months_that_have_ended(server, tmp_path, how):
    days = pd.bdate_range("2024-01-02", "2024-04-29")
    series = pd.Series(np.random.default_rng(0).uniform(1, 4, len(days)).round(2), days)
    holidays = dict.fromkeys(["2024-03-29", "2024-04-01"], "NaN")
    daily_reply(server, {f"{day:%Y-%m-%d}": value for day, value in series.items()} | holidays)
    (vintage,) = yields(server, tmp_path, how).run()
    expected = series.drop(pd.to_datetime(list(holidays))).resample("MS").agg(how)
    assert vintage.values.tolist() == pytest.approx(expected[:3].tolist())


def test_a_rate_that_is_announced_for_days_to_come_does_not_complete_this_month(server, tmp_path):
    today = date.today()
    daily_reply(server, {str(today + timedelta(days)): 2 for days in range(-100, 70)})
    user = yields(server, tmp_path, "mean")
    user.run()
    last_ended = (today + timedelta(1)).replace(day=1) - timedelta(1)
    assert max(user.held["YIELD", None]) == f"{last_ended:%Y-%m}"


def test_an_sdmx_week_counts_on_its_sunday_and_a_month_with_a_hole_is_mentioned(server, tmp_path):
    daily_reply(server, {f"2024-W{week:02}": week for week in range(1, 19) if week != 7})
    user = yields(server, tmp_path, "last")
    user.run()
    assert user.held == {("YIELD", None): {"2024-01": 4, "2024-03": 13, "2024-04": 17}}
    assert user.notices["YIELD"].endswith("1 month(s) with figures missing, the last 2024-02")


def test_a_first_fetch_says_once_that_a_sum_of_weeks_moves_with_their_number(
    server, tmp_path, caplog
):
    server.alfred["ICSA"] = alfred_rows(weekly_claims(last="2020-03-19"))
    user = claims(server, tmp_path, KEY, aggregate="sum")
    user.run()
    assert user.notices["ICSA"].startswith("ICSA: a sum of weeks jumps")
    assert "a sum of weeks" not in caplog.text


def test_without_the_key_a_daily_series_is_refused_and_with_it_months_pass(server, tmp_path):
    daily_reply(server, {"2024-01-02": 1, "2024-01-03": 1})
    user = yields(server, tmp_path, None)
    user.run()
    assert "give aggregate as mean, sum or last" in user.failures["YIELD"]
    daily_reply(server, {"2024-01-01": 1, "2024-02-01": 2})
    user = yields(server, tmp_path, "sum")
    user.run()
    assert user.held == {("YIELD", None): {"2024-01": 1, "2024-02": 2}}


def test_statistics_canada_is_asked_for_all_the_days_of_a_daily_series(server, tmp_path):
    points = [{"refPer": f"{d:%Y-%m-%d}", "value": 3} for d in pd.bdate_range("2024-02", "2024-03")]
    found = {"coordinate": "1.1.1.1.0.0.0.0.0.0", "vectorId": 1, "vectorDataPoint": points}
    server.files["/statcan/getCubeMetadata"] = statcan_metadata([])
    server.files["/statcan/getDataFromCubePidCoordAndLatestNPeriods"] = json.dumps(
        [{"status": "SUCCESS", "object": found}]
    ).encode()
    table = {"id": "10100139/1.1.1.1", "aggregate": "mean"}
    user = Subscriber(server, "statcan", tmp_path, {"YIELD": table})
    user.run()
    assert user.held == {("YIELD", None): {"2024-02": 3}}
    assert server.visits[-1].body[0]["latestN"] > 75 * 365


def test_the_recorded_claims_average_as_pandas_does(server, tmp_path, data):
    path = data / "replies/alfredgraph_ICSA_20260730.csv"
    server.files["/alfred/graph/alfredgraph.csv"] = path.read_bytes()
    server.alfred["ICSA"] = [{"realtime_start": "2026-07-30"}]
    (vintage,) = claims(server, tmp_path, None).run("2026-07-30")
    expected = pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0].resample("MS").mean()
    assert vintage.values.tolist() == pytest.approx(expected.tolist())


def test_a_publisher_s_daily_file_is_aggregated_on_import_and_in_a_watched_folder(tmp_path):
    days = pd.bdate_range("2024-01-01", "2024-02-29")
    lines = [f"FM.D.U2.YIELD,D,U2,YIELD,{day:%Y-%m-%d},{day.month}" for day in days]
    config = """[series.WATCHED]
    source = "file"
    path = "daily.csv"
    id = "FM.D.U2.YIELD"
    aggregate = "sum"
    """
    made = workspace(tmp_path, config)
    path = tmp_path / "daily.csv"
    path.write_bytes(as_file(["KEY,FREQ,REF_AREA,ITEM,TIME_PERIOD,OBS_VALUE", *lines]))
    made.import_files(path, series="IMPORTED", aggregate="mean")
    made.run(direct=True)
    query = "SELECT series_id, list(value ORDER BY period) FROM observations GROUP BY 1 ORDER BY 1"
    assert rows(made, query) == [("IMPORTED", [1, 2]), ("WATCHED", [23, 42])]
