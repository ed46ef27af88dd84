"""All or nothing: a run writes to a private copy, which then takes the archive's place.

DuckDB lets a writer block all readers, and any reader block the writer. With a copy and a rename,
neither waits, and a reader sees either the whole of a run or none of it.
"""

import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from turnpoint.archive.database import Database, attached
from turnpoint.archive.schema import FORMAT_VERSION, format_version, upgrade
from turnpoint.errors import ArchiveError

ARCHIVE_NAME = "archive.duckdb"
PRIVATE_FOLDER = ".turnpoint"
LOCK_WAIT_SECONDS = 3600
RENAME_PAUSES = (0.1, 0.2, 0.4, 0.8, 1.5)
"""In seconds, between tries."""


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
    """An analyst's read-write connection, DuckDB's default, locks out readers but not a copy.

    On Windows it locks out a copy too, and then only the analyst can help.
    """
    with ExitStack() as stack:
        try:
            database = stack.enter_context(attached(path, read_only=True))
        except ArchiveError:
            folder = stack.enter_context(tempfile.TemporaryDirectory())
            copy = Path(folder, path.name)
            _copy(path, copy)
            database = stack.enter_context(attached(copy, read_only=True, copy_of=path))
        yield database


@contextmanager
def writing(
    folder: Path, tell: Callable[[str], None] = lambda text: None, job: str | None = None
) -> Iterator[Database]:
    """The archive, created or migrated as needed, and published if the block ends without error.

    If the block is killed, the next one with the same `job` goes on from its last commit.
    """
    published = folder / ARCHIVE_NAME
    private = folder / PRIVATE_FOLDER
    draft, finished = private / "draft.duckdb", private / "finished.duckdb"
    try:
        with only_writer(folder, tell):
            # A finished file is left over only if its rename was refused or cut short.
            base = finished if finished.exists() else published
            label = (
                job and f"{job} {base.exists() and (base.stat().st_size, base.stat().st_mtime_ns)}"
            )
            if resumes := _is_draft_of(draft, label):
                tell("Going on from the monitors that an interrupted backfill had finished")
            try:
                if not resumes:
                    _begin(draft, base, label)
                with attached(draft, read_only=False, copy_of=base) as database:
                    upgrade(database, format_version(database, base))
                    yield database
                    database.execute("CHECKPOINT")
                _flush(draft)
                _rename(draft, finished)
            except Exception:
                _discard(draft)
                raise
            finally:
                if not (draft.exists() and _label_of(draft).exists()):
                    _discard(draft)
            _publish(finished, published, tell)
    except OSError as error:
        raise ArchiveError(f"{published} is unchanged: {error}") from None


def create(path: Path) -> None:
    """An archive with nothing in it."""
    with attached(path, read_only=False) as database:
        upgrade(database, 0)


def _begin(draft: Path, base: Path, label: str | None) -> None:
    _discard(draft)
    if base.exists():
        _copy(base, draft)
    else:
        create(draft)
    if label:
        # Now, since Windows lets nobody else open the draft once DuckDB has it.
        _flush(draft)
        _label_of(draft).write_text(label, "utf-8")


def _is_draft_of(draft: Path, label: str | None) -> bool:
    try:
        if not draft.exists() or _label_of(draft).read_text("utf-8") != label:
            return False
        with attached(draft, read_only=False) as database:
            return format_version(database, draft) == FORMAT_VERSION
    except (OSError, ArchiveError):
        return False


def _label_of(draft: Path) -> Path:
    return draft.with_suffix(".job")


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
    try:
        # DuckDB would replay the log of an analyst's read-write connection onto the new file.
        if (log := _log_of(published)).exists():
            _rename(log, finished.with_name("set-aside.wal"))
            tell(
                f"Set aside {log.name}: open the archive read-only, "
                "and keep your own tables elsewhere"
            )
        _rename(finished, published)
    except PermissionError:
        raise ArchiveError(
            f"{published} is open in another program: close it and run again; "
            f"nothing is lost, as the results wait in {finished}"
        ) from None
    if os.name == "posix":
        _flush(published.parent)


def _copy(archive: Path, copy: Path) -> None:
    try:
        shutil.copy(archive, copy)
    except PermissionError as error:
        if os.name != "nt" or error.filename != str(archive):
            raise
        raise ArchiveError(
            f"{archive} is open for writing in another program: close it and try again; "
            "nothing has changed"
        ) from None


def _rename(path: Path, target: Path) -> None:
    """Windows refuses while either is open, as a new file briefly is in a virus scanner."""
    for pause in RENAME_PAUSES:
        with suppress(PermissionError):
            path.replace(target)
            return
        time.sleep(pause)
    path.replace(target)


def _flush(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _discard(draft: Path) -> None:
    _label_of(draft).unlink(missing_ok=True)
    draft.unlink(missing_ok=True)
    _log_of(draft).unlink(missing_ok=True)


def _log_of(database: Path) -> Path:
    return database.with_name(database.name + ".wal")
