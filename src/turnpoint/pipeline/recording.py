"""Turns plans into courses, and appends their results to the archive in date order."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from turnpoint.archive.scores import load_comparison, save_comparison
from turnpoint.pipeline.courses import Course
from turnpoint.pipeline.planning import Plan
from turnpoint.pipeline.run import Run
from turnpoint.replay.alarms import Withdrawals
from turnpoint.replay.calls import Reading, find_calls
from turnpoint.replay.engine import Replayed
from turnpoint.replay.fitting import Fit, Slot, window_start
from turnpoint.replay.job import Job

LIVE_WITHIN = timedelta(days=45)


def history_course(run: Run, plan: Plan, may_be_live: bool) -> Course:
    """Calls and reinstatements depend on all earlier dates, so the writer finds them."""
    job, edition, rules = plan.job, plan.edition, plan.job.monitor.rules
    readings, withdrawals = edition.readings(), Withdrawals(edition.withdrawals())
    last_fit = edition.last_fit()
    stored_fits = {last_fit.day} if last_fit else set()

    def timing(day: date) -> str:
        if job.is_pseudo_on(day):
            return "pseudo"
        return "live" if may_be_live and run.today - day <= LIVE_WITHIN else "replay"

    def receive(slots: Sequence[Slot], replayed: Replayed) -> None:
        decisions = replayed.decisions
        readings.extend(decision.reading for decision in decisions if decision.reading)
        calls = [c for c in find_calls(readings, rules.confirm) if c.called_on >= slots[0].day]
        fits = {slot.fit.day: slot.fit for slot in slots if isinstance(slot.fit, Fit)}
        timings = [timing(slot.day) for slot in slots]
        with run.database.transaction():
            edition.add_fits(fit for day, fit in fits.items() if day not in stored_fits)
            edition.add_decisions(decisions, timings, job.fingerprints(slots[-1].day), run.number)
            edition.add_revisions(withdrawals.relabel(r) for d in decisions for r in d.revisions)
            edition.add_calls(calls)
            if replayed.saved and slots[-1].day == plan.days[-1]:
                edition.save_state(replayed.saved)
        stored_fits.update(fits)
        run.summary.new_decisions += len(decisions)
        if failed := [d for d in decisions if d.state in ("failed", "crashed")]:
            more = f" and {len(failed) - 1} later dates" if len(failed) > 1 else ""
            run.fail(f"{edition.monitor} on {failed[0].day}{more}", str(failed[0].note))

    course = Course(job, plan.days, receive, fit=last_fit, saved=edition.saved_state())
    if edition.last_day is None:
        course.lead_up = _lead_up(job, plan.days[0])
    if readings and (fit := edition.last_fit(readings[-1].day)):
        course.before = [Slot(readings[-1].day, fit)]
    return course


def comparison_course(run: Run, plan: Plan) -> Course | None:
    """The same monitor on the newest data. None if that is up to date, or nothing was revised."""
    edition = plan.edition
    days = [day for day in plan.job.decision_dates() if edition.start <= day <= run.until]
    if not days or ((stored := load_comparison(edition)) and stored[0] >= days[-1]):
        return None
    true = plan.job.until(days[-1])
    job = Job(true.monitor, tuple(series.restated() for series in true.inputs), true.reference)
    pairs = zip(true.inputs, job.inputs, strict=True)
    if all(np.array_equal(a.triangle.values, b.triangle.values, equal_nan=True) for a, b in pairs):
        return None
    readings: list[Reading] = []

    def receive(slots: Sequence[Slot], replayed: Replayed) -> None:
        readings.extend(decision.reading for decision in replayed.decisions if decision.reading)
        if slots[-1].day != days[-1]:
            return
        # Over fewer dates it would miss calls, and that would pass for an effect of revisions.
        compared = {r.day for r in edition.readings() if r.day <= days[-1]}
        if lost := compared - {r.day for r in readings}:
            cause = f"the newest data give no reading on {min(lost)}"
            run.summary.notices.append(f"{edition.monitor}: revisions are not costed, as {cause}")
        else:
            save_comparison(edition, days[-1], find_calls(readings, job.monitor.rules.confirm))

    return Course(job, days, receive, _lead_up(job, days[0]), readings_only=True)


def _lead_up(job: Job, first: date) -> list[date]:
    opens = window_start(first, job.monitor.rules.refit)
    return [day for day in job.decision_dates() if opens <= day < first]
