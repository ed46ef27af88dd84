"""A nowcast beside GDP's first releases, and the errors of a sweep's settings."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from turnpoint.lab.plots import COLOURS
from turnpoint.report.render.drawing import house_style
from turnpoint.research.sweep_chart import MARKERS, stated_keys


def estimates_against_releases(errors: pd.DataFrame) -> Figure:
    """`errors` has the columns of `nowcast_errors`."""
    last = errors[errors.month_of_quarter == 3]
    with house_style(10):
        figure = Figure((11, 4), layout="constrained")
        axes = figure.add_subplot()
        axes.axhline(0, color="black", lw=0.5)
        axes.fill_between(
            last.period, last.low, last.high, color=COLOURS[0], alpha=0.2, label="68% band"
        )
        axes.plot(last.period, last.growth, color=COLOURS[0], label="Estimate at the quarter's end")
        axes.plot(last.period, last.first_growth, ".", color="black", label="GDP's first release")
        axes.set_ylabel("Growth on the quarter before, in percent")
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def errors_by_setting(table: pd.DataFrame, keys: Sequence[str]) -> Figure:
    """A row for each setting, with a point for each month of the quarter."""
    labels = [
        ", ".join(f"{key} = {text}" for key, text in setting.items())
        for setting in stated_keys(table, keys)
    ]
    rows = np.arange(len(table))
    with house_style(10):
        figure = Figure((9, min(1.8 + 0.25 * len(table), 30)), layout="constrained")
        axes = figure.add_subplot()
        axes.axvline(1, color="black", lw=0.5)
        for month, colour, marker in zip((1, 2, 3), COLOURS, MARKERS, strict=False):
            ratios = table[f"ratio_month_{month}"]
            axes.plot(ratios, rows, marker, color=colour, label=f"End of month {month}")
        axes.set_yticks(rows, labels)
        axes.set_ylim(len(table) - 0.5, -0.5)
        axes.set_xlabel("Error over that of a ten-year mean, without 2020 and 2021")
        axes.grid(alpha=0.25)
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure
