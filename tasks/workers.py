"""Where the compute tasks run: in this process, on a process pool, or on a Dask cluster."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from turnpoint.errors import ConfigError
from turnpoint.pipeline.stages import Tasks
from turnpoint.pipeline.workers import Mapper, ahead, process_pool
from turnpoint.tasks import network
from turnpoint.tasks.compute import Bundler, Compute, Opaque, Unit, task_for
from turnpoint.tasks.graph import TaskGraph
from turnpoint.tasks.results import write_reports

CONNECT_SECONDS = 30


@contextmanager
def prefect_tasks(workers: int = 1, dask: str | None = None) -> Iterator[Tasks]:
    with _mapper(workers, dask) as mapper:
        yield Tasks(network.fetch, mapper, write_reports, network.send, TaskGraph().take)


@contextmanager
def _mapper(workers: int, dask: str | None) -> Iterator[Mapper]:
    if dask:
        with _cluster(dask) as (runner, threads):
            yield _TaskMapper(runner, max(threads, workers))
    elif workers > 1:
        # Prefect's own process pool imports Prefect in every worker and, with no server set up,
        # starts one in each. Here the tasks stay in threads, and hand over only the computing.
        with process_pool(workers) as pool, ThreadPoolTaskRunner[Any](2 * workers) as runner:
            yield _TaskMapper(runner, workers, Opaque(pool))
    else:
        yield _TaskMapper()


@dataclass
class _TaskMapper:
    runner: TaskRunner[Any] | None = None
    """With none, each task is called in the flow's own thread."""
    workers: int = 0
    pool: Opaque[Executor] | None = None
    bundler: Bundler = field(default_factory=Bundler)

    def __call__(self, function: Compute, work: Iterable[Any], /) -> Iterator[Any]:
        def submit(bundle: list[Unit]) -> Callable[[], list[Any]]:
            return self._submit(function, bundle)

        for outcomes in ahead(submit, self.bundler.bundles(work), self.workers):
            if isinstance(outcomes, Exception):
                raise outcomes
            yield from outcomes

    def _submit(self, function: Compute, bundle: list[Unit]) -> Callable[[], list[Any]]:
        """Gives a way to await the outcome of each unit: its result, or its exception."""
        task, units = task_for(function, bundle), Opaque(bundle)
        parameters: dict[str, Any] = {"function": function, "bundle": units, "pool": self.pool}
        future = self.runner.submit(task, parameters) if self.runner else None

        def outcomes() -> list[Any]:
            try:
                results = future.result() if future else task(**parameters)
                return results.release()
            except Exception as error:
                if len(bundle) == 1:
                    return [error]
                # Alone, only the unit at fault fails, and under its own name.
                return [self._submit(function, [unit])()[0] for unit in bundle]
            finally:
                units.release()

        return outcomes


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
