"""`turnpoint compare`, `turnpoint sweep` and `turnpoint revisions`."""

import tomllib
from pathlib import Path
from typing import Annotated

import typer

import turnpoint
from turnpoint.cli.formats import (
    FOR_PROGRAMS,
    FormatOption,
    OutputOption,
    print_frame,
    table_output,
)
from turnpoint.cli.options import Folder, day_option
from turnpoint.cli.plots import PlotOption, check_plot_path, save_plot
from turnpoint.errors import ConfigError

MAIN_SCORES = [
    "recessions",
    "found",
    "missed_troughs",
    "false_calls",
    "peak_delay_days",
    "trough_delay_days",
    "misclassified_months",
]
MAIN_ERRORS = [
    "quarters",
    "error",
    "ratio",
    "ratio_month_1",
    "ratio_month_3",
    "coverage",
    "ratio_with_pandemic",
]


def compare(
    monitors: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[MONITOR]...", help="The others are set against the first. By default, all."
        ),
    ] = None,
    output_format: FormatOption = None,
    output: OutputOption = None,
    folder: Folder = Path(),
) -> None:
    """Compare monitors on the months and turns that they share, with intervals and a test."""
    with table_output(output_format, output) as form:
        print_frame(form, turnpoint.Workspace(folder).compare(*monitors or ()))


def sweep(
    settings: Annotated[
        list[str],
        typer.Argument(metavar="KEY=VALUES...", help="Such as peak_probability=0.5,0.7,0.9."),
    ],
    monitor: Annotated[str | None, typer.Option(help="By default, the headline.")] = None,
    plot: PlotOption = None,
    output_format: FormatOption = None,
    output: OutputOption = None,
    folder: Folder = Path(),
) -> None:
    """Score a monitor under every combination of some settings. Nothing is stored."""
    grid = _grid(settings)
    check_plot_path(plot)
    with table_output(output_format, output) as form:
        table = turnpoint.Workspace(folder).sweep(grid, monitor=monitor)
        scores = MAIN_SCORES if "false_calls" in table else MAIN_ERRORS
        print_frame(form, table if form in FOR_PROGRAMS else table[[*grid, *scores]])
    if plot:
        save_plot(table.chart, plot)


def _grid(settings: list[str]) -> dict[str, list[object]]:
    """Values are written as in `turnpoint.toml`, but plain words need no quotes."""
    grid = {}
    for setting in settings:
        key, _, values = setting.partition("=")
        if not values:
            raise ConfigError(f"{setting!r} gives no values: write it as in confirm=1,2,3")
        if key in grid:
            raise ConfigError(f"{key} is given twice: list its values once, with commas")
        try:
            grid[key] = tomllib.loads(f"values = [{values}]")["values"]
        except tomllib.TOMLDecodeError:
            grid[key] = [word.strip() for word in values.split(",")]
    return grid


def revisions(
    series: Annotated[str, typer.Argument(help="The id of a stored series.")],
    start: Annotated[str | None, day_option("Only periods from this one on.")] = None,
    end: Annotated[str | None, day_option("Only periods up to this one.")] = None,
    output_format: FormatOption = None,
    output: OutputOption = None,
    folder: Folder = Path(),
) -> None:
    """How the first three releases of a series' growth were revised: size, bias, news and noise."""
    with table_output(output_format, output) as form:
        print_frame(form, turnpoint.Workspace(folder).revisions(series, start=start, end=end))
