"""The brief as every form prints it: sections of passages, tables and graphs, already in words.

A form decides only how each looks. It adds no word and works out no figure.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from turnpoint.report.words.wording import NOTHING

ADJUSTED = "†"
"""It marks a figure that was adjusted here."""
EPOCH = date(1970, 1, 1)

# Blue and vermilion are from Okabe and Ito's palette for colour-blind readers.
INK, SOFT, GREY, PALE = "#1c2530", "#55606d", "#9aa4b0", "#d9dde3"
BLUE, SKY, VERMILION, AMBER = "#0072b2", "#6fb3dd", "#b84d00", "#9a6700"
PALETTE = (BLUE, "#e69f00", "#009e73", "#cc79a7", SKY, "#7a5195", "#8c6d31", "#c9bd2e")

Tone = Literal["expansion", "slowdown", "watch", "recession", "silent"]
TONES = {
    "expansion": BLUE,
    "slowdown": AMBER,
    "watch": AMBER,
    "recession": VERMILION,
    "silent": SOFT,
}


class Passage(NamedTuple):
    topic: str
    """Its row in the workbook."""
    text: str
    style: Literal["lead", "body", "note", "warning", "comment", "subheading"] = "body"


class Tabulation(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    word_columns: Sequence[int] = (0,)
    """These are set flush left, and the others flush right."""
    links: Sequence[str | None] = ()
    """For each row, the economy whose brief it leads to."""

    def without_empty_columns(self) -> "Tabulation":
        columns = range(len(self.columns))
        kept = [n for n in columns if any(row[n] not in ("", NOTHING) for row in self.rows)]
        return self._replace(
            columns=[self.columns[n] for n in kept],
            rows=[[row[n] for n in kept] for row in self.rows],
            word_columns=[place for place, n in enumerate(kept) if n in self.word_columns],
        )

    def widths(self, total: float, width_of: Callable[[str], float]) -> list[float]:
        """Titles wrap first, and then the columns of words. Figures never do."""
        gap = width_of("nnn")
        cells = zip(*self.rows, strict=True)
        body = np.array([gap + max(map(width_of, column)) for column in cells])
        whole = np.maximum(body, [gap + width_of(title) for title in self.columns])
        longest_words = [max(map(width_of, title.split())) for title in self.columns]
        needed = whole if whole.sum() <= total else np.maximum(body, gap + np.array(longest_words))
        excess, words = needed.sum() - total, list(self.word_columns)
        if excess > 0:
            needed[words] *= max(1 - excess / needed[words].sum(), 0.3)
        return (needed * total / needed.sum()).tolist()


LayerKind = Literal[
    "line", "thin", "steps", "dashes", "bars", "ranges", "shade", "dots", "down", "up",
    "hollow_down", "hollow_up",
]  # fmt: skip
LEGEND_MARKS: dict[LayerKind, str] = {
    "line": "━",
    "thin": "─",
    "steps": "─",
    "dashes": "╌",
    "bars": "■",
    "ranges": "│",
    "shade": "■",
    "dots": "●",
    "down": "▼",
    "up": "▲",
    "hollow_down": "▽",
    "hollow_up": "△",
}
BAR_WIDTH = 62
"""In days, of a quarter's 91."""


class Layer(NamedTuple):
    kind: LayerKind
    label: str
    """With none, it is in neither the legend nor the numbers that can be downloaded."""
    colour: str
    x: Sequence[float]
    y: Sequence[float]
    """A shade runs from each `x` to its `y`, over the graph's whole height."""
    base: Sequence[float] = ()
    """Where each bar or range begins. By default at zero."""

    @property
    def values(self) -> Sequence[float]:
        """A bar's is its length."""
        if self.kind == "bars" and self.base:
            return [round(top - base, 3) for top, base in zip(self.y, self.base, strict=True)]
        return self.y


class Scale(NamedTuple):
    low: float
    high: float
    ticks: Sequence[float]
    labels: Sequence[str]


class Graph(NamedTuple):
    title: str
    x: Scale
    y: Scale
    layers: Sequence[Layer]
    caption: str = ""
    is_dated: bool = True
    """Each x is a day, counted from `EPOCH`. A quarter's is its middle."""
    has_legend: bool = True

    @property
    def legend(self) -> list[tuple[str, str, str]]:
        """The mark, colour and label of each entry."""
        named = (layer for layer in self.layers if layer.label and layer.x)
        keys = [(LEGEND_MARKS[layer.kind], layer.colour, layer.label) for layer in named]
        return keys if self.has_legend else []

    def points(self) -> Iterator[tuple[str, date | float, date | float | None, float | None]]:
        """Each one's label, place, value and the start of its range. A shade's value is its end."""
        for layer in (layer for layer in self.layers if layer.label):
            for n, (x, y) in enumerate(zip(layer.x, layer.values, strict=True)):
                place = EPOCH + timedelta(days=x) if self.is_dated else x
                if layer.kind in ("bars", "ranges", "dots"):
                    place = (EPOCH + timedelta(days=x - 31)).replace(day=1)
                if layer.kind == "shade":
                    yield layer.label, place, EPOCH + timedelta(days=y), None
                elif layer.kind.endswith(("down", "up")):
                    yield layer.label, place, None, None
                else:
                    yield layer.label, place, y, layer.base[n] if layer.kind == "ranges" else None


class Gallery(NamedTuple):
    """Small graphs side by side, with no legends."""

    graphs: Sequence[Graph]
    across: int


class HeatRow(NamedTuple):
    title: str
    colours: Sequence[str]
    """One for each month. A row with none heads those after it."""

    @property
    def runs(self) -> list[tuple[float, float, str]]:
        """The start and the length of each stretch of one colour, as shares of the width."""
        runs, start, count = [], 0, len(self.colours)
        for colour, months in groupby(self.colours):
            length = len(list(months))
            runs.append((start / count, length / count, colour))
            start += length
        return runs


class HeatMap(NamedTuple):
    rows: Sequence[HeatRow]
    ticks: Sequence[tuple[float, str]]
    """Each label begins at this share of the width."""
    legend: Sequence[tuple[str, str, str]]


Element = Passage | Tabulation | Graph | Gallery | HeatMap


class Section(NamedTuple):
    name: str
    title: str
    elements: Sequence[Element]
    beside: Graph | None = None
    """It stands beside the elements where there is room, and otherwise under them."""
    starts_a_page: bool = False


@dataclass(frozen=True)
class Document:
    language: str
    """Its tag, such as `en-GB`."""
    dateline: str
    heading: str
    tone: Tone
    opening: Sequence[Passage]
    sections: Sequence[Section]
    source: str
    """The line under the first page, and under a graph that travels alone."""

    def elements(self, *, first_page: bool = False) -> Iterator[Element]:
        yield from self.opening
        for section in self.pages[0] if first_page else self.sections:
            yield from section.elements
            if section.beside:
                yield section.beside

    def graphs(self) -> Iterator[Graph]:
        for element in self.elements():
            if isinstance(element, Graph):
                yield element
            elif isinstance(element, Gallery):
                yield from element.graphs

    def words(self) -> Iterator[str]:
        """All that a reader sees of it as text."""
        yield from (self.dateline, self.heading, self.source)
        yield from (section.title for section in self.sections)
        for element in self.elements():
            if isinstance(element, Passage):
                yield element.text
            elif isinstance(element, Tabulation):
                yield from (cell for row in (element.columns, *element.rows) for cell in row)
            elif isinstance(element, HeatMap):
                yield from (row.title for row in element.rows)
        for graph in self.graphs():
            yield from (graph.title, graph.caption)

    @property
    def pages(self) -> list[list[Section]]:
        """The first follows the opening, and may be empty. Any other may run to several sheets."""
        pages: list[list[Section]] = [[]]
        for section in self.sections:
            if section.starts_a_page:
                pages.append([])
            pages[-1].append(section)
        return pages


def passage(topic: str, *sentences: str | None) -> list[Passage]:
    """Of those that there are. With none there is no passage."""
    text = " ".join(filter(None, sentences))
    return [Passage(topic, text)] if text else []


def footnote(*sentences: str | None) -> list[Passage]:
    return [each._replace(style="note") for each in passage("note", *sentences)]
