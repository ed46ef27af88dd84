"""Chooses which of one economy's series vote and which lead, and says why the others do not.

Each subject gets one vote, cast by the series that best stands for it. Narrow measures, and series
that no word explains, are a reserve that votes only where the table has little else.
"""

import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from turnpoint.core.frequency import Frequency
from turnpoint.core.periods import month_name
from turnpoint.core.triangle import Observed
from turnpoint.files.cells.grid import listed
from turnpoint.prepare.behaviour import FEWEST_COMMON_PERIODS, common_move, kinship
from turnpoint.prepare.guessing import (
    INFLATION,
    LONGEST_LAG,
    Guess,
    best_first,
    in_current_prices,
    plain_faults,
)
from turnpoint.sheet.series_doubts import times_as_large

ENOUGH_VOTERS = 5
KIN = 0.5
"""The correlation of yearly moves from which a series is taken to share the economy's cycle."""
FEWEST_TO_COMPARE = 3
LONG_ENDED = 24
"""A series that ends so many months before most of the others has no vote."""
UNEXPLAINED_AND_NEEDLESS = "no word says what it is, and enough others vote"
RIVALS_TO_NAME = 3
ROUGHER_AS_A_PART = 1.5
"""A series whose moves are so many times another's is surely the narrower."""


@dataclass
class Choice:
    votes: list[str] = field(default_factory=list)
    leads: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    """With the reason."""
    within_a_total: list[str] = field(default_factory=list)
    """Those left out only because a total that votes takes them in."""
    nominal: set[str] = field(default_factory=set)
    deflators: dict[str, str] = field(default_factory=dict)
    """For each voter that is in current prices, the price index by which to divide it."""
    long_and_short: tuple[str, str] | None = None
    """The two interest rates whose difference leads."""
    doubts: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    """What to check of each series, in whole sentences."""


def choose(guesses: Mapping[str, Guess]) -> Choice:
    return _Chooser(guesses).choose()


def _is_monthly_gdp(guess: Guess) -> bool:
    return guess.measures("gdp") and guess.frequency == Frequency.MONTHLY


def _is_quarterly_gdp(guess: Guess) -> bool:
    return guess.measures("gdp") and not (_is_monthly_gdp(guess) or guess.says("part"))


def _has_ended(guess: Guess) -> str:
    return f"it ended in {month_name(guess.last_month)}"


class _Chooser:
    def __init__(self, guesses: Mapping[str, Guess]) -> None:
        flaws = {name: guess.flaw for name, guess in guesses.items() if guess.flaw}
        sound = {name: guess for name, guess in guesses.items() if name not in flaws}
        self.usual_end = statistics.median_high([g.last_month for g in sound.values()] or [0])
        ended = {n: g for n, g in sound.items() if g.last_month < self.usual_end - LONG_ENDED}
        if not any(_is_quarterly_gdp(sound[name]) for name in sound.keys() - ended.keys()):
            # It still dates the turns of the past.
            ended = {name: g for name, g in ended.items() if not _is_quarterly_gdp(g)}
        flaws |= {name: _has_ended(guess) for name, guess in ended.items()}
        self.guesses = {name: guess for name, guess in guesses.items() if name not in flaws}
        self.choice = Choice(left_out=flaws, nominal=in_current_prices(self.guesses))

    def choose(self) -> Choice:
        by_subject: dict[str, list[str]] = defaultdict(list)
        for name in best_first(self.guesses):
            guess = self.guesses[name]
            if objection := self._objection(name):
                self.choice.left_out[name] = objection
            elif guess.subject:
                by_subject["activity" if _is_monthly_gdp(guess) else guess.subject.name].append(
                    name
                )
        spending = (*by_subject.get("retail", ()), *by_subject.get("consumption", ()))
        self._deflate_retail(beside=spending)
        self._choose_interest_rates(by_subject.pop("interest", []))
        if self.choice.long_and_short:
            self._leave_out(by_subject.pop("spread", []), "the term spread is made from two rates")
        reserve = [name for names in by_subject.values() for name in self._choose_among(names)]
        self.choice.votes = self._without_parts(self.choice.votes)
        self._call_up(self._without_parts(reserve))
        if not self.choice.votes:
            self._let_leading_activity_vote()
        self.choice.votes.sort(key=list(self.guesses).index)
        return self.choice

    def _objection(self, name: str) -> str | None:
        """What rules a series out, whatever else the table holds."""
        guess = self.guesses[name]
        if guess.is_a_running_total:
            return "it is a total of the year so far"
        if guess.subject is None:
            return None
        if guess.subject.use == "none":
            return "it is no measure of activity"
        if name in self.choice.nominal:
            return "it seems to be in current prices"
        if guess.kind in ("interest", "shares", "spread") and guess.is_differenced:
            return "it holds changes, and not the market's own figure"
        if guess.says("trend") and guess.behaviour.is_smoothed:
            return "a trend is drawn with later figures"
        if _is_monthly_gdp(guess) and not self._follows_quarterly_gdp(guess):
            return "it does not move with GDP, so it may be a share of it"
        return None

    def _follows_quarterly_gdp(self, monthly: Guess) -> bool:
        moves = [
            guess.behaviour.yearly
            for guess in self.guesses.values()
            if _is_quarterly_gdp(guess)
            if len(guess.behaviour.yearly.overlap(monthly.behaviour.yearly)[0])
            >= FEWEST_COMMON_PERIODS
        ]
        return not moves or any(kinship(monthly.behaviour.yearly, own) > KIN for own in moves)

    def _choose_among(self, names: list[str]) -> list[str]:
        """Give one subject its voice. Those returned go to the reserve."""
        best, *others = names
        subject = self.guesses[best].subject
        assert subject is not None
        if subject.use == "leads":
            best = self._first_live(names)
            self.choice.leads.append(best)
            self._leave_out([name for name in names if name != best], f"{best} stands for it")
            self._name_rivals(best, names, [best])
            return []
        # A survey's questions add to one another, and so do parts that have no total.
        speaks_for_all = subject.kind != "survey" and not self.guesses[best].says("part")
        chosen, reserve = [best], []
        for name in others:
            voice = next((each for each in chosen if self._covers(each, name)), None)
            if voice is None:
                chosen.append(name)
            elif self._are_twins(voice, name):
                self.choice.left_out[name] = f"a near duplicate of {voice}"
            elif speaks_for_all:
                self.choice.left_out[name] = f"a part or version of {voice}"
            else:
                reserve.append(name)
        if subject.use == "reserve":
            return chosen + reserve
        if speaks_for_all:
            self._name_rivals(best, names, chosen)
        for name in chosen[1:] if subject.kind != "survey" else ():
            self.choice.doubts[name].append(
                f"It votes beside {best}, which covers less of the past or of the present: "
                f"do both measure {subject.label}?"
            )
        self.choice.votes += chosen
        return reserve

    def _name_rivals(self, best: str, names: Sequence[str], chosen: Sequence[str]) -> None:
        """A rival is no plainer a part or version, and is smoother, or as briefly named."""
        own = self.guesses[best]
        assert own.subject is not None

        def is_rival(name: str) -> bool:
            other = self.guesses[name]
            if plain_faults(other) > plain_faults(own) or self._are_twins(best, name):
                return False
            if own.kind == "shares":
                return True
            is_as_brief = len(other.description.other_words) <= len(own.description.other_words)
            allowed = ROUGHER_AS_A_PART if is_as_brief else 1
            return other.behaviour.roughness < allowed * own.behaviour.roughness

        if rivals := [name for name in names if name not in chosen and is_rival(name)]:
            self.choice.doubts[best].append(
                f"It was chosen for {own.subject.label} over {listed(rivals, RIVALS_TO_NAME)}, "
                "and nothing shows which is right."
            )

    def _without_parts(self, names: list[str]) -> list[str]:
        for name in names:
            total = next((each for each in self.choice.votes if self._takes_in(each, name)), None)
            if total:
                self.choice.left_out[name] = f"{total} takes it in"
                self.choice.within_a_total.append(name)
        return [name for name in names if name not in self.choice.within_a_total]

    def _takes_in(self, total: str, name: str) -> bool:
        """A part still votes if it adds something: months beside quarters, or a longer past."""
        whole, part = self.guesses[total], self.guesses[name]
        if part.subject is None or whole.says("part") or not whole.measures(*part.subject.part_of):
            return False
        if whole.subject == part.subject and whole.frequency == part.frequency:
            return False
        return whole.frequency <= part.frequency and self._covers(total, name)

    def _call_up(self, reserve: list[str]) -> None:
        """Narrow measures first, and then, if voters are still few, those that no word explains."""
        if len(self.choice.votes) >= ENOUGH_VOTERS:
            self._leave_out(reserve, "enough broader measures vote")
        else:
            self._let_vote(reserve)
        unknown = [
            name
            for name, guess in self.guesses.items()
            if guess.subject is None and name not in self.choice.left_out
        ]
        if len(self.choice.votes) >= ENOUGH_VOTERS:
            self._leave_out(unknown, UNEXPLAINED_AND_NEEDLESS)
            return
        known = len(self.choice.votes)
        self._let_vote(self._like_activity(unknown, self.choice.votes))
        if known >= FEWEST_TO_COMPARE:  # Among hundreds, many move with activity by chance.
            self._leave_out(self.choice.votes[ENOUGH_VOTERS:], UNEXPLAINED_AND_NEEDLESS)
            del self.choice.votes[ENOUGH_VOTERS:]

    def _let_vote(self, names: Sequence[str]) -> None:
        ends = [self.guesses[name].last_month for name in self.choice.votes]
        newest = max([self.usual_end, *ends])
        ended = {name for name in names if self.guesses[name].last_month < newest - LONGEST_LAG}
        for name in names:
            twin = next((each for each in self.choice.votes if self._are_twins(each, name)), None)
            if twin:
                self.choice.left_out[name] = f"a near duplicate of {twin}"
            elif name in ended and len(ended) < len(names):  # Else they are one old download.
                self.choice.left_out[name] = _has_ended(self.guesses[name])
            elif self.guesses[name].is_short and self.choice.votes:
                self.choice.left_out[name] = "it covers under two years"
            else:
                self.choice.votes.append(name)

    def _like_activity(self, unknown: list[str], known: list[str]) -> list[str]:
        """Of series that no word explains, those that behave like activity and move with it."""
        plausible = [name for name in unknown if self.guesses[name].may_be_activity]
        for name in set(unknown) - set(plausible):
            is_market = self.guesses[name].behaviour.is_like_a_market
            likeness = "a market's price" if is_market else "prices, money or a nominal sum"
            self.choice.left_out[name] = f"it behaves like {likeness}"
        core = self._core(known, plausible)
        trends = [self.guesses[name].behaviour.trend for name in core if self._is_level(name)]
        fastest = np.median(trends) + INFLATION if trends else np.inf
        kin = []
        for name in plausible:
            others = [self.guesses[each].behaviour.yearly for each in core if each != name]
            can_judge = len(others) >= FEWEST_TO_COMPARE - 1 or bool(set(core) & set(known))
            if can_judge and not self._moves_with(name, common_move(others)):
                self.choice.left_out[name] = "it does not move with activity"
            elif self._is_level(name) and self.guesses[name].behaviour.trend > fastest:
                self.choice.left_out[name] = "it outgrows the rest, as if in current prices"
            else:
                kin.append(name)

        def faults(name: str) -> tuple[float, ...]:
            guess = self.guesses[name]
            behaviour = guess.behaviour
            is_derived = guess.kind != "level"
            return is_derived, behaviour.is_smoothed, guess.frequency, behaviour.roughness

        return sorted(kin, key=faults)

    def _core(self, known: list[str], plausible: list[str]) -> list[str]:
        """The series that surely fall in a recession, by which the others are judged."""

        def falls_with_output(name: str) -> bool:
            guess = self.guesses[name]
            if len(guess.behaviour.yearly.months) == 0 or guess.measures("unemployment"):
                return False
            # A count of the unemployed is a level too, but it does not usually grow.
            return name in known or (guess.kind == "level" and guess.behaviour.trend > 0)

        core = [name for name in (*known, *plausible) if falls_with_output(name)]
        if len(core) <= FEWEST_TO_COMPARE:
            return core
        moves = [self.guesses[name].behaviour.yearly for name in core]
        common = common_move(moves)
        kin = {name for name, move in zip(core, moves, strict=True) if kinship(move, common) > KIN}
        return [name for name in core if name in known or name in kin]

    def _moves_with(self, name: str, activity: Observed) -> bool:
        """A rate that rises with activity is more often an interest rate than anything else."""
        guess = self.guesses[name]
        months, moves = guess.behaviour.yearly
        if guess.kind != "rate":
            return kinship(guess.behaviour.yearly, activity) > KIN
        # Unemployment follows output by a quarter or two.
        return any(kinship(Observed(months - lag, moves), activity) < -KIN for lag in (0, 3, 6))

    def _choose_interest_rates(self, names: list[str]) -> None:
        plain = [name for name in names if not self.guesses[name].says("special", "real")]
        long = [name for name in plain if self.guesses[name].says("long")]
        short = [name for name in plain if self.guesses[name].says("short") and name not in long]
        if not short and len(plain) == 1 and not long:
            short = plain
        self._leave_out(names, "only a short rate and a term spread lead")
        if not short:
            return
        self.choice.leads.append(short_rate := self._first_live(short))
        del self.choice.left_out[short_rate]
        long = [name for name in long if self._same_frequency(name, short_rate)]
        if not long:
            return
        long_rate = self._first_live(long)
        if ratio := times_as_large(self.guesses[long_rate], self.guesses[short_rate]):
            self.choice.doubts[short_rate].append(
                f"{long_rate} is about {ratio:.2g} times as large, so their units may differ and "
                "no term spread was made. Add one by a formula."
            )
        else:
            self.choice.long_and_short = long_rate, short_rate
            self.choice.left_out[long_rate] = "it serves in the term spread"

    def _deflate_retail(self, beside: Sequence[str]) -> None:
        """Sales in current prices vote once divided by consumer prices, unless a volume does."""
        totals = {name: g for name, g in self.guesses.items() if not g.says("part", "trend")}
        in_order = best_first(totals)
        sales = [
            name
            for name in in_order
            if totals[name].measures("retail", "consumption") and totals[name].kind == "level"
        ]
        indexes = [name for name in in_order if totals[name].is_consumer_price_index]
        for name, index in product(sales, indexes):
            frequency = max(totals[name].frequency, totals[index].frequency)
            is_needed = all(self.guesses[volume].frequency > frequency for volume in beside)
            if is_needed and name in self.choice.nominal and self._covers(index, name):
                self.choice.deflators[name] = index
                self.choice.votes.append(name)
                del self.choice.left_out[name]
                return

    def _let_leading_activity_vote(self) -> None:
        """A table of leading indicators alone is better read than refused."""
        leads = self.choice.leads
        self.choice.votes = [n for n in leads if self.guesses[n].measures("leading", "building")]
        self.choice.leads = [name for name in leads if name not in self.choice.votes]

    def _leave_out(self, names: list[str], reason: str) -> None:
        self.choice.left_out |= dict.fromkeys(names, reason)

    def _first_live(self, names: list[str]) -> str:
        """The first that has neither stopped nor begun long after another."""
        return next(
            (name for name in names if all(self._covers(name, other) for other in names)), names[0]
        )

    def _covers(self, name: str, other: str) -> bool:
        """It spans at least half of the other's history, and has not stopped before it."""
        own, theirs = self.guesses[name], self.guesses[other]
        is_long_enough = own.history.months[0] <= np.median(theirs.history.months)
        return bool(is_long_enough and own.last_month >= theirs.last_month - LONGEST_LAG)

    def _are_twins(self, name: str, other: str) -> bool:
        return self.guesses[name].behaviour.is_twin_of(self.guesses[other].behaviour)

    def _is_level(self, name: str) -> bool:
        return self.guesses[name].kind == "level"

    def _same_frequency(self, name: str, other: str) -> bool:
        return self.guesses[name].frequency == self.guesses[other].frequency
