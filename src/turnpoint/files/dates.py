"""Reads a whole column of periods or vintage dates, in which each cell explains the others."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date

import numpy as np

from turnpoint.core.arrays import IntArray
from turnpoint.core.periods import last_day
from turnpoint.errors import DataError
from turnpoint.files import periods
from turnpoint.files.grid import distinct, quoted
from turnpoint.files.periods import DateOrder, Stamp
from turnpoint.files.table import PERIOD_NAMES, Table, not_a_period, plain

EVE_IN_UTC = re.compile(r"-(2[89]|3[01])[T ](1\d|2[0-3]):[03]0:00(\.0+)? ?(Z|UTC|\+00:?00)$")

Fault = Callable[[int, str], DataError]
"""Makes the error for the text at some position."""


@dataclass(frozen=True)
class Periods:
    """One entry for each row of a table."""

    months: IntArray
    days: IntArray
    """Of the month; 0 where the file gives none."""
    order: DateOrder | None


def read_periods(table: Table, given: DateOrder | None, usual: DateOrder | None = None) -> Periods:
    texts, codes = distinct(table.period_cells)

    def fault(position: int, cause: str) -> DataError:
        return table.grid.fault(table.rows[np.argmax(codes == position)], cause)

    order = given or evident_order(texts) or _monthly_order(texts) or usual
    stamps = read_stamps(texts, order, fault)
    months = np.array([stamp.month for stamp in stamps], dtype=np.int64)
    days = np.array([stamp.day for stamp in stamps], dtype=np.int64)
    is_unlabelled = plain(table.header[table.period]) not in PERIOD_NAMES
    if is_unlabelled and texts[0].isdigit() and ((days > 1) & (days < 28)).any():
        raise table.header_fault(
            "the first column may hold values or days; if days, head it `date`"
        )
    if days.max() >= 28 and (shifted := next(filter(EVE_IN_UTC.search, texts), None)):
        cause = "may be the first of the next month, moved to UTC; write the date without a time"
        raise fault(texts.index(shifted), f"{quoted(shifted)} {cause}")
    return Periods(months[codes], days[codes], order)


def read_stamps(texts: list[str], order: DateOrder | None, fault: Fault) -> list[Stamp]:
    parse = _numeric_parser(texts) or (lambda text: periods.parse_stamp(text, order))
    stamps = []
    for position, text in enumerate(texts):
        try:
            stamps.append(parse(text))
        except ValueError:
            raise fault(position, _refusal(text, order)) from None
    return stamps


def release_day(stamp: Stamp) -> tuple[date, bool]:
    """A vintage's `day` and `month_only`. Known only by its span, it counts from the end."""
    return (
        (stamp.as_date(), False) if stamp.day else (last_day(stamp.month + stamp.length - 1), True)
    )


def evident_order(texts: Iterable[str]) -> DateOrder | None:
    """The order that a date such as 25/09/2008 proves."""
    for first, second, _ in _year_last(texts):
        if max(first, second) > 12:
            return "dmy" if first > 12 else "mdy"
    return None


def _monthly_order(texts: list[str]) -> DateOrder | None:
    """Firsts of the month, if the other reading is a few days of January in year after year."""
    dates = _year_last(texts)
    years = {year for _, _, year in dates}
    if not 1 < len(years) < len(dates):
        return None
    if all(first == 1 for first, _, _ in dates):
        return "dmy"
    return "mdy" if all(second == 1 for _, second, _ in dates) else None


def _year_last(texts: Iterable[str]) -> list[tuple[int, int, int]]:
    return [parts for text in texts if (parts := periods.year_last_parts(text))]


def _numeric_parser(texts: list[str]) -> Callable[[str], Stamp] | None:
    """For columns of bare numbers: 2008.1 is October among 2008.09 and 2008.11."""
    if texts and all(re.fullmatch(r"-?\d{1,5}", text) for text in texts):
        # Excel's days before 1927 have four digits or fewer, like years.
        days = sorted(map(int, texts))
        is_excel = days[-1] >= 10_000 and max(np.diff(days), default=0) <= 366
        return (lambda text: periods.excel_day(int(text))) if is_excel else None
    if not all(periods.DECIMAL_YEAR.fullmatch(text) or text.isdigit() for text in texts):
        return None
    matches = {text: periods.DECIMAL_YEAR.fullmatch(text) for text in texts}
    fractions = {match[2] for match in matches.values() if match}
    counts_months = not fractions.isdisjoint(f"{month:02}" for month in {*range(1, 13)} - {8})

    def parse(text: str) -> Stamp:
        if not (match := matches[text]):
            return periods.parse_stamp(text)
        if counts_months:
            return periods.parse_stamp(f"{match[1]}-{match[2]:0<2}")
        return periods.decimal_year(match[1], match[2])

    return parse


def _refusal(text: str, order: DateOrder | None) -> str:
    if not (periods.year_last_parts(text) and periods.is_period(text)):
        return not_a_period(text)
    if order is None:
        return f"{quoted(text)} may have the day or the month first; say --date-order dmy or mdy"
    return f"{quoted(text)} is no date in the order {order}; correct it, or see --date-order"
