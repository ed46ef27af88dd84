"""The `oecd` source: any measure of its revisions database by monthly edition, or any series.

The OECD allows 60 downloads an hour, so series share a request wherever the reply stays small:
its key lists the codes of them all, and each series takes its own part of the reply.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from turnpoint.core.periods import month_name, month_of
from turnpoint.core.vintage import Vintage
from turnpoint.errors import ConfigError, DataError, TurnpointError
from turnpoint.files.cells.periods import parse_period
from turnpoint.files.publishers.sdmx_series import SdmxSeries
from turnpoint.sources import oecd_measures as measures
from turnpoint.sources.fetch import Fetched, Notice, Receipt, Request
from turnpoint.sources.http.client import Client
from turnpoint.sources.http.limiter import Rate
from turnpoint.sources.http.transport import Service
from turnpoint.sources.isolation import AbsentError, each_series
from turnpoint.sources.origin import FLOW_AND_KEY
from turnpoint.sources.sdmx_query import (
    Answer,
    contents_of,
    first_that_goes_on,
    found_under,
    keys_to_try,
    one_series,
    query_together,
)

API = Service("https://sdmx.oecd.org/public/rest/", Rate(60, 3_600))
CSV = {"format": "csvfile"}
ALL_EDITIONS = re.compile(r".*@DF_STES_REVISIONS\b.*/([^.]*\.){5}")
EDITIONS_BY_NAME = 24
"""After a longer pause all editions are asked for: the server takes only short addresses."""
NEWEST_EDITIONS = 3
"""For a request that wants only the newest."""
AREAS_IN_A_REQUEST = 20
AREAS_WITH_ALL_EDITIONS = {"M": 4, "Q": 10}
"""By frequency. All the editions of one monthly series come to some 20 MB."""
AREAS_IN_A_LONG_SHOT = 10


class Question(NamedTuple):
    """Where to look for a series, in one data flow."""

    patterns: tuple[str, ...]
    """The data flow and each key, best first, with `{}` for the area unless the user gave it."""
    area: str
    editions: tuple[str, ...] = ()
    """Empty for all of them, and for a data flow that has none."""
    is_long_shot: bool = False
    """It asks for all editions, but will probably get none."""

    @property
    def keys(self) -> list[str]:
        return [pattern.format(self.area) for pattern in self.patterns]

    @property
    def has_editions(self) -> bool:
        return ALL_EDITIONS.fullmatch(self.patterns[0]) is not None


class Batch(NamedTuple):
    """Questions that may share a request."""

    subject: str
    """What they have in common."""
    most_areas: int


def fetch(request: Request) -> Iterator[Fetched]:
    with Client(API, request.settings) as client:
        questions = {series_id: _questions(request, series_id) for series_id in request.series}
        answers = _first_answers(client, request, questions)

    def deliver(series_id: str, name: str) -> Iterator[Fetched]:
        if not questions[series_id]:
            raise ConfigError(
                f"series.{series_id}.id: give a measure and an area, such as PRVM_DEU, or a data "
                f"flow and key; the measures are {', '.join(measures.MEASURES)}"
            )
        answer = answers.get(series_id, AbsentError(f"the OECD has no values of {name}"))
        if isinstance(answer, TurnpointError):
            raise answer
        return _with_receipts(request, series_id, name, answer)

    def download(series_id: str, _: str) -> str:
        return client.address(f"data/{questions[series_id][0].keys[0]}", CSV)

    yield from each_series(request, deliver, download)
    for series_id, origin in request.series.items():
        if questions[series_id] and series_id not in answers:
            yield Receipt(series_id, _absence_of(origin.id or series_id), "absent")


def _absence_of(name: str) -> str:
    return f"search for {name}"


def _questions(request: Request, series_id: str) -> list[Question]:
    """Where to look, in order. Nowhere if the id is neither a measure's nor a key."""
    name = request.series[series_id].id or series_id
    patterns, area = ([name], "") if FLOW_AND_KEY.fullmatch(name) else measures.places(name)
    pattern_of = {pattern.format(area): pattern for pattern in patterns}
    keys = keys_to_try(request, series_id, name, list(pattern_of))
    this_month = month_of(request.today)
    if keys and (newest := request.receipts.get((series_id, name))):
        # Editions stay with their key. The newest stored is read again, in case it was corrected.
        return [_narrowed(Question((pattern_of[keys[0]],), area), parse_period(newest), this_month)]
    was_absent = (series_id, _absence_of(name)) in request.receipts
    questions = []
    for _, keys_of_flow in groupby(keys, _flow_of):
        everywhere = Question(tuple(pattern_of[key] for key in keys_of_flow), area)
        best, *others = everywhere.patterns
        if not everywhere.has_editions:
            questions.append(everywhere)
        elif request.newest_only:
            questions.append(_narrowed(everywhere, this_month - NEWEST_EDITIONS, this_month))
            questions.append(everywhere._replace(is_long_shot=True))
        elif was_absent:
            questions.append(everywhere._replace(is_long_shot=True))
        else:
            questions.append(Question((best,), area))
            if others:
                questions.append(Question(tuple(others), area, is_long_shot=True))
    return questions


def _narrowed(question: Question, first: int, last: int) -> Question:
    """To the editions of these months, where that can be done."""
    editions = tuple(month_name(month).replace("-", "") for month in range(first, last + 1))
    if question.has_editions and len(editions) <= EDITIONS_BY_NAME:
        return question._replace(editions=editions)
    return question


def _first_answers(
    client: Client, request: Request, questions: Mapping[str, list[Question]]
) -> dict[str, Answer | TurnpointError]:
    """Every series' first question is put, then the second of those still wanting, and so on."""
    answers: dict[str, Answer | TurnpointError] = {}
    for turn in range(max(map(len, questions.values()), default=0)):
        due = {
            series_id: own[turn]
            for series_id, own in questions.items()
            if series_id not in answers and turn < len(own)
        }
        for series_id, found in _ask(client, due):
            if isinstance(found, TurnpointError):
                answers[series_id] = found
                continue
            try:
                answer = _answer(request, series_id, due[series_id], found)
            except DataError as error:
                answers[series_id] = error
                continue
            if answer:
                answers[series_id] = answer
    return answers


def _ask(
    client: Client, questions: Mapping[str, Question]
) -> Iterator[tuple[str, list[SdmxSeries] | TurnpointError]]:
    """Each series with all that a reply holds for its area."""
    batches: dict[Batch, dict[str, Question]] = defaultdict(dict)
    for series_id, question in questions.items():
        batches[_batch_of(question)][series_id] = question
    for batch, alike in batches.items():
        all_areas = sorted({question.area for question in alike.values()})
        for first in range(0, len(all_areas), batch.most_areas):
            areas = all_areas[first : first + batch.most_areas]
            asked = {series_id: q for series_id, q in alike.items() if q.area in areas}
            found = query_together(client, _covering(asked.values()), "REF_AREA", areas, CSV)
            yield from ((series_id, found[q.area]) for series_id, q in asked.items())


def _batch_of(question: Question) -> Batch:
    pattern = question.patterns[0]
    if not question.area:
        return Batch(pattern + "+".join(question.editions), most_areas=1)
    if not question.has_editions:
        return Batch(_flow_of(pattern), AREAS_IN_A_REQUEST)
    _, frequency, measure, *_ = _codes_of(pattern)
    if question.editions:
        return Batch(f"some editions of {measure}", AREAS_IN_A_REQUEST)
    if question.is_long_shot:
        return Batch(f"any edition of {measure}", AREAS_IN_A_LONG_SHOT)
    return Batch(pattern, AREAS_WITH_ALL_EDITIONS[frequency])


def _covering(questions: Iterable[Question]) -> str:
    """One pattern that has, in each dimension, the codes of all the questions."""
    patterns = [pattern + "+".join(q.editions) for q in questions for pattern in q.patterns]
    covering = []
    for dimension in zip(*map(_codes_of, patterns), strict=True):
        codes = set("+".join(dimension).split("+"))
        covering.append("" if "" in codes else "+".join(sorted(codes)))
    return f"{_flow_of(patterns[0])}/{'.'.join(covering)}"


def _answer(
    request: Request, series_id: str, question: Question, found: Sequence[SdmxSeries]
) -> Answer | None:
    """The best of the question's own keys in a reply that may hold those of others too."""

    def under(key: str) -> Answer:
        wanted = key + "+".join(question.editions)
        own = [series for series in found if not question.area or _is_under(wanted, series)]
        return Answer(key, contents_of(request, series_id, key, own))

    return first_that_goes_on(map(under, question.keys), request.today)


def _is_under(key: str, series: SdmxSeries) -> bool:
    """A blank in a key matches any code."""
    pairs = zip(_codes_of(key), series.key.values(), strict=False)
    return all(not wanted or code in wanted.split("+") for wanted, code in pairs)


def _flow_of(flow_and_key: str) -> str:
    return flow_and_key.partition("/")[0]


def _codes_of(flow_and_key: str) -> list[str]:
    return flow_and_key.partition("/")[2].split(".")


def _with_receipts(
    request: Request, series_id: str, name: str, answer: Answer
) -> Iterator[Fetched]:
    key, contents = answer
    if key != name:
        contents = measures.usual_series(contents)
    fetched = list(one_series(request, series_id, key, contents))
    yield from fetched
    editions = [each.day for each in fetched if isinstance(each, Vintage) and each.day]
    if editions:
        yield Receipt(series_id, name, month_name(month_of(max(editions))))
    # An area that gains editions of its leading indicator moves on to them.
    if editions or not name.startswith("CLI_"):
        yield from found_under(request, series_id, name, key)
    if editions and ".EMP." in key and (series_id, name) not in request.receipts:
        text = "the OECD's early editions of employment are not seasonally adjusted"
        yield Notice(series_id, f'{series_id}: {text}; set series.{series_id}.seasonal = "auto"')
