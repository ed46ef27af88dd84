"""How far a monitor could be trusted, by what was known on each day."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cache, cached_property
from typing import NamedTuple, TypeVar

from turnpoint.core.chronology import Chronology
from turnpoint.core.periods import last_day, month_of, months_after
from turnpoint.core.reading import HORIZONS, Call, Stance
from turnpoint.core.scores import Band, Judgement, OutlookScore, Tally
from turnpoint.report.dossier import MonitorHistory
from turnpoint.report.timeline import Timeline
from turnpoint.scoring import scorecard
from turnpoint.scoring.first_readings import BAND_EDGES, FirstReadings
from turnpoint.scoring.outlook import MonthlyOutlooks

ValueT = TypeVar("ValueT")


class TrackRecord(NamedTuple):
    """A monitor's calls from `since` up to some day, against the turns known on that day."""

    since: date
    judgements: Sequence[Judgement]
    tally: Tally

    def calls(self, outcome: str) -> list[Call]:
        return [each.call for each in self.judgements if each.call and each.outcome == outcome]

    def alarms(self, outcome: str) -> int:
        """A false downturn is two false calls, its start and its end, but one false alarm."""
        return sum(call.kind == "peak" for call in self.calls(outcome))


class Judged:
    """A monitor's history against one state of its chronology."""

    def __init__(self, history: MonitorHistory) -> None:
        self.history = history

    @cached_property
    def record(self) -> Timeline[TrackRecord]:
        return track_record(self.history)

    @cached_property
    def like_readings(self) -> Timeline[Band | None]:
        return like_readings(self.history)

    @cached_property
    def outlook_score(self) -> Timeline[OutlookScore | None]:
        return outlook_score(self.history)


def track_record(history: MonitorHistory) -> Timeline[TrackRecord]:
    chronology, readings, days = history.chronology, history.readings, history.reading_days
    if chronology is None or not days:
        return Timeline.of({})
    first = readings[0]
    # A window closes on one of the monitor's own decision dates, and a turn comes out on any day.
    closings = (bisect_left(days, day) for day in _closings(history, chronology))
    changes = [days[place] for place in closings if place < len(days)]
    changes += [turn.known_from for turn in chronology.turns]

    def record_on(day: date) -> TrackRecord:
        calls = [call for call in history.calls if call.called_on <= day]
        known = chronology.known_on(day)
        judgements = []
        if known.turns:
            span = (first, readings[bisect_right(days, day) - 1])
            lead_months = history.monitor.rules.lead_months
            judgements = scorecard.judge_calls(calls, span, known, lead_months, history.target)
        return TrackRecord(first.day, judgements, Tally.of(judgements))

    return Timeline([first.day, *(day for day in changes if day > first.day)], record_on)


def _closings(history: MonitorHistory, chronology: Chronology) -> Iterator[date]:
    for call in history.calls:
        yield call.called_on
        yield months_after(call.called_on, chronology.pending_months)
    for turn in chronology.turns:
        if turn.kind == "trough":
            yield last_day(turn.month + scorecard.PEAK_CALL_MONTHS_AFTER_TROUGH)
            yield last_day(turn.month + scorecard.TROUGH_CALL_MONTHS)


def like_readings(history: MonitorHistory) -> Timeline[Band | None]:
    """How the past first readings that were like each day's had turned out by then."""
    chronology = history.chronology
    if chronology is None or not history.readings or history.readings[-1].probability is None:
        return Timeline.of({})
    first_readings = FirstReadings.of(history.readings)
    outcomes = _month_by_month(history, chronology, first_readings.settled)

    @cache
    def band(outcomes_day: date, lower_edge: float) -> Band | None:
        known = outcomes.on(outcomes_day)
        return known.band(lower_edge) if known else None

    def band_of(stance: Stance) -> Band | None:
        if stance.reading is None or stance.reading.probability is None:
            return None
        lower_edge = max(edge for edge in BAND_EDGES if edge <= stance.reading.probability)
        return band(outcomes.days[bisect_right(outcomes.days, stance.day) - 1], lower_edge)

    return history.timeline.map(band_of)


def outlook_score(history: MonitorHistory) -> Timeline[OutlookScore | None]:
    """Of the longest horizon, in the months in which the monitor stood in expansion."""
    given = [(each.day, each.outlook, each.recession) for each in history.stances if each.outlook]
    if history.chronology is None or not given:
        return Timeline.of({})
    outlooks = MonthlyOutlooks.of(given)

    def score(known: Chronology, day: date) -> OutlookScore | None:
        return outlooks.score(known, day, max(HORIZONS), "expansion")

    return _month_by_month(history, history.chronology, score)


def _month_by_month(
    history: MonitorHistory, chronology: Chronology, judge: Callable[[Chronology, date], ValueT]
) -> Timeline[ValueT]:
    """Outcomes settle with the months and as turns come out, so other days need no judging."""
    days = [stance.day for stance in history.stances]
    firsts = {month_of(day): day for day in reversed(days)}
    turns = (turn.known_from for turn in chronology.turns if turn.known_from > days[0])

    def judged_on(day: date) -> ValueT:
        last_decision = days[bisect_right(days, day) - 1]
        return judge(chronology.known_on(day), last_decision)

    return Timeline([*firsts.values(), *turns], judged_on)
