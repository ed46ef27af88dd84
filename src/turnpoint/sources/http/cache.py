"""Downloads kept on disk, with what lets a server answer "not modified"."""

import json
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple
from uuid import uuid4


class Download(NamedTuple):
    content: bytes
    conditions: dict[str, str]
    """The request headers that ask whether this copy is still current."""


def digest(content: bytes) -> str:
    return blake2b(content, digest_size=16).hexdigest()


class Cache:
    """Only ever saves work: a damaged copy counts as none, and a full disk is no error."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def load(self, url: str) -> Download | None:
        try:
            head, _, content = self._path(url).read_bytes().partition(b"\n")
            expected, conditions = json.loads(head)
        except (OSError, ValueError, TypeError):
            return None
        return Download(content, conditions) if digest(content) == expected else None

    def save(self, url: str, download: Download) -> None:
        head = json.dumps([digest(download.content), download.conditions]).encode()
        unfinished = self.folder / f"{uuid4().hex}.part"
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            unfinished.write_bytes(head + b"\n" + download.content)
            unfinished.replace(self._path(url))
        except OSError:
            with suppress(OSError):
                unfinished.unlink()

    def forget(self, url: str) -> None:
        with suppress(OSError):
            self._path(url).unlink()

    def _path(self, url: str) -> Path:
        # The St. Louis Fed's links carry a query that changes while the file does not.
        return self.folder / digest(url.partition("?")[0].encode())
