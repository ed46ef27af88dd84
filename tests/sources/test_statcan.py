from datetime import date

import pytest

from support.publishers import Subscriber, held, status

TABLE = 36100491
HISTORY = {
    f"{2015 + n // 12}-{n % 12 + 1:02}-28": {"2014-10": 100.0 + n, "2014-11": 200.0 + n}
    for n in range(30)
}


@pytest.fixture
def user(server, tmp_path):
    server.statcan[TABLE] = dict(HISTORY)
    return Subscriber(server, "statcan", tmp_path, {"GDP": {"id": f"{TABLE}/1.1.1.1"}})


def test_each_release_is_dated_by_its_name_and_read_once(server, user):
    server.fail("getCubeMetadata", status(409))
    titles = {vintage.title for vintage in user.run()}
    assert user.held == held("GDP", HISTORY)
    assert titles == {"Canada; Adjusted; Chained; All industries"}
    server.statcan[TABLE]["2018-01-31"] = {"2017-11": 1, "2017-12": None}
    assert [vintage.day for vintage in user.run()] == [date(2018, 1, 31)]
    assert [each["coordinate"] for each in server.visits[-1].body] == ["1.1.1.1.31.0.0.0.0.0"]
    assert (user.run(), user.failures) == ([], {})


def test_a_release_that_is_listed_before_it_has_values_is_fetched_later(server, user):
    server.statcan[TABLE] |= {"2018-01-31": {}, "2018-02-28": {"2017-12": 2}}
    user.run("2018-01-31")
    assert (user.held, user.failures) == (held("GDP", HISTORY), {})
    server.statcan[TABLE]["2018-01-31"] = {"2017-11": 1}
    assert len(user.run("2018-02-28")) == 2


def test_a_table_without_releases_gives_today_s_values_undated(server, user):
    server.statcan[TABLE] = {None: {"2014-10": 1}}
    assert [vintage.day for _ in range(2) for vintage in user.run()] == [None, None]


def test_the_recorded_release_is_not_dated_by_the_table_s_refresh(server, user, data):
    server.statcan[TABLE] = {"2015-02-27": {}}
    path = data / "replies/statcan_36100491_release1_EXCERPT.json"
    server.files["/statcan/getDataFromCubePidCoordAndLatestNPeriods"] = path.read_bytes()
    (vintage,) = user.run()
    values = user.held["GDP", date(2015, 2, 27)]
    assert (values["2013-04"], max(values), vintage.units) == (1592341, "2014-12", "millions")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("36100492/1.1.1.1", "no table 36100492"),
        ("36100491/1.1.7.1", "Prices has no member 7"),
        ("36100491/1.1.1.1.1", "give 4 members after the table, for Geography; Adjustment"),
        ("v95921094", "such as 36100491/1.1.1.1"),
    ],
)
def test_a_wrong_id_is_named(user, name, cause):
    user.series["GDP"]["id"] = name
    assert user.run() == []
    assert cause in user.failures["GDP"]
