"""Which series are stored."""

from collections.abc import Collection

import numpy as np

from turnpoint.archive.database import Database, month_numbers
from turnpoint.core.periods import spacing


def stored_series(database: Database) -> set[str]:
    return {name for (name,) in database.rows("SELECT DISTINCT series_id FROM vintages")}


def quarter_datings(database: Database, series: Collection[str]) -> dict[str, int]:
    """For those that are quarterly as they stand: the month, 0 to 2, that dates a quarter."""
    if not series:
        return {}
    candidates = database.rows(
        f"""SELECT series_id, list_sort(list({month_numbers("period")})) FROM observations
        WHERE valid_to IS NULL AND series_id IN (SELECT unnest(?::VARCHAR[]))
        GROUP BY series_id HAVING min(month(period) % 3) = max(month(period) % 3)""",
        list(series),
    )
    return {name: months[-1] % 3 for name, months in candidates if spacing(np.array(months)) == 3}


def twin_series(database: Database, new: set[str], old: set[str]) -> list[tuple[str, str]]:
    """Each of `new` whose first twelve figures are those of one of `old`, with that one."""
    if not (new and old):
        return []
    groups = database.rows(
        """SELECT list(series_id ORDER BY series_id) FROM (
            SELECT series_id, min((period, value), 12) AS opening FROM observations
            WHERE valid_to IS NULL GROUP BY series_id HAVING count(DISTINCT value) >= 12
        ) GROUP BY opening HAVING count(*) > 1 ORDER BY 1"""
    )
    return [
        (name, twin)
        for (group,) in groups
        if (twin := next((name for name in group if name in old), None))
        for name in group
        if name in new
    ]
