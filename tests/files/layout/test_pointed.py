"""`--cells`, `--first-period` and `--periods-run` read any block, whatever its labels."""

import csv
from io import StringIO
from random import Random

import pandas as pd
import pytest

from support.files import history, read, vintages, workbook
from turnpoint.core.periods import month_name
from turnpoint.errors import ConfigError, DataError
from turnpoint.files.cells.grid import letters
from turnpoint.files.frames import read_frame
from turnpoint.files.memory import FileMemory
from turnpoint.files.options import ReadOptions
from turnpoint.files.reader import read_paths

LABELS = [
    *("", "", "Total", "value", "date", "OUT10", "2019", "2019 - 2020", "Q1", "Jan", "311", "1.5"),
    *("Units", "Source", "id", "vintage", "# n", "..", "令和", "Last updated", "x", "PX_LAST"),
]


def text(rows):
    written = StringIO()
    csv.writer(written).writerows(rows)
    return written.getvalue()


def html(rows):
    return "<table>" + "".join(
        "<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows
    )


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def figures(content, **options):
    return {each.series_id: history(each) for each in vintages(content, **options)}


@pytest.mark.parametrize("seed", range(60))
def test_any_block_among_any_labels_gives_its_figures(seed):
    random = Random(seed)
    step, periods, count = random.choice([1, 3]), random.randint(5, 11), random.randint(1, 4)
    top, left = random.randint(0, 3), random.randint(0, 3)
    width = left + count + random.randint(0, 2)
    rows = [random.choices(LABELS, k=width) for _ in range(top + periods + random.randint(0, 2))]
    truth = [[random.randrange(10**5) / 4 for _ in range(periods)] for _ in range(count)]
    for row, own in enumerate(turned(truth), top):
        rows[row][left : left + count] = own
    corners = [(left, top), (left + count - 1, top + periods - 1)]
    if random.random() < 0.5:
        rows, corners = turned(rows), [corner[::-1] for corner in corners]
    cells = ":".join(f"{letters(column)}{row + 1}" for column, row in corners)
    content = random.choice([text, html, lambda rows: workbook(Data=rows)])(rows)
    found = figures(content, cells=cells, first_period="2016-01" if step == 1 else "2016Q1")
    months = [month_name(552 + step * n) for n in range(periods)]
    expected = [dict(zip(months, own, strict=True)) for own in truth]
    assert sorted(found.values(), key=str) == sorted(expected, key=str)


@pytest.mark.parametrize(
    ("first", "months"),
    [
        ("2016-12", ["2016-12", "2017-01"]),
        ("2016 T4", ["2016-10", "2017-01"]),
        ("2016H2", ["2016-07", "2017-01"]),
        (2016, ["2016-01", "2017-01"]),
    ],
)
def test_the_first_periods_spelling_gives_the_frequency(first, months):
    assert list(figures("5\n6\n", first_period=first)["data"]) == months


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"first_period": "2016-01-01"}, "must be a month, a quarter or a year"),
        ({"first_period": "soon"}, "must be a month, a quarter or a year"),
        ({"cells": "B10"}, "is no range of cells"),
        ({"cells": "A1:A2", "header_row": 1}, "give one kind or the other"),
    ],
)
def test_a_bad_flag_is_refused_by_name(options, cause):
    with pytest.raises(ConfigError, match=cause):
        vintages("5\n6\n", **dict(ReadOptions.checked(options)))


def test_periods_run_along_the_longer_side_unless_told(caplog):
    square = "9,2,3\n4,5,6\n"
    assert figures(square, first_period="2020Q1")["row 2"] == {
        "2020-01": 4,
        "2020-04": 5,
        "2020-07": 6,
    }
    assert "across, its longer side (or say --periods-run down)" in caplog.text
    down = figures(square, first_period="2020Q1", periods_run="down")
    assert down["column C"] == {"2020-01": 3, "2020-04": 6}


def test_a_range_from_its_last_cell_dates_a_table_that_has_the_newest_first():
    found = figures("t,X\nc,3\nb,2\na,1\n", cells="$b$4:B2", first_period="2020-01")
    assert found == {"X": {"2020-01": 1, "2020-02": 2, "2020-03": 3}}


def test_an_open_end_goes_as_far_as_the_figures_and_a_closed_one_says_that_they_go_on(caplog):
    table = "t,X\na,1\nb,2\nc,3\n"
    assert len(figures(table, cells="B2:B", first_period="2020-01")["X"]) == 3
    assert "go on" not in caplog.text
    assert len(figures(table, cells="B2:B3", first_period="2020-01")["X"]) == 2
    assert "did not read the figures that go on in row 4 ('c')" in caplog.text


def test_a_blank_is_a_missing_period_but_a_spacer_or_a_years_own_line_is_none():
    assert figures("1\n\n3\n", first_period="2020-01")["data"] == {"2020-01": 1, "2020-03": 3}
    year = "a,1\nb,\nc,3\nd,4\nTotal,8\n\n"
    found = figures(f"t,X\n{year}{year}", cells="B2:B12", first_period="2020Q1")["X"]
    assert found == {f"{y}-{m:02}": v for y in (2020, 2021) for m, v in [(1, 1), (7, 3), (10, 4)]}


@pytest.mark.parametrize("turn", [list, turned])
@pytest.mark.parametrize("years", [[2020, 2021], [2021, 2020]])
def test_a_year_to_a_line_is_one_series(turn, years):
    rows = [["", *"abcd"], *([year, *(year + n / 4 for n in range(4))] for year in years)]
    expected = {f"{2020 + n // 4}-{n % 4 * 3 + 1:02}": 2020 + n / 4 for n in range(8)}
    cells = "B2:E3" if turn is list else "B2:C5"
    assert figures(text(turn(rows)), cells=cells, first_period="2020Q1") == {"data": expected}


def test_one_name_for_several_lines_of_a_year_each_makes_them_one_series():
    found = figures("i,9,2,3,4\nii,5,6,7,8\n", first_period="2020Q1", series="X")
    assert list(found["X"].values()) == [9, 2, 3, 4, 5, 6, 7, 8]


def test_each_series_of_a_long_table_begins_at_the_first_period():
    table = "area,t,value\nDE,a,1\nFR,a,5\nDE,b,2\nFR,b,6\n"
    assert figures(table, cells="C2:C5", first_period="2020-01", key_columns=["area"]) == {
        "DE": {"2020-01": 1, "2020-02": 2},
        "FR": {"2020-01": 5, "2020-02": 6},
    }


def test_a_block_under_dates_is_still_a_triangle():
    table = "t,2020-03-05,2020-04-05\na,1,2\nb,,3\nc,,4\n"
    assert read(table, cells="B2:C4", first_period="2020-01") == {
        ("data", "2020-03-05"): {"2020-01": 1},
        ("data", "2020-04-05"): {"2020-01": 2, "2020-02": 3, "2020-03": 4},
    }


def test_a_label_that_says_otherwise_is_overruled_with_a_notice(caplog):
    assert "2020-01" in figures("t,X\nM 2019,1\nN 2019,2\n", first_period="2020-01")["X"]
    assert "row 2 ('M 2019') is dated 2020-01, against its label" in caplog.text


def test_a_table_does_not_borrow_the_periods_of_the_one_above_it():
    table = "t,2020Q1,2020Q2\nX,1,2\nY,3,4\nt,?,??\nX,5,6\n"
    assert figures(table, cells="B3:C3") == {"Y": {"2020-01": 3, "2020-04": 4}}
    with pytest.raises(DataError, match=r"'\?' is not a period.*--first-period"):
        figures(table, cells="B5:C5")


def test_bare_figures_with_commas_are_not_taken_for_two_series():
    with pytest.raises(DataError, match="100,5 may be one figure or two; say --decimal"):
        figures("100,5\n101,2\n", first_period="2020-01")
    found = figures("100,5\n101,2\n", first_period="2020-01", decimal=",")
    assert found == {"data": {"2020-01": 100.5, "2020-02": 101.2}}


def test_a_block_that_is_not_named_is_read_only_if_it_is_the_only_one():
    assert figures("t,a,b,c\nX,,2,3\nY,7,5,6\n", first_period="2020-01")["Y"]["2020-01"] == 7
    with pytest.raises(DataError, match=r"more than one block.*--cells, which may be B3:C4"):
        figures("t,X,Y\na,about 9,7\nb,2,5\nc,3,9\n", first_period="2020-01")


def test_rows_are_counted_as_a_spreadsheet_shows_them():
    found = figures("sep=;\nt;X\na;1\nb;2\nc;3\n", cells="B3:B4", first_period="2020-01")
    assert found == {"X": {"2020-01": 2, "2020-02": 3}}


def test_a_block_needs_its_sheet_and_some_figures():
    rows = [[n, n] for n in range(10, 15)]
    with pytest.raises(DataError, match="give --sheet one of A, B"):
        figures(workbook(A=rows, B=rows), first_period="2020-01")
    with pytest.raises(
        DataError, match="--cells D1:E9 holds no figures; most of them are in A1:B5"
    ):
        figures(workbook(A=rows, B=rows), sheet="B", cells="D1:E9")


def test_a_frame_is_counted_with_its_titles_as_the_first_row():
    frame = pd.DataFrame({"t": ["a", "b"], "X": [1.5, 2.5]})
    (found,) = read_frame(frame, ReadOptions(cells="B2:B3", first_period="2020Q1"))
    assert (found.series_id, history(found)) == ("X", {"2020-01": 1.5, "2020-04": 2.5})


def issue(quarters, names=("A", "B"), notes=1, first=0):
    """Values and then volumes across the page, and a total under them."""
    span = range(first, quarters)
    rows = [["", *(f"{kind} {n}" for kind in ("value", "volume") for n in span)]]
    for name in (*names, "All"):
        rows.append([name, *(base + ord(name[-1]) + n / 8 for base in (100, 500) for n in span)])
    return [[f"Issue {quarters}"] + [""] * (len(rows[0]) - 1)] * notes + rows


@pytest.fixture
def next_month(tmp_path):
    def reading(before, after, **options):
        memory, (old, new) = FileMemory(tmp_path), (tmp_path / f"{m}-2024.csv" for m in (1, 2))
        old.write_text(text(before), "utf-8")
        new.write_text(text(after), "utf-8")
        list(read_paths([old], ReadOptions(**options), memory=memory))
        later = FileMemory(tmp_path)
        later.load(memory.changes())
        return {each.series_id: history(each) for each in read_paths([new], memory=later)}

    return reading


@pytest.mark.parametrize(
    ("turn", "cells", "base"),
    [(list, "B3:D4", 100), (list, "E3:G4", 500), (turned, "C2:D4", 100), (turned, "C5:D7", 500)],
)
def test_a_remembered_block_is_followed_as_it_grows_and_moves(next_month, turn, cells, base):
    later = issue(5, names=("A", "N", "B"), notes=2)
    assert next_month(turn(issue(3)), turn(later), cells=cells, first_period="2020Q1") == {
        name: {month_name(600 + 3 * n): base + ord(name) + n / 8 for n in range(5)}
        for name in "ANB"
    }


def test_a_remembered_first_period_is_not_given_to_a_later_one(next_month):
    with pytest.raises(DataError, match=r"no longer begin at 'A' and 'value 0'.*remembered"):
        next_month(issue(3), issue(4, first=1), cells="B3:D4", first_period="2020Q1")


def test_a_remembered_block_does_not_grow_into_what_follows_it(next_month):
    before, after = [["t", "X"], ["a", 1], ["b", 2], ["sum", 3]], [["c", 3], ["sum of 3", 6]]
    with pytest.raises(DataError, match="no longer end before 'sum'"):
        next_month(before, before[:3] + after, cells="B2:B3", first_period="2020-01")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("first", [1, 2])
def test_a_block_dated_by_its_labels_gains_the_newest_at_either_end(next_month, order, first):
    def table(months):
        return [["t", "X"], *([f"2020-{month:02}", month + 0.5] for month in months[::order])]

    found = next_month(table(range(1, 4)), table(range(first, 5)), cells="B2:B4")
    assert found == {"X": {f"2020-{month:02}": month + 0.5 for month in range(first, 5)}}


def test_bare_figures_gain_a_line(next_month):
    found = next_month([[1.5], [2.5]], [[1.5], [2.5], [3.5]], first_period="2020-01")
    assert list(found.values()) == [{"2020-01": 1.5, "2020-02": 2.5, "2020-03": 3.5}]
