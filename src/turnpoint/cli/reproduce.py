"""`turnpoint reproduce`: the papers' tables beside ours."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from turnpoint.cli.formats import (
    FORMAT_OPTION,
    OutputOption,
    StudyFormat,
    print_remark,
    print_rows,
    table_output,
)
from turnpoint.errors import ConfigError, DataError, TurnpointError, one_line

if TYPE_CHECKING:
    from turnpoint.lab.figures import Figure, PublishedTable, Value

COLUMNS = ("figure", "published", "ours", "checked", "tolerance", "agrees", "note")


@dataclass(frozen=True)
class _Outcome:
    table: "PublishedTable"
    status: Literal["computed", "needs_data", "not_reproducible", "failed"]
    figures: "tuple[Figure, ...]" = ()
    reason: str | None = None


def reproduce(
    tables: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TABLE]...", help="The tables to compute. By default, all."),
    ] = None,
    data: Annotated[
        Path | None, typer.Option(help="The folder of real data that some tables need.")
    ] = None,
    output_format: Annotated[StudyFormat | None, FORMAT_OPTION] = None,
    output: OutputOption = None,
) -> None:
    """Compute the papers' tables, and print them beside the published figures."""
    from turnpoint.lab.catalogue import tables_named

    chosen = tables_named(tables or [])
    if data is not None and not data.is_dir():
        raise ConfigError(f"--data: {data} is not a folder")
    outcomes = []
    with table_output(output_format, output, StudyFormat) as form:
        for table in chosen:
            outcomes.append(_attempt(table, data))
            if form != "json":
                _print(form, outcomes[-1])
        if form == "json":
            print(json.dumps([_as_json(outcome) for outcome in outcomes], indent=2))
        else:
            print_remark(form, _summary(outcomes))
    for outcome in outcomes:
        # Real data are optional for the whole set, but not for a table asked for by name.
        if outcome.status == "failed" or (tables and outcome.status == "needs_data"):
            raise DataError(f"{outcome.table.name}: {outcome.reason}")


def _attempt(table: "PublishedTable", data: Path | None) -> _Outcome:
    if table.compute is None:
        return _Outcome(table, "not_reproducible", reason="cannot be reproduced")
    missing = [file for file in table.files if data is None or not (data / file).is_file()]
    if missing:
        reason = f"needs real data: give --data a folder that holds {' and '.join(missing)}"
        return _Outcome(table, "needs_data", reason=reason)
    try:
        return _Outcome(table, "computed", table.figures(data))
    except (TurnpointError, OSError, LookupError, TypeError, ValueError) as error:
        if not table.files:
            raise
        reason = f"could not use {' and '.join(table.files)} ({one_line(error)})"
        return _Outcome(table, "failed", reason=reason)


def _print(form: str, outcome: _Outcome) -> None:
    table = outcome.table
    print_remark(form, f"{table.name}: {table.title}\n{table.source}")
    if outcome.reason:
        print_remark(form, f"\n  This table {outcome.reason}.\n")
    else:
        rows = [_row(figure) for figure in outcome.figures]
        used = [k for k in range(len(COLUMNS)) if any(row[k] for row in rows)]
        print_rows(form, [COLUMNS[k] for k in used], [[row[k] for k in used] for row in rows])
    if outcome.status in ("computed", "not_reproducible") and table.notes:
        print_remark(form, "".join(f"  - {note}\n" for note in table.notes))


def _row(figure: "Figure") -> tuple[str, ...]:
    return (
        figure.label,
        _text(figure.published, 7),
        "none" if figure.ours is None else _text(figure.ours, _digits(figure)),
        _text(figure.checked, 7),
        _text(figure.tolerance, 2),
        {True: "yes", False: "NO", None: ""}[figure.agrees],
        figure.note,
    )


def _digits(figure: "Figure") -> int:
    """Enough to set ours beside the longest figure that it is compared with."""
    others = (_text(value, 7) for value in (figure.published, figure.checked))
    return max(4, *(len(text.replace(".", "").lstrip("-0")) for text in others))


def _text(value: "Value | None", digits: int) -> str:
    return "" if value is None else value if isinstance(value, str) else f"{value:.{digits}g}"


def _summary(outcomes: list[_Outcome]) -> str:
    verdicts = [figure.agrees for outcome in outcomes for figure in outcome.figures]
    computed = sum(outcome.status == "computed" for outcome in outcomes)
    return (
        f"Tables computed: {computed} of {len(outcomes)}. Figures within tolerance: "
        f"{verdicts.count(True)}; outside it: {verdicts.count(False)}; "
        f"shown without a verdict: {verdicts.count(None)}."
    )


def _as_json(outcome: _Outcome) -> dict[str, Any]:
    table = outcome.table
    return {
        "name": table.name,
        "title": table.title,
        "source": table.source,
        "status": outcome.status,
        "reason": outcome.reason,
        "files": table.files,
        "figures": [asdict(figure) | {"agrees": figure.agrees} for figure in outcome.figures],
        "notes": table.notes,
    }
