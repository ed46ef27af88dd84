"""Invented figures in the layouts that publishers use, as text and as workbooks."""

import csv
from datetime import date

import pytest

from support.files import read, vintages, workbook

FIRST, SECOND = {"2023-10": 1.5, "2024-01": 2.5}, {"2023-10": 3.5, "2024-01": 4.5}
LAYOUTS = {
    "codes for country and indicator": (
        """Data Source,Indicators\n\nLast Updated Date,2024-06-28\n
Country Name,Country Code,Indicator Name,Indicator Code,2023Q4 [YR2023Q4],2024Q1 [YR2024Q1],
Here,AAA,Output,NY.X,1.5,2.5,\nNowhere,INX,Output,NY.X,..,..,\nThere,BBB,Output,NY.X,3.5,4.5,""",
        ["AAA.NY.X", "BBB.NY.X"],
        "2024-06-28",
    ),
    "a label that recurs, with line numbers": (
        """Table 1\n"Last Revised on: May 30, 2024 - Next Release Date June 27, 2024"\n
Line,,2023,2024\nLine,,Q4,Q1\n3,  Goods,1.5,2.5\n,Addenda:,,\n17,  Goods,3.5,4.5\nLegend:""",
        ["Goods.3", "Goods.17"],
        "2024-05-30",
    ),
    "a label that recurs, under headings": (
        ",2023,2024\n,4. Quartal,1. Quartal\nRoh,,\nBIP,1.5,2.5\nX13,,\nBIP,3.5,4.5\n______",
        ["Roh.BIP", "X13.BIP"],
        None,
    ),
    "merged labels, grades and footnotes": (
        """Jobs 1 2\n\n,,Canada,\nItem,Data type,Q4 2023,Q1 2024\n,,Persons,
Jobs,Adjusted,1.5A,2.5B\n,Trend,3.5E,4.5\n\nFootnotes:\n1,Revised in 2021.""",
        ["Jobs.Adjusted", "Jobs.Trend"],
        None,
    ),
    "categories under each period": (
        """Tabela 1\n,Trimestre x Setor\n,4º trimestre 2023,,1º trimestre 2024,
,PIB,Indústria,PIB,Indústria\nBrasil,1.5,3.5,2.5,4.5\nFonte: IBGE\n0,Zero""",
        ["Brasil.PIB", "Brasil.Indústria"],
        None,
    ),
    "a year to a row, in two blocks": (
        """Series Id:,A1\nYear,Qtr1,Qtr2,Qtr3,Qtr4,Annual\n2023,,,,1.5,9\n2024,2.5(P),,,,\n
Series Id:,B2\nYear,Qtr1,Qtr2,Qtr3,Qtr4,Annual\n2023,,,,3.5,9\n2024,4.5,,,,""",
        ["A1", "B2"],
        None,
    ),
    "a flat file with codes and labels": (
        """Statistik,Zeit,1_Code,1_Label,2_Code,2_Label,value,value_q
61,2023,08,Süd,QUART4,4. Quartal,1.5,e\n61,2024,08,Süd,QUART1,1. Quartal,2.5,p
61,2023,09,Nord,QUART4,4. Quartal,3.5,e\n61,2024,09,Nord,QUART1,1. Quartal,4.5,e""",
        ["08", "09"],
        None,
    ),
    "years as headings": (
        ",Roh,X13\n,2021=100,2021=100\n2023,,\nQ4,1.5,3.5\n2024,,\nQ1,2.5,4.5\nQ2,...,...",
        ["Roh", "X13"],
        None,
    ),
    "a blank key for the whole country": (
        """Sexo,Región,Periodo,Total\nAmbos,,2024T1,2.5\nAmbos,,2023T4,1.5
Mujeres,Sur,2024T1,4.5\nMujeres,Sur,2023T4,3.5""",
        ["Ambos", "Mujeres"],
        None,
    ),
    "a release day for each column": (
        """Title,Output,Jobs\nCDID,AAAA,BBBB\nRelease Date,10-05-2024,10-05-2024
Next release,28 June 2024,28 June 2024\nImportant Notes,,\n2023,9,9\n2023 Q4,1.5,3.5
2024 Q1,2.5,4.5""",
        ["AAAA", "BBBB"],
        "2024-05-10",
    ),
    "changes under the levels": (
        """,Output\n,YAAA\n2023 Q4,1.5\n2024 Q1,2.5\n,\nPercentage change,\n,IAAA
2023 Q4,3.5\n2024 Q1,4.5\n,\nChange on year,7""",
        ["YAAA", "IAAA"],
        None,
    ),
    "quarters by their last month under a block of facts": (
        """,Output ;,Jobs ;\nFrequency,Quarter,Quarter\nSeries Start,Dec-2023,Sep-2023
No. Obs,2,3\nSeries ID,A1X,A2Y\nSep-2023,,\nDec-2023,1.5,3.5\nMar-2024,2.5,4.5""",
        ["A1X", "A2Y"],
        None,
    ),
    "a ticker above each column of dates": (
        """A Index,,,B Index,\nDate,PX_LAST,,Date,PX_LAST\n2023Q3,#N/A N/A,,2023Q4,3.5
2023Q4,1.5,,2024Q1,4.5\n2024Q1,2.5,,,""",
        ["A Index", "B Index"],
        None,
    ),
    "dates after their figures": (
        "x,Date,y,Date\n1.5,2023Q4,4.5,2024Q1\n2.5,2024Q1,3.5,2023Q4",
        ["x", "y"],
        None,
    ),
    "a second header further down": (
        "date,x\n2023Q4,1.5\n2024Q1,2.5\n\ndate,y\n2024Q2,\n2023Q4,3.5\n2024Q1,4.5",
        ["x", "y"],
        None,
    ),
    "periods inside the titles": (
        "Jobs\n\nsex,Employed 2023K4,Employed 2024K1,Idle 2023K4,Idle 2024K1\nall,1.5,2.5,3.5,4.5",
        ["all.Employed", "all.Idle"],
        None,
    ),
    "units under the names": (
        'Prices\n,"Oil, average",Tea\n,($/bbl),($/kg)\n2023Q4,1.5,3.5\n2024Q1,2.5,4.5',
        ["Oil, average", "Tea"],
        None,
    ),
    "figures beside the periods": (
        "# Prices\nItem,Weight,2023Q4,2024Q1,Last\nAll,1000,1.5,2.5,2022\nFood,9,3.5,4.5,2023",
        ["All", "Food"],
        None,
    ),
    "a panel with a numeric code": (
        """country,ifs,year,quarter,gdp\nDE,134,2023,4,1.5\nDE,134,2024,1,2.5
FR,132,2023,4,3.5\nFR,132,2024,1,4.5""",
        ["DE.gdp", "FR.gdp"],
        None,
    ),
}


def as_workbook(text):
    def typed(cell):
        is_number = cell.replace(".", "", 1).isdigit() and not cell.startswith("0")
        return float(cell) if is_number else cell or None

    rows = [list(map(typed, row)) for row in csv.reader(text.splitlines())]
    listing = [
        ["Item", "Series Start", "Series End", "No. Obs."],
        ["x", date(2023, 1, 1), date(2024, 1, 1), 5],
    ]
    return workbook(Index=listing, Data1=rows, Enquiries=[["Call 1300 135 070"]])


@pytest.mark.parametrize("save", [str, as_workbook])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_both_its_series(layout, save):
    text, (first, second), day = LAYOUTS[layout]
    assert read(save(text)) == {(first, day): FIRST, (second, day): SECOND}


@pytest.mark.parametrize(
    "text",
    [
        """<html><table><tr><td rowspan=2>Item<th>2023<th>2024<tr><th>Q4<th>Q1
        <tr><td>x<td>1.5<sup>1</sup><td>2.5</table>""",
        """<?xml version="1.0"?><Workbook><Table><Row><Cell ss:Index="2"><Data>x</Data></Cell></Row>
        <Row><Cell><Data>2023Q4</Data></Cell><Cell><Data ss:Type="Number">1.500</Data></Cell></Row>
        <Row><Cell><Data>2024Q1</Data></Cell><Cell><Data ss:Type="Number">2.500</Data></Cell></Row>
        </Table></Workbook>""",
    ],
)
def test_markup_that_poses_as_a_workbook_is_read(text):
    assert read(text, "data.xls") == {("x", None): FIRST}


@pytest.mark.parametrize(
    "text",
    [
        "date,x\n2007,1\n2008,2\n\ndate,y\n2009,3\n2010,4",
        "item,2007,2008\nx,1,2\nitem,2009,2010\ny,3,4",
    ],
)
def test_a_table_under_another_is_kept_apart_though_no_period_recurs(text):
    assert read(text) == {
        ("x", None): {"2007-01": 1, "2008-01": 2},
        ("y", None): {"2009-01": 3, "2010-01": 4},
    }


def test_titles_and_units_are_kept():
    (block,) = vintages("Title,Jobless rate\nCDID,ABCD\nUnit,%\n2024 Q1,4\n2024 Q2,5")
    (rows,) = vintages("series_id,description,unit,period,value\nABCD,Jobless rate,%,2024Q1,4")
    assert (block.title, block.units) == (rows.title, rows.units) == ("Jobless rate", "%")


@pytest.mark.parametrize(
    ("note", "day", "is_noticed"),
    [
        ("Release date: 2024-05-10", date(2024, 5, 10), False),
        ("Last updated:,25/04/2024 11:00", date(2024, 4, 25), False),
        ("Last updated:,05/06/2024", None, True),
        ("Last updated:,2023-12-20", None, True),
        ("Release date: 2199-01-01", None, True),
        ("Next release: 2024-05-10", None, False),
        ("Data as of 2024-03-31", None, False),
    ],
)
def test_a_release_day_is_taken_from_the_notes_only_if_it_is_clear(note, day, is_noticed, caplog):
    text = f"{note}\n\ndate,x\n2024-02,1\n2024-03,2\n"
    assert vintages(text)[0].day == day
    assert ("--vintage" in caplog.text) == is_noticed
    assert vintages(text, vintage=date(2024, 7, 1))[0].day == date(2024, 7, 1)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("Title\ndate,x\n2008,1\n2009,2\nMean,1.5\n", "row 5 ('Mean')"),
        ("Item,Weight,2008Q1,2008Q2\nx,0.5,1,2\n", "column B ('Weight')"),
        ("date,value,upper\n2008,1,1.5\n2009,2,2.5\n", "'upper'"),
        ("date,x\n2008,9\n2008-01,1\n2008-02,2\n", "x_A"),
        ("Year,Q1,Q2,Q3,Q4,Growth\n2008,1,2,3,4,0.5\n", "'Growth'"),
        ("series,area,date,value\nx,DE,2008,1\nx,FR,2009,2\n", "'area' changes"),
        ("date,x,y\n2008,1,2k\n2009,2,3k\n", "'y'"),
        ("date,x\n2008,5%\n2009,6%\n", "5% is 5"),
        (",x\nOct-Dec 2008,1\nNov-Jan 2009,2\n", "by its last month"),
        ("out,ref,x\n2008-04-30,2008Q1,1\n2008-07-30,2008Q2,2\n", "'ref', of other dates"),
        ("date,x\n2008,1\nGrowth,\n2009,2\n", "row 3: read on past 'Growth'"),
        ("date,gdp,GDP\n2008,1,2\n", "differ only in case"),
        (
            "ref,out,x\n2008Q1,2008-04-30,1\n2008Q1,2008-05-30,2\n2008Q2,2008-07-30,3",
            "'out' as the vintage",
        ),
    ],
)
def test_nothing_is_dropped_merged_or_assumed_without_a_word(text, named, caplog):
    assert read(text)
    assert named in caplog.text


def test_a_state_called_id_is_a_series(data):
    found = vintages((data / "us/state-coincident-indexes.xls").read_bytes())
    assert {"AL", "ID", "US", "DI1"} <= {vintage.series_id for vintage in found}
    assert list(read("date,ID,IL\n2008,1,2\n2009,3,4\n")) == [("ID", None), ("IL", None)]
