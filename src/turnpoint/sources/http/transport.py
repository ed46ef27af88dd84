"""One attempt at one request: who is asking, the rate limit, the time-outs and the size limit."""

import re
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from importlib.metadata import version
from io import BytesIO
from typing import NamedTuple

import httpx
from pydantic import SecretStr

from turnpoint.errors import one_line
from turnpoint.files import limits
from turnpoint.sources.http import replies
from turnpoint.sources.http.limiter import Rate, wait_for_turn
from turnpoint.sources.http.redaction import guard_logs, redact
from turnpoint.sources.http.replies import ReplyError, SilenceError
from turnpoint.sources.origin import SourceSettings

TIMEOUT = 60
DEADLINE_IN_TIMEOUTS = 10
USER_AGENT = (
    f"turnpoint/{version('turnpoint')} (business cycle monitor; python-httpx/{httpx.__version__})"
)
LIBRARY_AGENT = f"python-httpx/{httpx.__version__}"
"""For the St. Louis Fed, which is reported to leave unfamiliar agents unanswered."""
CHALLENGE = re.compile(r"/(challenge|captcha)\b", re.IGNORECASE)
"""In the address of a page that tests for a human being."""
CHALLENGE_LASTS = 20 * 60
"""Seconds, at least, as the Bundesbank's users report it."""


class Service(NamedTuple):
    url: str
    rate: Rate
    passing: tuple[int, ...] = ()
    """Statuses by which this one service means "later"."""
    user_agent: str = USER_AGENT


class Enquiry(NamedTuple):
    url: str
    params: Mapping[str, str | int] | None = None
    headers: Mapping[str, str] | None = None
    json: object = None
    """The body of a POST."""
    timeout: float = TIMEOUT
    """Unless the settings give one."""


class Reply(NamedTuple):
    status: int
    headers: httpx.Headers
    content: bytes


class Transport:
    def __init__(self, service: Service, settings: SourceSettings, key: SecretStr | None) -> None:
        guard_logs()
        per_second = settings.requests_per_second
        self._rate = Rate(1, 1 / per_second) if per_second else service.rate
        self._passing = replies.PASSING + service.passing
        self._timeout, self._key = settings.timeout, key
        self._http = httpx.Client(
            headers={"User-Agent": settings.user_agent or service.user_agent},
            follow_redirects=True,
            event_hooks={"response": [_stop_at_a_challenge]},
        )

    def close(self) -> None:
        self._http.close()

    def send(self, enquiry: Enquiry) -> Reply:
        wait_for_turn(enquiry.url.split("/")[2], self._rate)
        enquiry = enquiry._replace(timeout=self._timeout or enquiry.timeout)
        allowed = enquiry.timeout * DEADLINE_IN_TIMEOUTS
        deadline = time.monotonic() + allowed
        try:
            reply = _within(allowed, lambda: self._receive(enquiry, deadline))
        except TimeoutError:
            raise SilenceError(f"no whole reply within {allowed:g} s") from None
        except httpx.TimeoutException:
            raise SilenceError(f"no answer for {enquiry.timeout:g} s") from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            is_down = isinstance(error, httpx.TransportError)
            may_pass = is_down or isinstance(error, httpx.DecodingError)
            raise ReplyError(one_line(error), may_pass=may_pass, out_of_reach=is_down) from None
        if reply.status == 200 or (reply.status == 304 and enquiry.headers):
            return reply
        words = replies.error_text(
            redact(reply.content[:100_000].decode(errors="replace"), self._key)
        )
        may_pass = reply.status in self._passing or reply.status >= 500
        raise ReplyError(
            f"HTTP {reply.status} ({words})" if words else f"HTTP {reply.status}",
            reply.status,
            may_pass=may_pass,
            wait=replies.retry_after(reply.headers) if may_pass else 0,
            words=words,
            out_of_reach=reply.status == 403,
        )

    def _receive(self, enquiry: Enquiry, deadline: float) -> Reply:
        params = enquiry.params
        if self._key:
            params = {**(params or {}), "api_key": self._key.get_secret_value()}
        with self._http.stream(
            "GET" if enquiry.json is None else "POST",
            enquiry.url,
            params=params,
            headers=enquiry.headers,
            json=enquiry.json,
            timeout=enquiry.timeout,
        ) as response:
            _check_size(int(response.headers.get("content-length", 0)))
            body = BytesIO()
            for block in response.iter_bytes():
                body.write(block)
                _check_size(body.tell())
                if time.monotonic() > deadline:
                    raise TimeoutError
            return Reply(response.status_code, response.headers, body.getvalue())


def _stop_at_a_challenge(response: httpx.Response) -> None:
    """It is not meant for a program, so the redirect is not followed."""
    if response.is_redirect and CHALLENGE.search(response.headers.get("location", "")):
        cause = "turned away for asking too often"
        raise ReplyError(cause, response.status_code, may_pass=True, wait=CHALLENGE_LASTS)


def _check_size(size: int) -> None:
    if size > limits.MAX_REPLY_BYTES:
        megabytes = limits.MAX_REPLY_BYTES / limits.MEGABYTE
        raise ReplyError(f"the reply is over the limit of {megabytes:,g} MB; ask for less")


def _within(seconds: float, receive: Callable[[], Reply]) -> Reply:
    """httpx times each read and not their sum, so a server that drips could hold a run for ever."""
    outcome: Future[Reply] = Future()

    def work() -> None:
        try:
            outcome.set_result(receive())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return outcome.result(seconds)
