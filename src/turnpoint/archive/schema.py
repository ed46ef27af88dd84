"""Applies the files of `sql/`: migrations once each, and views whenever they have changed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from hashlib import blake2b
from importlib.resources import files
from pathlib import Path

from turnpoint.archive.database import Database, literal
from turnpoint.errors import ArchiveError

FORMAT_VERSION = 4
"""The number that the last migrations in `sql/` bear."""

_DEFINITION = re.compile(
    r"^-- (?P<comment>.+)\n"
    r"CREATE (?:OR REPLACE )?(?P<kind>TABLE|VIEW|MACRO) (?P<name>[\w.]+)(?P<body>[\s\S]*?);$",
    re.MULTILINE,
)
_COLUMN_COMMENT = re.compile(r"^ +(\w+)\b.*? -- (.+)$", re.MULTILINE)
_ADDED_COLUMN = re.compile(r"^ALTER TABLE ([\w.]+) ADD COLUMN (\w+) .*; -- (.+)$", re.MULTILINE)


@dataclass(frozen=True)
class _Documented:
    kind: str
    name: str
    comment: str
    columns: dict[str, str]


def scripts() -> dict[str, str]:
    found = sorted(files("turnpoint.sql").iterdir(), key=lambda file: file.name)
    return {file.name: file.read_text("utf-8") for file in found if file.name.endswith(".sql")}


def format_version(database: Database, path: Path) -> int:
    try:
        version = database.value("SELECT version FROM store.format")
    except ArchiveError:
        raise ArchiveError(f"{path} is not a turnpoint archive: move it away") from None
    if version > FORMAT_VERSION:
        raise ArchiveError(
            f"{path} has format {version} and this turnpoint knows {FORMAT_VERSION}: upgrade it"
        )
    return version


def upgrade(database: Database, version: int) -> None:
    """Bring an archive of format `version` (0 for an empty file) up to date."""
    texts = scripts()
    migrations = {name: text for name, text in texts.items() if name[:3].isdigit()}
    views = "\n".join(text for name, text in texts.items() if name.startswith("views_"))
    digest = blake2b(views.encode(), digest_size=12).hexdigest()
    pending = [text for name, text in migrations.items() if int(name[:3]) > version]
    if not pending and database.value("SELECT views FROM store.format") == digest:
        return
    # DuckDB cannot alter a table that the same transaction has changed, so migrations run singly.
    for text in pending:
        database.execute(text)
    with database.transaction():
        database.execute(views)
        database.execute(";".join(_comments(database, "\n".join([*migrations.values(), views]))))
        database.execute("UPDATE store.format SET version = ?, views = ?", FORMAT_VERSION, digest)


def _comments(database: Database, sql: str) -> Iterator[str]:
    """A column takes the comment beside it, else its namesake's in a like-named object, or any."""
    objects = [
        _Documented(m["kind"], m["name"], m["comment"], dict(_COLUMN_COMMENT.findall(m["body"])))
        for m in _DEFINITION.finditer(sql)
    ]
    for table, column, text in _ADDED_COLUMN.findall(sql):
        next(o for o in objects if o.name == table).columns[column] = text
    columns = dict(
        database.rows(
            """SELECT replace(schema_name || '.', 'main.', '') || table_name, list(column_name)
            FROM duckdb_columns() WHERE database_name = current_database() GROUP BY ALL"""
        )
    )
    for this in objects:
        kind = "MACRO TABLE" if this.kind == "MACRO" else this.kind
        yield f"COMMENT ON {kind} {this.name} IS {literal(this.comment)}"
        namesakes = [o for o in objects if o.name.split(".")[-1] == this.name.split(".")[-1]]
        for column in columns.get(this.name, ()):
            text = next(
                o.columns[column] for o in (this, *namesakes, *objects) if column in o.columns
            )
            yield f'COMMENT ON COLUMN {this.name}."{column}" IS {literal(text)}'
