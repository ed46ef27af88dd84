"""Brings each monitor up to date: load its snapshots, plan its dates, replay them, store them."""

from collections.abc import Iterator, Sequence
from itertools import islice

from turnpoint.archive.editions import Edition
from turnpoint.core.decision import Decision
from turnpoint.errors import one_line
from turnpoint.pipeline.adjust import store_codes
from turnpoint.pipeline.inputs import Inputs
from turnpoint.pipeline.plan import Plan, Span, plan_comparison, plan_history
from turnpoint.pipeline.progress import tracked
from turnpoint.pipeline.roll import take_roll
from turnpoint.pipeline.run import Run
from turnpoint.pipeline.store import store_comparison, store_history
from turnpoint.pipeline.workers import Mapper, chunks
from turnpoint.replay.engine import replay_block

MONITORS_IN_MEMORY = 32


def detect(run: Run, inputs: Inputs, spans: dict[str, Span], mapper: Mapper) -> None:
    """Monitors go in groups, so that workers have the blocks of several at once."""
    editions = Edition.current(run.database)
    outcomes: dict[str, tuple[str | None, bool]] = {}

    def fail(name: str, cause: str) -> None:
        outcomes[name] = (cause, True)

    for group in chunks(list(spans), MONITORS_IN_MEMORY):
        plans: list[Plan] = []
        inputs.prefetch(run.config.monitors[name] for name in group)
        for name in group:
            monitor = run.config.monitors[name]
            with run.isolating(name, fail):
                snapshots = inputs.snapshots(monitor, *spans[name])
                plan = plan_history(run, snapshots, editions.get(name), spans[name].start)
                for series in snapshots.inputs if monitor.detector.codes_inputs else ():
                    store_codes(run, inputs, series, spans[name].start)
                outcomes[name] = (plan.why_idle(run.until), False)
                plans += filter(None, [plan, plan_comparison(run, plan)])
        due = [plan for plan in plans if plan.days or plan.reason]
        for plan, decisions, error in _replayed(due, mapper):
            (store_comparison if plan.is_comparison else store_history)(run, plan, decisions)
            if error:
                run.fail(plan.edition.monitor, one_line(error))
                fail(plan.edition.monitor, one_line(error))
    take_roll(run, outcomes)


def _replayed(
    plans: Sequence[Plan], mapper: Mapper
) -> Iterator[tuple[Plan, list[Decision], Exception | None]]:
    """Each plan's decisions up to its first lost block, with the reason for that loss."""
    blocks = [plan.blocks() for plan in plans]
    results = mapper(replay_block, (block for own in blocks for block in own))
    for plan, own in zip(tracked("Replaying", plans), blocks, strict=True):
        decisions: list[Decision] = []
        error = None
        for result in islice(results, len(own)):
            if isinstance(result, Exception):
                error = error or result
            elif error is None:
                decisions += result
        yield plan, decisions, error
