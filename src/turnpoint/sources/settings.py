"""The keys of `turnpoint.toml` that say where series come from."""

from typing import Literal

from pydantic import Field

from turnpoint.settings import Settings
from turnpoint.sources.files.options import ReadOptions

SourceName = Literal[
    "alfred", "file", "fred-md", "fred-qd", "insee", "oecd", "philadelphia", "sdmx"
]


class Origin(ReadOptions):
    """Part of a `[series.ID]` table."""

    source: SourceName | None = None
    """None for a series that is only imported."""
    id: str | None = None
    """The publisher's name for the series, or its name in the file, if not the table's."""
    path: str | None = None
    """For `file`: a file, folder or glob, relative to the workspace."""


class SourceSettings(Settings):
    """A `[sources.NAME]` table."""

    base_url: str | None = None
    timeout: float = Field(default=60, gt=0)
    """Seconds for one request."""
    api_key_secret: str | None = None
    """Name of the Prefect Secret block that holds the key, if the environment does not."""
