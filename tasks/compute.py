"""The tasks that may run on other processes or machines. They get arrays and return arrays."""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any, Generic, TypeVar

from prefect import Task, task
from prefect.cache_policies import NO_CACHE

from turnpoint.pipeline.adjust import adjust_vintages
from turnpoint.pipeline.workers import on_one_thread
from turnpoint.replay.engine import replay_block

ContentT = TypeVar("ContentT")

TIMEOUT_SECONDS = 3600


class Opaque(Generic[ContentT]):
    """Keeps Prefect from walking through thousands of rows in search of futures."""

    def __init__(self, content: ContentT) -> None:
        self.content = content


def _as_task(function: Callable[[Any], Any]) -> Task[..., Opaque[Any]]:
    @task(
        name=function.__name__.replace("_", "-"),
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=1,
        timeout_seconds=TIMEOUT_SECONDS,
    )
    def run(work: Opaque[Any], pool: Opaque[Executor] | None = None) -> Opaque[Any]:
        if pool:
            return Opaque(pool.content.submit(on_one_thread, function, work.content).result())
        return Opaque(on_one_thread(function, work.content))

    return run


TASKS: dict[Callable[..., Any], Task[..., Opaque[Any]]] = {
    function: _as_task(function) for function in (adjust_vintages, replay_block)
}
