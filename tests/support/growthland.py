"""An invented economy whose monthly GDP is known, with inputs of every kind and a ragged edge."""

from functools import cache

import numpy as np
import pandas as pd

MONTHS = pd.period_range("1990-01", "2019-12", freq="M")


@cache
def _figures():
    random = np.random.default_rng(0)
    cycle = np.zeros(len(MONTHS))
    for t in range(1, len(MONTHS)):
        cycle[t] = 0.85 * cycle[t - 1] + random.normal(0, 0.15)

    def level(growth, noise):
        return 100 * np.exp((np.cumsum(growth) + random.normal(0, noise, len(MONTHS))) / 100)

    monthly_gdp = pd.Series(level(0.2 + cycle, 0.1), MONTHS)
    frame = pd.DataFrame(index=MONTHS)
    frame["GDP"] = monthly_gdp.rolling(3).sum().shift(-2)[::3]
    frame["IP"] = level(0.1 + 2 * cycle, 0.3)
    frame["UNRATE"] = 12 - 0.2 * np.cumsum(cycle) + random.normal(0, 0.03, len(MONTHS))
    frame["SURVEY"] = 40 * cycle + random.normal(0, 3, len(MONTHS))
    frame["QUARTERLY"] = (frame["SURVEY"].rolling(3).mean() + random.normal(0, 3, len(MONTHS)))[
        2::3
    ]
    return frame, monthly_gdp


def monthly_gdp():
    return _figures()[1]


def figures(on="2019-11"):
    """As public at the end of a month: production and GDP come out two months late."""
    frame, month = _figures()[0].copy(), pd.Period(on, "M")
    for name, lag in {"GDP": 4, "IP": 2, "UNRATE": 1}.items():
        frame.loc[frame.index > month - lag, name] = np.nan
    return frame[:month]
