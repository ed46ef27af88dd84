"""What the series sheet shows: a row for each series, and a column for each key."""

from collections.abc import Mapping
from typing import NamedTuple, get_args

from turnpoint.config import Config, Series
from turnpoint.core.panel import SeriesKind
from turnpoint.replay.monitor import Monitor

Cells = dict[str, str]
"""One row, by column. A blank is the empty string."""

KEYS = (
    *("title", "doubt", "kind", "publication_lag", "seasonal", "calendar"),
    *("block", "units", "formula"),
)
EDITABLE = ("economy", "use", *KEYS)
SHOWN_TO_HELP = ("first period", "last period", "newest value", "taken for", "why no vote")
COLUMNS = ("id", *EDITABLE, *SHOWN_TO_HELP)
CHOICES = {
    "use": ("votes", "leads"),
    "kind": get_args(SeriesKind),
    "seasonal": ("auto", "x13", "stl", "dummies"),
}
BETWEEN_ECONOMIES = "; "


class Published(NamedTuple):
    """What the archive holds of a series."""

    title: str = ""
    units: str = ""
    first_period: str = ""
    last_period: str = ""
    newest_value: str = ""


def sheet_rows(
    config: Config, published: Mapping[str, Published], proposed: Mapping[str, Cells]
) -> dict[str, Cells]:
    """By id: voters, those that lead, others that are read, those with a block, and the rest.

    A series that the configuration does not know shows what `init` has `proposed` for it.
    """
    read = set(config.series_in_use(config.monitors.values()))
    economies = list(headlines_by_economy(config))
    uses = uses_by_series(config)
    rows = {}
    for name in dict.fromkeys([*config.series, *proposed, *published]):
        if name not in config.series and name not in published:
            continue  # Its import was undone.
        own = published.get(name, Published())
        row = dict.fromkeys(COLUMNS, "") | proposed.get(name, {}) | {"id": name}
        if name in config.series:
            row |= cells_of(config.series[name])
        row |= {"title": row["title"] or own.title, "units": row["units"] or own.units}
        row |= {"first period": own.first_period, "last period": own.last_period}
        row["newest value"] = own.newest_value
        if name in uses:
            row |= _use_cells(uses[name]) | {"why no vote": ""}
        elif len(economies) == 1:
            row["economy"] = row["economy"] or economies[0]
        rows[name] = row

    def place(name: str) -> tuple[bool, ...]:
        use = rows[name]["use"]
        return use != "votes", use != "leads", name not in read, not rows[name]["block"]

    return {name: rows[name] for name in sorted(rows, key=place)}


def cells_of(series: Series) -> Cells:
    values = {key: getattr(series, key) for key in KEYS}
    return {key: "" if value is None else str(value) for key, value in values.items()}


def headlines_by_economy(config: Config) -> dict[str, list[Monitor]]:
    """The monitors that the column `use` sets. An economy that has no name is the empty string."""
    headlines: dict[str, list[Monitor]] = {}
    for monitor in config.in_order():
        if monitor.is_headline:
            headlines.setdefault(monitor.rules.economy or "", []).append(monitor)
    return headlines


def uses_by_series(config: Config) -> dict[str, dict[str, str]]:
    """For each series, its use in the first headline of each economy that has one for it."""
    uses: dict[str, dict[str, str]] = {}
    for economy, (first, *_) in headlines_by_economy(config).items():
        for name in first.series:
            uses.setdefault(name, {})[economy] = "votes" if name in first.rules.inputs else "leads"
    return uses


def _use_cells(by_economy: Mapping[str, str]) -> Cells:
    """A series that votes at home and leads abroad is shown where it votes."""
    use = "votes" if "votes" in by_economy.values() else "leads"
    economies = [economy for economy, own in by_economy.items() if own == use]
    return {"use": use, "economy": BETWEEN_ECONOMIES.join(economies)}
