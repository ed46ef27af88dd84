"""What was known of one economy on each day, as numbers. `sections/` tells it."""

from bisect import bisect_right
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, cached_property
from typing import NamedTuple

from turnpoint.core.chronology import Chronology
from turnpoint.core.panel import SeriesKind
from turnpoint.core.reading import Reading, Stance
from turnpoint.errors import NotReadyError
from turnpoint.prepare.kinds import infer_kind
from turnpoint.replay.inputs import Input
from turnpoint.replay.reference import DatedSeries
from turnpoint.report.dossier import Dossier, Economy, MonitorHistory
from turnpoint.report.latest_figures import LatestFigure, latest_figure
from turnpoint.report.moves import Moves, months_before
from turnpoint.report.nowcast_history import GrowthView, annual_rate
from turnpoint.report.release_calendar import Due, release_calendar
from turnpoint.report.timeline import Timeline
from turnpoint.report.trust import Judged, TrackRecord

OVERDUE_AFTER = timedelta(days=8)
"""A release that is a few days late is only as late as half of them are."""
SOON_AFTER_DAYS = 365
"""For so long after its end is called, a downturn is still news."""


class Downturn(NamedTuple):
    """The one that stands, or that has lately ended."""

    peak_month: int
    last_month: int | None
    """Of the data on which its end was called."""


class Brief:
    """What the days of one economy have in common is worked out once, here."""

    def __init__(self, economy: Economy, dossier: Dossier) -> None:
        self.economy, self.dossier, self.headline = economy, dossier, economy.headline
        self.moves = Moves(self.headline.readings, economy.contributions)
        self.figures = cache(self._figures)
        self.calendar = cache(self._calendar)
        self.judged = cache(self._judged)
        self.turns = cache(self._turns)
        self.parts_of = cache(lambda name: dossier.config.stored_ingredients([name]))

    @cached_property
    def stored(self) -> list[str]:
        """The published series behind its inputs."""
        return self.dossier.config.stored_ingredients(self.economy.inputs)

    @cached_property
    def decision_days(self) -> list[date]:
        days = {stance.day for history in self.economy.histories for stance in history.stances}
        return sorted(days.union(self.economy.nowcast.views.days if self.economy.nowcast else ()))

    def last_decision(self, day: date) -> date | None:
        place = bisect_right(self.decision_days, day)
        return self.decision_days[place - 1] if place else None

    @cached_property
    def pseudo_days(self) -> Timeline[date]:
        """The headline's last reading in pseudo real time."""
        days = (s.day for s in self.headline.stances if s.reading and s.timing == "pseudo")
        return Timeline(days, lambda day: day)

    @cached_property
    def doubts(self) -> list[str]:
        """The series in use that have one."""
        return list(self.dossier.config.doubts(self.economy.speakers))

    @cached_property
    def settings(self) -> str:
        """All of the configuration that a rewound page depends on."""
        config, economy = self.dossier.config, self.economy
        monitors = [*economy.speakers, *(history.monitor for history in economy.histories)]
        dated = filter(None, (monitor.rules.chronology.series for monitor in monitors))
        names = config.ingredients([*economy.inputs, *dated])
        series = [(name, self.dossier.titles.get(name), config.series[name]) for name in names]
        return repr((economy.name, config.title, config.report, monitors, series))

    def today(self) -> "BriefOnDay":
        return BriefOnDay(self, self.dossier.day, is_rewound=False)

    def rewound(self, day: date) -> "BriefOnDay":
        return BriefOnDay(self, day, is_rewound=True)

    def _figures(self, name: str) -> Timeline[LatestFigure | None]:
        series = self.economy.shelf.seen(name)
        if series.kind:
            kinds = Timeline.of({date.min: series.kind})
        else:
            kinds = self.economy.kinds.get(name) or _kind_by_year(series)

        def figure_on(day: date) -> LatestFigure | None:
            return latest_figure(series.triangle, kinds.on(day) or "level", day)

        return Timeline([*series.triangle.days, *kinds.days], figure_on)

    def _calendar(self, name: str) -> Timeline[Due | None]:
        lag = self.dossier.config.series[name].publication_lag
        return release_calendar(self.economy.shelf.published(name), lag)

    def _judged(self, place: int, chronology: Chronology | None) -> Judged:
        return Judged(replace(self.economy.histories[place], chronology=chronology))

    def _turns(self, place: int) -> Timeline[Chronology | None]:
        """All that a monitor's reference shows on each day, whether or not it counts as known."""
        reference = self.economy.histories[place].reference
        if not isinstance(reference, DatedSeries):
            return Timeline.of({date.min: reference})

        def dated_on(day: date) -> Chronology | None:
            try:
                return reference.on(day)
            except NotReadyError:
                return None

        return Timeline(reference.series.triangle.days, dated_on)


@dataclass(frozen=True)
class BriefOnDay:
    """Nothing here may depend on what came after `day`, though the brief holds it."""

    brief: Brief
    day: date
    is_rewound: bool

    @property
    def economy(self) -> Economy:
        return self.brief.economy

    @property
    def dossier(self) -> Dossier:
        return self.brief.dossier

    @property
    def headline(self) -> MonitorHistory:
        return self.brief.headline

    @cached_property
    def stance(self) -> Stance | None:
        """The headline's, if it has a reading."""
        stance = self.headline.timeline.on(self.day)
        return stance if stance and stance.reading else None

    @property
    def reading(self) -> Reading | None:
        return self.stance.reading if self.stance else None

    @cached_property
    def view(self) -> GrowthView | None:
        return self.economy.nowcast.views.on(self.day) if self.economy.nowcast else None

    def title(self, name: str) -> str:
        return self.dossier.titles.get(name, name)

    def rate(self, growth: float) -> float:
        """A quarter's growth as the desk tells it."""
        return annual_rate(growth) if self.dossier.config.report.annualise else growth

    def points_per_point(self, before: float, after: float) -> float:
        """What puts the parts of a change in a quarter's growth into the units of `rate`."""
        change = after - before if abs(after - before) > 1e-6 else 1e-6
        return (self.rate(before + change) - self.rate(before)) / change

    def figure(self, name: str) -> LatestFigure | None:
        return self.brief.figures(name).on(self.day)

    @property
    def is_flagged(self) -> bool:
        """The last run may have found more than the decision of the day did."""
        has_warning = bool(self.stance and self.stance.warning)
        return has_warning or (self.economy.is_flagged and not self.is_rewound)

    def is_adjusted(self, name: str) -> bool:
        return self.economy.shelf.is_adjusted(name, self.day)

    def judged(self, place: int = 0) -> Judged:
        """A monitor of the economy, by default the headline, against the turns known by now."""
        if not self.is_rewound:
            return self.brief.judged(place, self.economy.histories[place].chronology)
        if place not in self._judged:
            turns = self.brief.turns(place).on(self.day)
            self._judged[place] = self.brief.judged(place, turns and turns.known_on(self.day))
        return self._judged[place]

    @cached_property
    def _judged(self) -> dict[int, Judged]:
        return {}

    @cached_property
    def record(self) -> TrackRecord | None:
        return self.judged().record.on(self.day)

    @cached_property
    def since(self) -> date | None:
        """The day from which changes are told. By default, a month before the last release."""
        if self.dossier.since and not self.is_rewound:
            return self.dossier.since
        nowcast = self.economy.nowcast
        releases = [self.brief.moves.last_release(self.day)]
        releases.append(nowcast.releases.on(self.day) if nowcast else None)
        last = max(filter(None, releases), default=None)
        if last is None:
            return None
        month_before = months_before(last, 1)
        stood = (
            self.headline.timeline.on(month_before),
            nowcast and nowcast.views.on(month_before),
        )
        return max((each.day for each in stood if each), default=None)

    @cached_property
    def due(self) -> dict[str, Due]:
        """Of each stored series that has begun."""
        found = ((name, self.brief.calendar(name).on(self.day)) for name in self.brief.stored)
        return {name: due for name, due in found if due}

    @cached_property
    def stale(self) -> list[str]:
        return [name for name, due in self.due.items() if due.stale_from <= self.day]

    def is_overdue(self, due: Due) -> bool:
        return due.expected_on is not None and due.expected_on + OVERDUE_AFTER <= self.day

    @cached_property
    def downturn(self) -> Downturn | None:
        """None unless it was called, and has not proved false."""
        stance = self.stance
        if stance is None or stance.last_call is None:
            return None
        call, last_month = stance.last_call, None
        if not stance.recession:
            if (stance.day - call.called_on).days > SOON_AFTER_DAYS:
                return None
            stance = self._last_stance_before(call.called_on)
            assert stance.reading is not None
            last_month = call.period + stance.reading.step - 1
        began = stance.last_call
        if began is None or (self.record and began in self.record.calls("false")):
            return None
        assert stance.reading is not None
        peak = next(each for each in (stance.turn, began.turn, began.period) if each is not None)
        return Downturn(peak + stance.reading.step - 1, last_month)

    def _last_stance_before(self, day: date) -> Stance:
        earlier = self.headline.stances[: self.headline.timeline.days.index(day)]
        return next(stance for stance in reversed(earlier) if stance.reading)

    @property
    def next_change(self) -> date:
        """The first later day on which a rewound page could read otherwise."""
        brief, days = self.brief, []
        timelines = [brief.calendar(name).days for name in brief.stored]
        for place in range(len(self.economy.histories)):
            timelines.append(brief.turns(place).days)
            turns = brief.turns(place).on(self.day)
            days += [turn.known_from for turn in turns.turns] if turns else []
        for own in (brief.decision_days, *timelines):
            later = bisect_right(own, self.day)
            days += own[later : later + 1]
        for due in self.due.values():
            days += [
                due.stale_from,
                *([due.expected_on + OVERDUE_AFTER] if due.expected_on else []),
            ]
        return min((day for day in days if day > self.day), default=date.max)


def _kind_by_year(series: Input) -> Timeline[SeriesKind]:
    """For a headline that infers no kinds. Once a year is as often as one that does."""
    firsts = {day.year: day for day in reversed(series.triangle.days)}
    days = [day for day in firsts.values() if not series.triangle.is_empty_on(day)]
    return Timeline(days, lambda day: infer_kind(*series.triangle.on(day)))
