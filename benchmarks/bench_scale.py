"""How time and memory grow with series and vintages, and what the single writer costs.

Prefect's fixed seconds would flatter the ratios, so the stages run here without it.
"""

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import Result, duration, real_data
from benchmarks.processes import run, scratch
from turnpoint import Workspace
from turnpoint.config import load_config
from turnpoint.pipeline.run import open_run
from turnpoint.pipeline.stages import update
from turnpoint.pipeline.workers import in_process

SERIES, VINTAGES, PERIODS = 10, 300, 600


def measure() -> Iterator[Result]:
    with scratch() as folder:
        _timed(_synthetic(folder / "warm", 1, VINTAGES))  # Compiles.
        base, base_memory = _timed(_synthetic(folder / "base", SERIES, VINTAGES))
        for what, size in (
            ("series", (10 * SERIES, VINTAGES)),
            ("vintages", (SERIES, 10 * VINTAGES)),
        ):
            large, memory = _timed(_synthetic(folder / what, *size))
            ratio = large["total"] / base["total"]
            measured = (
                f"{duration(large['total'])} against {duration(base['total'])}: {ratio:.1f} times "
                f"as long; {memory:.2f} GB against {base_memory:.2f}"
            )
            yield Result(
                f"Import and backfill, ten times the {what}", measured, "12 times", ratio <= 12
            )

        us = Workspace.init("us", folder / "us")
        us.import_files(real_data("us/coincident-vintages.csv.gz"))
        split, _ = _timed(us.folder)
        writer = split["total"] - split["tasks"]
        measured = (
            f"{split['count']} tasks take {duration(split['tasks'])}, the writer {duration(writer)}"
        )
        yield Result("The us backfill, by who does the work", measured, "none", True)


def _synthetic(folder: Path, series: int, vintages: int) -> Path:
    """One file and one CUSUM a series. Each vintage revises its last three values."""
    (folder / "files").mkdir(parents=True)
    random = np.random.default_rng(0)
    days = [date(2001, 1, 1) + timedelta(9000 * n // vintages) for n in range(vintages)]
    periods = pd.period_range(end="2025-08", periods=PERIODS, freq="M")
    for number in range(series):
        growth = np.where(np.arange(PERIODS) % 90 > 78, -0.6, 0.3) + random.normal(0, 0.5, PERIODS)
        table = np.tile(100 * np.exp(growth.cumsum() / 100), (vintages, 1))
        for row, day in zip(table, days, strict=True):
            known = periods.searchsorted(pd.Period(day, "M"))
            row[known - 3 : known] += random.normal(0, 0.2, 3)
            row[known:] = np.nan
        triangle = pd.DataFrame(table.T.round(2), periods.rename("date"), days)
        triangle.to_csv(folder / "files" / f"S{number}.csv")
    monitors = (f'm{n} = {{ detector = "cusum", inputs = ["S{n}"] }}' for n in range(series))
    (folder / "turnpoint.toml").write_text("\n".join(["[monitors]", *monitors]))
    return folder


def _timed(folder: Path) -> tuple[dict[str, float], float]:
    cost = run(sys.executable, "-m", __name__, folder, folder=Path(__file__).parents[1])
    return json.loads(cost.output), cost.gigabytes


def _import_and_backfill(folder: Path) -> dict[str, float]:
    tasks: list[float] = []

    def timing(function: Callable[[Any], Any], work: Iterable[Any], /) -> Iterator[Any]:
        def timed(item: Any) -> Any:
            start = time.perf_counter()
            result = function(item)
            tasks.append(time.perf_counter() - start)
            return result

        return in_process(timed, work)

    config, start = load_config(folder), time.perf_counter()
    if (folder / "files").exists():
        Workspace(folder).import_files(folder / "files")
    with open_run(folder, config, "backfill") as backfill:
        update(backfill, timing)
    Workspace(folder).report()
    assert backfill.summary.new_decisions
    assert not backfill.summary.failures
    return {"total": time.perf_counter() - start, "tasks": sum(tasks), "count": len(tasks)}


if __name__ == "__main__":
    print(json.dumps(_import_and_backfill(Path(sys.argv[1]))))
