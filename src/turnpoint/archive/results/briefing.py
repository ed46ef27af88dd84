"""The queries behind the report, each for many monitors at once."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from turnpoint.archive.database import Database, month_numbers
from turnpoint.archive.results.histories import CURRENT
from turnpoint.core.decision import Contribution
from turnpoint.core.panel import SeriesKind
from turnpoint.core.reading import HORIZONS
from turnpoint.core.scores import OutlookScore

_READINGS = f"store.decisions {CURRENT} AND state = 'ready' AND as_of <= $2"


class HeadCount(NamedTuple):
    """Of the headlines that have had a reading."""

    economies: int
    in_downturn: int
    near_downturn: int
    """On watch for a downturn."""


def load_head_counts(
    database: Database, monitors: Sequence[str], until: date
) -> dict[date, HeadCount]:
    rows = database.rows(
        f"""WITH states AS (
            SELECT monitor, as_of, standing_recession::INTEGER AS down,
                (watch AND NOT standing_recession)::INTEGER AS near
            FROM {_READINGS}
        ), steps AS (
            SELECT as_of, (lag(down) OVER life IS NULL)::INTEGER AS heard,
                down - lag(down, 1, 0) OVER life AS down, near - lag(near, 1, 0) OVER life AS near
            FROM states WINDOW life AS (PARTITION BY monitor ORDER BY as_of)
        )
        SELECT as_of, sum(sum(heard)) OVER past, sum(sum(down)) OVER past, sum(sum(near)) OVER past
        FROM steps GROUP BY as_of WINDOW past AS (ORDER BY as_of) ORDER BY as_of""",
        list(monitors),
        until,
    )
    return {day: HeadCount(*counts) for day, *counts in rows}


def load_month_ends(database: Database, monitors: Sequence[str], until: date) -> list[Any]:
    """Arrays of the monitor's place, the month, its last probability and its last standing phase.

    For a monitor with no probability, the phase as 0 or 1 stands in.
    """
    columns = database.arrays(
        f"""SELECT list_position($1, monitor) - 1, month, heat, in_downturn FROM (
            SELECT monitor, {month_numbers("as_of")} AS month,
                arg_max(coalesce(probability, standing_recession::INTEGER), as_of) AS heat,
                arg_max(standing_recession::INTEGER, as_of) AS in_downturn
            FROM {_READINGS} GROUP BY ALL)""",
        list(monitors),
        until,
    )
    return list(columns.values())


def load_path(database: Database, monitor: str, day: date) -> list[Any]:
    """Arrays of the month, the probability or else the statistic, and the limit."""
    columns = database.arrays(
        f"""SELECT {month_numbers("period")}, coalesce(probability, statistic, 0),
            coalesce(threshold, 0) FROM signals_as_of(?) WHERE monitor = ? ORDER BY period""",
        day,
        monitor,
    )
    return list(columns.values())


def load_path_changes(
    database: Database, scales: dict[str, Sequence[Any]], until: date
) -> list[Any]:
    """Arrays of the monitor's place, the decision date, the month, the value and the limit.

    `scales` has for each `monitor` its `place`, the `unit` in whole numbers of which the last two
    are given, and the `most` units at which they are cut off.
    """

    def in_units(value: str) -> str:
        return f"round(least(greatest(coalesce({value}, 0) / unit, -most), most))::INTEGER"

    with database.viewing("scales", scales):
        columns = database.arrays(
            f"""SELECT place, as_of, {month_numbers("period")},
                {in_units("probability, statistic")}, {in_units("threshold")}
            FROM store.signal_changes SEMI JOIN store.current_editions USING (monitor, edition)
            JOIN scales USING (monitor) WHERE as_of <= ? ORDER BY place, period, as_of""",
            until,
        )
    return list(columns.values())


def load_effects(
    database: Database, monitors: Sequence[str], until: date, since: date = date.min
) -> dict[str, dict[date, list[Contribution]]]:
    """Each headline's contributions by decision date, without the inputs' figures."""
    effects: dict[str, dict[date, list[Contribution]]] = {name: {} for name in monitors}
    for monitor, day, series_id, cause, effect in database.rows(
        f"""SELECT monitor, as_of, series_id, cause, effect FROM store.contributions {CURRENT}
        AND as_of BETWEEN $2 AND $3 ORDER BY as_of, series_id, cause""",
        list(monitors),
        since,
        until,
    ):
        effects[monitor].setdefault(day, []).append(Contribution(series_id, cause, effect))
    return effects


def earliest_last_release(database: Database, monitors: Sequence[str], until: date) -> date | None:
    """Every one of these headlines has had news of an input on this day or later."""
    day: date | None = database.value(
        f"""SELECT min(last_release) FROM (
            SELECT max(as_of) AS last_release FROM store.contributions {CURRENT}
            AND as_of <= $2 AND series_id IS NOT NULL GROUP BY monitor)""",
        list(monitors),
        until,
    )
    return day


def load_inferred_kinds(
    database: Database, monitors: Sequence[str], until: date
) -> dict[str, dict[str, dict[date, SeriesKind]]]:
    """By monitor, input and day of the fit."""
    kinds: dict[str, dict[str, dict[date, SeriesKind]]] = {m: defaultdict(dict) for m in monitors}
    for monitor, day, inputs, words in database.rows(
        f"""SELECT monitor, fitted_on, inputs, words FROM store.parameters {CURRENT}
        AND name = 'kind' AND fitted_on <= $2 AND words IS NOT NULL""",
        list(monitors),
        until,
    ):
        for name, kind in zip(inputs, words, strict=True):
            if kind:
                kinds[monitor][name][day] = kind
    return kinds


def load_episodes(
    database: Database, monitors: Sequence[str], day: date
) -> dict[str, list[tuple[Any, ...]]]:
    """The peak, trough, months, depth and activity of each, the oldest first."""
    episodes: dict[str, list[tuple[Any, ...]]] = {name: [] for name in monitors}
    for monitor, *episode in database.rows(
        f"""SELECT monitor, {month_numbers("peak", "trough")}, months, depth, activity
        FROM episodes_as_of($2) WHERE monitor IN (SELECT unnest($1::VARCHAR[]))
        ORDER BY monitor, called_on""",
        list(monitors),
        day,
    ):
        episodes[monitor].append(tuple(episode))
    return episodes


def load_warning_scores(database: Database) -> dict[str, OutlookScore]:
    """Of each outlook's longest horizon, in the months that stood in expansion."""
    rows = database.rows(
        f"""SELECT monitor, {", ".join(OutlookScore._fields)} FROM scorecard_outlook
        WHERE horizon = ? AND sample = 'expansion' """,
        max(HORIZONS),
    )
    return {monitor: OutlookScore(*score) for monitor, *score in rows}


def load_score_notes(database: Database) -> dict[str, str]:
    """Why a monitor has no scorecard, or one that may mislead."""
    return dict(database.rows("SELECT monitor, note FROM store.score_notes ORDER BY monitor"))
