"""The flow that replays history."""

from datetime import date
from pathlib import Path

from prefect import flow

from turnpoint.config import load_config
from turnpoint.flows import stages
from turnpoint.pipeline.monitoring import Update
from turnpoint.pipeline.run import RunSummary, open_run
from turnpoint.tasks.workers import task_mapper


@flow(name="turnpoint-backfill", persist_result=False)
def backfill(
    workspace: str,
    start: date | None = None,
    end: date | None = None,
    monitors: list[str] | None = None,
    offline: bool = False,
    workers: int = 1,
    dask: str | None = None,
) -> RunSummary:
    """Fetch every vintage, and compute what each monitor would have said on each past day."""
    folder = Path(workspace).resolve()
    config = load_config(folder)
    chosen = config.select(monitors)
    with task_mapper(workers, dask) as mapper, open_run(folder, "backfill", end) as run:
        if not offline:
            stages.fetch(run, config)
        update = Update(run, config, chosen, mapper, start)
        update.adjust()
        update.detect()
        update.score()
    stages.report(folder, run.summary)
    return stages.conclude(folder, run.summary)
