"""The `sdmx` source: one series of any SDMX 2.1 service. INSEE and the OECD build on it."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from dataclasses import replace

from turnpoint.core.vintage import Vintage
from turnpoint.errors import ConfigError, DataError
from turnpoint.files.formats import sdmx as messages
from turnpoint.sources.fetch import Fetched, Request
from turnpoint.sources.http.client import Client, Service
from turnpoint.sources.http.limiter import Rate
from turnpoint.sources.http.replies import ABSENT, ReplyError
from turnpoint.sources.isolation import each_series
from turnpoint.sources.origin import ADDRESS

PROVIDERS = {
    "ECB": "https://data-api.ecb.europa.eu/service",
    "ESTAT": "https://ec.europa.eu/eurostat/api/dissemination/sdmx/2.1",
}
"""The usual two, which so do not wait a second for sdmx1 to load."""
RATE = Rate(10, 10)
# Only generic SDMX-ML tells a series' dimensions from its attributes.
ACCEPT = "application/vnd.sdmx.genericdata+xml;version=2.1, application/xml;q=0.9, */*;q=0.1"


def fetch(request: Request) -> Iterator[Fetched]:
    clients: dict[str, Client] = {}

    def fetch_one(series_id: str, flow_and_key: str) -> list[Vintage]:
        url = request.settings.base_url or address(request.series[series_id].provider or "")
        if url not in clients:
            clients[url] = stack.enter_context(Client(Service(url, RATE, ACCEPT), request.settings))
        found = query(clients[url], flow_and_key)
        return one_series(found, series_id, request.source, flow_and_key)

    with ExitStack() as stack:
        yield from each_series(request, fetch_one)


def address(provider: str) -> str:
    if ADDRESS.fullmatch(provider):
        return provider
    if url := PROVIDERS.get(provider.upper()):
        return url
    from sdmx.source import sources

    known = {
        name.upper(): source.url
        for name, source in sources.items()
        if source.data_content_type.name == "XML" and "2.1" in {v.name for v in source.versions}
    }
    if provider.upper() not in known:
        raise ConfigError(
            f"provider {provider!r} is unknown: give its address, or one of {', '.join(known)}"
        )
    return known[provider.upper()]


def query(
    client: Client, flow_and_key: str, params: Mapping[str, str] | None = None
) -> list[Vintage]:
    """What the service has under a key. SDMX says "nothing" with a 404."""
    try:
        content = client.get(f"data/{flow_and_key}", params)
    except ReplyError as error:
        if error.status in ABSENT:
            return []
        raise
    found = messages.read(f"the reply to {flow_and_key}", content.decode(errors="replace"))
    # Only an edition is a vintage. Anything else became known to us on the day of the fetch.
    return [vintage if vintage.month_only else replace(vintage, day=None) for vintage in found]


def one_series(found: list[Vintage], series_id: str, source: str, key: str) -> list[Vintage]:
    names = sorted({vintage.series_id for vintage in found})
    if len(names) > 1:
        raise DataError(
            f"{key} matches {len(names)} series, such as {names[0]} and {names[1]}; "
            f"give every dimension in series.{series_id}.id"
        )
    return [replace(vintage, series_id=series_id, source=source) for vintage in found]
