"""How the stages hand out work without knowing who does it."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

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
