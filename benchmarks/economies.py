"""`python -m benchmarks.economies`: the record of the consensus, beside the rule of two quarters.

Every figure comes from the real engine, on both groups of economies and on true vintages.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from benchmarks import world
from benchmarks.world import Economy
from benchmarks.world_scores import (
    CALL_COLUMNS,
    Outcomes,
    brier_skill,
    call_figures,
    judged,
    print_markdown,
    slowdown_figures,
    slowdown_months,
    standing_phases,
)
from turnpoint.core.arrays import BoolArray, FloatArray
from turnpoint.core.periods import month_name, month_number, month_of
from turnpoint.core.reading import HORIZONS, Call, Reading
from turnpoint.core.scores import Judgement
from turnpoint.replay.engine import decide_each
from turnpoint.scoring.first_readings import auc

RULE, PLAIN, LED, PRESET = "`two_quarters`", "`consensus`", "With `leading`", "As the presets"
TWO_QUARTERS: dict[str, Any] = {"detector": "two_quarters", "inputs": ["GDP"]}


class Replayed(NamedTuple):
    economy: Economy
    readings: list[Reading]
    calls: list[Call]
    by_month: dict[int, dict[int, float | None]]
    """The last outlook of each month. Under the horizon 0 stands the probability itself."""

    @classmethod
    def of(cls, economy: Economy, leads: bool = False, **settings: Any) -> Self:
        snapshots, (start, end) = economy.snapshots(leads, **settings), economy.span
        days = [day for day in snapshots.decision_dates() if start <= day <= end]
        readings, by_month = [], {}
        for decision, _ in decide_each(snapshots, days):
            if decision.reading:
                readings.append(decision.reading)
                now = {0: decision.reading.probability}
                by_month[month_of(decision.day)] = now | dict(decision.outlook or {})
        return cls(economy, readings, snapshots.monitor.calls(readings), by_month)

    @property
    def judgements(self) -> list[Judgement]:
        return judged(self.economy, self.calls, self.readings)

    def warnings(self) -> tuple[FloatArray, BoolArray]:
        """The year's outlook in the months that stood in expansion, and whether it came true."""
        months = np.array(list(self.by_month))
        chances = np.array([outlook[12] for outlook in self.by_month.values()])
        outcomes = Outcomes.of(self.economy, months)
        kept = outcomes.scored & ~standing_phases(self.calls, self.readings[0], months)
        return chances[kept], outcomes.recession_came[kept]

    def phases(self) -> tuple[BoolArray, BoolArray]:
        """Its own, and the OECD's."""
        months, theirs = slowdown_months(self.economy)
        return standing_phases(self.calls, self.readings[0], months), theirs


def replays_of(economies: Sequence[Economy]) -> dict[str, list[Replayed]]:
    return {
        RULE: [Replayed.of(economy, **TWO_QUARTERS) for economy in economies],
        PLAIN: [Replayed.of(economy) for economy in economies],
        LED: [Replayed.of(economy, leads=True) for economy in economies],
        PRESET: [Replayed.of(world.as_in_presets(economy), leads=True) for economy in economies],
    }


def pooled_calls(replays: Sequence[Replayed]) -> list[str]:
    return call_figures([judgement for each in replays for judgement in each.judgements])


def pooled_warnings(replays: Sequence[Replayed]) -> tuple[FloatArray, BoolArray]:
    chances, came = zip(*(each.warnings() for each in replays), strict=True)
    return np.concatenate(chances), np.concatenate(came)


def print_group(group: str, replays: Mapping[str, Sequence[Replayed]]) -> None:
    rows = []
    for name, own in replays.items():
        outlook = ["", ""]
        if name != RULE:
            outlook = [f"{score(*pooled_warnings(own)):.3f}" for score in (auc, brier_skill)]
        rows.append([name, *pooled_calls(own), *outlook])
    print_markdown(group, ("Monitor", *CALL_COLUMNS, "Outlook: AUC", "Skill"), rows)
    rows = [
        [monitors[0].economy.name, *(", ".join(pooled_calls([each])) for each in monitors)]
        for monitors in zip(*replays.values(), strict=True)
    ]
    print_markdown("The four figures of the calls, by economy", ("Economy", *replays), rows)
    print_markdown(
        "How often a recession followed an outlook given in expansion, with `leading`",
        ("12-month outlook", "Months", "Mean outlook", "Recession came"),
        reliability(*pooled_warnings(replays[LED])),
    )


def reliability(chances: FloatArray, came: BoolArray) -> Iterator[list[str]]:
    for low, high in ((0, 10), (10, 30), (30, 50), (50, 100)):
        band = (low < 100 * chances) & (100 * chances <= high)
        means = [f"{values[band].mean():.0%}" for values in (chances, came)]
        yield [f"{low} to {high}%", f"{band.sum():,}", *means]


def print_slowdowns() -> None:
    rows = []
    for group in world.GROUPS:
        dated = [economy for economy in world.revised(group) if economy.slowdowns]
        for name, leads in ((PLAIN, False), (LED, True)):
            replays = (Replayed.of(economy, leads, target="slowdown") for economy in dated)
            rows.append([group, name, *slowdown_figures(each.phases() for each in replays)])
    header = ("Group", "Monitor", "Months in the OECD's phase", "Changes for each of the OECD's")
    print_markdown("Slowdowns", header, rows)


def print_true_vintages() -> None:
    rows, with_leading = [], {}
    for economy in world.real_time():
        with_leading[economy.name] = Replayed.of(economy, leads=True)
        replays = {PLAIN: Replayed.of(economy), LED: with_leading[economy.name]}
        if "GDP" in economy.inputs:
            replays[RULE] = Replayed.of(economy, **TWO_QUARTERS)
        for name, each in replays.items():
            figures = call_figures(each.judgements, with_pandemic=True)
            without_2020 = ", ".join(call_figures(each.judgements)[2:])
            rows.append([economy.name, name, *figures, without_2020])
    header = ("Economy", "Monitor", *CALL_COLUMNS, "Delays without 2020")
    print_markdown("True vintages", header, rows)

    said = with_leading["USA"].by_month
    years = (2006, 2007, 2022, 2023, 2024)
    months = [month_number(year, month) for year in years for month in (3, 6, 9, 12)]
    print_markdown(
        "What the US monitor said, with `leading`",
        ("Month", "Probability of recession", "Within 6 months", "Within 12 months"),
        ([month_name(m), *(f"{said[m][h]:.0%}" for h in (0, *HORIZONS))] for m in months),
    )


def main() -> None:
    for group in world.GROUPS:
        print_group(group, replays_of(world.revised(group)))
    print_true_vintages()
    print_slowdowns()


if __name__ == "__main__":
    main()
