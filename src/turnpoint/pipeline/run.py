"""One run: its scope, its private archive, and what went wrong in it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Literal

from turnpoint.archive.database import Database
from turnpoint.archive.publishing import writing
from turnpoint.archive.runs import add_failures, log_run, next_run_number
from turnpoint.errors import ArchiveError, one_line

log = logging.getLogger("turnpoint")

Command = Literal["import", "run", "backfill"]


@dataclass
class RunSummary:
    """What a run or an import did, as in its row of `runs`."""

    run: int
    new_vintages: int = 0
    new_decisions: int = 0
    failures: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Run:
    folder: Path
    command: Command
    database: Database
    today: date
    until: date
    summary: RunSummary

    @property
    def number(self) -> int:
        return self.summary.run

    def fail(self, subject: str, cause: str) -> None:
        self.summary.failures.append(f"{subject}: {cause}")

    @contextmanager
    def isolating(self, subject: str) -> Iterator[None]:
        """Record a failure of `subject` and go on. Only the archive's own errors end a run."""
        try:
            yield
        except ArchiveError:
            raise
        except Exception as error:
            log.debug("%s failed", subject, exc_info=True)
            self.fail(subject, one_line(error))


@contextmanager
def open_run(folder: Path, command: Command, until: date | None = None) -> Iterator[Run]:
    """Log the run and publish the archive when the block ends without error."""
    with writing(folder, log.warning) as database:
        started, today = _now(), date.today()
        summary = RunSummary(next_run_number(database))
        run = Run(folder, command, database, today, min(until or today, today), summary)
        yield run
        facts = {"command": command, "started_at": started, "finished_at": _now()}
        log_run(
            database, vars(summary) | facts | {"until": None if command == "import" else run.until}
        )


def record_late_failure(folder: Path, summary: RunSummary, failure: str) -> None:
    """For a stage that comes after publishing."""
    summary.failures.append(failure)
    with writing(folder) as database:
        add_failures(database, summary.run, [failure])


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)
