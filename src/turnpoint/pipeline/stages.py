"""The monthly run and the backfill, stage by stage. Prefect may do the work, or this process.

fetch (each source) -> adjust -> detect -> score -> publish -> report -> notify
"""

from collections.abc import Callable, Collection, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date
from functools import partial
from pathlib import Path

from turnpoint.archive.access import writing
from turnpoint.archive.results.live_record import record_live
from turnpoint.archive.runs import add_failures
from turnpoint.config import CONFIG_NAME, load_config
from turnpoint.core.summary import RunSummary
from turnpoint.errors import RunError, one_line
from turnpoint.pipeline.adjust import adjust
from turnpoint.pipeline.detect import detect
from turnpoint.pipeline.explanations import explain_run
from turnpoint.pipeline.fetch import Fetch, source_requests, store_fetched
from turnpoint.pipeline.loader import Loader
from turnpoint.pipeline.notify import sending
from turnpoint.pipeline.notify.destinations import Send, destinations, short_hash
from turnpoint.pipeline.plan import spans_of
from turnpoint.pipeline.progress import progress_bar
from turnpoint.pipeline.run import LIVE_WITHIN, Run, open_run
from turnpoint.pipeline.score import score
from turnpoint.pipeline.workers import Mapper, listed
from turnpoint.sources.fetch import Request


@dataclass(frozen=True)
class Step:
    """One node of a run's graph. It follows every step of the stage before its own."""

    stage: str
    subjects: Collection[str]
    """The source, series or monitors that it works on."""
    work: Callable[[], object]
    summary: RunSummary
    """Where the work records the failures that do not end the run."""

    @property
    def name(self) -> str:
        return f"{self.stage} {listed(self.subjects)}".strip()

    def take(self) -> list[str]:
        """Do the work, and return the failures that it recorded."""
        failed_before = len(self.summary.failures)
        with progress_bar(self.name):
            self.work()
        return self.summary.failures[failed_before:]


TakeStep = Callable[[Step], object]


@dataclass(frozen=True)
class Tasks:
    """The work that a flow hands to Prefect."""

    fetch: Fetch
    compute: Mapper
    report: Callable[[Path], object]
    send: Send
    take: TakeStep = Step.take


def monthly(tasks: Tasks, folder: Path, as_of: date | None, offline: bool) -> RunSummary:
    config = load_config(folder)
    try:
        with ExitStack() as draft:
            run = draft.enter_context(open_run(folder, config, "run", as_of))
            summary = run.summary
            if not offline:
                _fetch_sources(tasks, run)
            update(run, tasks.compute, take=tasks.take)
            prepare = partial(sending.prepare_messages, run, tasks.send)
            tasks.take(Step("check destinations", (), prepare, summary))
            tasks.take(Step("publish", (), draft.close, summary))
    except Exception as error:
        sending.send_fatal_error(config.notify, tasks.send, error)
        raise
    report = partial(_attempt_report, folder, summary, tasks.report, destinations(config.notify))
    tasks.take(Step("report", (), report, summary))
    deliver = partial(sending.deliver, folder, config, summary, tasks.send)
    tasks.take(Step("notify", (), deliver, summary))
    return summary


def backfill(
    tasks: Tasks,
    folder: Path,
    start: date | None,
    end: date | None,
    monitors: Sequence[str],
    offline: bool,
) -> RunSummary:
    config = load_config(folder)
    job = short_hash(f"{start} {end} {list(monitors)} {(folder / CONFIG_NAME).read_bytes()!r}")
    with ExitStack() as draft:
        run = draft.enter_context(open_run(folder, config, "backfill", end, job))
        summary = run.summary
        if not offline:
            _fetch_sources(tasks, run)
        update(run, tasks.compute, monitors, start, tasks.take)
        tasks.take(Step("publish", (), draft.close, summary))
    report = partial(_attempt_report, folder, summary, tasks.report)
    tasks.take(Step("report", (), report, summary))
    return summary


def _fetch_sources(tasks: Tasks, run: Run) -> None:
    def fetch(request: Request) -> None:
        with run.isolating(f"source {request.source}"):
            store_fetched(run, request.source, tasks.fetch(request))

    for request in source_requests(run):
        tasks.take(Step("fetch", [request.source], partial(fetch, request), run.summary))


def update(
    run: Run,
    compute: Mapper,
    monitors: Sequence[str] = (),
    start: date | None = None,
    take: TakeStep = Step.take,
) -> None:
    """From the stored vintages to the scorecard."""
    inputs = Loader.of_archive(run.database, run.config, run.folder)
    spans = spans_of(run, run.config.select(monitors), start)
    adjusted = [name for name, series in run.config.series.items() if series.is_adjusted]

    def adjust_series() -> None:
        adjust(run, inputs, spans, start, compute)

    def detect_turns() -> None:
        detect(run, inputs, spans, compute)
        sending.note_first_histories(run.database)
        if run.command == "run":
            live_since = run.today - LIVE_WITHIN
            record_live(run.database, run.number, run.today, live_since, not run.is_live)

    def score_calls() -> None:
        score(run, inputs, [name for name in spans if not run.config.monitors[name].is_nowcast])
        explain_run(run)

    take(Step("adjust", adjusted, adjust_series, run.summary))
    take(Step("detect", spans, detect_turns, run.summary))
    take(Step("score", spans, score_calls, run.summary))


def _attempt_report(
    folder: Path,
    summary: RunSummary,
    write: Callable[[Path], object],
    recipients: Collection[str] = (),
) -> None:
    """Write the report, or record why that failed and queue word of it for `recipients`."""
    try:
        write(folder)
    except Exception as error:
        failure = f"report: {one_line(error)}"
        summary.failures.append(failure)
        with writing(folder) as database:
            add_failures(database, summary.run, [failure])
            sending.queue_failures(database, [failure], recipients)


def concluded(summary: RunSummary) -> RunSummary:
    """Fail if any part failed, now that the rest is published."""
    if not summary.failures:
        return summary
    first, *others = summary.failures
    more = f" (and {len(others)} more: see `failures` in `runs`)" if others else ""
    error = RunError(first + more)
    error.summary = summary
    raise error
