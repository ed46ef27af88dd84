"""What `init` proposes for a table: the settings of series, formulas, and monitors by economy."""

import keyword
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from turnpoint.commands.init.choice import Choice, choose
from turnpoint.commands.init.economies import economies_of, subjects_by_economy
from turnpoint.commands.init.fred_ids import american_series, international_series
from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import SeriesKind
from turnpoint.core.triangle import Observed
from turnpoint.core.vintage import Vintage
from turnpoint.prepare.guessing import Guess, measures_of_output, publication_lags
from turnpoint.presets.catalogue import area_name, committee_of

TRUE_HISTORY = 12
"""With this many vintages a series needs no pseudo history."""
SUBJECTS_OF_A_FULL_TABLE = 3
"""Beside an economy with this many, one with a single subject is only a foreign indicator."""
MONTHS_TO_SCORE_SLOWDOWNS = 180
FEWEST_MONTHS_TO_DATE = 36


@dataclass(frozen=True)
class StoredSeries:
    guess: Guess
    title: str | None
    has_given_title: bool
    """If not, any title is ours, and the configuration must state it."""
    economy: str
    lag: int | None
    """None if it has true vintages."""


@dataclass(frozen=True)
class DerivedSeries:
    title: str
    formula: str
    kind: SeriesKind | None
    has_seasons: bool = False
    """Seasons may arise in it, beyond those of its parts."""


@dataclass
class ProposedEconomy:
    code: str
    choice: Choice
    inputs: list[str] = field(default_factory=list)
    leading: list[str] = field(default_factory=list)
    output: str | None = None
    """The stored series that best measures all activity."""
    output_level: str | None = None
    """Its level, from which turns can be dated."""
    has_quarterly_gdp: bool = False
    watches_slowdowns: bool = False

    @property
    def name(self) -> str | None:
        return area_name(self.code)

    @property
    def committee(self) -> str | None:
        return committee_of(self.code)


class Proposal:
    def __init__(self, vintages: Iterable[Vintage]) -> None:
        self.stored = _stored_series(vintages)
        self.derived: dict[str, DerivedSeries] = {}
        self.read_as: dict[str, str] = {}
        """For a stored series that monitors read through a formula, the formula's id."""
        guesses = {name: series.guess for name, series in self.stored.items()}
        self.choices = {
            code: choose({n: g for n, g in guesses.items() if self.stored[n].economy == code})
            for code in dict.fromkeys(series.economy for series in self.stored.values())
        }
        self._leave_out_foreign_indicators(guesses)
        if not any(choice.votes for choice in self.choices.values()):
            self._let_the_unexplained_vote()
        voting = {code: choice for code, choice in self.choices.items() if choice.votes}
        self.economies = [ProposedEconomy(code, choice) for code, choice in voting.items()]
        for economy in self.economies:
            self._list_inputs(economy)
            self._find_output(economy)

    def choice_for(self, name: str) -> Choice:
        return self.choices[self.stored[name].economy]

    def stated_kind(self, name: str) -> SeriesKind | None:
        if name in self.choice_for(name).nominal:
            return "price"
        return self.stored[name].guess.stated_kind

    def may_have_seasons(self, name: str) -> bool:
        guess = self.stored[name].guess
        is_deflator = name in self.choice_for(name).deflators.values()
        return guess.may_have_seasons or (is_deflator and not guess.is_said_to_be_adjusted)

    def _leave_out_foreign_indicators(self, guesses: Mapping[str, Guess]) -> None:
        economies = {name: series.economy for name, series in self.stored.items()}
        subjects = subjects_by_economy(guesses, economies)
        has_full_table = max(map(len, subjects.values()), default=0) >= SUBJECTS_OF_A_FULL_TABLE
        for code, choice in self.choices.items():
            is_slight = has_full_table and len(subjects.get(code, ())) <= 1
            if len(self.choices) > 1 and (is_slight or not choice.votes):
                reason = f"it is of {area_name(code) or 'no named economy'}, which has no monitor"
                choice.left_out |= dict.fromkeys((*choice.votes, *choice.leads), reason)
                choice.votes, choice.leads = [], []

    def _let_the_unexplained_vote(self) -> None:
        """Figures alone are too little by which to refuse a whole table. The doubt is said."""
        for name, series in self.stored.items():
            if series.guess.subject is None and not series.guess.flaw:
                self.choice_for(name).votes.append(name)
                del self.choice_for(name).left_out[name]

    def _list_inputs(self, economy: ProposedEconomy) -> None:
        choice = economy.choice
        economy.inputs = [self._readable(name) for name in choice.votes]
        economy.leading = [self._readable(name) for name in choice.leads]
        if choice.long_and_short:
            long, short = map(self._term, choice.long_and_short)
            prefix = f"{economy.code}." if len(self.economies) > 1 and economy.code else ""
            formula = f"{long} - {short}"
            if self.stored[choice.long_and_short[0]].guess.is_rate_as_a_fraction:
                formula = f"100 * ({formula})"
            spread = DerivedSeries("Term spread", formula, "spread")
            economy.leading.append(self._add(f"{prefix}TERM_SPREAD", spread))

    def _find_output(self, economy: ProposedEconomy) -> None:
        choice = economy.choice
        own = {name: self.stored[name].guess for name in (*choice.votes, *choice.within_a_total)}
        for name in measures_of_output(own):
            guess = own[name]
            months = np.ptp(guess.history.months)
            is_level = guess.kind == "level" and guess.history.values.min() > 0
            if months < FEWEST_MONTHS_TO_DATE or not (is_level or guess.implies_a_level):
                continue
            economy.output, economy.output_level = name, self._level_of(name)
            is_quarterly = guess.frequency == Frequency.QUARTERLY
            economy.has_quarterly_gdp = guess.measures("gdp") and is_quarterly
            # A second headline for each of many economies would double a run that is long already.
            is_alone = len(self.economies) == 1
            economy.watches_slowdowns = is_alone and bool(months >= MONTHS_TO_SCORE_SLOWDOWNS)
            return

    def _readable(self, name: str) -> str:
        """The id under which a monitor can read a stored series: its own, or a formula's."""
        guess, title = self.stored[name].guess, self.stored[name].title or name
        if index := self.choice_for(name).deflators.get(name):
            formula = f"100 * {self._term(name)} / {self._term(index)}"
            suffix, derived = "real", DerivedSeries(f"{title}, deflated", formula, "level")
        elif guess.implies_a_level and guess.behaviour.form == "yearly growth":
            # A yearly rate shows a turn half a year after the level does.
            suffix, derived = "level", self._implied_level(name)
        elif guess.is_index_of_growth:
            suffix, derived = "growth", DerivedSeries(title, self._percent(name), "growth")
        elif guess.is_spread_in_basis_points:
            suffix, derived = "points", DerivedSeries(title, f"{self._term(name)} / 100", "spread")
        elif guess.spread_over_months:
            has_seasons = not guess.says("adjusted") and guess.behaviour.form != "yearly growth"
            derived = DerivedSeries(title, self._term(name), guess.stated_kind, has_seasons)
            suffix = "quarterly"
        else:
            return name
        self.read_as[name] = self._add(f"{name}_{suffix}", derived)
        return self.read_as[name]

    def _level_of(self, name: str) -> str:
        if self.stored[name].guess.kind == "level":
            return self._readable(name)
        return self._add(f"{name}_level", self._implied_level(name))

    def _implied_level(self, name: str) -> DerivedSeries:
        guess, percent = self.stored[name].guess, self._percent(name)
        periods_a_year = 12 // guess.frequency
        if guess.behaviour.form == "yearly growth":
            formula = f"cumulate({percent}, {periods_a_year})"
        elif guess.says("annualised"):
            formula = f"cumulate(deannualise({percent}))"
        else:
            formula = f"cumulate({percent})"
        title = f"The level implied by {self.stored[name].title or name}"
        return DerivedSeries(title, formula, "level")

    def _percent(self, name: str) -> str:
        guess, term = self.stored[name].guess, self._term(name)
        if guess.is_index_of_growth:
            return f"{term} - 100"
        return f"100 * {term}" if guess.is_growth_as_a_fraction else term

    def _term(self, name: str) -> str:
        is_spread_out = self.stored[name].guess.spread_over_months is not None
        return f"quarterly({_in_formula(name)})" if is_spread_out else _in_formula(name)

    def _add(self, name: str, series: DerivedSeries) -> str:
        while name in self.stored or self.derived.get(name, series) != series:
            name += "_"
        self.derived[name] = series
        return name


def _in_formula(name: str) -> str:
    if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) and not keyword.iskeyword(name):
        return name
    # Backticks cannot hold a backtick, but a formula also takes an id as a quoted string.
    return repr(name).replace("`", r"\x60") if "`" in name else f"`{name}`"


def _stored_series(vintages: Iterable[Vintage]) -> dict[str, StoredSeries]:
    today, counts = date.today(), Counter[str]()
    newest: dict[str, Vintage] = {}
    for vintage in vintages:
        name = vintage.series_id
        counts[name] += 1
        if name not in newest or (vintage.day or today) >= (newest[name].day or today):
            newest[name] = vintage
    american = american_series(newest)
    titled = american | international_series(newest)
    guesses = {
        name: Guess.of(Observed(own.months, own.values), name, own.title, own.units)
        for name, own in (newest | titled).items()
    }
    economies = economies_of({name: g for name, g in guesses.items() if name not in american})
    if american:
        economies = {name: economies.get(name) or "USA" for name in guesses}
    lags: dict[str, int] = {}
    for day in {vintage.day for vintage in newest.values()}:
        of_that_day = {name: guess for name, guess in guesses.items() if newest[name].day == day}
        lags |= publication_lags(of_that_day, min(day or today, today), is_own_day=day is not None)
    # Monitors read a repeated quarter through a formula, which waits for its last month.
    lags = {name: lag - guesses[name].months_repeated_early for name, lag in lags.items()}
    return {
        name: StoredSeries(
            guess,
            title=titled.get(name, newest[name]).title,
            has_given_title=name not in titled,
            economy=economies[name],
            lag=None if counts[name] >= TRUE_HISTORY else lags[name],
        )
        for name, guess in guesses.items()
    }
