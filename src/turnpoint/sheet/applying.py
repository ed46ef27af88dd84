"""Writes a sheet's edits into the text of `turnpoint.toml`, and keeps its comments."""

import copy
import tomllib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import tomli_w
import tomlkit
from tomlkit.items import InlineTable, Table

from turnpoint.config import CONFIG_NAME, Series, parse_config
from turnpoint.core.panel import MARKET_KINDS
from turnpoint.errors import ConfigError
from turnpoint.files.cells.grid import listed, quoted
from turnpoint.replay.monitor import Monitor
from turnpoint.sheet.contents import (
    BETWEEN_ECONOMIES,
    CHOICES,
    KEYS,
    Cells,
    headlines_by_economy,
    uses_by_series,
)
from turnpoint.sheet.edits import Edit
from turnpoint.sheet.text_tables import loosely
from turnpoint.sources.origin import Origin


class Change(NamedTuple):
    id: str
    column: str
    old: str
    new: str


class Amendment:
    """A configuration with some edits. A bad one is refused by its cell."""

    def __init__(
        self,
        text: str,
        present: Mapping[str, Cells],
        stored: Collection[str],
        proposed_keys: Callable[[str], Cells],
    ) -> None:
        """`proposed_keys` are those that the sheet showed for a series that has no table."""
        self._text, self._present, self._stored = text, present, stored
        self._proposed_keys = proposed_keys
        self._old = tomllib.loads(text)
        self._new = copy.deepcopy(self._old)
        self._config_before = self.config = parse_config(self._old)
        self.changes: list[Change] = []

    def apply(self, edits: Sequence[Edit]) -> None:
        by_series: dict[str, dict[str, Edit]] = {}
        for edit in edits:
            _check_value(edit)
            if edit.value != self._cell(edit.series, edit.column):
                by_series.setdefault(edit.series, {})[edit.column] = edit
        for own in by_series.values():
            self._set_keys([edit for column, edit in own.items() if column in KEYS])
        for name, own in by_series.items():
            if "formula" in own:
                self._take_in_parts(own["formula"])
            if "use" in own or "economy" in own:
                self._set_use(name, own)
        try:
            self.config = parse_config(self._new)
        except ConfigError as error:
            raise ConfigError(f"{_to_blame(error, by_series).place}: {error}") from None
        for name, own in by_series.items():
            self._check_kind_suits_use(name, own)

    @property
    def text(self) -> str:
        return _rewritten(self._text, self._old, self._new)

    def _cell(self, name: str, column: str) -> str:
        return self._present.get(name, {}).get(column, "")

    def _set_keys(self, edits: Sequence[Edit]) -> None:
        if not edits:
            return
        name = edits[0].series
        formula = next((edit for edit in edits if edit.column == "formula"), None)
        if formula and formula.value and name in self._stored:
            raise ConfigError(
                f"{formula.place}: {name} is stored as published: give the formula a row and an "
                "id of its own"
            )
        if formula and not formula.value and name not in self._stored:
            raise ConfigError(
                f"{formula.place}: {name} is nothing without its formula: put it back, and clear "
                "its `use` if it is not wanted"
            )
        table = self._table(name, is_formula=bool(formula and formula.value))
        for edit in edits:
            if edit.value:
                table[edit.column] = _as_key(edit.column, edit.value)
            elif table.pop(edit.column, None) is None:
                continue  # A publisher's own title or units, which only others can replace.
            self.changes.append(
                Change(name, edit.column, self._cell(name, edit.column), edit.value)
            )
        with _blaming(edits[0]):
            Series.checked(table, "series", name)

    def _table(self, name: str, is_formula: bool = False) -> dict[str, Any]:
        tables = self._new.setdefault("series", {})
        if name not in tables:
            defaults = self._old.get("series_defaults", {})
            if is_formula:
                defaults = {k: v for k, v in defaults.items() if k not in Origin.model_fields}
            tables[name] = defaults | self._proposed(name)
        table: dict[str, Any] = tables[name]
        return table

    def _proposed(self, name: str) -> dict[str, Any]:
        if name in self._config_before.series:
            return {}
        return {key: _as_key(key, cell) for key, cell in self._proposed_keys(name).items() if cell}

    def _take_into_use(self, name: str) -> None:
        """It gets the lag and the other keys that its row showed."""
        if self._proposed(name):
            self._table(name)

    def _take_in_parts(self, edit: Edit) -> None:
        formula = Series(formula=edit.value or None).computed_by
        can_be_fetched = "source" in self._old.get("series_defaults", {})
        for part in formula.parts if formula else ():
            if not (part in self._present or part in self._new["series"] or can_be_fetched):
                raise ConfigError(
                    f"{edit.place}: no series is named {quoted(part)}; an id with spaces or "
                    "signs goes in `backticks`"
                )
            self._take_into_use(part)

    def _set_use(self, name: str, edits: Mapping[str, Edit]) -> None:
        edit = edits.get("economy") or edits["use"]
        old_use = self._cell(name, "use")
        use = edits["use"].value if "use" in edits else old_use
        if "economy" in edits:
            self._name_the_economy(edits["economy"])
        headlines = headlines_by_economy(self._config_before)
        written = edits["economy"].value if "economy" in edits else self._cell(name, "economy")
        economies = self._economies(written, edit) if use else []
        old_uses = uses_by_series(self._config_before).get(name, {})
        old_economies = [economy for economy, own in old_uses.items() if own == old_use]
        if use == old_use and set(economies) == set(old_economies):
            return
        for first, *_ in (headlines[economy] for economy in economies):
            if use == "leads" and not _takes_leading(first):
                raise ConfigError(f"{edit.place}: the headline, {first.name}, takes none that lead")
        for economy in dict.fromkeys([*old_economies, *economies]):
            for monitor in headlines[economy]:
                self._list(monitor, name, use if economy in economies else "")
        if use:
            self._take_into_use(name)
        if use != old_use:
            self.changes.append(Change(name, "use", old_use, use))
        if use and old_use and set(economies) != set(old_economies):
            self.changes.append(Change(name, "economy", self._cell(name, "economy"), written))

    def _name_the_economy(self, edit: Edit) -> None:
        """A workspace with one economy that has no name takes it from any row."""
        is_unnamed = list(headlines_by_economy(self._config_before)) == [""]
        if is_unnamed and edit.value and "economy" not in self._new:
            self._new["economy"] = edit.value
            self.changes.append(Change(edit.series, "economy", "", edit.value))

    def _economies(self, written: str, edit: Edit) -> list[str]:
        """Those that a cell names, as the configuration had them before."""
        known = {loosely(name): name for name in headlines_by_economy(self._config_before)}
        if not known:
            raise ConfigError(f"{edit.place}: {CONFIG_NAME} has no monitor for it to serve")
        if len(known) == 1:
            [only] = known.values()
            known |= {"": only, loosely(self._new.get("economy", "")): only}
        names = [loosely(name) for name in written.split(BETWEEN_ECONOMIES.strip())]
        if not all(name in known for name in names):
            fault = f"{quoted(written)} has no headline" if written else "it is of no economy"
            named = [name for name in dict.fromkeys(known.values()) if name]
            remedy = f"make its economy one of {listed(named)}" if named else "clear its economy"
            raise ConfigError(f"{edit.place}: {fault}: {remedy}")
        return [known[name] for name in names]

    def _list(self, monitor: Monitor, name: str, use: str) -> None:
        """Put a series in the monitor's list for its use, and take it out of the other."""
        table = self._new["monitors"][monitor.name]
        # A nowcast cannot do without its GDP, which need not vote on the turn.
        is_needed = name == getattr(monitor.detector, "gdp", None)
        wanted = {
            "inputs": use == "votes" or is_needed,
            "leading": use == "leads" and _takes_leading(monitor),
        }
        for key, is_wanted in wanted.items():
            if is_wanted and name not in table.get(key, ()):
                table.setdefault(key, []).append(name)
            elif not is_wanted and name in table.get(key, ()):
                table[key].remove(name)

    def _check_kind_suits_use(self, name: str, edits: Mapping[str, Edit]) -> None:
        """The headline would pass over such a series, and the user would think that it counts."""
        edit = edits.get("kind") or edits.get("use")
        if edit is None or name not in self.config.series:
            return
        kind, uses = self.config.series[name].kind, uses_by_series(self.config).get(name, {})
        if (kind == "price" and uses) or (kind in MARKET_KINDS and "votes" in uses.values()):
            limit = "neither votes nor leads" if kind == "price" else "can only lead"
            raise ConfigError(
                f"{edit.place}: {name} is of kind {kind}, which {limit}: change its kind or its use"
            )


def _takes_leading(monitor: Monitor) -> bool:
    return "leading" in type(monitor.detector).model_fields


def _check_value(edit: Edit) -> None:
    _, column, value, place = edit
    if value.startswith("#") and value.endswith(("!", "?", "N/A")):
        raise ConfigError(f"{place}: holds the error {value}: type its {column} as plain text")
    if value and column in CHOICES and value not in CHOICES[column]:
        choices = ", ".join(CHOICES[column])
        raise ConfigError(f"{place}: {column} is {quoted(value)}: choose {choices} or a blank")
    if value and column == "publication_lag" and not (value.isascii() and value.isdigit()):
        raise ConfigError(f"{place}: {column} is {quoted(value)}: give whole months, such as 2")
    if value and column in KEYS:
        with _blaming(edit):
            Series.checked({column: _as_key(column, value)})


def _as_key(column: str, cell: str) -> int | str:
    return int(cell) if column == "publication_lag" else cell


@contextmanager
def _blaming(edit: Edit) -> Iterator[None]:
    try:
        yield
    except ConfigError as error:
        raise ConfigError(f"{edit.place}: {error}") from None


def _to_blame(error: ConfigError, by_series: Mapping[str, Mapping[str, Edit]]) -> Edit:
    """For a fault of the whole: an edit of a series that it names, or else one of a use."""
    edits = [edit for own in by_series.values() for edit in own.values()]
    return min(
        edits,
        key=lambda edit: (
            f" {edit.series} " not in f"{error} ",
            edit.column not in ("use", "formula", "kind"),
        ),
    )


def _rewritten(text: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> str:
    """`text` with each key that differs. New tables go at its end."""
    if new == old:
        return text
    document = tomlkit.parse(text.replace("\r\n", "\n"))
    if new.get("economy") != old.get("economy"):
        document["economy"] = new["economy"]
    added = []
    for section in ("monitors", "series"):
        for name, keys in new.get(section, {}).items():
            if name not in old.get(section, {}):
                added.append(tomli_w.dumps({section: {name: keys}}))
            elif keys != old[section][name]:
                _update_table(document[section], name, old[section][name], keys)
    rewritten = "\n".join([tomlkit.dumps(document).rstrip("\n") + "\n", *added])
    try:
        is_faithful = tomllib.loads(rewritten) == new
    except tomllib.TOMLDecodeError:
        is_faithful = False
    if not is_faithful:
        raise ConfigError(
            f"{CONFIG_NAME} cannot be edited as it is laid out: use [series.ID] tables"
        )
    return rewritten.replace("\n", "\r\n") if "\r\n" in text else rewritten


def _update_table(section: Any, name: str, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
    table = section[name]
    if isinstance(table, InlineTable):  # Edited in place, it would lose its spacing.
        section[name] = tomlkit.value(_inline(new))
        return
    for key in old.keys() - new.keys():
        del table[key]
    for key, value in new.items():
        if key not in old:
            _add_key(table, key, value)
        elif isinstance(value, list):
            for gone in (each for each in old[key] if each not in value):
                table[key].remove(gone)
            table[key].extend(each for each in value if each not in old[key])
        elif value != old[key]:
            table[key] = value


def _inline(value: Any) -> str:
    if not isinstance(value, dict):
        return str(tomlkit.item(value).as_string())
    return "{ " + ", ".join(f"{key} = {_inline(inner)}" for key, inner in value.items()) + " }"


def _add_key(table: Any, key: str, value: object) -> None:
    """Before the comments that end the table, which speak of the next one."""
    body = table.value.body if isinstance(table, Table) else []
    ending = []
    while body and body[-1][0] is None:
        ending.append(body.pop())
    table[key] = value
    body.extend(reversed(ending))
