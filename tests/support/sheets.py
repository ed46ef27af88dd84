"""Edits a series sheet as its user would."""

import openpyxl


def edit_sheet(path, *cells):
    """Each is an id, a heading and a value. An unknown id starts a row."""
    book = openpyxl.load_workbook(path)
    tab = book["series"]
    headings = [cell.value for cell in tab[1]]
    for name, heading, value in cells:
        ids = [cell.value for cell in tab["A"]]
        row = ids.index(name) + 1 if name in ids else len(ids) + 1
        tab.cell(row, 1).value = name
        tab.cell(row, headings.index(heading) + 1).value = value
    book.save(path)
    return path
