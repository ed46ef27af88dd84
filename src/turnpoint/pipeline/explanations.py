"""What moved a monitor's reading: stored for a headline, and worked out again for any other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain, pairwise
from pathlib import Path
from typing import Any, ClassVar

from turnpoint.archive.database import Database
from turnpoint.archive.results.contributions import load_contributions
from turnpoint.archive.results.editions import Edition, period_day
from turnpoint.archive.results.growth_moves import load_growth_moves, load_present_quarter
from turnpoint.archive.results.run_changes import moves_of_run
from turnpoint.config import Config
from turnpoint.core.decision import Contribution
from turnpoint.core.growth import QUARTER, GrowthMove
from turnpoint.core.reading import Reading
from turnpoint.errors import ConfigError, NotReadyError, TurnpointError
from turnpoint.pipeline.loader import Loader
from turnpoint.pipeline.plan import changed_settings
from turnpoint.pipeline.run import Run
from turnpoint.prepare.kinds import infer_kind
from turnpoint.replay.engine import Block, replay_block
from turnpoint.replay.monitor import Monitor
from turnpoint.report.latest_figures import latest_figure
from turnpoint.report.moves import summed
from turnpoint.report.titles import series_titles
from turnpoint.report.words.nowcast_lines import describe_moves
from turnpoint.report.words.why import MOST_PARTS, describe_why
from turnpoint.report.words.wording import day_in_words, period_in_words

MOST_HEADLINES = 5
_CHANGED = "the data or settings of {} have changed since it was computed: run `turnpoint run`"


@dataclass(frozen=True)
class Explanation:
    monitor: str
    before: Reading
    after: Reading
    parts: list[Contribution]
    """They sum to the change, the largest first."""
    why: str | None
    leading: tuple[str, ...]
    """The monitor's leading inputs."""

    COLUMNS: ClassVar = ("series_id", "cause", "effect", "period", "value", "value_before")

    def rows(self) -> list[dict[str, Any]]:
        return [
            {name: getattr(part, name) for name in self.COLUMNS}
            | {"period": period_day(part.period)}
            for part in self.parts
        ]


@dataclass(frozen=True)
class GrowthExplanation:
    """Of a nowcast's estimate of one quarter."""

    monitor: str
    quarter: int
    before: tuple[date, float]
    after: tuple[date, float]
    moves: list[GrowthMove]
    """They sum to the change, the largest first."""
    why: str | None
    blocks: Mapping[str, str | None]
    """By input."""

    COLUMNS: ClassVar = ("series_id", "block", "cause", "effect", "period", "expected", "actual")

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"series_id": series, "block": series and self.blocks.get(series), "cause": cause}
            | {"effect": effect, "period": release and period_day(release.period)}
            | {"expected": release and release.expected, "actual": release and release.actual}
            for series, cause, effect, release in self.moves
        ]


def explanation(
    folder: Path,
    config: Config,
    database: Database,
    name: str | None,
    as_of: date | None = None,
    since: date | None = None,
) -> Explanation | GrowthExplanation:
    """From the reading that stood on `since`, or else the last that differs, to that of `as_of`."""
    if not (monitors := config.select([name]) if name else config.in_order()):
        raise ConfigError("the configuration has no monitor")
    if since and as_of and since > as_of:
        raise ConfigError(f"since: {since} is after {as_of}")
    monitor = monitors[0]
    if monitor.is_nowcast:
        return _growth_explanation(config, database, monitor, as_of, since)
    edition = Edition.current(database, monitor.name).get(monitor.name)
    readings = [r for r in edition.readings() if r.day <= (as_of or date.max)] if edition else []
    if edition is None or len(readings) < 2:
        raise _nothing_to_compare(monitor, as_of)
    if since is None:
        moves = (at for at, (was, now) in enumerate(pairwise(readings)) if not now.repeats(was))
        first = max(moves, default=0)
    else:
        first = max(sum(r.day <= since for r in readings) - 1, 0)
    before, after = readings[first], readings[-1]
    loader = Loader.of_archive(database, config, folder)
    if edition.recipe.get("headline"):
        by_day = load_contributions(database, monitor.name, before.day, after.day)
        parts = [part for own in by_day.values() for part in own]
    elif changed_settings(config, monitor, edition):
        raise NotReadyError(_CHANGED.format(monitor.name))
    else:
        parts = _worked_out(loader, monitor, edition, readings[first:])
    titles, leading = series_titles(database, config), monitor.detector.leading_inputs
    why = tell_why(parts, titles, after.probability is not None, loader, after.day)
    return Explanation(monitor.name, before, after, summed(parts), why, leading)


def _nothing_to_compare(monitor: Monitor, as_of: date | None) -> NotReadyError:
    return NotReadyError(
        f"{monitor.name} has no two readings{f' by {as_of}' if as_of else ''} to compare: "
        "see `turnpoint status`"
    )


def _growth_explanation(
    config: Config, database: Database, monitor: Monitor, as_of: date | None, since: date | None
) -> GrowthExplanation:
    """For the present quarter. If that had no estimate yet on `since`, from its first."""
    quarter, by_day = load_present_quarter(database, monitor.name, as_of or date.max)
    if quarter is None or len(estimates := list(by_day.items())) < 2:
        raise _nothing_to_compare(monitor, as_of)
    if since is None:
        earlier = [was for was, now in pairwise(estimates) if now[1] != was[1]]
    else:
        earlier = [each for each in estimates if each[0] <= since]
    before, after = earlier[-1] if earlier else estimates[0], estimates[-1]
    moves = load_growth_moves(database, monitor.name, quarter, before[0], after[0])
    why = describe_moves(moves, series_titles(database, config))
    blocks = {name: config.series[name].block for name in monitor.series}
    return GrowthExplanation(monitor.name, quarter, before, after, moves, why, blocks)


def tell_why(
    parts: Sequence[Contribution],
    titles: Mapping[str, str],
    has_probability: bool,
    loader: Loader,
    day: date,
) -> str | None:
    """It sets each input's figure of `day` beside what is normal."""
    figures = {}
    for part in summed(parts)[:MOST_PARTS]:
        if part.series_id is None or part.series_id not in loader.series:
            continue
        try:
            series = loader.load(part.series_id, day, day)
        except TurnpointError:
            continue  # It is then named without its figure.
        if not series.triangle.is_empty_on(day):
            kind = series.kind or infer_kind(*series.triangle.on(day))
            figures[series.name] = latest_figure(series.triangle, kind, day)
    return describe_why(parts, titles, has_probability, figures)


def _worked_out(
    loader: Loader, monitor: Monitor, edition: Edition, readings: list[Reading]
) -> list[Contribution]:
    if not (days := [each.day for each in readings[1:]]):
        return []
    snapshots = loader.snapshots(replace(monitor, is_headline=True), edition.start, days[-1])
    checkpoint = replace(edition.checkpoint(days[0]), trace=None)
    decisions = replay_block(Block(snapshots, days, checkpoint=checkpoint))
    if [decision.reading for decision in decisions] != readings[1:]:
        raise NotReadyError(_CHANGED.format(monitor.name))
    return [part for decision in decisions for part in decision.contributions]


def explain_run(run: Run) -> None:
    """Put in the summary what moved each headline since the run before, or on its last date."""
    headlines = [monitor.name for monitor in run.config.in_order() if monitor.is_headline]
    moves = moves_of_run(run.database, run.number, headlines[:MOST_HEADLINES])
    titles = series_titles(run.database, run.config) if moves else {}
    loader = Loader.of_archive(run.database, run.config, run.folder)
    for name, since, has_probability in moves:
        if (monitor := run.config.monitors[name]).is_nowcast:
            _explain_growth_in_summary(run, monitor, since)
            continue
        by_day = load_contributions(run.database, name, since)
        parts = list(chain.from_iterable(by_day.values()))
        if why := tell_why(parts, titles, has_probability, loader, max(by_day, default=since)):
            run.summary.why[name] = f"Since {day_in_words(since)}: {why}"


def _explain_growth_in_summary(run: Run, monitor: Monitor, since: date) -> None:
    try:
        found = _growth_explanation(run.config, run.database, monitor, None, since)
    except NotReadyError:
        return  # This is its first estimate of the quarter.
    if found.why:
        day, quarter = day_in_words(found.before[0]), period_in_words(found.quarter, QUARTER)
        run.summary.why[monitor.name] = f"Since {day}, for {quarter}: {found.why}"
