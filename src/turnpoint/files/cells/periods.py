"""The ways in which people and publishers spell a period or a day."""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from turnpoint.core.periods import first_day, month_number
from turnpoint.files.cells.marks import bare_period, simplify
from turnpoint.files.cells.parts_of_year import PartOfYear, is_whole_year, named_month, parse_part

DateOrder = Literal["dmy", "mdy"]

YEARS = range(1600, 2201)
EXCEL_EPOCH = date(1899, 12, 30)

YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)")
DECIMAL_YEAR = re.compile(r"(\d{4})[.,](\d+)(?:e0)?")
EXCEL_SERIAL = re.compile(r"(-?\d{1,5})(?:[.,]0+)?")

YEAR_WORD = re.compile(
    r"(?<=\d{4})(?: ?(?:年|\u1102\u1167\u11ab)| ?(?:г|р|год|года|року)\b\.?| [rm]\.)"
)
"""As in `2008年`, `2008 г.` or `2008 r.`"""
YEAR_ALONE = re.compile(r"(?:yr?|cy|fy|year) ?(\d{4})|(\d{4}) ?(?:jj00|\.)?")
SPAN = re.compile(r"(.*\d{4}.*?)(?: ?- ?| to | a | bis )(.*\d{4}.*)")
FISCAL_YEAR = re.compile(r"(?:fy ?)?(\d{4}) ?[-/] ?(\d{4}|\d\d)")
NUMBERED_PART = re.compile(r"(1[6-9]\d\d|2[01]\d\d)(?:[-/:_., ]0?|0)?([1-4])(?:e0)?")
"""`2008.1` or `2008:01`, which is a quarter in a column that never counts past 4."""

_YEAR, _SHORT_YEAR, _DAY = r"(?P<year>\d{4})", r"(?P<year>\d{4}|\d\d)", r"(?P<day>\d\d?)"
_NUMBER, _GAP = r"(?P<number>\d\d?)", r"(?:[-/:_., ]*| de | of )"
_NAME, _ORDINAL = r"(?P<name>[^\W\d_]{3,})", r"(?:st|nd|rd|th|er)?"
SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}(?!\.[1-4]/4$)[-/.]{_NUMBER}[-/.]{_DAY}",
        rf"{_YEAR}(?:[-/:_ ]|\. | ?[-/] ){_NUMBER}",
        rf"{_YEAR}(?P<number>\d\d)(?P<day>\d\d)?(?:\.0+)?",
        rf"{_YEAR} {_NUMBER}月 ?{_DAY}日",
        rf"{_NUMBER}[-/. ]{_YEAR}",
        rf"{_NAME}{_GAP}'?{_SHORT_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}\.?{_GAP}{_DAY}",
        rf"(?:[a-z]+,? )?{_DAY}{_ORDINAL}{_GAP}{_NAME}{_GAP}{_SHORT_YEAR}",
        rf"(?:[a-z]+,? )?{_NAME}{_GAP}{_DAY}{_ORDINAL}[-/, ]+{_SHORT_YEAR}",
    )
]
YEAR_AND_PART = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/:_., ]*(?P<part>.+)",
        rf"(?P<part>.+?){_GAP}{_YEAR}",
        r"(?P<part>[qt]\d[-/:_ ]+|\d[qt][-/:_., ]*)'?(?P<year>\d\d)",
        r"(?P<part>[mbsh]\d\d?)[-/:_ ]+(?P<year>\d\d)",
        r"(?P<year>\d\d)[-:]?(?P<part>q\d)",
    )
]


class Stamp(NamedTuple):
    """A day, or a span of whole months."""

    month: int
    """The first month: see `turnpoint.core.periods`."""
    day: int = 0
    """Of the month; 0 for a span."""
    length: int = 1
    """In months."""

    def as_date(self) -> date:
        return first_day(self.month).replace(day=self.day)


def parse_period(text: str) -> int:
    """The first month of a period such as `2008-09`, `2008Q3`, `2024-B1` or `Sep 2008`.

    Raises ValueError if `text` is no period, or one that only its neighbours could settle.
    """
    return parse_stamp(text).month


@lru_cache(maxsize=16_384)
def parse_stamp(text: str, order: DateOrder | None = None) -> Stamp:
    for spelling in dict.fromkeys([simplify(text), bare_period(text)]):
        plain = " ".join(YEAR_WORD.sub(" ", spelling).split())
        with suppress(ValueError):
            stamp = (
                _number(plain)
                or _spelled_out(plain)
                or _year_last(plain, order)
                or _year_and_part(plain)
                or _from_and_to(plain)
            )
            if stamp:
                return stamp
    raise ValueError(f"{text!r} is not a period")


@lru_cache(maxsize=16_384)
def is_period(text: str) -> bool:
    """Whether `text` is a period in either date order, or in the company of others like it."""
    if len(text) > 60 or not re.search(r"\d\d", text):
        return False
    if fiscal_year(text) or NUMBERED_PART.fullmatch(bare_period(text)):
        return True
    for order in ("dmy", "mdy"):
        try:
            parse_stamp(text, order)
        except ValueError:
            continue
        return True
    return False


@lru_cache(maxsize=16_384)
def year_last_parts(text: str) -> tuple[int, int, int] | None:
    """The three numbers of a date such as 1/2/2008, which may have the day or the month first."""
    match = YEAR_LAST.fullmatch(simplify(text))
    return (int(match[1]), int(match[2]), full_year(match[3])) if match else None


def fiscal_year(text: str) -> int | None:
    """The first year of `2008-09` or `2008/2009`, taken as a span of two."""
    match = FISCAL_YEAR.fullmatch(bare_period(text))
    follows = match and int(match[1]) in YEARS and str(int(match[1]) + 1).endswith(match[2])
    return int(match[1]) if match and follows else None


def full_year(digits: str) -> int:
    """Two digits name the latest such year, up to next year: nobody observes 2059."""
    if len(digits) > 2:
        return int(digits)
    latest = date.today().year + 1
    return latest - (latest - int(digits)) % 100


def excel_day(serial: int) -> Stamp:
    day = EXCEL_EPOCH + timedelta(days=serial)
    return _stamp(day.year, day.month, day.day)


def decimal_year(year: str, fraction: str) -> Stamp:
    """As R writes it, where 2008.0 is January and 2008.667 September; or a month's middle."""
    months = float(f"0.{fraction}") * 12
    # Two decimals miss a twelfth by up to 0.06 months, and counting days misses by 0.07.
    if abs(months - round(2 * months) / 2) > 0.075:
        raise ValueError(f"{year}.{fraction} falls on no month")
    return _stamp(int(year), round(2 * months) // 2 + 1)


def _stamp(year: int, month: int, day: int | None = None, length: int = 1) -> Stamp:
    if year not in YEARS:
        raise ValueError(f"{year} is no year of economic data")
    date(year, month, 1 if day is None else day)  # Refuses 2008-13 and 30 February.
    return Stamp(month_number(year, month), day or 0, length)


def may_be_a_code(text: str) -> bool:
    """As PRO10 or BAL_20 is, though OUT10 is also October 2010 in Portuguese."""
    return re.fullmatch(r"[a-z]+_?\d\d", text, re.I) is not None


def _spelled_out(plain: str) -> Stamp | None:
    may_be_an_id = may_be_a_code(plain)
    for spelling in SPELLINGS:
        match = spelling.fullmatch(plain)
        if not match:
            continue
        parts = match.groupdict()
        if "name" in parts:
            month = named_month(parts["name"], familiar_only=may_be_an_id)
        else:
            month = int(parts["number"])
        if month:
            day = int(parts["day"]) if parts.get("day") else None
            return _stamp(full_year(parts["year"]), month, day)
    return None


def _year_and_part(plain: str) -> Stamp | None:
    for spelling in YEAR_AND_PART:
        match = spelling.fullmatch(plain)
        if not match:
            continue
        part = PartOfYear(0, 12) if is_whole_year(match["part"]) else parse_part(match["part"])
        if part:
            january = _stamp(full_year(match["year"]), 1).month
            return Stamp(january + part.start, 0, part.length)
    return None


def _from_and_to(plain: str) -> Stamp | None:
    """Three months with a year at both ends, as in `Dec 2008 - Feb 2009`."""
    match = SPAN.fullmatch(plain)
    if not match:
        return None
    first, last = parse_stamp(match[1]), parse_stamp(match[2])
    are_months = first.length == last.length == 1 and not (first.day or last.day)
    return Stamp(first.month, 0, 3) if are_months and last.month - first.month == 2 else None


def _year_last(plain: str, order: DateOrder | None) -> Stamp | None:
    parts = year_last_parts(plain)
    if not parts:
        return None
    first, second, year = parts
    if order is None and first != second and max(first, second) <= 12:
        return None
    day_first = order == "dmy" if order else first > 12
    day, month = (first, second) if day_first else (second, first)
    return _stamp(year, month, day)


def _number(plain: str) -> Stamp | None:
    if match := YEAR_ALONE.fullmatch(plain):
        return _stamp(int(match[1] or match[2]), 1, length=12)
    if match := DECIMAL_YEAR.fullmatch(plain):
        year, fraction = match.groups()
        if len(fraction) == 2 and 1 <= int(fraction) <= 12:
            return _stamp(int(year), int(fraction))
        return decimal_year(year, fraction)
    match = EXCEL_SERIAL.fullmatch(plain)
    if match and int(match[1]) >= 10_000:
        return excel_day(int(match[1]))
    return None
