import re
from datetime import date

import pytest

from support.publishers import Subscriber, held, status
from turnpoint.core.periods import month_name
from turnpoint.sources.oecd_measures import MEASURES, REVISIONS, WITHOUT_EDITIONS

EDITIONS = {"202510": {"2025-07": 99.1}, "202511": {"2025-07": 99.2, "2025-08": 99.4}}
DECOY = {edition: {"2025-01": 1} for edition in EDITIONS}
STORED = held("X", {"2025-10-31": EDITIONS["202510"], "2025-11-30": EDITIONS["202511"]})
TODAY = "2025-12-05"


def subscriber(server, tmp_path, name, **table):
    return Subscriber(server, "oecd", tmp_path, {"X": {"id": name, **table}})


@pytest.mark.parametrize(
    "measures",
    [
        {"DEU.M.PRVM.IX.BTE": EDITIONS, "DEU.M.PRVM.IX.C": DECOY, "DEU.Q.PRVM.IX.BTE": DECOY},
        {"DEU.M.PRVM.IX.BTE": EDITIONS, "DEU.M.PRVM.GR.BTE": DECOY},
        {"DEU.Q.PRVM.IX.BTE": EDITIONS, "DEU.M.PRVM.IX.C": DECOY},
        {"DEU.M.PRVM.IX.C": EDITIONS},
    ],
    ids=["activities", "units", "only quarters", "only manufacturing"],
)
def test_a_measure_and_an_area_pick_the_usual_series_and_stay_with_it(server, tmp_path, measures):
    server.measures = measures
    user = subscriber(server, tmp_path, "PRVM_DEU")
    user.run(TODAY)
    assert user.held == STORED
    server.visits.clear()
    user.run(TODAY)
    assert (user.held, user.failures) == (STORED, {})
    assert [visit.path[-14:] for visit in server.visits] == [".202511+202512"]


def test_the_euro_area_s_editions_are_joined_across_its_codes(server, tmp_path):
    for area, edition in zip(("EA19", "EA20"), EDITIONS, strict=True):
        server.measures[f"{area}.M.TOVM.IX.G47"] = {edition: EDITIONS[edition]}
    user = subscriber(server, tmp_path, "TOVM_EA")
    user.run(TODAY)
    assert user.held == STORED


def test_a_key_that_matches_two_activities_is_not_chosen_from(server, tmp_path):
    server.measures = {"DEU.M.PRVM.IX.BTE": EDITIONS, "DEU.M.PRVM.IX.C": DECOY}
    user = subscriber(server, tmp_path, REVISIONS + "DEU.M.PRVM...")
    assert user.run(TODAY) == []
    assert re.search(r"matches 2 series.*IX\.BTE and .*IX\.C", user.failures["X"])


def test_the_newest_edition_is_read_again_in_case_it_was_corrected(server, tmp_path):
    server.measures["DEU.M.UNEMP.PT_LF._T"] = editions = dict(EDITIONS)
    user = subscriber(server, tmp_path, "UNEMP_DEU")
    user.run("2025-11-12")
    editions["202511"] = EDITIONS["202511"] | {"2025-09": 99.9}
    assert [each.day for each in user.run(TODAY)] == [date(2025, 11, 30)]
    assert user.held["X", date(2025, 11, 30)] == editions["202511"]


@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("BCICP_JPN", "JPN.Q.BCICP.PB.C.Y._Z._Z.N"),
        ("CCICP_EA", "EA20.M.CCICP.PB._Z.Y._Z._Z.N"),
        ("IRLT_EA", "EA20.M.IRLT.PA._Z._Z._Z._Z.N"),
        ("SHARE_DEU", "DEU.M.SHARE.IX._Z._Z._Z._Z.N"),
    ],
)
def test_surveys_and_markets_have_no_vintages(server, tmp_path, name, key):
    server.oecd.values[key] = {"2025-07": 3}
    user = subscriber(server, tmp_path, name)
    user.run()
    assert user.held == {("X", None): {"2025-07": 3}}


def several_areas(server, tmp_path):
    """Each area's values are its own number. New Zealand has only quarters, and China nothing."""
    keys = ["DEU.M", "EA19.M", "ITA.M", "JPN.M", "NZL.Q"]
    for number, key in enumerate(keys):
        server.measures[f"{key}.TOVM.IX.G47"] = {"202511": {"2025-07": number}}
    areas = ["DEU", "EA", "ITA", "JPN", "NZL"]
    series = {area: {"id": f"TOVM_{area}", "optional": True} for area in [*areas, "CHN"]}
    stored = {(area, date(2025, 11, 30)): {"2025-07": n} for n, area in enumerate(areas)}
    return Subscriber(server, "oecd", tmp_path, series, retries=0), stored


def test_areas_share_requests_and_each_gets_its_own_series(server, tmp_path):
    user, stored = several_areas(server, tmp_path)
    user.run(TODAY)
    assert (user.held, list(user.notices), len(server.visits)) == (stored, ["CHN"], 3)
    del user.series["CHN"]
    server.visits.clear()
    assert (len(user.run(TODAY)), len(server.visits)) == (5, 1)


def test_no_records_is_final_for_every_area_of_a_request(server, tmp_path):
    series = {area: {"id": f"SHARE_{area}", "optional": True} for area in ("ARG", "CHN", "IND")}
    user = Subscriber(server, "oecd", tmp_path, series)
    user.run(TODAY)
    assert (list(user.notices), len(server.visits)) == (list(series), 1)


def test_a_series_that_was_absent_gets_all_its_editions_when_it_appears(server, tmp_path):
    user = subscriber(server, tmp_path, "PRVM_DEU", optional=True)
    user.run(TODAY)
    server.measures = {"DEU.Q.PRVM.IX.BTE": EDITIONS, "DEU.M.PRVM.IX.C": DECOY}
    user.run("2027-01-05")
    assert (user.held, len(server.visits)) == (STORED, 2 + 1)


def test_areas_whose_newest_editions_differ_share_a_request_and_get_only_their_own(
    server, tmp_path
):
    server.measures["DEU.M.TOVM.IX.G47"] = EDITIONS
    server.measures["NZL.Q.TOVM.IX.G47"] = {"202510": {"2025-Q2": 5}}
    user = Subscriber(server, "oecd", tmp_path, ["TOVM_DEU", "TOVM_NZL"])
    user.run(TODAY)
    server.visits.clear()
    again = [(each.series_id, each.day.month) for each in user.run(TODAY)]
    assert (again, len(server.visits)) == ([("TOVM_DEU", 11), ("TOVM_NZL", 10)], 1)


def test_the_short_rate_is_the_three_month_rate_while_it_lasts_or_else_the_call_rate(
    server, tmp_path
):
    rates = {"DEU.M.IR3TIB": "2025-10", "GBR.M.IR3TIB": "2021-12"}
    rates |= {f"{area}.M.IRSTCI": "2025-11" for area in ("BRA", "DEU", "GBR")}
    for key, month in rates.items():
        server.oecd.values[f"{key}.PA._Z._Z._Z._Z.N"] = {month: 3}
    user = Subscriber(server, "oecd", tmp_path, ["SHORT_BRA", "SHORT_DEU", "SHORT_GBR"])
    newest = {each.series_id: month_name(each.months[-1]) for each in user.run(TODAY)}
    assert newest == {"SHORT_BRA": "2025-11", "SHORT_DEU": "2025-10", "SHORT_GBR": "2025-11"}
    assert len(server.visits) == 1


def test_an_area_that_spoils_a_shared_request_fails_alone(server, tmp_path):
    user, stored = several_areas(server, tmp_path)
    server.fail("CHN", always=status(422))
    user.run(TODAY)
    assert (user.held, list(user.failures)) == (stored, ["CHN"])


def test_employment_comes_with_a_word_on_its_early_editions(server, tmp_path):
    server.measures["DEU.M.EMP.PS._T"] = EDITIONS
    user = subscriber(server, tmp_path, "EMP_DEU")
    user.run(TODAY)
    assert "not seasonally adjusted" in user.notices["X"]


@pytest.mark.parametrize(
    ("name", "cause"), [("PRVM_DUE", "no values of PRVM_DUE"), ("PRMV_DEU", "measures are CLI")]
)
def test_a_misspelt_id_is_a_failure(server, tmp_path, name, cause):
    user = subscriber(server, tmp_path, name)
    user.run()
    assert cause in user.failures["X"]


@pytest.mark.parametrize("name", ["H_EARN_JPN", REVISIONS + "JPN.M.H_EARN..."])
def test_the_recorded_editions_count_from_the_ends_of_their_months(server, tmp_path, data, name):
    path = data / "replies/oecd_STES_REVISIONS_JPN_H_EARN_201901+201902.csv"
    server.files[f"/oecd/data/{REVISIONS}JPN.M.H_EARN..."] = path.read_bytes()
    user = subscriber(server, tmp_path, name)
    user.run()
    january = {str(day): values["2018-01"] for (_, day), values in user.held.items()}
    assert january == {"2019-01-31": 81.41, "2019-02-28": 81.51}


def test_every_measure_of_the_recorded_constraint_has_a_name(data):
    text = (data / "replies/oecd_STES_REVISIONS_contentconstraint_2026-07-17.xml").read_text()
    listed = re.search(r'id="MEASURE">(.*?)</common:KeyValue', text, re.DOTALL)[1]
    assert set(re.findall(r">(\w+)<", listed)) == MEASURES.keys() - {"CLI", *WITHOUT_EDITIONS}
