"""`turnpoint calibrate`: the limit for a rate of false alarms, and the delay that it costs."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from turnpoint.cli.formats import FORMAT_OPTION, OutputOption, StudyFormat, print_rows, table_output
from turnpoint.errors import ConfigError, DataError

if TYPE_CHECKING:
    from turnpoint.calibration.summary import LimitSummary
    from turnpoint.calibration.target import FalseAlarmTarget
    from turnpoint.core.panel import Panel

RESIDUAL_CHARTS = ("cusum", "shiryaev_roberts", "ewma")
SIMULATED = ("srlin", "lrlin", "msr", "phm")
DETECTORS = (*RESIDUAL_CHARTS, "healy", *SIMULATED)
# Golosnoy and Hogrefe (2009, Table 2).
HEALY_DISTANCE = 1.4938

MEANINGS = {
    "arl0": "mean periods to a false alarm",
    "arl1": "mean periods to the alarm after a change, the first included",
    "median_run_length": "median periods to a false alarm",
    "false_alarm_probability": "within the horizon",
    "siegmund_limit": "Siegmund's approximation",
    "pollak_limit": "Pollak's approximation",
    "trough_limit": "of the chart that watches for a rise",
    "gaussian_limit": "if the residuals were independent and Gaussian",
    "gaussian_limit_arl0": "what that limit gives on these residuals",
}


def calibrate(
    detector: Annotated[str, typer.Argument(help=f"One of {', '.join(DETECTORS)}.")],
    arl: Annotated[float | None, typer.Option(help="Mean periods to a false alarm.")] = None,
    median_run_length: Annotated[
        float | None, typer.Option(help="Median periods to a false alarm.")
    ] = None,
    false_alarm_probability: Annotated[
        float | None, typer.Option(help="Probability of a false alarm within --horizon.")
    ] = None,
    horizon: Annotated[int | None, typer.Option(help="In periods.")] = None,
    limit: Annotated[float | None, typer.Option(help="Show what this limit gives.")] = None,
    shift: Annotated[
        list[float] | None,
        typer.Option(
            help="The change to find, in standard deviations: healy's D, or the slope for "
            "srlin, lrlin, msr and phm. Repeat it for the weighted shiryaev_roberts chart."
        ),
    ] = None,
    weight: Annotated[
        list[float] | None, typer.Option(help="One for each --shift. Equal by default.")
    ] = None,
    smoothing: Annotated[
        float | None, typer.Option(help="The EWMA's λ. By default the optimal one.")
    ] = None,
    two_sided: Annotated[
        bool, typer.Option("--two-sided", help="Design the EWMA to signal at both limits.")
    ] = False,
    bootstrap: Annotated[
        Path | None, typer.Option(help="Resample the residuals of a series in this file.")
    ] = None,
    series: Annotated[str | None, typer.Option(help="Which series, if it has several.")] = None,
    transform: Annotated[
        Literal["growth", "difference", "none"] | None,
        typer.Option(help="How the series becomes residuals. By default growth."),
    ] = None,
    block: Annotated[int | None, typer.Option(help="Periods in a bootstrap block.")] = None,
    output_format: Annotated[StudyFormat | None, FORMAT_OPTION] = None,
    output: OutputOption = None,
) -> None:
    """Find a detector's limit for a rate of false alarms."""
    if detector not in DETECTORS:
        raise ConfigError(
            f"{detector!r} has no limit to calibrate; choose from {', '.join(DETECTORS)}"
        )
    from turnpoint.calibration.target import FalseAlarmTarget

    target = FalseAlarmTarget.of(
        arl=arl,
        median_run_length=median_run_length,
        false_alarm_probability=false_alarm_probability,
        horizon=horizon,
        limit=limit,
    )
    shifts = shift or []
    on_file = "--bootstrap", bootstrap is not None
    weighted = "shiryaev_roberts", detector == "shiryaev_roberts"
    ewma = "ewma", detector == "ewma"
    for option, given, (owner, applies) in (
        ("more than one --shift", len(shifts) > 1, weighted),
        ("--weight", weight, weighted),
        ("--smoothing", smoothing is not None, ewma),
        ("--two-sided", two_sided, ewma),
        ("--bootstrap", bootstrap, (", ".join(RESIDUAL_CHARTS), detector in RESIDUAL_CHARTS)),
        ("--series", series, on_file),
        ("--transform", transform, on_file),
        ("--block", block is not None, on_file),
    ):
        if given and not applies:
            raise ConfigError(f"{option} goes only with {owner}")

    one_shift = shifts[0] if len(shifts) == 1 else None
    if detector in SIMULATED:
        summary = _simulated(detector, target, one_shift)
    elif detector == "healy":
        summary = _healy(target, HEALY_DISTANCE if one_shift is None else one_shift)
    else:
        settings = {
            "shift": one_shift,
            "shifts": shifts if len(shifts) > 1 else None,
            "weights": weight or None,
            "smoothing": smoothing,
            "two_sided": two_sided or None,
            "transform": transform,
            "block": block,
            "calibration": "bootstrap" if bootstrap else None,
        }
        panel = None if bootstrap is None else _newest_vintage(bootstrap, series)
        summary = _residual_chart(detector, target, settings, panel)
    with table_output(output_format, output, StudyFormat) as form:
        _show({"detector": detector} | summary, form)


def _residual_chart(
    name: str, target: "FalseAlarmTarget", settings: dict[str, Any], panel: "Panel | None"
) -> "LimitSummary":
    from turnpoint.calibration.summary import bootstrap_summary, gaussian_summary
    from turnpoint.detectors.charts.residual_chart import ResidualChart
    from turnpoint.detectors.registry import detector_class

    given = {key: value for key, value in settings.items() if value is not None}
    detector = detector_class(name)(**target.model_dump(), **given)
    assert isinstance(detector, ResidualChart)
    design = detector.design()
    chart = detector.calibrated_chart(design)
    described: LimitSummary = {"shift": chart.shift, **{k: v.item() for k, v in design.items()}}
    if panel is None:
        return described | gaussian_summary(chart, target)
    return described | bootstrap_summary(chart, target, detector.residuals(panel), detector.block)


def _healy(target: "FalseAlarmTarget", distance: float) -> "LimitSummary":
    from turnpoint.calibration.summary import gaussian_summary
    from turnpoint.detectors.charts.cusum import Cusum

    chart = Cusum(shift=distance).chart({})
    return {"shift": distance, **gaussian_summary(chart, target, unit=distance)}


def _simulated(name: str, target: "FalseAlarmTarget", shift: float | None) -> "LimitSummary":
    from turnpoint.lab.designs import calibrate_by_simulation

    return {"method": "simulation", **asdict(calibrate_by_simulation(name, target, shift=shift))}


def _newest_vintage(path: Path, series: str | None) -> "Panel":
    from datetime import date

    from turnpoint.core.panel import Panel
    from turnpoint.core.vintage import Vintage
    from turnpoint.files.reader import read_paths

    newest: dict[str, Vintage] = {}
    for vintage in read_paths([path], only=None if series is None else {series}):
        known = newest.setdefault(vintage.series_id, vintage)
        if (vintage.day or date.max) > (known.day or date.max):
            newest[vintage.series_id] = vintage
    if not newest:
        raise DataError(f"{path} holds no series" + (f" named {series}" if series else ""))
    if len(newest) > 1:
        raise ConfigError(
            f"{path} holds {len(newest)} series: name one with --series, such as {min(newest)}"
        )
    (vintage,) = newest.values()
    return Panel.on_grid(vintage.months, vintage.values[:, None], (vintage.series_id,))


def _show(summary: "LimitSummary", form: str) -> None:
    # An approximation can overflow where the exact value does not, and JSON has no infinity.
    shown = {key: None if value == math.inf else value for key, value in summary.items()}
    if form == "json":
        print(json.dumps(shown, indent=2))
        return
    rows = [
        (key, f"{value:.7g}" if isinstance(value, float) else value, MEANINGS.get(key))
        for key, value in shown.items()
    ]
    print_rows(form, ("figure", "value", "meaning"), rows)
