"""Vintages of the embedded US sample as a publisher might have issued them, with a fixed seed."""

from importlib.resources import files

import numpy as np
import pandas as pd

# The day of the month on which each series comes out, and how many months behind.
CALENDAR = {"PAYEMS": (5, 1), "UNRATE": (5, 1), "INDPRO": (16, 1), "W875RX1": (28, 1)}
CALENDAR |= {"CMRMTSPLx": (28, 2)}
REBASED_EVERY = 9


def seeded_vintages(first, last, seed=0):
    """A long frame with revisions, a ragged edge, and a new base every nine months."""
    random = np.random.default_rng(seed)
    with (files("turnpoint.presets") / "us_sample.csv").open() as file:
        sample = pd.read_csv(file, index_col="period", parse_dates=True).astype(float)
    frames = []
    for name, (day, lag) in CALENDAR.items():
        base = 1.0
        for number, month in enumerate(pd.period_range(first, last, freq="M")):
            values = sample[name].dropna()[: (month - lag).start_time].copy()
            noise = np.diff(np.log(values))[-60:].std() / 2
            values.iloc[-3:] *= np.exp(noise * random.standard_normal(3))
            if name != "UNRATE" and number % REBASED_EVERY == REBASED_EVERY - 1:
                base *= random.uniform(0.8, 0.95)
            vintage = month.start_time.date().replace(day=day)
            columns = {"series_id": name, "vintage": vintage, "period": values.index}
            frames.append(pd.DataFrame(columns | {"value": (base * values).round(3).to_numpy()}))
    return pd.concat(frames, ignore_index=True)


def with_other_kinds(vintages):
    """Adds, from each vintage alone: quarterly GDP, a survey balance and an unadjusted series."""
    frames = [vintages]
    for _, sales in vintages[vintages.series_id == "CMRMTSPLx"].groupby("vintage"):
        quarters = sales.groupby(sales.period.dt.to_period("Q").dt.start_time).value
        gdp = quarters.mean()[quarters.size() == 3].reset_index()
        frames.append(gdp.assign(series_id="GDP", vintage=sales.vintage.iloc[0]))
    for _, output in vintages[vintages.series_id == "INDPRO"].groupby("vintage"):
        balance = 500 * np.log(output.value).diff(6) - 5
        frames.append(output.assign(series_id="SURVEY", value=balance.round(1)).dropna())
        seasons = 1 + 0.04 * np.sin(output.period.dt.month * np.pi / 6)
        frames.append(output.assign(series_id="RAW", value=output.value * seasons))
    return pd.concat(frames, ignore_index=True)
