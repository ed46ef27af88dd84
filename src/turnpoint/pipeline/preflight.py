"""Before a flow starts: the monitors that cannot read their inputs as they now stand."""

import logging
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from turnpoint.archive.access import ARCHIVE_NAME, reading
from turnpoint.archive.data.vintages import load_vintages
from turnpoint.config import Config
from turnpoint.errors import ArchiveError, ConfigError, DataError, NotReadyError, one_line
from turnpoint.pipeline.loader import Loader
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.snapshots import Snapshots

log = logging.getLogger("turnpoint")


def preflight(folder: Path, config: Config, monitors: Sequence[Monitor], must_go_on: bool) -> None:
    """Warn of each unfit monitor. If none is fit, refuse, unless the flow has more to do."""
    unfit = unfit_monitors(folder, config, monitors)
    if not unfit:
        return
    if len(unfit) == len(monitors) and not must_go_on:
        raise ConfigError(unfit[0])
    for cause in unfit:
        log.warning(cause)


def unfit_monitors(folder: Path, config: Config, monitors: Sequence[Monitor]) -> list[str]:
    if not (folder / ARCHIVE_NAME).exists():
        return []
    names = config.stored_ingredients(name for monitor in monitors for name in monitor.series)
    try:
        with reading(folder) as database:
            newest = load_vintages(database, dict.fromkeys(names, date.max))
    except ArchiveError:
        return []  # The flow meets the same fault, and tells the subscribers.
    # Pseudo history and seasonal adjustment take time, and change no kind or frequency.
    as_published = {
        name: series.model_copy(update=dict.fromkeys(["publication_lag", "seasonal", "calendar"]))
        for name, series in config.series.items()
    }
    triangles = {name: vintages.triangle() for name, vintages in newest.items()}
    loader = Loader.of_triangles(triangles, as_published)
    causes = []
    for monitor in monitors:
        inputs = tuple(loader.unadjusted(name) for name in monitor.series)
        try:
            monitor.detector.check_inputs(Snapshots(monitor, inputs).on(date.max))
        except NotReadyError:
            continue
        except DataError as error:
            causes.append(f"monitors.{monitor.name}: {one_line(error)}")
    return causes
