"""The pages after the first: depth, growth by block, the heat map, and a graph of each series."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from turnpoint.core.arrays import FloatArray, IntArray
from turnpoint.core.frequency import Frequency
from turnpoint.core.growth import QUARTER
from turnpoint.core.panel import SeriesKind
from turnpoint.core.target import RECESSION
from turnpoint.prepare.kinds import infer_kind
from turnpoint.report.brief import BriefOnDay
from turnpoint.report.document import (
    ADJUSTED,
    BLUE,
    GREY,
    INK,
    PALETTE,
    SOFT,
    VERMILION,
    Element,
    Gallery,
    Graph,
    HeatMap,
    HeatRow,
    Layer,
    Passage,
    Scale,
    Section,
    Tabulation,
    footnote,
)
from turnpoint.report.language import Language
from turnpoint.report.latest_figures import (
    KINDS_READ_AS_GROWTH,
    NORMAL_MONTHS,
    RECENT_MONTHS,
    decimals_for,
    normal_of,
)
from turnpoint.report.sections import scales

EPISODE_MONTHS = 30
MOST_EPISODES = 6
SERIES_MONTHS = 60
MOMENTUM_MONTHS = 3
RISE_IS_WEAKNESS: tuple[SeriesKind, ...] = ("rate", "interest", "price")
HEATS = {
    "much_weaker": "#c8602a",
    "weaker": "#f0bf9c",
    "usual": "#eceff2",
    "stronger": "#a9cfe8",
    "much_stronger": "#2a85bd",
}
HEAT_EDGES = (-1.5, -0.5, 0.5, 1.5)
"""In the series' usual swings from its normal."""
NO_HEAT = "#ffffff"


def depth(on: BriefOnDay, language: Language) -> Section | None:
    if on.downturn is None or on.reading is None or on.headline.target != RECESSION:
        return None
    false_days = [call.called_on for call in on.record.calls("false")] if on.record else []
    true = [episode for episode in on.economy.episodes if episode.called_on not in false_days]
    episodes = [episode for episode in true if len(episode.gdp_path or ()) > 1][-MOST_EPISODES:]
    if len(episodes) < 2 or episodes[-1] is not true[-1]:
        return None
    step, rows = on.reading.step, []
    layers: list[Layer] = []
    for episode, colour in zip(reversed(episodes), (VERMILION, *PALETTE), strict=False):
        path = [round(change, 2) for change in (episode.gdp_path or [])[: EPISODE_MONTHS + 1]]
        peak = language.period(episode.peak, step, short=True)
        layers.append(Layer("thin" if layers else "line", peak, colour, range(len(path)), path))
        trough = language.say("depth.not_yet")
        if episode.trough is not None:
            trough = language.period(episode.trough, step, short=True)
        rows.append([peak, trough, str(episode.months), language.percent(episode.gdp_depth or 0)])
    months = range(0, EPISODE_MONTHS + 1, 6)
    x = Scale(0, EPISODE_MONTHS, months, [str(month) for month in months])
    y = scales.value_scale((value for layer in layers for value in layer.y), language.number)
    columns = [language.say(f"depth.{key}") for key in ("peak", "trough", "months", "fall")]
    elements: list[Element] = [Tabulation(columns, rows), *footnote(language.say("depth.note"))]
    graph = Graph(language.say("depth.graph"), x, y, layers, is_dated=False)
    return Section("depth", language.say("depth.title"), elements, graph)


def blocks(on: BriefOnDay, language: Language) -> Section | None:
    view, nowcast = on.view, on.economy.nowcast
    if view is None or nowcast is None:
        return None
    estimates = view.shown
    quarters = [estimate.period for estimate in estimates]
    by_block = _growth_by_block(on, language, quarters)
    trend = np.full(len(quarters), on.rate(view.trend))
    scale = np.array([on.points_per_point(view.trend, each.growth) for each in estimates])
    parts = {language.say("blocks.trend"): trend} | {n: scale * own for n, own in by_block.items()}
    totals = [on.rate(estimate.growth) for estimate in estimates]

    middles, layers = scales.quarter_middles(quarters), []
    above, below = np.zeros(len(quarters)), np.zeros(len(quarters))
    for (name, points), colour in zip(parts.items(), (GREY, *PALETTE), strict=False):
        base = np.where(points < 0, below, above)
        tops = (base + points).round(3).tolist()
        layers.append(Layer("bars", name, colour, middles, tops, base.round(3).tolist()))
        above, below = above + points.clip(min=0), below + points.clip(max=0)
    total = language.say("blocks.total")
    layers.append(Layer("dots", total, INK, middles, [round(each, 3) for each in totals]))
    names = [language.period(quarter, QUARTER) for quarter in quarters]
    x = Scale(middles[0] - 60, middles[-1] + 60, middles, names)
    y = scales.value_scale([*above, *below], language.number)

    rows = [
        [name, *(language.number(each, 2, signed=True) for each in points)]
        for name, points in (*parts.items(), (total, totals))
    ]
    table = Tabulation([language.say("blocks.block"), *names], rows)
    graph = Graph(language.say("blocks.graph"), x, y, layers)
    elements: list[Element] = [table, *footnote(language.say("blocks.note"))]
    return Section("blocks", language.say("blocks.title"), elements, graph)


def _growth_by_block(
    on: BriefOnDay, language: Language, quarters: Sequence[int]
) -> dict[str, FloatArray]:
    """An input with no block stands for itself. The smallest go together, for want of colours."""
    assert on.view is not None
    assert on.economy.nowcast is not None
    sums: dict[str, FloatArray] = defaultdict(lambda: np.zeros(len(quarters)))
    for quarter, name, points in on.economy.nowcast.parts(on.view):
        if name and points and quarter in quarters:
            block = on.dossier.config.series[name].block or on.title(name)
            if name == on.economy.nowcast.gdp:
                block = language.say("blocks.past_gdp")
            sums[block][quarters.index(quarter)] += points
    ranked = sorted(sums, key=lambda block: -np.abs(sums[block]).sum())
    if len(ranked) <= len(PALETTE):
        return {block: sums[block] for block in ranked}
    kept, rest = ranked[: len(PALETTE) - 1], ranked[len(PALETTE) - 1 :]
    others = np.sum([sums[block] for block in rest], axis=0)
    return {block: sums[block] for block in kept} | {language.say("blocks.others"): others}


class _Indicator(NamedTuple):
    name: str
    kind: SeriesKind
    frequency: Frequency
    months: IntArray
    """Of its last ten years and a little more, with no gaps."""
    values: FloatArray
    means: FloatArray
    """Of the figures in the three months up to each period."""
    momentum: FloatArray
    in_percent: bool

    @property
    def direction(self) -> int:
        return -1 if self.kind in RISE_IS_WEAKNESS else 1

    def heats(self, months: IntArray) -> list[str]:
        """A quarter's colour covers its three months."""
        pace = self.momentum if self.in_percent or self.direction < 0 else self.means
        normal = normal_of(pace[np.isfinite(pace)])
        if normal is None or normal.swing == 0:
            return [NO_HEAT] * len(months)
        colours: dict[int, str] = {}
        palette = list(HEATS.values())
        for period, value in zip(self.months.tolist(), pace.tolist(), strict=True):
            if np.isfinite(value):
                swings = self.direction * (value - normal.value) / normal.swing
                covered = range(period, period + self.frequency.months_covered(period))
                colours |= dict.fromkeys(covered, palette[np.searchsorted(HEAT_EDGES, swings)])
        return [colours.get(month, NO_HEAT) for month in months.tolist()]


_ByBlock = dict[str | None, list[_Indicator]]


def _indicators(on: BriefOnDay) -> _ByBlock:
    """By block. A series that stopped before the heat map's two years is left out."""
    names = dict.fromkeys([*on.economy.with_blocks, *on.economy.inputs])
    found = [own for name in names if (own := _indicator(on, name))]
    newest = max((own.months[-1] for own in found), default=0)
    by_block = defaultdict(list)
    for own in found:
        if own.months[-1] > newest - RECENT_MONTHS:
            by_block[on.dossier.config.series[own.name].block].append(own)
    return dict(sorted(by_block.items(), key=lambda item: item[0] is not None))


def _indicator(on: BriefOnDay, name: str) -> _Indicator | None:
    series = on.economy.shelf.newest(name)
    known, frequency = series.triangle.on(on.day), series.triangle.frequency_on(on.day)
    if len(known.months) < 2:
        return None
    inferred = on.economy.kinds[name].on(on.day) if name in on.economy.kinds else None
    kind = series.kind or inferred or infer_kind(*known)
    months = np.arange(known.months[-1], known.months[-1] - NORMAL_MONTHS - 12, -frequency)[::-1]
    values = np.full(len(months), np.nan)
    _, own, theirs = np.intersect1d(months, known.months, return_indices=True)
    values[own] = known.values[theirs]

    span = max(MOMENTUM_MONTHS // frequency, 1)
    windows = sliding_window_view(np.append([np.nan] * (span - 1), values), span)
    means = np.ma.masked_invalid(windows).mean(axis=1).filled(np.nan)
    before = np.append([np.nan] * span, means[:-span])
    in_percent = kind in KINDS_READ_AS_GROWTH and bool(np.nanmin(values) > 0)
    momentum = 100 * (means / before - 1) if in_percent else means - before
    return _Indicator(name, kind, frequency, months, values, means, momentum, in_percent)


def heat_map(on: BriefOnDay, language: Language) -> Section | None:
    by_block = _indicators(on)
    if not by_block:
        return None
    everyone = [own for block in by_block.values() for own in block]
    last = max(
        int(own.months[-1]) + own.frequency.months_covered(own.months[-1]) for own in everyone
    )
    months = np.arange(last - RECENT_MONTHS, last)
    rows = []
    for block, indicators in by_block.items():
        rows += [HeatRow(block, ())] if block else []
        rows += [HeatRow(_marked_title(on, own.name), own.heats(months)) for own in indicators]
    ticks = [
        (place / RECENT_MONTHS, language.period(int(months[place]), short=True))
        for place in range(0, RECENT_MONTHS, 6)
    ]
    legend = [("■", colour, language.say(f"heat_map.{key}")) for key, colour in HEATS.items()]
    notes = footnote(language.say("heat_map.note"), *_adjusted_note(on, language, by_block))
    elements: list[Element] = [HeatMap(rows, ticks, legend), *notes]
    return Section("heat_map", language.say("heat_map.title"), elements)


def series(on: BriefOnDay, language: Language) -> Section | None:
    elements: list[Element] = []
    by_block = _indicators(on)
    for block, indicators in by_block.items():
        elements += [Passage("block", block, "subheading")] if block else []
        elements.append(Gallery([_graph(on, language, own) for own in indicators], across=4))
    if not elements:
        return None
    notes = footnote(language.say("series.note"), *_adjusted_note(on, language, by_block))
    return Section("series", language.say("series.title"), [*notes, *elements])


def _graph(on: BriefOnDay, language: Language, own: _Indicator) -> Graph:
    last = int(own.months[-1])
    shown = np.isfinite(own.values) & (own.months > last - SERIES_MONTHS)
    months, values = own.months[shown], own.values[shown]
    normal = normal_of(own.values[np.isfinite(own.values)])
    decimals = decimals_for(normal.swing if normal else 1)
    x, y = scales.month_starts(months.tolist()), values.round(decimals + 2).tolist()
    title = on.title(own.name)
    layers = [Layer("thin", title, SOFT, x, y)]
    period = language.period(last, own.frequency, short=True)
    figure = language.number(values[-1], decimals) + ADJUSTED * on.is_adjusted(own.name)
    caption = language.say("series.no_momentum", period=period, figure=figure)
    momentum = float(own.momentum[-1])
    if np.isfinite(momentum):
        recent = int((months >= last - max(MOMENTUM_MONTHS, own.frequency)).sum())
        colour = BLUE if own.direction * momentum >= 0 else VERMILION
        layers.append(Layer("line", "", colour, x[-recent:], y[-recent:]))
        change = language.number(momentum, decimals, signed=True)
        if own.in_percent:
            change = language.percent(momentum, signed=True)
        caption = language.say("series.momentum", period=period, figure=figure, change=change)
    if units := on.dossier.config.series[own.name].units:
        title = language.say("series.with_units", title=title, units=units)
    time = scales.time_scale(int(months[0]), last + 1, most_ticks=3)
    return Graph(title, time, scales.value_scale(y, language.compact, 4), layers, caption)


def _marked_title(on: BriefOnDay, name: str) -> str:
    return on.title(name) + ADJUSTED * on.is_adjusted(name)


def _adjusted_note(on: BriefOnDay, language: Language, by_block: _ByBlock) -> Iterator[str]:
    if any(on.is_adjusted(own.name) for block in by_block.values() for own in block):
        yield language.say("changes.adjusted")
