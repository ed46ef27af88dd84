"""What a series probably is, from its words and its figures, for `init` and `backtest` alike.

A guess rests on what a series is, and never on how well it fits any turns. Doubt goes to the longer
lag. What only the whole history shows is not stated to a monitor, which learns it from the past.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Self

import numpy as np

from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import ACTIVITY_KINDS, MARKET_KINDS, SeriesKind
from turnpoint.core.periods import month_of
from turnpoint.core.triangle import Observed
from turnpoint.prepare.behaviour import (
    FASTEST_REAL_GROWTH,
    YEAR,
    Behaviour,
    Form,
    autocorrelation,
    is_yearly_growth,
    months_between_steps,
)
from turnpoint.prepare.kinds import FEWEST_VALUES, infer_kind
from turnpoint.prepare.vocabulary import LONGEST_USUAL_LAG, Description, Subject

FRESH_MONTHS = 2
"""A table is fresh if some series is at most this far behind its usual lag."""
LONGEST_LAG = 12
"""A series further behind has stopped."""
TRUE_HISTORY = 12
"""With this many vintages a series needs no lag, and no pseudo history."""
HIGHEST_PERCENTAGE = 40
"""Rates of growth and of unemployment lie below this, and indexes and counts above."""
INFLATION = 3.0
"""Spending that outgrows output by more points a year than this is in current prices."""
SLIGHT_INFLATION = 1.25
"""Of two versions of one total, one that grows faster by this much is in current prices."""
BRISK_GROWTH = 4.0
"""Percent a year. Most economies keep up more only in current prices."""
GROWTH_MARKS = ("growth", "period", "yearly")
OUTPUT = ("gdp", "activity", "production")
"""The subjects from which an economy's turns may be dated, the best first."""


@dataclass(frozen=True)
class Guess:
    history: Observed
    """As it is read: one figure a quarter, if the table spreads quarters over their months."""
    description: Description
    frequency: Frequency
    spread_over_months: str | None = None
    """How the table fills the months of a quarter: `repeated` or `interpolated`."""
    given_kind: SeriesKind | None = None
    """The user's, which leaves nothing to guess."""

    @classmethod
    def of(
        cls, history: Observed, name: str, title: str | None = None, units: str | None = None
    ) -> Self:
        guess = cls(history, Description.of(name, title, units), Frequency.of(history.months))
        if guess.frequency != Frequency.MONTHLY or guess.flaw:
            return guess
        months, values = history
        step, filling = months_between_steps(history, values), "repeated"
        if step == 1:
            step, filling = months_between_steps(history, np.diff(values)), "interpolated"
        if step == 1:
            return guess
        last = months % step == step - 1
        once = Observed(months[last] - step + 1, values[last])
        return replace(guess, history=once, frequency=Frequency(step), spread_over_months=filling)

    @cached_property
    def flaw(self) -> str | None:
        """Why it can tell nothing of turning points."""
        if self.frequency > Frequency.QUARTERLY:
            return f"it is {self.frequency.label}"
        values = self.history.values
        if len(values) < FEWEST_VALUES:
            return f"it has under {FEWEST_VALUES} values"
        changes = np.diff(np.log(values) if values.min() > 0 else values)
        return "it never varies" if min(np.ptp(changes), np.ptp(np.diff(values))) < 1e-9 else None

    def says(self, *marks: str) -> bool:
        """Whether its words bear any of these marks of the vocabulary."""
        return not self.description.marks.isdisjoint(marks)

    @cached_property
    def subject(self) -> Subject | None:
        """What its words say, unless its figures belie them: no survey grows for ever."""
        subject = self.description.subject
        if subject and subject.kind == "survey" and self.history.values.min(initial=1) > 0:
            return None if self._as("level").grows_steadily else subject
        return subject

    def measures(self, *subjects: str) -> bool:
        return self.subject is not None and self.subject.name in subjects

    @cached_property
    def stated_kind(self) -> SeriesKind | None:
        """The kind that follows from its words and units, and so needs no hindsight."""
        subject, values = self.subject, self.history.values
        if subject is None or self.flaw:
            return None
        if subject.kind in ("survey", "price", *MARKET_KINDS):
            return subject.kind
        if subject.use == "none":
            return None
        is_small = np.median(np.abs(values)) < HIGHEST_PERCENTAGE
        if np.mean(values < 0) > 0.01 or self.is_index_of_growth:
            return "growth"
        if self.says(*GROWTH_MARKS) and is_small:
            return "growth"
        if not is_small:
            return "level"
        if subject.kind == "rate":
            return "rate"
        if subject.name in OUTPUT and infer_kind(*self.history) != "level":
            return "growth"
        return None

    @cached_property
    def kind(self) -> SeriesKind:
        return self.given_kind or self.stated_kind or infer_kind(*self.history)

    @property
    def is_index_of_growth(self) -> bool:
        """As in "the same month of the previous year = 100"."""
        low, high = np.percentile(self.history.values, [10, 90])
        is_near_100 = 85 < low < high < 125
        return is_near_100 and self.says("yearly") and not self._as("level").grows_steadily

    @property
    def implies_a_level(self) -> bool:
        """Its words say that it is a level's growth, and it is in percent and has no gap."""
        if self.subject is None or self.subject.kind != "level" or self.kind != "growth":
            return False
        months, values = self.history
        is_in_percent = self.is_index_of_growth or np.median(np.abs(values)) < HIGHEST_PERCENTAGE
        return bool(is_in_percent and np.all(np.diff(months) == self.frequency))

    @property
    def is_growth_as_a_fraction(self) -> bool:
        """As 0.02 for 2%, which is what a difference of logarithms gives."""
        return not self.says("percent") and np.percentile(np.abs(self.history.values), 90) < 0.15

    @property
    def is_rate_as_a_fraction(self) -> bool:
        """For a long rate: 0.05 for 5%."""
        return bool(self.history.values.max() < 0.25 and np.median(self.history.values) > 0.005)

    @property
    def is_spread_in_basis_points(self) -> bool:
        return self.kind == "spread" and bool(np.percentile(np.abs(self.history.values), 90) > 25)

    @cached_property
    def behaviour(self) -> Behaviour:
        values = self.history.values
        if self.kind == "growth":
            looks_yearly = is_yearly_growth(values, self.frequency)
            is_yearly = self.says("yearly") or (looks_yearly and not self.says("period"))
            return self._as("yearly growth" if is_yearly else "period growth")
        if self.kind in ("survey", "spread"):
            return self._as("survey")
        is_in_points = self.kind in ("rate", "interest") or np.mean(values <= 0) > 0.01
        return self._as("rate" if is_in_points else "level")

    @property
    def may_be_activity(self) -> bool:
        if self.subject:
            return self.subject.use in ("votes", "reserve")
        behaviour = self.behaviour
        return self.kind != "level" or not (behaviour.is_like_prices or behaviour.is_like_a_market)

    @property
    def is_said_to_be_adjusted(self) -> bool:
        return self.says("adjusted", "trend") and not self.says("unadjusted")

    @property
    def may_have_seasons(self) -> bool:
        """Of activity. Whether it has them is left to each vintage to show."""
        if self.flaw or self.is_said_to_be_adjusted or self.spread_over_months:
            return False
        is_activity = self.kind in ACTIVITY_KINDS and self.may_be_activity
        return is_activity and self.behaviour.form != "yearly growth"

    @property
    def may_be_nominal(self) -> bool:
        is_valued = self.subject is not None and self.subject.valued != "never"
        if not is_valued or self.says("real", "annualised") or self.is_index_of_growth:
            return False
        return self.behaviour.trend > BRISK_GROWTH

    @property
    def is_consumer_price_index(self) -> bool:
        is_index = self.history.values.min() > 0 and self._as("level").grows_steadily
        return self.says("consumer_prices") and is_index and not self.says(*GROWTH_MARKS)

    @property
    def is_short(self) -> bool:
        return bool(np.ptp(self.history.months) < 2 * YEAR)

    @property
    def is_a_running_total(self) -> bool:
        """Of the year so far: it rises through each year, and then drops by more than half."""
        months, values = self.history
        begins_a_year = np.diff(months // YEAR) > 0
        if begins_a_year.sum() < 2 or begins_a_year.all():
            return False
        drops, rises = values[1:] < values[:-1] / 2, np.diff(values) >= 0
        return bool(drops[begins_a_year].mean() > 0.8 and rises[~begins_a_year].mean() > 0.8)

    @property
    def is_differenced(self) -> bool:
        """For a market: the table holds its changes, and not the rate or the index itself."""
        return autocorrelation(self.history.values) < 0.6

    @property
    def usual_lag(self) -> int:
        """Only the words can earn a short lag: a growth rate may look just like a survey."""
        lag = self.subject.lag if self.subject else LONGEST_USUAL_LAG
        if self.spread_over_months == "interpolated":
            return LONGEST_USUAL_LAG + self.frequency  # Its months draw on the next quarter.
        if self.says("rolling") and self.frequency == Frequency.MONTHLY:
            return LONGEST_USUAL_LAG + 1
        if self.stated_kind == "survey" and self.behaviour.is_smoothed:
            return LONGEST_USUAL_LAG
        if lag == 0 or self.frequency == Frequency.MONTHLY:
            return lag
        is_dated_mid_quarter = len(self.history.months) > 0 and self.history.months[-1] % 3 == 1
        return LONGEST_USUAL_LAG + int(is_dated_mid_quarter)

    @property
    def months_repeated_early(self) -> int:
        """A quarter's figure that is repeated stands in its first month two months too soon."""
        return self.frequency - 1 if self.spread_over_months == "repeated" else 0

    @property
    def last_month(self) -> int:
        """That of the end of its newest period."""
        newest = int(self.history.months[-1])
        return newest + self.frequency.months_covered(newest) - 1

    def _as(self, form: Form) -> Behaviour:
        return Behaviour(self.history, self.frequency, form)


@dataclass(frozen=True)
class RaggedEdge:
    """Where the series of one table end. What it lacks was not out when the newest came out."""

    month: int
    """The newest month on which any has reported."""

    @classmethod
    def of(cls, guesses: Collection[Guess], day: date) -> Self:
        """One series alone sets it only if it is known to be quick: it may hold forecasts."""
        guesses = [guess for guess in guesses if len(guess.history.months)]
        monthly = [guess for guess in guesses if guess.frequency == Frequency.MONTHLY]
        measured = [guess for guess in monthly or guesses if not guess.measures("forecast")]
        ends = sorted(guess.last_month for guess in measured or guesses)
        quick = [each.last_month for each in measured if each.subject and each.subject.lag == 0]
        last_whole_month = month_of(day + timedelta(days=1)) - 1
        return cls(min(max([*ends[-2:][:1], *quick], default=0), last_whole_month))

    def least_lag(self, guess: Guess) -> int:
        """Its next period was not out at the end of that month."""
        return self.month + 1 - guess.last_month - guess.frequency

    def has_ended(self, guess: Guess) -> bool:
        return self.least_lag(guess) > LONGEST_LAG


def publication_lags(
    guesses: Mapping[str, Guess], day: date, is_own_day: bool = False
) -> dict[str, int]:
    """The usual lag of each, or a longer one if the table shows it.

    On any day, the next period is not out yet, which gives the least that a lag can be. That day
    is `day` if the table is fresh, and otherwise its ragged edge tells. If the publisher dated the
    table itself, its newest month may have come out on that very day.
    """
    usual = {name: guess.usual_lag for name, guess in guesses.items()}
    filled = {name: guess for name, guess in guesses.items() if len(guess.history.months)}
    month = month_of(day) if is_own_day else _month_of_download(filled.values(), day)
    shown = {}
    for name, guess in filled.items():
        may_be_new = is_own_day and guess.frequency == Frequency.MONTHLY
        shown[name] = month - guess.last_month - (0 if may_be_new else guess.frequency)
    # Last year's figure is the newest for a whole year, and a forecast is always new.
    telling = [
        name
        for name, guess in filled.items()
        if guess.frequency <= Frequency.QUARTERLY and guess.last_month <= month
    ]
    if not any(shown[name] <= usual[name] + FRESH_MONTHS for name in telling):
        edge = RaggedEdge.of(filled.values(), day)
        shown = {name: edge.least_lag(guess) for name, guess in filled.items()}
    monthly = [name for name, guess in filled.items() if guess.frequency == Frequency.MONTHLY]
    if len({filled[name].last_month for name in monthly}) == 1:
        # The table was cut square where its slowest series ends, which says nothing of the others.
        slowest = max(usual[name] for name in monthly)
        shown |= {name: 0 for name in monthly if usual[name] < slowest}
    lags = usual | {name: lag for name, lag in shown.items() if usual[name] < lag <= LONGEST_LAG}
    return {name: lag + guesses[name].months_repeated_early for name, lag in lags.items()}


def _month_of_download(guesses: Collection[Guess], today: date) -> int:
    """Markets are known at once, so a table that ends with them was made as they ended."""
    newest = max((guess.last_month for guess in guesses), default=0)
    ends_with_markets = any(
        guess.last_month == newest and guess.stated_kind in MARKET_KINDS for guess in guesses
    )
    is_recent = newest < month_of(today) <= newest + 1 + FRESH_MONTHS
    return newest + 1 if ends_with_markets and is_recent else month_of(today)


def in_current_prices(guesses: Mapping[str, Guess]) -> set[str]:
    """Those of one economy that say so, or that do not say and outgrow its output."""
    output = [
        guess.behaviour.trend
        for guess in guesses.values()
        if guess.measures(*OUTPUT)
        and guess.kind == "level"
        and (guess.says("real") or not guess.measures("gdp"))
        and not guess.says("part", "nominal")
    ]
    # Where industry has stood still for decades, the rest of the economy has still grown.
    fastest = max(*output, 2.0) + INFLATION if output else FASTEST_REAL_GROWTH

    levels = [g for g in guesses.values() if g.kind == "level" and not (g.flaw or g.says("part"))]

    def is_nominal(guess: Guess) -> bool:
        if guess.subject is None or guess.subject.valued == "never" or guess.says("real"):
            return False
        if guess.subject.valued == "usually" or guess.says("nominal"):
            return True
        # Statisticians often give GDP in a currency without saying that its prices are fixed.
        if guess.says("currency") and not guess.measures("gdp"):
            return True
        # A quarter's growth may be given at a yearly rate, and then only seems fast.
        if guess.is_index_of_growth or guess.behaviour.form == "period growth":
            return False
        is_fast = guess.behaviour.trend > fastest
        return is_fast or any(_is_inflated(guess, level) for level in levels)

    return {name for name, guess in guesses.items() if not guess.flaw and is_nominal(guess)}


def _is_inflated(guess: Guess, version: Guess) -> bool:
    """It has the other's title, but for marks such as `real`, and outgrows it."""
    words, their_words = guess.description.other_words, version.description.other_words
    if guess.says("part") or (guess.subject, words) != (version.subject, their_words):
        return False
    own, theirs = guess.behaviour.yearly.overlap(version.behaviour.yearly)
    return len(own) > 0 and bool(np.median(own - theirs) > SLIGHT_INFLATION)


def best_first(guesses: Mapping[str, Guess]) -> list[str]:
    """Versions and parts of one subject, from the one that best stands for it."""

    def faults(name: str) -> tuple[float, ...]:
        guess = guesses[name]
        if guess.kind == "shares":  # A desk lists its own market first.
            return plain_faults(guess)
        return (
            *plain_faults(guess),
            0 if guess.says("total") else len(guess.description.other_words),
            guess.says("rolling"),
            not guess.says("adjusted"),
            guess.behaviour.roughness,
        )

    return sorted(guesses, key=faults)


def plain_faults(guess: Guess) -> tuple[float, ...]:
    """What surely makes a series worse than another of its subject, the gravest first."""
    usual_kind = guess.subject.kind if guess.subject else "level"
    return (
        guess.says("special" if guess.kind == "interest" else "part"),
        guess.says("trend") or guess.behaviour.is_smoothed,
        guess.says("nominal") and not guess.says("real"),
        guess.frequency,
        guess.kind != usual_kind,
        guess.behaviour.form == "yearly growth",
        guess.says("unadjusted"),
        usual_kind == "level" and not guess.says("real"),
        guess.kind == "spread" and not guess.says("long"),
        guess.kind == "interest" and not guess.says("benchmark"),
    )


def measures_of_output(guesses: Mapping[str, Guess]) -> list[str]:
    """Real totals, from the best to date turns by: GDP, an index of activity, production."""
    nominal = in_current_prices(guesses)
    totals = {
        name: guess
        for name, guess in guesses.items()
        if guess.measures(*OUTPUT)
        and guess.kind in ("level", "growth")
        and not (guess.flaw or guess.says("part") or name in nominal)
    }

    def order(name: str) -> tuple[int, bool]:
        guess = totals[name]
        assert guess.subject is not None
        # Quarterly GDP is the longer record, and the one by which recessions are commonly told.
        is_monthly_gdp = guess.measures("gdp") and guess.frequency == Frequency.MONTHLY
        return OUTPUT.index(guess.subject.name), is_monthly_gdp

    return sorted(best_first(totals), key=order)


def series_to_date(guesses: Mapping[str, Guess]) -> str | None:
    """The level whose turns best stand for the economy's: output, or else the longest activity."""
    nominal = in_current_prices(guesses)
    levels = {
        name: guess
        for name, guess in guesses.items()
        if guess.kind == "level" and not guess.flaw and guess.history.values.min() > 0
    }
    activity = [
        name
        for name, guess in levels.items()
        if name not in nominal and guess.may_be_activity and not guess.measures("unemployment")
    ]
    longest = sorted(activity, key=lambda name: -np.ptp(levels[name].history.months))
    return next((name for name in (*measures_of_output(guesses), *longest) if name in levels), None)
