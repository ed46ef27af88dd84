"""Words as ReportLab's paragraphs, each letter in a font that has it."""

import unicodedata
from collections.abc import Iterable
from functools import cache
from itertools import groupby
from xml.sax.saxutils import escape

from reportlab.lib.enums import TA_LEFT, TA_RIGHT
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.pdfmetrics import registerFont, registerFontFamily
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from turnpoint.report.document import INK, SOFT
from turnpoint.report.render.fonts import japanese_font, western_font

_REGULAR, _BOLD = "DejaVuSans", "DejaVuSans-Bold"
_UNBROKEN = "\N{NO-BREAK SPACE}"
_KOREAN, _CHINESE = "HYGothic-Medium", "STSong-Light"
"""PDF viewers supply these two, which are not embedded."""


def text(
    words: str,
    size: float,
    colour: str = INK,
    *,
    bold: bool = False,
    flush_right: bool = False,
    background: str | None = None,
    before: float = 0,
    after: float | None = None,
) -> Paragraph:
    style = _style(size, colour)
    style.spaceBefore, style.spaceAfter = before, size / 2.5 if after is None else after
    style.alignment = TA_RIGHT if flush_right else TA_LEFT
    if background:
        style.backColor, style.borderPadding = background, size / 2
        style.spaceBefore = style.spaceAfter = size
        style.leftIndent = style.rightIndent = size / 2
    return Paragraph(f"<b>{_markup(words)}</b>" if bold else _markup(words), style)


def legend(keys: Iterable[tuple[str, str, str]], size: float) -> Paragraph:
    entries = (
        f'<font color="{colour}">{mark}</font>{_markup(f" {label}".replace(" ", _UNBROKEN))}'
        for mark, colour, label in keys
    )
    return Paragraph("&nbsp; ".join(entries), _style(size, SOFT))


def text_width(words: str, size: float) -> float:
    return float(_western().stringWidth(words, size))


def regular_font() -> str:
    return str(_western().fontName)


def garbled_scripts(words: str) -> list[str]:
    """The names of those that run from right to left, or that no font here has."""

    def is_garbled(letter: str) -> bool:
        if unicodedata.bidirectional(letter) in ("R", "AL"):
            return True
        is_east_asian = unicodedata.east_asian_width(letter) in ("W", "F", "H")
        return not is_east_asian and _font_for(letter) in (_KOREAN, _CHINESE)

    letters = (letter for letter in set(words) if letter.isalpha() and is_garbled(letter))
    return sorted({unicodedata.name(letter, "Unknown").split()[0].title() for letter in letters})


def _style(size: float, colour: str) -> ParagraphStyle:
    font = regular_font()
    return ParagraphStyle("", fontName=font, fontSize=size, leading=1.3 * size, textColor=colour)


def _markup(words: str) -> str:
    """Users' words stay text, and each run of letters gets a font that has them."""
    runs = []
    for font, letters in groupby(words, _font_for):
        run = escape("".join(letters)).replace("\n", "<br/>")
        runs.append(run if font == _REGULAR else f'<font name="{font}">{run}</font>')
    return "".join(runs)


def _font_for(letter: str) -> str:
    if letter < " " or ord(letter) in _western().face.charToGlyph:
        return _REGULAR
    japanese = _japanese()
    if japanese and ord(letter) in japanese.face.charToGlyph:
        return str(japanese.fontName)
    is_hangul = "\uac00" <= letter <= "\ud7af"
    return _from_the_viewer(_KOREAN if is_hangul else _CHINESE)


@cache
def _western() -> TTFont:
    regular = TTFont(_REGULAR, western_font())
    registerFont(regular)
    registerFont(TTFont(_BOLD, western_font(bold=True)))
    registerFontFamily(_REGULAR, bold=_BOLD)
    return regular


@cache
def _japanese() -> TTFont | None:
    path = japanese_font()
    if path is None:
        return None
    font = TTFont(path.stem, path)
    registerFont(font)
    return font


@cache
def _from_the_viewer(name: str) -> str:
    registerFont(UnicodeCIDFont(name))
    return name
