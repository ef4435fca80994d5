import csv
import json
from pathlib import Path

import pytest

import lexisdb
from lexisdb.schema.connections.format_version import known_versions
from tests.counts import births, load, snapshot
from tests.programs import execute
from tests.running import lexis, rows, value

WRITES = [
    "DELETE FROM blocks",
    "/* first */ UPDATE cell_rows SET value = 0",
    "INSERT INTO alembic_version VALUES ('9')",
    "DROP VIEW indicators",
    "CREATE TABLE mine (a int)",
    "CREATE TEMPORARY TABLE mine (a int)",
    "SELECT 1; DELETE FROM cell_rows",
    "COMMIT; DELETE FROM cell_rows",
    "WITH gone AS (DELETE FROM cell_rows RETURNING *) SELECT * FROM gone",
    "WITH one AS (SELECT 1) DELETE FROM cell_rows",
    "SELECT * INTO mine FROM cell_rows",
    "EXPLAIN ANALYZE DELETE FROM cell_rows",
    "EXPLAIN ANALYZE CREATE TABLE mine AS SELECT 1; COMMIT",
    "PRAGMA query_only = OFF",
    "PRAGMA journal_mode = DELETE",
    "PRAGMA user_version = 5",
    "ATTACH 'other.sqlite' AS other",
    "VACUUM INTO 'other.sqlite'",
    "UPDATE sqlite_master SET sql = ''",
    "SELECT set_config('transaction_read_only', 'off', false)",
]


def test_no_query_writes(db):
    load(db, "a.csv", births(2010))
    before, content = snapshot(db, ["observations", "indicators"]), "://" in db or Path(db).read_bytes()
    for sql in WRITES:
        for options in ([], ["--as-of", 1]):
            result = lexis("query", sql, "--db", db, *options)
            assert (result.exit_code, result.stderr[:7]) == (2, "Error: "), sql
    assert snapshot(db, before) == before
    assert execute(db, "SELECT * FROM alembic_version") == [known_versions()[-1:]]
    assert content == ("://" in db or Path(db).read_bytes())
    assert not Path("other.sqlite").exists()


def test_queries_read_alike_on_both_databases(db):
    load(db, "=cmd.csv", births(2010))
    assert rows(db, "SELECT :b, '100% :a ?', :a + 1 -- :c", {"a": 1, "b": "it's"}) == [("it's", "100% :a ?", 2)]
    assert value(db, "SELECT count(*) FROM observations WHERE age LIKE '2%' AND year = ?;", [2010]) == 10
    assert rows(db, "WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 2) SELECT * FROM n") == [
        (1,),
        (2,),
    ]
    assert rows(db, "EXPLAIN SELECT * FROM indicators")
    assert list(lexisdb.connect(db).query("SELECT year, ex FROM life_tables").columns) == ["year", "ex"]

    sql = "SELECT file_name, provisional, month, cell_count - 36.5 AS n FROM submitted_tables"
    outputs = {
        layout: lexis("query", sql, "--db", db, "--format", layout).stdout for layout in ("table", "csv", "json")
    }
    assert json.loads(outputs["json"]) == [{"file_name": "=cmd.csv", "provisional": 0, "month": None, "n": -1.5}]
    assert list(csv.reader(outputs["csv"].splitlines()))[1] == ["'=cmd.csv", "0", "", "-1.5"]
    assert outputs["table"].splitlines()[2].split() == ["=cmd.csv", "0", "-1.5"]

    for sql, words in (("SELECT * FROM tables_of_life", "life_tables"), ("SELEC 1", "syntax"), (" ;", "empty")):
        with pytest.raises(lexisdb.QueryError, match=words):
            rows(db, sql)


def test_as_of_refuses_a_name_that_would_escape_it(db):
    load(db, "a.csv", births(2010))
    execute(db, "CREATE VIEW mine AS SELECT * FROM indicators")
    for name in ("mine", '"public".indicators' if "://" in db else "main.indicators"):
        with pytest.raises(lexisdb.QueryError, match="would show the latest release"):
            rows(db, f"SELECT * FROM {name}", as_of=1)


def test_a_connection_sees_new_releases_and_keeps_nothing_of_a_query(db):
    load(db, "a.csv", births(2010))
    years = "SELECT count(DISTINCT year) FROM observations"
    with lexisdb.connect(db) as database:
        assert database.query(years).iat[0, 0] == 1
        load(db, "b.csv", births(2011))
        with pytest.raises(lexisdb.QueryError):
            database.query("SELECT nothing FROM observations", as_of=1)
        assert [database.query(years, as_of=release).iat[0, 0] for release in (None, 1, None)] == [2, 1, 2]
