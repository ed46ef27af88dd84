"""Recognises a file by its content, whatever it is called, and hands it to its reader."""

from collections.abc import Collection
from contextlib import suppress

from turnpoint.errors import DataError
from turnpoint.files import sheets, text
from turnpoint.files.containers import Member, is_workbook
from turnpoint.files.formats import PUBLISHERS
from turnpoint.files.grid import quoted
from turnpoint.files.history import Found
from turnpoint.files.long import long_columns, read_long
from turnpoint.files.options import ReadOptions
from turnpoint.files.table import NoTableError, Table, find_table
from turnpoint.files.wide import is_fred_database, read_fred_database, read_wide


def read_member(file: Member, options: ReadOptions, only: Collection[str] | None) -> list[Found]:
    if file.content.startswith(b"PAR1"):
        table = find_table(sheets.parquet_grid(file.name, file.content))
        return _read_table(file.name, table, options, only)
    if is_workbook(file.content):
        return _read_table(file.name, _worksheet(file, options.sheet), options, only)

    decoded, is_guess = text.decode(file.name, file.content, options.encoding)
    found = _read_text(file.name, decoded, options, only)
    for vintage, _ in found:
        if is_guess and not vintage.series_id.isascii():
            raise DataError(
                f"{file.name}: is not UTF-8, so the name {quoted(vintage.series_id)} is a guess; "
                "say --encoding cp1252, or whichever code page it is in"
            )
    return found


def _read_text(
    name: str, decoded: str, options: ReadOptions, only: Collection[str] | None
) -> list[Found]:
    if not decoded or decoded.isspace():
        raise DataError(f"{name}: is empty; download or save it again")
    for publisher in PUBLISHERS:
        if publisher.recognises(decoded):
            vintages = publisher.read(name, decoded)
            return [Found(v, name) for v in vintages if only is None or v.series_id in only]
    if decoded[:1000].lstrip().lower().startswith(("<!doctype", "<html", "<?xml", "{")):
        raise DataError(f"{name}: is a web page or a message, not data; download it again")
    return _read_table(name, find_table(text.split(name, decoded)), options, only)


def _worksheet(file: Member, sheet: str | None) -> Table:
    """The one sheet that holds a table. Sheets of notes are passed over."""
    grids = dict(sheets.workbook_grids(file.name, file.content, sheet))
    if len(grids) == 1:
        return find_table(*grids.values())
    tables = {}
    for title, grid in grids.items():
        with suppress(NoTableError):
            if title.lower() not in ("readme", "notes"):
                tables[title] = find_table(grid)
    if len(tables) != 1:
        raise DataError(
            f"{file.name}: {'several sheets hold' if tables else 'no sheet holds'} a table of "
            f"periods; give --sheet one of {', '.join(tables or grids)}"
        )
    return next(iter(tables.values()))


def _read_table(
    name: str, table: Table, options: ReadOptions, only: Collection[str] | None
) -> list[Found]:
    if is_fred_database(table):
        found = read_fred_database(name, table, options, only)
    elif columns := long_columns(table):
        found = read_long(table, columns, options, only)
    else:
        found = read_wide(table, options, only)
    if not found and only is None:
        raise DataError(f"{table.grid.name}: has periods but no values")
    return found
