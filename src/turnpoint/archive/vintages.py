"""Reads and rewrites a series' rows in `observations`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow as pa

from turnpoint.archive.database import Database
from turnpoint.core.periods import to_days, to_months
from turnpoint.core.triangle import Observed, Spells, Triangle


@dataclass(frozen=True, slots=True)
class Entry:
    """A row of `store.vintages`."""

    source: str
    month_only: bool
    digest: str


def catalogue(database: Database, series_id: str, since: date = date.min) -> dict[date, Entry]:
    rows = database.rows(
        """SELECT vintage, source, month_only, digest FROM store.vintages
        WHERE series_id = ? AND vintage >= ? ORDER BY vintage""",
        series_id,
        since,
    )
    return {day: Entry(*entry) for day, *entry in rows}


def load_triangle(database: Database, series_id: str, since: date = date.min) -> Triangle:
    """The stored vintages dated `since` or later."""
    days = tuple(catalogue(database, series_id, since))
    rows = database.arrays(
        """SELECT period, value, valid_from, coalesce(valid_to, DATE '9999-12-31') AS valid_to
        FROM observations WHERE series_id = ? AND (valid_to IS NULL OR valid_to > ?)""",
        series_id,
        days[0] if days else date.max,
    )
    months, column = np.unique(to_months(rows["period"]), return_inverse=True)
    stamps = np.array(days, dtype="datetime64[D]")
    first, until = (
        np.searchsorted(stamps, rows[name].astype("datetime64[D]"))
        for name in ("valid_from", "valid_to")
    )
    return Triangle.from_spells(days, months, Spells(column, first, until, rows["value"]))


def rewrite_after(database: Database, series_id: str, kept: date | None, tail: Triangle) -> None:
    """Make `tail` the series' history from the vintage `kept`, its unchanged first row, onward."""
    since = kept or date.min
    standing = "series_id = ? AND (valid_to IS NULL OR valid_to > ?)"
    spells = tail.spells()
    stamps = np.array([*tail.days, None], dtype="datetime64[D]")
    valid_from = stamps[spells.first]
    if kept:
        # The values that `kept` holds may date from vintages before it.
        valid_from[spells.first == 0] = database.arrays(
            f"""SELECT valid_from FROM observations WHERE {standing} AND valid_from <= ?
            ORDER BY period""",
            series_id,
            since,
            since,
        )["valid_from"]
    database.execute(f"DELETE FROM observations WHERE {standing}", series_id, since)
    rows = {
        "period": to_days(tail.months[spells.column]),
        "value": spells.value,
        "valid_from": valid_from,
        "valid_to": pa.array(stamps[spells.until], from_pandas=True),
    }
    database.insert("observations", rows, series_id=series_id)


def as_lists(histories: Sequence[Observed]) -> dict[str, pa.Array]:
    """The `months` and `numbers` columns of tables that keep a whole history in a row."""
    offsets = np.cumsum([0, *(len(history.months) for history in histories)], dtype=np.int32)
    months, values = map(np.concatenate, zip(*histories, strict=True))
    return {
        "months": pa.ListArray.from_arrays(offsets, to_days(months)),
        "numbers": pa.ListArray.from_arrays(offsets, values),
    }


def stored_days(database: Database, source: str) -> dict[str, list[date]]:
    query = """SELECT series_id, list(vintage ORDER BY vintage) FROM store.vintages
        WHERE source = ? GROUP BY series_id"""
    return dict(database.rows(query, source))


def load_receipts(database: Database, source: str) -> dict[tuple[str, str], str]:
    query = "SELECT series_id, item, fingerprint FROM store.receipts WHERE source = ?"
    return {(series, item): mark for series, item, mark in database.rows(query, source)}


def save_receipts(database: Database, source: str, receipts: Mapping[tuple[str, str], str]) -> None:
    known = load_receipts(database, source)
    merged = {**known, **receipts}
    if merged != known:
        database.execute("DELETE FROM store.receipts WHERE source = ?", source)
        records = [{"series_id": s, "item": i, "fingerprint": f} for (s, i), f in merged.items()]
        database.insert_records("store.receipts", records, source=source)
