"""Finds the data files in folders and archives, in the order in which to read them."""

import bz2
import glob
import gzip
import lzma
import os.path
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from io import BufferedIOBase, BytesIO
from pathlib import Path, PurePosixPath

from turnpoint.errors import DataError
from turnpoint.files import limits
from turnpoint.files.cells.marks import simplify
from turnpoint.files.decode import unread

DATA_SUFFIXES = re.compile(
    r"(\.(csv|tsv|tab|txt|xls[xmb]?|ods|parquet|pq|dta|px|json|xml|zip|tar|tgz|gz|xz|bz2))+$",
    re.I,
)
NOT_DATA = re.compile(
    r"\.|~\$|__macosx|(.*[ _-])?readme|(licen[cs]e|ch?aracteristi(cs|ques))\."
    r"|metadata_(country|indicator)_|(\d+_|.* - )?metadata\.|notes?\.txt"
)
"""Hidden files, Excel's locks, and the notes that publishers and desks keep beside a download."""
DAMAGE = (
    *(zipfile.BadZipFile, tarfile.TarError, lzma.LZMAError, zlib.error, EOFError, OSError),
    ValueError,
    RuntimeError,  # zipfile's word for a password or an unknown compression
)


@dataclass(frozen=True)
class Member:
    """A file that is no archive."""

    name: str
    """For messages: `vintages.zip/2008-10.csv`."""
    content: bytes
    progress: float = 1
    """The share of the outermost file that is read once this one is."""


def stem(name: str) -> str:
    return DATA_SUFFIXES.sub("", re.split(r"[/\\]", name)[-1])


def reading_order(name: str) -> tuple[str, bool]:
    """By name, but with a reissue such as `2026-rev-08-md.csv` right after its original."""
    original = re.sub(r"[-_]rev(?=[-_.])", "", name.lower())
    return original, original != name.lower()


def is_data(relative_name: str) -> bool:
    parts = PurePosixPath(relative_name).parts
    wanted = DATA_SUFFIXES.search(relative_name) is not None
    return wanted and not any(map(is_aside, parts))


def is_aside(name: str) -> bool:
    return NOT_DATA.match(simplify(name)) is not None


def data_files(path: Path) -> list[Path]:
    """`path` itself whatever its name, or the data files at any depth under a folder."""
    if not path.is_dir():
        return [path]
    found = (file for file in path.rglob("*") if is_data(file.relative_to(path).as_posix()))
    files = [file for file in found if file.is_file() and not _is_series_sheet(file)]
    return sorted(files, key=lambda file: reading_order(str(file)))


def _is_series_sheet(file: Path) -> bool:
    """`init` writes one, with a hidden sheet of its own, in what may be the folder of the data."""
    if file.suffix.lower() != ".xlsx":
        return False
    try:
        with zipfile.ZipFile(file) as archive, archive.open("xl/workbook.xml") as index:
            sheets = re.findall(rb"<(?:\w+:)?sheet [^>]*>", index.read(limits.MEGABYTE))
    except (*DAMAGE, KeyError):
        return False
    return any(b'name="turnpoint"' in each and b"hidden" in each.lower() for each in sheets)


def matching(pattern: str, folder: Path) -> list[Path]:
    """The data files of a file, a folder or a pattern such as `*.csv`, seen from `folder`."""
    # Path.expanduser fails on a name such as `~$figures.xlsx`.
    path = Path(os.path.expanduser(pattern))  # noqa: PTH111
    if (folder / path).exists():
        return data_files(folder / path)
    # Path.glob takes no absolute pattern.
    matches = glob.glob(str(path), root_dir=folder, recursive=True)  # noqa: PTH207
    files = {file for match in matches for file in data_files(folder / match)}
    if pattern.endswith("*"):  # Like a folder, it takes only what looks like data.
        return sorted(file for file in files if is_data(file.name))
    return sorted(file for file in files if not is_aside(file.name))


def load(path: Path) -> bytes:
    try:
        limits.check_size(str(path), path.stat().st_size, limits.MAX_FILE_BYTES)
        with path.open("rb") as file:
            return _read_within_limit(str(path), file)
    except OSError as error:
        raise DataError(f"{path}: cannot be read: {error.strerror}") from None


def members(name: str, content: bytes) -> Iterator[Member]:
    """The file itself, or what it holds. Nothing is ever unpacked to disk."""
    return _Unpacker(name).unpack(Member(name, content), depth=0)


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return True
    if not content.startswith(b"PK\x03\x04"):
        return False
    with zipfile.ZipFile(BytesIO(content)) as archive:
        return not {"[Content_Types].xml", "META-INF/manifest.xml"}.isdisjoint(archive.namelist())


def _read_within_limit(name: str, stream: BufferedIOBase) -> bytes:
    content = BytesIO()
    while block := stream.read(1 << 24):
        content.write(block)
        limits.check_size(name, content.tell(), limits.MAX_FILE_BYTES)
    return content.getvalue()


class _Unpacker:
    """Keeps one count of size and files over an archive and the archives inside it."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.size = self.files = 0

    def unpack(self, file: Member, depth: int) -> Iterator[Member]:
        try:
            inside = self._inside(file)
            if inside is None:
                yield file
                return
            if depth > limits.MAX_NESTING:
                raise DataError(f"{file.name}: archives are nested too deeply; unpack it first")
            for member in inside:
                yield from self.unpack(member, depth + 1)
        except DAMAGE as error:
            raise DataError(
                f"{file.name}: cannot be unpacked ({error}); download or save it again"
            ) from None

    def _inside(self, file: Member) -> Iterable[Member] | None:
        start, stream = file.content[:10], BytesIO(file.content)
        if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            if refusal := unread.refusal(file.name):  # gretl packs its binary files so.
                raise DataError(refusal)
            archive = zipfile.ZipFile(stream)
            if not is_workbook(file.content):
                return self._zip(file.name, archive)
            size = sum(entry.file_size for entry in archive.infolist())
            limits.check_size(f"{file.name}, unpacked", size, limits.MAX_FILE_BYTES)
        elif file.content[257:263] in (b"ustar\0", b"ustar "):
            return self._tar(file.name, stream)
        elif start.startswith(b"\x1f\x8b"):
            return self._stream(file, gzip.GzipFile(fileobj=stream))
        elif start.startswith(b"\xfd7zXZ"):
            return self._stream(file, lzma.LZMAFile(stream))
        elif re.match(rb"BZh\d1AY&SY", start):
            return self._stream(file, bz2.BZ2File(stream))
        return None

    def _stream(self, file: Member, stream: BufferedIOBase) -> Iterator[Member]:
        content = _read_within_limit(f"{file.name}, unpacked", stream)
        self._count(len(content), files=0)
        yield Member(file.name, content, file.progress)

    def _zip(self, name: str, archive: zipfile.ZipFile) -> Iterator[Member]:
        # zipfile stops at the declared size, so a false declaration gains nothing.
        chosen = self._choose(name, [(each.filename, each.file_size) for each in archive.filelist])
        for done, (index, full_name) in enumerate(chosen, 1):
            with archive.open(archive.filelist[index]) as file:
                content = file.read(archive.filelist[index].file_size + 1)
            yield Member(full_name, content, done / len(chosen))

    def _tar(self, name: str, stream: BytesIO) -> Iterator[Member]:
        with tarfile.open(fileobj=stream, mode="r:") as archive:
            entries = [entry for entry in archive if entry.isfile()]
            chosen = self._choose(name, [(entry.name, entry.size) for entry in entries])
            for done, (index, full_name) in enumerate(chosen, 1):
                if file := archive.extractfile(entries[index]):
                    yield Member(full_name, file.read(), done / len(chosen))

    def _choose(self, name: str, entries: list[tuple[str, int]]) -> list[tuple[int, str]]:
        """The positions and full names of the data files, refused at once if too large."""
        chosen = []
        for index, (entry, size) in enumerate(entries):
            if is_data(entry):
                full_name = f"{name}/{PurePosixPath(entry)}"
                limits.check_size(full_name, size, limits.MAX_FILE_BYTES)
                self._count(size, files=1)
                chosen.append((index, full_name))
        if not chosen:
            raise DataError(f"{name}: holds no data file, such as .csv or .xlsx")
        return sorted(chosen, key=lambda entry: reading_order(entry[1]))

    def _count(self, size: int, files: int) -> None:
        self.size += size
        self.files += files
        limits.check_size(f"{self.name}, unpacked", self.size, limits.MAX_UNPACKED_BYTES)
        if self.files > limits.MAX_MEMBERS:
            raise DataError(
                f"{self.name}: over the limit of {limits.MAX_MEMBERS:,} files; split it"
            )
