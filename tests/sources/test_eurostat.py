import gzip
from datetime import date

import pytest

from support.publishers import Subscriber, held, status
from support.sdmx_services import fault

PRODUCTION = {"provider": "ESTAT", "id": "ei_is_m_vtg/M..SCA.B-D.I21.DE"}
HISTORY = {
    "2020-12-08": {"1975-01": 50, "1991-12": 60, "1992-01": 61, "2020-10": 90},
    "2024-02-08": {"1991-01": 70, "2023-11": 91.6, "2023-12": 90.7},
    "2024-03-15": {"1991-01": 71, "2023-11": 94.2, "2023-12": 92.9, "2024-01": 93.9},
}


def rows(*keys):
    return {f"M.{day}.SCA.B-D.{unit}.DE": HISTORY[day] for day, unit in keys}


@pytest.fixture
def user(server, tmp_path):
    recent = [("2024-02-08", "I15"), ("2024-03-15", "I21"), ("2024-03-15", "RT1")]
    server.eurostat.rows["ei_is_m_vtg"] = rows(*recent)
    server.eurostat.rows["ei_is_m_vtgfix"] = rows(("2020-12-08", "I15"))
    return Subscriber(server, "sdmx", tmp_path, {"IP": PRODUCTION}, retries=0, backoff=0)


def test_a_series_goes_on_through_base_years_and_its_old_vintages_are_read_once(server, user):
    user.run()
    assert (user.held, user.failures, user.notices) == (held("IP", HISTORY), {}, {})
    assert server.eurostat.queue == []
    server.visits.clear()
    user.run()
    assert {visit.path for visit in server.visits} == {"/sdmx/data/ei_is_m_vtg/M..SCA.B-D..DE"}


@pytest.mark.parametrize(
    "words",
    [
        "NO_RESULTS: The query did not return any results.",
        "INVALID_QUERY_DIMENSION_VALUE: Query is invalid as per its structure's definition. "
        "The following values for dimension are not allowed: TIME_PERIOD=1987-12.",
    ],
)
def test_a_span_before_the_series_began_may_be_answered_with_400(server, user, words):
    server.eurostat.nothing = fault(400, 150, words)
    user.run()
    assert (user.held, user.failures, user.notices) == (held("IP", HISTORY), {}, {})


def test_any_other_400_is_a_failure(server, user):
    server.eurostat.nothing = fault(400, 150, "These values are not allowed: GEO=XX.")
    assert user.run() == []
    assert "GEO=XX" in user.failures["IP"]


def test_a_vintage_that_is_dated_tomorrow_waits(user):
    assert max(vintage.day for vintage in user.run("2024-03-14")) == date(2024, 2, 8)


def test_a_queued_request_is_waited_for(server, user):
    server.eurostat.most_at_once = 0
    user.run()
    assert (user.held, user.failures) == (held("IP", HISTORY), {})
    assert server.eurostat.queue


@pytest.mark.parametrize(
    ("last_status", "cause"), [("PROCESSING", "not ready yet"), ("EXPIRED", "status is EXPIRED")]
)
def test_a_request_that_never_leaves_the_queue_is_a_failure(server, user, last_status, cause):
    server.eurostat.most_at_once, server.eurostat.statuses = 0, ["SUBMITTED", last_status]
    assert user.run() == []
    assert cause in user.failures["IP"]


def test_the_queue_is_beside_the_service_s_own_address(server, user):
    queued = b"<Envelope><syncResponse><queued><id>a-1</id></queued></syncResponse></Envelope>"
    server.fail("sdmx/2.1/data", status(200, queued))
    user.settings = user.settings.model_copy(update={"base_url": f"{server.url}/api/sdmx/2.1"})
    user.run()
    assert server.visits[1].path == "/api/1.0/async/status/a-1"


def test_old_vintages_are_a_failure_until_all_their_years_come(server, user):
    server.fail("vtgfix/M..SCA.B-D..DE?format=TSV&startPeriod=1992", status(500))
    assert len(user.run()) == 2
    assert "no vintages before 2021" in user.failures["IP"]
    user.run()
    assert (user.held, user.failures) == (held("IP", HISTORY), {})


def test_a_series_with_no_old_vintages_says_so_once(server, user):
    server.eurostat.rows["ei_is_m_vtgfix"].clear()
    user.run()
    assert (list(user.notices), user.failures) == (["IP"], {})
    user.run()
    assert user.notices == {}


def test_the_recorded_production_vintages_are_one_series(server, user, data):
    lines = gzip.decompress((data / "replies/estat_ei_is_m_vtg_EXCERPT.tsv.gz").read_bytes())
    header, *lines = lines.splitlines(keepends=True)
    german = [line for line in lines if b",SCA," in line and b",DE\t" in line]
    server.files["/sdmx/data/ei_is_m_vtg/M..SCA.B-D..DE"] = b"".join([header, *german])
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
