"""Keeps to each host's rate limit, whichever source, thread or process is asking."""

import json
import logging
import math
import re
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock

log = logging.getLogger(__name__)

MINUTE = 60
LONG_SPAN = 5 * MINUTE
"""An allowance that lasts so long outlives the command that spent it, so it is counted on disk."""
LOCK_WAIT_SECONDS = 10

_IN_MEMORY: dict[str, list[float]] = {}
"""For each host, the times of its latest requests."""
_THREADS = threading.Lock()


class Rate(NamedTuple):
    """At most so many requests in any span of so many seconds."""

    requests: int
    seconds: float


def wait_for_turn(host: str, rate: Rate) -> None:
    with _THREADS:
        delay = _book(host, rate) - time.time()
    if delay > MINUTE:
        log.warning(
            "%s allows %d requests in %.0f minutes, and this computer has used them: "
            "waiting %d minutes",
            host,
            rate.requests,
            rate.seconds / MINUTE,
            math.ceil(delay / MINUTE),
        )
    if delay > 0:
        time.sleep(delay)


def _book(host: str, rate: Rate) -> float:
    """The time at which a request may go, which is counted from now on."""
    times = _IN_MEMORY.get(host, [])
    booked = _with_one_more(times, rate)
    if rate.seconds >= LONG_SPAN:
        # With no home folder to write to, this process still keeps to the limit by itself.
        with suppress(OSError, RuntimeError):
            path = Path.home() / ".turnpoint" / "requests" / (re.sub(r"\W", "-", host) + ".json")
            path.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(path.with_suffix(".lock"), timeout=LOCK_WAIT_SECONDS):
                booked = _with_one_more(_times_in(path) or times, rate)
                path.write_text(json.dumps(booked), encoding="utf-8")
    _IN_MEMORY[host] = booked
    return booked[-1]


def _with_one_more(times: list[float], rate: Rate) -> list[float]:
    counted = times[-rate.requests :]
    free_at = counted[0] + rate.seconds if len(counted) == rate.requests else 0
    return [*counted, max(time.time(), free_at)]


def _times_in(path: Path) -> list[float]:
    """No times if the file is missing or damaged."""
    try:
        return [float(each) for each in json.loads(path.read_text("utf-8"))]
    except (OSError, TypeError, ValueError):
        return []
