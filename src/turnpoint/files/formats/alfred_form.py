"""The export of ALFRED's download form, by real-time period.

It holds the rows of the vintages that were chosen. A value that was revised after the last of those
keeps its end day, but the row that replaces it is left out. Such an end withdraws nothing.
"""

import re
from collections.abc import Iterator

from turnpoint.core.vintage import Vintage
from turnpoint.files.formats.fred_json import snapshots

HEADER = re.compile(r"\w+_date[,\t](\w+)[,\t]realtime_start_date[,\t]realtime_end_date\s*[\r\n]")
DAY = r"\d{4}-\d\d-\d\d"
ROW = re.compile(
    rf"\s*(?P<date>\d{{4}}-\d\d-01)[,\t](?:(?P<value>-?\d[\d.]*)|\.|#N/A)?"
    rf"[,\t](?P<realtime_start>{DAY})[,\t](?:(?P<realtime_end>{DAY})|\.|#N/A)?\s*"
)


def recognises(text: str) -> bool:
    """Daily and weekly exports, and those that a spreadsheet has respelt, are read as tables."""
    lines = _lines(text) if HEADER.match(text) else []
    return bool(lines) and all(map(ROW.fullmatch, lines))


def read(name: str, text: str) -> Iterator[Vintage]:
    rows = [match.groupdict("") for line in _lines(text) if (match := ROW.fullmatch(line))]
    for row in rows:
        row["realtime_end"] = row["realtime_end"] or "9999-12-31"
    last_vintage = max(row["realtime_start"] for row in rows)
    return snapshots(name, re.split(r"[,\t]", text, maxsplit=2)[1], rows, last_vintage)


def _lines(text: str) -> list[str]:
    return [line for line in text.splitlines()[1:] if line.strip()]
