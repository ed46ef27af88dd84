"""The document as a Word file, whose headings, tables and legends a desk can edit."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from io import BytesIO
from typing import Any, BinaryIO

import docx
import numpy as np
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from matplotlib.colors import to_rgba_array
from matplotlib.image import imsave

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
    HeatRow,
    Passage,
    Section,
    Tabulation,
)
from turnpoint.report.render import drawing

FONT = "Arial"
PAPER, MARGIN = (Mm(210), Mm(297)), Mm(14)
WIDTH = (PAPER[0] - 2 * MARGIN) / Pt(1)
"""In points, like every length below."""
BESIDE_WIDTH, GRAPH_HEIGHT, SMALL_GRAPH_HEIGHT = 0.52 * WIDTH, 95, 66
HEAT_WIDTH, HEAT_HEIGHT = 0.55 * WIDTH, 8
CELL_SIZE, CELL_PADDING, GUTTER = 8, 3, 10

# The size, colour and weight of each style, and the space before and after it.
STYLES = {
    "Normal": (9, INK, False, 0, 3),
    "Title": (16, INK, True, 0, 4),
    "Heading 1": (11, INK, True, 7, 2),
    "Heading 2": (9.5, INK, True, 6, 0),
    "Caption": (8, INK, True, 0, 0),
    "Lead": (10.5, INK, False, 0, 3),
    "Note": (7, SOFT, False, 2, 1),
    "Warning": (8, VERMILION, False, 0, 2),
    "Comment": (9, INK, False, 3, 3),
    "Table Text": (CELL_SIZE, INK, False, 0.5, 0.5),
    "Table Heading": (CELL_SIZE, INK, True, 0.5, 0.5),
    "Picture": (CELL_SIZE, INK, False, 0, 0),
}
PASSAGES = {
    "lead": "Lead",
    "body": "Normal",
    "note": "Note",
    "warning": "Warning",
    "comment": "Comment",
    "subheading": "Heading 2",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Container = Any
"""The file's body, or a cell of a table."""


def write_word(file: BinaryIO, document: Document) -> None:
    word = _blank_file(document)
    _paragraph(word, document.dateline, "Note")
    _paragraph(word, document.heading, "Title")
    for each in document.opening:
        _element(word, each, WIDTH)
    for number, sections in enumerate(document.pages):
        for section in sections:
            _section(word, section)
        if number == 0:
            _paragraph(word, document.source, "Note")
    word.save(file)


def _blank_file(document: Document) -> Any:
    word = docx.Document()
    page = word.sections[0]
    page.page_width, page.page_height = PAPER
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = MARGIN
    about = word.core_properties
    about.title = _NOT_IN_XML.sub(" ", document.dateline)[:255]
    about.author, about.comments, about.language = "", "", document.language
    for name, (size, colour, bold, before, after) in STYLES.items():
        if name not in word.styles:
            word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = word.styles["Normal"]
        style: Any = word.styles[name]
        # The template's theme fonts and rules would overrule these.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        colour = TONES[document.tone] if name == "Title" else colour
        style.font.name, style.font.size, style.font.bold = FONT, Pt(size), bold
        style.font.color.rgb = RGBColor.from_string(colour[1:])
        _add(style.element.rPr, "lang", val=document.language)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    comment: Any = word.styles["Comment"]
    comment.element.pPr.insert(0, _tag("shd", val="clear", fill="EEF5FA"))
    return word


def _section(word: Any, section: Section) -> None:
    title = _paragraph(word, section.title, "Heading 1")
    title.paragraph_format.page_break_before = section.starts_a_page or None
    if section.beside is None:
        for element in section.elements:
            _element(word, element, WIDTH)
        return
    width = WIDTH - BESIDE_WIDTH - GUTTER
    [(left, _, right)] = _grid(word, 1, (width, GUTTER, BESIDE_WIDTH))
    for element in section.elements:
        _element(left, element, width - CELL_PADDING)
    _graph(right, section.beside, BESIDE_WIDTH - CELL_PADDING)


def _element(container: Container, element: Element, width: float) -> None:
    if isinstance(element, Passage):
        _paragraph(container, element.text, PASSAGES[element.style])
    elif isinstance(element, Tabulation):
        _table(container, element, width)
    elif isinstance(element, Graph):
        _graph(container, element, width)
    elif isinstance(element, Gallery):
        _gallery(container, element, width)
    else:
        _heat_map(container, element, width)


def _paragraph(container: Container, words: str, style: str) -> Any:
    """A new cell comes with an empty paragraph, which is used first."""
    is_new_cell = hasattr(container, "_tc") and len(container._tc.xpath("w:p[not(w:pPr)]")) == 1
    paragraph = container.paragraphs[-1] if is_new_cell else container.add_paragraph()
    # By its id, since python-docx takes milliseconds to look up a style by name.
    paragraph._p.style = style.replace(" ", "")
    if words:
        run = paragraph.add_run(_NOT_IN_XML.sub(" ", words))
        directions = (unicodedata.bidirectional(letter) for letter in words)
        if (
            style == "Comment"
            and next((d for d in directions if d in ("L", "R", "AL")), "L") != "L"
        ):
            _add(paragraph._p.pPr, "bidi")
            run.font.rtl = True
    return paragraph


def _picture(container: Container, png: BytesIO, size: tuple[float, float], about: str) -> None:
    run = _paragraph(container, "", "Picture").add_run()
    picture = run.add_picture(png, *map(Pt, size))
    picture._inline.docPr.set("descr", _NOT_IN_XML.sub(" ", about))


def _legend(container: Container, keys: Iterable[tuple[str, str, str]]) -> Any:
    paragraph = _paragraph(container, "", "Note")
    for mark, colour, label in keys:
        paragraph.add_run(f"{mark}\xa0").font.color.rgb = RGBColor.from_string(colour[1:])
        paragraph.add_run(_NOT_IN_XML.sub(" ", label).replace(" ", "\xa0") + "   ")
    return paragraph


def _graph(container: Container, graph: Graph, width: float) -> None:
    _paragraph(container, graph.title, "Caption")
    size = (width, GRAPH_HEIGHT)
    _picture(container, drawing.picture(graph, *size), size, graph.title)
    if graph.legend:
        _legend(container, graph.legend)


def _gallery(container: Container, gallery: Gallery, width: float) -> None:
    column, count = width / gallery.across, len(gallery.graphs)
    rows = _grid(container, -(-count // gallery.across), [column] * gallery.across)
    size = (column - CELL_PADDING, SMALL_GRAPH_HEIGHT)
    for cell, graph in zip((cell for row in rows for cell in row), gallery.graphs, strict=False):
        cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
        _paragraph(cell, graph.title, "Caption").paragraph_format.space_before = Pt(5)
        _paragraph(cell, graph.caption, "Note")
        _picture(cell, drawing.picture(graph, *size), size, graph.title)


def _table(container: Container, table: Tabulation, width: float) -> None:
    widths = table.widths(width, lambda words: 0.53 * CELL_SIZE * len(words))
    rows = _grid(container, len(table.rows) + 1, widths, has_heading=True, is_ruled=True)
    for number, (cells, row) in enumerate(zip(rows, (table.columns, *table.rows), strict=True)):
        for column, (cell, words) in enumerate(zip(cells, row, strict=True)):
            paragraph = _paragraph(cell, words, "Table Text" if number else "Table Heading")
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
            if column not in table.word_columns:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT


def _heat_map(container: Container, heat_map: HeatMap, width: float) -> None:
    _legend(container, heat_map.legend).paragraph_format.keep_with_next = True
    widths, strip_width = (width - HEAT_WIDTH, HEAT_WIDTH), HEAT_WIDTH - CELL_PADDING
    (_, top), *rows = _grid(container, len(heat_map.rows) + 1, widths, has_heading=True)
    ticks = _paragraph(top, "", "Note")
    for share, label in heat_map.ticks:
        if share:
            ticks.paragraph_format.tab_stops.add_tab_stop(Pt(share * strip_width))
        ticks.add_run(f"\t{label}" if share else label)
    for (name, strip), row in zip(rows, heat_map.rows, strict=True):
        title = _paragraph(name, row.title, "Table Text" if row.colours else "Table Heading")
        if row.colours:
            _picture(strip, _strip(row), (strip_width, HEAT_HEIGHT), row.title)
        else:
            title.paragraph_format.keep_with_next = True


def _strip(row: HeatRow) -> BytesIO:
    """Several pixels to a month, or Word would blur one into the next."""
    pixels = np.repeat(to_rgba_array(list(row.colours)), max(1000 // len(row.colours), 2), axis=0)
    file = BytesIO()
    imsave(file, np.tile(pixels, (4, 1, 1)), format="png")
    file.seek(0)
    return file


def _grid(
    container: Container,
    rows: int,
    widths: Sequence[float],
    *,
    has_heading: bool = False,
    is_ruled: bool = False,
) -> list[Any]:
    """A table's cells, by row. No row is split between pages, and a heading is repeated on each."""
    table = container.add_table(rows, len(widths))
    if hasattr(container, "_tc"):
        # A table in a cell is set between two empty paragraphs. The second takes what follows.
        for empty in container._tc.xpath("w:p[not(w:pPr)]")[:-1]:
            container._tc.remove(empty)
    table.autofit = False
    layout = table._tbl.tblPr.find(qn("w:tblLayout"))
    margins, borders = _tag("tblCellMar"), _tag("tblBorders")
    _add(margins, "left", w="0", type="dxa")
    _add(margins, "right", w=str(20 * CELL_PADDING), type="dxa")
    layout.addnext(margins)
    if is_ruled:
        for side in ("bottom", "insideH"):
            _add(borders, side, val="single", sz="4", color=PALE[1:])
        layout.addprevious(borders)
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    found: list[Any] = []
    for row in table.rows:
        _add(row._tr.get_or_add_trPr(), "cantSplit")
        if has_heading and not found:
            _add(row._tr.trPr, "tblHeader")
        found.append(row.cells)
        for cell, width in zip(found[-1], widths, strict=True):
            cell.width = Pt(width)
    return found


def _tag(name: str, **attributes: str) -> Any:
    """For the few settings that python-docx has no property for."""
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _add(parent: Any, name: str, **attributes: str) -> None:
    parent.append(_tag(name, **attributes))
