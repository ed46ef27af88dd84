"""What the figures of a series in use give cause to check, whatever its words or its user say."""

from collections.abc import Iterator, Mapping

import numpy as np

from turnpoint.archive.data.suspicion import jump
from turnpoint.core.periods import month_name
from turnpoint.core.triangle import Observed
from turnpoint.prepare.behaviour import FEWEST_COMMON_PERIODS, common_move, kinship, spread
from turnpoint.prepare.guessing import Guess, RaggedEdge
from turnpoint.prepare.seasonal import shows_seasons

UNRELATED = 0.25
"""A correlation of yearly moves below this shows no share in the others' cycle."""
RELATED = 0.5
SHIFTS = (-6, -3, 0, 3, 6)
"""Months by which a series may lead or follow the others."""
FEWEST_TO_AGREE = 3
TIMES_TOO_WILD = 2.5
WIDE_SWING = 8.0
"""Percent, as a standard deviation of yearly growth. Broad measures of activity stay below it."""
UNLIKE_UNITS = 5
"""No long rate is usually so many times a short one. A monthly rate is a twelfth of a yearly."""


def own_doubts(guess: Guess, lag: int | None, edge: RaggedEdge) -> Iterator[str]:
    """Each is a whole sentence. `lag` is None for a series with true vintages."""
    yield from lag_doubts(guess, lag, edge)
    if guess.flaw:
        yield f"It can tell nothing of turning points, as {guess.flaw}."
    elif guess.is_short:
        yield f"It begins only in {month_name(guess.history.months[0])}, too late to learn from."
    elif guess.is_a_running_total:
        yield "It rises through each year and drops in January, as a total of the year so far does."
    elif _is_a_trend(guess):
        yield "It is as smooth as a trend, which is drawn with later figures."
    if leap := jump(guess.history):
        yield f"It {leap}: is that figure whole and right?"


def lag_doubts(guess: Guess, lag: int | None, edge: RaggedEdge) -> Iterator[str]:
    last, least = month_name(guess.last_month), edge.least_lag(guess)
    if edge.has_ended(guess):
        yield f"It ends in {last}, long before the others: has it been stopped or replaced?"
    elif lag is not None and lag < least:
        yield (
            f"It ends in {last} and others in {month_name(edge.month)}, which shows a lag of "
            f"{least} or more. With {lag}, the record may use figures before they were out."
        )


def _is_a_trend(guess: Guess) -> bool:
    """A gentle wave of seasons is smooth too."""
    is_smooth = guess.kind in ("level", "rate") and guess.behaviour.is_smoothed
    return is_smooth and not shows_seasons(*guess.history, guess.frequency)


def too_wild(voters: Mapping[str, Guess]) -> dict[str, str]:
    """A doubt for each total that swings as only one product or one industry does."""
    swings = {
        name: spread(guess.behaviour.yearly.values)
        for name, guess in voters.items()
        if guess.subject and guess.kind == "level" and len(guess.behaviour.yearly.months)
        if not guess.measures("orders", "vacancies")  # These swing widely everywhere.
    }
    doubts = {}
    for name, swing in swings.items():
        usual = np.median([swings[each] for each in swings if each != name] or [np.inf])
        if swing > max(TIMES_TOO_WILD * usual, WIDE_SWING):
            doubts[name] = "It swings far more than the other voters, as a single product does."
    return doubts


def out_of_step(voters: Mapping[str, Guess], unexplained: Mapping[str, Guess]) -> dict[str, str]:
    """A doubt for each voter that does not move with the rest, as a misread one would not.

    It names any unexplained series of the same kind that does.
    """
    moves = {name: _with_activity(guess) for name, guess in voters.items()}
    moves = {name: move for name, move in moves.items() if len(move.months)}
    doubts = {}
    for name, move in moves.items():
        others = [moves[each] for each in moves if each != name]
        if len(others) < FEWEST_TO_AGREE:
            continue
        cycle = common_move(others)
        is_comparable = len(move.overlap(cycle)[0]) >= FEWEST_COMMON_PERIODS
        if not is_comparable or _closeness(move, cycle) >= UNRELATED:
            continue
        subject = voters[name].subject
        closeness = {
            each: _closeness(_with_activity(guess), cycle)
            for each, guess in unexplained.items()
            if subject and guess.kind == subject.kind != "level"
            if guess.frequency == voters[name].frequency
            if len(guess.history.months) > len(move.months) / 2
        }
        closest = max(closeness, key=closeness.__getitem__, default=None)
        instead = f", though {closest} does" if closest and closeness[closest] > RELATED else ""
        doubts[name] = f"It does not move with the other voters{instead}: is it what it seems?"
    return doubts


def _with_activity(guess: Guess) -> Observed:
    """Its yearly moves, turned over if it rises in a recession."""
    months, moves = guess.behaviour.yearly
    is_contrary = guess.measures("unemployment") or guess.kind == "rate"
    return Observed(months, -moves if is_contrary else moves)


def _closeness(move: Observed, cycle: Observed) -> float:
    return max(kinship(Observed(move.months + shift, move.values), cycle) for shift in SHIFTS)


def times_as_large(long_rate: Guess, short_rate: Guess) -> float | None:
    """The ratio of two interest rates, if it is such that their units must differ.

    It is taken when each is high, since a short rate near zero is a small share of any other.
    """
    common = long_rate.history.overlap(short_rate.history)
    if len(common[0]) == 0:
        return None
    long, short = (float(np.percentile(np.abs(values), 90)) for values in common)
    if min(long, short) == 0 or 1 / UNLIKE_UNITS < long / short < UNLIKE_UNITS:
        return None
    return long / short
