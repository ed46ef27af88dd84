"""The ways in which people and publishers spell a period or a day."""

import re
import unicodedata
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple

from turnpoint.core.periods import first_day, month_number

DateOrder = Literal["dmy", "mdy"]

YEARS = range(1600, 2201)
EXCEL_EPOCH = date(1899, 12, 30)
MONTHS_IN = {"m": 1, "b": 2, "q": 3, "t": 3, "s": 6, "h": 6, "a": 12}
"""By the letter in `2008-Q3`: B is two months, T a French quarter, S and H half a year."""

MONTH_NAMES = (
    "january janvier januar janner enero gennaio",
    "february fevrier februar febrero febbraio",
    "march mars marz mrz marzo",
    "april avril abril aprile",
    "may mai mayo maggio",
    "june juin juni junio giugno",
    "july juillet juli julio luglio",
    "august aout agosto",
    "september septembre septiembre settembre",
    "october octobre oktober octubre ottobre",
    "november novembre noviembre",
    "december decembre dezember diciembre dicembre",
)

CLOCK = re.compile(r"[t ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d(:?\d\d)?)?$")
YEAR_LAST = re.compile(r"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)")
DECIMAL_YEAR = re.compile(r"(\d{4})[.,](\d+)(?:e0)?")
EXCEL_SERIAL = re.compile(r"(-?\d{1,5})(?:[.,]0+)?")

_YEAR, _SHORT_YEAR, _DAY = r"(?P<year>\d{4})", r"(?P<year>\d{4}|\d\d)", r"(?P<day>\d\d?)"
_NUMBER, _UNIT, _GAP = r"(?P<number>\d\d?)", r"(?P<unit>[mbqtsha])", r"[-/:_., ]*"
_NAME, _ORDINAL = r"(?P<name>[a-z]{3,})", r"(?:st|nd|rd|th|er)?"
SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}[-/.]{_NUMBER}[-/.]{_DAY}",
        rf"{_YEAR}[-/:_ ]{_NUMBER}",
        rf"{_YEAR}(?P<number>\d\d)(?P<day>\d\d)?(?:\.0+)?",
        rf"{_YEAR}{_GAP}{_UNIT} ?{_NUMBER}",
        rf"{_YEAR}{_GAP}(?P<number>\d)(?P<unit>[qt])",
        rf"{_UNIT}{_NUMBER}[-/:_ ]+{_SHORT_YEAR}",
        rf"(?P<number>\d)(?P<unit>[qt]){_GAP}{_SHORT_YEAR}",
        rf"{_NUMBER}[-/.]{_YEAR}",
        rf"{_NAME}{_GAP}{_SHORT_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}\.?(?:{_GAP}{_DAY})?",
        rf"{_DAY}{_ORDINAL}{_GAP}{_NAME}{_GAP}{_SHORT_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}{_ORDINAL}[-/, ]+{_SHORT_YEAR}",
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
    plain = simplify(text)
    try:
        stamp = _spelled_out(plain) or _year_last(plain, order) or _number(plain)
    except ValueError:
        stamp = None
    if stamp is None:
        raise ValueError(f"{text!r} is not a period")
    return stamp


@lru_cache(maxsize=16_384)
def simplify(text: str) -> str:
    """In lower case, without accents, typographic dashes, surplus spaces or a time of day."""
    plain = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKD", text.lower()))
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return CLOCK.sub("", " ".join(plain.split()))


@lru_cache(maxsize=16_384)
def is_period(text: str) -> bool:
    """Whether `text` is a period in either date order."""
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


def _spelled_out(plain: str) -> Stamp | None:
    for spelling in SPELLINGS:
        if match := spelling.fullmatch(plain):
            parts = match.groupdict()
            number = _named_month(parts["name"]) if "name" in parts else int(parts["number"])
            length = MONTHS_IN[parts.get("unit", "m")]
            day = int(parts["day"]) if parts.get("day") else None
            return _stamp(full_year(parts["year"]), (number - 1) * length + 1, day, length)
    return None


def _named_month(start: str) -> int:
    (month,) = (
        number
        for number, names in enumerate(MONTH_NAMES, 1)
        if any(name.startswith(start) for name in names.split())
    )
    return month


def _year_last(plain: str, order: DateOrder | None) -> Stamp | None:
    if not (parts := year_last_parts(plain)):
        return None
    first, second, year = parts
    if order is None and first != second and max(first, second) <= 12:
        return None
    day_first = order == "dmy" if order else first > 12
    day, month = (first, second) if day_first else (second, first)
    return _stamp(year, month, day)


def _number(plain: str) -> Stamp | None:
    if re.fullmatch(r"\d{4}", plain):
        return _stamp(int(plain), 1, length=12)
    if match := DECIMAL_YEAR.fullmatch(plain):
        year, fraction = match.groups()
        if len(fraction) == 2 and 1 <= int(fraction) <= 12:
            return _stamp(int(year), int(fraction))
        return decimal_year(year, fraction)
    if (match := EXCEL_SERIAL.fullmatch(plain)) and int(match[1]) >= 10_000:
        return excel_day(int(match[1]))
    return None
