"""Gathers from the archive what a report is written from."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache, cached_property, partial
from pathlib import Path
from typing import Any

from turnpoint.archive.database import Database
from turnpoint.archive.results import briefing
from turnpoint.archive.results.editions import Edition
from turnpoint.archive.results.histories import load_stances
from turnpoint.archive.results.run_changes import last_run
from turnpoint.commands.series_shelf import LoadingShelf
from turnpoint.commands.status import statuses
from turnpoint.commands.triggers import TriggerSearch
from turnpoint.config import Config
from turnpoint.core.chronology import Chronology
from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import month_of
from turnpoint.core.reading import Stance
from turnpoint.core.target import RECESSION
from turnpoint.errors import ConfigError, TurnpointError
from turnpoint.pipeline.loader import Loader
from turnpoint.pipeline.plan import changed_settings
from turnpoint.pipeline.score import BY_DEFAULT
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.reference import DatedSeries
from turnpoint.report.dossier import Dossier, Economy, Episode, MonitorHistory, NextRelease
from turnpoint.report.nowcast_history import NowcastHistory
from turnpoint.report.timeline import Backlog, ChangeLog, Timeline
from turnpoint.report.titles import series_titles

MOST_ECONOMIES = 60
MOST_MONITORS = 120
MOST_IN_ONE_ECONOMY = 16
"""These limit the histories in a report, which would otherwise be too large to open."""
MOST_TRIGGERS = 5
MOST_ECONOMIES_WITH_TRIGGERS = 4
"""In a hurry. Each trigger is a search, and a run must not wait for hundreds."""
LONG_OVERDUE = timedelta(days=100)
"""A series that is this far behind the others may have been stopped."""
RECENT_PAST = timedelta(days=200)
"""Enough to tell the change over three months of a quarterly monitor."""

Status = Mapping[str, Any]
MonitorsByEconomy = Mapping[str | None, Sequence[Monitor]]


def gather(
    folder: Path,
    config: Config,
    database: Database,
    as_of: date | None,
    only: str | None = None,
    comment: str | None = None,
    *,
    since: date | None = None,
    in_a_hurry: bool = False,
) -> Dossier:
    """`in_a_hurry` leaves out the trigger figures where they would take seconds to find."""
    groups = _by_economy(config, only)
    names = list(groups)
    gatherer = _Gatherer(folder, config, database, as_of, len(groups) > 1, in_a_hurry)
    failures = () if as_of else (last_run(database) or {}).get("failures", ())
    return Dossier(
        config=config,
        day=gatherer.day,
        is_past=as_of is not None,
        economies=gatherer.in_full({name: groups[name] for name in names[:MOST_ECONOMIES]}),
        other_economies=gatherer.in_short({name: groups[name] for name in names[MOST_ECONOMIES:]}),
        statuses=[row for row in gatherer.statuses.values() if row["economy"] in groups],
        titles=gatherer.titles,
        failures=[f"Failed in the last run: {failure}" for failure in failures],
        comment=comment,
        since=since,
    )


def _by_economy(config: Config, only: str | None) -> MonitorsByEconomy:
    """In each, the headline for recessions comes first, and then that for slowdowns."""
    groups = defaultdict(list)
    for monitor in config.in_order():
        groups[monitor.rules.economy].append(monitor)
    for monitors in groups.values():
        monitors.sort(key=lambda m: (not m.is_headline, m.is_headline and m.target != RECESSION))
        monitors.sort(key=lambda monitor: monitor.is_nowcast)
    if only is None:
        return groups
    if only not in groups:
        known = ", ".join(filter(None, groups)) or "none"
        raise ConfigError(f"economy: none is named {only!r}; the configuration names {known}")
    return {only: groups[only]}


def _with_phases(monitors: Sequence[Monitor]) -> list[Monitor]:
    """In an economy with only nowcasts, the first stands in as a headline with no reading."""
    return [monitor for monitor in monitors if not monitor.is_nowcast] or list(monitors[:1])


class _Gatherer:
    def __init__(
        self,
        folder: Path,
        config: Config,
        database: Database,
        as_of: date | None,
        is_one_of_many: bool,
        in_a_hurry: bool,
    ) -> None:
        self._config, self._database, self._is_one_of_many = config, database, is_one_of_many
        self._in_a_hurry = in_a_hurry
        self.day, self._is_past = as_of or date.today(), as_of is not None
        self.statuses = {row["monitor"]: row for row in statuses(database, config, as_of)}
        self.titles = series_titles(database, config)
        self._editions = Edition.current(database)
        self._loader = Loader.of_archive(database, config, folder)

    def in_full(self, groups: MonitorsByEconomy) -> list[Economy]:
        database, day = self._database, self.day
        room = min(MOST_IN_ONE_ECONOMY, MOST_MONITORS // max(len(groups), 1))
        shown = {name: _with_phases(monitors)[:room] for name, monitors in groups.items()}
        stances = load_stances(database, [m.name for own in shown.values() for m in own], day)
        self._loader.prefetch(monitors[0] for monitors in shown.values())
        histories = {name: self._histories(monitors, stances) for name, monitors in shown.items()}

        headlines = [own[0].monitor.name for own in histories.values()]
        effects = briefing.load_effects(database, headlines, day)
        kinds = briefing.load_inferred_kinds(database, headlines, day)
        episodes = briefing.load_episodes(database, headlines, day)
        everyone = [monitor.name for monitors in groups.values() for monitor in monitors]
        digests = briefing.load_yearly_digests(database, everyone, day)
        seeks_triggers = not self._in_a_hurry or len(groups) <= MOST_ECONOMIES_WITH_TRIGGERS
        economies = []
        for name, own in histories.items():
            headline, nowcast = own[0], self._nowcast(groups[name])
            key = headline.monitor.name
            economy = Economy(
                name=self._name(name, headline),
                histories=own,
                contributions=effects[key],
                shelf=self._shelf(headline, nowcast),
                nowcast=nowcast,
                kinds={series: Timeline.of(by_day) for series, by_day in kinds[key].items()},
                digests={monitor.name: digests[monitor.name] for monitor in groups[name]},
                warnings=list(self._warnings(groups[name], headline)),
                is_flagged=bool(self.statuses[key]["warning"]),
                is_outdated=self.statuses[key]["behind"]
                or self._has_new_settings(headline.monitor),
                with_blocks=self._with_blocks(groups[name]),
                episodes=[Episode(*episode) for episode in episodes[key]],
                next_releases=cache(partial(self._next_releases, headline, seeks_triggers)),
            )
            economies.append(economy)
        return economies

    def in_short(self, groups: MonitorsByEconomy) -> list[Economy]:
        """Only the last months of their headlines: enough for the overview and the feed."""
        if not groups:
            return []
        database, day = self._database, self.day
        headlines = {
            n: [m for m in _with_phases(own) if m.is_headline] for n, own in groups.items()
        }
        names = [monitor.name for own in headlines.values() for monitor in own]
        since = (briefing.earliest_last_release(database, names, day) or day) - RECENT_PAST
        stances = load_stances(database, names, day, since)
        effects = briefing.load_effects(database, names, day, since)
        economies = []
        for name, monitors in headlines.items():
            own = [MonitorHistory(monitor, stances[monitor.name]) for monitor in monitors]
            shelf, nowcast = self._shelf(own[0], None), self._nowcast(groups[name])
            effect = effects[monitors[0].name]
            economies.append(Economy(self._name(name, own[0]), own, effect, shelf, nowcast))
        return economies

    def _name(self, name: str | None, headline: MonitorHistory) -> str | None:
        return headline.title if name is None and self._is_one_of_many else name

    def _histories(
        self, monitors: Sequence[Monitor], stances: Mapping[str, list[Stance]]
    ) -> list[MonitorHistory]:
        histories = []
        for monitor in monitors:
            own, status = stances[monitor.name], self.statuses[monitor.name]
            if status["state"] != "ready" and (not own or own[-1].reading):
                own.append(Stance(self.day, None, False, None, "replay", status["note"]))
            reference, path = self._reference(monitor), Backlog(partial(self._path, monitor))
            histories.append(MonitorHistory(monitor, own, self._known(reference), reference, path))
        # A headline that has never had a reading gives way to a monitor that has.
        return sorted(histories, key=lambda history: not history.readings)

    def _path(self, monitor: Monitor, since: date) -> ChangeLog:
        return ChangeLog(*briefing.load_path_changes(self._database, monitor.name, self.day, since))

    def _reference(self, monitor: Monitor) -> Chronology | DatedSeries | None:
        if monitor.name not in self._editions or monitor.is_nowcast:
            return None
        try:
            return self._loader.reference(monitor, self._editions[monitor.name].start, self.day)
        except TurnpointError:
            return None  # The run that scored it has said why.

    def _known(self, reference: Chronology | DatedSeries | None) -> Chronology | None:
        day = self.day
        try:
            whole = reference.on(day) if isinstance(reference, DatedSeries) else reference
        except TurnpointError:
            return None
        if whole is None or self._is_past:
            return whole and whole.known_on(day)
        # Today every turn is known, even one that has not had time to settle.
        turns = (t if t.known_from <= day else replace(t, public_by=day) for t in whole.turns)
        return replace(whole, turns=tuple(turns)).known_on(day)

    def _nowcast(self, monitors: Sequence[Monitor]) -> NowcastHistory | None:
        first = next((monitor for monitor in monitors if monitor.is_nowcast), None)
        return NowcastHistory(self._database, first, self.day) if first else None

    def _shelf(self, headline: MonitorHistory, nowcast: NowcastHistory | None) -> LoadingShelf:
        read = [(headline.monitor, headline.reading_days)]
        read += [(nowcast.monitor, nowcast.views.days)] if nowcast else []
        ends: dict[str, list[date]] = defaultdict(list)
        for monitor, days in read:
            for name in monitor.series if days else ():
                ends[name] += [days[0], days[-1]]
        spans = {name: (min(days), max(days)) for name, days in ends.items()}
        return LoadingShelf(self._loader, spans, self.day)

    def _with_blocks(self, monitors: Sequence[Monitor]) -> list[str]:
        """A series names no economy, so among several it belongs to those that read it."""
        config = self._config
        names: Sequence[str] = list(config.series)
        if len({monitor.rules.economy for monitor in config.monitors.values()}) > 1:
            names = config.ingredients(name for monitor in monitors for name in monitor.series)
        return [name for name in names if config.series[name].block]

    def _has_new_settings(self, monitor: Monitor) -> bool:
        edition = self._editions.get(monitor.name)
        if edition is None or self._is_past:
            return False
        return bool(changed_settings(self._config, monitor, edition))

    @cached_property
    def _calendar(self) -> list[dict[str, Any]]:
        return self._database.records("FROM next_releases_as_of(?)", self.day)

    def _next_releases(self, headline: MonitorHistory, seeks_triggers: bool) -> list[NextRelease]:
        """Of the stored series behind its inputs, the soonest first, and the leading ones after."""
        if not headline.readings:
            return []
        stored = self._config.stored_ingredients(headline.monitor.series)
        releases = [
            NextRelease(
                series_id=row["series_id"],
                period=month_of(row["period"]),
                frequency=Frequency.named(row["frequency"]),
                expected_on=row["expected_on"],
            )
            for row in self._calendar
            if row["series_id"] in stored
        ]
        coincident = self._config.stored_ingredients(headline.monitor.rules.inputs)
        releases.sort(key=lambda release: release.series_id not in coincident)
        stopped_before = headline.readings[-1].day - LONG_OVERDUE
        releases.sort(key=lambda release: (release.expected_on or date.min) < stopped_before)
        search = self._trigger_search(headline) if seeks_triggers else None
        if search:
            for place, release in enumerate(releases[:MOST_TRIGGERS]):
                trigger = search.of(release.series_id, release.expected_on or self.day)
                releases[place] = release._replace(trigger=trigger)
        return releases

    def _trigger_search(self, headline: MonitorHistory) -> TriggerSearch | None:
        """None unless its last reading is of the newest data and the present settings."""
        monitor, config = headline.monitor, self._config
        edition = self._editions[monitor.name]
        if self.statuses[monitor.name]["behind"] or changed_settings(config, monitor, edition):
            return None
        adjustments = {config.series[name].seasonal for name in config.ingredients(monitor.series)}
        if self._in_a_hurry and "x13" in adjustments:
            return None
        try:
            return TriggerSearch(self._loader, monitor, edition, headline.stances[-1])
        except TurnpointError:
            return None  # Its inputs no longer load, and the next run will say why.

    def _warnings(self, monitors: Sequence[Monitor], headline: MonitorHistory) -> Iterator[str]:
        monitor = headline.monitor
        rows, own = [self.statuses[each.name] for each in monitors], self.statuses[monitor.name]
        if own is not rows[0]:
            yield f"The headline, {rows[0]['monitor']}, has no reading: {rows[0]['note']}."
        for warning in dict.fromkeys(row["warning"] for row in rows if row["warning"]):
            names = ", ".join(row["monitor"] for row in rows if row["warning"] == warning)
            yield f"{names}: {warning}."
        stale = [self.titles.get(name, name) for name in own["stale_inputs"]]
        if own["behind"]:
            yield "Newer vintages are stored than this reading uses: run `turnpoint run`."
        elif stale:
            inputs = self._config.stored_ingredients(monitor.rules.inputs)
            is_every_input = len(inputs) > 1 and set(inputs) <= set(own["stale_inputs"])
            late = "every input" if is_every_input else "; ".join(stale)
            yield f"Stale data: a release of {late} is overdue, so this reading may be out of date."
        if headline.chronology and not monitor.states_chronology:
            yield f"It is {BY_DEFAULT}."
        if self._has_new_settings(monitor):
            yield "Its settings have changed since it was computed: run `turnpoint run`."
