"""The `[schedule]` table: when the monthly run falls due."""

import re
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import field_validator

from turnpoint.core.validation import Settings

WEEKDAY_FIELD = 4
FIELD_COUNTS = (5, 6, 7)
"""Seconds may follow the usual five, and then years."""


class Schedule(Settings):
    cron: str = "0 18 5 * *"
    timezone: str = "UTC"

    @field_validator("cron")
    @classmethod
    def _looks_like_cron(cls, cron: str) -> str:
        """Its fields are checked by Prefect when it is served: that import takes over a second."""
        if not cron.startswith("@") and len(cron.split()) not in FIELD_COUNTS:
            raise ValueError(f"{cron!r} is not a cron expression, such as '0 18 5 * *'")
        return _with_last_weekdays_respelt(cron)

    @field_validator("timezone")
    @classmethod
    def _is_timezone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f"{name!r} is not a time zone such as Europe/Paris") from None
        return name


def _with_last_weekdays_respelt(cron: str) -> str:
    """A month's last Friday is `L5` to Prefect. Configurations that say `5L` must still load."""
    fields = cron.split()
    if len(fields) != WEEKDAY_FIELD + 1:
        return cron
    fields[WEEKDAY_FIELD] = re.sub(r"\b([0-7])[Ll]\b", r"L\1", fields[WEEKDAY_FIELD])
    return " ".join(fields)
