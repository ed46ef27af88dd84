"""The inputs on a monthly grid, and the autoregressions that carry each past its newest figure."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple, get_args

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.frequency import Frequency
from turnpoint.core.growth import QUARTER, quarter_of
from turnpoint.core.panel import Panel, SeriesKind
from turnpoint.prepare.kinds import infer_kind

KINDS: tuple[SeriesKind, ...] = get_args(SeriesKind)
_IN_LOGS = np.isin(KINDS, ["level", "shares"])
_IN_CHANGES = np.isin(KINDS, ["level", "shares", "rate", "interest"])

LAGS = 3
PADDING = QUARTER * (LAGS + 1)
"""Empty rows before the first, so that every row has its lags."""
MONTHS_FITTED = 240
FEWEST_MONTHS = 24
SHRINKAGE = 10.0
"""In periods: the weight of the prior that an input's past says nothing of its future."""
MOST_STEPS = 24
"""Further ahead than this, an input is as usual."""
OUTLYING = 4.0
"""In robust standard deviations. Nothing beyond it is learnt from in full, or carried forward."""


class Role(IntEnum):
    """Whether an input is read, or why it is not."""

    READ = 0
    TOO_YOUNG = 1
    A_PRICE = 2
    TOO_SELDOM = 3
    CONSTANT = 4


class Levels(NamedTuple):
    """The inputs by month, as 100 × the logarithm for those that grow, with their gaps bridged.

    A quarter's figure stands in each of its months.
    """

    origin: int
    """The month of the first row. It begins a quarter."""
    values: FloatArray
    is_reported: BoolArray
    """False in a gap."""
    reach: IntArray
    """For each input, the last row on which it has reported."""

    def by_quarter(self, column: int) -> FloatArray:
        """Of a quarterly input, up to its newest quarter."""
        return self.values[: self.reach[column] + 1 : QUARTER, column]


@dataclass(frozen=True)
class Indicators:
    """What a fit learns of each input by itself.

    An input's *figure* is its growth if it is a level, its change if it is a rate, and else its
    value. With d the figure less the usual one, cut off at ± `bound`,

        d_t = φ₁ d_{t−1} + φ₂ d_{t−2} + φ₃ d_{t−3}       in the input's own periods
    """

    kind: FloatArray
    role: FloatArray
    months_per_period: FloatArray
    usual: FloatArray
    bound: FloatArray
    autoregression: FloatArray
    """Inputs by lags."""

    @cached_property
    def is_read(self) -> BoolArray:
        return np.asarray(self.role == Role.READ)

    @cached_property
    def in_logs(self) -> BoolArray:
        return np.asarray(_IN_LOGS[self.kind.astype(int)])

    @cached_property
    def in_changes(self) -> BoolArray:
        return np.asarray(_IN_CHANGES[self.kind.astype(int)])

    @cached_property
    def steps(self) -> IntArray:
        return self.months_per_period.astype(np.int64)

    def levels(self, panel: Panel) -> Levels:
        origin = quarter_of(int(panel.months[0])) - PADDING
        length = quarter_of(int(panel.months[-1])) + QUARTER - origin
        values = np.full((length, len(panel.names)), np.nan)
        values[panel.months - origin] = panel.values
        values[:, ~self.is_read] = np.nan
        growing = values[:, self.in_logs]
        values[:, self.in_logs] = 100 * np.log(np.where(growing > 0, growing, np.nan))

        is_quarterly = self.steps == QUARTER
        by_quarter = values.reshape(-1, QUARTER, values.shape[1])
        # A quarterly survey may sit on any month of its quarter.
        by_quarter[:, :, is_quarterly] = np.fmax.reduce(
            by_quarter[:, :, is_quarterly], axis=1, keepdims=True
        )
        known = ~np.isnan(values)
        count = known.sum(axis=0)
        reach = np.where(count > 0, length - 1 - known[::-1].argmax(axis=0), PADDING - 1)
        has_gaps = (count > 0) & (count <= reach - known.argmax(axis=0))
        for column in np.flatnonzero(has_gaps).tolist():
            _bridge_gaps(values[:, column], self.steps[column])
        return Levels(origin, values, known, reach)

    def carried(self, levels: Levels, rows: IntArray, reach: IntArray | None = None) -> FloatArray:
        """The levels in `rows`, by input: as known up to `reach`, and as expected after it.

        `rows` and `reach` may both have a leading axis, with an entry for each past occasion.
        """
        reach = (levels.reach if reach is None else reach)[..., None, :]
        steps, in_changes, columns = self.steps, self.in_changes, np.arange(len(self.kind))
        recent = levels.values[reach - steps * np.arange(LAGS + 1)[:, None], columns]
        newest, before = recent[..., :-1, :], recent[..., 1:, :]
        deviations = _cut_off(newest - np.where(in_changes, before, 0) - self.usual, self.bound)

        periods_ahead = np.maximum(-((reach - rows[..., None]) // steps), 0)
        last_step = min(int(periods_ahead.max()), MOST_STEPS)
        ahead = np.zeros((*deviations.shape[:-2], LAGS + last_step + 1, len(columns)))
        ahead[..., :LAGS, :] = deviations[..., ::-1, :]
        oldest_first = self.autoregression.T[::-1]
        for step in range(last_step):
            lagged = ahead[..., step : step + LAGS, :]
            ahead[..., step + LAGS, :] = (oldest_first * lagged).sum(axis=-2)
        ahead = ahead[..., LAGS:, :]  # Its last row is zero, and serves beyond `MOST_STEPS`.
        ahead = np.where(in_changes, ahead.cumsum(axis=-2), ahead)
        unusual = np.take_along_axis(ahead, np.minimum(periods_ahead - 1, last_step), axis=-2)
        usual = np.where(in_changes, recent[..., :1, :] + periods_ahead * self.usual, self.usual)
        known = levels.values[np.minimum(rows[..., None], reach), columns]
        return np.where(periods_ahead > 0, usual + unusual, known)

    def as_released(self, value: FloatArray, before: FloatArray) -> FloatArray:
        """From each input's level in two periods: its growth in percent, or else its value."""
        in_logs = self.in_logs
        return np.where(in_logs, 100 * np.expm1(in_logs * (value - before) / 100), value)


def _bridge_gaps(column: FloatArray, step: int) -> None:
    periods = column[::step]
    known = np.flatnonzero(~np.isnan(periods))
    bridged = np.interp(np.arange(known[0], known[-1] + 1), known, periods[known])
    column[known[0] * step : (known[-1] + 1) * step] = np.repeat(bridged, step)


def _cut_off(deviations: FloatArray, bound: FloatArray) -> FloatArray:
    """What is missing counts as usual."""
    return np.where(np.isnan(deviations), 0, np.minimum(np.maximum(deviations, -bound), bound))


def centre_and_bound(table: FloatArray) -> tuple[FloatArray, FloatArray]:
    """By column: the median, and the distance from it at which a figure is outlying.

    The scale comes from the ninth decile, since a rounded rate is unchanged in most months.
    """
    columns, last = np.arange(table.shape[1]), (~np.isnan(table)).sum(axis=0) - 1
    median = np.sort(table, axis=0)[last // 2, columns]
    ninth_decile = np.sort(np.abs(table - median), axis=0)[9 * last // 10, columns]
    return np.nan_to_num(median), np.nan_to_num(OUTLYING * ninth_decile / 1.645)


def fit_indicators(panel: Panel, gdp: int) -> Indicators:
    identified = _identified(panel, gdp)
    levels, steps = identified.levels(panel), identified.steps
    columns = np.arange(len(panel.names))
    values = without_excluded(levels, panel)
    rows = np.arange(max(PADDING, len(values) - MONTHS_FITTED), len(values))[:, None]
    lagged = values[rows - steps * np.arange(LAGS + 2)[:, None, None], columns]
    figures = lagged[:-1] - np.where(identified.in_changes, lagged[1:], 0)  # Lags, rows, inputs.

    median, bound = centre_and_bound(figures[0])
    known = ~np.isnan(figures[0])
    count = known.sum(axis=0)
    usual = median + _cut_off(figures[0] - median, bound).sum(axis=0) / count.clip(1)
    role = identified.role.copy()
    role[identified.is_read & (bound < 1e-9)] = Role.CONSTANT
    role[identified.is_read & (count < FEWEST_MONTHS)] = Role.TOO_YOUNG
    role[gdp] = Role.READ

    deviations = (_cut_off(figures - usual, bound) * known).transpose(2, 0, 1)
    moments = deviations @ deviations.transpose(0, 2, 1) / steps[:, None, None]
    # On the scale of the changes, or a survey's smoothness would be shrunk away.
    noise = ((deviations[:, 0] - deviations[:, 1]) ** 2).sum(axis=1) / (2 * count.clip(1))
    penalty = (SHRINKAGE * noise + 1e-12)[:, None, None] * np.eye(LAGS)
    phi = np.linalg.solve(moments[:, 1:, 1:] + penalty, moments[:, 1:, :1])[..., 0]
    return Indicators(identified.kind, role, identified.months_per_period, usual, bound, phi)


def without_excluded(levels: Levels, panel: Panel) -> FloatArray:
    values = levels.values.copy()
    for first, last in panel.excluded:
        values[max(first - levels.origin, 0) : max(last + 1 - levels.origin, 0)] = np.nan
    return values


def _identified(panel: Panel, gdp: int) -> Indicators:
    """Each input's kind and frequency, and the role that those allow."""
    count = len(panel.names)
    kinds, roles, steps = np.zeros(count), np.zeros(count), np.ones(count)
    for column, name in enumerate(panel.names):
        known = ~np.isnan(panel.values[:, column])
        months, values = panel.months[known], panel.values[known, column]
        kind = "level" if column == gdp else panel.kinds.get(name) or infer_kind(months, values)
        kinds[column], frequency = KINDS.index(kind), panel.frequency(name)
        if kind == "price":
            roles[column] = Role.A_PRICE
        elif frequency > Frequency.QUARTERLY:
            roles[column] = Role.TOO_SELDOM
        elif frequency == Frequency.QUARTERLY:
            steps[column] = QUARTER
    not_yet = np.zeros(count)
    return Indicators(kinds, roles, steps, not_yet, not_yet, np.zeros((count, LAGS)))
