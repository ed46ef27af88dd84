"""A series of an SDMX message, whatever its format, and the id under which it is stored."""

import re
from dataclasses import dataclass, field
from datetime import date

from turnpoint.core.periods import last_day, month_number
from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files.formats.observations import history

LEADING_INDICATOR = (
    {"MEASURE": "LI", "ADJUSTMENT": "AA", "TRANSFORMATION": "IX", "FREQ": "M"},
    {"MEASURE": "LI_AA", "UNIT_MEASURE": "IX", "FREQ": "M"},
    {"INDICATOR": "CLI", "SUBJECT": "AMPLITUD", "FREQUENCY": "M"},
    {"SUBJECT": "LOLITOAA", "FREQUENCY": "M"},
)
"""The OECD's amplitude-adjusted indicator: today, by edition, and on its two former sites."""


@dataclass
class SdmxSeries:
    agency: str
    flow: str
    key: dict[str, str]
    """The code of each dimension, in the publisher's order."""
    day: date | None = None
    """A day on which the message shows these values to have been public."""
    observations: list[tuple[str, str]] = field(default_factory=list)

    @property
    def source(self) -> str:
        if "IDBANK" in self.key:
            return "insee"
        return "oecd" if self.agency.startswith("OECD") else "sdmx"

    @property
    def series_id(self) -> str:
        if self.source == "insee":
            return idbank(self.key["IDBANK"])
        area = self.key.get("REF_AREA") or self.key.get("LOCATION")
        if area and any(codes.items() <= self.key.items() for codes in LEADING_INDICATOR):
            return f"CLI_{area.replace('-', '')}"
        codes = [code for dimension, code in self.key.items() if dimension != "EDITION"]
        parts = [self.flow.rpartition("@")[2].upper(), *codes]
        return ".".join("_".join(re.findall(r"[\w-]+", part)) for part in parts if part)

    def vintage(self, name: str) -> Vintage:
        where = f"{name}, series {self.series_id}"
        months, values = history(where, self.observations)
        if (edition := self.key.get("EDITION")) is None:
            return Vintage(self.series_id, self.source, months, values, self.day)
        if not (match := re.fullmatch(r"(\d{4})-?(0[1-9]|1[0-2])", edition)):
            raise DataError(f"{where}: the edition {edition!r} is not a month such as 200809")
        day = last_day(month_number(int(match[1]), int(match[2])))
        return Vintage(self.series_id, self.source, months, values, day, month_only=True)


def idbank(text: str) -> str:
    """INSEE's nine digits, with the leading zeros that a spreadsheet drops."""
    return text.strip().zfill(9)
