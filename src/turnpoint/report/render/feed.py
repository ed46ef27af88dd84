"""The report for machines. docs/briefing.md describes each field."""

import json
import math
from datetime import date
from typing import Any

from turnpoint.core.frequency import Frequency
from turnpoint.core.growth import GrowthEstimate
from turnpoint.core.periods import first_day
from turnpoint.core.reading import HORIZONS, Stance
from turnpoint.report.brief import Brief, BriefOnDay
from turnpoint.report.dossier import Dossier, Economy, Episode, NextRelease, Trigger
from turnpoint.report.moves import Move
from turnpoint.report.overview import by_risk
from turnpoint.report.sections.standing import earned_outlook
from turnpoint.report.words.stance import StanceInWords

SCHEMA_VERSION = 1
"""Raise it when a field goes or changes its meaning. A new field needs no new version."""

Fields = dict[str, Any]


def json_feed(dossier: Dossier) -> str:
    feed = {
        "schema_version": SCHEMA_VERSION,
        "as_of": dossier.day,
        "title": dossier.config.title,
        "comment": dossier.comment,
        "failures": dossier.failures,
        "economies": [_economy(economy, dossier) for economy in by_risk(dossier)],
    }
    return (
        json.dumps(feed, indent=2, ensure_ascii=False, allow_nan=False, default=date.isoformat)
        + "\n"
    )


def _economy(economy: Economy, dossier: Dossier) -> Fields:
    brief, headline = Brief(economy, dossier), economy.headline
    stance = headline.timeline.last
    slowing = economy.slowdown_headline.timeline.last if economy.slowdown_headline else None
    slowdown = slowing.reading if slowing else None
    is_slowing = bool(
        slowdown and slowing and slowing.recession and stance and not stance.recession
    )
    reading = stance.reading if stance else None
    fields: Fields = {
        "economy": economy.name,
        "monitor": headline.monitor.name,
        "target": headline.target.name,
        "verdict": _verdict(economy, stance, is_slowing),
        "warnings": economy.warnings,
        "doubts": brief.doubts,
        "nowcast": _nowcast(brief.today()),
    }
    if stance is None or reading is None:
        return fields | dict.fromkeys(READING_FIELDS)

    month, quarter = brief.moves.over(1, dossier.day), brief.moves.over(3, dossier.day)
    return fields | {
        "phase": "slowdown" if is_slowing else headline.target.phase(stance.recession),
        "watch": stance.watch,
        "since": stance.last_call.called_on if stance.last_call else None,
        "turn": _day(stance.turn),
        "decided_on": stance.day,
        "timing": stance.timing,
        "period": _day(reading.period),
        "frequency": Frequency(reading.step).label,
        "probability": reading.probability,
        "statistic": reading.statistic,
        "threshold": reading.threshold,
        "change_1_month": month.change if month else None,
        "change_3_months": quarter.change if quarter else None,
        "main_driver": _main_driver(month, dossier),
        **{f"outlook_{n}": stance.outlook[n] if stance.outlook else None for n in HORIZONS},
        "slowdown_probability": slowdown.probability if slowdown else None,
        "share_falling": stance.share_falling,
        "outlook_is_earned": earned_outlook(brief.today()) is not None,
        "rule": headline.monitor.detector.rule_in_words(stance.recession),
        "episodes": [_episode(episode) for episode in economy.episodes],
        "next_releases": [_release(release) for release in economy.next_releases()],
    }


READING_FIELDS = (
    *("phase", "watch", "since", "turn", "decided_on", "timing", "period", "frequency"),
    *("probability", "statistic", "threshold", "change_1_month", "change_3_months", "main_driver"),
    *("outlook_6", "outlook_12", "slowdown_probability", "share_falling"),
    *("outlook_is_earned", "rule", "episodes", "next_releases"),
)
"""An economy with no reading has these too, as nulls, so that no client need look for a key."""


def _verdict(economy: Economy, stance: Stance | None, is_slowing: bool) -> str:
    """Programs match these words, so they are not the heading's, nor in the catalogue."""
    name = economy.name
    if stance is None:
        return f"{name}: no reading yet" if name else "No monitor has a reading yet"
    if stance.reading is None:
        return f"{name}: no reading" if name else "There is no reading"
    state = StanceInWords.of(economy.headline.target, stance).state
    words = f"on {state}" if stance.watch else f"in {'slowdown' if is_slowing else state}"
    return f"{name}: {words}" if name else f"The economy is {words}"


def _nowcast(on: BriefOnDay) -> Fields | None:
    view, nowcast = on.view, on.economy.nowcast
    if view is None or nowcast is None:
        return None
    quarters = [_estimate(estimate) for estimate in view.estimates]
    return {
        "monitor": nowcast.monitor.name,
        "decided_on": view.day,
        **_estimate(view.present),
        "trend": view.trend,
        "quarters": quarters,
    }


def _estimate(estimate: GrowthEstimate) -> Fields:
    figures = {name: n if math.isfinite(n) else None for name, n in estimate._asdict().items()}
    return figures | {"period": _day(estimate.period)}


def _main_driver(move: Move | None, dossier: Dossier) -> Fields | None:
    driver = move.main_driver() if move else None
    if driver is None:
        return None
    name, effect = driver
    return {"series_id": name, "title": dossier.titles.get(name, name), "effect": effect}


def _episode(episode: Episode) -> Fields:
    turns = {"peak": _day(episode.peak), "trough": _day(episode.trough)}
    return turns | {
        "months": episode.months,
        "depth": episode.depth,
        "gdp_depth": episode.gdp_depth,
    }


def _release(release: NextRelease) -> Fields:
    return {
        "series_id": release.series_id,
        "period": _day(release.period),
        "expected_on": release.expected_on,
        "trigger": _trigger(release.trigger) if release.trigger else None,
    }


def _trigger(trigger: Trigger) -> Fields:
    return {
        "last_value": trigger.last_value,
        "watch": trigger.watch._asdict() if trigger.watch else None,
        "call": trigger.call._asdict() if trigger.call else None,
    }


def _day(month: int | None) -> date | None:
    return None if month is None else first_day(month)
