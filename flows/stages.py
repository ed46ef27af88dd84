"""The stages that both flows share."""

from pathlib import Path

from turnpoint.config import Config
from turnpoint.errors import RunError, one_line
from turnpoint.pipeline.arrivals import source_requests, store_fetched
from turnpoint.pipeline.run import Run, RunSummary, record_late_failure
from turnpoint.tasks.compute import Sealed
from turnpoint.tasks.outside import fetch_source
from turnpoint.tasks.results import leave_artifact, publish_report


def fetch(run: Run, config: Config) -> None:
    for request in source_requests(run, config):
        with run.isolating(f"source {request.source}"):
            store_fetched(run, request.source, fetch_source(Sealed(request)).content)


def report(folder: Path, summary: RunSummary) -> str | None:
    """Write the report, or record and return why that failed."""
    try:
        publish_report(folder)
    except Exception as error:
        record_late_failure(folder, summary, f"report: {one_line(error)}")
        return summary.failures[-1]
    return None


def conclude(folder: Path, summary: RunSummary) -> RunSummary:
    """Fail the flow if any part failed, now that the rest is published."""
    leave_artifact(folder, summary)
    if failures := summary.failures:
        more = f" (and {len(failures) - 1} more: see `failures` in `runs`)" if failures[1:] else ""
        raise RunError(failures[0] + more)
    return summary
