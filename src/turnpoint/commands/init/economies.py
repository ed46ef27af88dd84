"""Tells which economy each series belongs to, by the codes in ids and the names in titles."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from functools import cache
from itertools import product

from babel.core import Locale, get_global

from turnpoint.errors import ConfigError
from turnpoint.files.layout.words import plain
from turnpoint.prepare.guessing import Guess
from turnpoint.prepare.vocabulary import Phrases
from turnpoint.presets.catalogue import area_name, oecd_areas

UNNAMED = ""
"""The code of the economy of which a table speaks without naming it."""
MOST_IDS = 0.8
WATCHED_FROM_ABROAD = ("USA", "CHN", "EA")
"""A few of their series are common in other countries' tables."""
OTHER_AREAS = "BGD BGR EGY HKG HRV MYS NGA PAK PER PHL ROU SAU SGP THA TWN UKR VNM"
"""Known by name, besides the OECD's areas. Any country is known by its code."""
OTHER_NAMES = {
    "BRA": ("Brasil",),
    "CHN": ("中国",),
    "DEU": ("Deutschland", "Allemagne"),
    "EA": ("Eurozone", "Euro zone", "Zone euro", "Euroraum"),
    "ESP": ("España",),
    "GBR": ("UK", "Great Britain", "Northern Ireland"),
    "HKG": ("Hong Kong",),
    "ITA": ("Italia",),
    "JPN": ("日本",),
    "TUR": ("Turkey",),
    "USA": ("US", "Etats-Unis", "Estados Unidos", "EUA"),
}
LANGUAGES_OF_NAMES = ("en", "es", "fr", "pt", "de")
ALSO_WORDS = {"IND", "FIN", "EST", "PER", "NOR", "COL"}
"""Codes that count only where most ids bear one: IND is more often industry than India."""


def economies_named(guesses: Mapping[str, Guess], american: Collection[str]) -> dict[str, str]:
    """The code of the economy that each series names. `american` are known by FRED's ids."""
    others = {name: guess for name, guess in guesses.items() if name not in american}
    named = _by_place_in_ids(list(others)) or _by_words(others)
    return {name: named.get(name, "USA") for name in guesses}


def economies_of(guesses: Mapping[str, Guess], named: dict[str, str]) -> dict[str, str]:
    """The code of each series' economy. Series that name none may join the one that others name."""
    subjects = subjects_by_economy(guesses, named)
    ranked = sorted(set(subjects) - {UNNAMED}, key=lambda code: -len(subjects[code]))
    if not ranked:
        # Only prices or markets name a country. If it is a single one, it is the table's own.
        others = set(named.values()) - {UNNAMED, *WATCHED_FROM_ABROAD}
        is_one_economy = UNNAMED in subjects and len(others) == 1
        return {n: UNNAMED if is_one_economy and c in others else c for n, c in named.items()}
    first, counts = ranked[0], [len(subjects[code]) for code in ranked]
    stands_out = len(counts) == 1 or counts[0] >= 2 * counts[1]
    unnamed = subjects.get(UNNAMED, set())
    has_its_own = len(unnamed) > counts[0] or len(unnamed & subjects[first]) > 1
    is_abroad = first in WATCHED_FROM_ABROAD and has_its_own
    if not stands_out or is_abroad or _has_unnamed_twin(first, guesses, named):
        return named
    # One mention of a country is too little by which to name a whole table.
    is_sure = counts[0] > 1 or UNNAMED not in subjects
    home = first if is_sure else UNNAMED
    return {name: home if code in (first, UNNAMED) else code for name, code in named.items()}


def economy_called(text: str) -> str:
    """The code of the economy with this name or code. A region has none, and keeps its name."""
    wanted = plain(text)
    if not wanted:
        raise ConfigError("economy: give its name, such as Chile, or its code")
    if code := area_code(text.strip()):
        return code
    for code in oecd_areas():
        if wanted in map(plain, (str(area_name(code)), *OTHER_NAMES.get(code, ()))):
            return code
    for language in LANGUAGES_OF_NAMES:
        for short, name in Locale(language).territories.items():
            if plain(name) == wanted and short in _three_letter_codes():
                return _three_letter_codes()[short]
    return text.strip()


def economy_name(code: str) -> str | None:
    return area_name(code) or code or None


def subjects_by_economy(
    guesses: Mapping[str, Guess], economies: Mapping[str, str]
) -> dict[str, set[str]]:
    """The subjects that could vote in each economy."""
    subjects: dict[str, set[str]] = {}
    for name, guess in guesses.items():
        if guess.subject and guess.subject.use == "votes" and not guess.flaw:
            subjects.setdefault(economies[name], set()).add(guess.subject.name)
    return subjects


def _by_place_in_ids(names: list[str]) -> dict[str, str] | None:
    """As in `DEU.GDP` and `M.I15.FR`: most ids have a country's code at the same place."""
    parts = {name: re.split(r"[\W_]+", name) for name in names}
    for place in (0, -1, 1, -2, 2, -3):
        codes = {
            name: area_code(own[place]) if -len(own) <= place < len(own) else UNNAMED
            for name, own in parts.items()
        }
        found = [code for code in codes.values() if code != UNNAMED]
        if len(found) >= MOST_IDS * len(names) and len(set(found)) > 1:
            return codes
    return None


def area_code(text: str) -> str:
    """The three letters of the area that `text` is a code of, if it is one."""
    if text.upper() == "SA":  # Far more often "seasonally adjusted" than Saudi Arabia.
        return UNNAMED
    code = _three_letter_codes().get(text.upper(), text.upper())
    return code if area_name(code) else UNNAMED


@cache
def _three_letter_codes() -> dict[str, str]:
    aliases = get_global("territory_aliases")
    codes = {
        short[0]: code
        for code, short in aliases.items()
        if re.fullmatch("[A-Z]{3}", code) and len(short) == 1
    }
    # A code of a former state, such as DDR, is an alias too.
    codes |= {aliases[code][0]: code for code in oecd_areas() if code in aliases}
    return codes | {"UK": "GBR", "EL": "GRC", "EZ": "EA"}


def _by_words(guesses: Mapping[str, Guess]) -> dict[str, str]:
    """Where a series names two economies, it belongs to the one that the table names more."""
    mentions = {
        name: _names().find(" ".join(guess.description.other_words))[0]
        for name, guess in guesses.items()
    }
    counts = Counter(code for codes in mentions.values() for code in codes)
    return {
        name: max(sorted(codes), key=counts.__getitem__, default=UNNAMED)
        for name, codes in mentions.items()
    }


@cache
def _names() -> Phrases:
    """Each area's code and names."""
    aliases = get_global("territory_aliases")
    lists = {}
    for code in (*oecd_areas(), *OTHER_AREAS.split()):
        if code not in aliases and code != "EA":
            continue  # A group, such as the G7.
        names = [str(area_name(code)), *OTHER_NAMES.get(code, ())]
        if code not in ALSO_WORDS:
            names.append(code)
        lists[code] = ",".join(names)
    return Phrases(lists)


def _has_unnamed_twin(code: str, guesses: Mapping[str, Guess], named: Mapping[str, str]) -> bool:
    """`Employment` beside `US employment` shows that the table's own economy is another.

    It does not if their figures show them to be versions of one series.
    """

    def totals(economy: str, most_words: int) -> list[Guess]:
        return [
            guess
            for name, guess in guesses.items()
            if named[name] == economy and guess.subject and guess.subject.use == "votes"
            if not guess.says("part") and len(guess.description.other_words) <= most_words
        ]

    return any(
        one.subject == other.subject and not one.behaviour.is_twin_of(other.behaviour)
        for one, other in product(totals(code, 3), totals(UNNAMED, 0))
    )
