"""Tables in each format that `--format` names, on standard output or in the file of `--output`."""

import csv
import io
import json
import math
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, get_args

import typer

from turnpoint.cli.output import cell_text, print_table
from turnpoint.errors import ConfigError
from turnpoint.report.render.output_file import replacing

if TYPE_CHECKING:
    import pandas as pd

Format = Literal["table", "csv", "json", "markdown", "latex"]
StudyFormat = Literal["table", "json", "markdown", "latex"]
"""For results that are more than one table, which CSV cannot hold."""
Rows = Iterable[Sequence[object]]

FORMAT_OPTION = typer.Option(
    "--format", help="By default, that of the output's ending, or a table."
)
FormatOption = Annotated[Format | None, FORMAT_OPTION]
OutputOption = Annotated[Path | None, typer.Option(help="Write to this file, not stdout.")]

FOR_PROGRAMS = ("csv", "json")
"""These hold one table with exact figures, and no title or remark."""

_FORMAT_OF_ENDING = {
    "": "table",
    ".txt": "table",
    ".csv": "csv",
    ".json": "json",
    ".md": "markdown",
    ".tex": "latex",
    ".parquet": "parquet",
    ".xlsx": "xlsx",
}
_STARTS_A_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_MARKDOWN_ESCAPES = str.maketrans({sign: f"\\{sign}" for sign in "\\|*`<[$"})
_LATEX_ESCAPES = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
    # At the start of a row, either would be read as an argument of the rule or line break before.
    | {"[": "{[}", "*": "{*}"}
    # pdfLaTeX has no such letters in text.
    | {"λ": r"$\lambda$", "σ": r"$\sigma$", "τ": r"$\tau$", "−": "$-$"}
)


@contextmanager
def table_output(asked: str | None, output: Path | None, offered: object = Format) -> Iterator[str]:
    """The format to print in, while all that is printed goes to `output`, if there is one."""
    form = chosen_format(asked, output, offered)
    with printing_to(output):
        yield form


def chosen_format(asked: str | None, output: Path | None, offered: object) -> str:
    """`offered` is the `Literal` of the formats that the command can write."""
    if output is None:
        return asked or "table"
    ending = output.suffix.lower()
    if ending in (".duckdb", ".toml"):
        raise ConfigError(f"--output: {output} could be part of a workspace; choose another name")
    if asked:
        return asked
    endings = [known for known, form in _FORMAT_OF_ENDING.items() if form in get_args(offered)]
    remedy = f"end its name in one of {', '.join(filter(None, endings))}, or pass --format"
    if ending not in _FORMAT_OF_ENDING:
        print(f"{output} gets a table in plain text: for another format {remedy}", file=sys.stderr)
        return "table"
    if ending not in endings:
        raise ConfigError(f"--output: this command cannot write {output}: {remedy}")
    return _FORMAT_OF_ENDING[ending]


@contextmanager
def printing_to(output: Path | None) -> Iterator[None]:
    if output is None:
        yield
        return
    with (
        replacing(output) as file,
        io.TextIOWrapper(file, "utf-8", newline="") as text,
        redirect_stdout(text),
    ):
        yield


def print_rows(form: str, columns: Sequence[str], rows: Rows, title: str | None = None) -> None:
    if form == "table":
        print_table(columns, rows, title)
        return
    # Redirected on Windows, it would be in the local code page, which spoils other letters.
    if sys.platform == "win32" and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    if title:
        print_remark(form, title)
    writers = {
        "csv": _write_csv,
        "json": _write_json,
        "markdown": _write_markdown,
        "latex": _write_latex,
    }
    writers[form](columns, rows)


def print_records(form: str, records: Sequence[Mapping[str, object]]) -> None:
    print_rows(form, list(records[0]) if records else [], (list(r.values()) for r in records))


def print_frame(form: str, table: "pd.DataFrame") -> None:
    """With its `attrs["notes"]` as remarks, and its figures rounded unless a program reads it."""
    cells = table.astype(object)
    for column in table.select_dtypes("datetime"):
        cells[column] = table[column].dt.date
    if form not in FOR_PROGRAMS:
        cells = cells.map(_rounded)
    rows = cells.astype(object).where(table.notna(), None).itertuples(index=False)
    print_rows(form, list(table.columns), rows)
    for note in table.attrs.get("notes", ()):
        print_remark(form, note)


def _rounded(value: object) -> object:
    """Days and counts need no more than one decimal, and scores and p-values three digits."""
    if not isinstance(value, float):
        return value
    return round(value, 1) if abs(value) >= 10 else float(f"{value:.3g}")


def print_remark(form: str, text: str) -> None:
    """Words that go with a table, written so that they do not spoil it for its reader."""
    if form in FOR_PROGRAMS:
        print(text, file=sys.stderr)
    elif form == "latex":
        print("\n".join(f"% {line}" for line in text.splitlines() if line))
    elif form == "markdown":
        print(text.translate(_MARKDOWN_ESCAPES), end="\n\n")
    else:
        print(text)


def _write_markdown(columns: Sequence[str], rows: Rows) -> None:
    (header, *body), numeric = _typeset(columns, rows, _MARKDOWN_ESCAPES)
    rule = ["---:" if is_numeric else "---" for is_numeric in numeric]
    for row in (header, rule, *body):
        print("|", " | ".join(row), "|")
    print()


def _write_latex(columns: Sequence[str], rows: Rows) -> None:
    """A bare `tabular` for `\\input`, with the rules of the package booktabs."""
    cells, numeric = _typeset(columns, rows, _LATEX_ESCAPES)
    header, *body = (" & ".join(row) + r" \\" for row in cells)
    alignment = "".join("r" if is_numeric else "l" for is_numeric in numeric)
    print(rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", sep="\n")
    print(*body, r"\bottomrule", r"\end{tabular}", sep="\n")


def _typeset(
    columns: Sequence[str], rows: Rows, escapes: Mapping[int, str]
) -> tuple[list[list[str]], list[bool]]:
    """The header and rows as escaped text on one line each, and which columns hold numbers."""
    rows = list(rows)
    cells = [
        [" ".join(cell_text(value).split()).translate(escapes) for value in row]
        for row in (columns, *rows)
    ]
    numeric = [
        any(isinstance(row[column], int | float | Decimal) for row in rows)
        for column in range(len(columns))
    ]
    return cells, numeric


def _write_csv(columns: Sequence[str], rows: Rows) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(_as_text, columns))
    writer.writerows(map(_as_text, row) for row in rows)


def _as_text(value: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    if isinstance(value, str) and value.startswith(_STARTS_A_FORMULA):
        return f"'{value}"
    return value


def _write_json(columns: Sequence[str], rows: Rows) -> None:
    if len(set(columns)) < len(columns):
        raise ConfigError("JSON needs distinct column names: rename with AS")
    separator = "\n"
    sys.stdout.write("[")
    for row in rows:
        sys.stdout.write(separator + json.dumps(dict(zip(columns, map(_plain, row), strict=True))))
        separator = ",\n"
    print("\n]")


def _plain(value: object) -> object:
    match value:
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case None | int() | str():
            return value
        case date() | time():
            return value.isoformat()
        case list() | tuple():
            return [_plain(item) for item in value]
        case dict():
            return {str(key): _plain(item) for key, item in value.items()}
    return str(value)
