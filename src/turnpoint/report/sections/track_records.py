"""How far to trust the brief: a line for each of its figures, and the monitors' records in full."""

from collections.abc import Iterator

from turnpoint.core.periods import first_day
from turnpoint.core.scores import Judgement
from turnpoint.report.brief import BriefOnDay
from turnpoint.report.document import (
    Element,
    Gallery,
    Section,
    Tabulation,
    footnote,
    passage,
)
from turnpoint.report.dossier import MonitorHistory
from turnpoint.report.language import Language, rounded
from turnpoint.report.sections.standing import earned_outlook, monitor_graph, state
from turnpoint.report.trust import TrackRecord
from turnpoint.report.words.wording import NOTHING

DAYS_IN_A_MONTH = 30.4
FEWEST_LIKE_READINGS = 10
MOST_SOURCES = 5


def trust(on: BriefOnDay, language: Language) -> Section | None:
    elements = [
        *passage("growth_record", *_growth_record(on, language)),
        *passage("record", *_calls_record(on, language)),
        *passage("outlook_record", _outlook_record(on, language)),
    ]
    return Section("trust", language.say("trust.title"), elements) if elements else None


def _growth_record(on: BriefOnDay, language: Language) -> Iterator[str]:
    if on.view is None or on.economy.nowcast is None:
        return
    record = on.economy.nowcast.record(on.view, on.dossier.config.report.annualise)
    if record is None:
        yield language.say("trust.young_nowcast")
        return
    yield language.say(
        "trust.error",
        rounded(record.error, 1),
        year=first_day(record.first_period).year,
        mean=language.number(record.ten_year_mean_error, 1),
        share=language.percent(100 * record.coverage, 0),
    )
    if record.omits_pandemic:
        yield language.say("trust.without_pandemic")


def _calls_record(on: BriefOnDay, language: Language) -> Iterator[str]:
    record, target = on.record, on.headline.target.name
    if on.stance is None:
        return
    if record is None:
        yield language.say("trust.no_turns")
        return
    tally, year = record.tally, record.since.year
    if tally.recessions == 0:
        yield language.say(f"{target}.no_record", year=year)
    elif tally.recessions == 1:
        yield language.say(f"{target}.{'found' if tally.found else 'missed'}_the_one", year=year)
    else:
        yield language.say(f"{target}.found", tally.recessions, found=tally.found, year=year)
    if tally.peak_delay_days is not None:
        months = int(rounded(tally.peak_delay_days / DAYS_IN_A_MONTH, 0))
        key = "trust.delay" if months > 0 else "trust.lead" if months < 0 else "trust.no_delay"
        yield language.say(f"{key}_once" if tally.found == 1 else key, abs(months))
    false_alarms, pending = record.alarms("false"), record.alarms("pending")
    if false_alarms:
        yield language.say("trust.false_alarms", false_alarms)
    elif tally.recessions and not pending:
        yield language.say("trust.no_false_alarm")
    if pending:
        yield language.say("trust.pending", pending)


def _outlook_record(on: BriefOnDay, language: Language) -> str | None:
    _, score = earned_outlook(on) or (None, None)
    if score is None or score.auc is None:
        return None
    percent, half = language.percent(100 * score.auc, 0), language.percent(50, 0)
    return language.say(f"{on.headline.target.name}.outlook_record", percent=percent, half=half)


def source(on: BriefOnDay, language: Language) -> str:
    begun = (n for n in on.economy.inputs if all(part in on.due for part in on.brief.parts_of(n)))
    names = [on.title(name) for name in begun]
    if not names:
        sentences = [language.say("source.plain")]
    elif len(names) > MOST_SOURCES:
        sentences = [language.say("source.many_inputs", len(names))]
    else:
        sentences = [language.say("source.inputs", series=language.listed(names))]
    if on.stance:
        sentences += [_timing(on, language), *_turns(on, language)]
    return " ".join(sentences)


def _timing(on: BriefOnDay, language: Language) -> str:
    until = on.brief.pseudo_days.on(on.day)
    if until is None:
        return language.say("source.published")
    release = on.brief.moves.last_release(on.day)
    if release is None or release <= until:
        return language.say("source.revised")
    return language.say("source.partly_revised", day=language.day(until))


def _turns(on: BriefOnDay, language: Language) -> Iterator[str]:
    chronology, dates = on.judged().history.chronology, on.headline.monitor.rules.chronology
    if chronology is None:
        return
    if dates.series:
        yield language.say("source.dated_by_rule", series=on.title(dates.series))
    elif dates.file:
        yield language.say("source.dated_by_desk")
    else:
        yield language.say(f"committees.{dates.committee}")
    if chronology.turns and chronology.turns[-1].kind == "peak":
        yield language.say("source.open_ended")


def records(on: BriefOnDay, language: Language) -> Section | None:
    stances = [history.timeline.on(on.day) for history in on.economy.histories]
    heard = [place for place, stance in enumerate(stances) if stance and stance.reading]
    if not heard:
        return None
    keys = ("monitor", "state", "since", "found", "false_alarms", "peak_delay", "trough_delay")
    rows = []
    for place in heard:
        history = on.economy.histories[place]
        reads = language.say(f"states.{state(history.target, stances[place])}")
        cells = _record_cells(language, on.judged(place).record.on(on.day))
        rows.append([_monitor_title(history, language), reads, *cells])
    elements: list[Element] = [
        Tabulation([language.say(f"records.{key}") for key in keys], rows, word_columns=(0, 1)),
        *footnote(language.say("records.note")),
    ]
    if not on.is_rewound:
        elements += passage("reliability", _like_readings(on, language))
        elements += _turns_table(on, language)
        graphs = []
        for place, row in zip(heard, rows, strict=True):
            graph = monitor_graph(on, language, place, years=None)
            graphs.append(graph._replace(title=row[0], caption=graph.title))
        elements += [Gallery(graphs, across=2), *footnote(language.say("records.graphs"))]
    return Section("records", language.say("records.title"), elements)


def _monitor_title(history: MonitorHistory, language: Language) -> str:
    monitor = history.monitor
    if monitor.rules.title:
        return monitor.rules.title
    if monitor.rules.detector == "two_quarters":
        return language.say("records.two_quarters")
    return language.say(f"{history.target.name}.monitor") if monitor.is_headline else monitor.name


def _record_cells(language: Language, record: TrackRecord | None) -> list[str]:
    if record is None:
        return [NOTHING] * 5
    tally = record.tally
    delays = (tally.peak_delay_days, tally.trough_delay_days)
    return [
        str(record.since.year),
        language.say("records.out_of", found=tally.found, total=tally.recessions),
        str(record.alarms("false")),
        *(NOTHING if delay is None else language.number(delay) for delay in delays),
    ]


def _like_readings(on: BriefOnDay, language: Language) -> str | None:
    band = on.judged().like_readings.on(on.day)
    if band is None or band.periods < FEWEST_LIKE_READINGS:
        return None
    low, high = (language.percent(100 * edge, 0) for edge in (band.low, band.high))
    key = f"{on.headline.target.name}.like_readings"
    return language.say(key, band.periods, low=low, high=high, found=band.recessions)


def _turns_table(on: BriefOnDay, language: Language) -> Iterator[Tabulation]:
    """Each turn and each call of the headline."""
    if on.record is None or not on.record.judgements:
        return

    def month(judgement: Judgement) -> int:
        if judgement.reference:
            return judgement.reference.month
        assert judgement.call is not None
        return judgement.call.period

    rows = []
    for each in sorted(on.record.judgements, key=month):
        turn, call = each.reference, each.call
        rows.append(
            [
                language.say(f"records.{each.kind}"),
                language.period(turn.first_month, turn.step, short=True) if turn else NOTHING,
                language.day(call.called_on, short=True) if call else NOTHING,
                language.day(turn.announced, short=True) if turn and turn.announced else NOTHING,
                language.say(f"records.{each.outcome}"),
            ]
        )
    keys = ("turn", "dated", "called", "announced", "outcome")
    yield Tabulation([language.say(f"records.{key}") for key in keys], rows).without_empty_columns()
