import gzip
from datetime import date

import pytest

from support.publishers import Subscriber, held, status
from support.real_time import eurostat_tsv

DIMENSIONS = "freq,revdate,s_adj,nace_r2,unit,geo"
PRODUCTION = {"provider": "ESTAT", "id": "ei_is_m_vtg/M..SCA.B-D.I21.DE"}
PATH = "/sdmx/data/ei_is_m_vtg{}/M..SCA.B-D..DE"
HISTORY = {
    "2020-12-08": {"2020-10": 90},
    "2024-02-08": {"2023-11": 91.6, "2023-12": 90.7},
    "2024-03-15": {"2023-11": 94.2, "2023-12": 92.9, "2024-01": 93.9},
}


def rows(*keys):
    return eurostat_tsv(DIMENSIONS, {f"M,{d},SCA,B-D,{unit},DE": HISTORY[d] for d, unit in keys})


@pytest.fixture
def user(server, tmp_path):
    recent = [("2024-02-08", "I15"), ("2024-03-15", "I21"), ("2024-03-15", "RT1")]
    server.files = {PATH.format(""): rows(*recent), PATH.format("fix"): rows(("2020-12-08", "I15"))}
    return Subscriber(server, "sdmx", tmp_path, {"IP": PRODUCTION}, retries=0)


def test_a_series_goes_on_through_base_years_and_its_old_vintages_are_read_once(server, user):
    user.run()
    assert (user.held, user.failures, user.notices) == (held("IP", HISTORY), {}, {})
    server.visits.clear()
    user.run()
    assert [visit.path for visit in server.visits] == [PATH.format("")]


def test_a_vintage_that_is_dated_tomorrow_waits(user):
    assert max(vintage.day for vintage in user.run("2024-03-14")) == date(2024, 2, 8)


def test_old_vintages_that_are_queued_are_a_failure_until_they_come(server, user):
    queued = b"<Envelope><syncResponse><queued><id>1</id></queued></syncResponse></Envelope>"
    server.fail("vtgfix", status(200, queued))
    assert len(user.run()) == 2
    assert "no vintages before 2021" in user.failures["IP"]
    user.run()
    assert (user.held, user.failures) == (held("IP", HISTORY), {})


def test_a_series_with_no_old_vintages_says_so_once(server, user):
    del server.files[PATH.format("fix")]
    user.run()
    assert (list(user.notices), user.failures) == (["IP"], {})
    user.run()
    assert user.notices == {}


def test_the_recorded_production_vintages_are_one_series(server, user, data):
    lines = gzip.decompress((data / "replies/estat_ei_is_m_vtg_EXCERPT.tsv.gz").read_bytes())
    header, *lines = lines.splitlines(keepends=True)
    german = [line for line in lines if b",SCA," in line and b",DE\t" in line]
    server.files[PATH.format("")] = b"".join([header, *german])
    assert len(user.run()) == 1 + 56
    assert user.held["IP", date(2024, 2, 8)]["2023-12"] == 90.7
    assert user.held["IP", date(2024, 3, 15)]["2024-01"] == 93.9


def test_the_recorded_gdp_of_january_2019_does_not_know_the_quarter_to_come(server, user, data):
    path = data / "replies/estat_ei_na_q_vtg_filtered_en.csv.gz"
    server.files["/sdmx/data/ei_na_q_vtg/Q..SCA..EA"] = path.read_bytes()
    user.series = {"GDP": {"provider": "ESTAT", "id": "ei_na_q_vtg/Q..SCA.CLV05_MEUR.EA"}}
    assert len(user.run()) == 156
    assert max(user.held["GDP", date(2019, 1, 11)]) == "2018-07"
    assert max(user.held["GDP", date(2019, 1, 31)]) == "2018-10"
    assert max(user.held["GDP", date(2023, 4, 28)]) == "2023-01"
    assert "2019-01-11" in user.notices["GDP"]
    user.run()
    assert user.notices == {}
