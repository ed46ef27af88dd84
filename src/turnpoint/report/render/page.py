"""The report as one HTML file that works offline, and can be wound back to any day."""

from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

from jinja2 import Environment, StrictUndefined, Template

from turnpoint.report.brief import Brief
from turnpoint.report.document import BAR_WIDTH
from turnpoint.report.dossier import Dossier
from turnpoint.report.language import Language
from turnpoint.report.render.hypertext import as_html, as_script
from turnpoint.report.render.past_pages import PastPages
from turnpoint.report.sections.contents import brief_document, dateline, remarks
from turnpoint.report.sections.ranking import Ranking
from turnpoint.report.sections.scales import day_number

SCRIPTS = ("graphs.js", "downloads.js", "rewind.js")


def html_page(
    dossier: Dossier,
    briefs: Sequence[Brief],
    ranking: Ranking | None,
    language: Language,
    kept_in: Path,
) -> str:
    """Its text is that of the dossier's day. A script puts in that of any earlier one."""
    all_days = sorted({dossier.day, *(day for brief in briefs for day in brief.decision_days)})
    past = PastPages(kept_in, language, all_days[0], dossier.day)
    articles = [as_html(brief_document(brief.today(), language)) for brief in briefs]
    views = [
        {
            "name": brief.economy.name,
            "days": [day_number(day) for day in sorted({*brief.decision_days, dossier.day})],
            "years": past.of_brief(brief),
        }
        for brief in briefs
    ]
    if ranking:
        articles.insert(0, as_html(ranking.today()))
        days = [day_number(day) for day in all_days]
        views.insert(0, {"name": None, "days": days, "years": past.of_ranking(ranking)})
    title = dossier.config.title or language.say("heading.untitled")
    data = {
        "day": str(dossier.day),
        "views": views,
        "barWidth": BAR_WIDTH,
        "dateline": language.say("heading.dateline", title=title, day="\0"),
        "words": {key: language.say(f"page.{key}") for key in ("download", "columns")},
    }
    return _template().render(
        language=language,
        dateline=dateline(dossier, dossier.day, language),
        articles=articles,
        remarks=list(remarks(dossier, language)),
        economies=[language.economy(each.economy.name or "") for each in briefs] if ranking else [],
        data=as_script(data),
        style=_asset("report.css"),
        script="\n".join(map(_asset, SCRIPTS)),
        plotly=_plotly(),
    )


@cache
def _template() -> Template:
    templates = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return templates.from_string(_asset("report.html"))


def _asset(name: str) -> str:
    return (files("turnpoint.report.render") / "web" / name).read_text("utf-8")


def _plotly() -> str:
    """Plotly's script, found without importing the package."""
    spec = find_spec("plotly")
    assert spec is not None
    assert spec.origin is not None
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")
