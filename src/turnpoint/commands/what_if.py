"""The monitors' readings on figures that the user supposes. Nothing is stored."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from difflib import get_close_matches
from pathlib import Path
from typing import Any, Self

import numpy as np

from turnpoint.archive.access import reading
from turnpoint.archive.data.series import newest_vintage
from turnpoint.archive.results.editions import Edition, period_day
from turnpoint.commands.status import statuses
from turnpoint.config import Config, Series, ingredients, load_config
from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.decision import Decision
from turnpoint.core.frequency import Frequency
from turnpoint.core.reading import HORIZONS, Stance
from turnpoint.core.triangle import Observed
from turnpoint.errors import ConfigError, NotReadyError
from turnpoint.pipeline.explanations import tell_why
from turnpoint.pipeline.loader import Loader, SupposedVintage, adjusted
from turnpoint.pipeline.plan import changed_series, changed_settings
from turnpoint.prepare.dummies import is_multiplicative
from turnpoint.replay.engine import Block, replay_block
from turnpoint.replay.monitor import Monitor
from turnpoint.replay.stances import stances_after
from turnpoint.report.titles import series_titles
from turnpoint.report.words.nowcast_lines import describe_supposed

MOST_MONTHS = 120
_CHANGE = re.compile(r"(?P<id>.+?)(?P<sign>[+-]?)=\s*(?P<amount>[^=%]+)(?P<percent>%?)")


@dataclass(frozen=True)
class Supposition:
    series_id: str
    sign: int
    """Zero if `amount` is the value itself."""
    amount: float
    in_percent: bool

    @classmethod
    def parse(cls, text: str) -> Self:
        found = _CHANGE.fullmatch(text.strip())
        try:
            if found and (found["sign"] or not found["percent"]):
                sign = {"": 0, "+": 1, "-": -1}[found["sign"]]
                amount = float(found["amount"])
                if math.isfinite(amount):
                    return cls(found["id"].strip(), sign, amount, bool(found["percent"]))
        except ValueError:
            pass
        raise ConfigError(f"{text!r}: write ID=4.5, ID+=0.2 or ID-=1%, with a point for decimals")

    def after(self, value: float) -> float:
        if not self.sign:
            return self.amount
        return value + self.sign * self.amount * (abs(value) / 100 if self.in_percent else 1)


def what_if(
    folder: Path, texts: Sequence[str], months: int
) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """Rows as in `status`, and why each headline that reads a changed input would move.

    The supposed figures follow all that are stored, even those that no run has read yet.
    """
    config = load_config(folder)
    suppositions = _parsed(config, texts, months)
    with reading(folder) as database:
        rows = statuses(database, config)
        decided = [row["as_of"] for row in rows if row["as_of"]]
        if not decided:
            raise NotReadyError("no monitor has a reading yet: run `turnpoint backfill` first")
        loader = Loader.of_archive(database, config, folder, adjusts=True)
        day = max(*decided, newest_vintage(database)) + timedelta(days=1)
        vintages = {
            name: _supposed(loader, name, own, months, day) for name, own in suppositions.items()
        }
        loader = loader.with_supposed(vintages)

        editions, titles = Edition.current(database), series_titles(database, config)
        whys = {}
        for row in rows:
            monitor = config.monitors[row["monitor"]]
            is_affected = not vintages.keys().isdisjoint(config.ingredients(monitor.series))
            has_begun = row["growth" if monitor.is_nowcast else "phase"] is not None
            if not (has_begun and is_affected):
                continue
            edition = editions[monitor.name]
            decisions = _decided_until(day, config, loader, monitor, edition)
            stances = stances_after(monitor, edition.readings(), decisions, lambda day: "what_if")
            row |= _status_after(stances[-1], decisions[-1])
            if why := _why(decisions[-1], titles, loader):
                whys[monitor.name] = why
    return rows, whys


def _parsed(config: Config, texts: Sequence[str], months: int) -> dict[str, list[Supposition]]:
    if not texts:
        raise ConfigError("give at least one change, such as UNRATE+=0.3")
    if not 1 <= months <= MOST_MONTHS:
        raise ConfigError(f"months: must be from 1 to {MOST_MONTHS}, not {months}")
    read = config.ingredients(name for each in config.monitors.values() for name in each.series)
    by_series: dict[str, list[Supposition]] = {}
    for supposition in map(Supposition.parse, texts):
        name = supposition.series_id
        if name not in read:
            folded = {other.casefold(): other for other in read}
            near = get_close_matches(name.casefold(), folded, n=1)
            hint = f"; did you mean {folded[near[0]]}?" if near else ""
            raise ConfigError(f"{name} is no monitor's input{hint}")
        by_series.setdefault(name, []).append(supposition)
    for name in by_series:
        for part in config.ingredients([name])[:-1]:
            if part in by_series:
                raise ConfigError(f"{name} is computed from {part}: change only one of the two")
    return by_series


def _supposed(
    loader: Loader, name: str, suppositions: Sequence[Supposition], months: int, day: date
) -> SupposedVintage:
    """The newest vintage, carried on by each supposition in turn, each for `months`.

    A figure is one as it would be published, but a change is one beyond the seasons.
    """
    last_day = day - timedelta(days=1)
    triangle = loader.unadjusted(name, last_day, last_day).triangle
    known, frequency = triangle.on(last_day), triangle.frequency_on(last_day)
    if len(known.months) == 0:
        raise NotReadyError(f"{name} has no values by {last_day} to go on from")
    steps = [each for each in suppositions for _ in range(math.ceil(months / frequency))]
    ahead = known.months[-1] + frequency * np.arange(1, len(steps) + 1)

    is_adjusted = False
    if loader.series[name].is_adjusted and all(step.sign for step in steps):
        as_seen = loader.load(name, last_day, last_day).triangle.on(last_day)
        if is_adjusted := len(as_seen.months) > 0:
            known = as_seen
    settings = None if is_adjusted else _adjustment_after(loader.series, name)
    scales, shifts = _seasons(known, ahead, frequency, settings)

    values = [known.values[-1]]
    for row, step in enumerate(steps):
        value = step.after((values[-1] - shifts[row]) / scales[row])
        values.append(value * scales[row + 1] + shifts[row + 1] if step.sign else value)
    history = known.under(Observed(ahead, np.array(values[1:])))
    return SupposedVintage(day, history, is_adjusted)


def _adjustment_after(series: Mapping[str, Series], name: str) -> Series | None:
    """The settings by which `name` is adjusted, itself or as a part of a formula."""
    for other in ingredients(series, series):
        if series[other].is_adjusted and name in ingredients(series, [other]):
            return series[other]
    return None


def _seasons(
    known: Observed, ahead: IntArray, frequency: Frequency, settings: Series | None
) -> tuple[FloatArray, FloatArray]:
    """What adjusting would divide by, and subtract, in the last period and in each one ahead."""
    scales, shifts = np.ones(len(ahead) + 1), np.zeros(len(ahead) + 1)
    if settings is None:
        return scales, shifts
    # A part of a formula may have no seasons of its own. Dummies need no true figures ahead.
    settings = settings.model_copy(update={"seasonal": settings.seasonal and "auto"})
    last_year_again = np.resize(known.values[-(12 // frequency) :], len(ahead))
    trial = known.under(Observed(ahead, last_year_again))
    raw, seen = (
        own.values[-len(scales) :] for own in (trial, adjusted(trial, frequency, settings).observed)
    )
    if len(seen) == 0:
        return scales, shifts
    return (raw / seen, shifts) if is_multiplicative(*known) else (scales, raw - seen)


def _decided_until(
    day: date, config: Config, loader: Loader, monitor: Monitor, edition: Edition
) -> list[Decision]:
    """The dates that the next run would compute, and last the supposed one."""
    changed = changed_settings(config, monitor, edition)
    if not changed:
        snapshots = loader.snapshots(monitor, edition.start, day)
        changed = changed_series(snapshots, edition)
    if changed:
        raise NotReadyError(
            f"{monitor.name} has changed since it was computed ({', '.join(changed)}): "
            "run `turnpoint run` first"
        )
    days = [each for each in snapshots.decision_dates() if each > (edition.last_day or date.min)]
    return replay_block(Block(snapshots, days, checkpoint=edition.checkpoint()))


def _why(decision: Decision, titles: Mapping[str, str], loader: Loader) -> str | None:
    now, growth, news = decision.reading, decision.growth, decision.growth_news
    if growth and news and news.moves:
        return describe_supposed(growth, news.moves, titles)
    has_probability = now is not None and now.probability is not None
    return tell_why(decision.contributions, titles, has_probability, loader, decision.day)


def _growth_after(decision: Decision) -> dict[str, Any]:
    """The columns of `status` that only a nowcast fills, or fills in its own way."""
    columns = ("growth", "low", "high", "chance_of_fall")
    if decision.growth is None:
        return dict.fromkeys(columns)
    present = decision.growth.present
    return {name: getattr(present, name) for name in columns} | {
        "statistic": present.growth,
        "period": period_day(present.period),
        "frequency": Frequency.QUARTERLY.label,
    }


def _status_after(stance: Stance, decision: Decision) -> dict[str, Any]:
    """The columns of `status` that a further decision changes."""
    now, outlook = stance.reading, stance.outlook or {}
    phase = "recession" if stance.recession else "expansion"
    return {
        "state": "failed" if decision.state == "crashed" else decision.state,
        "phase": phase if stance.has_begun else None,
        "since": stance.last_call.called_on if stance.last_call else None,
        "turn": period_day(stance.turn),
        "probability": now.probability if now else None,
        "statistic": now.statistic if now else None,
        "threshold": now.threshold if now else None,
        "period": period_day(now.period) if now else None,
        "frequency": Frequency(now.step).label if now else None,
        "as_of": stance.day,
        "timing": stance.timing,
        "behind": False,  # Every stored vintage has been read on the way to this date.
        "note": stance.note,
        "watch": stance.watch,
        "held": stance.held,
        "months_to_call": stance.months_to_call,
        **{f"outlook_{horizon}": outlook.get(horizon) for horizon in HORIZONS},
        **_growth_after(decision),
    } | ({"warning": stance.warning} if stance.warning else {})
