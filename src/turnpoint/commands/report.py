"""Writes the report, in the form that its file's ending asks for."""

import logging
from datetime import date
from pathlib import Path
from typing import BinaryIO

from turnpoint.archive.access import PRIVATE_FOLDER, reading
from turnpoint.archive.database import Database
from turnpoint.commands.gather_dossier import gather
from turnpoint.config import ReportSettings, load_config
from turnpoint.errors import ConfigError
from turnpoint.report.brief import Brief
from turnpoint.report.document import Document
from turnpoint.report.dossier import Dossier
from turnpoint.report.language import Language
from turnpoint.report.overview import overview
from turnpoint.report.render.output_file import replacing
from turnpoint.report.sections import standing
from turnpoint.report.sections.contents import brief_document, dateline
from turnpoint.report.sections.ranking import Ranking

PAGE_NAME, FEED_NAME = "report.html", "report.json"
ENDINGS = (".html", ".pdf", ".docx", ".png", ".svg", ".xlsx", ".json")
LONGEST_COMMENT = 10_000
"""In letters: some three pages, and well within the 32,767 that a workbook's cell holds."""


log = logging.getLogger("turnpoint")


def write_report(
    folder: Path,
    as_of: date | None = None,
    output: Path | None = None,
    economy: str | None = None,
    comment: Path | None = None,
    since: date | None = None,
    language: str | None = None,
) -> Path:
    path = output or folder / PAGE_NAME
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise ConfigError(f"output: {path.name} must end in {', '.join(ENDINGS)}")
    if since and since > (as_of or date.today()):
        raise ConfigError(f"since: {since} is after {as_of or 'today'}")
    config, text = load_config(folder), _read_comment(comment) if comment else None
    settings = config.report if language is None else ReportSettings.checked({"language": language})
    with reading(folder) as database:
        dossier = gather(folder, config, database, as_of, economy, text, since=since)
        if ending not in (".html", ".json") and not dossier.economies:
            raise ConfigError("the configuration has no monitor to report on")
        _Report(folder, database, dossier, Language.named(settings.language)).write(path)
    return path


def write_run_reports(folder: Path, as_of: date | None = None) -> Path:
    """Write the page and the feed that every run leaves behind, and return the page's path."""
    config = load_config(folder)
    with reading(folder) as database:
        dossier = gather(folder, config, database, as_of, in_a_hurry=True)
        report = _Report(folder, database, dossier, Language.named(config.report.language))
        report.write(folder / FEED_NAME)
        report.write(folder / PAGE_NAME)
    return folder / PAGE_NAME


def first_lines(folder: Path, as_of: date) -> list[str]:
    """The dateline, heading and opening of the first economy's brief."""
    config = load_config(folder)
    language = Language.named(config.report.language)
    with reading(folder) as database:
        dossier = gather(folder, config, database, as_of, in_a_hurry=True)
        on = Brief(dossier.economies[0], dossier).today()
        opening = [each.text for each in standing.opening(on, language)]
        return [dateline(dossier, as_of, language), f"{standing.heading(on, language)}.", *opening]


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


class _Report:
    def __init__(
        self, folder: Path, database: Database, dossier: Dossier, language: Language
    ) -> None:
        self._folder, self._database = folder, database
        self._dossier, self._language = dossier, language
        self._briefs = [Brief(economy, dossier) for economy in dossier.economies]

    def write(self, path: Path) -> None:
        with replacing(path) as file:
            self._write(file, path.suffix.lower())

    def _write(self, file: BinaryIO, ending: str) -> None:
        """Each form has a slow library of its own, which the others should not wait for."""
        dossier, language = self._dossier, self._language
        if ending == ".html":
            from turnpoint.report.render.page import html_page

            kept_in = self._folder / PRIVATE_FOLDER / "pages"
            file.write(
                html_page(dossier, self._briefs, self._ranking(), language, kept_in).encode()
            )
        elif ending == ".json":
            from turnpoint.report.render.feed import json_feed

            file.write(json_feed(dossier).encode())
        elif ending == ".xlsx":
            from turnpoint.report.render.workbook import sheets, write_workbook

            documents = [
                (b.economy.name, brief_document(b.today(), language)) for b in self._briefs
            ]
            if ranking := self._ranking():
                documents.append((None, ranking.today()))
            write_workbook(file, sheets(self._database, dossier, documents))
        elif ending == ".docx":
            from turnpoint.report.render.word import write_word

            write_word(file, self._document())
        elif ending == ".pdf":
            from turnpoint.report.render.pdf import write_pdf

            write_pdf(file, _warning_of_scripts(self._document()))
        else:
            from turnpoint.report.render.slide import write_slide

            write_slide(file, ending[1:], _warning_of_scripts(self._document()))

    def _ranking(self) -> Ranking | None:
        together = overview(self._database, self._dossier)
        if together is None:
            return None
        return Ranking(together, self._dossier, self._briefs, self._language)

    def _document(self) -> Document:
        """Of several economies, their overview."""
        if ranking := self._ranking():
            return ranking.today()
        return brief_document(self._briefs[0].today(), self._language)


def _warning_of_scripts(document: Document) -> Document:
    from turnpoint.report.render.typesetting import garbled_scripts

    if scripts := garbled_scripts("".join(document.words())):
        log.warning(
            "this form garbles %s letters: write a .docx, and let Word save it as a PDF",
            " and ".join(scripts),
        )
    return document
