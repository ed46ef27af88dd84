"""Splits replays into tasks: first all the fits, then blocks of decision dates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

from turnpoint.pipeline.progress import tracked
from turnpoint.pipeline.work import Mapper, chunks
from turnpoint.replay.engine import Block, Replayed, Saved, replay_block
from turnpoint.replay.fitting import Fit, Problem, Slot, assign_fits, attempt_fits, refit_windows
from turnpoint.replay.job import Job

# A task costs Prefect a tenth of a second or more, and these take ten seconds at most.
FITS_PER_TASK = 26
DATES_PER_TASK = 800


@dataclass
class Course:
    """A monitor's way through some decision dates."""

    job: Job
    days: list[date]
    receive: Callable[[Sequence[Slot], Replayed], None]
    """Gets each block's dates and results, in order."""
    lead_up: list[date] = field(default_factory=list)
    """Earlier dates in the first one's refit window, on which its parameters may be fitted."""
    fit: Fit | None = None
    before: list[Slot] = field(default_factory=list)
    saved: Saved | None = None
    readings_only: bool = False
    error: Exception | None = None
    """Why it stopped short. The blocks before that were received."""


@dataclass(frozen=True)
class Refits:
    job: Job
    windows: list[list[date]]


def fit_windows(work: Refits) -> dict[date, Fit | Problem]:
    return attempt_fits(work.job, work.windows)


def follow(courses: Sequence[Course], mapper: Mapper) -> None:
    fitted = _fit(courses, mapper)
    pieces = [
        (course, slots, first)
        for course, slots in fitted
        for first in range(0, len(slots), DATES_PER_TASK)
    ]
    outcomes = mapper(replay_block, (_block(*piece) for piece in pieces))
    for (course, slots, first), outcome in zip(tracked("Replaying", pieces), outcomes, strict=True):
        if isinstance(outcome, Exception):
            course.error = course.error or outcome
        elif course.error is None:
            course.receive(slots[first : first + DATES_PER_TASK], outcome)


def _fit(courses: Sequence[Course], mapper: Mapper) -> list[tuple[Course, list[Slot]]]:
    pieces = [
        (position, windows)
        for position, c in enumerate(courses)
        for windows in chunks(
            refit_windows(c.lead_up + c.days, c.job.monitor.rules.refit, c.fit), FITS_PER_TASK
        )
    ]
    work = (Refits(courses[i].job.until(windows[-1][-1]), windows) for i, windows in pieces)
    attempts: list[dict[date, Fit | Problem]] = [{} for _ in courses]
    for (i, _), outcome in zip(tracked("Fitting", pieces), mapper(fit_windows, work), strict=True):
        if isinstance(outcome, Exception):
            courses[i].error = outcome
        else:
            attempts[i] |= outcome
    return [
        (course, assign_fits(course.lead_up + course.days, made, course.fit)[len(course.lead_up) :])
        for course, made in zip(courses, attempts, strict=True)
        if course.error is None
    ]


def _block(course: Course, slots: list[Slot], first: int) -> Block:
    own = slots[first : first + DATES_PER_TASK]
    before = [] if course.readings_only else course.before + slots[:first]
    saved = course.saved if first == 0 else None
    return Block(course.job.until(own[-1].day), own, before, saved, course.readings_only)
