from datetime import date

import pytest

from support.publishers import Subscriber, held, status
from support.real_time import bundesbank_csv

KEY = "M.DE.Y.I.IP1.ACM01.C.I"
PATH = f"/bundesbank/data/BBKRT/{KEY}"


@pytest.fixture
def user(server, tmp_path):
    return Subscriber(server, "bundesbank", tmp_path, {"IP": {"id": KEY}})


def test_each_column_is_a_vintage_and_an_unknown_day_counts_from_the_month_s_end(server, user):
    columns = [{"1996-10": 1}, {"1996-11": 2}, {"1996-11": 2.5, "1996-12": 3}, {"1997-01": 4}]
    days = ["07.01.1997", "41.02.1997", "40.02.1997", "06.03.1997"]
    server.files[PATH] = bundesbank_csv(dict(zip(days, columns, strict=True)))
    server.fail(KEY, status(413))
    vintages = user.run()
    assert user.held == held(
        "IP", {"1997-01-07": columns[0], "1997-02-28": columns[2], "1997-03-06": columns[3]}
    )
    assert [vintage.month_only for vintage in vintages] == [False, True, False]
    assert "two vintages count from 1997-02-28" in user.notices["IP"]
    assert server.visits[-1].query == {"format": "csv", "lang": "en"}


def test_the_recorded_vintage_has_its_day_and_units(server, user, data):
    server.files[PATH] = (data / "replies/bundesbank_BBKRT_PP300_2006-01-06.csv").read_bytes()
    user.series["IP"]["id"] = f"BBKRT.{KEY}"
    (vintage,) = user.run()
    assert (vintage.day, vintage.units, len(vintage.months)) == (date(2006, 1, 6), "2000=100", 152)
    assert user.held["IP", vintage.day]["2005-10"] == 103


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ("M.DE.Y.I.IP1.ACMO1.C.I", "no real-time series M.DE.Y.I.IP1.ACMO1.C.I"),
        ("M.DE.Y.I.IP1..C.I", "give the eight codes"),
        (KEY, "has no vintages' days"),
    ],
)
def test_what_is_not_one_real_time_series_is_a_failure(server, user, key, cause):
    server.files[PATH] = b'"",BBK01.X\n2008-09,1\n'
    user.series["IP"]["id"] = key
    assert user.run() == []
    assert cause in user.failures["IP"]
