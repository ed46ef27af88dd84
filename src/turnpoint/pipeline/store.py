"""Stores new decisions on the end of their edition, or in a new one that branches off it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

from turnpoint.archive.results.decisions import Appender, Entry
from turnpoint.archive.results.editions import Edition
from turnpoint.archive.results.scores import save_comparison
from turnpoint.core.decision import Decision
from turnpoint.pipeline.plan import Plan
from turnpoint.pipeline.run import LIVE_WITHIN, Run
from turnpoint.replay.alarms import Withdrawals
from turnpoint.replay.stances import stances_after


def store_history(run: Run, plan: Plan, decisions: Sequence[Decision], appender: Appender) -> None:
    """`decisions` may stop short of the plan's last date, if a worker was lost."""
    if plan.days and not decisions:
        return
    entries = _entries(run, plan, decisions)
    horizon = run.until if len(decisions) == len(plan.days) else decisions[-1].day
    edition, first_new = _edition_for(run, plan, entries, horizon)
    unchanged = [entry for entry in entries if entry.decision.day < first_new]
    edition.update_fingerprints({entry.decision.day: entry.fingerprint for entry in unchanged})
    new = entries[len(unchanged) :]
    if new:
        _append(run, plan, edition, new, appender)
    last = new[-1].decision.day if new else edition.last_day
    if last and last <= horizon:
        appender.set_fingerprints(edition, plan.snapshots.fingerprints(last))


def _entries(run: Run, plan: Plan, decisions: Sequence[Decision]) -> list[Entry]:
    """Calls depend on all earlier dates, so they are found here and not in a block."""
    snapshots = plan.snapshots

    def timing_on(day: date) -> str:
        if snapshots.is_pseudo_on(day):
            return "pseudo"
        return "live" if run.is_live and run.today - day <= LIVE_WITHIN else "replay"

    earlier = plan.edition.readings(before=plan.since)
    stances = stances_after(snapshots.monitor, earlier, decisions, timing_on)
    return [
        Entry(decision, stance, snapshots.fingerprint(decision.day))
        for decision, stance in zip(decisions, stances, strict=True)
    ]


def _edition_for(
    run: Run, plan: Plan, entries: Sequence[Entry], horizon: date
) -> tuple[Edition, date]:
    """The edition that takes the entries, and the first day that it lacks."""
    edition = plan.edition
    if plan.reason is None:
        return edition, plan.since
    if edition.number == 0:  # It has no history yet.
        return edition.branch(date.min, plan.reason, plan.recipe, plan.start, run.number), date.min
    last = min(horizon, edition.last_day or date.min)
    stored = edition.digests(plan.since, last)
    fresh = {e.decision.day: e for e in entries if e.decision.day <= last}
    same = {day for day in stored.keys() & fresh.keys() if fresh[day].is_as_stored(*stored[day])}
    differing = {*stored, *fresh} - same
    first_new = min(differing, default=last + timedelta(days=1))
    if differing or (plan.recipe, plan.start) != (edition.recipe, edition.start):
        edition = edition.branch(first_new, plan.reason, plan.recipe, plan.start, run.number)
        since = f" on {first_new}" if differing else ""
        run.summary.notices.append(
            f"{edition.monitor}: edition {edition.number} begins{since} ({plan.reason})"
        )
    return edition, first_new


def _append(
    run: Run, plan: Plan, edition: Edition, entries: Sequence[Entry], appender: Appender
) -> None:
    is_recomputed = edition.number > 1 and entries[0].decision.day <= edition.ever_reached
    earlier = edition.earlier_timings(entries[0].decision.day) if is_recomputed else {}
    withdrawals = Withdrawals(edition.withdrawals())
    final = []
    for entry in entries:
        revisions = tuple(map(withdrawals.relabel, entry.decision.revisions))
        stance = entry.stance
        if stance.timing != "pseudo":
            stance = stance._replace(timing=earlier.get(entry.statement, stance.timing))
        final.append(Entry(replace(entry.decision, revisions=revisions), stance, entry.fingerprint))
    appender.add(edition, final, plan.snapshots.monitor.name_numbers)
    run.summary.new_decisions += len(entries)
    failed = [entry.decision for entry in entries if entry.decision.state in ("failed", "crashed")]
    if failed:
        more = f" and {len(failed) - 1} later dates" if len(failed) > 1 else ""
        run.failed_monitors.add(edition.monitor)
        run.fail(f"{edition.monitor} on {failed[0].day}{more}", str(failed[0].note))


def store_comparison(run: Run, plan: Plan, decisions: Sequence[Decision]) -> None:
    if len(decisions) < len(plan.days):
        return
    edition = Edition.current(run.database, plan.edition.monitor).get(plan.edition.monitor)
    if edition is None:
        return
    readings = [decision.reading for decision in decisions if decision.reading]
    # Over fewer dates it would miss calls, and that would pass for an effect of revisions.
    compared = {reading.day for reading in edition.readings() if reading.day <= plan.days[-1]}
    lost = compared - {reading.day for reading in readings}
    if lost:
        cause = f"the newest data give no reading on {min(lost)}"
        run.summary.notices.append(f"{edition.monitor}: revisions are not costed, as {cause}")
    else:
        save_comparison(edition, plan.days[-1], plan.snapshots.monitor.calls(readings))
