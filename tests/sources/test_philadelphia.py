import pytest

from support import publishers as faults
from support.publishers import Subscriber, plain, status
from turnpoint.files.reader import read_paths

PATH = "/philadelphia/ROUTPUTQvQd.xlsx"


@pytest.fixture
def user(server, tmp_path):
    return Subscriber(server, "philadelphia", tmp_path, {"GDP": {"id": "ROUTPUTQvQd"}})


def test_a_workbook_is_read_when_it_has_changed(server, user, data):
    for name in ("ROUTPUTQvQd-2024.xlsx", "ROUTPUTQvQd.xlsx"):
        path = data / "us/philadelphia" / name
        server.files[PATH] = path.read_bytes()
        server.fail(PATH, faults.web_page, faults.cut_off)
        assert plain(user.run()) == plain(read_paths([path], series="GDP"))
        assert (user.run(), user.failures) == ([], {})
        assert server.downloads() == ["ROUTPUTQvQd.xlsx"]
    assert len(user.held) > 240


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (faults.web_page, "a web page came"),
        (status(404), "set series.GDP.id"),
        (status(200, b"date,GDP\n2008-01,1\n2008-04,2\n"), "no vintage columns"),
    ],
)
def test_anything_but_a_workbook_of_vintages_is_a_failure(server, user, fault, cause):
    server.fail(PATH, always=fault)
    assert user.run() == []
    assert cause in user.failures["GDP"]
