"""Refuses files that arrive together and disagree, since their order must not choose the winner."""

import zlib
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

import numpy as np

from turnpoint.core.triangle import Observed
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files.decode.containers import reading_order

VintageKey = tuple[str, date | None, bool]

IMPORT_APART = (
    "import them one at a time, each with its --vintage if they are two releases, or its --series "
    "if they are two series"
)


class Offer(NamedTuple):
    """One file's version of a vintage."""

    file: str
    checksum: int
    observed: Observed | None
    """Kept only of partial files, which are small."""


class Rivals:
    def __init__(self, are_partial: bool = False, way_out: str = IMPORT_APART) -> None:
        """Partial files disagree only where they give one period different values."""
        self.are_partial, self.way_out = are_partial, way_out
        self.offers: dict[VintageKey, list[Offer]] = {}

    def checked(self, file: str, vintages: Iterable[Vintage]) -> Iterator[Vintage]:
        """The vintages of `file`, which count against later files once all have passed."""
        own: dict[VintageKey, Offer] = {}
        for vintage in vintages:
            key = (vintage.series_id, vintage.day, vintage.month_only)
            own[key] = self._offer(file, vintage)
            yield vintage
        for key, offer in own.items():
            for other in self.offers.get(key, ()):
                if _disagree(other, offer) and not _is_reissue(file, other.file):
                    raise DataError(f"{_dispute(key, other.file, file)}; {self.way_out}")
        for key, offer in own.items():
            self.offers.setdefault(key, []).append(offer)

    def _offer(self, file: str, vintage: Vintage) -> Offer:
        checksum = zlib.crc32(vintage.values.tobytes(), zlib.crc32(vintage.months.tobytes()))
        observed = Observed(vintage.months, vintage.values) if self.are_partial else None
        return Offer(file, checksum, observed)


def _disagree(first: Offer, second: Offer) -> bool:
    if first.observed is None or second.observed is None:
        return first.checksum != second.checksum
    return not np.array_equal(*first.observed.overlap(second.observed))


def _is_reissue(file: str, of: str) -> bool:
    """As its name says, which also fixes the order in which the two are read."""
    original, is_marked = reading_order(file)
    return is_marked and (original, False) == reading_order(of)


def _dispute(key: VintageKey, first: str, second: str) -> str:
    series_id, day, _ = key
    vintage = f"{series_id} of {day}" if day else series_id
    return f"{second}: gives other figures than {first} for {vintage}"
