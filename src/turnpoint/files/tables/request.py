"""What is asked of one reading of a file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date

from turnpoint.files.memory import Landmarks
from turnpoint.files.options import ReadOptions
from turnpoint.files.tables.frequency import SUFFIXES


@dataclass(frozen=True)
class ReadRequest:
    options: ReadOptions
    only: Collection[str] | None = None
    vintage: date | None = None
    """The user's day for the file, which takes the place of any in its notes."""
    stem: str = ""
    """What a series will be called if the file does not name it."""
    sheet: str | None = None
    """The title of the one in hand, in a workbook of several."""
    is_one_series: bool = False
    """The user has given the whole file one name."""
    blocks_before: Mapping[str, Landmarks] = field(default_factory=dict)
    blocks: dict[str, Landmarks] = field(default_factory=dict)
    """Where the block that the options point out lay in an earlier issue, and where it lies."""
    sheets_left_out: Collection[str] = ()
    met: set[str] = field(default_factory=set)
    """The ids that the file was seen to hold, wanted or not."""

    def wants(self, series_id: str) -> bool:
        return self.only is None or series_id in self.only

    def needs(self, series_id: str) -> bool:
        """Whether to read a series: for itself, or for its longer periods."""
        name = series_id or self.stem
        self.met.add(name)
        return self.wants(series_id) or any(self.wants(name + end) for end in SUFFIXES.values())
