"""One replay's estimates of growth as DataFrames, with the column names of the archive's views."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from math import sqrt
from typing import Self

import pandas as pd

from turnpoint.core.growth import GrowthReading
from turnpoint.core.periods import first_day, to_days
from turnpoint.research.experiment import Material
from turnpoint.research.result_tables import COUNT, DAY, NUMBER, TEXT, ReplayRecord, table_of
from turnpoint.scoring.nowcast_errors import ErrorScore, MonthEnd, error_scores, month_ends

ESTIMATE = dict.fromkeys(("growth", "low", "high"), NUMBER)
NOWCASTS = {"as_of": DAY, "period": DAY} | ESTIMATE
NOWCASTS |= dict.fromkeys(("growth_on_year", "chance_of_fall", "chance_of_two_falls"), NUMBER)
NOWCASTS |= {"trend": NUMBER, "present": "bool", "timing": TEXT}
ACTIVITY = {"period": DAY, "level": NUMBER, "growth": NUMBER, "published": "bool"}
NOWCAST_ERRORS = {"period": DAY, "month_of_quarter": COUNT, "as_of": DAY} | ESTIMATE
NOWCAST_ERRORS |= dict.fromkeys(("ten_year_mean", "first_growth", "latest_growth"), NUMBER)
NOWCAST_ERRORS |= {"timing": TEXT}
SPAN = {"first_period": DAY, "last_period": DAY, "timing": TEXT}
NOWCAST_SCORECARD = {"against": TEXT, "sample": TEXT, "month_of_quarter": COUNT, "quarters": COUNT}
NOWCAST_SCORECARD |= dict.fromkeys(("error", "ten_year_mean_error", "ratio", "coverage"), NUMBER)
NOWCAST_SCORECARD |= SPAN
NOWCAST_SUMMARY = {
    "quarters": COUNT,
    "error": NUMBER,
    "ratio": NUMBER,
    "ratio_month_1": NUMBER,
    "ratio_month_2": NUMBER,
    "ratio_month_3": NUMBER,
    "coverage": NUMBER,
    "ratio_with_pandemic": NUMBER,
    **SPAN,
}


@dataclass(frozen=True)
class NowcastRecord:
    """Its tables are empty for a monitor that calls turns."""

    material: Material
    readings: Sequence[tuple[date, GrowthReading]]

    @classmethod
    def of(cls, replay: ReplayRecord) -> Self:
        readings = [(each.day, each.growth) for each in replay.decisions if each.growth]
        return cls(replay.material, readings)

    @cached_property
    def month_ends(self) -> list[MonthEnd]:
        return month_ends(self.readings)

    def nowcasts_table(self) -> pd.DataFrame:
        rows = [
            estimate._asdict()
            | {"as_of": day, "period": first_day(estimate.period), "trend": reading.trend}
            | {"present": estimate is reading.present, "timing": self.material.timing(day)}
            for day, reading in self.readings
            for estimate in reading.estimates
        ]
        return table_of(rows, NOWCASTS)

    def activity_table(self) -> pd.DataFrame:
        if not self.readings:
            return table_of([], ACTIVITY)
        _, newest = self.readings[-1]
        months, growth = newest.activity
        columns = {"period": to_days(months), "level": newest.levels(), "growth": growth}
        return table_of(columns | {"published": months < newest.estimates[0].period}, ACTIVITY)

    def errors_table(self) -> pd.DataFrame:
        rows = [
            end._asdict()
            | {"period": first_day(end.period), "timing": self.material.timing(end.as_of)}
            for end in self.month_ends
        ]
        return table_of(rows, NOWCAST_ERRORS)

    def scorecard_table(self) -> pd.DataFrame:
        rows = [score._asdict() | self._span([score]) for score in error_scores(self.month_ends)]
        return table_of(rows, NOWCAST_SCORECARD)

    def summary_row(self) -> dict[str, object]:
        """The scorecard against first releases in one row. Only one figure has the pandemic."""
        scores = [score for score in error_scores(self.month_ends) if score.against == "first"]
        usual = [score for score in scores if score.sample == "without_pandemic"]
        row: dict[str, object] = {"quarters": max((score.quarters for score in usual), default=0)}
        row |= {f"ratio_month_{score.month_of_quarter}": score.ratio for score in usual}
        if usual:
            row |= _pooled(usual) | self._span(usual)
        if whole := [score for score in scores if score.sample == "all"]:
            row["ratio_with_pandemic"] = _pooled(whole)["ratio"]
        return row

    def _span(self, scores: Sequence[ErrorScore]) -> dict[str, object]:
        days = (
            end.as_of
            for score in scores
            for end in self.month_ends
            if end.month_of_quarter == score.month_of_quarter
            and score.first_period <= end.period <= score.last_period
        )
        return {
            "first_period": first_day(min(score.first_period for score in scores)),
            "last_period": first_day(max(score.last_period for score in scores)),
            "timing": self.material.timing(*days),
        }


def _pooled(scores: Sequence[ErrorScore]) -> dict[str, object]:
    """Over the months of the quarter."""
    count = sum(score.quarters for score in scores)
    squares = sum(score.quarters * score.error**2 for score in scores)
    of_mean = sum(score.quarters * score.ten_year_mean_error**2 for score in scores)
    return {
        "error": sqrt(squares / count),
        "ratio": sqrt(squares / of_mean) if of_mean else None,
        "coverage": sum(score.quarters * score.coverage for score in scores) / count,
    }
