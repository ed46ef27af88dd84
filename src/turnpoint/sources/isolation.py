"""A fault in one series stays with that series."""

from collections.abc import Callable, Iterable, Iterator

from turnpoint.errors import TurnpointError, one_line
from turnpoint.sources.fetch import Failure, Fetched, Request


def each_series(
    request: Request,
    fetch_one: Callable[[str, str], Iterable[Fetched]],
    redact: Callable[[str], str] = str,
) -> Iterator[Fetched]:
    """Calls `fetch_one(series id, publisher's id)`, and yields all that it gives or a `Failure`."""
    for series_id, origin in request.series.items():
        fetched: list[Fetched]
        try:
            fetched = list(fetch_one(series_id, origin.id or series_id))
        except TurnpointError as error:
            fetched = [Failure(series_id, redact(one_line(error)))]
        yield from fetched
