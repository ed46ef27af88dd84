"""Each month's last outlook, judged against a chronology."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Self, get_args

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.chronology import Chronology
from turnpoint.core.periods import month_of
from turnpoint.core.reading import HORIZONS, Outlook
from turnpoint.core.scores import OutlookSample, OutlookScore
from turnpoint.scoring.first_readings import auc
from turnpoint.scoring.scorecard import is_settled


@dataclass(frozen=True)
class MonthlyOutlooks:
    """For each month with a decision date, the last outlook given in it."""

    months: IntArray
    probabilities: FloatArray
    """Months by `HORIZONS`."""
    stood_in_recession: BoolArray

    @classmethod
    def of(cls, outlooks: Sequence[tuple[date, Outlook, bool]]) -> Self:
        """From ascending decision dates, each with its outlook and whether a recession stood."""
        last = {month_of(day): (outlook, recession) for day, outlook, recession in outlooks}
        table = [[outlook[horizon] for horizon in HORIZONS] for outlook, _ in last.values()]
        return cls(
            months=np.array(list(last), dtype=np.int64),
            probabilities=np.reshape(table, (-1, len(HORIZONS))),
            stood_in_recession=np.array([recession for _, recession in last.values()], dtype=bool),
        )

    def score(
        self,
        chronology: Chronology,
        day: date,
        horizon: int,
        sample: OutlookSample = "all",
    ) -> OutlookScore:
        """On the months whose outcome was known on `day`, by the turns of `chronology`.

        An outcome is unknown until the whole horizon has passed and its phases are settled. To
        count a recession as soon as it is dated would favour the months that led to one.
        """
        ahead = self.months[:, None] + np.arange(horizon + 1)
        known = is_settled(ahead.ravel(), chronology, day).reshape(ahead.shape).all(axis=1)
        in_recession = chronology.in_recession(ahead)
        if sample == "expansion":
            known &= ~self.stood_in_recession
        elif sample == "outside":
            known &= ~in_recession[:, 0]
        probability = self.probabilities[known, HORIZONS.index(horizon)]
        truth = np.asarray(in_recession[known].any(axis=1))
        brier, skill = _brier_and_skill(probability, truth)
        troughs = [turn.month for turn in chronology.turns if turn.kind == "trough"]
        next_troughs = np.searchsorted(troughs, self.months[known][truth])
        return OutlookScore(
            horizon=horizon,
            sample=sample,
            scored_months=len(truth),
            recessions_ahead=int(truth.sum()),
            auc=auc(probability, truth),
            brier=brier,
            skill=skill,
            downturns=len(np.unique(next_troughs)),
        )

    def scores(self, chronology: Chronology, day: date) -> list[OutlookScore]:
        if len(self.months) == 0:
            return []
        return [
            self.score(chronology, day, horizon, sample)
            for horizon in HORIZONS
            for sample in get_args(OutlookSample)
        ]


def _brier_and_skill(
    probability: FloatArray, truth: BoolArray
) -> tuple[float | None, float | None]:
    if len(truth) == 0:
        return None, None
    brier = float(np.mean((probability - truth) ** 2))
    of_the_mean = float(truth.var())
    return brier, 1 - brier / of_the_mean if of_the_mean else None
