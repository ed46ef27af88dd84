"""Small invented files in publishers' layouts, each with one value that it must give."""

import csv
import re
import shlex
from pathlib import Path

import pytest

from support.files import history
from turnpoint.errors import DataError
from turnpoint.files.options import ReadOptions
from turnpoint.files.reader import read_paths

CASES = Path(__file__).parents[1] / "data" / "cases"
ROWS = list(csv.DictReader((CASES / "expected.csv").read_text("utf-8").splitlines()))
WAYS_OUT = {row["file"][:2]: row for row in ROWS if row["fault"].startswith("the way out")}
EXPECTED = {row["file"][:2]: row for row in ROWS if row not in WAYS_OUT.values()}
OFFER = r"\. Or name the figures and date them: {} looks likely, with --first-period.*DataFrame"
NO_PERIODS = "no periods run down or across; write them like 2008-09 or 2008Q3"
REFUSALS = {
    "38": "row 3: '令和 2年 1月' is not a period[^-]*2008-09, 2008Q3 or 2008-09-01. Or name",
    "39": "is not UTF-8.* say --encoding gbk$",
    "51": "is no readable workbook.* save it anew as xlsx",
    "54": NO_PERIODS + OFFER.format("--cells G2:AD4"),
    "55": NO_PERIODS + OFFER.format("--sheet M1 --cells B2:C25"),
    "56": NO_PERIODS + OFFER.format("--cells B2:Y7"),
    "57": OFFER.format("--cells B10:Y29"),
    "58": "is JSON-stat, which is not read; download the table as CSV.*DataFrame",
    "59": "JSON or XML format that is not read; download it as CSV.*DataFrame",
    "60": "is gretl data, which is not read; in gretl, save it as CSV",
    "61": "is R data, which is not read; in R, save it with write.csv",
    "62": NO_PERIODS + OFFER.format("--cells A1:A24"),
    "66": NO_PERIODS + OFFER.format("--cells G2:AD4"),
    "67": "'30110' and the numbers after it are figures",
    "68": OFFER.format("--cells B5:Q7"),
    "69": OFFER.format("--cells B10:CK14"),
}


def newest(number, cases=EXPECTED, **options):
    """The last vintage of each series."""
    case = cases[number]
    flags = shlex.split(case["flags"])
    for flag, value in zip(flags[::2], flags[1::2], strict=True):
        options.setdefault(flag[2:].replace("-", "_"), value)
    only = [options.pop("only")] if "only" in options else None
    series = options.pop("series", None)
    found = read_paths([CASES / case["file"]], ReadOptions(**options), series=series, only=only)
    return {vintage.series_id: vintage for vintage in found}


def gives_its_value(number, cases=EXPECTED, **options):
    case, found = cases[number], newest(number, cases, **options)
    candidates = [found[case["series_id"]]] if case["series_id"] else found.values()
    return float(case["value"]) in [history(each).get(case["period"][:7]) for each in candidates]


@pytest.mark.parametrize("number", sorted(EXPECTED.keys() - REFUSALS.keys()))
def test_each_case_gives_its_value(number):
    assert gives_its_value(number)


@pytest.mark.parametrize("number", sorted(REFUSALS.keys() - {"51"}))
def test_a_case_that_may_be_refused_is_told_the_cause(number):
    assert EXPECTED[number]["may_refuse"]
    with pytest.raises(DataError, match=REFUSALS[number]):
        newest(number)


@pytest.mark.parametrize("number", WAYS_OUT)
def test_each_way_out_gives_its_value(number):
    assert gives_its_value(number, WAYS_OUT)


@pytest.mark.parametrize(
    ("number", "options"),
    [
        ("66", {"first_period": "2020-01"}),
        ("67", {"cells": "N2:Y7", "first_period": "2019Q1", "period_column": None}),
        ("68", {"cells": "B5:Q7"}),
        ("69", {"cells": "B27:CK31"}),
    ],
)
def test_a_case_that_was_misread_is_cured_by_naming_its_figures(number, options):
    assert gives_its_value(number, **options)


def test_no_refusal_suggests_a_flag_that_takes_figures_for_dates():
    with pytest.raises(DataError, match=NO_PERIODS + OFFER.format("--cells B2:Y7")):
        newest("67", period_column=None)


@pytest.mark.parametrize("number", ["64", "65"])
def test_a_stated_release_day_is_the_vintage(number, caplog):
    assert {str(vintage.day) for vintage in newest(number).values()} == {"2022-03-17"}
    assert caplog.messages == []


def test_a_workbook_that_only_older_calamine_reads_gives_its_value_or_the_cause():
    try:
        is_right = gives_its_value("51")
    except DataError as error:
        is_right = re.search(REFUSALS["51"], str(error))
    assert is_right


def test_the_encoding_that_a_refusal_names_cures_it():
    assert gives_its_value("39", encoding="gbk")


@pytest.mark.parametrize(
    ("number", "ids"),
    [
        ("34", ["M.hodnota", "R.hodnota"]),
        ("35", ["OUT", "JOB", "SAL", "ORD", "MOOD"]),
        ("36", ["Laju"]),
        ("47", ["Output.Total", "Output.Metals", "Shipments.Total", "Shipments.Metals"]),
        ("48", ["Precios", "Base"]),
        ("53", ["Spending"]),
    ],
)
def test_a_case_gives_its_series_and_no_others(number, ids):
    assert list(newest(number)) == ids


@pytest.mark.parametrize(
    ("number", "series", "title", "units"),
    [
        ("14", "A0000002Y", "Jobless rate ; Persons ;", "Percent, Seasonally Adjusted"),
        ("17", "Germany", "Unemployment - monthly data, Germany", None),
        ("29", "Men", "Employment, Men", "thousands"),
        ("35", "JOB", "Jobs", None),
        ("63", "Nivel (row 10)", "MOLINOS, Isla, Nivel", None),
    ],
)
def test_titles_and_units_are_kept_wherever_they_stand(number, series, title, units):
    vintage = newest(number)[series]
    assert (vintage.title, vintage.units) == (title, units)
