"""HTTP for all publishers: time-outs, the rate limit, retries, the cache and the size limit."""

import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from io import BytesIO
from pathlib import Path
from typing import NamedTuple, Self

import httpx
import tenacity
from pydantic import SecretStr

from turnpoint.errors import one_line
from turnpoint.files import limits
from turnpoint.sources.http import replies
from turnpoint.sources.http.cache import Cache, Download
from turnpoint.sources.http.limiter import Rate, limiter
from turnpoint.sources.http.redaction import guard_logs, redact
from turnpoint.sources.http.replies import ReplyError
from turnpoint.sources.origin import SourceSettings

DEADLINE_IN_TIMEOUTS = 10
LONGEST_WAIT = 300
"""Seconds. A server that asks for more is left alone until the next run."""
PATIENCE = 2
"""After so many requests in a row have failed, the next are tried once, until one succeeds."""


class Service(NamedTuple):
    url: str
    rate: Rate
    accept: str = "*/*"


class Reply(NamedTuple):
    status: int
    headers: httpx.Headers
    content: bytes


class Client:
    """Every method raises `ReplyError`, with no key in its text and no exception behind it."""

    def __init__(
        self,
        service: Service,
        settings: SourceSettings,
        cache: Path | None = None,
        key: SecretStr | None = None,
    ) -> None:
        guard_logs()
        self.base_url = (settings.base_url or service.url).rstrip("/") + "/"
        per_second = settings.requests_per_second
        self._rate = Rate(1, 1 / per_second) if per_second else service.rate
        self._settings, self._key = settings, key
        self._cache = Cache(cache) if cache else None
        self._failures = 0
        self._turned_away: ReplyError | None = None
        self._http = httpx.Client(
            headers={"User-Agent": "turnpoint", "Accept": service.accept},
            timeout=settings.timeout,
            follow_redirects=True,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._http.close()

    def get(self, path: str, params: Mapping[str, str | int] | None = None) -> bytes:
        """The answer to a query. Answers are never cached, since they may repeat the key."""
        url = self._url(path)
        return self._retrying(url, lambda: _data(self._send(url, params))).content

    def page(self, path: str) -> str:
        url = self._url(path)
        return self._retrying(url, lambda: self._send(url)).content.decode(errors="replace")

    def download(self, path: str, *, guessed: bool = False, settled: bool = False) -> bytes:
        """A file, from the cache if the server says that it has not changed.

        Some sites send a web page for a file that they lack. For a `guessed` name that counts as
        404; otherwise it is a fault. A `settled` file comes from the cache without asking.
        """
        url = self._url(path)
        kept = self._cache.load(url) if self._cache else None
        if kept and settled:
            return kept.content

        def attempt() -> Reply:
            reply = self._send(url, conditions=kept.conditions if kept else None)
            if kept and reply.status == 304:
                return reply._replace(content=kept.content)
            if guessed and replies.is_web_page(reply.content):
                raise ReplyError("a web page came instead of the file", 404)
            return _data(reply)

        reply = self._retrying(url, attempt)
        if self._cache and reply.status != 304:
            names = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
            conditions = {names[name]: reply.headers[name] for name in names.keys() & reply.headers}
            self._cache.save(url, Download(reply.content, conditions))
        return reply.content

    def forget(self, path: str) -> None:
        """Drops a download that proved unreadable, so that the next run gets a fresh one."""
        if self._cache:
            self._cache.forget(self._url(path))

    def redact(self, text: str) -> str:
        return redact(text, self._key)

    def _url(self, path: str) -> str:
        """A path with a leading slash starts at the host, any other at the base address."""
        root = "/".join(self.base_url.split("/")[:3])
        return (root if path.startswith("/") else self.base_url) + path

    def _retrying(self, url: str, attempt: Callable[[], Reply]) -> Reply:
        if self._turned_away:
            raise self._turned_away
        backoff = tenacity.wait_exponential(multiplier=self._settings.backoff, max=LONGEST_WAIT)

        def wait(state: tenacity.RetryCallState) -> float:
            fault = state.outcome.exception() if state.outcome else None
            return max(backoff(state), fault.wait if isinstance(fault, ReplyError) else 0)

        attempts = 1 + (self._settings.retries if self._failures < PATIENCE else 0)
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(_worth_retrying),
            stop=tenacity.stop_after_attempt(attempts),
            wait=wait,
            reraise=True,
        )
        try:
            reply = retrying(attempt)
        except ReplyError as error:
            fault = error
        else:
            self._failures = 0
            return reply

        # Raised out here so that httpx's exception, which holds the address, is not chained to it.
        self._failures = self._failures + 1 if fault.may_pass else 0
        cause = f"{url.partition('?')[0]}: {fault}"
        if fault.wait > LONGEST_WAIT:
            cause += f"; the server asks to wait {fault.wait / 60:.0f} minutes, so run again later"
        elif fault.may_pass:
            cause += f"; gave up after {attempts} attempt{'s' * (attempts > 1)}, so run again later"
        final = ReplyError(self.redact(cause), fault.status)
        if fault.wait > LONGEST_WAIT:
            self._turned_away = final
        raise final

    def _send(
        self,
        url: str,
        params: Mapping[str, str | int] | None = None,
        conditions: Mapping[str, str] | None = None,
    ) -> Reply:
        limiter(url.split("/")[2]).wait(self._rate)
        allowed = self._settings.timeout * DEADLINE_IN_TIMEOUTS
        deadline = time.monotonic() + allowed
        try:
            reply = _within(allowed, lambda: self._receive(url, params, conditions, deadline))
        except TimeoutError:
            raise ReplyError(f"no whole reply within {allowed:g} s", may_pass=True) from None
        except httpx.TimeoutException:
            raise ReplyError(f"no answer for {self._settings.timeout:g} s", may_pass=True) from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            may_pass = isinstance(error, httpx.TransportError | httpx.DecodingError)
            raise ReplyError(one_line(error), may_pass=may_pass) from None
        if reply.status == 200 or (reply.status == 304 and conditions):
            return reply
        words = replies.gist(self.redact(reply.content[:100_000].decode(errors="replace")))
        may_pass = reply.status in replies.PASSING or reply.status >= 500
        raise ReplyError(
            f"HTTP {reply.status}" + f" ({words})" * bool(words),
            reply.status,
            may_pass=may_pass,
            wait=replies.retry_after(reply.headers) if may_pass else 0,
        )

    def _receive(
        self,
        url: str,
        params: Mapping[str, str | int] | None,
        conditions: Mapping[str, str] | None,
        deadline: float,
    ) -> Reply:
        if self._key:
            params = {**(params or {}), "api_key": self._key.get_secret_value()}
        with self._http.stream("GET", url, params=params, headers=conditions) as response:
            _check_size(int(response.headers.get("content-length", 0)))
            body = BytesIO()
            for block in response.iter_bytes():
                body.write(block)
                _check_size(body.tell())
                if time.monotonic() > deadline:
                    raise TimeoutError
            return Reply(response.status_code, response.headers, body.getvalue())


def _worth_retrying(error: BaseException) -> bool:
    return isinstance(error, ReplyError) and error.may_pass and error.wait <= LONGEST_WAIT


def _data(reply: Reply) -> Reply:
    if replies.is_web_page(reply.content):
        raise ReplyError("a web page came instead of data", may_pass=True)
    if replies.is_cut_off(reply.content, reply.headers):
        raise ReplyError("the reply was cut off", may_pass=True)
    return reply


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
