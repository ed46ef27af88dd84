"""The `sdmx` source: one series of any SDMX 2.1 service, with its vintages if it keeps them."""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import product
from types import ModuleType

from turnpoint.sources import ecb, eurostat
from turnpoint.sources.fetch import Fetched, Request
from turnpoint.sources.http.client import Client
from turnpoint.sources.http.limiter import Rate
from turnpoint.sources.http.transport import Service
from turnpoint.sources.isolation import AbsentError, each_series
from turnpoint.sources.sdmx_providers import address, format_to_ask_for
from turnpoint.sources.sdmx_query import (
    Answer,
    contents_of,
    first_that_goes_on,
    found_under,
    keys_to_try,
    one_series,
    query,
)

RATE = Rate(10, 10)


def fetch(request: Request) -> Iterator[Fetched]:
    clients: dict[str, Client] = {}

    def connect(series_id: str) -> Client:
        url = request.settings.base_url or address(request.series[series_id].provider or "")
        if url not in clients:
            clients[url] = stack.enter_context(Client(Service(url, RATE), request.settings))
        return clients[url]

    def fetch_one(series_id: str, name: str) -> Iterator[Fetched]:
        keeper = _keeper(name)
        fetch_series = keeper.fetch_series if keeper else _present_values
        return fetch_series(connect(series_id), request, series_id, name)

    def download(series_id: str, name: str) -> str:
        keeper = _keeper(name)
        path = f"data/{_alternatives(name)[0]}"
        return connect(series_id).address(path, keeper.PARAMS if keeper else {})

    with ExitStack() as stack:
        yield from each_series(request, fetch_one, download)


def _keeper(flow_and_key: str) -> ModuleType | None:
    """The module for a data flow that keeps vintages."""
    return next((each for each in (ecb, eurostat) if each.FLOW.match(flow_and_key)), None)


def _present_values(
    client: Client, request: Request, series_id: str, name: str
) -> Iterator[Fetched]:
    accept = format_to_ask_for(request.series[series_id].provider or "")
    answers = (
        Answer(key, contents_of(request, series_id, key, query(client, key, accept=accept)))
        for key in keys_to_try(request, series_id, name, _alternatives(name))
    )
    answer = first_that_goes_on(answers, request.today)
    if answer is None:
        raise AbsentError(f"the publisher has no values of {name}")
    yield from one_series(request, series_id, answer.key, answer.contents)
    yield from found_under(request, series_id, name, answer.key)


def _alternatives(flow_and_key: str) -> list[str]:
    """The keys that codes such as `SA|NSA` stand for, best first."""
    flow, _, key = flow_and_key.partition("/")
    choices = [code.split("|") for code in key.split(".")]
    return [f"{flow}/{'.'.join(codes)}" for codes in product(*choices)]
