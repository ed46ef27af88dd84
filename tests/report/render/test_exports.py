"""The exports, which need no browser."""

import pandas as pd
import pytest

from turnpoint.cli.main import main
from turnpoint.errors import ConfigError
from turnpoint.report.words.wording import number


def test_a_slide_is_a_picture(testland, tmp_path):
    assert testland.report(output=tmp_path / "chart.png").read_bytes().startswith(b"\x89PNG")


def test_the_workbook_has_the_numbers_up_to_its_day(testland, tmp_path):
    sheets = pd.read_excel(testland.report(as_of="2008-07-03", output=tmp_path / "x.xlsx"), None)
    stored = testland.sql(
        "FROM readings WHERE monitor = 'consensus' AND as_of <= '2008-07-03' ORDER BY as_of"
    )
    assert list(sheets["Readings"].probability) == pytest.approx(list(stored.probability))
    assert sheets["Path"].probability.iloc[-1] == pytest.approx(sheets["Status"].probability[0])
    assert sheets["Contributions"].as_of.max() == stored.as_of.max()


def test_the_report_scores_as_the_scorecard_does(testland, tmp_path):
    ours = pd.read_excel(testland.report(output=tmp_path / "x.xlsx"), "Scorecard")
    pd.testing.assert_frame_equal(
        ours, testland.sql("FROM scorecard")[ours.columns], check_dtype=False
    )


def test_an_unknown_ending_is_refused(testland, tmp_path):
    with pytest.raises(ConfigError, match=r"must end in \.html, \.pdf"):
        testland.report(output=tmp_path / "x.pptx")


@pytest.mark.parametrize("ending", ["csv", "json", "parquet", "xlsx"])
def test_a_query_is_written_as_its_files_ending_says(testland, tmp_path, ending):
    query, path = "SELECT monitor, 1.5::DOUBLE AS x FROM status", tmp_path / f"out.{ending}"
    assert main(["sql", query, f"--output={path}", f"--dir={testland.folder}"]) == 0
    read = getattr(pd, f"read_{ending.replace('xlsx', 'excel')}")
    pd.testing.assert_frame_equal(read(path), testland.sql(query), check_dtype=False)


def test_halves_are_rounded_as_sql_rounds_them(testland):
    for value in (204.5, 205.5, -0.5, -0.4, 2.49):
        assert int(number(value)) == testland.sql("SELECT round(?::DOUBLE)", [value]).iloc[0, 0]


def test_the_longest_comment_is_kept_whole_and_a_longer_one_is_refused(testland, tmp_path):
    comment, output = tmp_path / "comment.txt", tmp_path / "x.xlsx"
    comment.write_text("é" * 10_001, "utf-8")
    with pytest.raises(ConfigError, match="longer than 10,000 letters"):
        testland.report(output=output, comment=comment)
    assert not output.exists()
    comment.write_text("é" * 10_000, "utf-8")
    brief = pd.read_excel(testland.report(as_of="2007-03-01", output=output, comment=comment))
    assert list(brief.text[brief.topic == "comment"]) == ["é" * 10_000]
