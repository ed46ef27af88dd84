"""Rules of the source's layout that the import linter cannot state."""

import ast
import re
from collections import Counter
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src" / "turnpoint"
MODULES = [path for top in ("src", "flows", "tasks") for path in (ROOT / top).rglob("*.py")]


@cache
def parsed(path):
    return ast.parse(path.read_text("utf-8"))


def test_no_public_class_name_is_defined_twice():
    names = Counter(
        node.name
        for path in MODULES
        for node in parsed(path).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_only_the_archive_names_its_private_schema():
    tables = re.findall(r"TABLE store\.(\w+)", "".join(map(Path.read_text, ROOT.glob("sql/*.sql"))))
    a_table = re.compile(rf"\bstore\.({'|'.join(tables)})\b(?!\()")
    others = [path for path in MODULES if PACKAGE / "archive" not in path.parents]
    assert [path.name for path in others if a_table.search(path.read_text("utf-8"))] == []


def names_no_encoding(call):
    """Whether it reads or writes text in the machine's own, which on Windows is seldom UTF-8."""
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
    if any(keyword.arg == "encoding" for keyword in call.keywords):
        return False
    if name == "open":
        modes = [part.value for part in call.args if isinstance(part, ast.Constant)]
        is_bare = not call.args and not call.keywords
        return is_bare or any(mode in ("r", "w", "a", "x") for mode in modes)
    return len(call.args) == {"read_text": 0, "write_text": 1}.get(name)


def test_nothing_relies_on_the_encoding_or_the_date_formats_of_linux():
    faults = []
    for path in MODULES:
        text = path.read_text("utf-8")
        calls = [node for node in ast.walk(parsed(path)) if isinstance(node, ast.Call)]
        faults += [f"{path.name}:{call.lineno}" for call in calls if names_no_encoding(call)]
        faults += [f"{path.name}: {flag}" for flag in re.findall(r"%-[dmHIj]\b", text)]
    assert faults == []


def test_the_folders_of_tests_mirror_those_of_the_source():
    folders = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/**/test_*.py")}
    strays = [f for f in folders if not (PACKAGE / f).is_dir() and not (ROOT / f).is_dir()]
    assert strays == []


def test_no_large_folder_has_over_fifteen_loose_modules():
    for folder in ("archive", "files", "pipeline", "report"):
        assert len(list((PACKAGE / folder).glob("*.py"))) <= 15, folder
