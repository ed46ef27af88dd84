"""The document's graphs, drawn without a browser."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from io import BytesIO
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, fontManager

from turnpoint.report.document import BAR_WIDTH, GREY, INK, SOFT, Graph, Layer
from turnpoint.report.render.fonts import japanese_font

PICTURE_DPI = 240
TICK_SIZE = 6.5
"""In points, like every length here."""
LINES: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.5},
    "thin": {"linewidth": 0.9},
    "steps": {"linewidth": 0.9, "drawstyle": "steps-post"},
    "dashes": {"linewidth": 0.7, "drawstyle": "steps-post", "linestyle": (0, (4, 3))},
}
MARKERS = {"dots": "o", "down": "v", "up": "^", "hollow_down": "v", "hollow_up": "^"}


@contextmanager
def house_style(font_size: float) -> Iterator[None]:
    # Text stays text in the files, and a dollar sign in a user's title is no formula.
    style: dict[Any, Any] = {"svg.fonttype": "none", "text.parse_math": False}
    style |= {"text.color": INK, "axes.spines.top": False, "axes.spines.right": False}
    style |= {"font.family": _font_families(), "font.size": font_size, "axes.titlesize": "medium"}
    # The Japanese font has no bold, and Matplotlib would say so for every heading.
    log = logging.getLogger("matplotlib.font_manager")
    log.addFilter(_is_not_about_weight)
    try:
        with mpl.rc_context(style):
            yield
    finally:
        log.removeFilter(_is_not_about_weight)


def _is_not_about_weight(record: logging.LogRecord) -> bool:
    return "font weight" not in record.getMessage()


@cache
def _font_families() -> list[str]:
    families = ["DejaVu Sans"]
    japanese = japanese_font()
    if japanese:
        fontManager.addfont(japanese)
        families.append(FontProperties(fname=japanese).get_name())
    return [*families, "sans-serif"]


def picture(graph: Graph, width: float, height: float) -> BytesIO:
    """A PNG with only its scales. Each form sets the title and the legend as text of its own."""
    left = 4 + 0.68 * TICK_SIZE * max(map(len, graph.y.labels), default=0)
    right, top, bottom = 10, 5, 2 * TICK_SIZE
    box = (left, bottom, width - left - right, height - bottom - top)
    file = BytesIO()
    with house_style(TICK_SIZE):
        figure = Figure((width / 72, height / 72), dpi=PICTURE_DPI)
        draw(figure.add_axes(np.divide(box, (width, height, width, height)).tolist()), graph)
        figure.savefig(file, format="png")
    file.seek(0)
    return file


def draw(axes: Axes, graph: Graph) -> None:
    for layer in graph.layers:
        _draw_layer(axes, layer)
    axes.set_xticks(graph.x.ticks, graph.x.labels)
    axes.set_yticks(graph.y.ticks, graph.y.labels)
    axes.set(xlim=(graph.x.low, graph.x.high), ylim=(graph.y.low, graph.y.high), axisbelow=True)
    axes.grid(axis="y", color="#e6e9ed", linewidth=0.5)
    axes.spines["left"].set_visible(False)
    axes.spines["bottom"].set(color=GREY, linewidth=0.5)
    axes.tick_params(color=GREY, labelcolor=SOFT, length=2, width=0.5, pad=2, left=False)


def _draw_layer(axes: Axes, layer: Layer) -> None:
    style: dict[str, Any] = {"color": layer.colour, "label": layer.label}
    if layer.kind == "shade":
        for span in zip(layer.x, layer.y, strict=True):
            axes.axvspan(*span, linewidth=0, zorder=0, **style)
    elif layer.kind == "bars":
        axes.bar(layer.x, layer.values, BAR_WIDTH, layer.base or 0, linewidth=0, **style)
    elif layer.kind == "ranges":
        axes.vlines(layer.x, layer.base, layer.y, linewidth=1, **style)
    elif layer.kind in MARKERS:
        style["markerfacecolor"] = "white" if layer.kind.startswith("hollow") else layer.colour
        size = 0.7 * mpl.rcParams["font.size"]
        axes.plot(layer.x, layer.y, MARKERS[layer.kind], markersize=size, clip_on=False, **style)
    else:
        axes.plot(layer.x, layer.y, **LINES[layer.kind], **style)


def draw_legend(axes: Axes, columns: int) -> None:
    handles, labels = axes.get_legend_handles_labels()
    by_label = dict(zip(labels, handles, strict=True))
    below: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (0, -0.08), "borderaxespad": 0}
    axes.legend(
        [*by_label.values()], [*by_label], ncols=columns, frameon=False, columnspacing=1, **below
    )
