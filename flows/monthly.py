"""The scheduled flow."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from prefect import flow

from turnpoint.config import load_config
from turnpoint.errors import one_line
from turnpoint.flows import stages
from turnpoint.pipeline.monitoring import Update
from turnpoint.pipeline.notifying import (
    deliver_outbox,
    destinations,
    failure_message,
    queue_late_failure,
    queue_news,
)
from turnpoint.pipeline.run import RunSummary, open_run
from turnpoint.tasks.outside import send_message
from turnpoint.tasks.workers import task_mapper


@flow(name="turnpoint-monthly", persist_result=False)
def monthly(workspace: str, as_of: date | None = None, offline: bool = False) -> RunSummary:
    """Fetch, adjust, store, detect, publish, report and notify, catching up on any missed dates."""
    folder = Path(workspace).resolve()
    config = load_config(folder)
    try:
        with task_mapper() as mapper, open_run(folder, "run", as_of) as run:
            if not offline:
                stages.fetch(run, config)
            update = Update(run, config, config.select(None), mapper, may_be_live=as_of is None)
            update.adjust()
            update.detect()
            update.score()
            queue_news(run, config.notify)
    except Exception as error:
        # Nothing was published, so there is no outbox to go through.
        for destination in destinations(config.notify).values():
            with suppress(Exception):
                send_message(destination, failure_message(one_line(error)))
        raise
    if failure := stages.report(folder, run.summary):
        queue_late_failure(folder, config.notify, failure)
    deliver_outbox(folder, config.notify, run.summary, send_message)
    return stages.conclude(folder, run.summary)
