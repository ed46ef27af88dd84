"""Loads a nowcast's estimates of one quarter, and what moved them."""

from datetime import date

from turnpoint.archive.database import Database, month_numbers
from turnpoint.core.growth import GrowthMove, Surprise
from turnpoint.core.periods import first_day


def load_present_quarter(
    database: Database, monitor: str, as_of: date
) -> tuple[int | None, dict[date, float]]:
    """The present quarter of the reading that stood on `as_of`, and each estimate of it so far."""
    rows = database.rows(
        f"""SELECT {month_numbers("period")}, as_of, growth FROM nowcasts
        WHERE monitor = $1 AND as_of <= $2
            AND period = (SELECT period FROM nowcasts_as_of($2) WHERE monitor = $1 AND present)
        ORDER BY as_of""",
        monitor,
        as_of,
    )
    return rows[0][0] if rows else None, {day: growth for _, day, growth in rows}


def load_growth_moves(
    database: Database, monitor: str, quarter: int, after: date, until: date
) -> list[GrowthMove]:
    """One for each input and cause, the largest first."""
    these_dates = "monitor = $1 AND as_of > $2 AND as_of <= $3"
    # The effect of several releases is not laid at the door of the last one.
    surprises = database.rows(
        f"""SELECT series_id, {month_numbers("period")}, step, in_percent, expected, actual
        FROM surprises JOIN store.frequencies USING (frequency) WHERE {these_dates}
        QUALIFY count(*) OVER (PARTITION BY series_id) = 1""",
        monitor,
        after,
        until,
    )
    releases = {(name, "new_data"): Surprise(*release) for name, *release in surprises}
    rows = database.rows(
        f"""SELECT series_id, cause, list_sum(list(effect ORDER BY as_of)) AS total
        FROM nowcast_moves WHERE {these_dates} AND period = $4
        GROUP BY series_id, cause ORDER BY abs(total) DESC, series_id, cause""",
        monitor,
        after,
        until,
        first_day(quarter),
    )
    return [
        GrowthMove(name, cause, total, releases.get((name, cause))) for name, cause, total in rows
    ]
