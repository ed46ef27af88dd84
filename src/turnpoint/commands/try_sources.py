"""Tries each configured source once, and stores nothing."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal, NamedTuple

from turnpoint.config import Config
from turnpoint.core.periods import first_day
from turnpoint.core.vintage import Vintage
from turnpoint.errors import ConfigError, one_line
from turnpoint.pipeline.fetch import Fetch
from turnpoint.sources.fetch import Failure, Fetched, Notice, Request
from turnpoint.sources.origin import SourceSettings


class SourceOutcome(NamedTuple):
    source: str
    series_id: str
    state: Literal["ok", "absent", "failed"]
    newest_vintage: date | None
    """None if the publisher dates none."""
    newest_period: date | None
    detail: str | None


def try_sources(folder: Path, config: Config, from_source: Fetch) -> Iterator[SourceOutcome]:
    sources = dict.fromkeys(series.source for series in config.series.values() if series.source)
    if not sources:
        raise ConfigError("no series has a `source`, so there is nothing to try")
    for source in sources:
        series = {name: each for name, each in config.series.items() if each.source == source}
        settings = config.sources.get(source, SourceSettings()).model_copy(update={"retries": 0})
        with TemporaryDirectory() as cache:
            request = Request(
                source, series, settings, folder, Path(cache), date.today(), newest_only=True
            )
            try:
                fetched = list(from_source(request))
            except Exception as error:
                fetched = [Failure(name, one_line(error)) for name in series]
        for name in series:
            yield _outcome(source, name, [each for each in fetched if each.series_id == name])


def _outcome(source: str, series_id: str, fetched: list[Fetched]) -> SourceOutcome:
    vintages = [each for each in fetched if isinstance(each, Vintage) and len(each.months)]
    causes = [each.cause for each in fetched if isinstance(each, Failure)]
    notices = [each.text for each in fetched if isinstance(each, Notice)]
    detail = "; ".join(causes + [text.removeprefix(f"{series_id}: ") for text in notices]) or None
    if not vintages:
        state: Literal["absent", "failed"] = "failed" if causes else "absent"
        return SourceOutcome(source, series_id, state, None, None, detail or "nothing there yet")
    newest = max(reversed(vintages), key=lambda vintage: vintage.day or date.max)
    period = first_day(newest.months[-1])
    return SourceOutcome(
        source, series_id, "failed" if causes else "ok", newest.day, period, detail
    )
