"""What a workspace remembers of each file, so that next month's needs no flags."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Literal

from pydantic import Field

from turnpoint.core.validation import Settings
from turnpoint.core.vintage import Vintage
from turnpoint.files.cells.marks import simplify
from turnpoint.files.cells.parts_of_year import named_month
from turnpoint.files.options import ReadFlags

COPY_NUMBER = re.compile(r" ?\(\d+\)")
"""What a browser adds to a second download."""
_GAP, _YEAR = r"[-_. ]?", r"(?:19|20)\d\d"
_PART = rf"(?:(?:[mqt]{_GAP})?\d\d?[qt]?|@)"
_TIME = rf"(?:[-_t ]?\d\d(?:{_GAP}\d\d){{1,2}})?"
DATES_IN_NAMES = [
    re.compile(rf"(?<!\d)(?:{pattern})(?!\d)")
    for pattern in (
        rf"{_YEAR}(?:{_GAP}{_PART}){{1,2}}{_TIME}",  # 2024-03, 20240315_1015, 2024q1
        rf"(?:(?:(?<![a-z])[qt]?\d\d?[qt]?|@){_GAP}){{0,2}}{_YEAR}",  # 15.03.2024, q1_2024, 2024
        r"[23]\d(?:0[1-9]|1[0-2])[0-3]\d|\d\d[mq]\d\d?",  # 240315, 24q1
        rf"(?:(?<![a-z])\d\d?{_GAP})?@(?:{_GAP}\d\d)?",  # 15mar24, march
    )
]
"""In the order in which they are sought. `@` stands for a month's name."""


class Side(Settings):
    """The lines of a block that are its periods, from the oldest; or those that are its series."""

    start: int
    step: int
    length: int
    first_label: str
    label_beyond: str | None
    """Of the line on which figures went on after its last, if any did."""


class Landmarks(Settings):
    """By which a block of figures is found again, when lines have been added to it or before it."""

    periods_run: Literal["down", "across"]
    periods: Side
    series: Side


class FileReading(Settings):
    """One way in which a file was read."""

    flags: ReadFlags
    found: frozenset[str]
    """The series that it took, by the file's own names for them."""
    stored_as: frozenset[str]
    blocks: dict[str, Landmarks] = Field(default_factory=dict)
    """If the flags point out a block: by the undated name of the file, or of each packed in it."""

    @property
    def has_flags(self) -> bool:
        return self.flags != ReadFlags()

    def replaces(self, earlier: "FileReading") -> bool:
        """Otherwise both stand, so that taking one sheet or series anew loses none of the rest."""
        if earlier.flags.model_copy(update={"series": self.flags.series}) == self.flags:
            return True
        is_of_whole_file = not (self.flags.sheet or self.flags.only)
        return earlier.stored_as <= self.stored_as or (is_of_whole_file and not earlier.has_flags)


class FileRecord(Settings):
    readings: tuple[FileReading, ...] = ()
    """Where two give one series, the later holds."""
    is_data: bool = True
    """False for a codebook."""
    was_unreadable: bool = False
    """`init` went on without it, or without some file packed in it, and so may an import."""
    sheets_left_out: frozenset[str] = frozenset()
    series_left_out: frozenset[str] = frozenset()


class FileMemory:
    """The records of one workspace, and what one `import` or `init` changes in them."""

    def __init__(self, workspace: Path, forgets: bool = False) -> None:
        """If it `forgets`, each file that it meets is read as if it were new."""
        self.workspace, self.forgets = workspace.resolve(), forgets
        self._stored: dict[str, FileRecord] = {}
        self._by_name: dict[str, dict[tuple[str, ...], FileRecord]] = defaultdict(dict)
        """The same, by undated name and then by undated path."""
        self._changed: dict[str, FileRecord] = {}
        self._sources: dict[int, Path] = {}

    def load(self, stored: Mapping[str, str]) -> None:
        """From the archive: each record's text by its file, the newest last."""
        self._stored = {key: FileRecord.model_validate_json(text) for key, text in stored.items()}
        for key, record in self._stored.items():
            alike, path = self._by_name[undated(key)[-1]], undated(key)
            # Of two issues of a file, `init` leaves out the shorter, and not those to come.
            if path not in alike or record.series_left_out <= alike[path].series_left_out:
                alike[path] = record

    def changes(self) -> dict[str, str]:
        """The same, for the archive."""
        return {
            key: record.model_dump_json(exclude_defaults=True)
            for key, record in self._changed.items()
            if record != self._nearest(key)
        }

    def recall(self, file: Path) -> FileRecord:
        key = self._key(file)
        if key not in self._changed:
            self._changed[key] = FileRecord() if self.forgets else self._nearest(key)
        return self._changed[key]

    def update(self, file: Path, **fields: object) -> None:
        self._changed[self._key(file)] = self.recall(file).model_copy(update=fields)

    def add_reading(self, file: Path, reading: FileReading) -> None:
        kept = [each for each in self.recall(file).readings if not reading.replaces(each)]
        is_idle = bool(kept) and not reading.stored_as  # As `--only` is on the rest of a folder.
        self.update(file, readings=tuple(kept if is_idle else [*kept, reading]), is_data=True)

    def leave_out_file(self, file: Path) -> None:
        """It holds no data, and is passed over among other files."""
        self.update(file, is_data=False)

    def leave_out_sheet(self, file: Path, title: str) -> None:
        """It holds no series, though it may still give them titles and units."""
        self.update(file, sheets_left_out=self.recall(file).sheets_left_out | {title})

    def note_source(self, file: Path, vintages: Iterable[Vintage]) -> None:
        """For `leave_out_series`, whose caller must hold on to the vintages."""
        self._sources |= dict.fromkeys(map(id, vintages), file)

    def leave_out_series(self, vintage: Vintage) -> None:
        """Of the file that gave this very object, whatever other files have the same id."""
        file = self._sources.get(id(vintage))
        if file is not None:
            left_out = self.recall(file).series_left_out | {vintage.series_id}
            self.update(file, series_left_out=left_out)

    def _key(self, file: Path) -> str:
        """Relative where possible, so that a workspace can be moved."""
        path = file.resolve()
        is_inside = path.is_relative_to(self.workspace)
        return (path.relative_to(self.workspace) if is_inside else path).as_posix()

    def _nearest(self, key: str) -> FileRecord:
        """The file's own record, or else the newest of a file that is called alike.

        Folders count only to choose between those, as between `fr/data.csv` and `de/data.csv`.
        """
        if key in self._stored:
            return self._stored[key]
        own = undated(key)
        alike = self._by_name[own[-1]]
        for depth in range(len(own), 0, -1):
            records = [record for parts, record in alike.items() if parts[-depth:] == own[-depth:]]
            if records:
                flags = {tuple(each.flags for each in record.readings) for record in records}
                return records[-1] if len(flags) == 1 else FileRecord()
        return FileRecord()


@cache
def undated(path: str) -> tuple[str, ...]:
    """Its folders and its name, with `#` for a date: `ipi_2024-03.csv` is `ipi_#.csv`."""

    def mark_month(word: re.Match[str]) -> str:
        return "@" if named_month(word[0], familiar_only=True) else word[0]

    plain = re.sub(r"[^\W\d_]{3,}", mark_month, simplify(COPY_NUMBER.sub("", path)))
    for date in DATES_IN_NAMES:
        plain = date.sub("#", plain)
    return tuple(plain.split("/"))
