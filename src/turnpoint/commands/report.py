"""Writes the report, in the form that its file's ending asks for."""

from datetime import date
from pathlib import Path
from typing import BinaryIO

from turnpoint.archive.access import reading
from turnpoint.archive.database import Database
from turnpoint.commands.gather_dossier import gather
from turnpoint.config import load_config
from turnpoint.errors import ConfigError
from turnpoint.report.dossier import Dossier
from turnpoint.report.render.output_file import replacing

PAGE_NAME, FEED_NAME = "report.html", "report.json"
ENDINGS = (".html", ".pdf", ".png", ".svg", ".xlsx", ".json")
LONGEST_COMMENT = 10_000
"""In letters: some three pages, and well within the 32,767 that a workbook's cell holds."""


def write_report(
    folder: Path,
    as_of: date | None = None,
    output: Path | None = None,
    economy: str | None = None,
    comment: Path | None = None,
) -> Path:
    path = output or folder / PAGE_NAME
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise ConfigError(f"output: {path.name} must end in {', '.join(ENDINGS)}")
    config, text = load_config(folder), _read_comment(comment) if comment else None
    with reading(folder) as database:
        dossier = gather(folder, config, database, as_of, economy, text)
        if ending not in (".html", ".json") and not dossier.economies:
            raise ConfigError("the configuration has no monitor to report on")
        with replacing(path) as file:
            _write(file, ending, database, dossier)
    return path


def write_run_reports(folder: Path) -> Path:
    """Write the page and the feed that every run leaves behind, and return the page's path."""
    with reading(folder) as database:
        dossier = gather(folder, load_config(folder), database, None, in_a_hurry=True)
        for path in (folder / FEED_NAME, folder / PAGE_NAME):
            with replacing(path) as file:
                _write(file, path.suffix, database, dossier)
    return folder / PAGE_NAME


def _read_comment(path: Path) -> str | None:
    try:
        with path.open(encoding="utf-8-sig") as file:
            text = file.read(LONGEST_COMMENT + 1)
    except UnicodeError:
        raise ConfigError(f"comment: {path} is not UTF-8 text: save it as plain text") from None
    except OSError as error:
        raise ConfigError(f"comment: cannot read the file {path}: {error.strerror}") from None
    if len(text) > LONGEST_COMMENT:
        raise ConfigError(
            f"comment: {path} is longer than {LONGEST_COMMENT:,} letters: shorten it, or attach it"
        )
    return text.strip() or None


def _write(file: BinaryIO, ending: str, database: Database, dossier: Dossier) -> None:
    """Each form has a slow library of its own, which the others should not wait for."""
    if ending == ".html":
        from turnpoint.report.render.page import html_page

        file.write(html_page(database, dossier).encode())
    elif ending == ".json":
        from turnpoint.report.render.feed import json_feed

        file.write(json_feed(dossier).encode())
    elif ending == ".xlsx":
        from turnpoint.report.render.workbook import sheets, write_workbook

        write_workbook(file, sheets(database, dossier))
    elif ending == ".pdf":
        from turnpoint.report.render.pdf import write_pdf

        write_pdf(file, database, dossier)
    else:
        from turnpoint.report.render.slide import write_slide

        write_slide(file, ending[1:], database, dossier)
