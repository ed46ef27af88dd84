"""Ordinary mistakes with files, and the way back from them."""

import numpy as np
import pandas as pd
import pytest

from support.workspaces import DATA_VIEWS, contents, cyclical, rows, update, workspace
from turnpoint.archive.data.suspicion import jump
from turnpoint.cli.main import main
from turnpoint.core.triangle import Observed
from turnpoint.errors import DataError, RunError

MONTHS = pd.period_range("2000-01", periods=120, freq="M")
WHOLE = pd.Series(1000 * cyclical(120), MONTHS, name="X").round(1)


def saved(stored, values, name="x.csv"):
    values.rename_axis("period").to_csv(stored.folder / name)
    return stored.folder / name


@pytest.fixture
def stored(tmp_path):
    stored = workspace(tmp_path)
    stored.import_files(saved(stored, WHOLE[:-2]), vintage="2009-11-05")
    return stored


@pytest.mark.parametrize(
    ("values", "append", "cause"),
    [
        (WHOLE[-1:], False, "drops 118 of 118 periods.*--append"),
        (WHOLE[:100], False, "ends in 2008-04, not 2009-10 or later.*--vintage"),
        (100 + WHOLE * 0 + np.sin(np.arange(120) / 5), False, "looks like another series"),
        (0.8 * WHOLE[-4:], True, "is on another base"),
        (WHOLE[-2:] / 1000, True, "looks like other units"),
    ],
)
def test_a_suspect_file_is_refused_whole_unless_forced_and_can_be_undone(
    stored, values, append, cause
):
    before = contents(stored, DATA_VIEWS)
    files = saved(stored, WHOLE.rename("Y"), "y.csv"), saved(stored, values)
    with pytest.raises(DataError, match=cause):
        stored.import_files(*files, append=append)
    assert contents(stored, DATA_VIEWS) == before
    assert stored.import_files(*files, append=append, force=True).new_vintages == 2
    stored.undo()
    assert contents(stored, DATA_VIEWS) == before
    assert len(stored.sql("FROM arrivals WHERE state = 'withdrawn'")) == 2


@pytest.mark.parametrize(
    ("values", "append"),
    [
        (0.8 * WHOLE, False),
        (WHOLE / 1000, False),
        (WHOLE[-4:] + 50, True),
        (0.85 * WHOLE[-2:], True),
    ],
)
def test_a_new_base_a_revision_and_a_collapse_are_not_suspect(stored, values, append):
    assert stored.import_files(saved(stored, values), append=append).new_vintages == 1


def test_a_figure_can_be_put_right_by_appending_it(stored):
    stored.import_files(saved(stored, WHOLE[-2:-1] * 3), append=True)
    stored.import_files(saved(stored, WHOLE[-2:-1]), append=True)
    assert rows(stored, "SELECT value FROM as_of(today()) ORDER BY period")[-1] == (WHOLE.iloc[-2],)


def test_a_right_file_may_replace_a_forced_one_of_its_day(stored):
    stored.import_files(saved(stored, WHOLE * 0 + np.cos(np.arange(120))), force=True)
    assert stored.import_files(saved(stored, WHOLE)).series[0].revised == 120


def test_an_odd_older_vintage_of_a_history_is_stored_with_a_notice(stored):
    history = pd.concat({"2009-12-05": WHOLE[-5:-1], "2010-01-05": WHOLE}, axis=1).sort_index()
    summary = stored.import_files(saved(stored, history), series="X")
    assert summary.notices == ["X: the vintage of 2009-12-05 drops 115 of 118 periods"]


def test_a_dry_run_says_what_an_import_says_and_stores_nothing(stored, capsys):
    archive = (stored.folder / "archive.duckdb").read_bytes()
    arguments = [
        "import",
        str(saved(stored, WHOLE)),
        "--vintage=2010-01-05",
        f"--dir={stored.folder}",
    ]
    assert main([*arguments, "--dry-run"]) == 0
    assert (stored.folder / "archive.duckdb").read_bytes() == archive
    assert main(arguments) == 0
    row = f"X 1 monthly 2000-01 to 2009-12 2010-01-05 {WHOLE.iloc[-1]} 2 added"
    assert " ".join(capsys.readouterr().out.split()).count(row) == 2


def test_undo_restores_what_was_replaced_and_rebuilds_what_was_appended_since(stored):
    wrong = stored.import_files(saved(stored, WHOLE[:-2] + 1), vintage="2009-11-05")
    stored.import_files(saved(stored, WHOLE[-2:]), vintage="2010-01-05", append=True)
    stored.undo(wrong.run)
    assert list(stored.sql("FROM as_of('2010-01-05') ORDER BY period").value) == list(WHOLE)
    stored.undo(series="X", vintage="2010-01-05")
    assert len(stored.sql("FROM vintages")) == 1
    with pytest.raises(DataError, match="no vintage of 2009-11-06; the nearest is of 2009-11-05"):
        stored.undo(series="X", vintage="2009-11-06")
    with pytest.raises(DataError, match=f"run {wrong.run} has no vintage to withdraw"):
        stored.undo(wrong.run)


def test_a_watched_file_is_held_to_the_same_rules_and_not_read_again_once_withdrawn(stored):
    workspace(stored.folder, '[series.X]\nsource = "file"\npath = "x.csv"')
    saved(stored, WHOLE[-1:])
    for _ in range(2):
        with pytest.raises(RunError, match=r"x\.csv: X of .* drops 118"):
            stored.run(direct=True)
    path = saved(stored, WHOLE)
    assert stored.run(direct=True).new_vintages == 1
    stored.undo()
    path.write_text(path.read_text() + "\n")
    assert stored.run(direct=True).new_vintages == 0
    assert stored.import_files(path).new_vintages == 1


def test_an_id_that_differs_from_a_stored_one_only_in_case_is_warned_of(stored):
    assert "only in case" in stored.import_files(saved(stored, WHOLE.rename("x"))).notices[0]


def test_a_renamed_column_is_warned_of(stored):
    table = pd.DataFrame({"Sales": WHOLE, "Other": WHOLE + 1})
    assert stored.import_files(saved(stored, table)).notices == [
        "Sales is stored apart from X, which begins with the same figures: if it was renamed, "
        "monitors of X will not see it"
    ]


@pytest.mark.parametrize("append", [False, True])
@pytest.mark.parametrize("factor", [0.1, 10])
def test_a_slipped_decimal_point_is_warned_of_once(stored, factor, append):
    typed = WHOLE.where(MONTHS != "2009-11", WHOLE * factor)
    path = saved(stored, typed[-4 if append else 0 : -1])
    (notice,) = stored.import_files(path, append=append, vintage="2009-12-05").notices
    assert notice.startswith(f"X: 2009-11 is {typed.iloc[-2]:g} after {typed.iloc[-3]:g}")
    later = stored.import_files(saved(stored, typed.where(MONTHS < "2009-12", WHOLE * factor)))
    assert later.notices == []


def test_a_series_that_often_leaps_is_not_warned_of(stored):
    balance = pd.Series(np.resize([9.0, 0.5, 4, 1], 120), MONTHS, name="B")
    assert stored.import_files(saved(stored, balance[:-2])).notices == []


def test_vintages_that_do_not_overlap_crash_nothing(tmp_path):
    stored = workspace(tmp_path, '[monitors.sahm]\ndetector = "sahm"\ninputs = ["X"]')
    rates = WHOLE * 0 + np.where(np.arange(120) % 60 < 16, 4.0, 6.0)
    stored.import_files(saved(stored, rates[:18]), vintage="2001-07-02")
    stored.import_files(saved(stored, rates[18:40]), vintage="2003-05-02", force=True)
    assert update(stored).failures == []
    assert rows(stored, "SELECT DISTINCT state FROM readings") == [("ready",)]


def test_the_fred_md_samples_before_the_true_vintages_change_no_vintage(
    data, us_vintages, tmp_path
):
    stored = workspace(tmp_path)
    for name in ("2008-12.csv", "2015-09.csv"):
        stored.import_files(data / "us/fred-md-samples" / name)
    stored.import_files(data / "us/coincident-vintages.csv.gz")
    query = "FROM observations WHERE series_id IN ('PAYEMS', 'INDPRO', 'UNRATE') ORDER BY ALL"
    assert rows(stored, query) == rows(us_vintages, query)


def test_a_list_of_frames_and_paths_is_imported_like_its_items(stored):
    summary = stored.import_files([WHOLE.rename("Y"), saved(stored, WHOLE.rename("Z"))])
    assert {change.series_id for change in summary.series} == {"Y", "Z"}


@pytest.mark.parametrize("data", [pd.DataFrame, MONTHS, np.ones(3), [[1, 2]], None])
def test_what_is_no_table_is_refused_by_its_type(stored, data):
    with pytest.raises(DataError, match="must be a pandas DataFrame or Series"):
        stored.import_files(data)


def test_the_readers_notices_reach_the_summary_and_are_printed_once(stored, capsys):
    path = stored.folder / "rates.csv"
    path.write_text("date,R\n2020-01,5%\n2020-02,6%\n")
    assert "so that 5% is 5" in stored.import_files(path, dry_run=True).notices[0]
    capsys.readouterr()
    assert main(["import", str(path), "--dir", str(stored.folder)]) == 0
    assert capsys.readouterr().err.count("so that 5% is 5") == 1


def test_two_inputs_that_disagree_are_refused_unless_they_are_parts_of_one_update(stored):
    older, newer = WHOLE[-3:-1], WHOLE[-2:]
    with pytest.raises(DataError, match=r"frame 1: gives other figures than .*x\.csv"):
        stored.import_files(saved(stored, WHOLE), WHOLE + 1)
    assert stored.import_files(older, newer, append=True).new_vintages == 2


def test_a_jump_in_the_newest_month_is_warned_of_once(stored):
    fallen = WHOLE.where(MONTHS < "2009-12", 80_000.0)
    table = pd.DataFrame({"X": fallen, "Y": fallen + 1})
    assert stored.import_files(saved(stored, table), vintage="2010-01-05").notices == [
        f"X jumps to 80000 in 2009-12, from {WHOLE.iloc[-2]:g}; "
        f"Y jumps to 80001 in 2009-12, from {WHOLE.iloc[-2] + 1:g}: check the newest figures"
    ]
    table.iloc[0] += 1
    assert stored.import_files(saved(stored, table)).notices == []


@pytest.mark.parametrize("step", [1, 3])
def test_a_season_is_no_jump_but_does_not_hide_one(step):
    months = np.arange(0, 120, step)
    values = 100 + np.random.default_rng(1).normal(0, 0.3, len(months))
    values[months % 12 == 12 - step] *= 1.4

    def jump_by(factor, end=None):
        own = values[:end]
        return jump(Observed(months[:end], np.append(own[:-1], round(own[-1] * factor))))

    assert jump_by(1) is None
    assert f" in 1979-{13 - 3 * step:02}, from " in jump_by(2 / 3, end=-2)
