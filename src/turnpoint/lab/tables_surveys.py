"""The figures of Bardaji and Tallet, and seasonal adjustment beside an official one."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from turnpoint.core.arrays import FloatArray
from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import to_months
from turnpoint.detectors.tpi.tpi import Tpi
from turnpoint.lab.figures import Figure, PublishedTable
from turnpoint.prepare.seasonal import Method, adjust

BALANCES = "france/balances-2022-12.csv"
INVENTORIES = "001586017"
PAPER_START, PAPER_END = "1976-01", "2008-06"
# Appendix 2's probability of staying and its standard error, then the checked estimate.
STAYS = {
    "up": (0.93, 0.011, 0.94),
    "down": (0.95, 0.006, 0.93),
    "certain": (0.84, 0.026, 0.86),
    "uncertain": (0.75, 0.036, 0.77),
}
PAYROLL_CORRELATIONS: dict[Method, float | None] = {"x13": 0.96, "stl": 0.83, "dummies": None}


def read_balances(path: Path) -> pd.DataFrame:
    long = pd.read_csv(path, dtype={"series_id": str}, parse_dates=["period"])
    return long.pivot(index="period", columns="series_id", values="value")


def _read_series(path: Path) -> pd.Series:
    return pd.read_csv(path, index_col=0, parse_dates=True).iloc[:, 0].astype(float)


def _estimates(path: Path) -> Iterator[Figure]:
    balances = read_balances(path).loc[PAPER_START:PAPER_END]
    parameters = Tpi().detect(balances).attrs["parameters"]
    for k, (state, (published, error, checked)) in enumerate(STAYS.items()):
        yield Figure(f"P(stay {state})", published, parameters["stay"][k], checked, 0.02)
        yield Figure(f"P(stay {state}), standard error", error, parameters["stay_se"][k])
    column = balances.columns.get_loc(INVENTORIES)
    for phase in ("up", "down"):
        rise = parameters[f"rise_when_{phase}"][column]
        yield Figure(f"P(inventories rise | {phase})", None, rise, note="they load inversely")


def _revisions(path: Path) -> Iterator[Figure]:
    balances = read_balances(path).loc[PAPER_START:PAPER_END]
    runs = [Tpi().detect(balances.loc[:month]) for month in balances.loc["2001":].index]
    for label, column in (("filtered", "probability"), ("smoothed", "smoothed")):
        signs = pd.concat([np.sign(0.5 - run[column]) for run in runs], axis=1)
        changed = (signs.diff(axis=1).abs() == 2).sum().iloc[1:]
        yield Figure(f"months that change sign in an update, {label}", 1, changed.mean())
        yield Figure(f"share of updates with no change, {label}", None, (changed == 0).mean())


def _beside_insee(balances: Path, indicator: Path) -> Iterator[Figure]:
    theirs = _read_series(indicator)
    ours = Tpi().detect(read_balances(balances).loc[PAPER_START:"2021-01"]).statistic[theirs.index]
    yield Figure("correlation", None, ours.corr(theirs), 0.71, 0.03)
    same_sign = (np.sign(ours) == np.sign(theirs)).mean()
    yield Figure("share of months with the same sign", None, same_sign, 0.79, 0.03)


def _payrolls(unadjusted: Path, official: Path) -> Iterator[Figure]:
    raw, theirs = (_read_series(path).loc["2000":"2019"] for path in (unadjusted, official))

    def correlation(levels: FloatArray) -> float:
        return np.corrcoef(np.diff(np.log([levels, theirs])))[0, 1]

    yield Figure("unadjusted", None, correlation(raw.to_numpy()), 0.22, 0.01)
    for method, checked in PAYROLL_CORRELATIONS.items():
        adjusted = adjust(
            to_months(raw.index.to_numpy()), raw.to_numpy(), Frequency.MONTHLY, method
        )
        note = adjusted.fallback or ""
        yield Figure(method, None, correlation(adjusted.values), checked, 0.01, note)


TABLES = (
    PublishedTable(
        "tpi-estimates",
        "The survey index's two chains, 1976-01 to 2008-06",
        "Bardaji and Tallet, appendix 2",
        _estimates,
        (BALANCES,),
        (
            "The file has 14 of the paper's 26 balances, as published in 2022.",
            "Each change is coded against the median so far; the paper and the check use the "
            "median of the whole sample.",
            "The paper's standard error of 0.006 is less than half of what 390 months would give "
            "if the phase were observed.",
        ),
    ),
    PublishedTable(
        "tpi-revisions",
        "The survey index refitted each month, 2001-01 to 2008-06",
        "Bardaji and Tallet, section 3.1",
        _revisions,
        (BALANCES,),
        (
            "The paper reports no change in most updates, and about one month on average.",
            "Here a new month leaves earlier codes alone. In the paper it moves their median.",
        ),
    ),
    PublishedTable(
        "tpi-insee",
        "The survey index beside INSEE's published indicator, 1992-01 to 2021-01",
        "INSEE, turning point indicator for France",
        _beside_insee,
        (BALANCES, "france/insee-turning-point-indicator.csv"),
        ("The file has 14 of the paper's 26 balances, and none from retail or wholesale trade.",),
    ),
    PublishedTable(
        "seasonal-payrolls",
        "Correlation of monthly payroll growth with the officially adjusted series, 2000 to 2019",
        "US Bureau of Labor Statistics, total nonfarm payrolls",
        _payrolls,
        ("us/seasonal/PAYNSA.csv", "us/seasonal/PAYEMS.csv"),
    ),
)
