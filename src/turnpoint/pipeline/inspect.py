"""A monitor's view of the archive on one day, for diagnostics."""

from datetime import date
from pathlib import Path

from turnpoint.archive.database import reading
from turnpoint.config import load_config
from turnpoint.core.arrays import FloatArray
from turnpoint.core.panel import Panel
from turnpoint.detectors.base import Detector
from turnpoint.pipeline.preparing import Inputs


def monitor_snapshot(
    folder: Path, monitor: str, as_of: date | None
) -> tuple[Detector, Panel, FloatArray]:
    """The detector, its inputs and its training labels on `as_of`, or today."""
    config = load_config(folder)
    [chosen] = config.select([monitor])
    day = as_of or date.today()
    with reading(folder) as database:
        job = Inputs(database, config, folder).job(chosen, day, day)
    panel = job.snapshot(day)
    return chosen.detector, panel, job.labels(panel, day)
