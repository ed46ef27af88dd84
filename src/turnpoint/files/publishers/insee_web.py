"""Downloads from insee.fr: a column for each series, or for each update of one series."""

import re
from collections.abc import Iterator
from datetime import date

from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files.cures import OtherLayoutError
from turnpoint.files.publishers.observations import history, update_day
from turnpoint.files.publishers.sdmx_series import idbank
from turnpoint.files.publishers.sdmx_text import rows
from turnpoint.prepare.aggregation import Aggregate

SECOND_ROW = re.compile(r'[^\r\n]*[\r\n]+"?idBank"?([;,\t])', re.IGNORECASE)


def recognises(text: str) -> bool:
    return SECOND_ROW.match(text) is not None


def read(name: str, text: str, aggregate: Aggregate | None = None) -> Iterator[Vintage]:
    """Each column under its idbank, dated by its update, oldest first."""
    match = SECOND_ROW.match(text)
    table = [row for _, row in rows(name, text, match[1] if match else ";")]
    if len(table) < 4 or table[3][0].strip()[:1].upper() != "P":
        raise OtherLayoutError(
            f"{name}: lacks INSEE's rows of labels, idbanks, updates and periods"
        )
    labels, idbanks, updates, _, *body = table
    columns: list[tuple[date, str, int]] = []
    for index in range(1, len(idbanks)):
        if idbanks[index].strip():
            day = update_day(updates[index])
            if day is None:
                raise DataError(f"{name}, row 3: {updates[index]!r} is not a day like 15/01/2025")
            columns.append((day, updates[index], index))
    # Sorting by the time too makes the later of two updates on one day the reissue.
    for day, _, index in sorted(columns):
        series_id = idbank(idbanks[index])
        cells = [(row[0], _number(row[index], match is None or match[1] != ",")) for row in body]
        months, values = history(f"{name}, series {series_id}", cells, aggregate, day)
        if len(months):
            yield Vintage(series_id, "insee", months, values, day, title=labels[index] or None)


def _number(cell: str, decimal_comma: bool) -> str:
    """INSEE puts a code such as `(O)` where a value is missing."""
    if re.fullmatch(r"\([A-Za-z]+\)", cell.strip()):
        return ""
    return cell.replace(",", ".") if decimal_comma else cell
