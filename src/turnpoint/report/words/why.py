"""Why a reading moved, with its inputs' figures in economists' units."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from turnpoint.core.decision import Contribution
from turnpoint.report.latest_figures import LatestFigure
from turnpoint.report.moves import summed
from turnpoint.report.words.wording import (
    number,
    period_in_words,
    period_noun,
    signed_number,
)

MOST_PARTS = 2
LEAST_EFFECT = 0.0005
LEAST_SHARE = 0.1
"""A part this small beside the largest is left to the table."""
UNUSUAL, VERY_UNUSUAL = 0.5, 1.5
"""Distances from normal, in the series' usual swings."""

Figures = Mapping[str, LatestFigure | None]


def describe_why(
    parts: Sequence[Contribution],
    titles: Mapping[str, str],
    has_probability: bool,
    figures: Figures,
) -> str | None:
    """`has_probability` says that the effects are on a probability, and not on a statistic.

    The effect of several periods' figures is not laid at the door of the last one.
    """
    periods = defaultdict(set)
    for part in parts:
        if part.cause == "new_data":
            periods[part.series_id].add(part.period)
    single = {name: latest for name, latest in figures.items() if len(periods[name]) == 1}
    return _tell_largest(summed(parts), titles, has_probability, single)


def _tell_largest(
    ranked: Sequence[Contribution],
    titles: Mapping[str, str],
    has_probability: bool,
    figures: Figures,
) -> str | None:
    if not ranked:
        return None
    least = max(LEAST_SHARE * abs(ranked[0].effect), LEAST_EFFECT if has_probability else 0)
    named = [ranked[0], *(part for part in ranked[1:MOST_PARTS] if abs(part.effect) >= least)]
    return " ".join(
        f"{_subject(part, titles, figures)} {_effect(part.effect, has_probability)}."
        for part in named
    )


def _effect(effect: float, has_probability: bool) -> str:
    verb = "added" if effect >= 0 else "took off"
    if not has_probability:
        return f"{verb} {abs(effect):.2g}"
    if abs(effect) < LEAST_EFFECT:
        return "changed next to nothing"
    return f"{verb} {number(100 * abs(effect), 1)} points"


def _subject(part: Contribution, titles: Mapping[str, str], figures: Figures) -> str:
    if part.series_id is None:
        return "Re-estimation"
    title, latest = titles.get(part.series_id, part.series_id), figures.get(part.series_id)
    if part.cause == "data_revision":
        return f"Revisions to {title}"
    if latest is None:
        return f"New figures of {title}"
    period = period_in_words(latest.period, latest.frequency)
    return f"{title} for {period}, {_beside_normal(latest)},"


def _beside_normal(latest: LatestFigure) -> str:
    words = f"at {in_its_units(latest, latest.value)}"
    if latest.is_growth:
        words += f" on the {period_noun(latest.frequency)}"
    elif len(latest.recent) > 1:
        words += f" after {in_its_units(latest, latest.recent[-2])}"
    if latest.normal is None:
        return words
    normal, gap = in_its_units(latest, latest.normal.value), latest.value - latest.normal.value
    if abs(gap) <= UNUSUAL * latest.normal.swing:
        return f"{words} and near its normal {normal}"
    far = "far " if abs(gap) > VERY_UNUSUAL * latest.normal.swing else ""
    return f"{words} and {far}{'above' if gap > 0 else 'below'} its normal {normal}"


def in_its_units(latest: LatestFigure, value: float) -> str:
    if latest.is_growth:
        return f"{signed_number(value, latest.decimals)}%"
    return number(value, latest.decimals)
