"""An economy with all that a brief can tell, and the documents of a workspace."""

from contextlib import contextmanager
from datetime import date

from turnpoint.archive.access import reading
from turnpoint.commands.gather_dossier import gather
from turnpoint.config import load_config
from turnpoint.report.brief import Brief
from turnpoint.report.document import Passage, Tabulation
from turnpoint.report.language import Language
from turnpoint.report.sections.contents import brief_document

GROWLAND = """
economy = "Germany"
chronology = "nber"
start = 2007-01-01

[series]
PAYEMS = { title = "Payrolls", block = "Labour", kind = "level", units = "thousands" }
UNRATE = { title = "Unemployment", block = "Labour", kind = "rate" }
INDPRO = { title = "Output", block = "Industry", kind = "level" }
RAW = { title = "Production", block = "Industry", kind = "level", seasonal = "stl" }
SURVEY = { title = "Confidence", block = "Industry", kind = "survey" }
W875RX1 = { title = "Income", block = "Households", kind = "level" }
GDP = { title = "Real GDP", kind = "level" }

[monitors]
consensus = { detector = "consensus", inputs = ["PAYEMS", "INDPRO", "UNRATE"] }
rule = { detector = "two_quarters", inputs = ["GDP"] }
nowcast = { detector = "nowcast", inputs = ["GDP", "PAYEMS", "RAW", "SURVEY"] }
"""


@contextmanager
def brief_of(workspace, as_of=None, since=None):
    day, since = (each and date.fromisoformat(str(each)) for each in (as_of, since))
    with reading(workspace.folder) as database:
        config = load_config(workspace.folder)
        dossier = gather(workspace.folder, config, database, day, since=since)
        yield Brief(dossier.economies[0], dossier)


def document_of(workspace, as_of=None, since=None, language="en"):
    with brief_of(workspace, as_of, since) as brief:
        return brief_document(brief.today(), Language.named(language))


def said(document, topic):
    passages = (each for each in document.elements() if isinstance(each, Passage))
    return " ".join(each.text for each in passages if each.topic == topic)


def section(document, name):
    return next((each for each in document.sections if each.name == name), None)


def table_of(document, name):
    """A section's first table: by each row's first cell, its cells by column."""
    table = next(e for e in section(document, name).elements if isinstance(e, Tabulation))
    return {row[0]: dict(zip(table.columns, row, strict=True)) for row in table.rows}


def figure(cell):
    return float(cell.replace("−", "-").rstrip("%†"))
