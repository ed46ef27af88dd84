import re
from datetime import date

import pytest

from support import publishers as faults
from support.publishers import Subscriber, plain, status
from turnpoint.errors import ConfigError
from turnpoint.files.publishers import sdmx as messages
from turnpoint.sources.sdmx_providers import address

BALANCE = [("2024-B1", "-3.5"), ("2024-B2", "NaN"), ("2024-B3", "0")]
STORED_BALANCE = {"2024-01": -3.5, "2024-05": 0}
CURRENT = "/oecd/data/OECD.SDD.STES,DSD_STES@DF_CLI,4.1/G20.M.LI...AA.IX..H"
RATE = {"provider": "ECB", "id": "EXR/M.USD.EUR.SP00.A"}


def undated(name, path):
    (values,) = plain(messages.read(path.name, path.read_text())).values()
    return {(name, None): values}


def test_insee_is_asked_for_400_series_at_a_time(server, tmp_path):
    server.insee = {f"{n:09}": BALANCE for n in range(401)}
    user = Subscriber(server, "insee", tmp_path, list(server.insee))
    user.run()
    assert user.held == {(idbank, None): STORED_BALANCE for idbank in server.insee}
    assert len(server.visits) == 2


@pytest.mark.parametrize("published", [{}, {"001586064": BALANCE, "001585822": []}])
def test_what_insee_does_not_have_is_a_failure_unless_it_is_optional(server, tmp_path, published):
    server.insee = published
    series = {"001586064": {"optional": True}, "001585822": {}, "001585826": {"optional": True}}
    user = Subscriber(server, "insee", tmp_path, series)
    assert [each.series_id for each in user.run()] == list(published)[:1]
    assert list(user.failures) == ["001585822"]
    assert "no values of the idbank 001585822" in user.failures["001585822"]
    assert user.notices["001585826"].startswith("001585826: left out")


def test_an_optional_series_may_not_vanish(server, tmp_path):
    server.insee["001586064"] = BALANCE
    user = Subscriber(server, "insee", tmp_path, {"001586064": {"optional": True}})
    user.run()
    server.insee.clear()
    user.run()
    assert "renamed or retired" in user.failures["001586064"]


@pytest.mark.parametrize(
    "words",
    [
        b"Could not find Dataflow and/or DSD related with this data request",
        b"<S:Fault><faultcode>100</faultcode><faultstring>ERR_NOT_FOUND_4: X (DATA_FLOW:ALL,1.0) "
        b"is not available for dissemination.</faultstring></S:Fault>",
        faults.WEB_PAGE,
    ],
    ids=["OECD", "Eurostat", "moved"],
)
@pytest.mark.parametrize(
    ("source", "table", "flow"),
    [
        ("oecd", {"id": "CLI_DEU"}, "DF_STES_REVISIONS"),
        ("insee", {"id": "1"}, "SERIES_BDM"),
        ("sdmx", RATE, "EXR"),
    ],
)
def test_a_retired_data_flow_is_named_even_if_optional(
    server, tmp_path, source, table, flow, words
):
    server.fail(source, always=status(404, words))
    user = Subscriber(server, source, tmp_path, {"X": table | {"optional": True}})
    user.run()
    assert re.search(rf"the data flow \S*{flow}\S* is misspelt or retired", user.failures["X"])
    assert len(server.visits) == 1


def test_a_recorded_insee_reply_is_not_dated_before_its_fetch(server, tmp_path, data):
    path = data / "replies/insee_SERIES_BDM_001688527_2026-10.xml"
    server.files["/insee/data/SERIES_BDM/001688527"] = path.read_bytes()
    server.fail("insee", status(429), faults.cut_off_without_length, faults.web_page)
    user = Subscriber(server, "insee", tmp_path, {"jobless": {"id": "1688527"}})
    user.run()
    assert user.held == undated("jobless", path)


def test_one_bad_series_does_not_spoil_insee_s_answer_for_the_others(server, tmp_path):
    server.insee = {"000000001": BALANCE, "000000002": [("2024-01", "x")], "000000003": BALANCE}
    server.fail("000000003", always=status(500))
    user = Subscriber(server, "insee", tmp_path, [*server.insee, "climate"])
    user.run()
    assert user.held == {("000000001", None): STORED_BALANCE}
    assert "'x' is not a number" in user.failures["000000002"]
    assert "HTTP 500" in user.failures["000000003"]
    assert "give an idbank" in user.failures["climate"]


def test_insee_s_rate_limit_is_not_answered_with_more_requests(server, tmp_path):
    server.fail("insee", always=status(429))
    user = Subscriber(server, "insee", tmp_path, ["000000001", "000000002"], retries=0)
    user.run()
    assert (len(user.failures), len(server.visits)) == (2, 1)


def edition(*values):
    return [(f"2025-{month:02}", value) for month, value in enumerate(values, 8)]


def test_oecd_editions_are_vintages_and_only_new_ones_are_asked_for(server, tmp_path):
    server.editions["DEU"] = {"202510": edition(99.1), "202511": edition(99.2, 99.4)}
    user = Subscriber(server, "oecd", tmp_path, ["CLI_DEU"])
    assert all(vintage.month_only for vintage in user.run("2025-11-20"))
    server.editions["DEU"] |= {"202601": edition(99.2, 99.5, 99.9), "202602": edition(1)}
    server.fail("DEU", status(503), status(503), status(503), status(503))
    assert (user.run("2026-01-10"), list(user.failures)) == ([], ["CLI_DEU"])
    user.run("2026-01-20")
    assert server.visits[-1].path.endswith(".202511+202512+202601")
    assert user.held == {
        ("CLI_DEU", date(2025, 10, 31)): {"2025-08": 99.1},
        ("CLI_DEU", date(2025, 11, 30)): {"2025-08": 99.2, "2025-09": 99.4},
        ("CLI_DEU", date(2026, 1, 31)): {"2025-08": 99.2, "2025-09": 99.5, "2025-10": 99.9},
    }


def test_an_area_without_editions_gets_today_s_values_undated(server, tmp_path, data):
    path = data / "replies/oecd_DF_CLI_G20_2024-07.csv"
    server.files[CURRENT] = server.files[CURRENT.replace("G20", "G20+XXX")] = path.read_bytes()
    series = {"CLI_G20": {}, "CLI_XXX": {}, "own": {"id": CURRENT.partition("data/")[2]}, "X": {}}
    user = Subscriber(server, "oecd", tmp_path, series)
    user.run()
    assert user.held == undated("CLI_G20", path) | undated("own", path)
    assert list(user.failures) == ["CLI_XXX", "X"]


def test_editions_that_fail_are_not_replaced_by_today_s_values(server, tmp_path, data):
    server.files[CURRENT] = (data / "replies/oecd_DF_CLI_G20_2024-07.csv").read_bytes()
    server.fail("REVISIONS", always=status(500))
    user = Subscriber(server, "oecd", tmp_path, ["CLI_G20"])
    assert (user.run(), list(user.failures)) == ([], ["CLI_G20"])


def test_each_sdmx_series_has_its_own_outcome(server, tmp_path, data):
    replies = {
        "EXR/M.USD.EUR.SP00.A": "ecb_EXR_M.USD.EUR.SP00.A.xml",
        "nama_10_gdp/A.CP_MEUR.B1GQ.LU": "eurostat_NAMA_10_GDP-ss.xml",
        "apro_mk_pobta/A": "eurostat_footer_old_async.xml",
        "tec00115/A...": "eurostat_tec00115_sdmxcsv_labels.csv",
    }
    paths = {key: data / "replies" / name for key, name in replies.items()}
    server.files = {f"/sdmx/data/{key}": path.read_bytes() for key, path in paths.items()}
    keys = dict(zip(["rate", "gdp", "queued", "many", "empty"], [*paths, "EXR/X"], strict=True))
    series = {name: {"provider": f"{server.url}/sdmx", "id": key} for name, key in keys.items()}
    user = Subscriber(server, "sdmx", tmp_path, series, base_url=None)
    user.run()
    assert user.held == undated("rate", paths[keys["rate"]]) | undated("gdp", paths[keys["gdp"]])
    assert list(user.failures) == ["queued", "many", "empty"]
    assert "not data" in user.failures["queued"]
    assert "matches 42 series" in user.failures["many"]


def test_the_base_url_replaces_a_provider_s_address(server, tmp_path):
    Subscriber(server, "sdmx", tmp_path, {"rate": RATE}).run()
    assert [visit.path for visit in server.visits] == ["/sdmx/data/EXR/M.USD.EUR.SP00.A"]


IMF_PRODUCTION = {"provider": "IMF_DATA", "id": "IMF.STA,PI/THA.IND.SA_IX|IX.M|Q"}


def test_the_first_alternative_that_exists_is_taken_and_kept(server, tmp_path):
    server.imf.values["IMF.STA,PI/THA.IND.IX.M"] = {"2025-07": 2}
    server.imf.values["IMF.STA,PI/THA.IND.IX.Q"] = {"2025-Q2": 3}
    user = Subscriber(server, "sdmx", tmp_path, {"IP": IMF_PRODUCTION})
    user.run("2025-10-01")
    server.imf.values["IMF.STA,PI/THA.IND.SA_IX.M"] = {"2025-07": 1}
    user.run("2025-11-01")
    assert (user.held, len(server.visits)) == ({("IP", None): {"2025-07": 2}}, 3 + 1)


def test_a_frozen_alternative_is_passed_over(server, tmp_path):
    server.imf.values["IMF.STA,PI/THA.IND.SA_IX.M"] = {"2017-03": 1}
    server.imf.values["IMF.STA,PI/THA.IND.IX.M"] = {"2025-07": 2}
    user = Subscriber(server, "sdmx", tmp_path, {"IP": IMF_PRODUCTION})
    user.run("2025-10-01")
    assert (user.held, user.notices) == ({("IP", None): {"2025-07": 2}}, {})


def test_a_key_that_freezes_later_is_left_for_one_that_goes_on_with_a_notice(server, tmp_path):
    server.imf.values["IMF.STA,PI/THA.IND.SA_IX.M"] = {"2024-07": 1}
    server.imf.values["IMF.STA,PI/THA.IND.IX.M"] = current = {"2024-08": 2}
    user = Subscriber(server, "sdmx", tmp_path, {"IP": IMF_PRODUCTION})
    user.run("2024-10-01")
    user.run("2025-10-01")
    assert (user.held, user.notices) == ({("IP", None): {"2024-07": 1}}, {})
    current["2025-08"] = 3
    user.run("2025-11-01")
    assert user.held == {("IP", None): current}
    assert user.notices["IP"] == (
        "IP: IMF.STA,PI/THA.IND.SA_IX.M has stopped, so it now comes from IMF.STA,PI/THA.IND.IX.M"
    )
    user.run("2025-12-01")
    assert user.notices == {}


def test_the_imf_s_attributes_stay_out_of_an_imported_id(server):
    server.imf.values["IMF.STA,PI/THA.IND.IX.M"] = {"2025-07": 2}
    _, reply = server.imf.answer("IMF.STA,PI", "THA.IND.IX.M")
    assert [each.series_id for each in messages.read("x", reply.decode())] == ["PI.THA.IND.IX.M"]


def test_the_recorded_imf_reply_is_named_by_its_key(data):
    text = (data / "replies/imf_api_WEO_2026-04.xml").read_text("utf-8")
    assert [each.series_id for each in messages.read("x", text)] == ["WEO.SVK.NGDP_R.A"]


def test_every_provider_of_the_first_release_is_known_and_the_abs_has_moved():
    names = (
        "ABS AR1 BBK BIS COMP ECB EMPL ESTAT ESTAT_COMEXT GROW ILO IMF IMF_DATA INEGI INSEE ISTAT "
        "LSD NB OECD SGR SPC StatCan UNESCO UNICEF UNSD UY110 WB WB_WDI"
    )
    assert all(address(name.lower()).startswith("http") for name in names.split())
    assert address("ABS") == "https://data.api.abs.gov.au/rest"
    with pytest.raises(ConfigError, match=r"'Eurostats' is unknown.*ESTAT"):
        address("Eurostats")
