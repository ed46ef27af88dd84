"""Every refusal has a name. A message is one line: the cause, then the way out."""

from typing import Any


class TurnpointError(Exception):
    """Base of all errors that turnpoint raises on purpose."""


class ConfigError(TurnpointError):
    """A setting or argument is wrong. The message names the key."""


class DataError(TurnpointError):
    """A file, reply or series cannot be used. The message names the file and row, or the series."""


class SourceError(TurnpointError):
    """A publisher did not deliver, after all retries."""


class ArchiveError(TurnpointError):
    """The archive cannot be opened, queried or published."""


class NotReadyError(TurnpointError):
    """There are too few data so far. A run shows this in `status` and does not fail."""


class ConvergenceError(TurnpointError):
    """A fit did not converge. A run falls back on the last good parameters and records that."""


class RunError(TurnpointError):
    """Some series, monitors or dates failed. The rest of the run was done and is published."""

    summary: Any = None
    """The run's `RunSummary`."""


def one_line(error: BaseException) -> str:
    """The cause of `error` on one line, with its class if it is not one of ours."""
    text = " ".join(str(error).split())
    return text if isinstance(error, TurnpointError) else f"{type(error).__name__}: {text}"
