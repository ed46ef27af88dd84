from datetime import date

import pytest

from support import publishers as faults
from support.publishers import Subscriber, fred_md_file, plain, publish_fred_md, status, zipped
from turnpoint.files import reader
from turnpoint.files.reader import read_bytes

SERIES = ["INDPRO", "PAYEMS"]
MONTHS = ["1999-08", "2014-12", "2015-01", "2025-12", *(f"2026-0{n}" for n in range(1, 6))]
TODAY = "2026-06-05"
FEBRUARY = date(2026, 2, 28)


@pytest.fixture(params=["with the page", "without the page"])
def files(server, request):
    server.has_page = request.param == "with the page"
    files = {name: fred_md_file(name) for name in MONTHS}
    publish_fred_md(server, files)
    return files


@pytest.fixture
def user(server, tmp_path):
    return Subscriber(server, "fred-md", tmp_path, SERIES, retries=1)


def imported(files, only=SERIES):
    return plain(
        read_bytes("all.zip", zipped({f"{n}.csv": c for n, c in files.items()}), only=only)
    )


def days(vintages):
    return sorted({str(vintage.day) for vintage in vintages})


def test_every_vintage_of_the_series_asked_for_is_found(files, user):
    vintages = user.run(TODAY)
    assert (user.held, user.failures) == (imported(files), {})
    assert len(vintages) == 2 * len(MONTHS)
    assert all(vintage.month_only for vintage in vintages)


def test_a_routine_run_downloads_and_parses_only_the_new_file(server, files, user, monkeypatch):
    user.run(TODAY)
    server.downloads()
    parsed = []
    monkeypatch.setattr(
        reader, "read_bytes", lambda name, *a, **k: parsed.append(name) or read_bytes(name, *a, **k)
    )
    assert (user.run(TODAY), user.failures, server.downloads()) == ([], {}, [])
    server.files["/fred-md/monthly/2026-06-md.csv"] = fred_md_file("2026-06")
    assert days(user.run("2026-07-05")) == ["2026-06-30"]
    assert server.downloads() == parsed == ["2026-06-md.csv"]


def test_a_run_after_a_year_catches_up_from_the_renamed_zip(server, files, user):
    user.run(TODAY)
    files |= {name: fred_md_file(name) for name in ("2026-06", "2026-12", "2027-01")}
    publish_fred_md(server, files, zipped_to="2026-12")
    assert days(user.run("2027-02-05")) == ["2026-06-30", "2026-12-31", "2027-01-31"]
    assert (user.held, user.failures) == (imported(files), {})


def test_an_added_series_gets_its_history_from_the_cache(server, files, user):
    user.run(TODAY)
    server.downloads()
    user.series = {"INDPRO": {}, "PAYEMS": {}, "jobless": {"id": "UNRATE"}}
    assert [vintage.series_id for vintage in user.run(TODAY)] == ["jobless"] * len(MONTHS)
    assert server.downloads() == []


@pytest.mark.parametrize(
    ("month", "name"), [("2026-02", "2026-rev-02-md.csv"), ("2026-05", "2026-05-md.csv")]
)
def test_a_reissue_replaces_its_original_once(server, files, user, month, name):
    user.run(TODAY)
    files[month] = server.files[f"/fred-md/monthly/{name}"] = fred_md_file(month, shift=1)
    assert len(user.run(TODAY)) == 2
    assert (user.run(TODAY), user.held) == ([], imported(files))


def test_a_reissue_that_cannot_be_had_does_not_bring_back_the_original(server, files, user):
    server.files["/fred-md/monthly/2026-rev-05-md.csv"] = fred_md_file("2026-05", shift=1)
    user.run(TODAY)
    server.fail("rev-05", always=faults.web_page)
    assert user.run(TODAY) == []


@pytest.mark.parametrize("header", [b"sasdate,INDPRO,UNRATE", b"sasdate,X,INDPRO,PAYEMS,UNRATE"])
def test_a_shifted_header_fails_until_the_file_is_reissued(server, files, user, header):
    shifted = header + b"\n" + files["2026-02"].partition(b"\n")[2]
    server.files["/fred-md/monthly/2026-02-md.csv"] = shifted
    user.run(TODAY)
    assert "2026-02-md.csv" in user.failures["INDPRO"]
    assert not any(day == FEBRUARY for _, day in user.held)
    server.files["/fred-md/monthly/2026-rev-02-md.csv"] = files["2026-02"]
    user.run(TODAY)
    assert (user.held, user.failures) == (imported(files), {})


@pytest.mark.parametrize("target", ["historical_fred-md", "historical-vintages", "2026-02-md"])
@pytest.mark.parametrize(
    "fault",
    [status(503), status(404), faults.web_page, faults.cut_off_without_length, status(200, b"x\n")],
    ids=["503", "404", "web page", "cut off", "nonsense"],
)
def test_a_fault_is_recorded_and_leaves_no_hole(server, files, user, target, fault):
    server.fail(target, always=fault)
    user.run(TODAY)
    assert sorted(user.failures) == SERIES
    assert user.held.items() < imported(files).items()
    assert ("INDPRO", date(2026, 5, 31)) in user.held
    server.faults.clear()
    user.run(TODAY)
    assert (user.held, user.failures) == (imported(files), {})


@pytest.mark.parametrize(
    "cut", [lambda text: text[: text.index(b"1/1/2025")], lambda text: text[:-15]]
)
def test_a_file_that_was_cut_before_it_was_served_is_no_vintage(server, files, user, cut):
    server.files["/fred-md/monthly/2026-02-md.csv"] = cut(files["2026-02"])
    user.run(TODAY)
    assert sorted(user.failures) == SERIES
    assert not any(day == FEBRUARY for _, day in user.held)


def test_a_site_that_answers_everything_with_a_web_page_is_a_failure(server, files, user):
    user.run(TODAY)
    server.fail("/", always=faults.web_page)
    assert user.run("2026-07-05") == []
    assert sorted(user.failures) == SERIES


def test_a_bad_cell_fails_only_its_own_series(server, files, user):
    value = files["2026-02"].splitlines()[5].split(b",")[2]
    server.files["/fred-md/monthly/2026-02-md.csv"] = files["2026-02"].replace(value, b"12x4")
    user.run(TODAY)
    assert list(user.failures) == ["PAYEMS"]
    assert imported(files).keys() - user.held.keys() == {("PAYEMS", FEBRUARY)}


def test_an_unknown_column_fails_on_every_run_and_a_late_one_does_not(server, files, user):
    server.files["/fred-md/monthly/2026-05-md.csv"] = fred_md_file("2026-05", ["INDPRO", "NEW"])
    user.series = ["indpro", "NEW"]
    for _ in range(2):
        user.run(TODAY)
        assert list(user.failures) == ["indpro"]
    assert list(user.held) == [("NEW", date(2026, 5, 31))]


def test_a_renamed_column_fails_on_every_run_and_keeps_its_history(server, files, user):
    server.files["/fred-md/monthly/2026-05-md.csv"] = fred_md_file("2026-05", ["INDPRO", "JOBS"])
    for _ in range(2):
        user.run(TODAY)
        assert list(user.failures) == ["PAYEMS"]
        assert "no column PAYEMS since its vintage of 2026-04" in user.failures["PAYEMS"]
    assert imported(files).keys() - user.held.keys() == {("PAYEMS", date(2026, 5, 31))}


def test_only_a_file_that_is_named_a_reissue_is_marked_as_one(server, files, user):
    server.files["/fred-md/monthly/2026-rev-02-md.csv"] = fred_md_file("2026-02", shift=1)
    assert {vintage.day for vintage in user.run(TODAY) if vintage.reissue} == {FEBRUARY}


def test_a_month_that_was_never_published_is_no_failure_and_may_turn_up(server, user):
    files = {name: fred_md_file(name) for name in MONTHS if name != "2026-02"}
    publish_fred_md(server, files)
    user.run(TODAY)
    assert user.failures == {}
    for name in ("2025-11", "2026-02"):
        files[name] = server.files[f"/fred-md/monthly/{name}-md.csv"] = fred_md_file(name)
    user.run(TODAY)
    assert (user.held, user.failures) == (imported(files), {})


def test_a_month_that_one_zip_left_out_is_taken_from_the_next(server, user):
    files = {name: fred_md_file(name) for name in MONTHS}
    publish_fred_md(server, files)
    user.run(TODAY)
    files["2020-04"] = fred_md_file("2020-04")
    publish_fred_md(server, files, zipped_to="2026-05")
    assert days(user.run(TODAY)) == ["2020-04-30"]


def test_fred_qd_comes_by_quarter_under_the_ids_of_an_import(server, tmp_path, data):
    content = (data / "us/fred-md-samples/FRED-QD_2020m05.csv").read_bytes()
    name = "historical-vintages-of-fred-qd-2018-05-to-2020-05.zip"
    server.files[f"/fred-md/{name}"] = zipped({"FRED-QD_2020m5.csv": content})
    server.files["/fred-md/quarterly/2020-06-qd.csv"] = content
    user = Subscriber(server, "fred-qd", tmp_path, ["GDPC1", "INDPRO_Q"])
    assert days(user.run("2020-07-05")) == ["2020-05-31", "2020-06-30"]
    assert user.held["GDPC1", date(2020, 5, 31)]["1959-01"] == 3121.936
    expected = plain(read_bytes("FRED-QD_2020m05.csv", content, only=user.series))
    assert len(expected) == 2
    assert expected.items() < user.held.items()
