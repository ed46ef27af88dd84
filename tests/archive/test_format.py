import duckdb
import pytest

from support.workspaces import rows, workspace, write_vintages
from turnpoint.archive import access, schema
from turnpoint.errors import ArchiveError

CONTRACT = {
    "observations": "series_id period value valid_from valid_to",
    "as_of('2020-01-01')": "series_id period value",
    "vintages": "series_id vintage source",
    "prepared": "series_id as_of period value method",
    "data_revisions": "series_id period vintage old_value new_value rebased",
    "signals": "monitor as_of period statistic threshold probability smoothed phase timing",
    "calls": "monitor kind called_on period turn timing",
    "alarms": "monitor kind period turn first_seen last_seen",
    "alarm_revisions": "monitor as_of kind change cause old_period new_period",
}


@pytest.fixture
def stored(tmp_path):
    stored = workspace(tmp_path)
    stored.import_files(write_vintages(tmp_path / "x.csv", {"2020-02-05": {"2020-01": 1}}))
    return stored


def test_the_public_objects_have_their_promised_columns(stored):
    for name, columns in CONTRACT.items():
        assert set(columns.split()) <= set(stored.sql(f"FROM {name}").columns)


def test_every_table_view_and_column_has_a_comment(stored):
    for listing in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
        comments = rows(stored, f"SELECT comment FROM {listing} WHERE database_name = 'archive'")
        assert comments
        assert all(comment for (comment,) in comments)


def test_the_format_version_is_that_of_the_last_migration():
    numbers = sorted({int(name[:3]) for name in schema.scripts() if name[:3].isdigit()})
    assert numbers == list(range(1, schema.FORMAT_VERSION + 1))


def test_an_older_archive_is_migrated_when_opened_and_a_newer_one_is_refused(stored, monkeypatch):
    before = rows(stored, "FROM observations")
    following = schema.FORMAT_VERSION + 1
    migration = "-- A later table.\nCREATE TABLE store.later (monitor VARCHAR);\n"
    scripts = schema.scripts() | {f"{following:03}_later.sql": migration}
    with monkeypatch.context() as later_release:
        later_release.setattr(schema, "scripts", lambda: scripts)
        for module in (access, schema):
            later_release.setattr(module, "FORMAT_VERSION", following)
        assert rows(stored, "SELECT count(*) FROM store.later") == [(0,)]
        assert rows(stored, "FROM observations") == before
    with pytest.raises(ArchiveError, match=f"has format {following} .* upgrade"):
        stored.sql("FROM observations")


def test_the_file_keeps_the_storage_format_that_older_clients_read(stored):
    stored.import_files(write_vintages(stored.folder / "x.csv", {"2020-03-05": {"2020-01": 2}}))
    [(tags,)] = rows(stored, "SELECT tags FROM duckdb_databases() WHERE database_name = 'archive'")
    assert tags["storage_version"].startswith("v1.0.0")


def test_someone_elses_database_is_left_alone(tmp_path):
    with duckdb.connect(tmp_path / "archive.duckdb") as connection:
        connection.execute("CREATE TABLE mine AS SELECT 1")
    before = (tmp_path / "archive.duckdb").read_bytes()
    with pytest.raises(ArchiveError, match="not a turnpoint archive"):
        workspace(tmp_path).import_files(write_vintages(tmp_path / "x.csv", {}))
    assert (tmp_path / "archive.duckdb").read_bytes() == before


@pytest.mark.parametrize(
    "query", ["DELETE FROM observations", "COPY (SELECT 1) TO 'archive.duckdb'", "DROP VIEW calls"]
)
def test_queries_cannot_write(stored, query, monkeypatch):
    monkeypatch.chdir(stored.folder)
    with pytest.raises(ArchiveError, match="read-only"):
        stored.sql(query)
    assert len(stored.sql("FROM observations")) == 1
