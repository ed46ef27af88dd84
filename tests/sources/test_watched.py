from datetime import date
from zipfile import ZipFile

import pytest

from support.files import FRED_MD, summary
from turnpoint.core.vintage import Vintage
from turnpoint.files import recognition as formats
from turnpoint.sources.fetch import Failure, Receipt, Request, fetcher
from turnpoint.sources.origin import Origin, SourceSettings


class Workspace:
    """Keeps receipts from one fetch to the next, as the archive does."""

    def __init__(self, path):
        self.path, self.receipts, self.parsed = path, {}, []

    def write(self, name, text):
        (self.path / name).parent.mkdir(exist_ok=True)
        (self.path / name).write_text(text)

    def fetch(self, **series):
        origins = {name: Origin(source="file", **keys) for name, keys in series.items()}
        today, cache = date(2009, 1, 1), self.path / "cache"
        request = Request(
            source="file",
            series=origins,
            settings=SourceSettings(),
            workspace=self.path,
            cache=cache,
            today=today,
            receipts=self.receipts,
        )
        fetched = list(fetcher("file")(request))
        for each in fetched:
            if isinstance(each, Receipt):
                self.receipts[each.series_id, each.item] = each.fingerprint
        failures = {each.series_id: each.cause for each in fetched if isinstance(each, Failure)}
        return summary(each for each in fetched if isinstance(each, Vintage)), failures


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    workspace, read_member = Workspace(tmp_path), formats.read_member

    def recorded(file, *arguments):
        workspace.parsed.append(file.name)
        return read_member(file, *arguments)

    monkeypatch.setattr(formats, "read_member", recorded)
    return workspace


@pytest.mark.parametrize("path", ["in", "in/*", "in/2008-*.csv", "**/*.csv", "{root}/in/*.csv"])
def test_only_new_and_changed_files_are_parsed_and_each_once(workspace, path):
    path = path.format(root=workspace.path)
    series = {"INDPRO": {"path": path}, "income": {"path": path, "id": "RPI"}}
    assert workspace.fetch(**series) == ({}, {})

    workspace.write("in/notes.pdf", "%PDF")
    workspace.write("in/2008-09.csv", FRED_MD)
    assert set(workspace.fetch(**series)[0]) == {("INDPRO", "2008-09-30"), ("income", "2008-09-30")}
    assert workspace.fetch(**series) == ({}, {})
    workspace.write("in/2008-10.csv", FRED_MD)
    assert {day for _, day in workspace.fetch(**series)[0]} == {"2008-10-31"}
    workspace.write("in/2008-09.csv", FRED_MD.replace("110", "111"))
    assert workspace.fetch(**series)[0]["INDPRO", "2008-09-30"] == {"2008-07": 111}
    assert workspace.parsed == ["in/2008-09.csv", "in/2008-10.csv", "in/2008-09.csv"]


def test_a_new_series_or_option_has_the_file_read_again(workspace):
    workspace.write("a.csv", "date,x,y\n2008,1.234,2\n")
    workspace.fetch(x={"path": "a.csv"})
    assert list(workspace.fetch(x={"path": "a.csv"}, y={"path": "a.csv"})[0]) == [("y", None)]
    found, _ = workspace.fetch(x={"path": "a.csv", "decimal": ","})
    assert found == {("x", None): {"2008-01": 1234}}


def test_a_bad_file_fails_until_it_is_mended_while_the_rest_goes_on(workspace):
    workspace.write("in/2008-09.csv", FRED_MD.replace("2.5", "2.5?"))
    workspace.write("in/2008-10.csv", FRED_MD)
    found, failures = workspace.fetch(RPI={"path": "in"})
    assert list(found) == [("RPI", "2008-10-31")]
    assert failures["RPI"].startswith("in/2008-09.csv, row 4: '2.5?' is not a number")
    assert workspace.fetch(RPI={"path": "in"}) == ({}, failures)
    workspace.write("in/2008-09.csv", FRED_MD)
    assert list(workspace.fetch(RPI={"path": "in"})[0]) == [("RPI", "2008-09-30")]


def test_a_series_without_a_name_goes_to_its_namesake_or_its_only_claimant(workspace):
    workspace.write("in/x.csv", "date,value\n2008,1\n")
    workspace.write("in/y.csv", "date,value\n2008,2\n")
    assert workspace.fetch(x={"path": "in"})[0] == {("x", None): {"2008-01": 1}}
    assert workspace.fetch(z={"path": "in/y.csv"})[0] == {("z", None): {"2008-01": 2}}


def test_a_named_file_that_lacks_the_series_says_which_key_to_set(workspace):
    workspace.write("a.csv", "date,gdp\n2008,1\n")
    _, failures = workspace.fetch(GDP={"path": "a.csv"})
    assert "series.GDP.id" in failures["GDP"]


@pytest.mark.parametrize("values", [(1, 2), (1, 2, 1), (2, 1, 1)])
def test_no_name_chooses_among_new_files_that_disagree(workspace, values):
    for name, value in zip("abc", values, strict=False):
        workspace.write(f"in/{name}.csv", f"date,x,y\n2008,{value},7\n")
    series = {"x": {"path": "in"}, "y": {"path": "in"}}
    found, failures = workspace.fetch(**series)
    assert found == {("y", None): {"2008-01": 7}}
    assert list(failures) == ["x"]
    assert failures["x"].startswith("in/b.csv: gives other figures than in/a.csv for x; none of")
    assert workspace.fetch(**series) == ({}, failures)
    (workspace.path / f"in/{'ab'[values.index(2)]}.csv").unlink()
    assert workspace.fetch(**series) == ({("x", None): {"2008-01": 1}}, {})


def test_two_files_in_one_zip_that_disagree_are_refused_too(workspace):
    with ZipFile(workspace.path / "both.zip", "w") as archive:
        archive.writestr("a.csv", "date,x\n2008,1\n")
        archive.writestr("b.csv", "date,x\n2008,2\n")
    found, failures = workspace.fetch(x={"path": "both.zip"})
    assert found == {}
    assert "gives other figures than" in failures["x"]


def test_a_file_that_arrives_in_a_later_run_or_as_a_reissue_may_differ(workspace):
    workspace.write("in/b.csv", "date,x\n2008,1\n")
    workspace.fetch(x={"path": "in"})
    workspace.write("in/a.csv", "date,x\n2008,2\n")
    assert workspace.fetch(x={"path": "in"}) == ({("x", None): {"2008-01": 2}}, {})
    workspace.write("md/2008-09-md.csv", FRED_MD)
    workspace.write("md/2008-rev-09-md.csv", FRED_MD.replace("110", "111"))
    found, failures = workspace.fetch(INDPRO={"path": "md"})
    assert (found, failures) == ({("INDPRO", "2008-09-30"): {"2008-07": 111}}, {})
