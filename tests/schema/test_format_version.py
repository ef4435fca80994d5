import re
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import make_url
from sqlalchemy.exc import DBAPIError

from lexisdb.schema.connections import transactions
from lexisdb.schema.connections.address import Address
from lexisdb.schema.connections.format_version import MIGRATIONS, known_versions, relation_names
from lexisdb.schema.tables import metadata
from lexisdb.schema.views import VIEWS
from tests.counts import births, load, write
from tests.programs import execute, free_port
from tests.running import lexis, rows, value
from tests.shared import ROOT

COMMANDS = [
    ["run", "a.csv"],
    ["run", "a.csv", "--dry-run"],
    ["query", "SELECT 1"],
    ["status"],
    ["reprocess"],
    ["verify"],
    ["demo"],
]


def test_the_migrations_match_the_models(db):
    transactions.create_or_upgrade(address := Address.parse(db))
    with transactions.reading(address) as connection:
        dialect = connection.dialect.name
        options = {"include_object": lambda thing, *_: thing.info.get("only", dialect) == dialect}
        assert compare_metadata(MigrationContext.configure(connection, opts=options), metadata) == []
        assert {name for name, kind in relation_names(connection).items() if kind == "view"} == set(VIEWS)
    assert [script.revision for script in ScriptDirectory(str(MIGRATIONS)).walk_revisions()][::-1] == list(
        known_versions()
    )


def refused(db, words):
    write("a.csv", births(2010))
    for command in COMMANDS:
        result = lexis(*command, "--db", db)
        assert (result.exit_code, words in result.stderr, db in result.stderr) == (2, True, True), command


def test_a_newer_database_is_refused(db):
    transactions.create_or_upgrade(Address.parse(db))
    execute(db, "UPDATE alembic_version SET version_num = '0999'")
    refused(db, "newer lexisdb")
    assert execute(db, "SELECT count(*) FROM run_log") == [(0,)]


def test_somebody_elses_database_is_left_untouched(db):
    execute(db, "CREATE TABLE recipes (name text)", "CREATE TABLE alembic_version (version_num text)")
    before = "://" in db or Path(db).read_bytes()
    refused(db, "not a lexisdb database")
    assert before == ("://" in db or Path(db).read_bytes())


def test_a_file_that_is_no_database_is_left_untouched():
    notes = write("notes.csv", births(2010))
    before = notes.read_bytes()
    refused("notes.csv", "not a lexisdb database")
    assert notes.read_bytes() == before
    assert sorted(path.name for path in Path().iterdir()) == ["a.csv", "notes.csv"]


@pytest.mark.parametrize("command", COMMANDS[2:-1])
def test_only_a_run_makes_a_database(sqlite, command):
    result = lexis(*command, "--db", sqlite)
    assert (result.exit_code, "no lexisdb database" in result.stderr, Path(sqlite).exists()) == (2, True, False)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://me:s3cret@{}/x",
        "postgresql://{}/x?password=s3cret",
        "postgresql://me:a@s3cret@{}/x",
        "mysql://me:s3cret@{}/x",
        "postgresql://me:s3cret@{}:x/x",
    ],
)
def test_no_message_shows_a_password(url):
    result = lexis("query", "SELECT 1", "--db", url.format(f"127.0.0.1:{free_port()}"))
    assert (result.exit_code, "s3cret" in result.output) == (2, False)


def test_postgresql_has_comments_and_the_documented_role_only_reads(postgres):
    load(postgres, "a.csv", births(2010))
    columns = (
        "FROM information_schema.columns JOIN information_schema.views USING (table_schema, table_name) "
        "WHERE table_schema = 'public'"
    )
    assert (
        value(
            postgres,
            f"SELECT count(*) FILTER (WHERE col_description(table_name::regclass, ordinal_position) IS NULL) {columns}",
        )
        == 0
    )

    url = make_url(postgres)
    role = f"{url.database}_analyst"
    [grants] = re.findall(r"```sql\n(CREATE ROLE.*?)```", (ROOT / "docs" / "operations.md").read_text(), re.DOTALL)
    execute(postgres, grants.replace("analyst", role).replace("ROLE lexisdb ", f"ROLE {url.username} "))
    try:
        analyst = url.set(username=role, password="choose one").render_as_string(hide_password=False)
        assert rows(analyst, "SELECT count(*) FROM observations", as_of=1) == [(35,)]
        assert lexis("status", "--db", analyst).exit_code == 0
        with pytest.raises(DBAPIError, match="permission denied"):
            execute(analyst, "DELETE FROM cell_rows")
        assert "permission" in lexis("run", "a.csv", "--db", analyst).stderr
    finally:
        execute(postgres, f"DROP OWNED BY {role}", f"DROP ROLE {role}")
