"""What moved a monitor's reading: stored for a headline, and worked out again for any other."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from turnpoint.archive.contributions import load_contributions
from turnpoint.archive.database import Database
from turnpoint.archive.editions import Edition
from turnpoint.config import Config
from turnpoint.core.decision import Contribution
from turnpoint.core.reading import Reading
from turnpoint.errors import ConfigError, NotReadyError
from turnpoint.pipeline.inputs import Inputs
from turnpoint.replay.engine import Block, replay_block
from turnpoint.replay.monitor import Monitor
from turnpoint.report.titles import series_titles
from turnpoint.report.why import describe_why, summed


@dataclass(frozen=True)
class Explanation:
    monitor: str
    before: Reading
    after: Reading
    parts: list[Contribution]
    """They sum to the change, the largest first."""
    titles: dict[str, str]

    @property
    def why(self) -> str | None:
        return describe_why(self.parts, self.titles, self.after.probability is not None)


def explanation(
    folder: Path,
    config: Config,
    database: Database,
    name: str | None,
    as_of: date | None = None,
    since: date | None = None,
) -> Explanation:
    """From the reading that stood on `since`, by default the one before, to that of `as_of`."""
    if not (monitors := config.select([name]) if name else config.in_order()):
        raise ConfigError("the configuration has no monitor")
    if since and as_of and since > as_of:
        raise ConfigError(f"since: {since} is after {as_of}")
    monitor = monitors[0]
    edition = Edition.current(database, monitor.name).get(monitor.name)
    readings = [r for r in edition.readings() if r.day <= (as_of or date.max)] if edition else []
    if edition is None or len(readings) < 2:
        raise NotReadyError(
            f"{monitor.name} has no two readings{f' by {as_of}' if as_of else ''} to compare: "
            "see `turnpoint status`"
        )
    first = (
        len(readings) - 2 if since is None else max(sum(r.day <= since for r in readings) - 1, 0)
    )
    before, after = readings[first], readings[-1]
    if edition.recipe.get("headline"):
        by_day = load_contributions(database, monitor.name, before.day, after.day)
        parts = [part for own in by_day.values() for part in own]
    else:
        parts = _worked_out(Inputs(database, config, folder), monitor, edition, readings[first:])
    return Explanation(monitor.name, before, after, summed(parts), series_titles(database, config))


def _worked_out(
    inputs: Inputs, monitor: Monitor, edition: Edition, readings: list[Reading]
) -> list[Contribution]:
    if not (days := [reading.day for reading in readings[1:]]):
        return []
    snapshots = inputs.snapshots(replace(monitor, is_headline=True), edition.start, days[-1])
    checkpoint = replace(edition.checkpoint(days[0]), trace=None)
    decisions = replay_block(Block(snapshots, days, checkpoint=checkpoint))
    if [decision.reading for decision in decisions] != readings[1:]:
        raise NotReadyError(
            f"the data or settings of {monitor.name} have changed since it was computed: "
            "run `turnpoint run` first"
        )
    return [part for decision in decisions for part in decision.contributions]
