"""The heading, the lead and the first page's graphs, as one picture for a slide."""

from collections.abc import Sequence
from textwrap import fill
from typing import BinaryIO

from matplotlib.figure import Figure

from turnpoint.core.chronology import Chronology
from turnpoint.core.periods import month_of
from turnpoint.core.reading import Call, Reading
from turnpoint.core.target import RECESSION, Target
from turnpoint.report.document import INK, SOFT, VERMILION, Document, Graph, Layer
from turnpoint.report.dossier import shows_limit
from turnpoint.report.language import Language
from turnpoint.report.moves import level
from turnpoint.report.render import drawing
from turnpoint.report.sections import scales

SLIDE_INCHES = (12.8, 7.2)
MOST_GRAPHS = 2


def write_slide(file: BinaryIO, image_format: str, document: Document) -> None:
    graphs = [each for each in document.elements(first_page=True) if isinstance(each, Graph)]
    graphs = graphs[:MOST_GRAPHS]
    said = [each.text for each in document.opening if each.style in ("lead", "warning")]
    with drawing.house_style(11):
        figure = Figure(SLIDE_INCHES, dpi=150)
        figure.text(0.03, 0.975, document.dateline, color=SOFT, va="top")
        size = min(23, 1350 / len(document.heading))
        figure.text(0.03, 0.935, document.heading, size=size, weight="bold", va="top")
        figure.text(0.03, 0.865, fill(" ".join(said), 125), size=13, va="top")
        figure.text(0.03, 0.025, fill(document.source, 175), size=9, color=SOFT)
        for place, graph in enumerate(graphs):
            width = 0.98 / len(graphs)
            axes = figure.add_axes((0.06 + place * width, 0.24, width - 0.07, 0.45))
            axes.set_title(graph.title, loc="left", weight="bold", pad=12)
            drawing.draw(axes, graph)
            if graph.legend:
                drawing.draw_legend(axes, columns=6 // len(graphs))
        figure.savefig(file, format=image_format)


def first_readings_chart(
    readings: Sequence[Reading],
    calls: Sequence[Call],
    chronology: Chronology | None,
    target: Target = RECESSION,
) -> Figure:
    """For a notebook."""
    language = Language.named("en")
    by_period = {reading.period: reading for reading in reversed(readings)}
    firsts = [by_period[period] for period in sorted(by_period)]
    first, x = firsts[0].period, scales.month_starts(sorted(by_period))
    has_probability = readings[-1].probability is not None
    unit, measure = (100, f"Probability of {target.name}") if has_probability else (1, "Statistic")
    layers = [Layer("line", f"{measure}, as first read", INK, x, [unit * level(r) for r in firsts])]
    if shows_limit(readings):
        limits = [unit * reading.threshold for reading in firsts]
        layers.append(Layer("dashes", language.say("risk.limit"), VERMILION, x, limits))
    y = scales.percent_scale(language)
    if not has_probability:
        y = scales.value_scale((value for layer in layers for value in layer.y), language.number)
    layers.append(scales.shading(language, target, chronology, first))
    layers += scales.call_marks(language, target, calls, (), first, y.high)
    last = max([firsts[-1].period, *(month_of(call.called_on) for call in calls)]) + 3
    with drawing.house_style(10):
        figure = Figure((11, 4), layout="constrained")
        axes = figure.add_subplot()
        drawing.draw(axes, Graph(measure, scales.time_scale(first, last, 12), y, layers))
        drawing.draw_legend(axes, columns=5)
    return figure
