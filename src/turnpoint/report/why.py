"""Why a reading moved, in a sentence or two."""

from collections.abc import Iterable, Mapping

from turnpoint.core.decision import Contribution
from turnpoint.core.periods import first_day

MOST_PARTS = 3
LEAST_SHARE = 0.1
"""A part this small beside the largest is left to the table."""


def summed(parts: Iterable[Contribution]) -> list[Contribution]:
    """One part for each input and cause, with its newest figures, the largest first."""
    totals: dict[tuple[str | None, str], Contribution] = {}
    for part in parts:
        earlier = totals.get(key := (part.series_id, part.cause))
        totals[key] = part._replace(effect=part.effect + earlier.effect) if earlier else part
    return sorted(totals.values(), key=lambda part: -abs(part.effect))


def describe_why(
    parts: Iterable[Contribution], titles: Mapping[str, str], in_points: bool
) -> str | None:
    """`in_points` says that the effects are on a probability, and not on a statistic."""
    if not (ranked := summed(parts)):
        return None
    least = LEAST_SHARE * abs(ranked[0].effect)
    return " ".join(
        f"{_subject(part, titles)} {describe_effect(part.effect, in_points)}."
        for part in ranked[:MOST_PARTS]
        if abs(part.effect) >= least
    )


def describe_effect(effect: float, in_points: bool) -> str:
    verb = "added" if effect >= 0 else "took off"
    if not in_points:
        return f"{verb} {abs(effect):.2g}"
    points = 100 * abs(effect)
    if points < 0.05:
        return "changed next to nothing"
    return f"{verb} {points:.1f} points" if points < 9.95 else f"{verb} {points:.0f} points"


def period_in_words(period: int, step: int | None) -> str:
    day = first_day(period)
    return f"{day.year} Q{(day.month + 2) // 3}" if step == 3 else f"{day:%B %Y}"


def figure(value: float) -> str:
    """Enough digits to show a month's change, in thousands of jobs or in an index."""
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.5g}"


def _subject(part: Contribution, titles: Mapping[str, str]) -> str:
    if part.series_id is None:
        return "Re-estimation"
    title = titles.get(part.series_id, part.series_id)
    if part.cause == "data_revision" or part.period is None or part.value is None:
        return f"Revisions to {title}"
    release = f"{title} for {period_in_words(part.period, part.step)}, at {figure(part.value)}"
    if part.value_before is None:
        return f"{release},"
    return f"{release} after {figure(part.value_before)},"
