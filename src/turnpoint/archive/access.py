"""All or nothing: a run writes to a private copy, which then takes the archive's place.

DuckDB lets a writer block all readers, and any reader block the writer. With a copy and a rename,
neither waits, and a reader sees either the whole of a run or none of it.
"""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from turnpoint.archive.database import Database, attached
from turnpoint.archive.schema import FORMAT_VERSION, format_version, upgrade
from turnpoint.errors import ArchiveError

ARCHIVE_NAME = "archive.duckdb"
PRIVATE_FOLDER = ".turnpoint"
LOCK_WAIT_SECONDS = 3600


@contextmanager
def reading(folder: Path) -> Iterator[Database]:
    """The published archive, read-only. It neither waits for a run nor holds one up."""
    path = folder / ARCHIVE_NAME
    if not path.exists():
        raise ArchiveError(f"{path} does not exist: run `turnpoint import` or `turnpoint backfill`")
    with _opened_or_copied(path) as database:
        if format_version(database, path) == FORMAT_VERSION:
            yield database
            return
    with writing(folder):
        pass  # Opening it to write migrates it.
    with attached(path, read_only=True) as database:
        yield database


@contextmanager
def _opened_or_copied(path: Path) -> Iterator[Database]:
    """An analyst's read-write connection, DuckDB's default, locks out readers but not a copy."""
    with ExitStack() as stack:
        try:
            database = stack.enter_context(attached(path, read_only=True))
        except ArchiveError:
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            copy = shutil.copyfile(path, Path(folder, path.name))
            database = stack.enter_context(attached(copy, read_only=True, copy_of=path))
        yield database


@contextmanager
def writing(folder: Path, tell: Callable[[str], None] = lambda text: None) -> Iterator[Database]:
    """The archive, created or migrated as needed, and published if the block ends without error."""
    published = folder / ARCHIVE_NAME
    private = folder / PRIVATE_FOLDER
    draft, finished = private / "draft.duckdb", private / "finished.duckdb"
    try:
        with only_writer(folder, tell):
            try:
                _discard(draft)
                # A finished file is left over only if its rename was refused or cut short.
                base = finished if finished.exists() else published
                if base.exists():
                    shutil.copy(base, draft)
                with attached(draft, read_only=False, copy_of=base) as database:
                    upgrade(database, format_version(database, base) if base.exists() else 0)
                    yield database
                    database.execute("CHECKPOINT")
                _flush(draft)
                draft.replace(finished)
            finally:
                _discard(draft)
            _publish(finished, published, tell)
    except OSError as error:
        raise ArchiveError(f"{published} is unchanged: {error}") from None


@contextmanager
def only_writer(folder: Path, tell: Callable[[str], None] = lambda text: None) -> Iterator[None]:
    path = folder / PRIVATE_FOLDER / "lock"
    path.parent.mkdir(exist_ok=True)
    lock = FileLock(path)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        tell("Waiting for another run in this workspace to finish")
        try:
            lock.acquire(timeout=LOCK_WAIT_SECONDS)
        except Timeout:
            raise ArchiveError(f"another run has held {path} for an hour: end it first") from None
    try:
        yield
    finally:
        lock.release()


def _publish(finished: Path, published: Path, tell: Callable[[str], None]) -> None:
    # DuckDB would replay the log of an analyst's read-write connection onto the new file.
    if (log := _log_of(published)).exists():
        log.replace(finished.with_name("set-aside.wal"))
        tell(
            f"Set aside {log.name}: open the archive read-only, and keep your own tables elsewhere"
        )
    try:
        finished.replace(published)
    except PermissionError:
        raise ArchiveError(
            f"{published} is open in another program: close it and run again; "
            f"nothing is lost, as the results wait in {finished}"
        ) from None
    if os.name == "posix":
        _flush(published.parent)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _discard(draft: Path) -> None:
    draft.unlink(missing_ok=True)
    _log_of(draft).unlink(missing_ok=True)


def _log_of(database: Path) -> Path:
    return database.with_name(database.name + ".wal")
