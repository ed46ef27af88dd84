"""Reads and writes the log of arrivals, for many series at once."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

import numpy as np
import pyarrow as pa

from turnpoint.archive.data.vintages import as_lists
from turnpoint.archive.database import Database, month_numbers
from turnpoint.core.arrival import NO_PERIOD, Arrival
from turnpoint.core.periods import to_days, to_months
from turnpoint.core.triangle import NOTHING, Observed

SeriesArrival = tuple[str, Arrival]
"""A series' id, and one of its arrivals."""


def load_logs(database: Database, series: Collection[str]) -> dict[str, list[Arrival]]:
    """In order of arrival, without their values. A series with none has []."""
    logs = defaultdict(list)
    for fields in database.records(
        f"""SELECT series_id, serial, vintage AS day, issued, source, month_only, appended, digest,
            periods, run, withdrawn_by,
            coalesce({month_numbers("first_period")}, {NO_PERIOD}) AS first_period,
            coalesce({month_numbers("last_period")}, {NO_PERIOD}) AS last_period
        FROM store.arrivals WHERE series_id IN (SELECT unnest(?::VARCHAR[])) ORDER BY serial""",
        list(series),
    ):
        series_id = fields.pop("series_id")
        logs[series_id].append(Arrival(**fields))
    return logs


def load_kept_values(
    database: Database, since: Mapping[str, date]
) -> dict[tuple[str, int], Observed]:
    """By series and serial: the values that `observations` may not hold."""
    with database.viewing("wanted", {"series_id": list(since), "since": list(since.values())}):
        rows = database.arrays(
            """SELECT series_id, serial, months, numbers
            FROM store.arrivals JOIN wanted USING (series_id)
            WHERE vintage >= since AND months IS NOT NULL"""
        )
    return {
        (name, int(serial)): Observed(to_months(np.asarray(months)), np.asarray(numbers, float))
        for name, serial, months, numbers in zip(*rows.values(), strict=True)
    }


def log_arrivals(database: Database, entries: Sequence[SeriesArrival], imported: bool) -> None:
    arrivals = [arrival for _, arrival in entries]
    plain = ("serial", "issued", "source", "month_only", "appended", "digest", "periods", "title")
    columns = {
        n: [getattr(a, n) for a in arrivals] for n in (*plain, "units", "run", "withdrawn_by")
    }
    for end in ("first_period", "last_period"):
        months = np.array([getattr(arrival, end) for arrival in arrivals], dtype=np.int64)
        columns[end] = pa.array(to_days(months), mask=months == NO_PERIOD)
    columns |= {"series_id": [name for name, _ in entries], "vintage": [a.day for a in arrivals]}
    database.insert("store.arrivals", columns, imported=imported)


def keep_values(database: Database, entries: Sequence[SeriesArrival]) -> None:
    """For arrivals that do not stand as they came."""
    if entries:
        columns = _keys(entries) | as_lists([a.observed or NOTHING for _, a in entries])
        _update(database, "months = changed.months, numbers = changed.numbers", columns)


def mark_withdrawn(database: Database, entries: Sequence[SeriesArrival]) -> None:
    columns = _keys(entries) | {"run": [arrival.withdrawn_by for _, arrival in entries]}
    _update(database, "withdrawn_by = changed.run", columns)


def keep_replaced(database: Database, entries: Sequence[SeriesArrival], run: int) -> None:
    if entries:
        columns = as_lists([arrival.observed or NOTHING for _, arrival in entries])
        columns |= {"series_id": [name for name, _ in entries]}
        for column, field in (("vintage", "day"), ("source", "source"), ("digest", "digest")):
            columns[column] = [getattr(arrival, field) for _, arrival in entries]
        database.insert("store.replaced_vintages", columns, run=run)


def last_import(database: Database) -> int | None:
    return database.value(
        "SELECT max(run) FROM store.arrivals WHERE imported AND withdrawn_by IS NULL"
    )


def series_of_run(database: Database, run: int) -> list[str]:
    query = """SELECT DISTINCT series_id FROM store.arrivals
        WHERE run = ? AND withdrawn_by IS NULL ORDER BY ALL"""
    return [name for (name,) in database.rows(query, run)]


def stored_days(database: Database, source: str) -> dict[str, list[date]]:
    """Of all that came from a source, standing or not. A reissue counts under its first day."""
    query = """SELECT series_id, list_sort(list(DISTINCT least(vintage, issued)))
        FROM store.arrivals WHERE source = ? GROUP BY series_id"""
    return dict(database.rows(query, source))


def file_records(database: Database) -> dict[str, str]:
    """What is remembered of each imported file, the newest last."""
    query = """SELECT file, arg_max(record, run) FROM store.file_records
        WHERE withdrawn_by IS NULL GROUP BY file ORDER BY max(run), file"""
    return dict(database.rows(query))


def keep_file_records(database: Database, records: Mapping[str, str], run: int) -> None:
    if records:
        columns = {"file": list(records), "record": list(records.values())}
        database.insert("store.file_records", columns, run=run)


def withdraw_file_records(database: Database, run: int, by: int) -> None:
    database.execute("UPDATE store.file_records SET withdrawn_by = ? WHERE run = ?", by, run)


def _keys(entries: Sequence[SeriesArrival]) -> dict[str, object]:
    return {"name": [name for name, _ in entries], "number": [a.serial for _, a in entries]}


def _update(database: Database, assignments: str, columns: Mapping[str, object]) -> None:
    with database.viewing("changed", columns):
        database.execute(
            f"""UPDATE store.arrivals SET {assignments} FROM changed
            WHERE series_id = name AND serial = number"""
        )
