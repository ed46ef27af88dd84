"""Finds FRED series and their metadata."""

from typing import NamedTuple

from pydantic import SecretStr

from turnpoint.errors import ConfigError, DataError
from turnpoint.files.publishers.sdmx_xml import parse_xml
from turnpoint.sources.alfred_api import connect
from turnpoint.sources.origin import SourceSettings

NOTICE = (
    "This product uses the FRED® API but is not endorsed or certified by the "
    "Federal Reserve Bank of St. Louis."
)


class Match(NamedTuple):
    id: str
    title: str
    frequency: str
    units: str
    adjustment: str
    first: str
    last: str
    updated: str


def find_series(text: str, limit: int, settings: SourceSettings, key: SecretStr) -> list[Match]:
    """The best matches first."""
    if not text.strip():
        raise ConfigError("give some words to search for")

    with connect(settings, key) as client:
        content = client.get("series/search", {"search_text": text, "limit": limit})
        listing = parse_xml("FRED's reply", client.redact(content.decode(errors="replace")))
    if listing.tag != "seriess":
        raise DataError("FRED's reply lists no series; check sources.alfred.base_url")
    words = ["id", "title", "frequency", "units", "seasonal_adjustment_short"]
    times = ["observation_start", "observation_end", "last_updated"]
    return [
        Match(
            *(series.get(name, "") for name in words),
            *(series.get(name, "").partition(" ")[0] for name in times),
        )
        for series in listing
    ]
