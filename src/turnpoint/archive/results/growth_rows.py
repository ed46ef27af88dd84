"""A nowcast's decisions as rows of its three tables."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa

from turnpoint.core.growth import QUARTER, GrowthNews, GrowthReading
from turnpoint.core.periods import first_day, to_days


def growth_rows(reading: GrowthReading, news: GrowthNews) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each with its table, and without the keys that all of a decision's rows share."""
    moves = news.moves
    moved = moves.periods.tolist() if moves else []
    for estimate, parts in zip(reading.estimates, reading.parts, strict=True):
        row = estimate._asdict() | {"period": first_day(estimate.period), "parts": parts}
        if moves and estimate.period in moved:
            place = moved.index(estimate.period)
            row["by_data_revision"] = moves.by_data_revision[place]
            row["by_new_data"] = moves.by_new_data[place]
            row["by_reestimation"] = moves.by_reestimation[place]
        yield "nowcasts", row
    yield "growth_readings", _reading_row(reading) | {"released": news.released}


def _reading_row(reading: GrowthReading) -> dict[str, Any]:
    years, expected = reading.years, reading.expected
    return {
        "trend": reading.trend,
        "ten_year_mean": reading.ten_year_mean,
        "first_month": first_day(reading.activity.periods[0]),
        "last_month": first_day(reading.activity.periods[-1]),
        "last_level": reading.last_level,
        "last_published": first_day(reading.published.periods[-1]),
        "years": [year.year for year in years],
        "yearly_growth": [year.growth for year in years],
        "carry_over": [year.carry_over for year in years],
        "quarters_published": [year.quarters_published for year in years],
        "inputs": reading.inputs,
        "next_periods": to_days(expected.periods).tolist(),
        "steps": expected.steps,
        "in_percent": expected.in_percent,
        "expected": expected.figures,
    }


def growth_change_table(monitor: str, edition: int, news: Mapping[date, GrowthNews]) -> pa.Table:
    """The rows of `store.growth_changes`, which are too many to make one by one."""
    changes = [rates for own in news.values() for rates in (own.published, own.activity)]
    counts = [len(rates.periods) for rates in changes]
    days = np.array(list(news), dtype="datetime64[D]").repeat(2)
    columns = {
        "monitor": pa.repeat(monitor, sum(counts)),
        "edition": np.full(sum(counts), edition),
        "as_of": days.repeat(counts),
        "period": to_days(np.concatenate([rates.periods for rates in changes])),
        "step": np.tile([QUARTER, 1], len(news)).repeat(counts),
        "growth": pa.array(np.concatenate([rates.growth for rates in changes]), from_pandas=True),
    }
    return pa.table(columns)
