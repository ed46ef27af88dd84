"""Nowcasts' errors on the quarters that they all share, from the archive, and their test."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from turnpoint.archive.database import Database
from turnpoint.errors import NotReadyError
from turnpoint.research.common_record import OF_MONITORS
from turnpoint.research.long_run_variance import LongRunMean
from turnpoint.scoring.nowcast_errors import PANDEMIC_YEARS

TEN_YEAR_MEAN = "ten-year mean"
MONTHS_OF_QUARTER = (1, 2, 3)


class ErrorFigure(NamedTuple):
    value: float
    interval: tuple[float, float]
    p_value: float = np.nan


@dataclass(frozen=True)
class ErrorMeasure:
    """The root of a mean squared error, in points of growth."""

    name: str
    squares: pd.DataFrame
    """Quarters by monitors."""
    limits: tuple[float, float] = (0, np.inf)
    higher_is_better: bool = False

    @property
    def sample(self) -> int:
        return len(self.squares)

    def of(self, monitor: str) -> ErrorFigure:
        """Its interval is taken in logarithms, or a few large errors would stretch it to zero."""
        mean = LongRunMean.of(self.squares[monitor].to_numpy())
        low, high = np.sqrt(mean.value * np.exp(np.divide(mean.interval, mean.value) - 1))
        return ErrorFigure(float(np.sqrt(mean.value)), (low, high))

    def gap(self, monitor: str, baseline: str) -> ErrorFigure:
        """Diebold and Mariano's (1995) test, of a mean difference of zero between the squares.

        Since a − b = (a² − b²) / (a + b), that mean's interval gives one for the roots' difference.
        """
        mean = LongRunMean.of((self.squares[monitor] - self.squares[baseline]).to_numpy())
        both = self.of(monitor).value + self.of(baseline).value or 1
        low, high = mean.interval
        return ErrorFigure(mean.value / both, (low / both, high / both), mean.p_value)


@dataclass(frozen=True)
class CommonErrors:
    names: Sequence[str]
    squares: pd.DataFrame
    """Against first releases. Rows are quarters, and columns months of the quarter and monitors."""

    @property
    def without_pandemic(self) -> pd.DataFrame:
        return self.squares[~self.squares.index.year.isin(PANDEMIC_YEARS)]

    def measures(self) -> Iterator[ErrorMeasure]:
        usual = self.without_pandemic
        if len(usual):
            yield ErrorMeasure("error", _over_the_months(usual))
            for month in MONTHS_OF_QUARTER:
                yield ErrorMeasure(f"error_month_{month}", usual[month])
        if len(usual) < len(self.squares):
            yield ErrorMeasure("error_with_pandemic", _over_the_months(self.squares))


def load_common_errors(database: Database, names: Sequence[str]) -> CommonErrors:
    """A nowcast that has no rival is set against the ten-year mean."""
    columns = (
        "monitor, period, month_of_quarter, first_growth - growth, first_growth - ten_year_mean"
    )
    query = f"SELECT {columns} FROM nowcast_errors WHERE {OF_MONITORS} AND first_growth IS NOT NULL"
    rows = database.rows(query, list(names))
    errors = {(period, month, name): error for name, period, month, error, _ in rows}
    if len(names) == 1:
        errors |= {(period, month, TEN_YEAR_MEAN): error for _, period, month, _, error in rows}
        names = [TEN_YEAR_MEAN, *names]
    wanted = pd.MultiIndex.from_product([MONTHS_OF_QUARTER, names])
    quarters = sorted({period for period, _, _ in errors})
    table = [[errors.get((quarter, *column)) for column in wanted] for quarter in quarters]
    shared = pd.DataFrame(table, pd.PeriodIndex(quarters, freq="Q"), wanted, float).dropna()
    if shared.empty:
        raise NotReadyError(f"{', '.join(names)} have no whole scored quarter in common")
    return CommonErrors(names, shared**2)


def _over_the_months(squares: pd.DataFrame) -> pd.DataFrame:
    """A quarter's three errors go together, so they count as one observation."""
    return sum(squares[month] for month in MONTHS_OF_QUARTER) / len(MONTHS_OF_QUARTER)
