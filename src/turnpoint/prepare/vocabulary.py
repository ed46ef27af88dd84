"""What a series' id, title and units say that it is. The words are in `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, Literal, Self

from turnpoint.core.panel import SeriesKind

LONGEST_USUAL_LAG = 2
_UNSPACED_SCRIPTS = "\u1100-\u11ff\u3040-\u30ff\u3400-\u9fff"
"""Korean, Japanese and Chinese, in which a phrase may stand anywhere in a run of characters."""


@dataclass(frozen=True)
class Subject:
    """Something that is measured. The head of `vocabulary.toml` explains the fields."""

    name: str
    label: str
    use: Literal["votes", "reserve", "leads", "none"] = "none"
    kind: SeriesKind = "level"
    lag: int = LONGEST_USUAL_LAG
    valued: Literal["never", "sometimes", "usually"] = "never"
    part_of: Sequence[str] = ()


@dataclass(frozen=True)
class Description:
    subject: Subject | None
    marks: frozenset[str]
    """Such as `real`, `yearly` and `part`."""
    other_words: tuple[str, ...]
    """Those beyond its subject and marks. A total has fewer of them than its parts."""

    @classmethod
    def of(cls, name: str, title: str | None = None, units: str | None = None) -> Self:
        """An id may be an arbitrary code, so it gives the subject only if the title does not."""
        subjects, phrases, scopes = _vocabulary()
        name, title = _without_codes(name), _without_codes(title or "")
        in_title, title_rest = phrases.find(title)
        in_name, name_rest = phrases.find(name)
        in_units, _ = phrases.find(units or "")
        named = (s for found in (in_title, in_name, in_units) for s in subjects if s.name in found)
        subject = next(named, None)
        in_scopes, _ = scopes.find(f"{name} {title}")
        marks = (in_title | in_name | in_units | in_scopes) - {each.name for each in subjects}
        _, rest = scopes.find(title_rest if in_title else name_rest)
        words = [word for word in rest.split() if len(word) > 1 and word.isalpha()]
        # "GDP: industry" is only a part of GDP, though the vocabulary knows all its words.
        others = [s for s in subjects if s.name in (in_title or in_name) and s is not subject]
        words += [other.name for other in others]
        if subject and "total" not in marks and any(subject.name in s.part_of for s in others):
            marks.add("part")
        return cls(subject, frozenset(marks), tuple(words))


class Phrases:
    """Phrases and their meanings, to be found in a text."""

    def __init__(self, lists: Mapping[str, str]) -> None:
        """`lists` has, for each meaning, its phrases with commas between them."""
        meanings: dict[str, set[str]] = {}
        for meaning, phrases in lists.items():
            for phrase in phrases.split(","):
                meanings.setdefault(_pattern(phrase.strip()), set()).add(meaning)
        self._longest_first = sorted(meanings.items(), key=lambda item: -len(item[0].strip()))

    def find(self, text: str) -> tuple[set[str], str]:
        """The meanings of the phrases in `text`, and the words that are left."""
        rest, found = f" {_plain(text)} ", set[str]()
        for pattern, meanings in self._longest_first:
            if pattern in rest:
                found |= meanings
                rest = re.sub(_whole_words(pattern), " | ", rest)
        return found, rest


def _without_codes(text: str) -> str:
    """Running text, less the words that mean something only in a code: `une` is also French."""
    if " " not in text.strip():
        return text
    codes = _table()["only_in_codes"].split(", ")
    return " ".join(word for word in _plain(text).split() if word not in codes)


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads((files("turnpoint.prepare") / "vocabulary.toml").read_text("utf-8"))


@cache
def _vocabulary() -> tuple[list[Subject], Phrases, Phrases]:
    """The subjects, their phrases with those of the marks, and the phrases of the scopes."""
    table = _table()
    words = {name: fields["words"] for name, fields in table["subjects"].items()}
    subjects = [
        Subject(name, **{key: value for key, value in fields.items() if key != "words"})
        for name, fields in table["subjects"].items()
    ]
    return subjects, Phrases(words | table["marks"]), Phrases(table["scopes"])


def _plain(text: str) -> str:
    """`RealGDP_2015prices` becomes `real gdp 0000 prices`."""
    letters = unicodedata.normalize("NFKD", text)
    text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold()
    words = re.findall(rf"\d+|[%$£€¥]|[{_UNSPACED_SCRIPTS}]+|[^\W\d_{_UNSPACED_SCRIPTS}]+", text)
    return " ".join(re.sub(r"^(19|20)\d\d$", "0000", word) for word in words)


def _pattern(phrase: str) -> str:
    """With a space at each end where a word must end."""
    plain = _plain(phrase)
    if re.search(f"[{_UNSPACED_SCRIPTS}]", plain):
        return plain
    return ("" if phrase.startswith("*") else " ") + plain + ("" if phrase.endswith("*") else " ")


def _whole_words(pattern: str) -> str:
    """A regular expression that also takes in the rest of a word of which `pattern` is a stem."""
    before = "(?<= )" if pattern.startswith(" ") else "[a-z]*"
    after = "(?= )" if pattern.endswith(" ") else "[a-z]*"
    return before + re.escape(pattern.strip()) + after
