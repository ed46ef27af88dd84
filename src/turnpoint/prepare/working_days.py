"""What a country's calendar holds in each period, by the `holidays` library.

Nothing here knows a country or a feast. A holiday is taken to move if its dates do, and Ramadan
is simply the month before one of them.
"""

import re
import warnings
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.periods import to_days

FEWEST_OCCASIONS = 4
LONGEST_BREAK_DAYS = 7
"""Days of one name that lie no further apart are one occasion."""
SHIFTS_OF_A_MOVING_HOLIDAY = range(8, 31)
"""Days from one year's date to the next. The first Monday of a month shifts by less."""
DAYS_BEFORE, DAYS_AFTER = (7, 14, 30), (7, 14)
_FIRST_DAY = date(1970, 1, 1)
_THURSDAY = _FIRST_DAY.weekday()


@cache
def country_code(text: str) -> str:
    """The two-letter code of the country that `text` is a code of. Raises `ValueError`."""
    import holidays

    code = text.strip().upper()
    try:
        # The library answers to its own constants and to stock markets as well.
        country = holidays.country_holidays(code).country if len(code) in (2, 3) else None
    except (NotImplementedError, AttributeError, TypeError):
        country = None
    if not country:
        raise ValueError(f'{text!r} is not the code of a country with a calendar, such as "BR"')
    return country


class Days(NamedTuple):
    """A kind of day, of which a period has more in some years than in others."""

    which: Literal["working", "all", "weekday", "holiday"]
    holiday: str = ""
    number: int = 0
    """Of a weekday, 0 for Monday. Of a holiday, that many days after it, before it if negative,
    or with 0 the holiday itself."""

    @property
    def name(self) -> str:
        if self.which != "holiday":
            return "leap days" if self.which == "all" else "working days"
        if self.number == 0:
            return self.holiday
        side = "before" if self.number < 0 else "after"
        return f"the {abs(self.number)} days {side} {self.holiday}"


def kinds_of_day(country: str, years: range) -> list[Days]:
    """All that might matter, as far as these years tell. So a one-off is no moving holiday."""
    kinds = [Days("working"), Days("all"), *(Days("weekday", number=day) for day in range(7))]
    windows = [0, *(-days for days in DAYS_BEFORE), *DAYS_AFTER]
    for name in sorted({name for year in years for name in _year(country, year).holidays}):
        first_days = [first for first, _ in _occasions(country, name, years)]
        moves = np.isin(np.abs(np.diff(first_days) - 365), SHIFTS_OF_A_MOVING_HOLIDAY)
        if len(first_days) >= FEWEST_OCCASIONS and moves.mean() > 0.5:
            kinds += [Days("holiday", name, window) for window in windows]
    return kinds


def days_a_month(country: str, kind: Days, months: IntArray, lengths: IntArray) -> FloatArray:
    """How many such days each period has, per month of its `lengths`.

    NaN in a year for which the library has no holidays, or not this one. A period's working days
    depend on no later day, so a holiday that was declared afterwards cannot reach them.
    """
    own_years = 1970 + months // 12
    # The days before a holiday in January fall in December.
    years = range(own_years.min() - 1, own_years.max() + 2)
    first = (date(years[0], 1, 1) - _FIRST_DAY).days
    days = np.arange(first, (date(years.stop, 1, 1) - _FIRST_DAY).days)
    is_known = np.full(len(years), True)
    match kind.which:
        case "all":
            is_counted = np.full(len(days), True)
        case "weekday":
            is_counted = (days + _THURSDAY) % 7 == kind.number
        case "working":
            is_counted = np.concatenate([_year(country, year).is_working for year in years])
            is_known = np.array([bool(_year(country, year).holidays) for year in years])
        case "holiday":
            is_counted = np.full(len(days), False)
            for occasion in _occasions(country, kind.holiday, years):
                start, stop = _window(*occasion, kind.number)
                is_counted[max(start - first, 0) : max(stop - first, 0)] = True
            is_known = np.array([kind.holiday in _year(country, year).holidays for year in years])
    so_far = np.append(0, is_counted.cumsum())
    starts, stops = (to_days(own).astype(np.int64) - first for own in (months, months + lengths))
    counts = (so_far[stops] - so_far[starts]) / lengths
    return np.where(is_known[own_years - years[0]], counts, np.nan)


def _window(first: int, last: int, days_after: int) -> tuple[int, int]:
    """Its first day, and the one after its last."""
    if days_after < 0:
        return first + days_after, first
    return (last + 1, last + 1 + days_after) if days_after else (first, last + 1)


def _occasions(country: str, holiday: str, years: range) -> list[tuple[int, int]]:
    """The first and the last day of each."""
    occasions: list[tuple[int, int]] = []
    for day in (day for year in years for day in _year(country, year).holidays.get(holiday, ())):
        if occasions and day - occasions[-1][1] <= LONGEST_BREAK_DAYS:
            occasions[-1] = (occasions[-1][0], day)
        else:
            occasions.append((day, day))
    return occasions


@dataclass(frozen=True)
class _Year:
    is_working: BoolArray
    """For each day, by the public holidays and the weekend of its time."""
    holidays: Mapping[str, list[int]]
    """The days of each, counted from 1970. Not only public ones: Brazil's Carnival is optional."""


@cache
def _year(country: str, year: int) -> _Year:
    import holidays

    new_year = date(year, 1, 1)
    days = [new_year + timedelta(n) for n in range((date(year + 1, 1, 1) - new_year).days)]
    with warnings.catch_warnings(action="ignore"):  # Of years for which it lacks some holidays.
        public = holidays.country_holidays(country, years=year)
        is_working = np.array([public.is_working_day(day) for day in days])
        # Without a language, the names would follow the machine's.
        language = "en_US" if "en_US" in public.supported_languages else public.default_language
        every = holidays.country_holidays(
            country,
            years=year,
            observed=False,
            language=language,
            categories=public.supported_categories,
        )
    by_name = defaultdict(list)
    for day in sorted(day for day in every if day.year == year):
        for name in every.get_list(day):
            # Brackets hold remarks such as "estimated", which come and go.
            by_name[re.sub(r"\s*\(.*\)", "", name)].append((day - _FIRST_DAY).days)
    return _Year(is_working, dict(by_name))
