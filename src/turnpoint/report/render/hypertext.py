"""A document as HTML. The page's script draws each graph from the figures that it carries."""

import json
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from urllib.parse import quote

from turnpoint.report.document import (
    Document,
    Element,
    Gallery,
    Graph,
    HeatMap,
    Passage,
    Section,
    Tabulation,
)


def as_html(document: Document) -> str:
    first_page, *later_pages = document.pages
    parts = [
        f'<header data-tone="{document.tone}"><h1>{escape(document.heading)}</h1>',
        *map(_element, document.opening),
        "</header>",
        *map(_section, first_page),
        f'<p class="note source">{escape(document.source)}</p>',
    ]
    for sections in later_pages:
        parts += ['<div class="pack">', *map(_section, sections), "</div>"]
    return "\n".join(parts)


def _section(section: Section) -> str:
    body = f"<h2>{escape(section.title)}</h2>{''.join(map(_element, section.elements))}"
    if section.beside is None:
        return f'<section class="{section.name}">{body}</section>'
    beside = _element(section.beside)
    return f'<section class="{section.name} beside"><div>{body}</div>{beside}</section>'


def _element(element: Element) -> str:
    if isinstance(element, Passage):
        if element.style == "subheading":
            return f"<h3>{escape(element.text)}</h3>"
        direction = ' dir="auto"' if element.style == "comment" else ""
        return f'<p class="{element.style}"{direction}>{escape(element.text)}</p>'
    if isinstance(element, Tabulation):
        return "".join(_table(element))
    if isinstance(element, Graph):
        return _figure(element, _legend(element.legend) if element.legend else "")
    if isinstance(element, Gallery):
        figures = "".join(_figure(graph, "") for graph in element.graphs)
        return f'<div class="gallery" data-across="{element.across}">{figures}</div>'
    return "".join(_heat_map(element))


def _table(table: Tabulation) -> Iterator[str]:
    """On a phone, a wide table shows each row as a card, with its columns' titles as labels."""
    sides = [' class="words"' * (n in table.word_columns) for n in range(len(table.columns))]
    titles = [escape(title) for title in table.columns]
    yield f'<table data-columns="{len(titles)}"><thead><tr>'
    yield from (f"<th{side}>{title}</th>" for side, title in zip(sides, titles, strict=True))
    yield "</tr></thead><tbody>"
    for number, row in enumerate(table.rows):
        name, link = escape(row[0]), table.links[number] if table.links else None
        if link is not None:
            name = f'<a href="#economy={quote(link, safe="")}">{name}</a>'
        yield f'<tr><th class="words">{name}</th>'
        for side, title, cell in zip(sides[1:], titles[1:], row[1:], strict=True):
            yield f'<td{side} data-label="{title}">{escape(cell)}</td>'
        yield "</tr>"
    yield "</tbody></table>"


def _legend(keys: Iterable[tuple[str, str, str]]) -> str:
    entries = (
        f'<span><i style="color:{colour}">{mark}</i> {escape(label)}</span>'
        for mark, colour, label in keys
    )
    return f'<p class="note legend">{" ".join(entries)}</p>'


def _figure(graph: Graph, legend: str) -> str:
    content = {
        "x": graph.x._asdict(),
        "y": graph.y._asdict(),
        "isDated": graph.is_dated,
        "layers": [layer._asdict() for layer in graph.layers if layer.x],
    }
    caption = f" <span>{escape(graph.caption)}</span>" if graph.caption else ""
    return (
        f"<figure><figcaption><b>{escape(graph.title)}</b>{caption}</figcaption>"
        f'<div class="graph"></div>{legend}'
        f'<script type="application/json">{as_script(content)}</script></figure>'
    )


def as_script(content: object) -> str:
    """JSON in which no user's words can end the element that holds it."""
    text = json.dumps(content, separators=(",", ":"), default=list, allow_nan=False)
    return text.replace("<", "\\u003c")


def _heat_map(heat_map: HeatMap) -> Iterator[str]:
    yield f'{_legend(heat_map.legend)}<div class="heat">'
    labels = (f'<span style="left:{at:.2%}">{escape(label)}</span>' for at, label in heat_map.ticks)
    yield f'<div class="ticks note">{"".join(labels)}</div>'
    for row in heat_map.rows:
        if row.colours:
            yield f'<span>{escape(row.title)}</span><i style="{_stripes(row.runs)}"></i>'
        else:
            yield f"<h3>{escape(row.title)}</h3>"
    yield "</div>"


def _stripes(runs: Sequence[tuple[float, float, str]]) -> str:
    stops = (f"{colour} 0 {start + share:.2%}" for start, share, colour in runs)
    return f"background:linear-gradient(90deg,{','.join(stops)})"
