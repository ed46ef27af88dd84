"""`turnpoint simulate`: Monte Carlo measures of several detectors at one false-alarm rate."""

import csv
import json
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from turnpoint.cli.formats import Format, OutputOption, print_remark, print_rows, table_output
from turnpoint.cli.plots import PlotOption, check_plot_path, save_plot
from turnpoint.errors import DataError

if TYPE_CHECKING:
    from turnpoint.lab.comparison import Comparison
    from turnpoint.lab.measures import Estimate

DEFAULT_DETECTORS = ("srlin", "msr", "phm", "cusum")
HEADLINES: dict[tuple[str, int | None], str] = {
    ("arl0", None): "No turn: mean run length",
    ("median_run_length", None): "No turn: median",
    ("pfa", None): "P(false alarm)",
    ("ced", None): "Mean delay (CED)",
    ("cmd", None): "Median delay (CMD)",
    **{("psd", d): f"PSD, d = {d}" for d in (1, 3, 5)},
    **{("absolute_psd", d): f"Absolute PSD, d = {d}" for d in (3, 5)},
    ("pfa_geometric", None): "Random turn: P(false)",
    ("ed", None): "Random turn: delay (ED)",
    **{("predictive_value", t): f"Predictive value, t = {t}" for t in (1, 5, 10)},
}


def _option(panel: str, text: str, default: str | None = None) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, show_default=default or False)


_RATE, _SERIES, _TOLD = "False alarms (give one)", "The series", "What the methods assume"


def simulate(
    detectors: Annotated[
        list[str] | None,
        typer.Argument(
            help="Any of srlin, lrlin, msr, phm, cusum, shiryaev_roberts, ewma.",
            show_default=" ".join(DEFAULT_DETECTORS),
        ),
    ] = None,
    median_run_length: Annotated[
        float | None, _option(_RATE, "Median periods to a false alarm.", "17")
    ] = None,
    arl: Annotated[float | None, _option(_RATE, "Mean periods to a false alarm.")] = None,
    false_alarm_probability: Annotated[
        float | None, _option(_RATE, "Probability of a false alarm within --horizon periods.")
    ] = None,
    horizon: Annotated[
        int | None, _option(_RATE, "Goes with that probability.", "up to the turn")
    ] = None,
    limit: Annotated[float | None, _option(_RATE, "The limit itself, for one detector.")] = None,
    slope: Annotated[float | None, _option(_SERIES, "Rise a period.", "0.0069")] = None,
    fall: Annotated[
        float | None, _option(_SERIES, "Fall a period after the peak.", "the slope")
    ] = None,
    sigma: Annotated[float | None, _option(_SERIES, "σ of the noise.", "0.016")] = None,
    walk: Annotated[float | None, _option(_SERIES, "σ of lasting shocks.", "0")] = None,
    turn: Annotated[int | None, _option(_SERIES, "First period after the peak.", "10")] = None,
    rounding: Annotated[
        int | None, _option(_SERIES, "Periods each side of the peak in which the slope fades.", "0")
    ] = None,
    curve: Annotated[
        Path | None, _option(_SERIES, "A file of expected levels with one peak, one a line.")
    ] = None,
    periods_a_year: Annotated[int | None, _option(_SERIES, "PHM's seasonal lag.", "4")] = None,
    intensity: Annotated[
        float | None, _option(_SERIES, "Chance a period of a turn at a random time.", "0.1")
    ] = None,
    assumed_slope: Annotated[float | None, _option(_TOLD, "The rise.", "the true one")] = None,
    assumed_fall: Annotated[float | None, _option(_TOLD, "The fall.", "the true one")] = None,
    smoothing: Annotated[
        float | None, _option(_TOLD, "λ of phm and ewma.", "1 for phm, 0.2 for ewma")
    ] = None,
    runs: Annotated[int, typer.Option(help="Series in each simulation.")] = 50_000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same result.")] = 0,
    threads: Annotated[
        int | None, typer.Option(help="Changes the speed only.", show_default="all cores")
    ] = None,
    output_format: Annotated[
        Format | None,
        typer.Option("--format", help="json and csv hold the whole curves too."),
    ] = None,
    output: OutputOption = None,
    plot: PlotOption = None,
) -> None:
    """Compare detectors by simulation, at one false-alarm rate.

    The default series is quarterly log production, as in Andersson, Bock and Frisén (2001).
    """

    from turnpoint.calibration.target import FalseAlarmTarget
    from turnpoint.lab.comparison import compare
    from turnpoint.lab.scenario import Scenario

    check_plot_path(plot)
    given = {
        "slope": slope,
        "fall": fall,
        "sigma": sigma,
        "walk": walk,
        "turn": turn,
        "rounding": rounding,
        "curve": curve and _read_curve(curve),
        "periods_a_year": periods_a_year,
        "intensity": intensity,
        "assumed_slope": assumed_slope,
        "assumed_fall": assumed_fall,
        "smoothing": smoothing,
    }
    scenario = Scenario(**{key: value for key, value in given.items() if value is not None})
    if false_alarm_probability is not None and horizon is None:
        horizon = scenario.tau - 1 or None
    target = FalseAlarmTarget.of(
        limit=limit,
        arl=arl,
        median_run_length=median_run_length,
        false_alarm_probability=false_alarm_probability,
        horizon=horizon,
    )
    comparison = compare(
        detectors or DEFAULT_DETECTORS, scenario, target, runs=runs, seed=seed, threads=threads
    )
    with table_output(output_format, output) as form:
        _print(comparison, form)
    if plot is not None:
        from turnpoint.lab import plots

        save_plot(plots.plot(comparison), plot)


def _read_curve(path: Path) -> list[float]:
    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
    except (OSError, UnicodeError) as error:
        raise DataError(f"--curve: cannot read {path} as text: {error}") from None
    levels = []
    for row, line in enumerate(lines, start=1):
        if line.strip():
            try:
                levels.append(float(line))
            except ValueError:
                raise DataError(
                    f"{path}, row {row}: {line[:40]!r} is not a number; give one level a line"
                ) from None
    return levels


def _print(comparison: "Comparison", form: str) -> None:
    from turnpoint.lab.comparison import COLUMNS

    if form == "json":
        print(json.dumps([dict(zip(COLUMNS, row, strict=True)) for row in comparison.rows()]))
    elif form == "csv":
        csv.writer(sys.stdout, lineterminator="\n").writerows([COLUMNS, *comparison.rows()])
    else:
        each = comparison.performances
        rows = [["Limit", *(f"{one.limit:.4g}" for one in each)]]
        rows += [[text, *(_cell(one.get(*key)) for one in each)] for key, text in HEADLINES.items()]
        print_rows(form, ["", *(one.detector for one in each)], rows, comparison.title)
        print_remark(
            form,
            "In brackets, the standard error of the last digits. A dash: the runs cannot tell.",
        )


def _cell(estimate: "Estimate | None") -> str:
    """`1.224(6)`: the value to the first digit of its standard error."""
    if estimate is None:
        return "-"
    value, error = estimate
    decimals = min(max(-math.floor(math.log10(error)), 0), 4) if error else 3
    return f"{value:.{decimals}f}({error * 10**decimals:.0f})"
