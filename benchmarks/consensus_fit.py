"""`python -m benchmarks.consensus_fit`: fits the constants of the outlook and of slowdowns.

It prints them for `detectors/consensus/model.py`. The tally does not depend on them, so each date's
is worked out once. The constants that make the calls of recessions are not fitted here.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Self

import numpy as np
from numba import njit
from scipy.optimize import minimize

from benchmarks import world
from benchmarks.world import Economy
from benchmarks.world_scores import Outcomes, slowdown_months, standing_phases
from turnpoint.core.arrays import BoolArray, FloatArray, IntArray, differs
from turnpoint.core.periods import month_of
from turnpoint.core.reading import HORIZONS
from turnpoint.core.target import TargetName
from turnpoint.detectors.consensus.chain import (
    FILTERED,
    STATE_SIZE,
    calibrated,
    chance_within,
    filter_tally,
)
from turnpoint.detectors.consensus.model import MODELS, Chain, Onset
from turnpoint.replay.engine import decide_each

REVISED_MONTHS = 36
"""Changes to the tally of older months are passed over. The filter has all but forgotten them."""
HEAVIEST_SPREAD = 0.6
"""In the outlook. A free fit gives 0.96, which suits the first group and harms the second."""

Bounds = tuple[float | None, float | None]
FREE: Bounds = (None, None)
POSITIVE: Bounds = (0, None)
"""A weight is kept positive, so that it means what its kind says."""


class Trial(NamedTuple):
    """An economy's replay. Each date has the rows of the tally from `firsts` to `lengths`."""

    economy: Economy
    months: IntArray
    months_behind: IntArray
    stood_in_recession: BoolArray
    firsts: IntArray
    lengths: IntArray
    rows: FloatArray

    @classmethod
    def of(cls, economy: Economy, target: TargetName, leads: bool) -> Self:
        snapshots, (start, end) = economy.snapshots(leads, target=target), economy.span
        days = [day for day in snapshots.decision_dates() if start <= day <= end]
        readings, firsts, lengths, rows = [], [], [], []
        last = None
        for _, evaluation in decide_each(snapshots, days):
            if evaluation is None:
                continue
            trace, first = evaluation.trace, 0
            if last and last.months[0] == trace.months[0]:
                changed = differs(trace.x[: len(last.x) - 1], last.x[:-1]).any(axis=1)
                first = max(int(np.append(changed, True).argmax()), len(last.x) - REVISED_MONTHS)
            readings.append(evaluation.reading)
            firsts.append(first)
            lengths.append(len(trace.x))
            rows.append(trace.x[first:])
            last = trace
        months = np.array([month_of(reading.day) for reading in readings])
        behind = np.maximum(months - [reading.period for reading in readings], 0)
        stood = standing_phases(snapshots.monitor.calls(readings), readings[0], months)
        return cls(
            economy, months, behind, stood, np.array(firsts), np.array(lengths), np.vstack(rows)
        )

    @property
    def newest_rows(self) -> FloatArray:
        return self.rows[np.cumsum(self.lengths - self.firsts) - 1]

    def probability(self, chain: Chain) -> FloatArray:
        return calibrated(_filter_each_date(self.firsts, self.lengths, self.rows, chain), chain)


@njit
def _filter_each_date(
    firsts: IntArray, lengths: IntArray, rows: FloatArray, chain: Chain
) -> FloatArray:
    """The filtered probability of each date's newest month."""
    x, states = np.empty((lengths.max(), rows.shape[1])), np.empty((lengths.max(), STATE_SIZE))
    newest, used = np.empty(len(firsts)), 0
    for j, first in enumerate(firsts):
        length = lengths[j]
        x[first:length] = rows[used : used + length - first]
        used += length - first
        filter_tally(x[:length], states, first, chain)
        newest[j] = states[length - 1, FILTERED]
    return newest


def fit_onset(trials: Sequence[Trial]) -> Onset:
    """On both horizons, in the months that stood in expansion."""
    samples = []
    for trial in trials:
        now = trial.probability(MODELS["recession"].chain)
        for horizon in HORIZONS:
            outcomes = Outcomes.of(trial.economy, trial.months, horizon)
            kept = outcomes.scored & ~trial.stood_in_recession
            months = trial.months_behind + horizon
            columns = (months, now, trial.newest_rows, outcomes.recession_came)
            samples.append([column[kept] for column in columns])
    months, now, rows, came = map(np.concatenate, zip(*samples, strict=True))

    def onset_at(z: Sequence[float]) -> Onset:
        return Onset(z[0], z[1], (z[2], z[3], z[4], z[5]))

    def chances(z: Sequence[float]) -> FloatArray:
        return chance_within(months, now, rows, onset_at(z))

    bounds = [FREE, FREE, POSITIVE, (0, HEAVIEST_SPREAD), POSITIVE, POSITIVE]
    return onset_at(_most_likely(chances, came, [-4.0, 0.2, *[0.5] * 4], bounds))


def fit_slowdown(trials: Sequence[Trial]) -> Chain:
    """On the OECD's phase in the month of each reading. Spreads are left out."""
    kept, slowing = [], []
    for trial in trials:
        months, phases = slowdown_months(trial.economy)
        kept.append(np.isin(trial.months, months))
        slowing.append(np.isin(trial.months, months[phases]))
    is_kept = np.concatenate(kept)

    def chain_at(z: Sequence[float]) -> Chain:
        return MODELS["slowdown"].chain._replace(
            intercept=z[0], slope=z[1], separation=z[2], signal_weights=(z[3], 0.0, z[4], z[5])
        )

    def chances(z: Sequence[float]) -> FloatArray:
        return np.concatenate([trial.probability(chain_at(z)) for trial in trials])[is_kept]

    outcome, guesses = np.concatenate(slowing)[is_kept], [0.0, 0.5, 1.2, 0.5, 0.5, 0.5]
    return chain_at(_most_likely(chances, outcome, guesses, [FREE, *[POSITIVE] * 5]))


def _most_likely(
    chances: Callable[[Sequence[float]], FloatArray],
    outcome: BoolArray,
    guesses: list[float],
    bounds: list[Bounds],
) -> list[float]:
    def loss(z: FloatArray) -> float:
        chance = chances(z.tolist()).clip(1e-6, 1 - 1e-6)
        return float(-np.log(np.where(outcome, chance, 1 - chance)).mean())

    found = minimize(loss, guesses, bounds=bounds, options={"ftol": 1e-9})
    return [round(number, 2) for number in found.x.tolist()]


def trials_of(economies: Sequence[Economy], target: TargetName) -> list[Trial]:
    """With leading inputs and without them, since one set of constants serves both."""
    return [Trial.of(economy, target, leads) for economy in economies for leads in (True, False)]


def main() -> None:
    everywhere = [economy for group in world.GROUPS for economy in world.revised(group)]
    print("Outlook:", fit_onset(trials_of(everywhere, "recession")), flush=True)
    dated = [economy for economy in world.revised("The 22") if economy.slowdowns]
    print("Slowdowns:", fit_slowdown(trials_of(dated, "slowdown")))


if __name__ == "__main__":
    main()
