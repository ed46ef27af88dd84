"""Makes whole periods of those that are spread over columns, or that name their year only once."""

import re
from itertools import filterfalse

import numpy as np

from turnpoint.files.cells.grid import Coded, coded, combined
from turnpoint.files.cells.marks import bare_period
from turnpoint.files.cells.parts_of_year import PartOfYear, is_whole_year, parse_part, unit_length
from turnpoint.files.cells.periods import excel_day, is_period, parse_stamp
from turnpoint.files.layout import words

ANNUAL_CODES = ("m13", "q05", "s03")
"""The BLS numbers a year's average after its last part."""
CLEAR_SHARE = 0.7
"""The share of a column's cells or steps that must agree. The rest may be totals, notes or gaps."""
SERIAL = r"-?\d{1,5}"
COUNT = re.compile(r"0?([1-9]|1[0-2])(?:\.0*|\.?[º°ª])?")
PACKED_PERIODS = {
    re.compile(r"[qt]([1-4])(\d\d)"): r"q\1-\2",
    re.compile(r"[a-z]{1,3}_?(\d{4})(0[1-9]|1[0-2])"): r"\1-\2",
}
"""`T319` and `I202103`, each with its plain spelling."""


def part_in(text: str) -> PartOfYear | None:
    """The part of a year that a cell names without its year."""
    plain = bare_period(text)
    return PartOfYear(0, 12) if plain in ANNUAL_CODES else parse_part(plain)


def names_part(text: str) -> bool:
    """The same, or a word for the whole year."""
    return part_in(text) is not None or is_whole_year(bare_period(text))


def year_in(text: str) -> int | None:
    """The year, if that is all that a cell says."""
    try:
        stamp = parse_stamp(text.removesuffix(".0")) if is_period(text) else None
    except ValueError:
        return None
    return 1970 + stamp.month // 12 if stamp and stamp.length == 12 else None


def from_serials(cells: Coded) -> Coded:
    """Excel's days before 1927 have four digits or fewer, like years, but lie further apart."""
    if not re.fullmatch(SERIAL, cells.texts[0] if cells.texts else ""):
        return cells
    days = sorted(int(text) for text in cells.texts if re.fullmatch(SERIAL, text))
    steps = np.diff(days)
    if days[0] >= 10_000 or not len(steps) or steps.min() < 28 or steps.max() > 366:
        return cells
    if len(days) < 6 and days[-1] < 10_000:
        return cells
    return cells.mapped(
        lambda text: str(excel_day(int(text)).as_date()) if re.fullmatch(SERIAL, text) else text
    )


def count_in(text: str) -> int | None:
    """The number of a month or quarter, if that is all that a cell says."""
    match = COUNT.fullmatch(bare_period(text))
    return int(match[1]) if match else None


def counted_unit(title: str) -> str:
    """M under a title that means month, Q under one that means quarter, and else nothing."""
    if words.plain(title) in words.QUARTER_NAMES or unit_length(title) == 3:
        return "Q"
    return "M" if words.plain(title) in words.MONTH_NAMES or unit_length(title) == 1 else ""


def unpacked(cells: Coded) -> Coded:
    """`T319` or `I202103` alone is a code. They are periods if they step through the calendar."""
    for pattern, spelling in PACKED_PERIODS.items():
        matches = {text: pattern.fullmatch(bare_period(text)) for text in cells.texts}
        plain = {text: match.expand(spelling) for text, match in matches.items() if match}
        if len(plain) < 5 or not all(map(is_period, plain.values())):
            continue
        stamps = [parse_stamp(text) for text in plain.values()]
        steps = np.abs(np.diff([stamp.month for stamp in stamps]))
        if (steps == stamps[0].length).mean() >= CLEAR_SHARE:
            return Coded([plain.get(text, text) for text in cells.texts], cells.codes)
    return cells


def carried(cells: Coded) -> Coded:
    """`2008 Q1`, `Q2`, `Q3`: a part takes the year last named above it."""
    if not any(map(part_in, filterfalse(is_period, cells.texts))):
        return cells
    year, texts = None, []
    for text in (cells.texts[code] for code in cells.codes):
        named_year = re.search(r"\d{4}", text)
        if is_period(text):
            year = named_year[0] if named_year else None
        elif year and part_in(text):
            text = f"{year} {text}"
        elif named_year and abs(int(named_year[0]) - int(year or 0)) == 1:
            year = None  # The next year begins in a spelling that we cannot read.
        texts.append(text)
    return coded(texts)


def joined(years: Coded, parts: Coded, title: str, days: Coded | None = None) -> Coded:
    """A blank year is the one above. The `title` of the parts says what bare numbers count."""
    counts = {count_in(text) for text in parts.texts} - {None}
    unit = "Q" if counts == {1, 2, 3, 4} and not words.plain(title) else counted_unit(title)
    has_part = parts.where(lambda text: names_part(text) or count_in(text))
    above = np.maximum.accumulate(np.where(years.where(bool), np.arange(len(has_part)), 0))
    year_codes = np.where(has_part, years.codes[above], years.codes)
    codes = combined(year_codes, parts.codes)
    if days is not None:
        codes = combined(codes, days.codes)
    texts = []
    for first in np.unique(codes, return_index=True)[1]:
        text = _whole(years.texts[year_codes[first]], parts.at(first), unit)
        texts.append(_on_day(text, days.at(first)) if days is not None else text)
    return Coded(texts, codes).mapped(str)


def _whole(year_text: str, part: str, unit: str) -> str:
    year, count, span = year_in(year_text), count_in(part), part_in(part)
    if not part or year is None:
        return year_text or part
    if count:
        return f"{year}-{unit}{count}"
    is_year = span.length == 12 if span else names_part(part)
    return str(year) if is_year else f"{year} {bare_period(part) if span else part}"


def _on_day(month: str, day: str) -> str:
    if not (day.isdecimal() and is_period(month)):
        return month
    years, months = divmod(parse_stamp(month).month, 12)
    return f"{1970 + years}-{months + 1}-{day}"
