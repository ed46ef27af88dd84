"""Whether the monthly run that last fell due is still to be made."""

from datetime import UTC, datetime
from pathlib import Path

from turnpoint.archive.access import reading
from turnpoint.archive.database import Database
from turnpoint.config import Config
from turnpoint.errors import ArchiveError
from turnpoint.pipeline.notify.sending import is_any_owed


def is_missed(folder: Path, config: Config, due: datetime) -> bool:
    """The archive decides, so a run made by hand counts too."""
    try:
        with reading(folder) as database:
            is_made = _has_run_since(database, due) and not is_any_owed(folder, config, database)
    except ArchiveError:
        return True  # The run makes an archive that is absent, and reports one that is damaged.
    return not is_made


def _has_run_since(database: Database, due: datetime) -> bool:
    """One that failed, or that `--as-of` kept to an earlier day, is not enough."""
    due_in_utc = due.astimezone(UTC).replace(tzinfo=None)
    due_on = due.astimezone().date()
    return database.value(
        """SELECT count(*) > 0 FROM runs
        WHERE command = 'run' AND succeeded AND started_at >= ? AND until >= ?""",
        due_in_utc,
        due_on,
    )
