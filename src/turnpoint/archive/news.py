"""What a run changed, for notifications, the Prefect artifact and the report."""

from datetime import date
from typing import Any

from turnpoint.archive.database import Database

_DATES_OF_RUN = "(SELECT monitor, edition, as_of FROM store.decisions WHERE run = ?)"


def last_run(database: Database, *, with_decisions: bool = False) -> dict[str, Any] | None:
    """The newest run of either flow, or the newest that computed a decision date."""
    query = """FROM runs WHERE command IN ('run', 'backfill') AND new_decisions >= ?
        ORDER BY run DESC LIMIT 1"""
    return next(iter(database.records(query, int(with_decisions))), None)


def moves_of_run(database: Database, run: int) -> list[dict[str, Any]]:
    """Each monitor's last reading before the run, beside its last in the run."""
    return database.records(
        """WITH ends AS (
            SELECT * FROM store.decisions SEMI JOIN store.current_editions USING (monitor, edition)
            WHERE state = 'ready' AND run <= $1
            QUALIFY as_of = max(as_of) OVER (PARTITION BY monitor, run = $1)
        )
        SELECT monitor, detector, earlier, later
        FROM ends AS earlier JOIN ends AS later USING (monitor) JOIN store.monitors USING (monitor)
        WHERE earlier.run < $1 AND later.run = $1 ORDER BY position""",
        run,
    )


def newest_releases(database: Database, series: list[str], day: date) -> list[dict[str, Any]]:
    """How many values each series' newest vintage on `day` added and revised."""
    return database.records(
        """WITH newest AS (
            SELECT series_id, max(vintage) AS vintage FROM vintages
            WHERE list_contains(?::VARCHAR[], series_id) AND vintage <= ? GROUP BY series_id
        )
        SELECT series_id, vintage, max(period) AS last_period,
               count(*) FILTER (valid_to = vintage) AS revised,
               count(DISTINCT period) - count(DISTINCT period) FILTER (valid_from < vintage)
                   AS added
        FROM newest JOIN observations USING (series_id)
        WHERE valid_from <= vintage GROUP BY ALL ORDER BY series_id""",
        series,
        day,
    )


def calls_of_run(database: Database, run: int) -> list[dict[str, Any]]:
    return database.records(
        f"""SELECT * FROM (SELECT *, called_on AS as_of FROM history.calls)
        SEMI JOIN {_DATES_OF_RUN} USING (monitor, edition, as_of) ORDER BY as_of, monitor""",
        run,
    )


def revisions_of_run(database: Database, run: int) -> list[dict[str, Any]]:
    return database.records(
        f"""SELECT * FROM history.alarm_revisions SEMI JOIN {_DATES_OF_RUN}
        USING (monitor, edition, as_of) ORDER BY as_of, monitor, old_period, new_period""",
        run,
    )
