"""Writes `report.html`: one file that works offline."""

import os
from datetime import date
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from turnpoint.archive import news
from turnpoint.archive.access import reading
from turnpoint.archive.database import Database
from turnpoint.report import wording
from turnpoint.report.chart_data import monitor_chart, revision_chart

REPORT_NAME = "report.html"
MOST_MONITOR_CHARTS = 16
MOST_REVISION_CHARTS = 8
MOST_EVENTS = 10


def write_report(folder: Path) -> Path:
    with reading(folder) as database:
        content = _standing(database) | _changes(database) | _scores(database)
        content["charts"] = _charts(database, content["monitors"], content["series"])
    templates = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    templates.filters |= {
        "day": wording.day_in_words,
        "month": lambda day: f"{day:%B %Y}",
        "phase": wording.phase_name,
        "percent": wording.percent,
        "number": lambda value, digits=0: "–" if value is None else f"{value:z.{digits}f}",
    }
    assets = {"style": _asset("report.css"), "script": _asset("report.js"), "plotly": _plotly()}
    page = templates.from_string(_asset("report.html")).render(content | assets, today=date.today())
    path, draft = folder / REPORT_NAME, folder / f".{REPORT_NAME}.{os.getpid()}"
    try:
        draft.write_text(page, "utf-8")
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return path


def _standing(database: Database) -> dict[str, Any]:
    monitors = database.records(
        "SELECT status.*, inputs FROM status JOIN store.monitors USING (monitor) ORDER BY position"
    )
    ready = [monitor for monitor in monitors if monitor["state"] == "ready"]
    names = list(dict.fromkeys(name for monitor in monitors for name in monitor["inputs"]))
    return {
        "monitors": monitors,
        "ready": ready,
        "headline": ready[0] if ready else None,
        "series": news.newest_releases(
            database, names, max((m["as_of"] for m in ready), default=date.max)
        ),
    }


def _changes(database: Database) -> dict[str, Any]:
    run = news.last_run(database, with_decisions=True)
    number = run["run"] if run else 0
    calls, revisions = news.calls_of_run(database, number), news.revisions_of_run(database, number)
    return {
        "last_run": news.last_run(database),
        "run": run,
        "moves": news.moves_of_run(database, number),
        "events": [
            ("Calls", len(calls), list(map(wording.describe_call, calls[::-1][:MOST_EVENTS]))),
            (
                "Alarms raised, moved or withdrawn",
                len(revisions),
                list(map(wording.describe_revision, revisions[::-1][:MOST_EVENTS])),
            ),
        ],
    }


def _scores(database: Database) -> dict[str, Any]:
    records = database.records("FROM scorecard_records")
    delays = {(r["monitor"], r["record"], r["kind"]): r for r in records}
    return {
        "scorecard": database.records("FROM scorecard"),
        "records": list({(r["record"], r["kind"]): r for r in reversed(records)}.values())[::-1],
        "delays": delays,
        "revision_costs": database.records("FROM scorecard_revisions"),
    }


def _charts(
    database: Database, monitors: list[dict[str, Any]], series: list[dict[str, Any]]
) -> dict[str, Any]:
    paths = (
        monitor_chart(database, m["monitor"], m["detector"]) for m in monitors[:MOST_MONITOR_CHARTS]
    )
    revisions = (revision_chart(database, s["series_id"]) for s in series[:MOST_REVISION_CHARTS])
    return {"monitors": list(filter(None, paths)), "revisions": list(filter(None, revisions))}


def _asset(name: str) -> str:
    return (files("turnpoint.report") / name).read_text("utf-8")


def _plotly() -> str:
    """Plotly's script, found without importing the package."""
    spec = find_spec("plotly")
    assert spec is not None
    assert spec.origin is not None
    return (Path(spec.origin).parent / "package_data" / "plotly.min.js").read_text("utf-8")
