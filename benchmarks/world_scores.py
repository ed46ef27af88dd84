"""The rules by which calls, outlooks and slowdowns are scored on the economies of `world`."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from benchmarks.world import Economy
from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.periods import first_day, month_of
from turnpoint.core.reading import Call, Reading
from turnpoint.core.scores import Judgement, Tally
from turnpoint.scoring.scorecard import judge_calls

UNSCORED_OUTLOOK_YEARS = (2019, 2020, 2023)
"""No figure foretold the pandemic, and what followed 2023 is not in the data."""
LAST_SLOWDOWN_YEAR = 2019
CALL_COLUMNS = ("Recessions found", "False calls", "Peak delay", "Trough delay")


def years_of(months: IntArray) -> IntArray:
    return 1970 + months // 12


def judged(economy: Economy, calls: Sequence[Call], readings: Sequence[Reading]) -> list[Judgement]:
    """Each turn that counts, even one too early for the monitor, and each call that fits none."""
    judgements = judge_calls(calls, readings, economy.recessions, lead_months=3)
    by_turn = {judgement.reference: judgement for judgement in judgements}
    counted = [turn for pair in economy.downturns if economy.counts(*pair) for turn in pair]
    turns = [by_turn.get(turn) or Judgement(turn.kind, turn, None) for turn in counted]
    return turns + [judgement for judgement in judgements if judgement.reference is None]


def without_pandemic(judgements: Sequence[Judgement]) -> list[Judgement]:
    """Leaves out the recessions that end in 2020, whose delays are only the publication lags."""
    kept: list[Judgement] = []
    for judgement in judgements:
        turn = judgement.reference
        if turn and turn.kind == "trough" and first_day(turn.month).year == 2020:
            kept.pop()
        else:
            kept.append(judgement)
    return kept


def call_figures(judgements: Sequence[Judgement], with_pandemic: bool = False) -> list[str]:
    """Recessions found, false calls (pending ones too), and the two mean delays in days."""
    tally = Tally.of(judgements)
    timed = tally if with_pandemic else Tally.of(without_pandemic(judgements))
    delays = [
        "" if days is None else f"{days:.0f}"
        for days in (timed.peak_delay_days, timed.trough_delay_days)
    ]
    return [
        f"{tally.found} of {tally.recessions}",
        f"{tally.false_calls + tally.pending_calls}",
        *delays,
    ]


class Outcomes(NamedTuple):
    """What followed each of some months."""

    scored: BoolArray
    recession_came: BoolArray

    @classmethod
    def of(cls, economy: Economy, months: IntArray, horizon: int = 12) -> Self:
        came, in_minor = np.zeros((2, len(months)), dtype=bool)
        for peak, trough in economy.downturns:
            near = (peak.month - horizon < months) & (months <= trough.month)
            if peak in economy.minor:
                in_minor |= near
            else:
                came |= near
        years = years_of(months)
        in_years = np.isin(years, economy.years) & ~np.isin(years, UNSCORED_OUTLOOK_YEARS)
        return cls(in_years & ~in_minor, came)


def brier_skill(probability: FloatArray, outcome: BoolArray) -> float:
    return float(1 - np.mean((probability - outcome) ** 2) / outcome.var())


def slowdown_months(economy: Economy) -> tuple[IntArray, BoolArray]:
    """The months scored, and whether the OECD has each in a slowdown."""
    if economy.slowdowns is None:
        return np.empty(0, np.int64), np.empty(0, bool)
    turns = economy.slowdowns.turns
    months = np.arange(turns[0].month + 1, turns[-1].month + 1)
    years = years_of(months)
    months = months[np.isin(years, economy.years) & (years <= LAST_SLOWDOWN_YEAR)]
    return months, economy.slowdowns.in_recession(months)


def standing_phases(calls: Sequence[Call], first: Reading, months: IntArray) -> BoolArray:
    """At the end of each month."""
    made = np.searchsorted([month_of(call.called_on) for call in calls], months, side="right")
    return (made % 2 == 1) != first.recession


def slowdown_figures(phases: Iterable[tuple[BoolArray, BoolArray]]) -> list[str]:
    """From each economy's phases and the OECD's: months that agree, and changes per OECD turn."""
    agreed = months = our_changes = their_changes = 0
    for ours, theirs in phases:
        agreed, months = agreed + (ours == theirs).sum(), months + len(ours)
        our_changes += np.diff(ours).sum()
        their_changes += np.diff(theirs).sum()
    return [f"{agreed / months:.1%}", f"{our_changes / their_changes:.2f}"]


def print_markdown(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)
