"""What stands beside a period or a figure, or in its place: footnotes, flags, signs for missing.

Patterns are matched against text in lower case.
"""

import re
import unicodedata
from functools import lru_cache

RAISED = re.compile("[¹²³\u2070-\u207f\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1d61\u1d9c-\u1dbf]+")
"""Superscripts, which must go before Unicode's normal form makes 20201 of 2020¹."""
CLOCK = re.compile(r"[t ]\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d(:?\d\d)?)?$")

_STATUS = r"(?:pr|pe|pp|rv|prel|prov|prev|rev|est|proj|provisional|preliminary|revised|[pre])\.?"
_FOOTNOTE = (
    rf" ?[*†‡]+| ?[(\[]{_STATUS}[)\]]|(?<=\d) ?{_STATUS}| {_STATUS}"
    r"| \d\d?[)/]| ?(?<=[\d ])[a-z][)/]| /[a-z]?\d?"
)
"""After either: `*`, `(p)`, `pr`, ` 1)`, `a/`, ` /p1`."""
_BEFORE = r"^(?:[(\[][pre][)\]] ?|[pr] |\*+ ?)"

AROUND_PERIOD = re.compile(
    rf"{_BEFORE}|(?:{_FOOTNOTE}| ?[(\[][\w,. *]{{1,16}}[)\]]| ?[pre]\)|(?<=\d) ?f|(?<=\w)\d\))+$"
)
AROUND_FIGURE = re.compile(
    rf"{_BEFORE}|(?<=\d)(?:{_FOOTNOTE}| ?[(\[](?:[a-z, ]{{1,4}}|\d)[)\]]| [bcdefprsu]{{1,2}})+$"
    r"|(?:(?<=\d{3})|(?<=[.,]\d)|(?<=[.,]\d\d))[acdf]$"
)
"""No letter that could be a multiple, as in `3.8m` or `3.8b`."""
GLUED_STATUS = re.compile(r"(?<=[a-z]{2})[PRE]\b")
"""`EneroP`, as a spreadsheet flattens a raised letter. Only its case sets it apart."""
FOOTNOTE_AFTER_DECIMALS = re.compile(r"^([^(]*[.,]\d+)\d\)$")
"""`103,15²⁾` as a spreadsheet flattens it: the bracket was never opened."""
MISSING = re.compile(
    r"[-.…*_/·•× ]*|x+|f|:+( ?[a-z]{1,2})?|n[./]? ?[adc]\.?|s[./] ?[di]\.?|k\. ?a\.|н[./]д\.?"
    r"|nan|null|none|<na>|\\n|#nv|#n/a.*|\$\$er:.*|#(value|div/0|ref|num|wert)!"
    r"|[(\[]([a-z]{1,2}|n/a|-|\.+)[)\]]"
)
"""Publishers' signs for a value that is unknown, withheld or yet to come, and sheets' errors."""


@lru_cache(maxsize=16_384)
def simplify(text: str) -> str:
    """In lower case, without accents, typographic dashes, surplus spaces or a time of day."""
    plain = text.lower()
    if not plain.isascii():
        plain = unicodedata.normalize("NFKD", RAISED.sub("", plain))
        plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
        # The Turkish i has no dot, and Roman numerals are typed with the Cyrillic one.
        plain = re.sub("[\u0131\u0456]", "i", re.sub("[\u2010-\u2015\u2212]", "-", plain))
    return CLOCK.sub("", " ".join(plain.split()))


@lru_cache(maxsize=16_384)
def bare_period(text: str) -> str:
    """Simplified, and without its footnotes: `2019/01 /p1` is `2019/01`."""
    return AROUND_PERIOD.sub("", simplify(GLUED_STATUS.sub("", text)))


def bare_figure(text: str) -> str:
    """`3.8 p`, `3.8(r)` and `3.8²` are `3.8`."""
    return AROUND_FIGURE.sub("", FOOTNOTE_AFTER_DECIMALS.sub(r"\1", RAISED.sub("", text).strip()))
