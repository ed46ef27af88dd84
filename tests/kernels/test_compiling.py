"""A cached kernel is compiled again when something that was compiled into it changes."""

import importlib
import sys

import numba
import pytest

PACKAGE = {
    "__init__": "",
    "settings": """
from typing import NamedTuple
import numpy as np
OFFSET = 10
WEIGHTS = np.array([100, 200])
SCALE = 1000
class Pair(NamedTuple):
    first: int
    second: int
def describe():
    return "words"
""",
    "inner": """
from turnpoint.kernels.compiling import kernel
@kernel
def base():
    return 1
""",
    "middle": """
from turnpoint.kernels.compiling import kernel
from pulled import inner
from pulled.settings import OFFSET
@kernel(forceinline=True)
def shifted():
    return inner.base() + OFFSET
""",
    "outer": """
from turnpoint.kernels.compiling import kernel
from pulled import settings
from pulled.middle import shifted
from pulled.settings import WEIGHTS, Pair, describe
@kernel
def total():
    return shifted() + WEIGHTS[0] + settings.SCALE + Pair(0, 10_000).first
""",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    (tmp_path / "pulled").mkdir()
    for name, text in PACKAGE.items():
        (tmp_path / "pulled" / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    # Python's own cache misses an edit that keeps a file's size, within a second.
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    assert start_afresh() == (1111, "compiled")
    return tmp_path / "pulled"


def start_afresh():
    """What a new process would answer, and where it would get the code."""
    try:
        total = importlib.import_module("pulled.outer").total
        return total(), "cached" if total.stats.cache_hits else "compiled"
    finally:
        for name in [name for name in sys.modules if name.partition(".")[0] == "pulled"]:
            del sys.modules[name]


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_change_in_another_file_reaches_the_kernel_that_draws_on_it(package):
    for name, old, new, answer in [
        ("inner", "return 1", "return 2", 1112),
        ("settings", "OFFSET = 10", "OFFSET = 20", 1122),
        ("settings", "[100, 200]", "[300, 200]", 1322),
        ("settings", "SCALE = 1000", "SCALE = 2000", 2322),
        ("settings", "first: int\n    second: int", "second: int\n    first: int", 12322),
    ]:
        edit(package / f"{name}.py", old, new)
        assert start_afresh() == (answer, "compiled")


def test_a_change_that_no_kernel_can_see_compiles_nothing(package):
    edit(package / "settings.py", '"words"', '"other words"')
    assert start_afresh() == (1111, "cached")


def test_the_kernels_of_other_programs_are_cached_as_before(package):
    assert numba.config.CACHE_LOCATOR_CLASSES == ""
