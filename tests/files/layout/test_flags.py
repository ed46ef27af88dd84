"""No table is a dead end: the refusal names a flag, and the flag settles it."""

import pytest

from support.files import read, summary
from turnpoint.errors import DataError
from turnpoint.files.reader import read_paths

X = {("x", None): {"2008-01": 1, "2008-02": 2}}


def test_the_header_row_overrules_a_row_of_codes():
    text = "Prices\nwhen,x\n,AB_12\n2008-01,1\n2008-02,2\n"
    assert list(read(text)) == [("AB_12", None)]
    assert read(text, header_row=2) == X


def test_the_header_row_may_be_the_one_that_periods_run_across():
    assert read("Span,2007-01,2009-12\n\n,2008-01,2008-02\nx,1,2\n", header_row=3) == X


@pytest.mark.parametrize("column", ["ref", "REF", "B", "b", "2", 2])
def test_the_period_column_is_a_title_a_letter_or_a_number(column):
    text = "date,ref,x\n2008-03-04,2008-01,1\n2008-04-04,2008-02,2\n"
    assert read(text, period_column=column) == X


def test_two_period_columns_are_a_year_and_a_month():
    text = "vuosi,kk,x\n2008,1,1\n2008,2,2\n"
    with pytest.raises(DataError):
        read(text)
    with pytest.raises(DataError, match="'2008 2008' is not a period"):
        read(text, period_column="A,A")
    assert read(text, period_column="vuosi,kk") == read(text, period_column="A,B") == X


def test_the_period_column_leaves_out_a_row_of_totals(caplog):
    text = "date,x\n2008-01,1\n2008-02,2\nTotal,3\n"
    with pytest.raises(DataError, match="--period-column"):
        read(text)
    assert read(text, period_column="date") == X
    assert "row 4 ('Total')" in caplog.text


def test_a_table_may_do_without_a_header():
    with pytest.raises(DataError, match="--period-column A"):
        read("2008-01,1\n2008-02,2\n")
    assert read("2008-01,1\n2008-02,2\n", "x.csv", period_column="A") == X


def test_key_columns_tell_series_apart_where_the_cells_do_not():
    text = "date,value,status\n2008,1,A\n2008,2,P\n"
    with pytest.raises(DataError, match="--key-columns"):
        read(text)
    assert read(text, key_columns=("status",)) == {
        ("A", None): {"2008-01": 1},
        ("P", None): {"2008-01": 2},
    }


def test_key_columns_choose_the_id_in_either_direction():
    down = "code,area,item,date,value\n7,DE,ip,2008,1\n8,FR,ip,2008,2\n"
    across = "code,area,item,2008Q1,2008Q2\n7,DE,ip,1,\n8,FR,ip,2,\n"
    for text in (down, across):
        assert [name for name, _ in read(text, key_columns=("area,C",))] == ["DE.ip", "FR.ip"]


def test_no_key_columns_keep_a_spliced_series_whole():
    text = "office,date,value\nold,2008-01,1\nold,2008-02,2\nnew,2008-03,3\n"
    assert len(read(text)) == 2
    assert len(read(text, key_columns=("none",))) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period_column": "when"}, "--period-column names no column 'when'.* date, x"),
        ({"period_column": "x"}, "column B holds no periods"),
        ({"period_column": "A,A,A,A"}, "at most a year, a month and a day"),
        ({"key_columns": ("Z",)}, "--key-columns names no column 'Z'"),
        ({"header_row": 9}, "past the last row"),
    ],
)
def test_a_flag_that_fits_nothing_is_refused(options, message):
    with pytest.raises(DataError, match=message):
        read("date,x\n2008-01,1\n2008-02,2\n", **options)


def test_only_picks_series_and_suggests_near_names(tmp_path):
    (path := tmp_path / "a.csv").write_text("date,PAYEMS,INDPRO\n2008,9,9\n2008-01,1,2\n")
    assert list(summary(read_paths([path], only={"INDPRO"}))) == [("INDPRO", None)]
    picked = read_paths([path], only={"INDPRO_A"}, series="IP")
    assert summary(picked) == {("IP", None): {"2008-01": 9}}
    with pytest.raises(DataError, match=r"no series named payem; did you mean PAYEMS\?"):
        list(read_paths([path], only={"INDPRO", "payem"}))


@pytest.mark.parametrize(
    ("text", "flag", "options"),
    [
        ("y,kk,x\n2008,1,1.5\n2008,2,2\n", "--period-column A,B", {"period_column": "A,B"}),
        ("date,value,flag\n2008,1,A\n2008,2,P\n", "--key-columns C", {"key_columns": ("C",)}),
        (",2008Q1,2008Q2\n,1.5,2.5\n,3.5,4.5\n", "--header-row 1", {"header_row": 1}),
    ],
)
def test_the_flag_that_a_refusal_names_cures_it(text, flag, options):
    with pytest.raises(DataError, match=f"or say {flag} "):
        read(text)
    assert read(text, **options)


@pytest.mark.parametrize(
    "text",
    [
        "date,x\n2008,1\n2009,2\n2008,3\n",
        "date,note\n2008-01,up\n2008-02,down\n",
        "date;x\n2008;1,5\n2009;2,5\n2010;3.5\n",
        "date,x\n25/01/2008,1\n02/26/2008,2\n",
    ],
)
def test_a_refusal_that_no_flag_cures_names_none(text):
    with pytest.raises(DataError) as refusal:
        read(text)
    assert "--" not in str(refusal.value)
