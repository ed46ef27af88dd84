from datetime import date

import pandas as pd
import pytest

from support.files import history, read, vintages
from turnpoint.errors import DataError


def saved(days):
    return "date,x\n" + "".join(f"{day:%Y-%m-%d},{day.day}\n" for day in days)


def months(days, how="mean", **options):
    return read(saved(days), aggregate=how, **options).popitem()[1]


@pytest.mark.parametrize(("how", "value"), [("mean", 16), ("sum", 80), ("last", 30)])
def test_weeks_become_the_months_that_they_fill(how, value, caplog):
    assert months(pd.date_range("2020-12-12", "2021-02-20", freq="7D"), how) == {"2021-01": value}
    assert "not complete: 2020-12, 2021-02" in caplog.text


@pytest.mark.parametrize(
    ("step", "how", "is_told"), [("7D", "sum", True), ("7D", "mean", False), ("B", "sum", False)]
)
def test_a_sum_of_weeks_is_said_to_move_with_their_number(step, how, is_told, caplog):
    months(pd.date_range("2021-02-01", "2021-06-30", freq=step), how)
    assert ("a sum of weeks jumps" in caplog.text) == is_told


def test_a_missing_week_leaves_its_month_out():
    days = pd.date_range("2021-01-02", "2021-03-27", freq="7D").drop("2021-02-13")
    assert list(months(days)) == ["2021-01", "2021-03"]


def test_working_days_allow_for_weekends_and_holidays_but_not_for_an_early_end():
    days = pd.bdate_range("2020-01-02", "2020-05-29").drop(["2020-04-10", "2020-04-13"])
    assert len(months(days)) == 5
    assert len(months(days[:-1])) == 4
    assert "2020-03" not in months(days.drop(pd.bdate_range("2020-03-09", "2020-03-20")))


def test_a_series_of_all_days_needs_every_one():
    days = pd.date_range("2020-01-01", "2020-03-31").drop("2020-02-09")
    assert list(months(days, "sum")) == ["2020-01", "2020-03"]


def test_no_month_holds_a_day_after_its_vintage():
    days = pd.date_range("2021-01-02", "2021-01-30", freq="7D")
    assert months(days, vintage=date(2021, 1, 30)) == {"2021-01": 16}
    with pytest.raises(DataError, match="2021-01-29 of x is dated before its own data"):
        months(days, vintage=date(2021, 1, 29))
    rows = "".join(f"x,2021-01-29,{day:%Y-%m-%d},1\n" for day in days)
    with pytest.raises(DataError, match="before its own data"):
        read("series_id,vintage,period,value\n" + rows, aggregate="sum")


def test_a_file_with_no_complete_month_is_refused():
    with pytest.raises(DataError, match="no complete month"):
        months(pd.date_range("2021-01-11", "2021-01-20"))


def test_monthly_data_pass_through():
    assert months(pd.date_range("2021-01-31", periods=2, freq="ME")) == {
        "2021-01": 31,
        "2021-02": 28,
    }


def test_weekly_claims_average_as_pandas_does(data):
    path = data / "us/claims-weekly.csv"
    expected = pd.read_csv(path, index_col=0, parse_dates=True)["Value"].resample("MS").mean()
    found = history(*vintages(path.read_bytes(), aggregate="mean"))
    assert len(found) >= len(expected) - 1
    assert list(found.values()) == pytest.approx(expected.iloc[: len(found)].tolist())


def test_a_series_may_change_from_quarters_to_months():
    text = "date,x\n2007Q3,1\n2007Q4,2\n2008-01,3\n2008-02,4\n"
    assert list(read(text)["x", None]) == ["2007-07", "2007-10", "2008-01", "2008-02"]


def test_every_vintage_of_a_quarterly_series_moves_alike():
    text = "date,x_20080430,x_20081030\n2008-03-01,1,1\n2008-06-01,,2\n2008-09-01,,3\n"
    assert read(text)["x", "2008-04-30"] == {"2008-01": 1}
