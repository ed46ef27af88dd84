"""What a table gave is checked for the signs of a misreading."""

import pytest
from babel.dates import get_month_names

from support.files import read, vintages
from turnpoint.errors import DataError

YEARS = (2018, 2019, 2020)


def monthly(months=range(1, 13), header="date,x", row="{year}-{month:02},{value}"):
    periods = [(year, month) for year in YEARS for month in months]
    rows = [
        row.format(year=year, month=month, n=n, value=100.5 + n, other=50.25 + n)
        for n, (year, month) in enumerate(periods, 1)
    ]
    return "\n".join([header, *rows, ""])


def by_year(titles):
    """One steadily rising series, with a year to a row."""
    rows = [["year", *titles]]
    for n, year in enumerate(YEARS):
        rows.append([year, *(100.5 + n * len(titles) + part for part in range(len(titles)))])
    return "\n".join(",".join(map(str, row)) for row in rows)


def ids(text, **options):
    return [each.series_id for each in vintages(text, **options)]


@pytest.mark.parametrize("options", [{}, {"period_column": "A"}])
def test_only_january_to_april_of_every_year_is_refused(options):
    with pytest.raises(DataError, match="x has only January to April of every year"):
        read(monthly(range(1, 5), row="{year}-{month:02}-01,{value}"), **options)


def test_such_a_series_does_not_cost_the_monthly_ones_beside_it(caplog):
    rows = monthly(header="date,x,gdp", row="{year}-{month:02},{value},{other}").splitlines()
    rows[1:] = [row if row[5:7] < "05" else row.rpartition(",")[0] + "," for row in rows[1:]]
    assert ids("\n".join(rows)) == ["x"]
    assert "gdp has only January to April" in caplog.text


def test_a_month_that_lacks_every_year_is_refused_until_the_user_vouches_for_it():
    text = monthly([month for month in range(1, 13) if month != 8])
    with pytest.raises(DataError, match=r"x lacks August in every year.* --period-column A if"):
        read(text)
    assert ids(text, period_column="A") == ["x"]
    assert ids(text + "2018-08,\n") == ["x"]


def test_a_hole_in_one_year_is_no_sign():
    assert ids(monthly().replace("2019-08,120.5\n", "")) == ["x"]


@pytest.mark.parametrize(
    ("titles", "sign"),
    [
        (list(get_month_names("wide", locale="cy").values()), "are named like months"),
        ([f"val_{n}" for n in range(1, 13)], "are numbered like months"),
        ([f"zor{letter}" for letter in "abcdefghijkl"], "run on from one to the next like months"),
        (["Q1", "Q2", "Thrid", "Q4"], "are named like quarters"),
        ([f"ceathru {n}" for n in range(1, 5)], "run on from one to the next like quarters"),
    ],
)
def test_yearly_series_that_are_the_parts_of_one_are_refused(titles, sign):
    with pytest.raises(DataError, match=f"would be yearly series, but {sign}"):
        read(by_year(titles))
    if "named" not in sign:
        assert ids(by_year(titles), period_column="A") == titles


def test_twelve_countries_by_year_are_twelve_series():
    areas = ["FRA", "MAR", "AGO", "CZE", "DEU", "ITA", "ESP", "SWE", "NOR", "DNK", "POL", "AUT"]
    rows = [[year, *(10.5 * n + year % 10 for n in range(1, 13))] for year in YEARS]
    assert ids("\n".join(",".join(map(str, row)) for row in [["year", *areas], *rows])) == areas


@pytest.mark.parametrize(
    ("period", "cause"),
    [
        ("2020-12", "row 38: '2020-12 §' is not a period.* --period-column A to leave out"),
        ("2018-01", "row 3: '2018-01 §' is not a period"),
        ("2019-05", "row 19: '2019-05 §' is not a period.* 2019-05 would be lost\\. Or"),
    ],
)
def test_a_row_of_data_is_never_left_out_for_its_spelling(period, cause):
    with pytest.raises(DataError, match=cause):
        read("Table 1\n" + monthly().replace(period, f"{period} §"))


@pytest.mark.parametrize("footer", ["Mean,118.5", "2020 sum,1560", "% on 2019,9.7"])
def test_a_summary_under_a_table_is_left_out_with_a_notice(footer, caplog):
    assert ids(f"Table 1\n{monthly()}{footer}\n") == ["x"]
    assert "left out figures that have no period, in row 39" in caplog.text


def test_a_month_with_a_strange_title_is_not_left_out_of_its_year():
    titles = list(get_month_names("abbreviated", locale="en").values())
    titles[2] = "Zor"
    with pytest.raises(DataError, match="'Zor' stands where a month or quarter is lacking"):
        read(by_year(titles))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Nomor,date,x", "{n},{year}-{month:02},{value}"),
        ("branch,date,x", "3075,{year}-{month:02},{value}"),
        ("date,x,trend", "{year}-{month:02},{value},{n}"),
        ("record id,date,x", "7{n}3,{year}-{month:02},{value}"),
        ("date,x,vuosi,kk", "{year}-{month:02},{value},{year},{month}"),
    ],
)
def test_columns_that_number_the_rows_or_periods_are_no_series(header, row, caplog):
    assert ids(monthly(header=header, row=row)) == ["x"]
    assert "only number the rows or periods" in caplog.text


def test_a_counter_is_kept_if_it_is_asked_for_or_alone():
    text = monthly(header="date,x,trend", row="{year}-{month:02},{value},{n}")
    assert ids(text, only={"trend"}) == ["trend"]
    assert ids(monthly(row="{year}-{month:02},{n}")) == ["x"]


def test_a_list_of_series_is_refused_but_their_newest_figures_are_not():
    text = "code,date,lag\nA,2001-01,1\nB,2015-06,2\nC,2015-07,1\n"
    with pytest.raises(DataError, match="looks like a list of series"):
        read(text)
    assert ids(text.replace("2001-01", "2015-05")) == ["A", "B", "C"]


def test_a_rolling_year_is_not_dated_by_its_first_month():
    text = "von,bis,x\n" + "".join(
        f"2019-{month + 1:02}-01,2020-{month:02}-28,{month}.5\n" for month in range(1, 6)
    )
    with pytest.raises(DataError, match=r"cover 12 months.* --period-column B\. Or"):
        read(text)
    assert read(text, period_column="B")["x", None]["2020-01"] == 1.5


@pytest.mark.parametrize("year_stands_at", [4, 6, 12])
def test_a_year_that_does_not_begin_with_its_months_is_refused(year_stands_at):
    names = get_month_names("abbreviated", locale="en")
    rows = [
        f"{year if month == year_stands_at else ''},{name},{year % 100}.{month}"
        for year in YEARS
        for month, name in names.items()
    ]
    with pytest.raises(DataError, match="2018-01 would follow 2018-12, so the year is fiscal"):
        read("\n".join(["Table 1", "Year,Month,x", *rows]))


def test_a_fiscal_year_to_a_row_is_refused():
    names = list(get_month_names("abbreviated", locale="en").values())
    with pytest.raises(DataError, match="the year is fiscal"):
        read(by_year(names[3:] + names[:3]))


def test_series_that_each_run_through_one_year_are_no_sign():
    rows = [f"{name},2018,{month},{month}.5" for name in "ab" for month in range(1, 13)]
    assert ids("\n".join(["series,year,month,value", *rows])) == ["a", "b"]


def test_four_titles_are_no_quarters_if_a_fifth_follows():
    with pytest.raises(DataError, match="'T5' stands"):
        read(by_year([f"T{month}" for month in range(1, 13)]))


def test_a_mistyped_first_figure_does_not_become_the_name_of_its_series():
    with pytest.raises(DataError, match=r"row 2: 'about 101\.5' is not a number"):
        read(monthly(header="when,x").replace("101.5", "about 101.5"))


def test_weeks_beside_their_month_are_no_vintages_and_a_flag_makes_them_the_periods():
    days = [(1, day) for day in (3, 10, 17, 24, 31)] + [(2, day) for day in (7, 14, 21, 28)]
    table = "month,week,Shares,Jobs\n" + "".join(
        f"2003-{month:02},2003-{month:02}-{day:02},{day},{50 + month if day > 27 else ''}\n"
        for month, day in days
    )
    with pytest.raises(DataError, match=r"say --period-column B .* with --aggregate"):
        read(table)
    with pytest.raises(DataError, match=r"say --period-column B if the periods are there$"):
        read(table, aggregate="mean")
    assert read(table, aggregate="mean", period_column="B") == {
        ("Shares", None): {"2003-01": 17, "2003-02": 17.5},
        ("Jobs", None): {"2003-01": 51, "2003-02": 52},
    }


def test_a_capital_glued_to_a_month_is_a_mark():
    table = "Concepto,2021,,2022,\n,Noviembre,Diciembre,EneroP,FebreroR\nEmpleo,1,2,3,4\n"
    assert list(read(table)["Empleo", None]) == ["2021-11", "2021-12", "2022-01", "2022-02"]


def test_codes_that_spell_months_years_apart_are_no_vintages():
    assert list(read("date,OUT10,OUT20\n2000-01,1,2\n")) == [("OUT10", None), ("OUT20", None)]


def test_a_table_above_the_periods_is_not_dropped_in_silence(caplog):
    read("t,?,??\nA,1.5,2\nB,3.5,4\nt,2020Q1,2020Q2\nA,5,6\n")
    assert "left out row 2, row 3, above the periods; see --cells" in caplog.text


@pytest.mark.parametrize(
    ("notes", "cause"),
    [
        ("Last updated: 17 Germinal 2022\n", "which is not clearly one day"),
        ("Published: 2022-03-01\nLast updated: 2022-03-17\n", "gives '2022-03-01', '2022-03-17'"),
    ],
)
def test_a_release_day_that_is_not_used_is_noticed(caplog, notes, cause):
    assert list(read(f"{notes}date,X\n2022-01,1\n")) == [("X", None)]
    assert cause in caplog.text


@pytest.mark.parametrize(
    "table",
    [
        "Quarter,GDP,Month,Jobs\n2020Q1,1.5,2008-01,7\n2020Q2,2.5,2008-02,8\n",
        "Month,Jobs,,Month,,Quarter,GDP\n2008-01,7,,2001-01,,2020Q1,1.5\n2008-02,8,,2001-02,,2020Q2,2.5",
    ],
)
def test_a_table_beside_another_keeps_its_own_periods(table):
    assert read(table) == {
        ("GDP", None): {"2020-01": 1.5, "2020-04": 2.5},
        ("Jobs", None): {"2008-01": 7, "2008-02": 8},
    }


def test_years_that_are_titled_on_another_row_begin_a_table_too():
    table = ",,,Year,Harvest\nMonth,Jobs,,,\n2008-01,7,,2001,1.5\n2008-02,8,,2002,2.5\n"
    assert read(table)["Harvest", None] == {"2001-01": 1.5, "2002-01": 2.5}
