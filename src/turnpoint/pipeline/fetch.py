"""Stores whatever is new at the configured sources."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from turnpoint.archive.access import PRIVATE_FOLDER
from turnpoint.archive.intake import Intake
from turnpoint.archive.vintages import load_receipts, save_receipts, stored_days
from turnpoint.core.vintage import Vintage
from turnpoint.pipeline.run import Run
from turnpoint.sources.fetch import Failure, Fetched, Receipt, Request
from turnpoint.sources.origin import SourceSettings

Fetch = Callable[[Request], Iterable[Fetched]]


def fetch(run: Run, from_source: Fetch) -> None:
    for request in source_requests(run):
        with run.isolating(f"source {request.source}"):
            store_fetched(run, request.source, from_source(request))


def source_requests(run: Run) -> list[Request]:
    config = run.config
    sources = dict.fromkeys(series.source for series in config.series.values())
    return [
        Request(
            source=source,
            series={name: s for name, s in config.series.items() if s.source == source},
            settings=config.sources.get(source, SourceSettings()),
            workspace=run.folder,
            cache=run.folder / PRIVATE_FOLDER / "downloads",
            today=run.today,
            stored=stored_days(run.database, source),
            receipts=load_receipts(run.database, source),
        )
        for source in sources
        if source
    ]


def store_fetched(run: Run, source: str, fetched: Iterable[Fetched]) -> None:
    """Each series is stored with its receipts, or not at all."""
    by_series: dict[str, list[Fetched]] = defaultdict(list)
    for item in fetched:
        if isinstance(item, Failure):
            run.fail(item.series_id, item.cause)
        else:
            by_series[item.series_id].append(item)
    for series_id, items in by_series.items():
        with run.isolating(series_id), run.database.transaction():
            store_vintages(run, [item for item in items if isinstance(item, Vintage)])
            receipts = [item for item in items if isinstance(item, Receipt)]
            marks = {(series_id, receipt.item): receipt.fingerprint for receipt in receipts}
            save_receipts(run.database, source, marks)


def store_vintages(run: Run, vintages: Iterable[Vintage], append: bool = False) -> None:
    intake = Intake(run.database, run.number, run.today, append)
    intake.store(vintages)
    run.summary.new_vintages += intake.stored
    run.summary.notices += intake.notices
