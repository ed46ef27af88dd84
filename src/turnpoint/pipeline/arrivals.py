"""Vintages coming in: from the user's files, or from the configured sources."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

from turnpoint.archive.intake import Intake
from turnpoint.archive.publishing import PRIVATE_FOLDER
from turnpoint.archive.vintages import load_receipts, save_receipts, stored_days
from turnpoint.config import Config
from turnpoint.core.vintage import Vintage
from turnpoint.files.options import ReadOptions
from turnpoint.pipeline.progress import progress_bar
from turnpoint.pipeline.run import Run, RunSummary, open_run
from turnpoint.sources.fetch import Failure, Fetched, Receipt, Request
from turnpoint.sources.origin import SourceSettings


def import_files(
    folder: Path,
    paths: Sequence[Path],
    options: ReadOptions,
    *,
    series: str | None,
    vintage: date | None,
    append: bool,
) -> RunSummary:
    """Store all of `paths`, or nothing if any of them is bad."""
    from turnpoint.files.reader import read_paths

    with open_run(folder, "import") as run, progress_bar("Importing") as progress:
        vintages = read_paths(paths, options, series=series, vintage=vintage, progress=progress)
        with run.database.transaction():
            _store(run, vintages, append)
    return run.summary


def source_requests(run: Run, config: Config) -> list[Request]:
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
            _store(run, [item for item in items if isinstance(item, Vintage)])
            save_receipts(run.database, source, [i for i in items if isinstance(i, Receipt)])


def _store(run: Run, vintages: Iterable[Vintage], append: bool = False) -> None:
    intake = Intake(run.database, run.number, run.today, append)
    intake.store(vintages)
    run.summary.new_vintages += intake.stored
    run.summary.notices += intake.notices
