"""The catalogues, and each language's numbers and dates."""

import re
from collections import Counter
from datetime import date
from decimal import Decimal
from string import Formatter

import pytest

from support.briefs import brief_of
from turnpoint.config import CATALOGUES, parse_config
from turnpoint.core.periods import month_number
from turnpoint.errors import ConfigError
from turnpoint.report.language import Language
from turnpoint.report.sections.contents import brief_document
from turnpoint.scoring.committees import COMMITTEES

CODES = sorted(file.name.removesuffix(".toml") for file in CATALOGUES.iterdir())
ENGLISH = Language.named("en")

pytestmark = pytest.mark.xdist_group("report")


def blanks(wording):
    """Of each of its plural forms."""
    forms = [wording] if isinstance(wording, str) else wording.values()
    return {frozenset(name for _, name, _, _ in Formatter().parse(form) if name) for form in forms}


@pytest.mark.parametrize("code", CODES)
def test_no_catalogue_lacks_a_sentence_or_a_blank(code):
    language = Language.named(code)
    found = {key: blanks(wording) for key, wording in language.sentences.items()}
    assert found == {key: blanks(wording) for key, wording in ENGLISH.sentences.items()}
    assert all(len(own) == 1 for own in found.values())
    categories = {*language.locale.plural_form.tags, "other"}
    assert all(set(w) <= categories for w in language.sentences.values() if not isinstance(w, str))


def test_each_committee_has_its_sentence():
    assert {f"committees.{name}" for name in COMMITTEES} <= set(ENGLISH.sentences)


def test_every_language_carries_the_same_figures(growland):
    def figures(document):
        digits = [re.sub(r"(?<=\d)[.,\u202f](?=\d)", "", words) for words in document.words()]
        return [Counter(re.findall(r"[+−]?\d+", words)) for words in digits]

    with brief_of(growland, "2010-03-20") as brief:
        days = [brief.today(), *map(brief.rewound, brief.decision_days[::9])]
        for on in days:
            english = figures(brief_document(on, ENGLISH))
            for code in CODES:
                assert figures(brief_document(on, Language.named(code))) == english, (on.day, code)
    assert sum(sum(each.values()) for each in english) > 80


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("en", "−12,345.7 | +0.5% | 31 August 2019 | 2019 Q3 | Brazil | A, B and C"),
        ("es", "−12.345,7 | +0,5 % | 31 de agosto de 2019 | T3 2019 | Brasil | A, B y C"),
        ("fr", "−12 345,7 | +0,5 % | 31 août 2019 | T3 2019 | Brésil | A, B et C"),
        ("pt", "−12.345,7 | +0,5% | 31 de agosto de 2019 | T3 2019 | Brasil | A, B e C"),
    ],
)
def test_figures_days_and_names_are_the_languages_own(code, expected):
    language = Language.named(code)
    words = [
        language.number(-12345.65001, 1),
        language.percent(0.45, signed=True),
        language.day(date(2019, 8, 31)),
        language.period(month_number(2019, 7), 3),
        language.economy("Brazil"),
        language.listed(["A", "B", "C"]),
    ]
    assert " | ".join(words).split() == expected.split()


def test_a_plural_is_chosen_by_the_figure_as_it_is_printed():
    def unit(code, points):
        said = Language.named(code).say("trust.error", Decimal(points), year=0, mean=0, share=0)
        return re.search(r"points?", said)[0]

    assert [unit("en", "1.0"), unit("fr", "1.9"), unit("fr", "2.0")] == [
        "points",
        "point",
        "points",
    ]
    assert [ENGLISH.percent(-0.04, signed=True), ENGLISH.chance(0.999)] == ["0.0%", "over 99%"]


def test_an_unknown_language_or_section_is_refused(growland):
    with pytest.raises(ConfigError, match="language: 'de' is unknown: use en, es, fr, pt"):
        growland.report(language="de")
    with pytest.raises(ConfigError, match=r"report\.sections\.0: .*'growth'"):
        parse_config({"report": {"sections": ["summary"]}})
    with pytest.raises(ConfigError, match="listed twice"):
        parse_config({"report": {"sections": ["risk", "risk"]}})
