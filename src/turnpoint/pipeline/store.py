"""Appends a monitor's new decisions to its edition."""

from collections.abc import Sequence
from datetime import date, timedelta

from turnpoint.archive.scores import save_comparison
from turnpoint.core.decision import Decision
from turnpoint.pipeline.plan import Plan
from turnpoint.pipeline.run import Run
from turnpoint.replay.alarms import Withdrawals

LIVE_WITHIN = timedelta(days=45)


def store_history(run: Run, plan: Plan, decisions: Sequence[Decision]) -> None:
    """Calls and reinstatements depend on all earlier dates, so they are found here."""
    edition, snapshots = plan.edition, plan.snapshots
    readings = edition.readings() + [d.reading for d in decisions if d.reading]
    calls = snapshots.monitor.calls(readings)
    withdrawals = Withdrawals(edition.withdrawals())
    stored_fits = {fit.day for fit in plan.checkpoint.fits}
    fits = {d.fit.day: d.fit for d in decisions if d.fit and d.fit.day not in stored_fits}
    timings = [_timing(run, plan, decision.day) for decision in decisions]
    with run.database.transaction():
        edition.add_fits(fits.values())
        edition.add_decisions(
            decisions, timings, snapshots.fingerprints(decisions[-1].day), run.number
        )
        edition.add_revisions(withdrawals.relabel(r) for d in decisions for r in d.revisions)
        edition.add_calls(call for call in calls if call.called_on >= decisions[0].day)
        edition.save_state(decisions)
    run.summary.new_decisions += len(decisions)
    if failed := [d for d in decisions if d.state in ("failed", "crashed")]:
        more = f" and {len(failed) - 1} later dates" if len(failed) > 1 else ""
        run.fail(f"{edition.monitor} on {failed[0].day}{more}", str(failed[0].note))


def _timing(run: Run, plan: Plan, day: date) -> str:
    if plan.snapshots.is_pseudo_on(day):
        return "pseudo"
    return "live" if run.is_live and run.today - day <= LIVE_WITHIN else "replay"


def store_comparison(run: Run, plan: Plan, decisions: Sequence[Decision]) -> None:
    edition, last = plan.edition, plan.days[-1]
    if decisions[-1].day != last:
        return
    readings = [decision.reading for decision in decisions if decision.reading]
    # Over fewer dates it would miss calls, and that would pass for an effect of revisions.
    compared = {reading.day for reading in edition.readings() if reading.day <= last}
    if lost := compared - {reading.day for reading in readings}:
        cause = f"the newest data give no reading on {min(lost)}"
        run.summary.notices.append(f"{edition.monitor}: revisions are not costed, as {cause}")
    else:
        save_comparison(edition, last, plan.snapshots.monitor.calls(readings))
