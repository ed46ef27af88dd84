"""What the reader has to say of a file that it does not refuse, such as a column left out."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

log = logging.getLogger(__name__)

_withheld: ContextVar[list[str] | None] = ContextVar("withheld", default=None)


def tell(notice: str) -> None:
    """Logs it as a warning, unless a caller is withholding notices, who gets each once."""
    kept = _withheld.get()
    if kept is None:
        log.warning("%s", notice)
    elif notice not in kept:
        kept.append(notice)


def tell_all(notices: Iterable[str]) -> None:
    for notice in notices:
        tell(notice)


@contextmanager
def withheld() -> Iterator[list[str]]:
    """Keeps the notices of a block in a list, for a summary or until the reading proves sound."""
    kept: list[str] = []
    token = _withheld.set(kept)
    try:
        yield kept
    finally:
        _withheld.reset(token)
