"""A fault in one series stays with that series, and comes with its way out."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import month_name
from turnpoint.core.vintage import Vintage
from turnpoint.errors import SourceError, TurnpointError, one_line
from turnpoint.files import notices
from turnpoint.sources.fetch import Failure, Fetched, Notice, Request
from turnpoint.sources.http.replies import ReplyError


class AbsentError(SourceError):
    """The publisher answered, and has no such series."""


def each_series(
    request: Request,
    fetch_one: Callable[[str, str], Iterable[Fetched]],
    download: Callable[[str, str], str],
    redact: Callable[[str], str] = str,
) -> Iterator[Fetched]:
    """Calls `fetch_one(series id, publisher's id)`, and yields all that it gives or a `Failure`.

    `download` takes the same, and says what to get by hand if the publisher is out of reach.
    """
    for series_id, origin in request.series.items():
        name = origin.id or series_id
        fetched: list[Fetched]
        try:
            # What aggregation has to say is worth telling once, on the first fetch.
            with notices.withheld() as told:
                fetched = list(fetch_one(series_id, name))
            if not origin.aggregate:
                notices.tell_all(told)
            elif not request.stored.get(series_id):
                fetched += [Notice(series_id, f"{series_id}: {text}") for text in told]
                fetched += _months_left_out(series_id, fetched)
        except AbsentError as error:
            fetched = [absence(request, series_id, redact(one_line(error)))]
        except TurnpointError as error:
            cause = one_line(error)
            if isinstance(error, ReplyError) and error.out_of_reach:
                cause += way_round(download(series_id, name), f"FILE --series {series_id}")
            fetched = [Failure(series_id, redact(cause))]
        yield from fetched


def _months_left_out(series_id: str, fetched: list[Fetched]) -> list[Notice]:
    """A word on the holes that aggregation has left inside the newest vintage."""
    vintages = [each for each in fetched if isinstance(each, Vintage)]
    if not vintages or Frequency.of(vintages[-1].months) != Frequency.MONTHLY:
        return []
    months = vintages[-1].months
    holes = np.setdiff1d(np.arange(months[0], months[-1]), months)
    if len(holes) == 0:
        return []
    text = f"left out {len(holes)} month(s) with figures missing, the last {month_name(holes[-1])}"
    return [Notice(series_id, f"{series_id}: {text}")]


def absence(request: Request, series_id: str, cause: str) -> Failure | Notice:
    """An optional series may be lacking, but not vanish."""
    if request.stored.get(series_id):
        advice = f"it may be renamed or retired, so set series.{series_id}.id, or remove its source"
        return Failure(series_id, f"{cause}; {advice}")
    if request.series[series_id].optional:
        return Notice(series_id, f"{series_id}: left out, since {cause}")
    return Failure(series_id, f"{cause}; check series.{series_id}.id")


def way_round(download: str, arguments: str) -> str:
    return (
        f". The way round: download {download} in a browser, run `turnpoint import {arguments}`, "
        "and go on with --offline"
    )
