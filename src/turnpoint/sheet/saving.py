"""Writes the series sheet as a workbook, which remembers what it was written with, or as CSV."""

import csv
import io
import textwrap
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from turnpoint.errors import ConfigError
from turnpoint.report.render.output_file import replacing
from turnpoint.sheet.contents import CHOICES, COLUMNS, EDITABLE, SHOWN_TO_HELP, Cells
from turnpoint.sheet.text_tables import tidy

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

SERIES_TAB = "series"
MEMORY_TAB = "turnpoint"
"""Hidden. Its first cell tells this workbook from all others, and below are its rows as written."""
STARTS_A_FORMULA = ("=", "+", "-", "@")
SPARE_ROWS = 200
"""Below the last series, with the same lists, for the user's formulas."""
NUMBERS = ("publication_lag", "newest value")
WIDTHS = {"id": 30, "title": 44, "doubt": 50, "publication_lag": 18, "why no vote": 50}
WIDTHS |= {"use": 8, "kind": 10, "seasonal": 12, "calendar": 12, "formula": 24, "taken for": 32}
WIDTHS |= {"economy": 13, "block": 22}
USUAL_WIDTH = 16
WRAPPED = ("id", "title", "doubt")
POINTS_A_LINE = 15
HINTS = {
    "id": "Leave it as it is. To add a series, type a new id in an empty row, with a formula.",
    "economy": "Whose headline it serves.",
    "use": "votes: it tells whether the economy has turned. leads: it bears only on the outlook. "
    "Blank: neither. When you have saved, run turnpoint series --apply with this file's name.",
    "doubt": "What to check. Clear the cell once you have.",
    "kind": "If it is blank, a monitor infers it from the past. A price never votes.",
    "publication_lag": "Whole months from the end of a period to its release.",
    "seasonal": "auto adjusts each vintage that shows seasons. Leave it blank if it is adjusted.",
    "calendar": "A country's code, such as BR, whose working days and holidays are taken out.",
    "block": "Its group, such as Industry. A series with a block is in the chart pack.",
    "formula": "Such as 100 * SALES / CPI. An id with spaces or signs goes in backticks.",
}


def save_sheet(path: Path, rows: Mapping[str, Cells]) -> None:
    writers = {".xlsx": _write_workbook, ".csv": _write_csv}
    if path.suffix.lower() not in writers:
        raise ConfigError(f"output: end the name of {path} in .xlsx or .csv")
    with replacing(path) as file:
        writers[path.suffix.lower()](file, rows)


def _write_csv(file: BinaryIO, rows: Mapping[str, Cells]) -> None:
    """Excel needs the byte-order mark, and the apostrophe that stops it from running a cell."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(COLUMNS)
    for row in rows.values():
        writer.writerow(
            f"'{row[column]}"
            if row[column].startswith(STARTS_A_FORMULA) and column not in NUMBERS
            else row[column]
            for column in COLUMNS
        )
    file.write(text.getvalue().encode("utf-8-sig"))


def _write_workbook(file: BinaryIO, rows: Mapping[str, Cells]) -> None:
    from openpyxl import Workbook

    book = Workbook()
    tab = book.worksheets[0]
    tab.title = SERIES_TAB
    _fill(tab, COLUMNS, rows)
    _lay_out(tab, rows)
    _offer_choices(tab, last_row=len(rows) + 1 + SPARE_ROWS)
    memory = book.create_sheet(MEMORY_TAB)
    _fill(memory, ("id", *EDITABLE), rows)
    memory["A1"] = f"{MEMORY_TAB} {uuid.uuid4().hex}"
    memory.sheet_state = "hidden"
    book.save(file)


def _fill(tab: "Worksheet", columns: tuple[str, ...], rows: Mapping[str, Cells]) -> None:
    tab.append(columns)
    for number, row in enumerate(rows.values(), 2):
        for place, column in enumerate(columns, 1):
            if not row[column]:
                continue
            cell = tab.cell(number, place)
            if column in NUMBERS:
                cell.value = float(row[column])
            else:
                # A workbook cannot hold control characters.
                cell.value = tidy(row[column])
                # As text, Excel neither runs it nor drops the zeros that begin an id.
                cell.data_type, cell.number_format = "s", "@"


def _lay_out(tab: "Worksheet", rows: Mapping[str, Cells]) -> None:
    from openpyxl.formatting.rule import FormulaRule
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.worksheet.properties import PageSetupProperties

    for column, heading in zip(COLUMNS, tab[1], strict=True):
        heading.font = Font(name="Calibri", bold=True, color="FFFFFF")
        heading.fill = PatternFill(
            "solid", fgColor="7F7F7F" if column in SHOWN_TO_HELP else "1F3864"
        )
        dimensions = tab.column_dimensions[heading.column_letter]
        dimensions.width = WIDTHS.get(column, USUAL_WIDTH)
        if column not in NUMBERS:
            dimensions.number_format = "@"
    centred, wrapped = Alignment(horizontal="center"), Alignment(wrap_text=True)
    for number, row in enumerate(rows.values(), 2):
        for column in NUMBERS:
            tab[f"{_letter(column)}{number}"].alignment = centred
        if row["use"] or row["doubt"]:
            for column in WRAPPED:
                tab[f"{_letter(column)}{number}"].alignment = wrapped
            lines = max(len(textwrap.wrap(row[each], WIDTHS[each] - 4)) for each in WRAPPED)
            tab.row_dimensions[number].height = POINTS_A_LINE * lines
    # The mark goes as soon as the doubt is cleared.
    doubt, last = _letter("doubt"), len(rows) + 1 + SPARE_ROWS
    amber = PatternFill("solid", bgColor="FFE699")
    tab.conditional_formatting.add(
        f"A2:{doubt}{last}", FormulaRule(formula=[f'${doubt}2<>""'], fill=amber)
    )
    tab.freeze_panes, tab.print_title_rows = "B2", "1:1"
    tab.page_setup.orientation, tab.page_setup.fitToHeight = "landscape", 0
    tab.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    tab.auto_filter.ref = f"A1:{_letter(COLUMNS[-1])}{len(rows) + 1}"


def _offer_choices(tab: "Worksheet", last_row: int) -> None:
    """A list in each column that has one, and a hint on each heading."""
    from openpyxl.worksheet.datavalidation import DataValidation

    for column, choices in CHOICES.items():
        listed = DataValidation(
            type="list", formula1=f'"{",".join(choices)}"', allow_blank=True, showErrorMessage=True
        )
        listed.add(f"{_letter(column)}2:{_letter(column)}{last_row}")
        tab.add_data_validation(listed)
    for column, text in HINTS.items():
        hint = DataValidation(promptTitle=column, prompt=text, showInputMessage=True)
        hint.add(f"{_letter(column)}1")
        tab.add_data_validation(hint)


def _letter(column: str) -> str:
    return chr(ord("A") + COLUMNS.index(column))
