"""How a series' growth is revised: by how much, which way, and whether by news or by noise."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from turnpoint.archive.access import reading
from turnpoint.archive.data.vintages import load_triangle
from turnpoint.config import load_config
from turnpoint.core.arrays import BoolArray, FloatArray
from turnpoint.core.panel import SeriesKind
from turnpoint.core.periods import first_day, month_name, month_of
from turnpoint.core.triangle import Triangle
from turnpoint.errors import ConfigError, DataError, NotReadyError
from turnpoint.prepare.kinds import infer_kind
from turnpoint.research.long_run_variance import p_value_of_no_relation

RELEASES = (1, 2, 3)
MOST_MONTHS_BEHIND = 6
"""A period that enters further behind its vintage's newest came out in one that is not stored."""
KINDS_THAT_GROW = ("level", "price", "shares")
DECIMALS = 9
"""Beyond these, the growth of a rebased level differs only by the rounding of floats."""


def revisions(
    folder: Path, series: str, start: date | None = None, end: date | None = None
) -> pd.DataFrame:
    """A row for each early release, set against the newest vintage, over periods `start` to `end`.

    `attrs["notes"]` says what was measured.
    """
    triangle, stated_kind = _stored(folder, series)
    kind = stated_kind or infer_kind(*triangle.on(date.max))
    growth = _growth(triangle, kind)
    chosen = _seen_when_new(triangle) & ~np.isnan(growth[-1])
    chosen &= triangle.months >= month_of(start or date.min)
    chosen &= triangle.months <= month_of(end or date.max)
    # The newest vintage is the yardstick, so its own releases have had no chance of revision.
    published = ~np.isnan(triangle.values[:-1]) & chosen
    release_numbers = published.cumsum(axis=0)
    summaries = []
    for release in RELEASES:
        is_release = published & (release_numbers == release) & ~np.isnan(growth[:-1])
        columns, rows = np.nonzero(is_release.T)
        if len(columns) == 0:
            continue
        first, last = triangle.months[columns[[0, -1]]]
        span = {"first_period": first_day(first), "last_period": first_day(last)}
        statistics = revision_statistics(growth[rows, columns], growth[-1, columns])
        summaries.append({"release": release, **span, **statistics})
    if not summaries:
        within = " within those dates" if start or end else ""
        raise NotReadyError(
            f"{series} has no revision to measure{within}: a period must be new in one stored "
            f"vintage, not the first, and be in a later one too. Vintages stored: {len(growth)}"
        )
    table = pd.DataFrame(summaries).astype(dict.fromkeys(span, "datetime64[us]"))
    table.attrs["notes"] = [
        f"Revisions of {series}: {_measure_in_words(kind)} in the vintage of "
        f"{triangle.days[-1]}, less that in each early release.",
        f"Periods to {month_name(triangle.observed(0).months[-1])} are left out, as the first "
        "stored vintage has them already.",
    ]
    return table


def _stored(folder: Path, series: str) -> tuple[Triangle, SeriesKind | None]:
    settings = load_config(folder).series.get(series)
    with reading(folder) as database:
        triangle = load_triangle(database, series)
    if triangle.days:
        return triangle, settings.kind if settings else None
    if settings and settings.computed_by:
        parts = ", ".join(settings.computed_by.parts)
        raise ConfigError(f"{series} is computed, so ask for one of its parts: {parts}")
    raise DataError(f'no series {series} is stored: `turnpoint sql "FROM series"` lists them')


def _growth(triangle: Triangle, kind: SeriesKind) -> FloatArray:
    """Vintages by periods. Both ends of a change come from one vintage, so from one base year."""
    if kind == "growth":
        return triangle.values
    values = triangle.values
    if kind in KINDS_THAT_GROW:
        values = 100 * np.log(np.where(values > 0, values, np.nan))
    changes = np.full(values.shape, np.nan)
    for row, day in enumerate(triangle.days):
        columns = np.flatnonzero(~np.isnan(values[row]))
        is_next = np.diff(triangle.months[columns]) == triangle.frequency_on(day)
        changes[row, columns[1:][is_next]] = np.diff(values[row, columns])[is_next]
    return changes


def _seen_when_new(triangle: Triangle) -> BoolArray:
    """The periods whose first stored figure is truly their first release."""
    published = ~np.isnan(triangle.values)
    newest = np.where(published, triangle.months, triangle.months[0]).max(axis=1)
    entered = published.argmax(axis=0)
    newest_before = np.maximum.accumulate(newest)[entered - 1]
    is_new = (entered > 0) & (triangle.months > newest_before)
    return is_new & (newest[entered] - triangle.months <= MOST_MONTHS_BEHIND)


def revision_statistics(early: FloatArray, latest: FloatArray) -> dict[str, float]:
    """The tests are Mankiw and Shapiro's (1986).

    If revisions bring news, the early figure cannot predict them. If they remove noise, they are
    unrelated to the latest figure.
    """
    revision = (latest - early).round(DECIMALS)
    return {
        "periods": len(revision),
        "mean_revision": revision.mean(),
        "mean_absolute_revision": np.abs(revision).mean(),
        "sign_changes": np.count_nonzero(early * latest < 0),
        "bias_p_value": p_value_of_no_relation(revision),
        "news_p_value": p_value_of_no_relation(revision, early),
        "noise_p_value": p_value_of_no_relation(revision, latest),
    }


def _measure_in_words(kind: SeriesKind) -> str:
    if kind in KINDS_THAT_GROW:
        return "its growth over a period, in percent,"
    return "its value" if kind == "growth" else "its change over a period"
