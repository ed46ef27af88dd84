"""Where the compute tasks run: in this process, on a process pool, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from prefect.futures import PrefectFuture
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from turnpoint.errors import ConfigError
from turnpoint.pipeline.work import Mapper, in_process, process_pool
from turnpoint.tasks.compute import TASKS, Sealed

TASKS_PER_WORKER = 4
"""Submitted ahead of the writer: enough to keep workers busy, few enough to bound memory."""
CONNECT_SECONDS = 30


@contextmanager
def task_mapper(workers: int = 1, dask: str | None = None) -> Iterator[Mapper]:
    if dask:
        with _cluster(dask) as (runner, threads):
            yield _submitting_to(runner, max(threads, workers))
    elif workers > 1:
        # Prefect's own process pool imports Prefect in every worker and, with no server set up,
        # starts one in each. Here the tasks stay in threads, and hand over only the computing.
        with process_pool(workers) as pool, ThreadPoolTaskRunner[Any](2 * workers) as runner:
            yield _submitting_to(runner, workers, pool=Sealed(pool))
    else:
        yield _calling_here


def _calling_here(function: Callable[[Any], Any], work: Iterable[Any], /) -> Iterator[Any]:
    return in_process(lambda item: TASKS[function](Sealed(item)).content, work)


def _submitting_to(runner: TaskRunner[Any], workers: int, **shared: object) -> Mapper:
    def mapper(function: Callable[[Any], Any], work: Iterable[Any], /) -> Iterator[Any]:
        def ahead() -> Iterator[PrefectFuture[Any]]:
            pending: deque[PrefectFuture[Any]] = deque()
            for item in work:
                pending.append(runner.submit(TASKS[function], {"work": Sealed(item)} | shared))
                if len(pending) > TASKS_PER_WORKER * workers:
                    yield pending.popleft()
            while pending:
                yield pending.popleft()

        return in_process(lambda future: future.result().content, ahead())

    return mapper


@contextmanager
def _cluster(address: str) -> Iterator[tuple[TaskRunner[Any], int]]:
    try:
        from prefect_dask import DaskTaskRunner
    except ImportError:
        raise ConfigError("--dask needs the extra: pip install '.[dask]' in the checkout") from None
    with DaskTaskRunner(address=address, client_kwargs={"timeout": CONNECT_SECONDS}) as runner:
        try:
            threads = sum(runner.client.nthreads().values())
        except (OSError, ValueError) as error:
            raise ConfigError(f"--dask: no scheduler answers at {address}: {error}") from None
        yield runner, max(threads, 1)
