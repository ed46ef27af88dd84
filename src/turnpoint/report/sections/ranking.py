"""The document of several economies together, on one day."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache, cached_property

import numpy as np

from turnpoint.core.growth import QUARTER
from turnpoint.core.periods import first_day, month_of
from turnpoint.report.brief import Brief, BriefOnDay
from turnpoint.report.document import (
    VERMILION,
    Document,
    Element,
    Graph,
    HeatMap,
    HeatRow,
    Layer,
    Passage,
    Section,
    Tabulation,
    footnote,
)
from turnpoint.report.dossier import Dossier
from turnpoint.report.language import Language
from turnpoint.report.moves import Move
from turnpoint.report.overview import NO_READING, Overview, old_from, risk
from turnpoint.report.sections import scales
from turnpoint.report.sections.chart_pack import NO_HEAT
from turnpoint.report.sections.contents import dateline, remarks
from turnpoint.report.sections.standing import state
from turnpoint.report.words.wording import NOTHING

MOST_NAMED = 12
MOST_IN_HEAT_MAP = 120
RISK_COLOURS = ("#eceff2", "#f7d9c0", "#f0b27f", "#c8602a", "#8a3400")
"""For each fifth of the probability."""
COLUMNS = ("economy", "state", "reading", "data_to", "month", "quarter", "growth", "driver")


class Ranking:
    def __init__(
        self, overview: Overview, dossier: Dossier, briefs: Sequence[Brief], language: Language
    ) -> None:
        self.overview, self.briefs = overview, briefs
        self._dossier, self._language = dossier, language
        self.has_everyone = not dossier.other_economies
        self._row = cache(self._row_of)

    def today(self) -> Document:
        others = [Brief(economy, self._dossier) for economy in self._dossier.other_economies]
        return self._document([brief.today() for brief in (*self.briefs, *others)])

    def rewound(self, day: date) -> Document:
        """Its table has only the economies with a brief, whose whole histories are at hand."""
        return self._document([brief.rewound(day) for brief in self.briefs])

    def next_change(self, day: date) -> date:
        later = bisect_right(self._days, day)
        next_month = first_day(month_of(day) + 1)
        return min([*self._days[later : later + 1], next_month])

    @cached_property
    def _days(self) -> list[date]:
        days = {day for brief in self.briefs for day in brief.decision_days}
        return sorted(days.union(self.overview.head_count.days))

    def _document(self, economies: list[BriefOnDay]) -> Document:
        language, day, is_rewound = self._language, economies[0].day, economies[0].is_rewound
        ranked = sorted(economies, key=lambda on: -(risk(on.stance) if on.stance else NO_READING))
        opening = [*self._standouts(economies), *self._warnings(economies)]
        sections = [self._table(ranked)]
        if not is_rewound:
            opening += remarks(self._dossier, language)
            sections += self._heat_map()
        count, target = self.overview.head_count.on(day), self.overview.target.name
        if count is None:
            heading = language.say("overview.silent")
        elif count.in_downturn:
            heading = language.say(f"{target}.how_many", count.in_downturn, total=count.economies)
        else:
            heading = language.say(f"{target}.none", total=count.economies)
        source = language.say("source.plain")
        if any(on.brief.pseudo_days.on(day) for on in economies):
            source += f" {language.say('source.revised')}"
        line = dateline(self._dossier, day, language)
        return Document(language.tag, line, heading, "silent", opening, sections, source)

    def _named(self, economies: Sequence[BriefOnDay]) -> str:
        """A long list is left to the table."""
        if len(economies) > MOST_NAMED:
            return self._language.say("overview.many", len(economies))
        return self._language.listed(sorted(self._name(on) for on in economies))

    def _name(self, on: BriefOnDay) -> str:
        return self._language.economy(on.economy.name or "")

    def _standouts(self, economies: Sequence[BriefOnDay]) -> Iterator[Passage]:
        if economies[0].is_rewound and not self.has_everyone:
            return
        target, sentences = self.overview.target, []
        groups = {
            "those_in": (True, False),
            "those_leaving": (True, True),
            "those_near": (False, True),
        }
        for key, standing in groups.items():
            own = [
                on
                for on in economies
                if on.stance
                and on.headline.target == target
                and (on.stance.recession, on.stance.watch) == standing
            ]
            if own:
                sentences.append(
                    self._language.say(f"{target.name}.{key}", economies=self._named(own))
                )
        if sentences:
            yield Passage("reading", " ".join(sentences), "lead")

    def _warnings(self, economies: Sequence[BriefOnDay]) -> Iterator[Passage]:
        troubles = {
            "old": [on for on in economies if on.reading and old_from(on.reading) <= on.day],
            "no_reading": [on for on in economies if on.stance is None and on.view is None],
            "to_check": [on for on in economies if on.brief.doubts or on.is_flagged],
        }
        for key, own in troubles.items():
            if own:
                text = self._language.say(f"overview.{key}", economies=self._named(own))
                yield Passage("warning", text, "warning")

    def _table(self, ranked: Sequence[BriefOnDay]) -> Section:
        language = self._language
        heard = [on for on in ranked if on.stance or on.view]
        rows = [self._row(on.brief, on.brief.last_decision(on.day) or on.day) for on in heard]
        with_briefs = {id(brief) for brief in self.briefs}
        links = [on.economy.name if id(on.brief) in with_briefs else None for on in heard]
        columns = [language.say(f"overview.{key}") for key in COLUMNS]
        table = Tabulation(columns, rows, (0, 1, len(COLUMNS) - 1), links).without_empty_columns()
        notes = footnote(language.say("overview.note"))
        elements: list[Element] = [self._share(ranked[0].day), table, *notes]
        return Section("ranking", language.say("overview.ranking"), elements if rows else [])

    def _row_of(self, brief: Brief, day: date) -> list[str]:
        language, on = self._language, brief.rewound(day)
        cells = dict.fromkeys(COLUMNS, NOTHING)
        cells["economy"] = self._name(on)
        cells["state"] = language.say(f"states.{state(on.headline.target, on.stance)}")
        if reading := on.reading:
            cells["reading"] = language.number(reading.statistic, 2)
            if reading.probability is not None:
                cells["reading"] = language.chance(reading.probability)
            cells["data_to"] = language.period(reading.period, reading.step, short=True)
            month = brief.moves.over(1, day)
            cells["month"], cells["quarter"] = map(self._change, (month, brief.moves.over(3, day)))
            if driver := month.main_driver() if month else None:
                cells["driver"] = on.title(driver[0])
        if on.view:
            growth = language.percent(on.rate(on.view.present.growth))
            quarter = language.period(on.view.present.period, QUARTER)
            cells["growth"] = language.say("overview.growth_in", growth=growth, quarter=quarter)
        return list(cells.values())

    def _change(self, move: Move | None) -> str:
        if move is None:
            return NOTHING
        if move.after.probability is None:
            return self._language.number(move.change, 2, signed=True)
        return self._language.number(100 * move.change, 1, signed=True)

    def _share(self, day: date) -> Graph:
        """A month's last readings are not all known until it has ended."""
        overview, language = self.overview, self._language
        shown = (overview.months < month_of(day)) & np.isfinite(overview.share)
        months = overview.months[shown].tolist()
        label = language.say(f"{overview.target.name}.share")
        shares = (100 * overview.share[shown]).round(1).tolist()
        layer = Layer("line", label, VERMILION, scales.month_starts(m + 1 for m in months), shares)
        first, last = (months[0], months[-1] + 1) if months else (month_of(day), month_of(day))
        x = scales.time_scale(first, last, most_ticks=10)
        return Graph(label, x, scales.percent_scale(language), [layer], has_legend=False)

    def _heat_map(self) -> Iterator[Section]:
        overview, language = self.overview, self._language
        heard = np.flatnonzero(np.isfinite(overview.heat).any(axis=0))
        if len(heard) == 0 or len(overview.economies) > MOST_IN_HEAT_MAP:
            return
        span = slice(heard[0], heard[-1] + 1)
        fifths = np.nan_to_num((overview.heat[:, span] * 5).clip(max=4.5), nan=-1).astype(int)
        colours = np.array([*RISK_COLOURS, NO_HEAT])[fifths]
        rows = [
            HeatRow(language.economy(economy.name or ""), own.tolist())
            for economy, own in zip(overview.economies, colours, strict=True)
        ]
        months = overview.months[span].tolist()
        time = scales.time_scale(months[0], months[-1], most_ticks=5)
        shares = [(tick - time.low) / (time.high - time.low) for tick in time.ticks]
        ticks = [tick for tick in zip(shares, time.labels, strict=True) if tick[0] < 0.9]
        legend = [
            ("■", colour, f"{language.number(20 * n)}–{language.percent(20 * n + 20, 0)}")
            for n, colour in enumerate(RISK_COLOURS)
        ]
        title = language.say(f"{overview.target.name}.heat_map")
        yield Section("heat_map", title, [HeatMap(rows, ticks, legend)])
