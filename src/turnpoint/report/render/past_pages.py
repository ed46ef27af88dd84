"""The page as it stood on every past day, packed a year at a time and kept between runs.

A kept year is filed with a digest of all that it was written from: the program, the settings, and
what the monitors had read and found by its end. Any other digest, or a damaged file, only costs the
time to write that year again, so the folder may be deleted at any moment.
"""

import base64
import gzip
import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, partial
from hashlib import sha256
from importlib.resources import files
from pathlib import Path

import babel
import numpy as np

from turnpoint.replay.inputs import Input
from turnpoint.replay.reference import DatedSeries
from turnpoint.report.brief import Brief
from turnpoint.report.document import Document
from turnpoint.report.language import Language
from turnpoint.report.render.hypertext import as_html
from turnpoint.report.render.output_file import replacing
from turnpoint.report.sections.contents import brief_document
from turnpoint.report.sections.ranking import Ranking
from turnpoint.report.sections.scales import day_number

Step = Callable[[date], tuple[Document, date]]
"""The document of a day, and the first later day on which it could differ."""
Years = dict[int, str]
"""For each, gzipped JSON in base 64: its days, and the HTML that stood from each."""


class PastPages:
    def __init__(self, folder: Path, language: Language, first_day: date, today: date) -> None:
        self._folder, self._language = folder, language
        last_day = today - timedelta(days=1)
        self._spans = [
            (max(date(year, 1, 1), first_day), min(date(year, 12, 31), last_day))
            for year in range(first_day.year, last_day.year + 1)
            if first_day <= last_day
        ]
        self._digest_of = cache(_digest_of_brief)

    def of_brief(self, brief: Brief) -> Years:
        def step(day: date) -> tuple[Document, date]:
            on = brief.rewound(day)
            return brief_document(on, self._language), on.next_change

        return self._years(f"brief {brief.economy.name}", step, partial(self._digest_of, brief))

    def of_ranking(self, ranking: Ranking) -> Years:
        def digest(end: date) -> str:
            briefs = [self._digest_of(brief, end) for brief in ranking.briefs]
            return _digest(briefs, ranking.has_everyone, ranking.overview.known_by(end))

        return self._years(
            "ranking", lambda d: (ranking.rewound(d), ranking.next_change(d)), digest
        )

    def _years(self, name: str, step: Step, digest_by: Callable[[date], str]) -> Years:
        years = {}
        for start, end in self._spans:
            path = self._folder / f"{start.year}-{_digest(name, self._language.tag)[:16]}.txt"
            digest = _digest(_program(), self._language.tag, start, end, digest_by(end))
            packed = _read(path, digest)
            if packed is None:
                packed = _packed(step, start, end)
                _keep(path, digest, packed)
            years[start.year] = packed
        return years


def _packed(step: Step, start: date, end: date) -> str:
    days, pages, day = [], [""], start
    while day <= end:
        document, next_change = step(day)
        if (page := as_html(document)) != pages[-1]:
            days.append(day_number(day))
            pages.append(page)
        day = next_change
    content = json.dumps({"days": days, "pages": pages[1:]}, ensure_ascii=False)
    return base64.b64encode(gzip.compress(content.encode(), 6, mtime=0)).decode()


def _read(path: Path, digest: str) -> str | None:
    try:
        seal, _, packed = path.read_text("ascii").partition(" ")
    except (OSError, UnicodeError):
        return None
    return packed if seal == _digest(digest, packed) else None


def _keep(path: Path, digest: str, packed: str) -> None:
    with suppress(OSError):  # A workspace that cannot be written to still gets its report.
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(f"{_digest(digest, packed)} {packed}".encode())


def _digest_of_brief(brief: Brief, end: date) -> str:
    return _digest(brief.settings, list(_known_by(brief, end)))


def _known_by(brief: Brief, end: date) -> Iterator[object]:
    def vintages(series: Input) -> int:
        return series.running_hashes[series.triangle.row_on(end) + 1]

    economy = brief.economy
    for monitor, by_year in economy.digests.items():
        yield monitor, [digest for year, digest in by_year.items() if year <= end.year]
    yield [vintages(economy.shelf.published(name)) for name in brief.stored]
    yield [vintages(economy.shelf.seen(name)) for name in economy.inputs]
    for history in economy.histories:
        if isinstance(history.reference, DatedSeries):
            yield vintages(history.reference.series)
        else:
            yield history.reference and history.reference.known_on(end)


@cache
def _program() -> str:
    """Of the source itself, since a clone changes without a new version number."""
    digest = sha256(f"{babel.__version__} {np.__version__}".encode())
    for package, pattern in (("", "*.py"), ("", "languages/*"), (".sql", "*.sql")):
        for path in sorted(Path(str(files(f"turnpoint{package}"))).rglob(pattern)):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()
