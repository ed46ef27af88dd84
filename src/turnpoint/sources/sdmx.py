"""The `sdmx` source: one series of any SDMX 2.1 service, with its vintages if it keeps them."""

from collections.abc import Iterator
from contextlib import ExitStack
from types import ModuleType

from turnpoint.errors import ConfigError
from turnpoint.sources import ecb, eurostat
from turnpoint.sources.fetch import Fetched, Request
from turnpoint.sources.http.client import Client, Service
from turnpoint.sources.http.limiter import Rate
from turnpoint.sources.isolation import each_series
from turnpoint.sources.origin import ADDRESS
from turnpoint.sources.sdmx_query import one_series, query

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

    def connect(series_id: str) -> Client:
        url = request.settings.base_url or address(request.series[series_id].provider or "")
        if url not in clients:
            clients[url] = stack.enter_context(Client(Service(url, RATE), request.settings))
        return clients[url]

    def fetch_one(series_id: str, name: str) -> Iterator[Fetched]:
        client = connect(series_id)
        if keeper := _keeper(name):
            return keeper.fetch_series(client, request, series_id, name)
        return one_series(request, series_id, name, query(client, name, accept=ACCEPT))

    def download(series_id: str, name: str) -> str:
        keeper = _keeper(name)
        return connect(series_id).address(f"data/{name}", keeper.PARAMS if keeper else {})

    with ExitStack() as stack:
        yield from each_series(request, fetch_one, download)


def _keeper(flow_and_key: str) -> ModuleType | None:
    """The module for a data flow that keeps vintages."""
    return next((each for each in (ecb, eurostat) if each.FLOW.match(flow_and_key)), None)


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
