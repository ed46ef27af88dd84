"""Asks an SDMX service for data, and tells "no such series" from "no such data flow"."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from turnpoint.core.periods import month_of
from turnpoint.errors import DataError, SourceError, TurnpointError
from turnpoint.files.decode import containers
from turnpoint.files.publishers import sdmx as messages
from turnpoint.files.publishers.releases import Contents
from turnpoint.files.publishers.sdmx_series import SdmxSeries
from turnpoint.sources import eurostat_queue
from turnpoint.sources.fetch import Fetched, Notice, Receipt, Request
from turnpoint.sources.http.client import Client
from turnpoint.sources.http.replies import ABSENT, ReplyError
from turnpoint.sources.http.transport import TIMEOUT
from turnpoint.sources.isolation import AbsentError

NOTHING = re.compile(r"no[ _]?(records?|results?|data|series|time series)(\b|found)|aucun", re.I)
"""SDMX answers 404 for both, so only the words tell an empty result from a wrong address."""
BAD_REQUEST = 400
FROZEN_AFTER_MONTHS = 12
"""A key that is further behind than this may have stopped, with the series going on elsewhere."""
SPOILT_BY_ONE_CODE = (400, 422, 500)
"""Statuses with which a service may refuse a list of codes for the sake of one of them."""


class NoFlowError(SourceError):
    """The service does not know the data flow."""


def query(
    client: Client,
    flow_and_key: str,
    params: Mapping[str, str] | None = None,
    *,
    accept: str = "*/*",
    timeout: float = TIMEOUT,
) -> list[SdmxSeries]:
    """What the service has under a key, which may be nothing."""
    try:
        content = client.get(f"data/{flow_and_key}", params, accept=accept, timeout=timeout)
    except ReplyError as error:
        if error.status == BAD_REQUEST and _means_empty(error.words, params or {}):
            return []
        if error.status not in ABSENT:
            raise
        if not error.words or NOTHING.search(error.words):
            return []
        raise NoFlowError(
            f"{error}; the data flow {flow_and_key.partition('/')[0]} is misspelt or retired, or "
            "the service has moved: look up its present name and version, and check base_url"
        ) from None
    name = _reply_to(flow_and_key)
    text = _text(name, content)
    if ticket := eurostat_queue.ticket_in(text):
        text = _text(name, eurostat_queue.collect(client, ticket))
    # A time stamp does not date a fetch: the values became known to us today.
    return [replace(series, stamp=None) for series in messages.series_in(name, text)]


def _means_empty(refusal: str, params: Mapping[str, str]) -> bool:
    """A service may refuse a span of periods in which it has no values."""
    has_span = "startPeriod" in params or "endPeriod" in params
    return bool(NOTHING.search(refusal)) or (has_span and "TIME_PERIOD" in refusal)


def query_together(
    client: Client,
    pattern: str,
    dimension: str,
    choices: Sequence[str],
    params: Mapping[str, str] | None = None,
) -> dict[str, list[SdmxSeries] | TurnpointError]:
    """One request for several series, whose keys differ only where `pattern` has `{}`.

    Each is asked for alone if one of them may have spoilt the answer for all.
    """
    is_alone = len(choices) == 1
    try:
        found = query(client, pattern.format("+".join(choices)), params)
    except NoFlowError as error:
        return dict.fromkeys(choices, error)
    except (DataError, SourceError) as error:
        is_down = isinstance(error, ReplyError) and error.status not in SPOILT_BY_ONE_CODE
        if is_down or is_alone:
            return dict.fromkeys(choices, error)
        answers: dict[str, list[SdmxSeries] | TurnpointError] = {}
        for choice in choices:
            answers |= query_together(client, pattern, dimension, [choice], params)
        return answers
    if is_alone:
        return {choices[0]: found}
    return {
        choice: [series for series in found if series.key.get(dimension) in choice.split("+")]
        for choice in choices
    }


def contents_of(request: Request, series_id: str, key: str, found: list[SdmxSeries]) -> Contents:
    """The vintages in a reply, by month if the series says how to aggregate."""
    return messages.contents_of(_reply_to(key), found, request.series[series_id].aggregate)


class Answer(NamedTuple):
    key: str
    contents: Contents

    @property
    def newest_month(self) -> int:
        ends = [int(each.months[-1]) for each in self.contents.vintages if len(each.months)]
        return max(ends, default=0)


def kept_key(request: Request, series_id: str, name: str) -> str | None:
    """The one of its alternative keys under which a series was last found."""
    return request.receipts.get((series_id, f"key of {name}"))


def keys_to_try(request: Request, series_id: str, name: str, keys: list[str]) -> list[str]:
    """The key under which a series was last found goes first."""
    kept = kept_key(request, series_id, name)
    return sorted(keys, key=lambda key: key != kept)


def first_that_goes_on(answers: Iterable[Answer], today: date) -> Answer | None:
    """The first answer with values, unless it has frozen while another goes on.

    `answers` is read no further than to one that is up to date, since each may cost a request.
    """
    seen = []
    for answer in answers:
        if answer.contents.vintages:
            seen.append(answer)
            if answer.newest_month >= month_of(today) - FROZEN_AFTER_MONTHS:
                break
    freshest = max((answer.newest_month for answer in seen), default=0)
    return next((a for a in seen if a.newest_month >= freshest - FROZEN_AFTER_MONTHS), None)


def found_under(request: Request, series_id: str, name: str, key: str) -> Iterator[Fetched]:
    """Remembers the key, and says so if that is a change."""
    yield Receipt(series_id, f"key of {name}", key)
    kept = kept_key(request, series_id, name)
    if kept not in (None, key):
        yield Notice(series_id, f"{series_id}: {kept} has stopped, so it now comes from {key}")


def one_series(request: Request, series_id: str, key: str, contents: Contents) -> Iterator[Fetched]:
    """The vintages of the one series that `key` must pick out, under its own id.

    One that is dated ahead waits for its day, or for its month if it has no day.
    """
    names = sorted({vintage.series_id for vintage in contents.vintages})
    if not names:
        raise AbsentError(f"the publisher has no values of {key}")
    if len(names) > 1:
        raise DataError(
            f"{key} matches {len(names)} series, such as {names[0]} and {names[1]}; "
            f"give every dimension in series.{series_id}.id"
        )
    today = request.today
    for vintage in contents.vintages:
        day = vintage.day or today
        if day <= today or (vintage.month_only and month_of(day) == month_of(today)):
            yield replace(vintage, series_id=series_id, source=request.source)
    stored = request.stored.get(series_id, ())
    for remark in contents.remarks:
        if remark.day not in stored:
            yield Notice(series_id, f"{series_id}: {remark.text}")


def _reply_to(flow_and_key: str) -> str:
    return f"the reply to {flow_and_key}"


def _text(name: str, content: bytes) -> str:
    """Eurostat may compress a reply without saying so."""
    return next(containers.members(name, content)).content.decode("utf-8-sig", errors="replace")
