"""What a series' settings probably are, for a first configuration. These use hindsight."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np

from turnpoint.core.panel import SeriesKind
from turnpoint.core.periods import frequency_name, month_of, period_lengths, spacing
from turnpoint.core.triangle import Observed
from turnpoint.prepare.kinds import FEWEST_VALUES, infer_kind

USUAL_LAGS: dict[SeriesKind, int] = {"survey": 0, "rate": 1, "level": 2, "growth": 2}
FRESH_MONTHS = 2
"""A table is fresh if some series is at most this far behind its usual lag."""
LONGEST_LAG = 12
"""A series further behind has stopped."""
SEASONAL_YEARS = 15
SEASONAL_CHANCE = 1e-4
SEASONAL_SHARE = 0.35
"""Of the variance of the ranks of changes. An adjusted series may keep a trace of its seasons."""

_GDP = re.compile(
    r"(?<![a-z])r?(gdp|pib|bip|pil|bbp|bnp|pkb)|gross domestic|b1gq|inlandsprodukt", re.I
)
_PRODUCTION = re.compile(r"(?<![a-z])(ip|ipi|indpro)(?![a-z])|produ[ck]|output|activit", re.I)


@dataclass(frozen=True)
class Guess:
    history: Observed
    label: str
    """Its id and its title."""
    kind: SeriesKind
    frequency: str | None

    @classmethod
    def of(cls, history: Observed, label: str) -> Self:
        return cls(history, label, infer_kind(*history), frequency_name(history.months))

    @property
    def flaw(self) -> str | None:
        """Why it can tell nothing of turning points."""
        if len(self.history.months) < FEWEST_VALUES:
            return f"it has under {FEWEST_VALUES} values"
        if spacing(self.history.months[-6:]) > 3:
            return f"it is {self.frequency}"
        values = self.history.values
        changes = np.diff(np.log(values) if values.min() > 0 else values)
        return "it never varies" if min(np.ptp(changes), np.ptp(np.diff(values))) < 1e-9 else None

    def has_seasons(self) -> bool:
        """Kruskal and Wallis's test of whether changes differ by calendar month."""
        from scipy.stats import kruskal

        months, values = self.history
        step = spacing(months[-6:])
        recent = (np.diff(months) == step) & (months[1:] > months[-1] - 12 * SEASONAL_YEARS)
        changes = np.diff(np.log(values) if values.min() > 0 else values)[recent]
        seasons = months[1:][recent] % 12
        groups = [changes[seasons == season] for season in np.unique(seasons)]
        if len(groups) < 2 or min(map(len, groups)) < 3 or np.ptp(changes) == 0:
            return False
        statistic, chance = kruskal(*groups)
        # Few quarters cannot reach the usual chance, however plain their seasons.
        share = statistic / (len(changes) - 1)
        return bool(share > SEASONAL_SHARE and chance < (0.01 if share > 0.8 else SEASONAL_CHANCE))


def publication_lags(guesses: Mapping[str, Guess], day: date) -> dict[str, int]:
    """The usual lag of each kind, or the least that explains a fresh ragged edge on `day`."""
    usual = {name: USUAL_LAGS[guess.kind] for name, guess in guesses.items()}
    least = {
        name: month_of(day)
        - int(months[-1] + period_lengths(months)[-1] - 1 + spacing(months[-6:]))
        for name, guess in guesses.items()
        if len(months := guess.history.months)
    }
    if all(lag > usual[name] + FRESH_MONTHS for name, lag in least.items()):
        return usual
    return usual | {n: lag for n, lag in least.items() if usual[n] < lag <= LONGEST_LAG}


def gdp_among(guesses: Mapping[str, Guess]) -> str | None:
    """The quarterly series that is named like GDP, or else the only quarterly level."""
    quarterly = {n: g for n, g in guesses.items() if g.frequency == "quarterly" and not g.flaw}
    named = [name for name, guess in quarterly.items() if _GDP.search(guess.label)]
    levels = [name for name, guess in quarterly.items() if guess.kind == "level"]
    named.sort(key=lambda name: (name not in levels, "real" not in quarterly[name].label.lower()))
    return named[0] if named else levels[0] if len(levels) == 1 else None


def series_to_date(guesses: Mapping[str, Guess]) -> str | None:
    """The level whose turns best stand for the economy's: GDP, production, or the longest."""
    levels = {
        name: guess
        for name, guess in guesses.items()
        if guess.kind == "level" and not guess.flaw and guess.history.values.min() > 0
    }
    if (gdp := gdp_among(guesses)) in levels:
        return gdp

    def merit(name: str) -> tuple[bool, int]:
        return bool(_PRODUCTION.search(levels[name].label)), int(
            np.ptp(levels[name].history.months)
        )

    return max(levels, key=merit, default=None)
