"""The `oecd` source: the leading indicators by monthly edition, or any series by its key."""

import re
from collections.abc import Iterator
from functools import partial

from turnpoint.core.periods import month_name, month_of
from turnpoint.core.vintage import Vintage
from turnpoint.errors import ConfigError
from turnpoint.files.periods import parse_period
from turnpoint.sources.fetch import Fetched, Receipt, Request
from turnpoint.sources.http.client import Client, Service
from turnpoint.sources.http.limiter import Rate
from turnpoint.sources.isolation import each_series
from turnpoint.sources.origin import FLOW_AND_KEY
from turnpoint.sources.sdmx import one_series, query

API = Service("https://sdmx.oecd.org/public/rest/", Rate(60, 3_600))
CSV = {"format": "csvfile"}
CURRENT = "OECD.SDD.STES,DSD_STES@DF_CLI,4.1/{area}.M.LI...AA.IX..H"
EDITIONS = "OECD.SDD.STES,DSD_STES_REVISIONS@DF_STES_REVISIONS,4.0/{area}.M.LI_AA.IX..{editions}"
EDITIONS_BY_NAME = 24
"""After a longer pause all editions are asked for: the server takes only short addresses."""


def fetch(request: Request) -> Iterator[Fetched]:
    with Client(API, request.settings) as client:
        yield from each_series(request, partial(_fetch_series, client, request))


def _fetch_series(client: Client, request: Request, series_id: str, name: str) -> Iterator[Fetched]:
    if match := re.fullmatch(r"CLI_([A-Z0-9_]+)", name):
        return _leading_indicator(client, request, series_id, name, area=match[1])
    if not FLOW_AND_KEY.fullmatch(name):
        raise ConfigError(
            f"series.{series_id}.id: give CLI_ and an area, such as CLI_DEU, or a data flow and "
            f"key, such as {CURRENT.format(area='DEU')}"
        )
    return iter(_published(request, one_series(query(client, name, CSV), series_id, "oecd", name)))


def _leading_indicator(
    client: Client, request: Request, series_id: str, name: str, area: str
) -> Iterator[Fetched]:
    def ask(key: str) -> list[Vintage]:
        found = [vintage for vintage in query(client, key, CSV) if vintage.series_id == name]
        return _published(request, one_series(found, series_id, "oecd", key))

    newest = request.receipts.get((series_id, name))
    # The newest stored edition is read again, in case it was corrected.
    due = range(parse_period(newest), month_of(request.today) + 1) if newest else range(0)
    named = [month_name(month).replace("-", "") for month in due]
    selection = "+".join(named) if len(named) <= EDITIONS_BY_NAME else ""
    vintages = ask(EDITIONS.format(area=area, editions=selection))
    if days := [vintage.day for vintage in vintages if vintage.day]:
        yield from vintages
        yield Receipt(series_id, name, month_name(month_of(max(days))))
    elif newest is None:
        # An area without editions. Today's values are dated today, so they foresee nothing.
        yield from ask(CURRENT.format(area=area))


def _published(request: Request, vintages: list[Vintage]) -> list[Vintage]:
    """An edition that appears before its month has begun waits for it."""
    now = month_of(request.today)
    return [each for each in vintages if each.day is None or month_of(each.day) <= now]
