"""The tutorial, typed as it is printed. A line of three dots stands for any lines."""

import re
import shlex
import shutil
import sys
from pathlib import Path

from pypdf import PdfReader

from support.sheets import edit_sheet
from support.shell import typed_in_cmd
from turnpoint.cli.main import main

DOCS = Path(__file__).parents[1] / "docs"
STEPS = re.findall(
    r"^```(console|toml)\n(.*?)^```|^(\| id \|.*?)\n\n",
    (DOCS / "tutorial.md").read_text("utf-8"),
    re.M | re.S,
)


def assert_shown(shown, printed):
    """Long lines are wrapped on the page, so only the words are compared."""
    rest = " ".join(printed.split())
    for passage in re.split(r"^\.\.\.$", shown, flags=re.M):
        words = " ".join(passage.split())
        assert words in rest, printed
        rest = rest.split(words, 1)[1] if words else rest


def cells_to_fill(table):
    (_, *headings), _, *rows = (re.findall(r" ?([^|]*?) ?\|", row[1:]) for row in table.split("\n"))
    for name, *values in rows:
        yield from ((name, *cell) for cell in zip(headings, values, strict=True) if cell[1])


def printed_by(command, capsys):
    """On Windows the shell and the launcher are part of what is tried."""
    if sys.platform == "win32":
        answer = typed_in_cmd(f"turnpoint {command}", Path.cwd())
        assert answer.returncode == 0, answer.stderr
        return answer.stdout
    assert main(shlex.split(command)) == 0
    return capsys.readouterr().out


def test_each_command_prints_what_the_tutorial_shows(tmp_path, monkeypatch, capsys):
    shutil.copytree(DOCS / "tutorial", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    configuration = tmp_path / "turnpoint.toml"
    for language, block, cells in STEPS:
        if cells:
            edit_sheet(tmp_path / "series.xlsx", *cells_to_fill(cells))
        if language == "toml":
            text = configuration.read_text("utf-8")
            edited = re.sub(r"(?m)^chronology =.*\n", block, text, count=1)
            configuration.write_text(edited, "utf-8")
            continue
        for step in block.split("$ turnpoint ")[1:]:
            command, _, shown = step.partition("\n")
            assert_shown(shown, printed_by(command, capsys))
    assert "United States" in PdfReader("brief.pdf").pages[0].extract_text()
