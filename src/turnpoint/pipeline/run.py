"""One run: its scope, its private archive, and what went wrong in it."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Literal

from turnpoint.archive.access import writing
from turnpoint.archive.database import Database
from turnpoint.archive.runs import log_run, next_run_number
from turnpoint.config import Config
from turnpoint.core.summary import RunSummary
from turnpoint.errors import ArchiveError, one_line
from turnpoint.sheet.edits import unapplied_sheets

log = logging.getLogger("turnpoint")

Command = Literal["import", "undo", "run", "backfill"]

LIVE_WITHIN = timedelta(days=45)


@dataclass(frozen=True)
class Run:
    folder: Path
    config: Config
    command: Command
    database: Database
    today: date
    until: date
    is_live: bool
    """It is the monthly run, up to today."""
    summary: RunSummary
    failed_monitors: set[str] = field(default_factory=set)
    """Those with a decision date whose failure is already in the summary."""

    @property
    def number(self) -> int:
        return self.summary.run

    def fail(self, subject: str, cause: str) -> None:
        self.summary.failures.append(f"{subject}: {cause}")

    @contextmanager
    def isolating(
        self, subject: str, failed: Callable[[str, str], None] | None = None
    ) -> Iterator[None]:
        """Record a failure of `subject` and go on. Only the archive's own errors end a run."""
        try:
            yield
        except ArchiveError:
            raise
        except Exception as error:
            log.debug("%s failed", subject, exc_info=True)
            self.fail(subject, one_line(error))
            if failed:
                failed(subject, one_line(error))


@contextmanager
def open_run(
    folder: Path,
    config: Config,
    command: Command,
    until: date | None = None,
    job: str | None = None,
) -> Iterator[Run]:
    """Log the run and publish the archive when the block ends without error."""
    with writing(folder, log.warning, job) as database:
        started, today = _now(), date.today()
        summary = RunSummary(next_run_number(database))
        last, is_live = min(until or today, today), command == "run" and until is None
        run = Run(folder, config, command, database, today, last, is_live, summary)
        if command in ("run", "backfill"):
            summary.notices += unapplied_sheets(folder)
        yield run
        facts = {"command": command, "started_at": started, "finished_at": _now()}
        log_run(
            database,
            vars(summary)
            | facts
            | {"until": run.until if command in ("run", "backfill") else None},
        )


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
