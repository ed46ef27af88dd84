"""Output files that appear whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from turnpoint.errors import ConfigError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """An older file of that name stays until the new one is complete."""
    if not path.parent.is_dir():
        raise ConfigError(f"output: the folder {path.parent} does not exist")
    is_device = path.exists() and not (path.is_file() or path.is_dir())
    draft = path if is_device else path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with draft.open("wb") as file:
            yield file
        if not is_device:
            _put_in_place(draft, path)
    finally:
        if not is_device:
            draft.unlink(missing_ok=True)


def _put_in_place(draft: Path, path: Path) -> None:
    try:
        draft.replace(path)
    except PermissionError:
        # As Windows says of a file that Word, Excel or a PDF reader is showing.
        raise ConfigError(
            f"output: {path} is open in another program, or read-only: close it, or choose "
            "another name"
        ) from None
