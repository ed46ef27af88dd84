"""Eurostat's data sets of vintages, for the `sdmx` source.

Eurostat prices a request at the product of the codes that it matches in each dimension, whether
or not they hold data. Over 500,000 it queues the request, and over 5,000,000 it refuses it. The
monthly sets have up to 2,600 days of release, so they are read a few years at a time.
"""

import re
from collections.abc import Iterator
from datetime import date

from turnpoint.errors import TurnpointError, one_line
from turnpoint.files.publishers.eurostat import without_base_year
from turnpoint.files.publishers.sdmx_series import SdmxSeries
from turnpoint.sources.fetch import Failure, Fetched, Notice, Receipt, Request
from turnpoint.sources.http.client import Client
from turnpoint.sources.http.replies import ReplyError
from turnpoint.sources.isolation import AbsentError
from turnpoint.sources.sdmx_query import BAD_REQUEST, NoFlowError, contents_of, one_series, query

FLOW = re.compile(r"\w+_vtg(fix)?/", re.IGNORECASE)
PARAMS = {"format": "TSV"}
"""A row for each vintage, which makes the smallest reply."""
OLDER = {"ei_is_m_vtg": "ei_is_m_vtgfix", "ei_lm_m_vtg": "ei_lm_m_vtgfix"}
"""The sets that hold the vintages of 2001 to 2020. They no longer change."""
YEARS_IN_A_REQUEST = {
    "ei_is_m_vtg": 8,
    "ei_is_m_vtgfix": 2,
    "ei_lm_m_vtg": 15,
    "ei_lm_m_vtgfix": 12,
}
"""Production gets fewer, since all its units are asked for: seven in the older set."""
FIRST_YEAR = 1980
LAST_YEAR_OF_OLDER = 2020


def fetch_series(client: Client, request: Request, series_id: str, name: str) -> Iterator[Fetched]:
    yield from _vintages(client, request, series_id, name)
    flow, _, key = name.partition("/")
    if request.newest_only or flow.lower() not in OLDER:
        return
    older = f"{OLDER[flow.lower()]}/{key}"
    if (series_id, older) in request.receipts:
        return
    try:
        yield from _vintages(client, request, series_id, older)
    except TurnpointError as error:
        cause = f"no vintages before 2021: {one_line(error)}"
        if not _is_for_good(error):
            yield Failure(series_id, cause)
            return
        yield Notice(series_id, f"{series_id}: {cause}")
    yield Receipt(series_id, older, "read")


def _is_for_good(error: TurnpointError) -> bool:
    """Eurostat answers 400 to a code that a set lacks."""
    if isinstance(error, ReplyError):
        return error.status == BAD_REQUEST
    return isinstance(error, AbsentError | NoFlowError)


def _vintages(client: Client, request: Request, series_id: str, name: str) -> Iterator[Fetched]:
    flow, _, key = name.partition("/")
    key, units = _for_all_base_years(key)
    spans = _spans(flow.lower(), request.today)
    found: list[SdmxSeries] = []
    for span in reversed(spans) if request.newest_only else spans:
        for series in query(client, f"{flow}/{key}", PARAMS | span):
            if not units or without_base_year(series.key.get("unit", "")) in units:
                found.append(series)
        if request.newest_only and found:
            break
    return one_series(request, series_id, name, contents_of(request, series_id, name, found))


def _for_all_base_years(key: str) -> tuple[str, set[str]]:
    """The key with its unit blank if that has a base year, and the units to take from the reply.

    The base years cannot be listed, since Eurostat refuses a code that the set lacks.
    """
    codes = key.split(".")
    for position, code in enumerate(codes):
        stated = set(code.split("+"))
        units = {without_base_year(unit) for unit in stated} - stated
        if units:
            return ".".join([*codes[:position], "", *codes[position + 1 :]]), units
    return key, set()


def _spans(flow: str, today: date) -> list[dict[str, str]]:
    """The periods of each request, oldest first. The first and the last are open at their ends."""
    spans: list[dict[str, str]] = [{}]
    if flow in YEARS_IN_A_REQUEST:
        years = YEARS_IN_A_REQUEST[flow]
        last_year = LAST_YEAR_OF_OLDER if flow in OLDER.values() else today.year - 1
        for year in range(FIRST_YEAR + years, last_year + 1, years):
            spans[-1]["endPeriod"] = f"{year - 1}-12"
            spans.append({"startPeriod": f"{year}-01"})
    return spans
