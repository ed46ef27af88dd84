"""Many economies at a glance: what each headline said at the end of each month."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from turnpoint.archive.database import Database
from turnpoint.archive.results.briefing import HeadCount, load_head_counts, load_month_ends
from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.periods import first_day, month_of
from turnpoint.core.reading import Reading, Stance
from turnpoint.core.target import RECESSION, SLOWDOWN, Target
from turnpoint.report.dossier import Dossier, Economy
from turnpoint.report.timeline import Timeline

NO_READING = -1.0
OLD_MONTHS = 6
"""A reading whose data ended longer ago than this no longer speaks for its economy."""


@dataclass(frozen=True)
class Overview:
    target: Target
    economies: list[Economy]
    """Those whose headline has that target, the one most at risk first."""
    months: IntArray
    heat: FloatArray
    """Economies by months: the probability of a downturn, or else the standing phase as 0 or 1."""
    share: FloatArray
    """Of the economies with a reading, those that stand in a downturn. NaN if none has one."""
    head_count: Timeline[HeadCount]

    def known_by(self, day: date) -> object:
        """All that a page of `day`, or of an earlier one, takes from this."""
        shares = self.share[self.months < month_of(day)].tobytes()
        counts = [(each, self.head_count.on(each)) for each in self.head_count.days if each <= day]
        return self.target, int(self.months[0]), shares, counts


def overview(database: Database, dossier: Dossier) -> Overview | None:
    if len(dossier.all_economies) < 2:
        return None
    targets = [economy.headline.target for economy in dossier.all_economies]
    target = SLOWDOWN if SLOWDOWN in targets and RECESSION not in targets else RECESSION
    economies = [each for each in by_risk(dossier) if each.headline.target == target]
    monitors = [economy.headline.monitor.name for economy in economies]

    row, month, heat, in_downturn, data_to = load_month_ends(database, monitors, dossier.day)
    last = month_of(dossier.day)
    months = np.arange(month.min(initial=last), last + 1)
    tables = np.full((3, len(monitors), len(months)), np.nan)
    tables[:, row, month - months[0]] = heat, in_downturn, data_to
    # A reading stands until the next, which for a quarterly monitor is three months away.
    latest = np.maximum.accumulate(np.where(np.isnan(tables), 0, np.arange(len(months))), axis=2)
    standing = np.take_along_axis(tables, latest, axis=2)
    heats, downturns = np.where(months - standing[2] > OLD_MONTHS, np.nan, standing[:2])
    counts = np.isfinite(downturns).sum(axis=0)
    share = np.where(counts, np.nansum(downturns, axis=0) / counts.clip(1), np.nan)
    head_count = Timeline.of(load_head_counts(database, monitors, dossier.day))
    return Overview(target, economies, months, heats, share, head_count)


def old_from(reading: Reading) -> date:
    return first_day(reading.period + reading.step + OLD_MONTHS)


def by_risk(dossier: Dossier) -> list[Economy]:
    def risk_now(economy: Economy) -> float:
        stance = economy.headline.timeline.last
        return risk(stance) if stance else NO_READING

    return sorted(dossier.all_economies, key=risk_now, reverse=True)


def risk(stance: Stance) -> float:
    """What economies are ranked by: the probability, or else the standing phase as 0 or 1."""
    if stance.reading is None:
        return NO_READING
    if stance.reading.probability is None:
        return float(stance.recession)
    return stance.reading.probability
