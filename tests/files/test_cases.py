"""Small invented files in publishers' layouts, each with one value that it must give."""

import csv
from pathlib import Path

import pytest

from support.files import history
from turnpoint.files.options import ReadOptions
from turnpoint.files.reader import read_paths

CASES = Path(__file__).parents[1] / "data" / "cases"
EXPECTED = {
    row["file"]: row for row in csv.DictReader((CASES / "expected.csv").read_text().splitlines())
}


@pytest.mark.parametrize("file", EXPECTED)
def test_each_case_gives_its_value(file):
    case = EXPECTED[file]
    options = ReadOptions(aggregate=case["flags"].removeprefix("--aggregate ") or None)
    newest = {
        vintage.series_id: history(vintage) for vintage in read_paths([CASES / file], options)
    }
    candidates = [newest[case["series_id"]]] if case["series_id"] else newest.values()
    assert float(case["value"]) in [values.get(case["period"][:7]) for values in candidates]
