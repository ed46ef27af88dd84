"""Next month's import of the same files needs no flags."""

import pandas as pd
import pytest

from support.files import workbook
from support.workspaces import cyclical, rows, workspace
from turnpoint import Workspace
from turnpoint.cli.main import main
from turnpoint.errors import DataError
from turnpoint.files.memory import FileMemory, undated
from turnpoint.files.options import ReadOptions
from turnpoint.files.reader import read_grids, read_paths

NEWEST = "SELECT series_id, arg_max(value, period) FROM as_of(today()) GROUP BY ALL ORDER BY ALL"


def saved(folder, name, content):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def thousands(months, title="X"):
    """Its numbers are refused without --decimal."""
    return f"date;{title}\n" + "".join(f"2020-{n:02};1.{n:03}\n" for n in range(1, months + 1))


class Desk:
    """Reads as an import does, with what earlier readings have left, but with no archive."""

    def __init__(self, folder):
        self.folder, self.records = folder, {}

    def read(self, name, content, series=None, only=None, **options):
        memory = FileMemory(self.folder)
        memory.load(self.records)
        path = saved(self.folder, name, content)
        found = read_paths([path], ReadOptions(**options), series=series, only=only, memory=memory)
        newest = {each.series_id: each.values[-1] for each in found}
        self.records |= memory.changes()
        return newest


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


def test_flags_are_remembered_told_undone_and_forgotten(tmp_path, capsys):
    stored = workspace(tmp_path)
    march = saved(tmp_path, "in/x_2020-03.csv", thousands(3))
    stored.import_files(march, decimal=",", dry_run=True)
    stored.import_files(march, decimal=".", vintage="2020-04-01")
    stored.undo()
    with pytest.raises(DataError, match="say --decimal"):
        stored.import_files(march)

    assert main(["import", str(march), "--decimal", ",", "--dir", str(tmp_path)]) == 0
    assert "The flags are remembered" in capsys.readouterr().out
    march.unlink()
    april = saved(tmp_path, "in/x_2020-04.csv", thousands(4))
    notice = f"{april}: read with the remembered --decimal ,; --forget reads it afresh"
    assert notice in stored.import_files(tmp_path / "in").notices
    assert rows(stored, NEWEST) == [("X", 1004)]
    with pytest.raises(DataError, match="say --decimal"):
        stored.import_files(april, forget=True)


def test_what_init_left_out_does_not_stop_the_next_import(tmp_path):
    def month(count):
        months = pd.period_range("2000-01", periods=count, freq="M", name="date")
        output = pd.Series(100 * cyclical(121)[:count], months, name="Industrial production")
        saved(tmp_path, "in/a.csv", output.round(1).to_csv())
        saved(tmp_path, "in/b.csv", (output[-60:] + 5).round(1).to_csv())
        saved(tmp_path, "in/c.csv", "to do\ncall the ministry\n")
        return output.round(1).iloc[-1]

    month(120)
    stored = Workspace.init_from(tmp_path / "in", folder=tmp_path / "desk", vintage="2010-01-20")
    newest = month(121)
    told = "\n".join(stored.import_files(tmp_path / "in").notices)
    assert rows(stored, NEWEST) == [("Industrial production", newest)]
    assert "b.csv: left out Industrial production, as init did" in told
    assert "left out, as it was by init: " in told
    with pytest.raises(DataError, match=r"c\.csv"):
        stored.import_files(tmp_path / "in" / "c.csv")


def test_a_codebook_is_passed_over_as_a_file_or_a_sheet(tmp_path):
    starts = [["date", "Lag"], ["2001-01", 2], ["2001-02", 3]]
    book = saved(tmp_path, "x.xlsx", workbook(Data=[["date", "X"], ["2020-01", 1]], Key=starts))
    key = saved(tmp_path, "key.csv", "date,Weight\n2001-01,2\n")
    memory = FileMemory(tmp_path)
    memory.leave_out_sheet(book, "Key")
    memory.leave_out_file(key)
    assert [each.series_id for each in read_paths([tmp_path], memory=memory)] == ["X"]
    assert [each.series_id for each in read_paths([key], memory=memory)] == ["Weight"]
    assert read_grids(book)["Key"].rows() == [["date", "Lag"], ["2001-01", "2"], ["2001-02", "3"]]
    assert read_grids(key)[""].rows() == [["date", "Weight"], ["2001-01", "2"]]


def test_readings_of_other_series_add_up_and_those_of_the_same_replace(desk):
    table = "date,A,B,C\n2020-01,1,2,3\n"
    desk.read("x.csv", table, only=["A"], series="wrong")
    desk.read("x.csv", table, only=["A"], series="first")
    desk.read("x.csv", table, only=["B"])
    assert desk.read("x.csv", table + "2020-02,4,5,6\n") == {"first": 4, "B": 5}
    desk.read("x.csv", table, only=["B", "C"])
    assert desk.read("x.csv", table) == {"first": 1, "B": 2, "C": 3}


def test_taking_one_series_or_sheet_anew_does_not_narrow_the_next_import(desk):
    table = "date,A,B\n2020-01,1,2\n"
    desk.read("x.csv", table)
    desk.read("x.csv", table, only=["A"])
    assert desk.read("x.csv", table) == {"A": 1, "B": 2}

    book = workbook(P=[["date", "A"], ["2020-01", 1]], Q=[["t", "B"], ["a", 2.5], ["b", 3.5]])
    assert desk.read("y.xlsx", book) == {"A": 1}
    desk.read("y.xlsx", book, sheet="Q", first_period="2020Q1")
    assert desk.read("y.xlsx", book) == {"A": 1, "B": 3.5}


def test_of_two_readings_of_one_series_the_later_holds(desk):
    table = "date,A,B\n2020-01,1.250,2.500\n"
    desk.read("x.csv", table)
    desk.read("x.csv", table, only=["A"], decimal=",")
    assert desk.read("x.csv", table) == {"A": 1250, "B": 2.5}


def test_a_file_series_takes_the_flags_of_a_block_as_keys(tmp_path):
    keys = 'source = "file"\npath = "x.csv"\ncells = "B2:2"\nfirst_period = "2020Q1"'
    stored = workspace(tmp_path, f'[series.X]\n{keys}\nperiods_run = "across"')
    saved(tmp_path, "x.csv", "t,a,b,c\nX,1.5,2.5,3.5\n")
    stored.run(direct=True)
    assert rows(stored, "SELECT month(period), value FROM as_of(today()) ORDER BY ALL") == [
        (1, 1.5),
        (4, 2.5),
        (7, 3.5),
    ]


@pytest.mark.parametrize(
    ("table", "found"),
    [("date,B\n2020-01,2\n", {"B": 2}), ("date,B,C\n2020-01,2,3\n", {"B": 2, "C": 3})],
)
def test_another_file_under_the_same_name_is_read_without_the_flags(desk, caplog, table, found):
    desk.read("download.csv", "date,A\n2020-01,1\n", series="jobs")
    assert desk.read("download.csv", table) == found
    assert "did not use the remembered --series jobs" in caplog.text


def test_a_refusal_names_the_flags_that_were_remembered(desk):
    desk.read("x.csv", thousands(3), decimal=",")
    with pytest.raises(DataError, match=r"'oops' is not a number.*remembered --decimal ,"):
        desk.read("x.csv", thousands(3) + "2020-04;oops\n")


def test_an_issue_that_was_left_out_for_a_longer_one_does_not_cost_the_next(desk):
    memory, table = FileMemory(desk.folder), "date,X\n2020-01,1\n"
    files = [saved(desk.folder, name, table) for name in ("x_feb.csv", "x_jan.csv")]
    _, shorter = read_paths(files, memory=memory, on_unreadable=print)
    memory.leave_out_series(shorter)
    desk.records = memory.changes()
    assert desk.read("x_jan.csv", table) == {}
    assert desk.read("x_mar.csv", table) == {"X": 1}


def test_folders_tell_apart_files_of_one_name(desk):
    table = "date,value\n2020-01,1\n"
    desk.read("fr/ip_2020-02.csv", table, series="FR")
    desk.read("de/ip_2020-02.csv", table, series="DE")
    assert desk.read("fr/ip_2020-03.csv", table) == {"FR": 1}
    assert desk.read("it/ip_2020-03.csv", table) == {"ip_2020-03": 1}


@pytest.mark.parametrize(
    "date",
    ["2024-03", "202403", "20240315_101500", "15.03.2024", "Q1_2024", "2024T1", "mar24", "Enero"],
)
def test_a_date_is_no_part_of_a_files_name(date):
    assert undated(f"in/table1_{date} (2).csv") == ("in", "table1_#.csv")


def test_other_numbers_are_part_of_a_files_name():
    names = ["14100287.csv", "620201.xlsx", "table2.csv", "m2_2024.csv"]
    assert [undated(name)[0] for name in names] == [*names[:3], "m2_#.csv"]
