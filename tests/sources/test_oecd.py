import re
from datetime import date

import pytest

from support.publishers import Subscriber, held
from support.real_time import oecd_survey
from turnpoint.sources.oecd_measures import BUSINESS, MEASURES, REVISIONS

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


def test_a_survey_is_a_balance_with_no_vintages(server, tmp_path):
    reply = oecd_survey("JPN.Q.BCICP.PB.C.Y", {"2025-Q3": -3})
    server.files[f"/oecd/data/{BUSINESS}JPN.Q.BCICP.PB.C.Y..."] = reply
    user = subscriber(server, tmp_path, "BCICP_JPN")
    user.run()
    assert user.held == {("X", None): {"2025-07": -3}}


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
    assert set(re.findall(r">(\w+)<", listed)) == MEASURES.keys() - {"CLI", "BCICP", "CCICP"}
