"""Where the economy stands: the heading and its lead, growth, and the risk of a downturn."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np

from turnpoint.core.growth import QUARTER, GrowthEstimate
from turnpoint.core.periods import first_day, month_of
from turnpoint.core.reading import HORIZONS, Reading, Stance
from turnpoint.core.scores import OutlookScore
from turnpoint.core.target import RECESSION, Target
from turnpoint.report.brief import BriefOnDay
from turnpoint.report.document import (
    ADJUSTED,
    BLUE,
    GREY,
    INK,
    SKY,
    VERMILION,
    Graph,
    Layer,
    Passage,
    Section,
    Tone,
    footnote,
    passage,
)
from turnpoint.report.dossier import shows_limit
from turnpoint.report.language import Language, rounded
from turnpoint.report.moves import level
from turnpoint.report.nowcast_history import GrowthView
from turnpoint.report.sections import scales

NEAR_TREND = 0.15
"""In points of growth a quarter. Printed figures that lie so close differ by a tenth or two."""
LIKELY = 2 / 3
MOST_NAMED = 3
QUARTERS_SHOWN, YEARS_SHOWN = 10, 6
MOST_LIMITS = 4
"""A statistic is drawn up to this many limits, or one crisis would flatten the rest."""


def state(target: Target, stance: Stance | None) -> str:
    """The key of its words. A watch is named, so that they never contradict the probability."""
    if stance is None or stance.reading is None:
        return "silent"
    if not stance.watch:
        return target.phase(stance.recession)
    if not stance.recession:
        return f"{target.name}_watch"
    return "recovery_watch" if target == RECESSION else "pickup_watch"


def tone(on: BriefOnDay) -> Tone:
    if on.stance is None:
        return "silent"
    if on.stance.watch:
        return "watch"
    if not on.stance.recession:
        return "expansion"
    return "recession" if on.headline.target == RECESSION else "slowdown"


def heading(on: BriefOnDay, language: Language) -> str:
    """The phase is the headline's alone, and the words about growth are the nowcast's."""
    key = state(on.headline.target, on.stance)
    if on.view:
        present = on.view.present
        is_falling = present.chance_of_fall >= LIKELY
        if key in ("silent", "expansion"):
            opening = "growth" if key == "silent" else key
            key = f"{opening}_{'falling' if is_falling else _pace(on.view)}"
        elif key == "recession" and is_falling:
            key = "recession_falling"
        elif key == "recession" and present.low > 0 and on.view.has_begun:
            key = "recession_rising"
    return language.say(f"heading.{key}", economy=language.subject(on.economy.name))


def _pace(view: GrowthView) -> str:
    gap = view.present.growth - view.trend
    if abs(gap) <= NEAR_TREND:
        return "near_trend"
    return "above_trend" if gap > 0 else "below_trend"


def opening(on: BriefOnDay, language: Language) -> Iterator[Passage]:
    sentences = [_estimate(on, language), *_probability(on, language)]
    lead = " ".join(filter(None, sentences)) or language.say("opening.no_reading")
    yield Passage("reading", lead, "lead")
    yield from (Passage("warning", text, "warning") for text in _warnings(on, language))


def _estimate(on: BriefOnDay, language: Language) -> str | None:
    view, nowcast = on.view, on.economy.nowcast
    if view is None or nowcast is None:
        return None
    present = view.present
    if before := view.of_quarter(present.period - QUARTER):
        key, growth_before = "estimate_after_estimate", before.growth
    else:
        key, growth_before = "estimate", float(nowcast.published(view, QUARTERS_SHOWN).growth[-1])
    return language.say(
        _growth_key(on, key),
        quarter=language.quarter(present.period),
        before=language.percent(on.rate(growth_before)),
        **_with_range(on, language, present),
    )


def _with_range(on: BriefOnDay, language: Language, estimate: GrowthEstimate) -> dict[str, Any]:
    figures = {"growth": estimate.growth, "low": estimate.low, "high": estimate.high}
    return {blank: language.percent(on.rate(figure)) for blank, figure in figures.items()}


def _growth_key(on: BriefOnDay, key: str) -> str:
    return f"growth.annual_{key}" if on.dossier.config.report.annualise else f"growth.{key}"


def _probability(on: BriefOnDay, language: Language) -> Iterator[str]:
    stance, reading, target = on.stance, on.reading, on.headline.target.name
    if stance is None or reading is None:
        return
    period = language.period(reading.period, reading.step)
    if reading.probability is None:
        statistic, limit = (language.number(n, 2) for n in (reading.statistic, reading.threshold))
        yield language.say("opening.statistic", statistic=statistic, limit=limit, period=period)
        return
    key = "chance_continues" if stance.recession else "chance_begun"
    chance = language.chance(reading.probability)
    yield language.say(f"{target}.{key}", chance=chance, period=period)
    if stance.watch:
        yield language.say(f"{target}.{'not_over_yet' if stance.recession else 'not_called_yet'}")


def _warnings(on: BriefOnDay, language: Language) -> Iterator[str]:
    """Only that something is amiss. `status` says what, and how to mend it."""

    def naming(key: str, names: Sequence[str]) -> str:
        if len(names) > MOST_NAMED:
            return language.say(f"opening.many_{key}", len(names))
        return language.say(f"opening.{key}", series=language.listed([*map(on.title, names)]))

    if on.reading and len(on.stale) == len(on.due) > 1:
        period = language.period(on.reading.period, on.reading.step)
        yield language.say("opening.all_stale", period=period)
    elif on.stale:
        yield naming("stale", on.stale)
    if doubts := on.brief.doubts:
        yield naming("doubts", doubts)
    elif on.is_flagged:
        yield language.say("opening.flagged")
    if on.economy.is_outdated and not on.is_rewound:
        yield language.say("opening.outdated")


def growth(on: BriefOnDay, language: Language) -> Section | None:
    view, nowcast = on.view, on.economy.nowcast
    if view is None or nowcast is None:
        return None
    present, following = view.estimates[-2:]
    trend = language.say(_growth_key(on, "trend"), trend=language.percent(on.rate(view.trend)))
    fall = language.say("growth.chance_of_fall", chance=language.chance(present.chance_of_fall))
    ahead = None
    if following in view.shown:
        ahead = language.say(
            "growth.next_quarter",
            quarter=language.quarter(following.period),
            **_with_range(on, language, following),
        )
    adjusted = language.say("growth.adjusted") if on.is_adjusted(nowcast.gdp) else None
    elements = [
        *passage("growth", _on_the_year(view, language), _whole_year(view, language), trend),
        *passage("growth_ahead", fall, ahead),
        *footnote(adjusted),
    ]
    return Section("growth", language.say("growth.title"), elements, _growth_graph(on, language))


def _on_the_year(view: GrowthView, language: Language) -> str | None:
    change = view.present.growth_on_year
    if not math.isfinite(change):
        return None
    if rounded(change, 1) == 0:
        return language.say("growth.as_a_year_ago")
    key = "growth.above_a_year_ago" if change > 0 else "growth.below_a_year_ago"
    return language.say(key, percent=language.percent(abs(change)))


def _whole_year(view: GrowthView, language: Language) -> str | None:
    """Of a year whose last quarter is the present or is past, so that it is no forecast."""
    last_ended = first_day(view.present.period + QUARTER).year - 1
    change = dict(zip(view.years, view.yearly_growth, strict=True)).get(last_ended, math.nan)
    if not math.isfinite(change):
        return None
    return language.say("growth.whole_year", year=last_ended, growth=language.percent(change))


def _growth_graph(on: BriefOnDay, language: Language) -> Graph:
    view, nowcast = on.view, on.economy.nowcast
    assert view is not None
    assert nowcast is not None
    published = nowcast.published(view, QUARTERS_SHOWN)
    estimates = view.shown
    quarters = [*published.periods.tolist(), *(each.period for each in estimates)]
    x = scales.time_scale(quarters[0], quarters[-1] + QUARTER - 1)
    middles = scales.quarter_middles(quarters)
    past, coming = middles[: len(published.periods)], middles[len(published.periods) :]

    def rates(growths: Sequence[float]) -> list[float]:
        return [round(on.rate(each), 3) for each in growths]

    lows, highs = rates([e.low for e in estimates]), rates([e.high for e in estimates])
    said = language.say
    layers = [
        Layer("bars", said("growth.published"), GREY, past, rates(published.growth.tolist())),
        Layer("bars", said("growth.estimated"), BLUE, coming, rates([e.growth for e in estimates])),
        Layer("ranges", said("growth.range"), INK, coming, highs, lows),
        Layer("dashes", said("growth.trend_line"), INK, x[:2], rates([view.trend] * 2)),
    ]
    values = [0, *lows, *(value for layer in layers for value in layer.y)]
    title = said(_growth_key(on, "graph")) + ADJUSTED * on.is_adjusted(nowcast.gdp)
    return Graph(title, x, scales.value_scale(values, language.number), layers)


def risk(on: BriefOnDay, language: Language) -> Section | None:
    stance, target = on.stance, on.headline.target.name
    if stance is None:
        return None
    held = language.say(f"{target}.held") if stance.held and not stance.watch else None
    elements = [
        *passage("depth", _last_call(on, language), _depth(on, language)),
        *passage("breadth", _breadth(stance, language)),
        *passage("slowdown", _slowing(on, language)),
        *passage("outlook", _outlook(on, language)),
        *passage("trigger", held, _rule(on, language)),
    ]
    title = language.say(f"{target}.title_during" if stance.recession else f"{target}.title")
    return Section("risk", title, elements, monitor_graph(on, language, 0, YEARS_SHOWN))


def _last_call(on: BriefOnDay, language: Language) -> str | None:
    stance, reading = on.stance, on.reading
    if stance is None or reading is None or stance.last_call is None or on.downturn is None:
        return None
    key = f"{on.headline.target.name}.{'called' if stance.recession else 'ended'}"
    day = language.day(stance.last_call.called_on)
    if stance.turn is None:
        return language.say(key, day=day)
    period = language.period(stance.turn, reading.step)
    return language.say(f"{key}_and_dated", day=day, period=period)


def _depth(on: BriefOnDay, language: Language) -> str | None:
    view, nowcast, downturn = on.view, on.economy.nowcast, on.downturn
    if view is None or nowcast is None or downturn is None or on.headline.target != RECESSION:
        return None
    path = nowcast.path_from(view, downturn.peak_month)
    if downturn.last_month is not None:
        path = path[: max(downturn.last_month - downturn.peak_month, 0)]
    if len(path) == 0 or not np.isfinite(path).all():
        return None
    fall = -float(path[-1] if downturn.last_month is None else path.min())
    if rounded(fall, 1) <= 0:
        return None
    if downturn.last_month is not None:
        return language.say("risk.fell", percent=language.percent(fall))
    month = language.period(view.last_month)
    return language.say("risk.below_peak", month=month, percent=language.percent(fall))


def _breadth(stance: Stance, language: Language) -> str | None:
    total = stance.inputs_compared
    if stance.share_falling is None or total is None or total < 2:
        return None
    worse = round(stance.share_falling * total)
    if worse == 0:
        return language.say("risk.none_worse", total=total)
    return language.say("risk.breadth", worse, total=total)


def _slowing(on: BriefOnDay, language: Language) -> str | None:
    """The monitor of slowdowns speaks of growth only where no nowcast does."""
    history = on.economy.slowdown_headline
    if history is None or on.view or on.stance is None or on.stance.recession:
        return None
    stance = history.timeline.on(on.day)
    if stance is None or state(history.target, stance) != "slowdown" or stance.last_call is None:
        return None
    return language.say("growth.slowing", day=language.day(stance.last_call.called_on))


def earned_outlook(on: BriefOnDay) -> tuple[float, OutlookScore | None] | None:
    """The chance within a year, and its record unless that is too short. None if of no use."""
    stance = on.stance
    if stance is None or stance.outlook is None or stance.recession:
        return None
    chance, score = stance.outlook[max(HORIZONS)], on.judged().outlook_score.on(on.day)
    if score is None or score.is_too_short:
        return chance, None
    return (chance, score) if score.is_of_use else None


def _outlook(on: BriefOnDay, language: Language) -> str | None:
    if (earned := earned_outlook(on)) is None:
        return None
    chance, score = earned
    key = f"{on.headline.target.name}.{'outlook' if score else 'young_outlook'}"
    return language.say(key, chance=language.chance(chance))


def _rule(on: BriefOnDay, language: Language) -> str | None:
    stance, reading = on.stance, on.reading
    if stance is None or reading is None or reading.probability != reading.statistic:
        return None
    if reading.recession != stance.recession:
        return None  # The path has turned, and its limit is that of the other phase.
    key = f"{on.headline.target.name}.{'would_end' if stance.recession else 'would_be_called'}"
    return language.say(key, chance=language.chance(reading.threshold))


def monitor_graph(on: BriefOnDay, language: Language, place: int, years: int | None) -> Graph:
    """A monitor's path as it stood. The last `years` are set over what was said at the time."""
    history, judged = on.economy.histories[place], on.judged(place)
    days = history.reading_days
    readings = history.readings[: bisect_right(days, on.day)]
    last = readings[-1]
    # A file imported long after its last figure would leave half of the graph empty.
    end = min(month_of(last.day), last.period + last.step + 5)
    first = max(last.first_period, end - 12 * years if years else month_of(days[0]) - 12)
    first = min(first, last.period)
    months = np.arange(last.period, first - 1, -last.step)[::-1]
    assert history.path is not None
    values, limits = history.path.back_to(last.day).on(last.day, months)
    is_known = np.isfinite(values)
    months, values, limits = months[is_known], values[is_known], limits[is_known]

    has_probability = last.probability is not None
    unit = 100 if has_probability else 1
    ceiling = math.inf if has_probability else MOST_LIMITS * (abs(last.threshold) or 1)

    def drawn(figures: Sequence[float]) -> list[float]:
        decimals = 1 if has_probability else 3
        return (unit * np.clip(figures, -ceiling, ceiling)).round(decimals).tolist()

    x, say = scales.month_starts(months.tolist()), language.say
    layers = [scales.shading(language, history.target, judged.history.chronology, first)]
    if years:
        said = _readings_between(readings, days, first, end)
        said_on = [scales.day_number(reading.day) for reading in said]
        layers.append(Layer("steps", say("risk.said"), SKY, said_on, drawn([*map(level, said)])))
    if shows_limit([last]) and np.isfinite(limits).all():
        layers.append(Layer("dashes", say("risk.limit"), VERMILION, x, drawn(limits)))
    layers.append(Layer("line" if years else "thin", say("risk.now"), INK, x, drawn(values)))
    if has_probability:
        title, y = say(f"{history.target.name}.graph"), scales.percent_scale(language)
    else:
        extent = (value for layer in layers[1:] for value in layer.y)
        title, y = say("risk.statistic"), scales.value_scale(extent, language.number, 4)
    record = judged.record.on(on.day)
    calls = [call for call in history.calls if call.called_on <= on.day]
    false_calls = record.calls("false") if record else []
    layers += scales.call_marks(language, history.target, calls, false_calls, first, y.high)
    end = max([end, *(month_of(call.called_on) for call in calls[-1:])])
    return Graph(title, scales.time_scale(first, end + 1), y, layers)


def _readings_between(
    readings: Sequence[Reading], days: Sequence[date], first: int, last: int
) -> Sequence[Reading]:
    return readings[bisect_left(days, first_day(first)) : bisect_left(days, first_day(last + 1))]
