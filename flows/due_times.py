"""When a schedule falls due. Dialects of cron differ, so Prefect, which runs the line, is asked."""

import asyncio
from bisect import bisect_left
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule

from turnpoint.errors import ConfigError
from turnpoint.schedule import Schedule

LONGEST_WAIT = timedelta(days=9 * 366)
"""Even 29 February comes within this."""


def check_falls_due(schedule: Schedule, after: datetime) -> None:
    """Prefect takes a line such as `0 18 31 2 *`, and then never runs it."""
    try:
        Cron(schedule.cron)
    except ValueError as error:
        raise ConfigError(f"schedule.cron: {error}") from None
    if _next_due(schedule, after) is None:
        raise ConfigError(f"schedule.cron: {schedule.cron!r} never falls due")


def last_due(schedule: Schedule, before: datetime) -> datetime | None:
    """None if its first time is yet to come. Prefect only looks ahead, hence the search."""

    def is_after_the_last(second: int) -> bool:
        due = _next_due(schedule, datetime.fromtimestamp(second, UTC))
        return due is None or due >= before

    seconds = range(int((before - LONGEST_WAIT).timestamp()), int(before.timestamp()) + 1)
    count = bisect_left(seconds, True, key=is_after_the_last)
    return _next_due(schedule, datetime.fromtimestamp(seconds[count - 1], UTC)) if count else None


def _next_due(schedule: Schedule, start: datetime) -> datetime | None:
    """At `start` or later."""
    times = CronSchedule(cron=schedule.cron, timezone=schedule.timezone)
    try:
        [due] = asyncio.run(times.get_dates(n=1, start=start))
    except ValueError:  # It found no date.
        return None
    return datetime.fromtimestamp(due.timestamp(), ZoneInfo(schedule.timezone))
