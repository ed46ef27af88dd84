"""How the stages hand out work without knowing who does it."""

import os
import pickle
import sys
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from functools import lru_cache, partial
from itertools import islice
from multiprocessing import get_context, parent_process
from threading import Thread
from typing import Protocol, TypeVar

from threadpoolctl import ThreadpoolController

WorkT = TypeVar("WorkT")
ResultT = TypeVar("ResultT")

TASKS_PER_WORKER = 4
"""Submitted ahead of the writer: enough to keep workers busy, few enough to bound memory."""
MOST_NAMED = 4


class Mapper(Protocol):
    def __call__(
        self, function: Callable[[WorkT], ResultT], work: Iterable[WorkT], /
    ) -> Iterator[ResultT | Exception]:
        """Results in the order of `work`, with the exception in place of each that failed."""


def in_process(
    function: Callable[[WorkT], ResultT], work: Iterable[WorkT], /
) -> Iterator[ResultT | Exception]:
    for item in work:
        try:
            yield function(item)
        except Exception as error:
            yield error


def ahead(
    submit: Callable[[WorkT], Callable[[], ResultT]], work: Iterable[WorkT], workers: int
) -> Iterator[ResultT | Exception]:
    """Results in order. `submit` hands an item to a worker, and gives a way to await its result."""

    def submitted() -> Iterator[Callable[[], ResultT]]:
        pending: deque[Callable[[], ResultT]] = deque()
        for item in work:
            pending.append(submit(item))
            if len(pending) > TASKS_PER_WORKER * workers:
                yield pending.popleft()
        while pending:
            yield pending.popleft()

    return in_process(lambda result: result(), submitted())


@contextmanager
def local_mapper(workers: int) -> Iterator[Mapper]:
    """This process, or a pool of processes."""
    if workers == 1:
        yield map_here
    else:
        with process_pool(workers) as pool:
            yield partial(_map_on_pool, pool, workers)


def map_here(
    function: Callable[[WorkT], ResultT], work: Iterable[WorkT], /
) -> Iterator[ResultT | Exception]:
    return in_process(partial(on_one_thread, function), work)


def _map_on_pool(
    pool: Executor, workers: int, function: Callable[[WorkT], ResultT], work: Iterable[WorkT], /
) -> Iterator[ResultT | Exception]:
    def submit(item: WorkT) -> Callable[[], ResultT]:
        # The pool would copy it later, in a thread, while this one fills the caches that it holds.
        return pool.submit(_on_copy, function, pickle.dumps(item)).result

    return ahead(submit, work, workers)


def _on_copy(function: Callable[[WorkT], ResultT], pickled: bytes) -> ResultT:
    return on_one_thread(function, pickle.loads(pickled))


def chunks(items: list[WorkT], size: int) -> list[list[WorkT]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def listed(subjects: Collection[str]) -> str:
    """For the name of a piece of work: `a, b`, or `a, b, c, d and 996 more`."""
    named = ", ".join(islice(subjects, MOST_NAMED))
    more = len(subjects) - MOST_NAMED
    return f"{named} and {more} more" if more > 0 else named


def on_one_thread(function: Callable[[WorkT], ResultT], work: WorkT) -> ResultT:
    """The order of a threaded sum, and so its last bit, would vary from worker to worker."""
    with _thread_pools(len(sys.modules)).limit(limits=1):
        return function(work)


def compute_each(function: Callable[[WorkT], ResultT], work: Iterable[WorkT]) -> list[ResultT]:
    return [on_one_thread(function, item) for item in work]


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """Looking for them takes milliseconds, and only an import can bring another."""
    return ThreadpoolController()


def process_pool(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, get_context("spawn"), initializer=_end_with_parent)


def _end_with_parent() -> None:
    """Or a killed run would leave its workers waiting for ever."""

    def watch() -> None:
        parent = parent_process()
        if parent:
            parent.join()
            os._exit(1)

    Thread(target=watch, daemon=True).start()
