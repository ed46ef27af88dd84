import gc
import ipaddress
import logging
import os
import shutil
import socket
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

import turnpoint
from turnpoint import prefect_defaults
from turnpoint.archive import access, schema

# Before any test module imports Prefect, so that it sends no telemetry.
prefect_defaults.apply()

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

# The tests of each of these take minutes in all, so they are slow without being marked.
SLOW_FIXTURES = {"data", "prefect", "browser"}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Marks the slow tests, and deals the tests out so that two processes repeat little work."""
    for item in items:
        if SLOW_FIXTURES.intersection(item.fixturenames):
            item.add_marker(pytest.mark.slow)
        # A file's tests share its fixtures, and those of Prefect a server.
        if not item.get_closest_marker("xdist_group"):
            group = "prefect" if "prefect" in item.fixturenames else item.path.stem
            item.add_marker(pytest.mark.xdist_group(group))
    # The invariants go first: they take longest, and compile the kernels that the rest then load.
    items.sort(key=lambda item: item.path.stem != "test_invariants")


def pytest_collection_finish():
    """Looking for cycles among all that has been imported is time lost, as in a command."""
    gc.freeze()
    gc.set_threshold(100_000, 50, 100)


@pytest.fixture(scope="session", autouse=True)
def copied_blank_archives(tmp_path_factory):
    """Creating an archive takes a second, so each after the first is a copy of that one."""
    create = access.create

    @cache
    def blank(scripts):
        path = tmp_path_factory.mktemp("blank") / access.ARCHIVE_NAME
        create(path)
        return path

    def copy_blank(path):
        shutil.copyfile(blank(tuple(schema.scripts().values())), path)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(access, "create", copy_blank)
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of real published files, which are not part of the project."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("TURNPOINT_TEST_DATA", default)).resolve()
    if not folder.is_dir():
        pytest.skip("real data not found: set TURNPOINT_TEST_DATA")
    return folder


@pytest.fixture(scope="session")
def us_vintages(data, tmp_path_factory):
    """The `us` preset with fifty years of true vintages stored. Clone it before changing it."""
    workspace = turnpoint.Workspace.init("us", tmp_path_factory.mktemp("us"))
    workspace.import_files(data / "us/coincident-vintages.csv.gz")
    return workspace


@pytest.fixture(scope="session")
def prefect(tmp_path_factory):
    """One real Prefect server for the whole run, which subprocesses use too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect")))
        from prefect.settings import PREFECT_API_URL
        from prefect.testing.utilities import prefect_test_harness

        with prefect_test_harness(server_startup_timeout=180):
            patch.setenv("PREFECT_API_URL", PREFECT_API_URL.value())
            yield


@pytest.fixture(autouse=True)
def logging_as_found():
    """The command line takes over turnpoint's logger, which would blind `caplog` afterwards."""
    yield
    log = logging.getLogger("turnpoint")
    log.handlers, log.propagate = [], True


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    """A test that forgets its base URL fails here, before any name is looked up."""
    resolve = socket.getaddrinfo

    def guarded(host, *args, **kwargs):
        name = host.decode() if isinstance(host, bytes) else host
        if name not in (None, "localhost") and not _is_loopback(name):
            pytest.fail(f"the test tried to reach {name}")
        return resolve(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


def _is_loopback(name):
    try:
        return ipaddress.ip_address(name).is_loopback
    except ValueError:
        return False


@pytest.fixture(scope="session")
def testland(tmp_path_factory):
    """Clone it before changing it."""
    from support.economy import economy

    return economy(tmp_path_factory.mktemp("testland"))


@pytest.fixture(scope="session")
def quarterland(tmp_path_factory):
    """Clone it before changing it."""
    from support.quarterland import quarterland

    return quarterland(tmp_path_factory.mktemp("quarterland"))
