"""A proposal for people to check: one screen of what is used, and a row of the sheet for each."""

import textwrap
from collections.abc import Iterator, Sequence

from turnpoint.commands.init.economies import UNNAMED, economy_name
from turnpoint.commands.init.proposal import Proposal, ProposedEconomy
from turnpoint.core.frequency import Frequency
from turnpoint.files.cells.grid import listed
from turnpoint.prepare.guessing import Guess
from turnpoint.scoring.committees import AUTHORITIES
from turnpoint.sheet.codebook import Codebook
from turnpoint.sheet.contents import Cells

COLUMNS = ("use", "series", "title", "taken for", "lag")
LONGEST_CELL = 40
WIDTH = 100
MOST_ROWS = 24
MOST_ECONOMIES = 8
MOST_DOUBTS = 8


def checklist(proposal: Proposal, codebooks: Sequence[Codebook] = ()) -> Iterator[str]:
    """Lines to print, with nothing in them that would upset a terminal."""
    sources = [line for codebook in codebooks for line in _wrapped(codebook.in_words)]
    for line in (*sources, *_lines(proposal)):
        yield "".join(letter if letter.isprintable() else " " for letter in line)


def proposed_rows(proposal: Proposal) -> dict[str, Cells]:
    """For the sheet. The keys are those that a series gets when it is given a table."""
    rows = {}
    for name, series in proposal.stored.items():
        row = {key: str(value) for key, value in proposal.keys(name).items()}
        # The one economy of a workspace goes by whatever name the configuration gives it.
        if [series.economy] != [economy.code for economy in proposal.economies]:
            row["economy"] = economy_name(series.economy) or ""
        row["taken for"] = _taken_for(series.guess)
        rows[name] = row | {"why no vote": _why_no_vote(proposal, name)}
    return rows


def _lines(proposal: Proposal) -> Iterator[str]:
    rows = [row for economy in proposal.economies for row in _rows(proposal, economy)]
    if len(rows) <= MOST_ROWS or len(proposal.economies) == 1:
        yield from _aligned([COLUMNS, *rows[:MOST_ROWS]])
        yield from _and_more(len(rows) - MOST_ROWS)
        yield ""
    for economy in proposal.economies[:MOST_ECONOMIES]:
        yield from _wrapped(_summary(economy, is_alone=len(proposal.economies) == 1))
    yield from _and_more(len(proposal.economies) - MOST_ECONOMIES)
    if [economy.code for economy in proposal.economies] == [UNNAMED]:
        yield "No economy is named: --economy would give it a name, holidays and any committee."
    if unused := [name for name in proposal.stored if name not in proposal.in_use]:
        few = f" ({listed([_short(name) for name in unused])})" if len(unused) <= 5 else ""
        yield from _wrapped(
            f"Stored and not used: {len(unused):,} series{few}. The sheet says why."
        )
    if not proposal.charts_all:
        yield "The codebook groups too many series for a chart pack: only those used get a block."
    if proposal.doubts:
        yield from ("", "In doubt:")
    for name, doubt in list(proposal.doubts.items())[:MOST_DOUBTS]:
        yield from _wrapped(f"- {_short(name)}: {doubt}")
    yield from _and_more(len(proposal.doubts) - MOST_DOUBTS)


def _rows(proposal: Proposal, economy: ProposedEconomy) -> Iterator[tuple[str, ...]]:
    choice = economy.choice
    for use, names in (("votes", choice.votes), ("leads", choice.leads)):
        for name in names:
            series = proposal.stored[name]
            is_repeated = not series.title or name.startswith(series.title)
            title = "" if is_repeated else str(series.title)
            taken_for = _taken_for(series.guess) + ", deflated" * (name in choice.deflators)
            lag = "vintages" if series.lag is None else str(series.lag)
            yield use, _short(name), _short(title), taken_for, lag
    for name in economy.leading[len(choice.leads) :]:
        yield "leads", _short(name), "", "a term spread", ""


def _taken_for(guess: Guess) -> str:
    if guess.flaw:
        return guess.subject.label if guess.subject else "?"
    words = [guess.subject.label if guess.subject else f"? {guess.kind}"]
    if guess.frequency != Frequency.MONTHLY:
        words.append(guess.frequency.label)
    if guess.stated_kind == "growth":
        words.append(guess.behaviour.form)
    if guess.spread_over_months:
        words.append(f"{guess.spread_over_months} over its months")
    return ", ".join(words)


def _why_no_vote(proposal: Proposal, name: str) -> str:
    choice = proposal.choice_for(name)
    if name in proposal.read_as:
        return f"it is read as {proposal.read_as[name]}"
    if name in choice.deflators.values():
        return "it serves as a deflator"
    return choice.left_out.get(name, "")


def _summary(economy: ProposedEconomy, is_alone: bool) -> str:
    if economy.committee:
        turns = f"It is scored on {AUTHORITIES[economy.committee]}."
    elif economy.output:
        turns = f"It is scored on turns dated from {_short(economy.output)}."
    else:
        turns = "It has no scorecard, as no series is known to measure output: set `chronology`."
    gdp = " No quarterly real GDP was found, so it has no nowcast."
    if economy.has_quarterly_gdp:
        gdp = f" It nowcasts {_short(str(economy.output))}."
    name = economy.name or ("The headline" if is_alone else "An economy that is not named")
    counts = f"{len(economy.inputs)} voting and {len(economy.leading)} leading"
    rates = economy.choice.long_and_short
    spread = f" Its spread is {' less '.join(map(_short, rates))}." if rates else ""
    return f"{name} has {counts}.{spread}{gdp} {turns}"


def _and_more(count: int) -> Iterator[str]:
    if count > 0:
        yield f"... and {count:,} more, which the sheet has."


def _short(text: str) -> str:
    return text if len(text) <= LONGEST_CELL else text[: LONGEST_CELL - 3] + "..."


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(
        text, WIDTH, subsequent_indent="  ", break_on_hyphens=False, max_lines=4, placeholder=" ..."
    )


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Without the columns that hold nothing."""
    columns = [column for column in zip(*rows, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
