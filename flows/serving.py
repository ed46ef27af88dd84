"""Both flows as deployments, with the monthly one on the workspace's schedule."""

import re
import signal
import sys
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from hashlib import blake2b
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect import get_client, serve
from prefect.schedules import Cron
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.states import Scheduled
from prefect.types.entrypoint import EntrypointType

from turnpoint.archive.access import PRIVATE_FOLDER
from turnpoint.commands.catching_up import is_missed
from turnpoint.config import Config, load_config
from turnpoint.flows.backfill import backfill
from turnpoint.flows.due_times import check_falls_due, last_due
from turnpoint.flows.local_server import local_server
from turnpoint.flows.monthly import monthly

SCHEDULER_LAG = timedelta(seconds=90)
"""Prefect's scheduler looks once a minute and only ahead, so it can miss a run this near."""


def serve_workspace(folder: Path, config: Config, port: int) -> None:
    schedule = config.schedule
    check_falls_due(schedule, after=datetime.now(UTC))
    # By default SIGTERM skips all clean-up, and would leave the local server running.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with ExitStack() as stack:
        if not PREFECT_API_URL.value():
            log = folder / PRIVATE_FOLDER / "prefect-server.log"
            url = stack.enter_context(local_server(port, log))
            stack.enter_context(temporary_settings({PREFECT_API_URL: url}))
        common: dict[str, Any] = {
            "name": deployment_name(folder),
            "parameters": {"workspace": str(folder)},
            "entrypoint_type": EntrypointType.MODULE_PATH,
        }
        cron = Cron(schedule.cron, timezone=schedule.timezone)
        scheduled: Any = monthly.to_deployment(schedule=cron, **common)
        on_demand: Any = backfill.to_deployment(**common)
        due = last_due(schedule, before=datetime.now(UTC) + SCHEDULER_LAG)
        if due and is_missed(folder, config, due):
            _make_up(scheduled.apply(), due)
        serve(scheduled, on_demand, limit=1)


def _make_up(deployment: UUID, due: datetime) -> None:
    """Prefect forgets a run that fell while nothing was serving. One run makes up any number."""
    when = f"{due:%Y-%m-%d at %H:%M:%S %Z}"
    print(f"Making up the run of {when}", file=sys.stderr)
    with get_client(sync_client=True) as client:
        client.create_flow_run_from_deployment(
            deployment, name=f"missed on {when}", state=Scheduled(scheduled_time=due)
        )


def deployment_name(folder: Path) -> str:
    """Distinct for each workspace, so that several can share a server."""
    mark = blake2b(str(folder).encode(), digest_size=3).hexdigest()
    return f"{re.sub(r'[^A-Za-z0-9_-]+', '-', folder.name)}-{mark}"


def configured_schedule(workspace: str) -> dict[str, str]:
    """A step of deployments/prefect.yaml, which `prefect deploy` takes."""
    schedule = load_config(Path(workspace)).schedule
    check_falls_due(schedule, after=datetime.now(UTC))
    return {"cron": schedule.cron, "timezone": schedule.timezone}
