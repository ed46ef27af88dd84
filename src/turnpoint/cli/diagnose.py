"""`turnpoint diagnose`: whether a monitor's inputs behave as its method assumes."""

import json
from dataclasses import asdict
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from turnpoint.cli.formats import (
    FORMAT_OPTION,
    OutputOption,
    StudyFormat,
    print_remark,
    print_rows,
    table_output,
)
from turnpoint.cli.options import Folder

if TYPE_CHECKING:
    from turnpoint.detectors.charts.diagnosis import Finding, Misclassified

SIGNIFICANCE = 0.05
# What a p-value under `SIGNIFICANCE` says, and what a larger one says.
LEVEL_READINGS = ("no unit root", "unit root not rejected")
RESIDUAL_READINGS = ("autocorrelated: the true ARL is not the target", "no sign of autocorrelation")


def diagnose(
    monitor: Annotated[str, typer.Argument(help="A monitor in turnpoint.toml.")],
    as_of: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"], metavar="DAY", help="Use the data as published on this day."
        ),
    ] = None,
    folder: Folder = Path(),
    output_format: Annotated[StudyFormat | None, FORMAT_OPTION] = None,
    output: OutputOption = None,
) -> None:
    """Test a monitor's inputs for a unit root and its residuals for autocorrelation."""
    from turnpoint.detectors.charts.diagnosis import check_inputs, healy_grid
    from turnpoint.detectors.charts.healy import Healy
    from turnpoint.pipeline.loader import monitor_snapshot

    detector, panel, labels = monitor_snapshot(folder, monitor, as_of.date() if as_of else None)
    findings = check_inputs(detector, panel, labels)
    grid = healy_grid(detector, panel, labels) if isinstance(detector, Healy) else []
    with table_output(output_format, output, StudyFormat) as form:
        _print(form, monitor, findings, grid)


def _print(form: str, monitor: str, findings: "list[Finding]", grid: "list[Misclassified]") -> None:
    if form == "json":
        checks = [
            {"series": f.series, "of": f.of, **(asdict(f.check) if f.check else {})}
            | {"reading": _reading(f)}
            for f in findings
        ]
        print(json.dumps({"checks": checks, "grid": [asdict(cell) for cell in grid]}, indent=2))
        return
    columns = ("series", "of", "test", "statistic", "p", "lags", "reading")
    print_rows(form, columns, map(_row, findings), f"Inputs of {monitor}")
    if grid:
        _print_grid(form, grid)


def _reading(finding: "Finding") -> str:
    if finding.check is None:
        return finding.reason
    rejected, not_rejected = RESIDUAL_READINGS if finding.of == "residuals" else LEVEL_READINGS
    return rejected if finding.check.p_value < SIGNIFICANCE else not_rejected


def _row(finding: "Finding") -> tuple[object, ...]:
    figures: tuple[object, ...] = (None,) * 4
    check = finding.check
    if check:
        figures = (check.test, f"{check.statistic:.2f}", f"{check.p_value:.3f}", check.lags)
    return (finding.series, finding.of, *figures, _reading(finding))


def _print_grid(form: str, grid: "list[Misclassified]") -> None:
    rows = [list(cells) for _, cells in groupby(grid, lambda cell: cell.peak_limit)]
    print_rows(
        form,
        ("peak", *(f"{cell.trough_limit:g}" for cell in rows[0])),
        [(row[0].peak_limit, *(cell.total for cell in row)) for row in rows],
        f"Misclassified periods of {grid[0].periods}, by peak limit and trough limit (across)",
    )
    best = min(grid, key=lambda cell: cell.total)
    print_remark(
        form,
        f"Fewest: {best.total} ({best.delays} delays, {best.false_signals} false) at "
        f"{best.peak_limit:g} and {best.trough_limit:g}. That is hindsight on revised data.",
    )
