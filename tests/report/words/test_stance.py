"""The sentences that tell a stance, on the terminal and in messages."""

import re
from datetime import date

import pytest

from support.workspaces import rows
from turnpoint.archive.access import reading
from turnpoint.cli.main import main
from turnpoint.core.message import Bulletin
from turnpoint.core.scores import OutlookScore
from turnpoint.report.words.messages import Announcement
from turnpoint.report.words.outlook import describe_outlook_score
from turnpoint.report.words.stance import describe_status, status_cells


def records(stored, query):
    with reading(stored.folder) as database:
        return database.records(query)


def said(stored, capsys, *arguments):
    assert main([*arguments, f"--dir={stored.folder}"]) == 0
    return capsys.readouterr().out


@pytest.fixture
def rule_in_2004(quarterland):
    """The status of a quarterly monitor in a downturn, and the call that began it."""
    [status] = records(quarterland, "FROM status_as_of('2004-12-31') WHERE monitor = 'rule'")
    [call] = records(quarterland, "FROM calls WHERE monitor = 'rule' AND year(called_on) = 2004")
    return status, call


def message(status, call):
    before = Bulletin(as_of=date(2004, 1, 1), recession=False, since=None, watch=False)
    now = Bulletin(as_of=status["as_of"], recession=True, since=status["since"], watch=False)
    return Announcement.since(before, now, [call], []).message(status, why=None)


def test_a_quarter_is_told_as_a_quarter(rule_in_2004):
    status, call = rule_in_2004
    assert "2004 Q3" in status_cells(status)
    body = message(status, call).body
    assert "on data to 2004 Q2, and dates it to 2003 Q4" in body
    assert "on data to 2004 Q3" in body


def test_the_words_follow_the_target_whatever_the_detector(rule_in_2004):
    status, call = rule_in_2004
    told = message(status | {"target": "slowdown"}, call)
    assert told.title.endswith("calls a slowdown")
    assert "reads slowdown" in told.body
    assert "recession" not in told.body
    assert "reads recession" in describe_status(status | {"detector": "tpi"})


def test_the_terminal_and_the_page_give_the_same_figures_and_dates(quarterland, capsys, tmp_path):
    text = said(quarterland, capsys, "status", "--as-of=2004-12-31")
    told = (
        r"recession is (\d+%, on data to \w+ \d+)\. The peak was called on (.+?), .* to (\w+ \d+)"
    )
    probability, called, peak = re.search(told, text[: text.index(" The chance")]).groups()
    page = quarterland.report(as_of="2004-12-31", output=tmp_path / "page.html").read_text("utf-8")
    assert f"The probability that the recession continues is {probability}." in page
    assert f"The recession was called on {called}, and activity peaked in {peak}." in page


def test_status_gives_the_outlook_with_its_record_here(quarterland, capsys):
    query = """SELECT round(100 * auc)::INTEGER FROM scorecard_outlook
        WHERE monitor = 'consensus' AND horizon = 12 AND sample = 'expansion'"""
    [(auc,)] = rows(quarterland, query)
    text = said(quarterland, capsys, "status")
    assert "within 12 months" in text
    assert f"{auc}% of the time" in text
    assert "of the time" not in said(quarterland, capsys, "status", "--as-of=2003-01-01")


def test_explain_and_what_if_set_a_figure_beside_what_is_normal(quarterland, capsys):
    assert "below its normal" in said(quarterland, capsys, "explain", "--as-of=2004-05-31")
    assert "at -3.0% on the quarter" in said(quarterland, capsys, "what-if", "GDP-=3%")


def test_explain_marks_leading_inputs_and_blames_no_one_figure_for_a_year(quarterland, capsys):
    text = said(quarterland, capsys, "explain", "--since=2003-06-30", "--as-of=2004-06-30")
    assert "SPREAD (leading)" in text
    assert "New figures of" in text
    assert "normal" not in text


def test_an_outlook_that_ranks_well_and_overstates_is_said_to():
    score = OutlookScore(12, "expansion", 400, 40, auc=0.87, brier=0.1, skill=-0.1, downturns=3)
    assert "no more accurate than" in describe_outlook_score(score)
    assert "no more accurate than" not in describe_outlook_score(score._replace(skill=0.2))
