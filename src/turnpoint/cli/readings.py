"""The monitors' readings, their causes and their scores on the terminal."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from turnpoint.cli.output import print_table
from turnpoint.core.growth import QUARTER
from turnpoint.core.scores import OutlookScore
from turnpoint.files.cells.grid import listed
from turnpoint.report.words.nowcast_lines import growth_in_words, release_figure
from turnpoint.report.words.outlook import describe_outlook_score
from turnpoint.report.words.stance import STATUS_COLUMNS, describe_status, status_cells
from turnpoint.report.words.wording import (
    as_leading,
    day_in_words,
    figure,
    number,
    paragraph,
    period_in_words,
    reading_level,
    signed_effect,
    signed_number,
)

if TYPE_CHECKING:
    from turnpoint.archive.database import Database
    from turnpoint.pipeline.explanations import Explanation, GrowthExplanation

MOST_HEADLINES = 5
Status = Mapping[str, Any]

_SCORECARD = """
    SELECT monitor, found || ' of ' || recessions AS found, false_calls AS "false calls",
           expected_false_calls AS "by design", pending_calls AS pending,
           peak_delay_days AS "peak delay", trough_delay_days AS "trough delay", brier, timing
    FROM scorecard"""
_OUTLOOK = """
    SELECT monitor, horizon AS "months ahead",
           CASE sample WHEN 'expansion' THEN 'in expansion' ELSE sample END AS months,
           scored_months AS scored, auc, brier, skill
    FROM scorecard_outlook WHERE auc IS NOT NULL AND sample <> 'outside'
"""
_NOWCASTS = """
    SELECT monitor, month_of_quarter AS "month of quarter", quarters, error,
           ten_year_mean_error AS "ten-year mean's", ratio, 100 * coverage AS "% in band", timing
    FROM scorecard_nowcasts WHERE against = 'first' AND sample = 'without_pandemic'"""
_DECIMALS = {"brier": 3} | dict.fromkeys(("auc", "skill", "error", "ten-year mean's", "ratio"), 2)
_RECORDS = """
    SELECT record, kind, year(first_turn) || '-' || year(last_turn) AS turns,
           record_delay_days AS "their delay", delay_days AS "our delay", monitor
    FROM scorecard_records WHERE monitor = (SELECT monitor FROM scorecard LIMIT 1)"""
_REVISIONS = """
    SELECT monitor, found || ' / ' || found_revised AS found,
           false_calls || ' / ' || false_calls_revised AS "false calls",
           peak_cost_days AS "peaks later by", trough_cost_days AS "troughs later by"
    FROM scorecard_revisions"""


def print_status(folder: Path, as_of: date | None = None, *, ends_a_run: bool = False) -> None:
    from turnpoint.archive.access import reading
    from turnpoint.archive.results.briefing import load_warning_scores
    from turnpoint.archive.results.run_changes import last_run
    from turnpoint.commands.freshness import judged_by_last_run
    from turnpoint.commands.status import statuses
    from turnpoint.config import load_config

    config = load_config(folder)
    with reading(folder) as database:
        monitors, run = statuses(database, config, as_of), last_run(database)
        if ends_a_run:
            monitors = judged_by_last_run(database, monitors)
        # The stored scores know how things turned out, which a past day did not.
        outlook_scores = {} if as_of else load_warning_scores(database)
    if not (monitors and run):
        print("No monitor has run yet. Next: turnpoint backfill")
        return
    print_readings(monitors, outlook_scores)
    if pseudo := [monitor["pseudo_until"] for monitor in monitors if monitor["pseudo_until"]]:
        print(f"Calls up to {max(pseudo)} are pseudo real time.")
    if behind := [monitor["monitor"] for monitor in monitors if monitor["behind"]]:
        print(f"Behind the stored vintages until the next run: {', '.join(behind)}")
    if stale := sorted({name for monitor in monitors for name in monitor["stale_inputs"]}):
        print(f"Stale, with a release overdue: {'; '.join(stale)}")
    if doubts := list(config.doubts(config.monitors.values())):
        print(f"In doubt, and in use: {listed(doubts)}. `turnpoint series` says why.")
    if as_of is None:
        for failure in run["failures"]:
            print(f"Failed in the last run: {failure}")


def print_readings(monitors: Sequence[Status], outlook_scores: Mapping[str, OutlookScore]) -> None:
    for monitor in [monitor for monitor in monitors if monitor["headline"]][:MOST_HEADLINES]:
        score = outlook_scores.get(monitor["monitor"]) if monitor["state"] == "ready" else None
        print(paragraph(describe_status(monitor), describe_outlook_score(score)))
    print_table(STATUS_COLUMNS, map(status_cells, monitors))
    for column in ("warning", "note"):
        _print_notes({monitor["monitor"]: monitor[column] for monitor in monitors})


def _print_notes(notes: Mapping[str, str | None]) -> None:
    for note in filter(None, dict.fromkeys(notes.values())):
        print(f"{', '.join(name for name, own in notes.items() if own == note)}: {note}")


def print_scorecard(folder: Path) -> None:
    from turnpoint.archive.access import reading
    from turnpoint.archive.results.briefing import load_score_notes
    from turnpoint.config import load_config

    monitors = load_config(folder).monitors.values()
    chronologies = {monitor.rules.chronology.in_words for monitor in monitors} - {""}
    against = chronologies.pop() if len(chronologies) == 1 else "each one's chronology"
    with reading(folder) as database:
        print()
        _show(database, _SCORECARD, f"Scorecard against {against} (delays in days)")
        _print_notes(load_score_notes(database))
        _show(database, _OUTLOOK, "The outlook (an AUC of 0.5, or a skill of 0, is no help)")
        _show(database, _NOWCASTS, "Errors of the nowcast, in points of growth, without 2020-21")
        _show(database, _RECORDS, "Beside other records, over the same turns")
        _show(database, _REVISIONS, "What revisions cost (true vintages / today's data)")


def _show(database: "Database", query: str, title: str) -> None:
    def rounded(column: str, value: object) -> object:
        return number(value, _DECIMALS.get(column, 0)) if isinstance(value, float) else value

    records = database.records(query)
    if records:
        rows = [[rounded(column, value) for column, value in row.items()] for row in records]
        print_table(list(records[0]), rows, title)


def print_explanation(found: "Explanation") -> None:
    ends = (f"{reading_level(r)} on {day_in_words(r.day)}" for r in (found.before, found.after))
    print(f"{found.monitor} went from {' to '.join(ends)}.")
    print(found.why or "Nothing moved it.", end="\n\n")
    has_probability = found.after.probability is not None
    rows = [
        (
            as_leading(part.series_id) if part.series_id in found.leading else part.series_id,
            part.cause.replace("_", " "),
            signed_effect(part.effect, has_probability),
            None if part.period is None else period_in_words(part.period, part.step),
            None if part.value is None else figure(part.value),
        )
        for part in found.parts
    ]
    total = signed_effect(sum(part.effect for part in found.parts), has_probability)
    columns = ("input", "cause", "points" if has_probability else "effect", "period", "figure")
    print_table(columns, [*rows, ("total", None, total, None, None)])


def print_growth_explanation(found: "GrowthExplanation") -> None:
    ends = (
        f"{growth_in_words(growth, 2)} on {day_in_words(day)}"
        for day, growth in (found.before, found.after)
    )
    quarter = period_in_words(found.quarter, QUARTER)
    print(f"{found.monitor}, for {quarter}, went from {' to '.join(ends)}.")
    print(found.why or "Nothing moved it.", end="\n\n")
    rows, by_block = [], defaultdict[str, float](float)
    for series, cause, effect, release in found.moves:
        figures = (
            [None, None, None]
            if release is None
            else [
                period_in_words(release.period, release.step),
                release_figure(release.expected, release.in_percent),
                release_figure(release.actual, release.in_percent),
            ]
        )
        rows.append((series, cause.replace("_", " "), signed_number(effect, 2), *figures))
        block = found.blocks.get(series) or "no block" if series else "re-estimation"
        by_block[block] += effect
    total = ("total", None, signed_number(sum(by_block.values()), 2), None, None, None)
    print_table(("input", "cause", "points", "period", "expected", "figure"), [*rows, total])
    if any(found.blocks.values()):
        ranked = sorted(by_block.items(), key=lambda item: -abs(item[1]))
        print_table(("block", "points"), [(name, signed_number(own, 2)) for name, own in ranked])
