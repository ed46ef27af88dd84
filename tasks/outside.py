"""The tasks that talk to the outside: publishers, and the user's notification services."""

import os
from dataclasses import replace

from prefect import task
from prefect.blocks.core import Block
from prefect.blocks.system import Secret
from prefect.cache_policies import NO_CACHE

from turnpoint.archive.runs import Message
from turnpoint.errors import ConfigError
from turnpoint.pipeline.notifying import send_to_url
from turnpoint.sources.fetch import Fetched, Request, fetcher
from turnpoint.tasks.compute import Sealed


# Sources retry each request themselves. This retry is for what they did not foresee.
@task(cache_policy=NO_CACHE, persist_result=False, retries=1, timeout_seconds=4 * 3600)
def fetch_source(sealed: Sealed[Request]) -> Sealed[list[Fetched]]:
    """The key is looked up in here, so that it is no parameter of any flow or task."""
    request = sealed.content
    if request.source == "alfred":
        request = replace(request, api_key=fred_key(request.settings.api_key_secret))
    return Sealed(list(fetcher(request.source)(request)))


def fred_key(secret: str | None) -> str | None:
    if (key := os.environ.get("FRED_API_KEY")) or secret is None:
        return key
    try:
        return str(Secret.load(secret, _sync=True).get())  # type: ignore[call-arg,union-attr]
    except ValueError:
        raise ConfigError(f"sources.alfred.api_key_secret: no Secret is named {secret}") from None


@task(cache_policy=NO_CACHE, persist_result=False, retries=2, retry_delay_seconds=1)
def _send(sealed: Sealed[tuple[str, Message]]) -> None:
    destination, message = sealed.content
    if destination.startswith("block:"):
        block = Block.load(destination.removeprefix("block:"), _sync=True)  # type: ignore[call-arg]
        with block.raise_on_failure():  # type: ignore[union-attr]
            block.notify(message.body, message.title, _sync=True)  # type: ignore[union-attr]
    else:
        send_to_url(destination, message)


def send_message(destination: str, message: Message) -> None:
    _send(Sealed((destination, message)))
