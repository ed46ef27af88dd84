"""A table that is read in pieces gives what it would give whole."""

import gzip

import pytest
from babel.dates import get_month_names

from support.files import read, summary
from turnpoint.errors import DataError
from turnpoint.files.options import ReadOptions
from turnpoint.files.reader import read_paths
from turnpoint.files.tables import large
from turnpoint.files.tables.request import ReadRequest

ROWS = [
    f'{area};"two\nlines";2020-0{vintage}-15;2019-{month:02};{month},{vintage}\n'
    for area in ("DE", "FR", "IT")
    for vintage in (1, 2)
    for month in range(1, 13)
]
TEXT = "area;note;vintage;period;value\n" + "".join(ROWS) + "Source: none\n"


@pytest.fixture
def in_pieces(monkeypatch, tmp_path):
    def saved(text):
        monkeypatch.setattr(large, "LARGE", 100)
        monkeypatch.setattr(large, "PIECE", 200)
        (path := tmp_path / "data.csv").write_text(text)
        return path

    return saved


def test_keys_that_change_only_in_later_pieces_still_tell_series_apart(in_pieces):
    whole = read(TEXT)
    path = in_pieces(TEXT)
    assert large.read_path(path, ReadRequest(ReadOptions())) is not None
    assert summary(read_paths([path])) == read(gzip.compress(TEXT.encode())) == whole
    assert len(whole) == 6


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("IT;;2020-02-15;2019-13;1\n", "'2019-13' is not a period"),
        ("IT;;2020-02-15;2018-01;1.5\n", "'1.5' is not a number with ','"),
        ("IT;;2020-02-15;2018-01;1;5\n", "has more cells than the header"),
    ],
)
def test_a_fault_in_a_later_piece_is_named_by_its_row_in_the_file(in_pieces, row, cause):
    with pytest.raises(DataError, match=f"row 75: {cause}"):
        list(read_paths([in_pieces(TEXT + row)]))


def test_a_large_wide_table_is_read_whole(in_pieces):
    text = "date,x\n" + "".join(f"{year},1\n" for year in range(1950, 2000))
    assert len(summary(read_paths([in_pieces(text)]))["x", None]) == 50


def test_a_table_in_pieces_is_checked_for_sense_like_any_other(in_pieces):
    months = get_month_names(locale="cy").values()
    rows = [f"{month},{year},{year % 7}.5\n" for month in months for year in range(2001, 2009)]
    with pytest.raises(DataError, match="would be yearly series, but are named like months"):
        list(read_paths([in_pieces("series_id,date,value\n" + "".join(rows))]))
