"""Many economies at a glance: what each headline said at the end of each month."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from turnpoint.archive.database import Database, month_numbers
from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.periods import month_of
from turnpoint.report.dossier import Dossier
from turnpoint.report.timeline import Timeline

_HEADLINES = "monitor IN (SELECT unnest($1::VARCHAR[])) AND as_of <= $2"


@dataclass(frozen=True)
class Overview:
    names: list[str]
    months: IntArray
    heat: FloatArray
    """Economies by months: the probability of recession, or else the standing phase as 0 or 1."""
    share: FloatArray
    """Of the economies with a reading, those whose standing phase is recession."""
    verdict: Timeline[str]


def overview(database: Database, dossier: Dossier) -> Overview | None:
    monitors = [status["monitor"] for status in dossier.headlines]
    if len(monitors) < 2:
        return None
    row, month, heat, low = database.arrays(
        f"""SELECT list_position($1, monitor) - 1, month, heat, low FROM (
            SELECT monitor, {month_numbers("as_of")} AS month,
                arg_max(coalesce(probability, recession::INTEGER), as_of) AS heat,
                arg_max(recession::INTEGER, as_of) AS low
            FROM store.standing WHERE {_HEADLINES} GROUP BY ALL)""",
        monitors,
        dossier.day,
    ).values()
    last = month.max() if len(month) else month_of(dossier.day)
    months = np.arange(month.min(initial=last), last + 1)
    tables = np.full((2, len(monitors), len(months)), np.nan)
    tables[:, row, month - months[0]] = heat, low
    # A reading stands until the next, which for a quarterly monitor is three months away.
    latest = np.maximum.accumulate(np.where(np.isnan(tables), 0, np.arange(len(months))), axis=2)
    heats, lows = np.take_along_axis(tables, latest, axis=2)
    share = np.nansum(lows, axis=0) / np.isfinite(lows).sum(axis=0).clip(1)
    names = [status["economy"] or status["monitor"] for status in dossier.headlines]
    return Overview(
        names, months, heats, share, Timeline(_verdicts(database, monitors, dossier.day))
    )


def _verdicts(database: Database, monitors: Sequence[str], day: date) -> Iterator[tuple[date, str]]:
    yield date.min, "No economy has a reading yet"
    for as_of, heard, low, watched in database.rows(
        f"""WITH states AS (
            SELECT monitor, as_of, recession::INTEGER AS low,
                coalesce(probability > 0.5 AND NOT recession, false)::INTEGER AS watched
            FROM store.standing WHERE {_HEADLINES}
        ), steps AS (
            SELECT as_of, (lag(low) OVER life IS NULL)::INTEGER AS heard,
                low - lag(low, 1, 0) OVER life AS low,
                watched - lag(watched, 1, 0) OVER life AS watched
            FROM states WINDOW life AS (PARTITION BY monitor ORDER BY as_of)
        )
        SELECT as_of, sum(sum(heard)) OVER past, sum(sum(low)) OVER past,
            sum(sum(watched)) OVER past
        FROM steps GROUP BY as_of WINDOW past AS (ORDER BY as_of) ORDER BY as_of""",
        list(monitors),
        day,
    ):
        watch = f", and {watched} on recession watch" if watched else ""
        yield as_of, f"{low or 'None'} of {heard} economies in recession{watch}"
