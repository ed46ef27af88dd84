"""The manual's reference of the commands, from their own help. `make docs` writes it."""

from collections import defaultdict
from typing import Any

import typer

from turnpoint.cli.main import app

HEAD = """# Commands

`make docs` writes this page from the help that `turnpoint COMMAND --help` shows."""
SHARED_BY = 3
"""A flag with the same help in this many commands is explained once."""


def reference() -> str:
    group: Any = typer.main.get_command(app)
    commands = {name: each for name, each in group.commands.items() if not each.hidden}
    users = defaultdict(list)
    for name, command in commands.items():
        for row in _rows(command):
            users[row].append(name)
    shared = [row for row, names in users.items() if len(names) >= SHARED_BY]
    explained = set(shared)

    sections = [HEAD, "## Flags that several commands share", _listed(shared)]
    for name, command in commands.items():
        if (heading := f"## {command.rich_help_panel}") not in sections:
            sections.append(heading)
        rows = _rows(command)
        sections += [f"### {name}", _one_line(command.help)]
        own = [row for row in rows if row not in explained]
        if own:
            sections.append(_listed(own))
        others = [flag for flag, meaning in rows if (flag, meaning) in explained]
        if others:
            sections.append(f"It {'also ' if own else ''}takes {', '.join(others)}.")
        explained.update(own)
    return "\n\n".join(sections) + "\n"


def _rows(command: Any) -> list[tuple[str, str]]:
    """Each argument or flag as it is typed, and its help."""
    rows = []
    for parameter in command.params:
        if getattr(parameter, "hidden", False):
            continue
        is_flag = parameter.opts[0].startswith("-")
        typed = max(parameter.opts, key=len) if is_flag else parameter.name.upper()
        rows.append((f"`{typed}`", _one_line(parameter.help)))
    return rows


def _listed(rows: list[tuple[str, str]]) -> str:
    return "\n".join(f"- {typed}: {meaning}".removesuffix(": ") for typed, meaning in rows)


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())


if __name__ == "__main__":
    print(reference(), end="")
