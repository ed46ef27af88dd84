"""Imports of many series, and of one very large file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from benchmarks.harness import Result, duration, slow_down
from benchmarks.processes import TURNPOINT, Cost, fastest, run, scratch
from turnpoint.files import limits

PERIODS = pd.period_range("1960-01", periods=600, freq="M").astype(str).to_numpy(str)


def measure() -> Iterator[Result]:
    with scratch() as folder:
        (folder / "turnpoint.toml").touch()
        few, many = (
            fastest([_import(_long_file(folder, series, vintages)) for _ in range(3)])
            for series, vintages in ((30, 100), (3000, 1))
        )
        yield slow_down(
            "Import of 3,000 series", many.seconds, "as many values in 30", few.seconds, 1.5
        )
        path = _long_file(folder, limits.MAX_CELLS // (4 * 100 * len(PERIODS)), 100)
        cost = _import(path)
        measured = f"{duration(cost.seconds)}, {cost.gigabytes:.2f} GB"
        work = f"Import of one CSV at the limit of cells, {path.stat().st_size / 1e6:.0f} MB"
        yield Result(work, measured, "2 GB", cost.gigabytes < 2)


def _long_file(folder: Path, series: int, vintages: int) -> Path:
    """Each vintage revises its last three values."""
    random, path = np.random.default_rng(0), folder / "long.csv"
    days = pd.date_range("2010-01-01", periods=vintages, freq="MS").astype(str).to_numpy(str)
    common = {
        "vintage": pa.array(days.repeat(len(PERIODS))),
        "period": pa.array(np.tile(PERIODS, vintages)),
    }
    with path.open("wb") as file:
        file.write(b"series_id,vintage,period,value\n")
        for number in range(series):
            values = np.tile(200 + random.normal(0, 1, len(PERIODS)).cumsum(), (vintages, 1))
            values[:, -3:] += random.normal(0, 0.2, (vintages, 3))
            ids = pa.repeat(f"S{number:04}", values.size)
            table = pa.table({"series_id": ids, **common, "value": values.ravel().round(1)})
            csv.write_csv(table, file, csv.WriteOptions(include_header=False, quoting_style="none"))
    return path


def _import(path: Path) -> Cost:
    path.with_name("archive.duckdb").unlink(missing_ok=True)
    return run(*TURNPOINT, "import", path, folder=path.parent)
