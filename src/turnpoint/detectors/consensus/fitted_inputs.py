"""What a fit learns of each input: what it is, which way it runs and how much it counts."""

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property, lru_cache
from typing import get_args

import numpy as np

from turnpoint.core.arrays import BoolArray, FloatArray, IntArray
from turnpoint.core.fit import Parameters
from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import MARKET_KINDS, Panel, SeriesKind
from turnpoint.detectors.consensus import scores
from turnpoint.detectors.consensus.kinship import YEAR, Kinship, usual_directions
from turnpoint.detectors.consensus.monthly import Kinds, is_among, monthly_figures
from turnpoint.errors import DataError, NotReadyError
from turnpoint.prepare.kinds import FEWEST_VALUES, infer_kind

KINDS: tuple[SeriesKind, ...] = get_args(SeriesKind)
FREQUENCIES = (
    Frequency.MONTHLY,
    Frequency.QUARTERLY,
    Frequency.TWO_MONTHLY,
    Frequency.FOUR_MONTHLY,
    Frequency.HALF_YEARLY,
    Frequency.YEARLY,
)
"""In the order of their numbers among the stored parameters."""
MONTHS_TO_VOTE = 12
MONTHS_TO_START = 25
"""Some input must have this much history, and then votes on its newest month."""
CONSTANT_MONTHS = 60
SPREAD_SIZES = (0.05, 20.0)
"""In percentage points, a spread has been wider than the first and is mostly within the second."""


class Use(IntEnum):
    """What an input is used for, or why it is not."""

    VOTES = 0
    LEADS = 1
    TOO_YOUNG = 2
    UNSUITED_KIND = 3
    CONSTANT = 4
    UNRELATED = 5
    NOT_IN_POINTS = 6


@dataclass(frozen=True, eq=False)
class FittedInputs:
    """The parameters of the consensus. Each has a number for every input and leading input."""

    kind: FloatArray
    frequency: FloatArray
    use: FloatArray
    direction: FloatArray
    """1 if it falls in a recession, −1 if it rises, and 0 if it is not read."""
    direction_a_year_ago: FloatArray
    weight: FloatArray

    @staticmethod
    def of(parameters: Parameters) -> "FittedInputs":
        """The same object for the same numbers, so what follows from them is worked out once."""
        return _from_bytes(b"".join(parameters[name].tobytes() for name in PARAMETER_NAMES))

    def as_parameters(self) -> Parameters:
        return {name: getattr(self, name) for name in PARAMETER_NAMES}

    @cached_property
    def votes(self) -> BoolArray:
        return np.asarray(self.use == Use.VOTES)

    @cached_property
    def leads(self) -> BoolArray:
        return np.asarray(self.use == Use.LEADS)

    @cached_property
    def like_gdp(self) -> IntArray:
        """The columns of the voters that are quarterly levels, and fall in a recession."""
        is_quarterly = self.frequency == FREQUENCIES.index(Frequency.QUARTERLY)
        is_level = self.kind == KINDS.index("level")
        return np.flatnonzero(self.votes & is_quarterly & is_level & (self.direction > 0))

    @cached_property
    def kinds(self) -> Kinds:
        """None for an input that is not read."""
        numbers = np.where(self.votes | self.leads, self.kind, -1).astype(int).tolist()
        return tuple(KINDS[number] if number >= 0 else None for number in numbers)

    @cached_property
    def roles(self) -> IntArray:
        roles = np.where(self.frequency > 0, scores.QUARTERLY, scores.MONTHLY)
        roles[self.kind == KINDS.index("rate")] = scores.RATE
        roles[self.kind == KINDS.index("survey")] = scores.SURVEY
        return roles


PARAMETER_NAMES = tuple(field.name for field in fields(FittedInputs))


@lru_cache(maxsize=16)
def _from_bytes(numbers: bytes) -> FittedInputs:
    return FittedInputs(*np.frombuffer(numbers).reshape(len(PARAMETER_NAMES), -1).copy())


def fit_inputs(
    panel: Panel, leading: Collection[str], countercyclical: Collection[str] | None, memory: int
) -> FittedInputs:
    fitted = _identified(panel, leading)
    figures = monthly_figures(panel, fitted.kinds)
    fitted = replace(fitted, use=np.where(_is_constant(figures.values), Use.CONSTANT, fitted.use))
    _check_voters(panel.names, fitted, figures.values)

    is_read = fitted.votes | fitted.leads
    past = np.where(figures.may_train[:, None] & is_read, figures.values, np.nan)
    past = past[: figures.reach[fitted.votes].max()]
    memories = np.full(len(is_read), memory)
    surprises = scores.standardised(past, figures.may_train, fitted.roles, memories).surprise
    kinship = Kinship.of(past, surprises, fitted.kinds, fitted.votes)
    if countercyclical is None:
        a_year_ago = Kinship.of(past[:-YEAR], surprises[:-YEAR], fitted.kinds, fitted.votes)
        directions = [kinship.directions(), a_year_ago.directions()]
    else:
        directions = 2 * [np.where(np.isin(panel.names, list(countercyclical)), -1.0, 1.0)]
    is_market = is_among(fitted.kinds, MARKET_KINDS)
    direction, earlier = np.where(is_market, usual_directions(fitted.kinds), directions) * is_read

    merit = kinship.merits(direction, is_monthly=fitted.roles == scores.MONTHLY)
    weight = kinship.shared(merit) * _weight_by_frequency(fitted)
    weight[fitted.leads] = kinship.shared(fitted.leads.astype(float))[fitted.leads]
    use = np.where(fitted.votes & (merit == 0), Use.UNRELATED, fitted.use)
    return replace(
        fitted, use=use, direction=direction, direction_a_year_ago=earlier, weight=weight
    )


def _identified(panel: Panel, leading: Collection[str]) -> FittedInputs:
    """Each input's kind and frequency, and the use that those allow."""
    count = len(panel.names)
    kinds, frequencies = np.full((2, count), np.nan)
    uses = np.full(count, float(Use.TOO_YOUNG))
    for column, name in enumerate(panel.names):
        known = ~np.isnan(panel.values[:, column])
        months, values = panel.months[known], panel.values[known, column]
        kind = panel.kinds.get(name)
        if kind == "price" or (kind in MARKET_KINDS and name not in leading):
            kinds[column], uses[column] = KINDS.index(kind), Use.UNSUITED_KIND
        elif len(months) >= FEWEST_VALUES and months[-1] - months[0] >= MONTHS_TO_VOTE:
            kinds[column] = KINDS.index(kind or infer_kind(months, values))
            frequencies[column] = FREQUENCIES.index(panel.frequency(name))
            uses[column] = Use.LEADS if name in leading else Use.VOTES
            if kind == "spread" and not _is_in_points(values):
                uses[column] = Use.NOT_IN_POINTS
    return FittedInputs(kinds, frequencies, uses, *np.zeros((3, count)))


def _is_in_points(spread: FloatArray) -> bool:
    """As a fraction or in basis points, it would always warn, or always shout."""
    sizes = np.abs(spread)
    return bool(sizes.max() > SPREAD_SIZES[0] and np.median(sizes) < SPREAD_SIZES[1])


def _is_constant(figures: FloatArray) -> BoolArray:
    """Whether a column's newest figures, and enough of them, are all the same."""
    known = np.isfinite(figures)
    from_the_end = np.cumsum(known[::-1], axis=0)[::-1]
    newest = np.where(from_the_end <= CONSTANT_MONTHS, figures, np.nan)
    width = np.fmax.reduce(newest, axis=0) - np.fmin.reduce(newest, axis=0)
    return np.asarray((from_the_end[0] >= MONTHS_TO_START) & (width < scores.LEAST_SCALE))


def _check_voters(names: tuple[str, ...], fitted: FittedInputs, figures: FloatArray) -> None:
    longest = np.isfinite(figures[:, fitted.votes]).sum(axis=0).max(initial=0)
    if longest >= MONTHS_TO_START:
        return
    if not fitted.votes.any() and Use.TOO_YOUNG not in fitted.use:
        for name, use, kind in zip(names, fitted.use, fitted.kind, strict=True):
            if use == Use.CONSTANT:
                fault = "is constant, or grows at a constant rate"
            elif use == Use.UNSUITED_KIND:
                fault = f"is of kind {KINDS[int(kind)]}"
            else:
                continue
            raise DataError(f"no input can vote: {name} {fault}. Add a measure of activity")
    raise NotReadyError(
        f"an input needs figures for {MONTHS_TO_START} months; the longest has {longest}"
    )


def _weight_by_frequency(fitted: FittedInputs) -> FloatArray:
    """A year's figure stands in twelve months, and says no more in all than a quarter's does."""
    months = np.array(FREQUENCIES)[np.nan_to_num(fitted.frequency).astype(int)]
    return np.minimum(Frequency.QUARTERLY / months, 1)
