from datetime import date

import pytest

from support.publishers import Subscriber, held, status
from support.real_time import ecb_log

KEY = "M.S0.S.L_UNETO.F"
HISTORY = {
    "2008-09-03": {"2008-06": 7.3, "2008-07": 7.3},
    "2008-10-01": {"2008-06": 7.4, "2008-07": 7.3, "2008-08": 7.5},
    "2008-11-05": {"2008-07": 7.4, "2008-08": 7.5, "2008-09": 7.5},
}
LOG = ecb_log(KEY, HISTORY)
LINES = LOG.splitlines(keepends=True)


@pytest.fixture
def user(server, tmp_path):
    server.ecb[KEY] = HISTORY
    return Subscriber(server, "sdmx", tmp_path, {"U": {"provider": "ECB", "id": f"RTD/{KEY}"}})


def test_the_log_of_changes_becomes_vintages_and_is_not_read_again_without_news(server, user):
    assert {vintage.title for vintage in user.run()} == {"A title"}
    assert user.held == held("U", HISTORY)
    server.visits.clear()
    assert user.run() == []
    assert [visit.query for visit in server.visits] == [{"format": "csvdata"}]
    server.ecb[KEY] = HISTORY | {"2008-12-03": {"2008-09": 7.6}}
    user.run()
    assert user.held == held("U", server.ecb[KEY])


@pytest.mark.parametrize("size", sorted({len(b"".join(LINES[:n])) for n in range(1, 8)} | {200}))
def test_a_log_that_breaks_off_with_status_200_is_asked_for_again(server, user, size):
    server.fail("includeHistory", status(200, LOG[:size]))
    user.run()
    assert (user.held, user.failures) == (held("U", HISTORY), {})


def test_a_log_that_always_breaks_off_stores_nothing(server, user):
    server.fail("includeHistory", always=status(200, b"".join(LINES[:4])))
    assert user.run() == []
    assert "cut short" in user.failures["U"]


@pytest.mark.parametrize("key", ["M.S0..L_UNETO.F", "M.S0.S+N.L_UNETO.F"])
def test_a_wildcard_is_refused_since_it_loses_the_deletions(server, user, key):
    user.series["U"]["id"] = f"RTD/{key}"
    user.run()
    assert ("all five codes" in user.failures["U"], server.visits) == (True, [])


def test_a_misspelt_key_is_named(user):
    user.series["U"]["id"] = "RTD/M.S0.S.L_UNETX.F"
    user.run()
    assert "no values of RTD/M.S0.S.L_UNETX.F" in user.failures["U"]


def test_the_recorded_deletion_counts_from_its_end_day(server, user, data):
    path = data / "replies/ecb_RTD_includeHistory_HICP_EXCERPT.csv"
    server.files[f"/sdmx/data/RTD/{KEY}"] = path.read_bytes()
    user.run()
    assert {day: max(values) for (_, day), values in user.held.items()} == {
        date(2001, 1, 3): "1993-12",
        date(2017, 7, 19): "1993-11",
    }
