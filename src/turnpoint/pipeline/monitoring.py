"""Brings monitors up to date: adjust, plan, replay and score."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date

from turnpoint.archive.editions import Edition
from turnpoint.archive.prepared import Shelf
from turnpoint.archive.runs import list_monitors
from turnpoint.archive.scores import clear_scores, load_comparison, save_scores, save_verdicts
from turnpoint.config import Config, Monitor
from turnpoint.errors import NotReadyError, one_line
from turnpoint.pipeline.courses import Course, follow
from turnpoint.pipeline.planning import Plan, first_day_wanted, plan
from turnpoint.pipeline.preparing import Inputs, adjust_series, store_codes
from turnpoint.pipeline.recording import comparison_course, history_course
from turnpoint.pipeline.run import Run
from turnpoint.pipeline.work import Mapper, chunks
from turnpoint.replay.job import DatedSeries
from turnpoint.scoring.scorecard import judge_calls, judge_months

MONITORS_IN_MEMORY = 32


@dataclass
class Update:
    """One run's work on some monitors."""

    run: Run
    config: Config
    monitors: Sequence[Monitor]
    mapper: Mapper
    start: date | None = None
    may_be_live: bool = False
    _outcomes: dict[str, tuple[str | None, bool]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._inputs = Inputs(self.run.database, self.config, self.run.folder)
        self._editions = Edition.current(self.run.database)
        self._spans = {monitor.name: self._span(monitor) for monitor in self.monitors}

    def adjust(self) -> None:
        for name, series in self.config.series.items():
            if series.seasonal and (span := self._adjustment_span(name)):
                with self.run.isolating(name):
                    adjust_series(self.run, self._inputs, name, series, span, self.mapper)

    def detect(self) -> None:
        for group in chunks(list(self.monitors), MONITORS_IN_MEMORY):
            courses = [course for monitor in group for course in self._courses(monitor)]
            follow(courses, self.mapper)
            for course in courses:
                if course.error:
                    name, cause = course.job.monitor.name, one_line(course.error)
                    self.run.fail(name, cause)
                    self._outcomes[name] = (cause, True)
        list_monitors(self.run.database, self.config.monitors.values(), self._outcomes)

    def score(self) -> None:
        editions = Edition.current(self.run.database)
        untouched = [name for name in self.config.monitors if name not in self._spans]
        clear_scores(self.run.database, except_for=untouched)
        for monitor in self.monitors:
            if monitor.name in editions:
                with self.run.isolating(f"scoring {monitor.name}"), suppress(NotReadyError):
                    self._score(monitor, editions[monitor.name])

    def _span(self, monitor: Monitor) -> tuple[date, date]:
        """It reaches to the last date computed, so that any late vintage is noticed."""
        edition = self._editions.get(monitor.name)
        start = first_day_wanted(self.run, monitor, edition, self.start)
        return start, max(self.run.until, (edition and edition.last_day) or date.min)

    def _adjustment_span(self, name: str) -> tuple[date, date] | None:
        readers = [
            monitor.name
            for monitor in self.config.monitors.values()
            if name in (*monitor.rules.inputs, monitor.rules.chronology.series)
        ]
        if not readers:
            shelved = Shelf(self.run.database, name, "adjusted").digests()
            resumed = min(shelved, default=None) if self.run.command == "run" else None
            return self.start or resumed or date.min, self.run.until
        if not (spans := [self._spans[reader] for reader in readers if reader in self._spans]):
            return None
        # Scoring dates a reference series on today's vintage, whatever the run's last day.
        is_dated = any(monitor.rules.chronology.series == name for monitor in self.monitors)
        return min(s for s, _ in spans), self.run.today if is_dated else max(e for _, e in spans)

    def _courses(self, monitor: Monitor) -> list[Course]:
        name = monitor.name
        with self.run.isolating(name):
            start, end = self._spans[name]
            job = self._inputs.job(monitor, start, end)
            planned = plan(self.run, self.config, job, self._editions.get(name), start)
            for series in job.inputs if monitor.detector.codes_inputs else ():
                store_codes(self.run, series, start)
            self._outcomes[name] = (_why_idle(planned, self.run.until), False)
            courses = [history_course(self.run, planned, self.may_be_live)] if planned.days else []
            if self.run.command == "backfill" and monitor.rules.chronology.name:
                courses += filter(None, [comparison_course(self.run, planned)])
            return courses
        self._outcomes[name] = (self.run.summary.failures[-1].removeprefix(f"{name}: "), True)
        return []

    def _score(self, monitor: Monitor, edition: Edition) -> None:
        dates, lead = monitor.rules.chronology, monitor.rules.lead_months
        reference = self._inputs.reference(dates, edition.start, self.run.today)
        if not (reference and dates.name and (readings := edition.readings())):
            return
        chronology = (
            reference.on(self.run.today) if isinstance(reference, DatedSeries) else reference
        )
        save_scores(edition, dates.name, chronology, judge_months(readings, chronology))
        save_verdicts(edition, "vintages", judge_calls(edition.calls(), readings, chronology, lead))
        if comparison := load_comparison(edition):
            save_verdicts(
                edition, "revised", judge_calls(comparison[1], readings, chronology, lead)
            )


def _why_idle(planned: Plan, until: date) -> str | None:
    if planned.days or planned.edition.last_day:
        return None
    if absent := planned.job.absent_on(until):
        return f"no data for {', '.join(absent)}"
    return f"no input got a vintage from {planned.edition.start} to {until}"
