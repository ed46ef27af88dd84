"""The numbers behind the report, or any other tables, as an Excel workbook."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, BinaryIO

from turnpoint.archive.database import Database
from turnpoint.core.periods import first_day
from turnpoint.core.scores import Tally
from turnpoint.errors import ConfigError
from turnpoint.report import trust
from turnpoint.report.document import Document, Passage, Tabulation
from turnpoint.report.dossier import Dossier

MOST_ROWS = 1_048_575
COLUMN_WIDTH = 16

Sheet = tuple[Sequence[str], Iterable[Sequence[object]]]
"""The columns' titles, and the rows."""
Documents = Sequence[tuple[str | None, Document]]
"""Each with its economy."""


def write_workbook(file: BinaryIO, sheets: Mapping[str, Sheet]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(sheet: Any, value: object) -> object:
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        if isinstance(value, datetime):
            return value.replace(tzinfo=None)
        if value is None or isinstance(value, int | Decimal | date):
            return value
        text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        written = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", text))
        written.data_type = "s"  # Or a name that starts with = would run as a formula.
        return written

    book = Workbook(write_only=True)
    for title, (columns, rows) in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for place in range(1, len(columns) + 1):
            sheet.column_dimensions[get_column_letter(place)].width = COLUMN_WIDTH
        sheet.append([cell(sheet, column) for column in columns])
        for count, row in enumerate(rows, start=1):
            if count > MOST_ROWS:
                raise ConfigError(
                    f"a sheet holds {MOST_ROWS:,} rows at most: write .csv or .parquet"
                )
            sheet.append([cell(sheet, value) for value in row])
    book.save(file)


def sheets(database: Database, dossier: Dossier, documents: Documents) -> dict[str, Sheet]:
    """Histories are those of the headlines, and the status and calls those of every monitor."""
    headlines = [economy.headline.monitor.name for economy in dossier.economies]
    everyone = [status["monitor"] for status in dossier.statuses]

    def query(source: str, dated_by: str, monitors: list[str]) -> Sheet:
        rows = database.rows(
            f"""FROM {source} WHERE {dated_by} <= $2 AND list_contains($1::VARCHAR[], monitor)
            ORDER BY list_position($1::VARCHAR[], monitor), {dated_by}, COLUMNS(*)""",
            monitors,
            dossier.day,
        )
        return [column[0] for column in database.connection.description], rows

    statuses = [list(status.values()) for status in dossier.statuses]
    return {
        "Brief": (("economy", "as_of", "topic", "text"), _sentences(documents, dossier.day)),
        "Status": (list(dossier.statuses[0]) if statuses else ["monitor"], statuses),
        "Inputs": (("series_id", "title", "period", "value"), _inputs(dossier)),
        "Path": query("signals_as_of($2)", "as_of", headlines),
        "Readings": query("readings", "as_of", headlines),
        "Contributions": query("contributions", "as_of", headlines),
        "Calls": query("calls", "called_on", everyone),
        "Scorecard": (("monitor", *Tally._fields), _scores(dossier)),
        "Tables": (("economy", "section"), _tables(documents)),
        "Graphs": (
            ("economy", "graph", "caption", "line", "x", "value", "from"),
            _graphs(documents),
        ),
        "Nowcasts": query("nowcasts", "as_of", everyone),
    }


def _sentences(documents: Documents, day: date) -> Iterator[tuple[object, ...]]:
    for name, document in documents:
        yield name, day, "verdict", document.heading
        for element in document.elements():
            if isinstance(element, Passage) and element.style != "subheading":
                yield name, day, element.topic, element.text
        yield name, day, "basis", document.source


def _tables(documents: Documents) -> Iterator[tuple[object, ...]]:
    for name, document in documents:
        for section in document.sections:
            for table in (each for each in section.elements if isinstance(each, Tabulation)):
                yield from ((name, section.title, *row) for row in (table.columns, *table.rows))
                yield ()


def _graphs(documents: Documents) -> Iterator[tuple[object, ...]]:
    for name, document in documents:
        for graph in document.graphs():
            yield from ((name, graph.title, graph.caption, *point) for point in graph.points())


def _inputs(dossier: Dossier) -> Iterator[tuple[object, ...]]:
    shelves = {name: each.shelf for each in dossier.economies for name in each.inputs}
    for name, shelf in shelves.items():
        for month, value in zip(*shelf.seen(name).triangle.on(dossier.day), strict=True):
            yield name, dossier.titles.get(name), first_day(month), float(value)


def _scores(dossier: Dossier) -> Iterator[tuple[object, ...]]:
    for economy in dossier.economies:
        for history in economy.histories:
            record = trust.track_record(history).last
            if record is not None:
                yield history.monitor.name, *record.tally
