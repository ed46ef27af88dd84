"""Which table is a codebook, and which of its columns says what."""

from pathlib import Path

import pytest

from turnpoint.sheet.codebook import codebooks_among, stated_in
from turnpoint.sheet.text_tables import TextTable

TURKISH = """\
Değişken listesi|||||||
sıra|kod|kaynak|açıklama|ölçü|küme|dönüşüm|gecikme
1|A1|TÜİK|Reel GSYH, zincirlenmiş|Endeks|Üretim|3|60
2|A2|TÜİK|Sanayi üretim endeksi|Endeks|Üretim|3|42
3|A3|TCMB|Perakende satış hacmi|Endeks|Üretim|3|45
4|A4|TÜİK|İşsizlik oranı|%|İstihdam|2|40
5|A5|TÜİK|Toplam istihdam|bin kişi|İstihdam|3|40
6|A6|ISO|İmalat PMI|Endeks|Piyasa|1|1
7|A7|BIST|BIST 100 kapanış|Endeks|Piyasa|3|0
8|A8|TCMB|Gecelik repo faizi|%|Piyasa|2|-3"""


def table(text):
    return TextTable(Path("codebook.csv"), None, [line.split("|") for line in text.splitlines()])


def stated(text, ids):
    return stated_in(codebooks_among([table(text)], ids))


def test_columns_are_known_by_their_contents_whatever_their_headings():
    found = stated(TURKISH, [f"A{n}" for n in range(1, 9)])
    assert found["A4"] == {
        "title": "İşsizlik oranı",
        "units": "%",
        "block": "İstihdam",
        "publication_lag": "2",
    }
    assert [keys["publication_lag"] for keys in found.values()] == list("22222100")


def test_numbers_that_are_not_like_the_usual_lags_are_not_taken_for_lags():
    lines = TURKISH.splitlines()
    weights = [
        line.rpartition("|")[0] + f"|{n}"
        for line, n in zip(lines[2:], ["1", "45", "3", "40", "2", "60", "9", "33"], strict=True)
    ]
    found = stated("\n".join([*lines[:2], *weights]), [f"A{n}" for n in range(1, 9)])
    assert set(found["A1"]) == {"title", "units", "block"}


@pytest.mark.parametrize(
    ("heading", "cells", "months"),
    [
        ("days_lag", ("30", "31", "-5"), "120"),
        ("Délai (jours)", ("0", "1", "12"), "011"),
        ("Rezago", ("2", "0", "1"), "201"),
        ("Lag", ("45", "10", "61"), "213"),
        ("delay, weeks", ("4", "5", "0"), "120"),
        ("Veröffentlichung", ("t+45", "T + 30", "t+0"), "210"),
        ("Out after", ("55-65 days", "~5 days", "1 day"), "311"),
        ("Publication lag", ("45 days", "2 months", "1,5"), "222"),
    ],
)
def test_a_lag_is_rounded_up_to_months_and_is_never_below_zero(heading, cells, months):
    text = "\n".join([f"code|{heading}", *map("|".join, zip("XYZ", cells, strict=True))])
    assert "".join(keys["publication_lag"] for keys in stated(text, list("XYZ")).values()) == months


@pytest.mark.parametrize("heading", ["flag", "adf_lags", "lag_order", "max lag"])
def test_a_flag_or_a_models_lag_is_no_publication_lag(heading):
    text = f"code|name|{heading}\nX|Real GDP|0\nY|Retail sales|1\nZ|All exports|0"
    assert stated(text, list("XYZ"))["X"] == {"title": "Real GDP"}


def test_a_column_with_a_keys_own_name_is_taken_at_its_word():
    text = "id|title|about|use\nX|Out|Real GDP, chained|votes\nY|Out|Retail sales volume|"
    [codebook] = codebooks_among([table(text)], list("XY"))
    assert stated_in([codebook])["X"] == {"title": "Out"}
    assert "would take its other keys" in codebook.in_words


def test_what_the_author_does_to_a_series_is_not_its_units():
    text = "code|name|transformation\nX|Real GDP|% y/y\nY|Retail sales|% y/y\nZ|Exports|% y/y"
    assert stated(text, list("XYZ"))["X"] == {"title": "Real GDP"}


def test_ids_are_found_as_programs_respell_them_and_within_longer_ids():
    text = "Colonne|Groupe\nVentes de ciment|Bâtiment\n1586064|Enquêtes\nIP total|Industrie"
    found = stated(text, ["Ventes de ciment.Ministère", "001586064", "ip_total"])
    assert [keys["block"] for keys in found.values()] == ["Bâtiment", "Enquêtes", "Industrie"]


def test_a_long_table_of_figures_is_no_codebook():
    rows = [f"{name}|2020-0{month}|{month}" for name in "XYZ" for month in range(1, 7)]
    assert codebooks_among([table("\n".join(["series|period|value", *rows]))], list("XYZ")) == []


def test_each_file_of_a_folder_may_have_a_codebook_of_its_own():
    tables = [
        table("\n".join(["code|description", *(f"{name}|The {name}" for name in names)]))
        for names in ("ABC", "DEF")
    ]
    assert list(stated_in(codebooks_among(tables, list("ABCDEFGH")))) == list("ABCDEF")
