"""The document on sheets of A4, with its first page on one."""

from collections.abc import Iterator, Sequence
from typing import Any, BinaryIO

from reportlab.graphics.shapes import Drawing, Rect, String
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    Image,
    KeepInFrame,
    KeepTogether,
    PageBreak,
    PageTemplate,
    Table,
)

from turnpoint.report.document import (
    INK,
    PALE,
    SOFT,
    TONES,
    VERMILION,
    Document,
    Element,
    Gallery,
    Graph,
    HeatMap,
    Passage,
    Section,
    Tabulation,
)
from turnpoint.report.render import drawing
from turnpoint.report.render.typesetting import legend, regular_font, text, text_width

MARGIN = 42
WIDTH, HEIGHT = A4[0] - 2 * MARGIN, A4[1] - 2 * MARGIN
"""In points, like every length here."""
TEXT_SIZE, SMALL_SIZE, NOTE_SIZE = 8.7, 7.6, 6.7
GUTTER = 14
BESIDE_WIDTH, GRAPH_HEIGHT, SMALL_GRAPH_HEIGHT = 0.53 * WIDTH, 98, 66
HEAT_WIDTH, HEAT_HEIGHT = 0.55 * WIDTH, 9
LEAST_SHRINKAGE = 0.85
"""A first page that needs more than this to fit one sheet runs on to another."""

PASSAGES: dict[str, dict[str, Any]] = {
    "lead": {"size": 10.3},
    "body": {"size": TEXT_SIZE},
    "note": {"size": NOTE_SIZE, "colour": SOFT},
    "warning": {"size": SMALL_SIZE, "colour": VERMILION},
    "comment": {"size": TEXT_SIZE, "background": "#eef5fa"},
    "subheading": {"size": 9.3, "bold": True, "before": 8},
}
_ALL = ((0, 0), (-1, -1))
_UNPADDED = [(f"{side}PADDING", *_ALL, 0) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]


def write_pdf(file: BinaryIO, document: Document) -> None:
    first_page, *later_pages = document.pages
    content = [
        text(document.dateline, SMALL_SIZE, SOFT),
        text(document.heading, 15, TONES[document.tone], bold=True),
        *(flowable for each in document.opening for flowable in _element(each, WIDTH)),
        *(flowable for section in first_page for flowable in _section(section)),
        text(document.source, NOTE_SIZE, SOFT, before=5),
    ]
    if LEAST_SHRINKAGE * sum(map(_height, content)) <= HEIGHT:
        content = [KeepInFrame(WIDTH, HEIGHT, content, mode="shrink")]
    for sections in later_pages:
        content.append(PageBreak())
        for section in sections:
            content += [CondPageBreak(160), *_section(section)]

    def footer(canvas: Any, template: BaseDocTemplate) -> None:
        if template.page > 1:
            line = text(f"{template.page}  ·  {document.dateline}", NOTE_SIZE, SOFT)
            line.wrapOn(canvas, WIDTH, MARGIN)
            line.drawOn(canvas, MARGIN, MARGIN / 2)

    frame = Frame(MARGIN, MARGIN, WIDTH, HEIGHT, 0, 0, 0, 0)
    BaseDocTemplate(
        file,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPage=footer)],
        title=document.dateline,
        lang=document.language,
        author="",
        subject="",
        creator="turnpoint",
        invariant=True,
    ).build(content)


def _height(flowable: Flowable) -> float:
    if isinstance(flowable, KeepTogether | CondPageBreak):
        return HEIGHT  # These belong to the chart pack, which is never shrunk.
    return float(flowable.wrap(WIDTH, HEIGHT)[1] + flowable.getSpaceBefore())


def _section(section: Section) -> Iterator[Flowable]:
    title = text(section.title, 10.3, bold=True, before=7)
    if section.beside is None:
        yield title
        for element in section.elements:
            yield from _element(element, WIDTH)
        return
    width = WIDTH - BESIDE_WIDTH - GUTTER
    left = [flowable for element in section.elements for flowable in _element(element, width)]
    cells = [[[title, *left], "", _graph(section.beside, BESIDE_WIDTH, GRAPH_HEIGHT)]]
    style = [*_UNPADDED, ("VALIGN", *_ALL, "TOP")]
    yield Table(cells, (width, GUTTER, BESIDE_WIDTH), style=style, spaceBefore=9)


def _element(element: Element, width: float) -> Iterator[Flowable]:
    if isinstance(element, Passage):
        if element.style == "subheading":
            yield CondPageBreak(2 * SMALL_GRAPH_HEIGHT)
        yield text(element.text, **PASSAGES[element.style])
    elif isinstance(element, Tabulation):
        yield _table(element, width)
    elif isinstance(element, Graph):
        yield from _graph(element, width, GRAPH_HEIGHT)
    elif isinstance(element, Gallery):
        yield _gallery(element, width)
    else:
        yield legend(element.legend, NOTE_SIZE)
        yield _heat_map(element, width)


def _graph(graph: Graph, width: float, height: float) -> list[Flowable]:
    picture = Image(drawing.picture(graph, width, height), width, height)
    keys = [legend(graph.legend, NOTE_SIZE)] if graph.legend else []
    return [text(graph.title, SMALL_SIZE, bold=True, after=0), picture, *keys]


def _gallery(gallery: Gallery, width: float) -> Table:
    column = width / gallery.across
    size = (column - 6, SMALL_GRAPH_HEIGHT)
    cells: list[Any] = [
        [
            text(graph.title, NOTE_SIZE, bold=True, after=0),
            text(graph.caption, NOTE_SIZE - 0.4, SOFT, after=0),
            Image(drawing.picture(graph, *size), *size),
        ]
        for graph in gallery.graphs
    ]
    cells += [""] * (-len(cells) % gallery.across)
    rows = [cells[n : n + gallery.across] for n in range(0, len(cells), gallery.across)]
    padding = [("RIGHTPADDING", *_ALL, 6), ("TOPPADDING", *_ALL, 5)]
    return Table(rows, column, style=[*_UNPADDED, *padding, ("VALIGN", *_ALL, "BOTTOM")])


def _table(table: Tabulation, width: float) -> Table:
    def cells(row: Sequence[str], bold: bool) -> list[Flowable]:
        return [
            text(words, SMALL_SIZE, INK, bold=bold, flush_right=n not in table.word_columns)
            for n, words in enumerate(row)
        ]

    rows = [cells(table.columns, True), *(cells(row, False) for row in table.rows)]
    style = [
        *_UNPADDED,
        ("LINEBELOW", *_ALL, 0.4, HexColor(PALE)),
        ("VALIGN", *_ALL, "BOTTOM"),
        ("LEFTPADDING", (1, 0), (-1, -1), 4),
        ("TOPPADDING", *_ALL, 1),
        ("BOTTOMPADDING", *_ALL, 1),
    ]
    widths = table.widths(width, lambda words: text_width(words, SMALL_SIZE))
    return Table(rows, widths, style=style, spaceBefore=2, spaceAfter=3, repeatRows=1)


def _heat_map(heat_map: HeatMap, width: float) -> Table:
    ticks = Drawing(HEAT_WIDTH, HEAT_HEIGHT)
    for share, label in heat_map.ticks:
        font = {"fontName": regular_font(), "fontSize": NOTE_SIZE, "fillColor": HexColor(SOFT)}
        ticks.add(String(share * HEAT_WIDTH, 2, label, **font))
    rows: list[list[Any]] = [["", ticks]]
    style: list[Any] = [*_UNPADDED, ("VALIGN", *_ALL, "MIDDLE"), ("BOTTOMPADDING", *_ALL, 0.8)]
    for row in heat_map.rows:
        strip = Drawing(HEAT_WIDTH, HEAT_HEIGHT)
        for start, share, colour in row.runs:
            box = (start * HEAT_WIDTH, 0, share * HEAT_WIDTH, HEAT_HEIGHT)
            strip.add(Rect(*box, fillColor=HexColor(colour), strokeColor=None))
        if not row.colours:
            place = len(rows)
            style += [
                ("TOPPADDING", (0, place), (1, place), 4),
                ("NOSPLIT", (0, place), (1, place + 1)),
            ]
        rows.append([text(row.title, NOTE_SIZE, bold=not row.colours), strip])
    return Table(rows, (width - HEAT_WIDTH, HEAT_WIDTH), style=style, spaceAfter=4, repeatRows=1)
