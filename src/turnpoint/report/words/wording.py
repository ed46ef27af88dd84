"""Days, periods and numbers as readers get them."""

import math
from collections.abc import Sequence
from datetime import date
from functools import cache

from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import first_day
from turnpoint.core.reading import Reading

NOTHING = "–"
"""Stands in a table where there is no figure."""

_PERIOD_NOUNS = {
    Frequency.MONTHLY: "month",
    Frequency.QUARTERLY: "quarter",
    Frequency.YEARLY: "year",
}


@cache
def day_in_words(day: date, month: str = "%B") -> str:
    return f"{day.day} {day:{month} %Y}"


@cache
def period_in_words(period: int, step: int | None = 1, month: str = "%B") -> str:
    """`step` is the series' frequency. A survey taken in a quarter's last month is that month."""
    day = first_day(period)
    covered = Frequency(step or 1).months_covered(period)
    if covered == Frequency.YEARLY:
        return str(day.year)
    if covered == Frequency.QUARTERLY:
        return f"{day.year} Q{(day.month + 2) // 3}"
    return f"{day:{month} %Y}"


def period_noun(step: int) -> str:
    return _PERIOD_NOUNS.get(Frequency(step), "period")


def number(value: float | None, digits: int = 0) -> str:
    """The one way in which figures are rounded for readers: halves away from zero, as in SQL."""
    if value is None:
        return NOTHING
    scale = 10**digits
    whole = math.floor(abs(value) * scale + 0.5)
    return f"{math.copysign(whole, value) / scale:z,.{digits}f}"


def signed_number(value: float, digits: int = 0) -> str:
    text = number(value, digits)
    return f"+{text}" if value * 10**digits >= 0.5 else text


def percent(probability: float) -> str:
    """No model is sure enough for 0% or 100%."""
    if 0.01 <= probability <= 0.99:
        return f"{math.floor(100 * probability + 0.5)}%"
    return "under 1%" if probability < 0.01 else "over 99%"


def figure(value: float) -> str:
    """Enough digits to show a month's change, in thousands of jobs or in an index."""
    return number(value) if abs(value) >= 10_000 else f"{value:z,.5g}"


def listed(items: Sequence[str]) -> str:
    """As in "a, b and c"."""
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} and {items[-1]}"


def as_leading(title: str) -> str:
    return f"{title} (leading)"


def paragraph(*sentences: str | None) -> str:
    """Those that there are."""
    return " ".join(filter(None, sentences))


def signed_effect(effect: float, has_probability: bool) -> str:
    """In points of probability, or else in the statistic's own units."""
    return signed_number(100 * effect, 1) if has_probability else f"{effect:+z.2g}"


def reading_level(reading: Reading) -> str:
    if reading.probability is None:
        return f"{reading.statistic:z.3g}"
    return percent(reading.probability)
