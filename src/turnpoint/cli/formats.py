"""Rows as a table, CSV or JSON on standard output."""

import csv
import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, time
from decimal import Decimal
from typing import Literal

from turnpoint.cli.output import print_table
from turnpoint.errors import ConfigError

Format = Literal["table", "csv", "json"]
Rows = Iterable[Sequence[object]]

_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def print_rows(form: str, columns: Sequence[str], rows: Rows) -> None:
    if form == "table":
        print_table(columns, rows)
    else:
        (_write_csv if form == "csv" else _write_json)(columns, rows)


def print_records(form: Format, records: Sequence[Mapping[str, object]]) -> None:
    print_rows(form, list(records[0]) if records else [], (list(r.values()) for r in records))


def _write_csv(columns: Sequence[str], rows: Rows) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(_as_text, columns))
    writer.writerows(map(_as_text, row) for row in rows)


def _as_text(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    if isinstance(value, str) and value.startswith(_STARTS_A_FORMULA):
        return f"'{value}"
    return value


def _write_json(columns: Sequence[str], rows: Rows) -> None:
    if len(set(columns)) < len(columns):
        raise ConfigError("JSON needs distinct column names: rename with AS")
    separator = "\n"
    sys.stdout.write("[")
    for row in rows:
        sys.stdout.write(separator + json.dumps(dict(zip(columns, map(_plain, row), strict=True))))
        separator = ",\n"
    print("\n]")


def _plain(value: object) -> object:
    match value:
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case None | int() | str():
            return value
        case date() | time():
            return value.isoformat()
        case list() | tuple():
            return [_plain(item) for item in value]
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
    return str(value)
