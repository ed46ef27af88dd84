"""Makes each step of a run a Prefect task, which depends on the steps of the stage before it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from prefect import State, allow_failure, task
from prefect.cache_policies import NO_CACHE
from prefect.exceptions import FailedRun
from prefect.states import Failed

from turnpoint.pipeline.stages import Step

MOST_FAILURES_SHOWN = 20


class TaskGraph:
    """One run's steps. They hold the open archive, so each is taken in the flow's own thread."""

    def __init__(self) -> None:
        self._stage: str | None = None
        self._this_stage: list[State[Any]] = []
        self._stage_before: list[State[Any]] = []

    def take(self, step: Step) -> None:
        if step.stage != self._stage:
            self._stage, self._stage_before, self._this_stage = step.stage, self._this_stage, []
        as_task = _take.with_options(name=step.stage, task_run_name=literally(step.name))
        # One source's or monitor's failure holds up no other.
        upstream: list[Any] = [allow_failure(state) for state in self._stage_before]
        state = as_task(_LeftBehind(step), wait_for=upstream, return_state=True)
        self._this_stage.append(state)
        # This raises what the step raised, which ends the run. What it only recorded does not.
        with suppress(FailedRun):
            state.result()


def literally(name: str) -> Callable[[], str]:
    """Prefect takes a plain string for a template, and a user's names may hold braces."""
    return lambda: name


class _LeftBehind:
    """Prefect sends a task's parameters along with any task that it submits to a cluster."""

    def __init__(self, step: Step) -> None:
        self.step = step

    def __reduce__(self) -> tuple[type[object], tuple[()]]:
        return object, ()


@task(cache_policy=NO_CACHE, persist_result=False, retries=0)
def _take(held: _LeftBehind) -> State[Any] | None:
    failures = held.step.take()[:MOST_FAILURES_SHOWN]
    for failure in failures:
        subject = failure.partition(": ")[0]
        name = literally(f"{held.step.stage} failed for {subject}")
        _show_failure.with_options(task_run_name=name)(failure, return_state=True)
    return Failed(message="\n".join(failures)) if failures else None


@task(name="failure", cache_policy=NO_CACHE, persist_result=False, retries=0)
def _show_failure(failure: str) -> State[Any]:
    """Among a thousand monitors, the one that failed gets a run under its own name."""
    return Failed(message=failure)
