"""What a nowcast says, and what moved it, for the terminal and a run's summary."""

from collections.abc import Mapping
from typing import Any

from turnpoint.core.growth import QUARTER, GrowthMove, GrowthReading, MoveTable
from turnpoint.core.periods import month_of
from turnpoint.report.words.wording import figure, number, percent, period_in_words, signed_number

MOST_MOVES = 2
LEAST_MOVE = 0.005
"""In points of growth. A smaller one would be printed as zero."""


def growth_in_words(growth: float, digits: int = 1) -> str:
    return f"{signed_number(growth, digits)}%"


def describe_nowcast(name: str, status: Mapping[str, Any]) -> str:
    """From its row of `status`."""
    growth, low, high = (growth_in_words(status[key]) for key in ("growth", "low", "high"))
    quarter = period_in_words(month_of(status["period"]), QUARTER)
    return (
        f"{name} puts GDP in {quarter} at {growth} on the quarter (68% band: {low} to {high}). "
        f"The chance of a fall is {percent(status['chance_of_fall'])}."
    )


def release_figure(value: float, in_percent: bool) -> str:
    return growth_in_words(value, 2) if in_percent else figure(round(value, 2))


def describe_moves(moves: list[GrowthMove], titles: Mapping[str, str]) -> str | None:
    """`moves` come with the largest first."""
    told = [
        f"{_subject(move, titles)} {'added' if move.effect > 0 else 'took off'} "
        f"{number(abs(move.effect), 2)} points."
        for move in moves[:MOST_MOVES]
        if abs(move.effect) >= LEAST_MOVE
    ]
    return " ".join(told) or None


def describe_supposed(reading: GrowthReading, table: MoveTable, titles: Mapping[str, str]) -> str:
    """Each quarter that moves, since figures late in one quarter tell mostly in the next."""
    sentences = []
    for estimate in reading.estimates:
        moves = table.of_quarter(estimate.period, reading.inputs)
        if why := describe_moves(moves, titles):
            before = estimate.growth - sum(move.effect for move in moves)
            was, now = (growth_in_words(growth, 2) for growth in (before, estimate.growth))
            quarter = period_in_words(estimate.period, QUARTER)
            sentences.append(f"{quarter} goes from {was} to {now}. {why}")
    return " ".join(sentences)


def _subject(move: GrowthMove, titles: Mapping[str, str]) -> str:
    if move.series_id is None:
        return "Re-estimation"
    title, release = titles.get(move.series_id, move.series_id), move.release
    if move.cause == "data_revision":
        return f"Revisions to {title}"
    if release is None:
        return f"New figures of {title}"
    actual, expected = (
        release_figure(value, release.in_percent) for value in (release.actual, release.expected)
    )
    period = period_in_words(release.period, release.step)
    return f"{title} for {period}, at {actual} where {expected} was expected,"
