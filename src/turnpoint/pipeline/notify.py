"""Notifications go through an outbox in the archive: news is published first, then sent once."""

import logging
import os
from collections.abc import Callable
from datetime import date
from hashlib import blake2b
from itertools import groupby
from pathlib import Path

from turnpoint.archive import runs
from turnpoint.archive.access import reading, writing
from turnpoint.archive.news import calls_of_run, revisions_of_run
from turnpoint.archive.runs import Message
from turnpoint.config import Notify
from turnpoint.core.summary import RunSummary
from turnpoint.errors import ConfigError, SourceError, one_line
from turnpoint.pipeline.run import Run
from turnpoint.report.wording import describe_call, describe_revision

Send = Callable[[str, Message], None]
"""Delivers a message to a destination: an Apprise URL, or `block:` and a Prefect block's slug."""


def destinations(notify: Notify) -> dict[str, str]:
    """By a hash, which is all that the archive keeps of them."""
    return {_hash(to): to for to in (*notify.urls, *(f"block:{b}" for b in notify.blocks))}


def queue_news(run: Run, notify: Notify) -> None:
    """An event's name leaves out the edition, so that a recomputed history repeats nothing."""
    if not (recipients := destinations(notify)):
        return
    messages = [
        Message(
            f"call {call['monitor']} {call['kind']} {call['called_on']}",
            f"turnpoint: {call['monitor']} calls a {call['kind']}",
            describe_call(call),
        )
        for call in calls_of_run(run.database, run.number)
        if call["timing"] == "live"
    ]
    withdrawn = [
        revision
        for revision in revisions_of_run(run.database, run.number)
        if revision["timing"] == "live" and revision["change"] == "withdrawn"
    ]
    for (day, monitor), revisions in groupby(withdrawn, lambda r: (r["as_of"], r["monitor"])):
        body = "\n".join(map(describe_revision, revisions))
        title = f"turnpoint: {monitor} withdrew an alarm"
        messages.append(Message(f"withdrawal {monitor} {day}", title, body))
    if run.summary.failures:
        messages.append(failure_message("\n".join(run.summary.failures)))
    runs.enqueue(run.database, messages, recipients)


def queue_late_failure(folder: Path, notify: Notify, failure: str) -> None:
    """For a stage that comes after publishing."""
    with writing(folder) as database:
        runs.enqueue(database, [failure_message(failure)], destinations(notify))


def failure_message(causes: str) -> Message:
    return Message(f"failure {date.today()} {_hash(causes)}", "turnpoint: a run failed", causes)


def deliver_outbox(folder: Path, notify: Notify, summary: RunSummary, send: Send) -> None:
    """Send what is waiting. What cannot be sent fails the run, and waits for the next."""
    recipients = destinations(notify)
    with reading(folder) as database:
        if not any(key in recipients for key, _ in runs.undelivered(database)):
            return
    with writing(folder) as database:
        failures: dict[str, str] = {}
        for key, message in runs.undelivered(database):
            if key in recipients and key not in failures:
                try:
                    send(recipients[key], message)
                except Exception as error:
                    position = list(recipients).index(key) + 1
                    failures[key] = f"notify, destination {position}: {one_line(error)}"
                else:
                    runs.mark_delivered(database, key, message)
        runs.add_failures(database, summary.run, list(failures.values()))
    summary.failures += failures.values()


def send_to_url(url: str, message: Message) -> None:
    import apprise

    # Apprise logs replies and addresses, and a URL often holds a token.
    logging.getLogger("apprise").disabled = True
    if url.startswith("$"):
        if url[1:] not in os.environ:
            raise ConfigError(f"the environment has no {url[1:]}")
        url = os.environ[url[1:]]
    service = apprise.Apprise()
    if not service.add(url):
        raise ConfigError("not an Apprise URL")
    if not service.notify(message.body, message.title, body_format=apprise.NotifyFormat.TEXT):
        raise SourceError("not delivered; the next run tries again")


def _hash(text: str) -> str:
    return blake2b(text.encode(), digest_size=12).hexdigest()
