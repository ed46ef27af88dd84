"""Every form prints the one document."""

import html
import logging
import re

import docx
import pandas as pd
import pytest
from pypdf import PdfReader

from support.briefs import document_of
from support.economy import economy
from turnpoint.cli.main import main
from turnpoint.errors import ConfigError
from turnpoint.report.document import Graph, Passage, Tabulation
from turnpoint.report.render.typesetting import garbled_scripts

DAY = "2009-01-31"
HOSTILE = '<b>0.4%</b> & {x} "more" </w:t></script>'

pytestmark = pytest.mark.xdist_group("report")


def text_of(path):
    """Without its spaces, since each form breaks its lines in its own way."""
    if path.suffix == ".pdf":
        text = "".join(page.extract_text() for page in PdfReader(path).pages)
    elif path.suffix == ".docx":
        text = "".join(docx.Document(path).element.xpath("//w:t/text()"))
    elif path.suffix == ".xlsx":
        sheets = pd.read_excel(path, None, header=None, dtype=str, engine="calamine")
        text = "".join(cell for s in sheets.values() for cell in s.fillna("").to_numpy().ravel())
    else:
        main_part = re.search(r"<main>(.*)</main>", path.read_text("utf-8"), re.S)[1]
        text = html.unescape(re.sub(r"<script.*?</script>|<[^>]*>", "", main_part))
    return squeezed(text)


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("ending", ["html", "pdf", "docx", "xlsx"])
def test_a_form_has_each_sentence_and_each_row_of_the_document(growland, tmp_path, ending):
    document = document_of(growland, DAY, language="fr")
    text = text_of(growland.report(as_of=DAY, output=tmp_path / f"brief.{ending}", language="fr"))
    expected = [document.heading, document.source]
    for element in document.elements():
        if isinstance(element, Passage) and element.style != "subheading":
            expected.append(element.text)
        elif isinstance(element, Tabulation):
            expected += ["".join(row) for row in element.rows]
    expected += [graph.title + graph.caption for graph in document.graphs()]
    assert len(expected) > 45
    assert [words for words in expected if squeezed(words) not in text] == []


@pytest.mark.slow
def test_the_first_page_is_one_sheet_and_the_chart_pack_follows(growland, tmp_path):
    first, second, *_ = PdfReader(growland.report(as_of=DAY, output=tmp_path / "x.pdf")).pages
    assert "Germany is in recession" in first.extract_text()
    assert "How far to trust it" in first.extract_text()
    assert "Growth by block" in second.extract_text()


@pytest.mark.slow
def test_word_has_real_headings_tables_and_pictures(growland, tmp_path):
    document = document_of(growland, DAY)
    word = docx.Document(growland.report(as_of=DAY, output=tmp_path / "brief.docx"))
    styled = [(paragraph.style.name, paragraph.text) for paragraph in word.paragraphs]
    assert ("Title", document.heading) in styled
    headings = [text for style, text in styled if style == "Heading 1"]
    assert headings == [section.title for section in document.sections]
    assert ["Release", "For", "Figure"] in (
        [c.text for c in t.rows[0].cells[:3]] for t in word.tables
    )
    heat_rows = 7
    assert len(word.inline_shapes) == len(list(document.graphs())) + heat_rows


@pytest.mark.slow
def test_the_workbook_has_each_graphs_points(growland, tmp_path):
    path = growland.report(as_of=DAY, output=tmp_path / "brief.xlsx")
    points = pd.read_excel(path, "Graphs", engine="calamine")
    bands = points[points.line == "Likely range"]
    stored = growland.sql("FROM nowcasts_as_of(?)", [DAY])[: len(bands)]
    assert list(bands.x) == list(stored.period)
    assert list(bands["from"]) == pytest.approx(list(stored.low), abs=1e-3)
    assert list(bands.value) == pytest.approx(list(stored.high), abs=1e-3)


@pytest.mark.slow
def test_a_slide_has_the_heading_and_the_first_pages_graphs(growland, tmp_path):
    document = document_of(growland, DAY)
    svg = growland.report(as_of=DAY, output=tmp_path / "slide.svg").read_text("utf-8")
    graphs = [each for each in document.elements(first_page=True) if isinstance(each, Graph)]
    assert len(graphs) == 2
    labels = [label for graph in graphs for _, _, label in graph.legend]
    for words in (document.heading, *(graph.title for graph in graphs), *labels, "Source: "):
        assert words in svg


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """Its title, its economy, its series and its block are all markup."""
    config = f"""title = '{HOSTILE}'
        economy = '{HOSTILE} 日本'
        start = 2007-01-01
        series.UNRATE = {{ title = '{HOSTILE}', block = '{HOSTILE}', units = "\\u0007" }}
        monitors.m = {{ detector = "sahm", inputs = ["UNRATE"], title = '={HOSTILE}' }}"""
    return economy(tmp_path_factory.mktemp("hostile"), "2007-06-30", config)


@pytest.mark.parametrize("ending", ["html", "pdf", "docx", "xlsx"])
def test_users_words_stay_text(hostile, tmp_path, ending):
    comment, output = tmp_path / "comment.txt", tmp_path / f"brief.{ending}"
    comment.write_text(f"Strikes cut {HOSTILE}\nРецессия?", "utf-8-sig")
    options = [f"--output={output}", f"--comment={comment}", f"--dir={hostile.folder}"]
    assert main(["report", "--as-of=2007-06-30", *options]) == 0
    text = text_of(output)
    assert squeezed(f"{HOSTILE} 日本 is in expansion") in text
    assert squeezed(f"Strikes cut {HOSTILE} Рецессия?") in text
    assert squeezed(f"={HOSTILE} Expansion") in text


def test_japanese_is_printed_in_a_font_that_travels_with_the_file(hostile, tmp_path):
    page = PdfReader(hostile.report(output=tmp_path / "brief.pdf")).pages[0]
    fonts = [font.get_object() for font in page["/Resources"]["/Font"].values()]
    [japanese] = [font for font in fonts if "IPAex" in font["/BaseFont"]]
    assert "/FontFile2" in japanese["/FontDescriptor"]


def test_the_pdf_says_which_scripts_it_garbles_and_word_keeps_them(hostile, tmp_path, caplog):
    comment = tmp_path / "comment.txt"
    comment.write_text("מיתון? เศรษฐกิจ", "utf-8")
    with caplog.at_level(logging.WARNING, "turnpoint"):
        word = hostile.report(output=tmp_path / "brief.docx", comment=comment)
        assert caplog.messages == []
        hostile.report(output=tmp_path / "brief.pdf", comment=comment)
    assert caplog.messages == [
        "this form garbles Hebrew and Thai letters: write a .docx, and let Word save it as a PDF"
    ]
    assert "מיתון?เศรษฐกิจ" in text_of(word)
    assert len(docx.Document(word).element.xpath("//w:bidi")) == 1
    assert garbled_scripts("मंदी ركود Рецессия 경기 经济 日本 ύφεση") == ["Arabic", "Devanagari"]


def test_a_comment_that_cannot_be_read_is_refused(hostile, tmp_path):
    (tmp_path / "comment.docx").write_bytes(b"PK\x03\x04\xff\xfe")
    for name, cause in (("comment.docx", "not UTF-8 text"), ("absent.txt", "cannot read")):
        with pytest.raises(ConfigError, match=cause):
            hostile.report(output=tmp_path / "brief.pdf", comment=tmp_path / name)


@pytest.mark.parametrize("ending", ["pdf", "docx"])
def test_the_overview_ranks_the_economies(regions, tmp_path, ending):
    text = text_of(regions.report(as_of="2009-09-30", output=tmp_path / f"overview.{ending}"))
    ranked = regions.status().sort_values("probability", ascending=False)
    table = text[text.index("1month3months") :]
    assert "1of3economiesisinrecession" in text
    assert sorted(ranked.economy, key=lambda name: table.index(name[:8])) == list(ranked.economy)
