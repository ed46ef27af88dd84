"""The words by which readers know each series."""

from turnpoint.archive.database import Database
from turnpoint.config import Config


def series_titles(database: Database, config: Config) -> dict[str, str]:
    """The user's title, or else the publisher's. A series with neither is left out."""
    stored = dict(database.rows("SELECT series_id, title FROM series WHERE title IS NOT NULL"))
    return stored | {name: series.title for name, series in config.series.items() if series.title}
