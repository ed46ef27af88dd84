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


def load_head_counts(
    database: Database, monitors: Sequence[str], until: date
) -> dict[date, HeadCount]:
    rows = database.rows(
        f"""WITH states AS (
            SELECT monitor, as_of, standing_recession::INTEGER AS down
            FROM {_READINGS}
        ), steps AS (
            SELECT as_of, (lag(down) OVER life IS NULL)::INTEGER AS heard,
                down - lag(down, 1, 0) OVER life AS down
            FROM states WINDOW life AS (PARTITION BY monitor ORDER BY as_of)
        )
        SELECT as_of, sum(sum(heard)) OVER past, sum(sum(down)) OVER past
        FROM steps GROUP BY as_of WINDOW past AS (ORDER BY as_of) ORDER BY as_of""",
        list(monitors),
        until,
    )
    return {day: HeadCount(*counts) for day, *counts in rows}


def load_month_ends(database: Database, monitors: Sequence[str], until: date) -> list[Any]:
    """Arrays of the monitor's place, the month, and its last probability, phase and data's month.

    For a monitor with no probability, the phase as 0 or 1 stands in.
    """
    columns = database.arrays(
        f"""SELECT list_position($1, monitor) - 1, month, heat, in_downturn, data_to FROM (
            SELECT monitor, {month_numbers("as_of")} AS month,
                arg_max(coalesce(probability, standing_recession::INTEGER), as_of) AS heat,
                arg_max(standing_recession::INTEGER, as_of) AS in_downturn,
                arg_max({month_numbers("period")} + step - 1, as_of) AS data_to
            FROM {_READINGS} GROUP BY ALL)""",
        list(monitors),
        until,
    )
    return list(columns.values())


def load_path_changes(database: Database, monitor: str, until: date, since: date) -> list[Any]:
    """Arrays of the day, the month, the probability or else the statistic, and the limit."""
    changes = """SELECT as_of, period, coalesce(probability, statistic) AS value, threshold
        FROM store.signal_changes"""
    return _changes_since(database, f"{changes} {CURRENT}", monitor, until, since)


def load_growth_changes(
    database: Database, monitor: str, step: int, until: date, since: date
) -> list[Any]:
    """Arrays of the day, the period and its growth, of published quarters or of months."""
    changes = f"SELECT as_of, period, growth FROM store.growth_changes {CURRENT} AND step = {step}"
    return _changes_since(database, changes, monitor, until, since)


def _changes_since(
    database: Database, changes: str, monitor: str, until: date, since: date
) -> list[Any]:
    """In order of day. What stood on `since` is given as that day's changes."""
    columns = database.arrays(
        f"""SELECT greatest(as_of, $3) AS day, {month_numbers("period")} AS month,
            arg_max(coalesce(COLUMNS(* EXCLUDE (as_of, period)), 'NaN'::DOUBLE), as_of)
        FROM ({changes}) WHERE as_of <= $2 GROUP BY 1, 2 ORDER BY 1, 2""",
        [monitor],
        until,
        since,
    )
    return list(columns.values())


def load_estimates(database: Database, monitor: str, until: date) -> list[tuple[Any, ...]]:
    """For each of a nowcast's days, the fields of `report.nowcast_history.GrowthView`."""
    estimate = f"""row({month_numbers("period")}, growth, low, high, growth_on_year,
        chance_of_fall, chance_of_two_falls)"""
    return database.rows(
        f"""SELECT as_of, estimates, trend, years, yearly_growth,
            {month_numbers("first_month", "last_month")}, has_news
        FROM store.growth_readings JOIN (
            SELECT monitor, edition, as_of, list({estimate} ORDER BY period) AS estimates,
                bool_or(list_bool_or(list_transform(
                    list_concat(by_new_data, by_data_revision), lambda effect: effect <> 0
                ))) AS has_news
            FROM store.nowcasts {CURRENT} AND as_of <= $2 GROUP BY ALL
        ) USING (monitor, edition, as_of) ORDER BY as_of""",
        [monitor],
        until,
    )


def load_growth_news(
    database: Database, monitor: str, until: date, since: date
) -> tuple[list[tuple[Any, ...]], ...]:
    """The rows of `nowcast_moves`, `surprises` and `expected_releases`, each led by its day."""
    period = month_numbers("period")
    selections = (
        f"{period}, series_id, cause, effect FROM nowcast_moves",
        f"series_id, {period}, frequency, in_percent, expected, actual FROM surprises",
        f"series_id, {period}, frequency, in_percent, expected FROM expected_releases",
    )
    days = "WHERE monitor = ? AND as_of BETWEEN ? AND ? ORDER BY ALL"
    return tuple(
        database.rows(f"SELECT as_of, {each} {days}", monitor, since, until) for each in selections
    )


def load_growth_outcomes(database: Database, monitor: str, until: date) -> list[tuple[Any, ...]]:
    """The rows of `nowcast_errors` whose quarter is out, as `report.nowcast_history.Outcome`."""
    return database.rows(
        f"""SELECT first_seen, {month_numbers("period")}, month_of_quarter, said.growth, low, high,
            ten_year_mean, said.first_growth
        FROM nowcast_errors_as_of($2) AS said JOIN gdp_as_of($2) USING (monitor, period)
        WHERE monitor = $1 AND said.first_growth IS NOT NULL ORDER BY ALL""",
        monitor,
        until,
    )


def load_growth_parts(database: Database, monitor: str, day: date) -> list[tuple[Any, ...]]:
    """The quarter, the input (None for the trend) and its points, on a decision date."""
    return database.rows(
        f"""SELECT {month_numbers("period")}, series_id, effect FROM nowcast_parts
        WHERE monitor = ? AND as_of = ? ORDER BY ALL""",
        monitor,
        day,
    )


def load_yearly_digests(
    database: Database, monitors: Sequence[str], until: date
) -> dict[str, dict[int, int]]:
    """For each year, a number that changes with anything that a monitor found in it."""
    digests: dict[str, dict[int, int]] = {name: {} for name in monitors}
    for monitor, year, digest in database.rows(
        f"""SELECT monitor, year(as_of), sum(hash(decision)) FROM (
            SELECT * EXCLUDE (run) FROM store.decisions {CURRENT} AND as_of <= $2
        ) AS decision GROUP BY ALL ORDER BY ALL""",
        list(monitors),
        until,
    ):
        digests[monitor][year] = digest
    return digests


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
    """The fields of `report.dossier.Episode` for each, the oldest first."""
    episodes: dict[str, list[tuple[Any, ...]]] = {name: [] for name in monitors}
    for monitor, *episode in database.rows(
        f"""SELECT monitor, {month_numbers("peak", "trough")}, months, depth, called_on,
            gdp_depth, gdp_path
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
