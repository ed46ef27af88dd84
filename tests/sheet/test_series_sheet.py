"""Writing the series sheet, editing it as people do, and applying it."""

import csv
import shutil
import tomllib
from pathlib import Path

import openpyxl
import pytest

from support.sheets import edit_sheet
from turnpoint import Workspace
from turnpoint.cli.main import main
from turnpoint.config import load_config
from turnpoint.errors import ConfigError
from turnpoint.sheet.edits import unapplied_sheets

CASES = Path(__file__).parents[1] / "data" / "cases" / "folders"


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    """K101 to K105 vote, K107 leads, and K106, a price, has no table. TRUCKS is not used."""
    data = tmp_path_factory.mktemp("data")
    shutil.copytree(CASES / "01-codebook", data, dirs_exist_ok=True)
    other = list(
        csv.reader((CASES / "06-total-taken-for-part" / "data.csv").read_text().splitlines())
    )
    lines = [f"{row[0]},{row[-2]}" for row in other[1:-4]]
    (data / "more.csv").write_text("\n".join(["date,TRUCK_PROD", *lines]))
    return Workspace.init_from(data, folder=tmp_path_factory.mktemp("started")).folder


@pytest.fixture
def desk(started, tmp_path):
    return Workspace(shutil.copytree(started, tmp_path / "desk"))


def apply(workspace, *cells, **options):
    sheet = edit_sheet(workspace.folder / "series.xlsx", *cells)
    return list(workspace.series(apply=sheet, **options).itertuples(index=False, name=None))


def apply_text(workspace, text, encoding="utf-8"):
    (workspace.folder / "edits.csv").write_bytes(text.encode(encoding))
    changes = workspace.series(apply=workspace.folder / "edits.csv")
    return list(changes.itertuples(index=False, name=None))


def text_of(workspace):
    return (workspace.folder / "turnpoint.toml").read_bytes()


def tables_of(workspace):
    return tomllib.loads(text_of(workspace).decode("utf-8-sig"))


def test_the_sheet_has_those_in_use_first_with_lists_spans_and_reasons(desk):
    tab = openpyxl.load_workbook(desk.folder / "series.xlsx")["series"]
    headings, *rows = tab.values
    rows = {row[0]: dict(zip(headings, row, strict=True)) for row in rows}
    assert [row["use"] for row in rows.values()] == [*["votes"] * 5, "leads", None, None]
    gdp = rows["K101"]
    assert (gdp["first period"], gdp["last period"]) == ("2003Q1", "2022Q4")
    assert (gdp["newest value"], gdp["publication_lag"]) == (135.47, 2)
    assert rows["K106"]["why no vote"] == "it is no measure of activity"
    assert '"votes,leads"' in [each.formula1 for each in tab.data_validations.dataValidation]


@pytest.mark.parametrize("name", ["new.xlsx", "new.csv"])
@pytest.mark.parametrize("preset", [None, "us", "france", "oecd", ["JPN", "USA"]])
def test_a_sheet_that_is_applied_unchanged_changes_no_byte(desk, tmp_path, preset, name):
    workspace = Workspace.init(preset, tmp_path / "preset") if preset else desk
    before = text_of(workspace)
    workspace.series(output=tmp_path / name)
    assert workspace.series(apply=tmp_path / name).empty
    assert text_of(workspace) == before


def test_a_series_that_is_given_a_vote_gets_the_keys_that_its_row_showed(desk):
    changes = apply(desk, ("TRUCK_PROD", "use", "Votes "), ("K104", "use", None))
    assert changes == [("K104", "use", "votes", ""), ("TRUCK_PROD", "use", "", "votes")]
    tables = tables_of(desk)
    assert tables["series"]["TRUCK_PROD"] == {
        "kind": "level",
        "publication_lag": 4,
        "seasonal": "auto",
    }
    for monitor in ("consensus", "slowdown", "nowcast"):
        assert tables["monitors"][monitor]["inputs"] == [
            "K101",
            "K102",
            "K103",
            "K105",
            "TRUCK_PROD",
        ]


def test_the_nowcast_keeps_its_gdp_and_takes_nothing_that_leads(desk):
    apply(desk, ("K101", "use", None), ("K105", "use", "leads"))
    monitors = tables_of(desk)["monitors"]
    assert monitors["consensus"]["inputs"] == ["K102", "K103", "K104"]
    assert monitors["nowcast"]["inputs"] == ["K101", "K102", "K103", "K104"]


def test_a_new_row_adds_a_formula_and_its_parts_get_their_lags(desk):
    apply(desk, ("REAL", "formula", "100 * K104 / K106"), ("REAL", "use", "leads"))
    config = load_config(desk.folder)
    assert config.monitors["consensus"].detector.leading == ("K107", "REAL")
    assert (config.series["K106"].publication_lag, config.series["K106"].kind) == (2, "price")
    assert config.series["K106"].title == "Consumer prices"


def test_the_figures_may_doubt_an_edit_until_someone_clears_the_doubt(desk):
    apply(desk, ("TRUCK_PROD", "use", "votes"), ("TRUCK_PROD", "publication_lag", 1))
    assert "a lag of 4 or more" in tables_of(desk)["series"]["TRUCK_PROD"]["doubt"]
    assert desk.series(apply=desk.folder / "series.xlsx").empty
    desk.series(output=desk.folder / "series.xlsx")
    apply(desk, ("TRUCK_PROD", "doubt", None))
    assert "doubt" not in tables_of(desk)["series"]["TRUCK_PROD"]


def test_an_old_workbook_does_not_undo_later_changes(desk):
    apply(desk, ("K102", "publication_lag", 3))
    apply_text(desk, "id,publication_lag\nK102,4\nK103,5\n")
    assert apply(desk, ("K104", "block", "Trade")) == [("K104", "block", "", "Trade")]
    series = tables_of(desk)["series"]
    assert (series["K102"]["publication_lag"], series["K103"]["publication_lag"]) == (4, 5)


def test_an_edit_can_be_taken_back_in_the_same_workbook(desk):
    before = text_of(desk)
    apply(desk, ("K102", "publication_lag", 3))
    assert apply(desk, ("K102", "publication_lag", 2)) == [("K102", "publication_lag", "3", "2")]
    assert text_of(desk) == before


def test_a_colleagues_copy_does_not_undo_what_was_applied(desk, tmp_path):
    copy = shutil.copy(desk.folder / "series.xlsx", tmp_path / "copy.xlsx")
    apply(desk, ("K102", "publication_lag", 3))
    assert desk.series(apply=copy).empty


def test_a_dry_run_tells_the_changes_and_makes_none(desk):
    before = text_of(desk)
    assert apply(desk, ("K102", "seasonal", "X-13"), dry_run=True) == [
        ("K102", "seasonal", "auto", "x13")
    ]
    assert text_of(desk) == before
    assert unapplied_sheets(desk.folder)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (("K102", "use", "yes"), "cell C3: use is 'yes': choose votes, leads or a blank"),
        (("K102", "publication_lag", 1.5), "cell G3: publication_lag is '1.5': give whole months"),
        (("K102", "publication_lag", 45), "cell G3: publication_lag: Input should be less than"),
        (("K102", "calendar", "Narnia"), "cell I3: calendar: 'Narnia' is not the code"),
        (("K102", "title", "#REF!"), "cell D3: holds the error #REF!"),
        (("K102", "formula", "K104 / 2"), "cell L3: K102 is stored as published"),
        (("K106", "use", "votes"), "cell C8: K106 is of kind price, which neither votes nor"),
        (("K107", "use", "votes"), "cell C7: K107 is of kind shares, which can only lead"),
        (("K10", "use", "votes"), r"cell A10: no series is named 'K10' \(there is K10"),
        (("NEW", "formula", "K104 / CPI"), "cell L10: no series is named 'CPI'"),
        (("NEW", "formula", "K104 /"), "cell L10: formula: "),
        (("NEW", "formula", "2 * NEW"), "cell L10: series.NEW: NEW needs NEW"),
    ],
)
def test_a_bad_value_is_refused_by_its_cell_and_nothing_changes(desk, cell, message):
    before = text_of(desk)
    with pytest.raises(ConfigError, match=f"series.xlsx, sheet series, {message}"):
        apply(desk, ("K101", "block", "Output"), cell)
    assert text_of(desk) == before


def test_a_workbook_may_be_sorted_cut_down_annotated_and_merged(desk):
    book = openpyxl.load_workbook(desk.folder / "series.xlsx")
    headings, *rows = ([row[9], "mine", row[0], row[2]] for row in book["series"].values)
    del book["series"]
    tab = book.create_sheet("Mine")
    for row in (["Checked in May"], [], headings, *rows[::-1][2:6]):
        tab.append(row)
    tab["A6"] = "Output"
    tab.merge_cells("A6:A7")
    book.save(desk.folder / "series.xlsx")
    changes = desk.series(apply=desk.folder / "series.xlsx")
    assert changes.to_numpy().tolist() == [
        [name, "block", "", "Output"] for name in ("K104", "K103")
    ]
    assert changes.attrs["notes"] == ["These columns were not read: mine."]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_text_sheet_is_taken_as_a_spreadsheet_saves_it(desk, encoding):
    text = "sep=;\r\nNotes;Publication lag;ID;Title\r\nseen, twice;3,0; k102;Produção\r\n;;;\r\n"
    assert apply_text(desk, text, encoding) == [
        ("K102", "publication_lag", "2", "3"),
        ("K102", "title", "Industrial production", "Produção"),
    ]


def test_a_codebook_is_applied_by_the_same_command(desk):
    changes = desk.series(apply=CASES / "02-codebook-with-lags" / "meta_data.csv")
    lags = changes[changes.column == "publication_lag"]
    assert dict(zip(lags.id, lags.new, strict=True)) == {"K101": "3", "K103": "3", "K106": "1"}
    assert "publication_lag from `delay_days`, in days" in changes.attrs["notes"][0]


def test_comments_line_ends_and_layout_are_kept(tmp_path):
    before = """\ufeff# Ours
[series_defaults]
source = "insee"

[series]
0012 = { title = "Climate" }  # raw: 0011

[series.B]
kind = "level"  # checked

# The headline
[monitors.consensus]
detector = "consensus"
inputs = ["0012", "B", "C"]  # by vote
""".replace("\n", "\r\n")
    (tmp_path / "turnpoint.toml").write_bytes(before.encode())
    workspace = Workspace(tmp_path)
    apply_text(workspace, "id,use,kind,block\n12,votes,,Surveys\nB,leads,rate,Jobs\nC,votes,,Other")
    after = (
        before.replace('"Climate" }', '"Climate", block = "Surveys" }')
        .replace('"level"  # checked', '"rate"  # checked\r\nblock = "Jobs"')
        .replace('"B", "C"]  # by vote', '"C"]  # by vote\r\nleading = ["B"]')
    )
    added = '\r\n[series.C]\r\nsource = "insee"\r\nblock = "Other"\r\n'
    assert text_of(workspace).decode() == after + added


def test_a_use_holds_for_the_economies_of_its_row(tmp_path):
    workspace = Workspace.init(["JPN", "ITA"], tmp_path)
    workspace.series(output=tmp_path / "series.xlsx")
    assert workspace.series().set_index("id").economy["USA.SPREAD"] == "Japan; Italy"
    apply(workspace, ("USA.SPREAD", "economy", "italy"), ("ITA.RETAIL", "use", None))
    monitors = load_config(tmp_path).monitors
    reading = {name for name, monitor in monitors.items() if "USA.SPREAD" in monitor.series}
    assert "ITA_consensus" in reading
    assert not any(name.startswith("JPN") for name in reading)
    assert not any("ITA.RETAIL" in monitor.series for monitor in monitors.values())
    assert apply(workspace, ("ITA.LONG_RATE", "economy", "Japan")) == []
    apply(workspace, ("ITA.LONG_RATE", "use", "leads"))
    assert "ITA.LONG_RATE" in load_config(tmp_path).monitors["JPN_consensus"].series
    with pytest.raises(ConfigError, match="'Peru' has no headline: make its economy one of Japan"):
        apply(workspace, ("JPN.RETAIL", "economy", "Peru"))


def test_an_economy_with_no_name_takes_one_from_any_row(desk):
    assert apply(desk, ("K102", "economy", "Morocco")) == [("K102", "economy", "", "Morocco")]
    assert {each.rules.economy for each in load_config(desk.folder).monitors.values()} == {
        "Morocco"
    }
    assert apply(desk, ("K104", "use", "leads")) == [("K104", "use", "votes", "leads")]


def test_a_run_tells_of_edits_until_they_are_applied_and_they_are_not_written_over(desk, capsys):
    sheet = edit_sheet(desk.folder / "series.xlsx", ("K102", "why no vote", "saved, with a note"))
    assert unapplied_sheets(desk.folder) == []
    edit_sheet(sheet, ("K101", "block", "Output"), ("K101", "doubt", "Is it real?"))
    notices = desk.backfill(direct=True, monitors=["two_quarters"], start="2022-01-01").notices
    assert "`turnpoint series --apply series.xlsx` applies them" in notices[0]
    with pytest.raises(ConfigError, match="has edits that would be lost"):
        desk.series(output=sheet)
    assert main(["series", "--apply=series.xlsx", f"--dir={desk.folder}"]) == 0
    assert unapplied_sheets(desk.folder) == []
    desk.backfill(direct=True, monitors=["two_quarters"], start="2022-01-01")
    assert desk.sql("SELECT count(*) FROM editions").iloc[0, 0] == 1
    main(["status", f"--dir={desk.folder}"])
    assert "In doubt, and in use: K101. " in capsys.readouterr().out
