"""How the stages hand out work without knowing who does it."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context, parent_process
from threading import Thread
from typing import Protocol, TypeVar

from threadpoolctl import threadpool_limits

WorkT = TypeVar("WorkT")
ResultT = TypeVar("ResultT")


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


def chunks(items: list[WorkT], size: int) -> list[list[WorkT]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def on_one_thread(function: Callable[[WorkT], ResultT], work: WorkT) -> ResultT:
    """The order of a threaded sum, and so its last bit, would vary from worker to worker."""
    with threadpool_limits(1):
        return function(work)


def process_pool(workers: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(workers, get_context("spawn"), initializer=_end_with_parent)


def _end_with_parent() -> None:
    """Or a killed run would leave its workers waiting for ever."""

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    Thread(target=watch, daemon=True).start()
