"""Replies and downloads of SDMX publishers: INSEE, the OECD, Eurostat, the ECB and others."""

import re
from collections.abc import Callable, Iterator
from datetime import date

from turnpoint.core.vintage import Vintage
from turnpoint.errors import DataError
from turnpoint.files.formats import sdmx_text, sdmx_xml
from turnpoint.files.formats.sdmx_series import SdmxSeries

XML = re.compile(r"\s*<.*(sdmx\.org/|:Fault\b|\bqueued>|syncResponse)", re.DOTALL | re.IGNORECASE)
CSV = re.compile(r'"?(DATAFLOW|STRUCTURE|KEY)\b(?=.*\bTIME_PERIOD\b)(?=.*\bOBS_VALUE\b)')
OECD_CSV = re.compile(r'(?=.*\bLOCATION\b)(?=.*\bSUBJECT\b).*[,;]"?TIME"?[,;](.*[,;])?"?Value\b')
TSV = re.compile(r"\w+(,\w+)*\\(TIME_PERIOD|time) *\t")


def recognises(text: str) -> bool:
    return _parser(text) is not None


def read(name: str, text: str) -> Iterator[Vintage]:
    """Each series of the message, and each edition of it, oldest first.

    A series is dated by its edition, its last update or the day the message was prepared, if the
    message has one of these. A message that says "no results" gives nothing.
    """
    if (parser := _parser(text)) is None:
        raise DataError(f"{name}: not an SDMX message (SDMX-ML, SDMX-CSV or Eurostat's TSV)")
    found: dict[tuple[str, str | None], SdmxSeries] = {}
    for series in parser(name, text):
        first = found.setdefault((series.series_id, series.key.get("EDITION")), series)
        if first.key != series.key:
            raise DataError(f"{name}: two series would be {series.series_id}; download only one")
        if first is not series:
            first.observations += series.observations
    vintages = [series.vintage(name) for series in found.values()]
    vintages.sort(key=lambda vintage: (vintage.series_id, vintage.day or date.max))
    yield from (vintage for vintage in vintages if len(vintage.months))


def _parser(text: str) -> Callable[[str, str], Iterator[SdmxSeries]] | None:
    head = text[:4096].lstrip("\ufeff")
    if XML.match(head):
        return sdmx_xml.series_in
    if CSV.match(head) or OECD_CSV.match(head):
        return sdmx_text.series_in_csv
    return sdmx_text.series_in_tsv if TSV.match(head) else None
