"""What has changed, which releases did it, and what comes out next."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from turnpoint.core.decision import Contribution
from turnpoint.report.brief import BriefOnDay
from turnpoint.report.document import ADJUSTED, Element, Section, Tabulation, footnote, passage
from turnpoint.report.dossier import Threshold, Trigger
from turnpoint.report.language import Language, rounded
from turnpoint.report.latest_figures import LatestFigure
from turnpoint.report.moves import level
from turnpoint.report.nowcast_history import Expectation
from turnpoint.report.release_calendar import Due
from turnpoint.report.words.wording import NOTHING

MOST_RELEASES = 5
MOST_NAMED = 2
LEAST_SHARE = 0.33
"""A release that did less than this beside the one that did most is left to the table."""
PLAUSIBLE_CHANGES = 4
"""A trigger is printed if it lies within so many typical changes of the last figure."""


class _Shift(NamedTuple):
    """How one of the two figures has changed, in the units that are printed."""

    sentence: str
    direction: int
    """0 if the printed figure is the same."""
    by_release: dict[str, float]
    by_revisions: float
    by_reestimation: float
    column: str
    decimals: int


def changes(on: BriefOnDay, language: Language) -> Section | None:
    since = on.since
    if since is None:
        return None
    growth, risk = _growth_shift(on, language, since), _risk_shift(on, language, since)
    shifts = [shift for shift in (growth, risk) if shift]
    if not shifts:
        return None
    title = language.say("changes.title", day=language.day(since))
    if not any(s.by_release or s.by_revisions or s.by_reestimation for s in shifts):
        return Section("changes", title, passage("why", language.say("changes.no_news")))
    nowcast = on.economy.nowcast
    surprises = nowcast.surprises(since, on.day) if nowcast else {}
    elements: list[Element] = [*passage("gdp", _gdp_out(on, language, surprises))]
    if growth:
        cause = _cause(on, language, growth, surprises)
        elements += passage("why_growth", growth.sentence, cause)
    if risk:
        elements += passage("why", risk.sentence, _cause(on, language, risk, {}))
    elements += _releases_table(on, language, shifts, surprises)
    return Section("changes", title, elements)


def _gdp_out(on: BriefOnDay, language: Language, surprises: dict[str, Expectation]) -> str | None:
    gdp = surprises.get(on.economy.nowcast.gdp) if on.economy.nowcast else None
    if gdp is None or gdp.actual is None:
        return None
    return language.say(
        "changes.gdp_out",
        quarter=language.quarter(gdp.period),
        growth=language.percent(on.rate(gdp.actual)) + _mark(on, gdp.series_id),
        expected=language.percent(on.rate(gdp.expected)),
    )


def _growth_shift(on: BriefOnDay, language: Language, since: date) -> _Shift | None:
    view, nowcast = on.view, on.economy.nowcast
    earlier = nowcast.views.on(since) if nowcast else None
    if view is None or nowcast is None or earlier is None:
        return None
    present = view.present
    then = earlier.of_quarter(present.period)
    if then is None:
        return None
    before, now = on.rate(then.growth), on.rate(present.growth)
    direction = _sign(rounded(now, 1) - rounded(before, 1))
    key = {1: "changes.raised", 0: "changes.unchanged", -1: "changes.lowered"}[direction]
    quarter, ends = language.quarter(present.period), [language.percent(n) for n in (before, now)]
    sentence = language.say(key, quarter=quarter, before=ends[0], now=ends[1])
    scale = on.points_per_point(then.growth, present.growth)
    effects = _effects(nowcast.moves(present.period, since, on.day), scale)
    return _Shift(sentence, direction, *effects, language.say("changes.effect"), 2)


def _risk_shift(on: BriefOnDay, language: Language, since: date) -> _Shift | None:
    move = on.brief.moves.between(since, on.day) if on.stance else None
    if move is None:
        return None
    target, ends = on.headline.target.name, (level(move.before), level(move.after))
    has_probability = move.after.probability is not None
    before, now = (language.chance(e) if has_probability else language.number(e, 2) for e in ends)
    direction = 0 if before == now else _sign(move.change)
    key = {1: f"{target}.risen", 0: f"{target}.unchanged", -1: f"{target}.fallen"}[direction]
    sentence = language.say(key if has_probability else "changes.statistic", before=before, now=now)
    effects = _effects(move.parts, 100 if has_probability else 1)
    column = language.say(f"{target}.effect")
    return _Shift(sentence, direction, *effects, column, 1 if has_probability else 2)


def _effects(parts: Iterable[Contribution], scale: float) -> tuple[dict[str, float], float, float]:
    by_release: dict[str, float] = defaultdict(float)
    by_cause = {"data_revision": 0.0, "reestimation": 0.0}
    for part in parts:
        if part.cause == "new_data":
            by_release[part.series_id or ""] += scale * part.effect
        else:
            by_cause[part.cause] += scale * part.effect
    return dict(by_release), by_cause["data_revision"], by_cause["reestimation"]


def _cause(
    on: BriefOnDay, language: Language, shift: _Shift, surprises: dict[str, Expectation]
) -> str | None:
    """Only what pushed the way that the figure went. What cancels out is left to the table."""
    if shift.direction == 0:
        return None
    pushes = {name: shift.direction * effect for name, effect in shift.by_release.items()}
    most = max(pushes.values(), default=0)
    others = {"revisions": shift.by_revisions, "reestimation": shift.by_reestimation}
    other = max(others, key=lambda key: shift.direction * others[key])
    if shift.direction * others[other] > most:
        return language.say(f"changes.{other}")
    ranked = sorted(pushes, key=pushes.__getitem__, reverse=True)[:MOST_NAMED]
    named = [name for name in ranked if pushes[name] >= LEAST_SHARE * most]
    if not named:
        return None
    key = "changes.figures"
    if all(_surprise(surprises.get(name)) == shift.direction for name in named):
        key = "changes.stronger" if shift.direction > 0 else "changes.weaker"
    return language.say(key, series=language.listed([on.title(name) for name in named]))


def _surprise(release: Expectation | None) -> int:
    """Its sign, as far as the table shows it."""
    if release is None or release.actual is None:
        return 0
    return _sign(rounded(release.actual, 1) - rounded(release.expected, 1))


def _releases_table(
    on: BriefOnDay, language: Language, shifts: Sequence[_Shift], surprises: dict[str, Expectation]
) -> Iterator[Element]:
    weights: dict[str, float] = defaultdict(float)
    for shift in shifts:
        total = sum(map(abs, shift.by_release.values())) or 1
        for name, effect in shift.by_release.items():
            weights[name] += abs(effect) / total
    ranked = sorted(weights, key=lambda name: (-weights[name], name))
    shown = ranked if len(ranked) <= MOST_RELEASES + 1 else ranked[:MOST_RELEASES]
    shown = [name for name in shown if name in on.economy.inputs]

    def effects(points: Iterable[float | None]) -> list[str]:
        return [
            NOTHING if own is None else language.number(own, shift.decimals, signed=True)
            for shift, own in zip(shifts, points, strict=True)
        ]

    rows = [
        [
            on.title(name),
            *_figure_cells(on, language, name, surprises.get(name)),
            *effects(shift.by_release.get(name) for shift in shifts),
        ]
        for name in shown
    ]
    rest = {
        "others": [sum(e for n, e in s.by_release.items() if n not in shown) for s in shifts],
        "revised": [shift.by_revisions + shift.by_reestimation for shift in shifts],
    }
    for key, points in rest.items():
        if any(rounded(own, shift.decimals) for shift, own in zip(shifts, points, strict=True)):
            rows.append([language.say(f"changes.{key}"), "", "", "", *effects(points)])
    if not rows:
        return
    keys = ("release", "period", "figure", "expected")
    columns = [*(language.say(f"changes.{key}") for key in keys), *(s.column for s in shifts)]
    yield Tabulation(columns, rows).without_empty_columns()
    yield from footnote(language.say("changes.note"), _adjusted_note(on, language, shown))


def _figure_cells(
    on: BriefOnDay, language: Language, name: str, release: Expectation | None
) -> tuple[str, str, str]:
    """Its period, its newest figure, and what was expected of that."""
    latest = on.figure(name)
    if latest is None:
        return NOTHING, NOTHING, NOTHING  # Its settings have changed since the monitor read it.
    period = language.period(latest.period, latest.frequency, short=True)
    if release is None or release.period != latest.period or release.actual is None:
        return period, _last_figure(on, language, name, latest), NOTHING
    actual, expected = (
        _figure(on, language, name, figure, release.in_percent, latest)
        for figure in (release.actual, release.expected)
    )
    return period, actual + _mark(on, name), expected


def _last_figure(on: BriefOnDay, language: Language, name: str, latest: LatestFigure) -> str:
    return _figure(on, language, name, latest.value, latest.is_growth, latest) + _mark(on, name)


def _figure(
    on: BriefOnDay,
    language: Language,
    name: str,
    value: float,
    in_percent: bool,
    latest: LatestFigure,
) -> str:
    if not in_percent:
        return language.number(value, latest.decimals)
    if on.economy.nowcast and name == on.economy.nowcast.gdp:
        return language.percent(on.rate(value), signed=True)
    return language.percent(value, max(latest.decimals, 1), signed=True)


def _mark(on: BriefOnDay, name: str) -> str:
    return ADJUSTED if on.is_adjusted(name) else ""


def _adjusted_note(on: BriefOnDay, language: Language, names: Iterable[str]) -> str | None:
    return language.say("changes.adjusted") if any(map(on.is_adjusted, names)) else None


def coming(on: BriefOnDay, language: Language) -> Section | None:
    if on.stance is None and on.view is None:
        return None
    triggers = {} if on.is_rewound else _plausible_triggers(on)
    releases = _soonest(on) | {name: on.due[name] for name in triggers}
    if not releases:
        return None
    nowcast = on.economy.nowcast
    expected = nowcast.expected(on.view) if nowcast and on.view else {}
    rows, with_figures = [], []
    for name in sorted(releases, key=lambda name: (releases[name].expected_on or date.max, name)):
        due, own = releases[name], expected.get(name)
        latest = on.figure(name) if name in on.economy.inputs else None
        row = [on.title(name), language.period(due.period, due.frequency, short=True)]
        row += [_due_in_words(on, language, due), NOTHING, NOTHING]
        if latest:
            with_figures.append(name)
            row[-2] = _last_figure(on, language, name, latest)
        if latest and own and own.period == due.period:
            row[-1] = _figure(on, language, name, own.expected, own.in_percent, latest)
            row[-1] += _mark(on, name)
        rows.append(row + _trigger_cells(language, triggers.get(name), latest, _mark(on, name)))

    end = "end_" if on.stance and on.stance.recession else ""
    keys = ["changes.release", "changes.period", "next.due", "next.last", "changes.expected"]
    columns = [*map(language.say, keys), "", ""]
    if triggers:
        target = on.headline.target.name
        columns[-2:] = (language.say(f"{target}.{end}{change}_at") for change in ("watch", "call"))
    notes = footnote(
        language.say("next.triggers") if triggers else None,
        _adjusted_note(on, language, with_figures),
    )
    title = language.say("next.title")
    return Section("next", title, [Tabulation(columns, rows).without_empty_columns(), *notes])


def _soonest(on: BriefOnDay) -> dict[str, Due]:
    """GDP, and the inputs that speak of the present before those that lead."""
    found = {}
    for name in on.economy.inputs:
        parts = [on.due.get(part) for part in on.brief.parts_of(name)]
        begun = [due for due in parts if due and due.stale_from > on.day]
        if len(begun) == len(parts):
            found[name] = _due_of_formula(begun)
    gdp = on.economy.nowcast.gdp if on.economy.nowcast else None
    principal = on.headline.monitor.rules.inputs

    def rank(name: str) -> tuple[bool, bool, date]:
        return name != gdp, name not in principal, found[name].expected_on or date.max

    return {name: found[name] for name in sorted(found, key=rank)[:MOST_RELEASES]}


def _due_of_formula(parts: Sequence[Due]) -> Due:
    """Its next period is out when the last of the parts that it waits for is."""
    period = min(due.period for due in parts)
    awaited = [due for due in parts if due.period == period]
    return max(awaited, key=lambda due: due.expected_on or date.max)


def _due_in_words(on: BriefOnDay, language: Language, due: Due) -> str:
    if due.expected_on is None:
        return NOTHING
    if on.is_overdue(due):
        return language.say("next.overdue")
    return language.day(due.expected_on, short=True)


def _plausible_triggers(on: BriefOnDay) -> dict[str, Trigger]:
    found = {}
    for release in on.economy.next_releases():
        name, trigger = release.series_id, release.trigger
        if trigger and name in on.due and name not in on.stale:
            watch, call = (_if_plausible(trigger, each) for each in (trigger.watch, trigger.call))
            if watch or call:
                found[name] = trigger._replace(watch=watch, call=call)
    return found


def _if_plausible(trigger: Trigger, threshold: Threshold | None) -> Threshold | None:
    reach = PLAUSIBLE_CHANGES * trigger.typical_change
    return threshold if threshold and abs(threshold.figure - trigger.last_value) <= reach else None


def _trigger_cells(
    language: Language, trigger: Trigger | None, latest: LatestFigure | None, mark: str
) -> list[str]:
    def in_words(threshold: Threshold | None) -> str:
        if trigger is None or threshold is None:
            return NOTHING
        if threshold.side == "any":
            return language.say("next.any_figure")
        words = f"{'≤' if threshold.side == 'at_or_below' else '≥'} "
        words += language.exactly(threshold.figure)
        # The change of an unadjusted figure is mostly its season.
        if latest and latest.is_growth and not mark and trigger.last_value > 0:
            change = 100 * (threshold.figure / trigger.last_value - 1)
            words += f" ({language.percent(change, max(latest.decimals, 1), signed=True)})"
        return words

    return [in_words(each) for each in ((trigger.watch, trigger.call) if trigger else (None, None))]


def _sign(value: float | Decimal) -> int:
    return (value > 0) - (value < 0)
