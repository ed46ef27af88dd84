"""Survey panels drawn from the index's own model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

STAYS = np.array([0.93, 0.95, 0.84, 0.75])


@dataclass(frozen=True)
class Survey:
    codes: np.ndarray
    """±1 for every month and balance."""
    taken: np.ndarray
    """Whether the survey was taken."""
    down: np.ndarray
    rises: np.ndarray
    """P(+1) in certain months, up then down."""

    @property
    def seen_codes(self):
        return np.where(self.taken, self.codes, np.nan)

    def balances(self):
        """Levels whose three-month changes have the sign of the codes."""
        levels = self.codes * np.random.default_rng(1).uniform(0, 5, self.codes.shape)
        for t in range(3, len(levels)):
            levels[t] += levels[t - 3]
        periods = pd.date_range("1976-01", periods=len(levels), freq="MS")
        return pd.DataFrame(np.where(self.taken, levels, np.nan), periods).add_prefix("B")


def simulate(months, balances=26, seed=0):
    """Monthly, late, bimonthly, quarterly and quarterly-then-monthly surveys, in rotation."""
    random = np.random.default_rng(seed)
    down, uncertain = _chain(STAYS[:2], months, random), _chain(STAYS[2:], months, random)
    rises = np.array([random.uniform(0.7, 0.9, balances), random.uniform(0.1, 0.3, balances)])
    rises[:, 5::20] = rises[::-1, 5::20]
    chances = np.where(uncertain[:, None], 0.5, rises[down])
    t = np.arange(months)
    calendars = [t >= 0, t >= months // 3, t % 2 == 0, t % 3 == 0, (t % 3 == 0) | (t > months / 2)]
    taken = np.column_stack([calendars[q % len(calendars)] for q in range(balances)])
    codes = np.where(random.random(chances.shape) < chances, 1.0, -1.0)
    return Survey(codes, taken, down.astype(bool), rises)


def _chain(stays, length, random):
    states = np.zeros(length, dtype=int)
    for t in range(1, length):
        states[t] = states[t - 1] ^ (random.random() > stays[states[t - 1]])
    return states
