"""What `init` proposes for a table: the settings of series, formulas, and monitors by economy."""

import keyword
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import chain

import numpy as np

from turnpoint.commands.init.choice import Choice, choose
from turnpoint.commands.init.economies import (
    UNNAMED,
    WATCHED_FROM_ABROAD,
    economies_named,
    economies_of,
    economy_called,
    economy_name,
    subjects_by_economy,
)
from turnpoint.commands.init.fred_ids import FRED_SOURCES, american_series, international_series
from turnpoint.core.frequency import Frequency
from turnpoint.core.panel import SeriesKind
from turnpoint.core.periods import month_name
from turnpoint.core.triangle import Observed
from turnpoint.core.vintage import Vintage
from turnpoint.files.cells.grid import listed
from turnpoint.prepare.formulas import Formula
from turnpoint.prepare.guessing import (
    FRESH_MONTHS,
    TRUE_HISTORY,
    Guess,
    RaggedEdge,
    measures_of_output,
    publication_lags,
)
from turnpoint.prepare.working_days import country_code
from turnpoint.presets.catalogue import BELLWETHER, committee_of
from turnpoint.sheet.codebook import described_by
from turnpoint.sheet.contents import Cells
from turnpoint.sheet.series_doubts import out_of_step, own_doubts, too_wild

SUBJECTS_OF_A_FULL_TABLE = 3
"""Beside an economy with this many, one with a single subject is only a foreign indicator."""
MONTHS_TO_SCORE_SLOWDOWNS = 180
FEWEST_MONTHS_TO_DATE = 36
MOST_TO_CHART = 200
"""If a codebook groups more series than a chart pack can show, only those in use get a block."""
UNEXPLAINED = "No word says what it is, so it votes by its figures alone, with the longer lag."
MAY_BE_NOMINAL = "It grows fast, and no word says that its prices are constant."


@dataclass(frozen=True)
class StoredSeries:
    guess: Guess
    title: str | None
    stated: Cells
    """The keys that a codebook gives it, and any title that its file lacks."""
    economy: str
    names_its_economy: bool
    lag: int | None
    """None if it has true vintages."""
    edge: RaggedEdge


@dataclass(frozen=True)
class DerivedSeries:
    title: str
    formula: str
    kind: SeriesKind | None
    has_seasons: bool = False
    """Seasons may arise in it, beyond those of its parts."""

    @property
    def parts(self) -> tuple[str, ...]:
        return Formula.parse(self.formula).parts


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
        return economy_name(self.code)

    @property
    def committee(self) -> str | None:
        return committee_of(self.code)


class Proposal:
    def __init__(
        self,
        vintages: Iterable[Vintage],
        stated: Mapping[str, Cells] | None = None,
        economy: str | None = None,
    ) -> None:
        """`stated` is what codebooks say of each series, and `economy` is the one wanted."""
        self.wanted = None if economy is None else economy_called(economy)
        self.stored = _stored_series(vintages, stated or {}, self.wanted)
        self.derived: dict[str, DerivedSeries] = {}
        self.read_as: dict[str, str] = {}
        """For a stored series that monitors read through a formula, the formula's id."""
        guesses = {name: series.guess for name, series in self.stored.items()}
        self.choices = {
            code: choose({n: g for n, g in guesses.items() if self.stored[n].economy == code})
            for code in dict.fromkeys(series.economy for series in self.stored.values())
        }
        leads = self.choices.get(BELLWETHER, Choice()).leads
        self._published_bellwether_spread = [n for n in leads if guesses[n].measures("spread")]
        self._leave_out_foreign_indicators(guesses)
        if not any(choice.votes for choice in self.choices.values()):
            self._let_the_unexplained_vote()
        voting = {code: choice for code, choice in self.choices.items() if choice.votes}
        self.economies = [ProposedEconomy(code, choice) for code, choice in voting.items()]
        for each in self.economies:
            self._list_inputs(each)
            self._find_output(each)
        self.in_use = {name for each in self.economies for name in self._read_by(each)}
        """The stored series that monitors read, by themselves or through a formula."""
        for each in self.economies:
            self._raise_doubts(each)

    def choice_for(self, name: str) -> Choice:
        return self.choices[self.stored[name].economy]

    def keys(self, name: str) -> dict[str, str | int]:
        """Those of a stored series' table, which it may not have yet."""
        series, choice = self.stored[name], self.choice_for(name)
        guess, lag = series.guess, series.lag
        if lag is not None and name not in self.in_use:
            lag += guess.months_repeated_early  # No formula waits for its quarter's last month.
        kind = "price" if name in choice.nominal else guess.stated_kind
        has_seasons = self._may_have_seasons(name)
        is_charted = name in self.in_use or (self.charts_all and not guess.flaw)
        keys = {
            "title": series.stated.get("title"),
            "units": series.stated.get("units"),
            "block": series.stated.get("block") if is_charted else None,
            "publication_lag": lag,
            "kind": kind,
            "seasonal": "auto" if has_seasons else None,
            "calendar": _calendar(series.economy) if has_seasons and kind == "level" else None,
            "doubt": self.doubts.get(name),
        }
        return {key: value for key, value in keys.items() if value is not None}

    @cached_property
    def charts_all(self) -> bool:
        """Whether every series that a codebook puts in a group goes into the chart pack."""
        return sum("block" in each.stated for each in self.stored.values()) <= MOST_TO_CHART

    @cached_property
    def doubts(self) -> dict[str, str]:
        """Of the series in use."""
        return {
            name: " ".join(doubts)
            for choice in self.choices.values()
            for name, doubts in choice.doubts.items()
            if doubts and name in self.in_use
        }

    def _may_have_seasons(self, name: str) -> bool:
        guess = self.stored[name].guess
        is_deflator = name in self.choice_for(name).deflators.values()
        return guess.may_have_seasons or (is_deflator and not guess.is_said_to_be_adjusted)

    def _leave_out_foreign_indicators(self, guesses: Mapping[str, Guess]) -> None:
        economies = {name: series.economy for name, series in self.stored.items()}
        subjects = subjects_by_economy(guesses, economies)
        has_full_table = max(map(len, subjects.values()), default=0) >= SUBJECTS_OF_A_FULL_TABLE
        for code, choice in self.choices.items():
            if self.wanted:
                is_foreign = code != self.wanted
            else:
                is_slight = has_full_table and len(subjects.get(code, ())) <= 1
                is_foreign = len(self.choices) > 1 and (is_slight or not choice.votes)
            if is_foreign:
                reason = (
                    f"it is of {economy_name(code) or 'no named economy'}, which has no monitor"
                )
                choice.left_out |= dict.fromkeys((*choice.votes, *choice.leads), reason)
                choice.votes, choice.leads = [], []

    def _let_the_unexplained_vote(self) -> None:
        """Figures alone are too little by which to refuse a whole table. The doubt is said."""
        for name, series in self.stored.items():
            is_wanted = self.wanted in (None, series.economy)
            if is_wanted and series.guess.subject is None and not series.guess.flaw:
                self.choice_for(name).votes.append(name)
                del self.choice_for(name).left_out[name]

    def _list_inputs(self, economy: ProposedEconomy) -> None:
        choice = economy.choice
        economy.inputs = [self._readable(name) for name in choice.votes]
        economy.leading = [self._readable(name) for name in choice.leads]
        if choice.long_and_short:
            prefix = f"{economy.code}." if len(self.economies) > 1 and economy.code else ""
            economy.leading.append(self._term_spread(choice.long_and_short, prefix))
        if economy.code != BELLWETHER:
            economy.leading += self._bellwether_spread()

    def _bellwether_spread(self) -> list[str]:
        """The US term spread leads every economy, if the table has it or its two rates."""
        choice = self.choices.get(BELLWETHER, Choice())
        if choice.long_and_short:
            return [self._term_spread(choice.long_and_short, f"{BELLWETHER}.")]
        return [self._readable(name) for name in self._published_bellwether_spread]

    def _term_spread(self, rates: tuple[str, str], prefix: str) -> str:
        long, short = map(self._term, rates)
        formula = f"{long} - {short}"
        if self.stored[rates[0]].guess.is_rate_as_a_fraction:
            formula = f"100 * ({formula})"
        title = "Term spread, United States" if prefix == f"{BELLWETHER}." else "Term spread"
        return self._add(f"{prefix}TERM_SPREAD", DerivedSeries(title, formula, "spread"))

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

    def _read_by(self, economy: ProposedEconomy) -> list[str]:
        named = filter(None, (*economy.inputs, *economy.leading, economy.output_level))
        parts = (self.derived[name].parts if name in self.derived else (name,) for name in named)
        return list(dict.fromkeys(chain.from_iterable(parts)))

    def _raise_doubts(self, economy: ProposedEconomy) -> None:
        """Besides those that arose in choosing."""
        choice = economy.choice
        for name in self._read_by(economy):
            series = self.stored[name]
            choice.doubts[name] += own_doubts(series.guess, series.lag, series.edge)
            is_late = (series.lag or 0) > series.guess.usual_lag + FRESH_MONTHS
            if is_late and "publication_lag" not in series.stated:
                choice.doubts[name].append(
                    f"It ends in {month_name(series.guess.last_month)}, so it was given a lag of "
                    f"{series.lag}. Shorten that if it is only an older download."
                )
        voters = {name: self.stored[name].guess for name in choice.votes}
        for name, guess in voters.items():
            if guess.subject is None:
                choice.doubts[name].append(UNEXPLAINED)
            if guess.may_be_nominal and name not in choice.deflators:
                choice.doubts[name].append(MAY_BE_NOMINAL)
        others = {name: self.stored[name].guess for name in choice.left_out}
        unexplained = {name: g for name, g in others.items() if not (g.subject or g.flaw)}
        for name, doubt in (*out_of_step(voters, unexplained).items(), *too_wild(voters).items()):
            choice.doubts[name].append(doubt)
        self._doubt_the_economy(economy)

    def _doubt_the_economy(self, economy: ProposedEconomy) -> None:
        """The doubt goes to the first voter that does not say whose it is."""
        silent = [name for name in economy.choice.votes if not self.stored[name].names_its_economy]
        if self.wanted or not silent:
            return
        if economy.code in WATCHED_FROM_ABROAD:
            sign = f"It is taken to be of {economy.name} only because other series are."
        elif economy.code == UNNAMED and len(self.economies) > 1:
            others = listed([each.name for each in self.economies if each.name])
            sign = f"It names no economy, and other series are of {others}."
        else:
            return
        economy.choice.doubts[silent[0]].append(
            f"{sign} If these are two economies, start again with --economy."
        )

    def _readable(self, name: str) -> str:
        """The id under which a monitor can read a stored series: its own, or a formula's."""
        guess, title = self.stored[name].guess, self.stored[name].title or name
        is_gdp = guess.measures("gdp") and guess.frequency == Frequency.QUARTERLY
        if index := self.choice_for(name).deflators.get(name):
            formula = f"100 * {self._term(name)} / {self._term(index)}"
            suffix, derived = "real", DerivedSeries(f"{title}, deflated", formula, "level")
        elif guess.implies_a_level and (guess.behaviour.form == "yearly growth" or is_gdp):
            # A yearly rate shows a turn half a year after the level does. And the headline takes
            # account of a deep fall of GDP only in a level.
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


def _calendar(economy: str) -> str | None:
    try:
        return country_code(economy) if economy else None
    except ValueError:  # A union or a region has no holidays of its own.
        return None


def _stored_series(
    vintages: Iterable[Vintage], stated: Mapping[str, Cells], wanted: str | None
) -> dict[str, StoredSeries]:
    today, counts = date.today(), Counter[str]()
    newest: dict[str, Vintage] = {}
    for vintage in vintages:
        name = vintage.series_id
        counts[name] += 1
        if name not in newest or (vintage.day or today) >= (newest[name].day or today):
            newest[name] = vintage
    american = american_series(newest)
    from_fred = american | international_series(newest)
    described = {name: described_by(stated, own) for name, own in newest.items()} | from_fred
    guesses = {
        name: Guess.of(Observed(own.months, own.values), name, own.title, own.units)
        for name, own in described.items()
    }
    of_fred = {name for name, own in newest.items() if american and own.source in FRED_SOURCES}
    named = economies_named(guesses, american.keys() | (of_fred - from_fred.keys()))
    if wanted:
        economies = {name: code or wanted for name, code in named.items()}
    else:
        economies = economies_of(guesses, named)

    # Only series of one day and one economy are likely to have been gathered together.
    tables: dict[tuple[date | None, str], dict[str, Guess]] = {}
    for name, guess in guesses.items():
        tables.setdefault((newest[name].day, economies[name]), {})[name] = guess
    series = {}
    for (day, _), table in tables.items():
        last_day = min(day or today, today)
        lags = publication_lags(table, last_day, is_own_day=day is not None)
        edge = RaggedEdge.of(table.values(), last_day)
        for name, guess in table.items():
            keys = {"title": str(from_fred[name].title)} if name in from_fred else {}
            keys |= stated.get(name, {})
            # Monitors read a repeated quarter through a formula, which waits for its last month.
            lag = int(keys.get("publication_lag", lags[name] - guess.months_repeated_early))
            series[name] = StoredSeries(
                guess,
                title=keys.get("title", newest[name].title),
                stated=keys,
                economy=economies[name],
                names_its_economy=named[name] != UNNAMED,
                lag=None if counts[name] >= TRUE_HISTORY else lag,
                edge=edge,
            )
    return {name: series[name] for name in newest}
