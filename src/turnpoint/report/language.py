"""One language of the brief: its catalogue of whole sentences, and its numbers and dates."""

import tomllib
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from babel import Locale
from babel.dates import format_date
from babel.lists import format_list
from babel.numbers import format_compact_decimal, format_decimal

from turnpoint.config import CATALOGUES
from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import first_day
from turnpoint.report.words.wording import number

Wording = str | Mapping[str, str]
"""A sentence, or its forms by the plural category of the blank `count`."""

REMEMBERED = 2**16
"""The page words every past day, and Babel is slow, so each figure and date is worded once."""


class Language:
    def __init__(self, code: str) -> None:
        catalogue = tomllib.loads((CATALOGUES / f"{code}.toml").read_text("utf-8"))
        self.locale = Locale.parse(catalogue.pop("locale"))
        self._subjects: Mapping[str, str] = catalogue.pop("subjects", {})
        self.sentences = dict(_flattened(catalogue))
        self._digits = lru_cache(REMEMBERED)(self._in_digits)
        self._percents = lru_cache(REMEMBERED)(self._in_percent)
        self._dates = lru_cache(REMEMBERED)(self._in_pattern)

    @staticmethod
    @cache
    def named(code: str) -> "Language":
        return Language(code)

    @property
    def tag(self) -> str:
        return str(self.locale).replace("_", "-")

    def say(self, key: str, count: int | Decimal | None = None, **blanks: object) -> str:
        """The sentence with its blanks filled. `count` is a blank that also picks the plural."""
        wording = self.sentences[key]
        if count is not None:
            blanks["count"] = self._digits(str(count))
        if not isinstance(wording, str):
            assert count is not None
            wording = wording.get(self.locale.plural_form(count), wording["other"])
        return wording.format_map(blanks)

    def listed(self, items: Sequence[str]) -> str:
        return items[0] if len(items) == 1 else format_list(items, locale=self.locale)

    def economy(self, name: str) -> str:
        """A country named in English gets its name in this language."""
        return self.locale.territories.get(_country_codes().get(name, ""), name)

    def subject(self, name: str | None) -> str:
        """An economy's name as it opens a heading."""
        if name is None:
            return self.say("heading.unnamed")
        return self._subjects.get(name) or self.economy(name)

    def number(self, value: float, digits: int = 0, *, signed: bool = False) -> str:
        text = self._digits(str(rounded(value, digits)))
        return f"+{text}" if signed and rounded(value, digits) > 0 else text

    def percent(self, value: float, digits: int = 1, *, signed: bool = False) -> str:
        return self._percents(value, digits, signed)

    def chance(self, probability: float) -> str:
        """No model is sure enough for 0% or 100%."""
        if probability < 0.01:
            return self.say("formats.under", percent=self.percent(1, 0))
        if probability > 0.99:
            return self.say("formats.over", percent=self.percent(99, 0))
        return self.percent(100 * probability, 0)

    def compact(self, value: float, digits: int) -> str:
        """For a scale, which has no room for millions in full."""
        if abs(value) < 1e6:
            return self.number(value, digits)
        return format_compact_decimal(value, locale=self.locale, fraction_digits=2)

    def exactly(self, value: float) -> str:
        """With all the digits that it has."""
        return self._digits(f"{Decimal(f'{value:z.15g}'):f}")

    def day(self, day: date, *, short: bool = False) -> str:
        return self._dates(day, "short_day" if short else "day")

    def period(self, period: int, step: int = 1, *, short: bool = False) -> str:
        """`step` is the series' frequency. A survey taken in one month of a quarter is of it."""
        covered, day = Frequency(step).months_covered(period), first_day(period)
        if covered == Frequency.YEARLY:
            return str(day.year)
        if covered == Frequency.QUARTERLY:
            return self._dates(day, "quarter")
        return self._dates(day, "short_month" if short else "month")

    def quarter(self, period: int) -> str:
        """In full, for a sentence."""
        day = first_day(period)
        return self.say(f"quarters.{(day.month + 2) // 3}", year=day.year)

    def _in_digits(self, text: str) -> str:
        decimals = "0" * len(text.partition(".")[2])
        pattern = f"#,##0.{decimals}" if decimals else "#,##0"
        return format_decimal(Decimal(text), pattern, self.locale).replace("-", "−")

    def _in_percent(self, value: float, digits: int, signed: bool) -> str:
        return self.say("formats.percent", number=self.number(value, digits, signed=signed))

    def _in_pattern(self, day: date, name: str) -> str:
        return format_date(day, self.say(f"formats.{name}"), self.locale)


@lru_cache(REMEMBERED)
def rounded(value: float, digits: int) -> Decimal:
    """As on the command line and in SQL."""
    return Decimal(number(value, digits).replace(",", ""))


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Wording]]:
    for key, value in table.items():
        if isinstance(value, str) or "other" in value:
            yield prefix + key, value
        else:
            yield from _flattened(value, f"{prefix}{key}.")


@cache
def _country_codes() -> dict[str, str]:
    return {name: code for code, name in Locale("en").territories.items()}
