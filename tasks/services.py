"""Reaches publishers and notification services. Prefect is loaded only for one of its blocks."""

import os
from dataclasses import replace

from turnpoint.archive.runs import Message
from turnpoint.errors import ConfigError
from turnpoint.pipeline.notify import send_to_url
from turnpoint.sources.fetch import Fetched, Request, fetcher


def fetch(request: Request) -> list[Fetched]:
    """The key is looked up in here, so that it is no parameter of any flow or task."""
    if request.source == "alfred":
        request = replace(request, api_key=fred_key(request.settings.api_key_secret))
    return list(fetcher(request.source)(request))


def fred_key(secret: str | None) -> str | None:
    if (key := os.environ.get("FRED_API_KEY")) or secret is None:
        return key
    from prefect.blocks.system import Secret

    try:
        return str(Secret.load(secret, _sync=True).get())  # type: ignore[call-arg,union-attr]
    except ValueError:
        raise ConfigError(f"sources.alfred.api_key_secret: no Secret is named {secret}") from None


def send(destination: str, message: Message) -> None:
    if not destination.startswith("block:"):
        send_to_url(destination, message)
        return
    from prefect.blocks.core import Block

    block = Block.load(destination.removeprefix("block:"), _sync=True)  # type: ignore[call-arg]
    with block.raise_on_failure():  # type: ignore[union-attr]
        block.notify(message.body, message.title, _sync=True)  # type: ignore[union-attr]
