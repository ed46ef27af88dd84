"""Several files in one import."""

from pathlib import Path

import openpyxl
import pytest

from support.files import history, summary, vintages, zipped
from turnpoint.errors import DataError
from turnpoint.files import limits, notices
from turnpoint.files.reader import read_paths
from turnpoint.files.rivals import Rivals

GOOD = "date,A\n2020-01,1.5\n2020-02,2.5\n"
BAD_AT_THE_END = "series,date,value\nB,2020-01,5%\nC,2020-01,1%\nC,2020-01,2%\n"


def folder(path, files):
    for name, content in files.items():
        (path / name).parent.mkdir(exist_ok=True)
        (path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def test_an_unreadable_file_is_left_out_whole_only_if_that_is_asked_for(tmp_path):
    inside = {"bad.csv": BAD_AT_THE_END, "good.csv": GOOD.replace("A", "Z")}
    files = {"a.csv": GOOD, "broken.zip": b"PK\x03\x04", "two.zip": zipped(inside)}
    errors = []
    with notices.withheld() as told:
        found = summary(read_paths([folder(tmp_path, files)], on_unreadable=errors.append))
    assert list(found) == [("A", None), ("Z", None)]
    assert "broken.zip" in str(errors[0])
    assert "two.zip/bad.csv, row 4" in str(errors[1])
    assert told == []
    with pytest.raises(DataError, match=r"broken\.zip"):
        list(read_paths([tmp_path]))


def test_where_no_file_can_be_read_the_first_fault_is_raised(tmp_path):
    with pytest.raises(DataError, match="already has a value"):
        list(read_paths([folder(tmp_path, {"b.csv": BAD_AT_THE_END})], on_unreadable=print))


@pytest.mark.parametrize("order", [1, -1])
def test_two_files_that_disagree_are_refused_in_either_order(tmp_path, order):
    folder(tmp_path, {"a.csv": GOOD, "b.csv": GOOD.replace("2.5", "3.5"), "c.csv": GOOD})
    a, b, c = (tmp_path / name for name in ("a.csv", "b.csv", "c.csv"))
    with pytest.raises(DataError, match=r"[ab]\.csv: gives other figures than .*[ab]\.csv for A;"):
        list(read_paths([a, b][::order]))
    assert len(summary(read_paths([a, c][::order]))) == 1
    both = read_paths([a, b][::order], on_unreadable=print)
    assert [vintage.values[-1] for vintage in both] == [2.5, 3.5]


def test_partial_files_disagree_only_about_a_period_that_both_have(tmp_path):
    folder(tmp_path, {"a.csv": GOOD, "b.csv": "date,A\n2020-02,2.5\n2020-03,4.5\n"})
    assert len(list(read_paths([tmp_path], rivals=Rivals(are_partial=True)))) == 2
    folder(tmp_path, {"c.csv": "date,A\n2020-01,9.5\n"})
    with pytest.raises(DataError, match=r"c\.csv: gives other figures than .*a\.csv"):
        list(read_paths([tmp_path], rivals=Rivals(are_partial=True)))


def test_a_file_that_only_begins_like_a_publishers_goes_to_the_general_reader():
    text = "Libellé;Sorties;Codes\nidBank;001234567;\nPériode;;\n1990-T1;44;A\n1990-T2;64;A\n"
    (vintage,) = vintages(text)
    assert (vintage.series_id, vintage.title) == ("001234567", "Sorties")
    assert history(vintage) == {"1990-01": 44, "1990-04": 64}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,a,b,c,d,e,f\n2008,1,2,3,4,5,6\n", "has 7 columns, over the limit of 5"),
        ("series,date,value\n" + "".join(f"s{n},2008,1\n" for n in "abcdef"), "has 6 series"),
        ("name,2008Q1,2008Q2\n" + "".join(f"s{n},1,2\n" for n in "abcdef"), "series, over"),
    ],
)
def test_the_number_of_series_is_limited(text, message, monkeypatch):
    monkeypatch.setattr(limits, "MAX_SERIES", 5)
    with pytest.raises(DataError, match=message) as refusal:
        vintages(text)
    if "--only" in str(refusal.value):
        assert len(vintages(text, only={"sa"})) == 1


def test_a_pattern_that_the_shell_left_alone_stands_for_the_files_that_match(tmp_path, monkeypatch):
    names = {"a.csv": "A", "b.csv": "B", "~$b.csv": "X", "c.txt": "C", "[ab].csv": "Z"}
    names["old/d.csv"] = "D"
    monkeypatch.chdir(folder(tmp_path, {name: GOOD.replace("A", n) for name, n in names.items()}))

    def ids(pattern):
        return "".join(sorted(vintage.series_id for vintage in read_paths([Path(pattern)])))

    assert ids("*.csv") == ids(tmp_path / "*.csv") == "ABZ"
    assert ids("?.*") == "ABC"
    assert ids("*/*.csv") == "D"
    assert ids("[ab].csv") == "Z"
    with pytest.raises(DataError, match=r"\*\.xlsx: no such file or folder"):
        ids("*.xlsx")


def test_a_folder_is_read_without_the_series_sheet_that_lies_in_it(tmp_path):
    for name, state in [("A", "visible"), ("series", "veryHidden")]:
        book = openpyxl.Workbook()
        book.active.append(["date", name])
        book.active.append(["2020-01", 1])
        book.create_sheet("turnpoint").sheet_state = state
        book.save(tmp_path / f"{name}.xlsx")
    assert list(summary(read_paths([tmp_path]))) == [("A", None)]


def test_a_format_that_is_not_read_is_named_alone_or_in_a_folder(tmp_path, caplog):
    (tmp_path / "desk.wf1").write_bytes(b"New MicroTSP Workfile\0\0")
    (tmp_path / "renamed").write_bytes(b"New MicroTSP Workfile\0\0")
    for path in (tmp_path / "renamed", tmp_path):
        with pytest.raises(DataError, match="is an EViews workfile, which is not read; in EViews"):
            list(read_paths([path]))
    (tmp_path / "x.csv").write_text("date,X\n2020-01,1\n", "utf-8")
    assert list(summary(read_paths([tmp_path]))) == [("X", None)]
    assert "desk.wf1: is an EViews workfile" in caplog.text
