"""How far a monitor could be trusted, by what was known on each day."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import cache
from typing import NamedTuple, TypeVar

from turnpoint.core.chronology import Chronology, TurnKind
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
    calls: int
    true_calls: int
    false_calls: list[Call]

    @property
    def unjudged_calls(self) -> int:
        """Too recent to judge, or from years that the chronology does not cover."""
        return self.calls - self.true_calls - len(self.false_calls)

    @property
    def is_mostly_wrong(self) -> bool:
        tally = self.tally
        return tally.false_calls > self.true_calls or 2 * tally.found < tally.recessions

    def delays(self, kind: TurnKind) -> list[int]:
        delays = (each.delay_days for each in self.judgements if each.kind == kind)
        return [delay for delay in delays if delay is not None]

    def announcement_delays(self, kind: TurnKind) -> list[int]:
        turns = [each.reference for each in self.judgements if each.reference and each.kind == kind]
        return [(turn.announced - last_day(turn.month)).days for turn in turns if turn.announced]


def track_record(history: MonitorHistory, since: date = date.min) -> Timeline[TrackRecord]:
    """With `since`, over the years that it shares with a monitor that began later."""
    chronology, readings = history.chronology, history.readings
    days = [reading.day for reading in readings]
    if chronology is None or not days or days[-1] < since:
        return Timeline.of({})
    first = readings[bisect_left(days, since)]
    # A window closes on one of the monitor's own decision dates, and a turn comes out on any day.
    closings = (bisect_left(days, day) for day in _closings(history, chronology))
    changes = [days[place] for place in closings if place < len(days)]
    changes += [turn.known_from for turn in chronology.turns]
    earlier = [call for call in history.calls if call.called_on < first.day]

    def record_on(day: date) -> TrackRecord:
        calls = [call for call in history.calls if first.day <= call.called_on <= day]
        known = chronology.known_on(day)
        judgements = []
        if known.turns:
            span = (first, readings[bisect_right(days, day) - 1])
            lead_months = history.monitor.rules.lead_months
            judgements = scorecard.judge_calls(
                earlier + calls, span, known, lead_months, history.target
            )
        true_calls = sum(each.outcome == "true" for each in judgements)
        false_calls = [each.call for each in judgements if each.call and each.outcome == "false"]
        tally = Tally.of(judgements)
        return TrackRecord(first.day, judgements, tally, len(calls), true_calls, false_calls)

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
    if chronology is None or not history.has_probability:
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


class Agreement(NamedTuple):
    """What the other monitors with the headline's target say."""

    agreeing: int
    disagreeing: tuple[str, ...]
    """Their titles."""
    mostly_wrong: int
    duplicates: int
    """These read the same inputs as one that is counted, so they are no further evidence."""


def agreement(
    histories: Sequence[MonitorHistory], records: Sequence[Timeline[TrackRecord]]
) -> Timeline[Agreement]:
    headline = histories[0]
    others = [
        (history, _phases(history), record.map(lambda r: r.is_mostly_wrong))
        for history, record in zip(histories[1:], records[1:], strict=True)
        if history.target == headline.target
    ]
    own_phases = _phases(headline)

    def agreement_on(day: date) -> Agreement:
        counted = {frozenset(headline.monitor.rules.inputs)}
        agreeing = mostly_wrong = duplicates = 0
        disagreeing = []
        for history, phases, is_mostly_wrong in others:
            inputs = history.monitor.rules.inputs
            if phases.on(day) is None or own_phases.on(day) is None:
                continue
            if is_mostly_wrong.on(day):
                mostly_wrong += 1
            elif frozenset(inputs) in counted:
                duplicates += 1
            else:
                counted.add(frozenset(inputs))
                if phases.on(day) == own_phases.on(day):
                    agreeing += 1
                else:
                    disagreeing.append(history.title)
        return Agreement(agreeing, tuple(disagreeing), mostly_wrong, duplicates)

    days = list(own_phases.days)
    for _, phases, is_mostly_wrong in others:
        days += phases.days + is_mostly_wrong.changes()[0]
    return Timeline([day for day in days if day >= min(own_phases.days)], agreement_on)


def _phases(history: MonitorHistory) -> Timeline[bool | None]:
    """Whether it stands in its downturn, or None while it has no reading."""
    changes: dict[date, bool | None] = {}
    before = None
    for stance in history.stances:
        now = stance.recession if stance.reading else None
        if not changes or now != before:
            changes[stance.day] = before = now
    return Timeline.of(changes)
