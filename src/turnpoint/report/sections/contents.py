"""One economy's document on one day, with the sections that the configuration asks for."""

from collections.abc import Callable, Iterator
from datetime import date

from turnpoint.config import SectionName
from turnpoint.report.brief import BriefOnDay
from turnpoint.report.document import Document, Passage, Section
from turnpoint.report.dossier import Dossier
from turnpoint.report.language import Language
from turnpoint.report.sections import chart_pack, news, standing, track_records

Writer = Callable[[BriefOnDay, Language], Section | None]

FIRST_PAGE: dict[SectionName, Writer] = {
    "growth": standing.growth,
    "changes": news.changes,
    "risk": standing.risk,
    "next": news.coming,
    "trust": track_records.trust,
}
CHART_PACK: dict[SectionName, Writer] = {
    "depth": chart_pack.depth,
    "blocks": chart_pack.blocks,
    "heat_map": chart_pack.heat_map,
    "series": chart_pack.series,
}
WRITERS: dict[SectionName, Writer] = FIRST_PAGE | CHART_PACK | {"records": track_records.records}


def brief_document(on: BriefOnDay, language: Language) -> Document:
    sections: list[Section] = []
    has_left_first_page = False
    for name in on.dossier.config.report.sections:
        if on.is_rewound and name in CHART_PACK:
            continue
        if section := WRITERS[name](on, language):
            leaves_it = bool(sections) and name not in FIRST_PAGE and not has_left_first_page
            has_left_first_page |= leaves_it
            sections.append(section._replace(starts_a_page=leaves_it))
    opening = list(standing.opening(on, language))
    if not on.is_rewound and len(on.dossier.all_economies) == 1:
        opening += remarks(on.dossier, language)
    return Document(
        language=language.tag,
        dateline=dateline(on.dossier, on.day, language),
        heading=standing.heading(on, language),
        tone=standing.tone(on),
        opening=opening,
        sections=sections,
        source=track_records.source(on, language),
    )


def dateline(dossier: Dossier, day: date, language: Language) -> str:
    title = dossier.config.title or language.say("heading.untitled")
    return language.say("heading.dateline", title=title, day=language.day(day))


def remarks(dossier: Dossier, language: Language) -> Iterator[Passage]:
    """What concerns the whole report, and only its own day."""
    if dossier.failures:
        yield Passage("warning", language.say("opening.failed"), "warning")
    if dossier.comment:
        yield Passage("comment", dossier.comment, "comment")
