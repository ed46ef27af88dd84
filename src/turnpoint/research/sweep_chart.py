"""Delay against false calls: the better of two methods lies lower and further left."""

from collections.abc import Iterator, Sequence
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from turnpoint.lab.plots import COLOURS
from turnpoint.report.render.drawing import house_style

MARKERS = "osD^vP"


def delay_against_false_calls(table: pd.DataFrame, keys: Sequence[str]) -> Figure:
    """A line runs along the last of a row's `keys`, with a line for each choice of the others."""
    with house_style(10):
        figure = Figure((11, 4.8), layout="constrained")
        panels = figure.subplots(1, 2, sharex=True)
        for axes, kind in zip(panels, ("peak", "trough"), strict=True):
            _draw(axes, kind, table, keys)
            axes.set(title=f"{kind.capitalize()}s", xlabel="False calls, of either kind")
            axes.set_ylabel("Mean delay of true calls, in days")
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.margins(0.08)
            axes.grid(alpha=0.25)
        figure.legend(
            *panels[0].get_legend_handles_labels(),
            loc="outside lower center",
            ncols=3,
            frameon=False,
            title="A hollow point missed a turn, which its mean delay leaves out.",
        )
    return figure


def stated_keys(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[dict[str, str]]:
    """Each row's setting as text, without the keys of other grids."""
    for setting in table[list(keys)].to_dict("records"):
        yield {key: _text(value) for key, value in setting.items() if pd.isna(value) is not True}


def _lines(table: pd.DataFrame, keys: Sequence[str]) -> Iterator[tuple[str, pd.DataFrame, str]]:
    """Each line's label, its rows, and the key along it."""
    lines: dict[tuple[str, str], list[int]] = {}
    for position, stated in enumerate(stated_keys(table, keys)):
        *others, along = stated or keys
        label = ", ".join([*(f"{key} = {stated[key]}" for key in others), f"by {along}"])
        lines.setdefault((label, along), []).append(position)
    for (label, along), positions in lines.items():
        yield label, table.iloc[positions], along


def _draw(axes: Axes, kind: str, table: pd.DataFrame, keys: Sequence[str]) -> None:
    delay = f"{kind}_delay_days"
    # Labels of points that nearly coincide would hide one another.
    least_gap = (table[delay].max() - table[delay].min()) / 20
    labelled: list[tuple[int, float]] = []
    styles = zip(cycle(COLOURS), cycle(MARKERS))
    for (label, rows, along), (colour, marker) in zip(_lines(table, keys), styles, strict=False):
        axes.plot(rows.false_calls, rows[delay], color=colour, marker=marker, lw=1, label=label)
        missed = rows[rows[f"missed_{kind}s"] > 0]
        axes.plot(missed.false_calls, missed[delay], marker, color=colour, markerfacecolor="white")
        for calls, days, value in rows[["false_calls", delay, along]].itertuples(index=False):
            is_crowded = any(calls == x and abs(days - y) <= least_gap for x, y in labelled)
            if is_crowded or pd.isna(days):
                continue
            labelled.append((calls, days))
            axes.annotate(
                _text(value),
                (calls, days),
                (5, 4),
                textcoords="offset points",
                size=8,
                color=colour,
            )


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return " ".join(map(str, value))
    return f"{value:.4g}" if isinstance(value, float) else str(value)
