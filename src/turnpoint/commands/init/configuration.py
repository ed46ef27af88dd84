"""A proposal as the text of a commented `turnpoint.toml`."""

from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w

from turnpoint.commands.init.proposal import Proposal, ProposedEconomy
from turnpoint.config import HEADLINE
from turnpoint.scoring.committees import COMMITTEES

OPENING = f"""\
# Written by `turnpoint init --from`. It runs as it stands, but it rests on guesses: check them.
# Edit it here, or edit the series sheet and run `turnpoint series --apply`.
#
# chronology       the turns on which monitors are scored. If your economy has a committee, name it:
#                  {", ".join(COMMITTEES)}
# inputs           the series that vote on the present
# leading          the series that bear only on the outlook
# publication_lag  the months from the end of a period to its release
# kind             stated where a title or unit says it; otherwise a monitor infers it from the past
# seasonal         "auto" adjusts each vintage that shows seasons
# calendar         the country whose working days and moving holidays are taken out, where they show
# doubt            what to check; delete the line once you have
"""


def configuration_text(proposal: Proposal) -> str:
    is_alone = len(proposal.economies) == 1
    shared = _place(proposal.economies[0]) if is_alone else {"chronology": "none"}
    sections = [OPENING, _keys(shared)]
    for economy in proposal.economies:
        prefix = f"{economy.code}_" if economy.code and not is_alone else ""
        for name, keys in _monitors(economy):
            own = keys if is_alone else keys | _place(economy)
            sections.append(_table("monitors", prefix + name, own))
    for name, derived in proposal.derived.items():
        keys = {"title": derived.title, "formula": derived.formula, "kind": derived.kind}
        keys["block"] = proposal.stored[derived.parts[0]].stated.get("block")
        keys["seasonal"] = "auto" if derived.has_seasons else None
        sections.append(_table("series", name, keys))
    for name in sorted(proposal.stored, key=lambda name: name not in proposal.in_use):
        table = proposal.keys(name)
        if name in proposal.in_use or "block" in table:
            sections.append(_table("series", name, table))
    return "\n".join(sections)


def _place(economy: ProposedEconomy) -> dict[str, Any]:
    return {"economy": economy.name, "chronology": economy.committee or _dated(economy) or "none"}


def _dated(economy: ProposedEconomy, method: str = "bry_boschan") -> dict[str, str] | None:
    return {"method": method, "series": economy.output_level} if economy.output_level else None


def _monitors(economy: ProposedEconomy) -> Iterator[tuple[str, dict[str, Any]]]:
    consensus = {"detector": "consensus", "inputs": economy.inputs}
    yield HEADLINE, consensus | {"leading": economy.leading or None}
    if economy.watches_slowdowns:
        slowdown = {"target": "slowdown", "chronology": _dated(economy, "growth_cycle")}
        yield "slowdown", {"title": "Growth below its trend"} | consensus | slowdown
    if economy.has_quarterly_gdp:
        rule = {"detector": "two_quarters", "inputs": [economy.output_level]}
        yield "two_quarters", {"title": "Two falls of GDP"} | rule
        nowcast = {"detector": "nowcast", "gdp": economy.output_level}
        inputs = list(dict.fromkeys([economy.output_level, *economy.inputs]))
        yield "nowcast", {"title": "Growth of GDP"} | nowcast | {"inputs": inputs}


def _table(section: str, name: str, keys: Mapping[str, Any]) -> str:
    return tomli_w.dumps({section: {name: {}}}) + _keys(keys)


def _keys(keys: Mapping[str, Any]) -> str:
    """A line for each key that has a value. An inner table stays on its line, where it is read."""
    lines = []
    for key, value in keys.items():
        if isinstance(value, dict):
            pairs = ", ".join(tomli_w.dumps({inner: value[inner]}).strip() for inner in value)
            lines.append(f"{key} = {{ {pairs} }}\n")
        elif value is not None:
            lines.append(tomli_w.dumps({key: value}))
    return "".join(lines)
