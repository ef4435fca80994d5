"""A database written by a released version opens whole, and work on it goes on. Its counts are simulated."""

import gzip
import hashlib
import json
import lzma
from pathlib import Path

import psycopg
import pytest

import lexisdb
from tests.programs import execute
from tests.released import RELEASED
from tests.released.contents import contents
from tests.running import lexis, rows, value


def kind_of(db):
    return "postgres" if "://" in db else "sqlite"


def unpacked(path):
    return lzma.decompress(path.read_bytes())


@pytest.fixture(params=RELEASED, ids=lambda folder: folder.name)
def released(request):
    return request.param


@pytest.fixture
def old(released, db):
    """The database as it was left: today's code has not opened it."""
    if kind_of(db) == "sqlite":
        Path(db).write_bytes(unpacked(released / "sqlite.xz"))
    else:
        with psycopg.connect(db) as connection:
            connection.execute(unpacked(released / "postgres.sql.xz"))
    return db


def changed_views(released, db, moments=None):
    """The views that no longer read as they did, on the columns that they had, at some moments or at all."""
    views = json.loads((released / "surface.json").read_text())["views"]
    recorded = json.loads((released / f"{kind_of(db)}.json").read_text())
    with lexisdb.connect(db) as database:
        found = contents(database, views, moments or recorded)
    return [
        f"{view} as of {moment}: {today}, but it was {recorded[moment][view]}"
        for moment in found
        for view, today in found[moment].items()
        if today != recorded[moment][view]
    ]


def original(db, name):
    sql = f"SELECT checksum, content FROM originals JOIN submissions USING (checksum) WHERE file_name = '{name}'"
    [(checksum, content)] = execute(db, sql)
    return checksum, gzip.decompress(content)


def succeeds(*arguments):
    result = lexis(*arguments)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_it_opens_with_every_row_unchanged(released, old):
    execute(old, "CREATE VIEW own_fertility AS SELECT country, year, value FROM indicators WHERE indicator = 'tfr'")
    own = sorted(execute(old, "SELECT * FROM own_fertility"))
    assert changed_views(released, old) == []
    assert sorted(execute(old, "SELECT * FROM own_fertility")) == own != []
    assert rows(old, "SELECT count(total_error), count(caveats) FROM indicators_history") == [(0, 0)]
    for name, checksum in rows(old, "SELECT file_name, checksum FROM submissions"):
        assert hashlib.sha256(original(old, name)[1]).hexdigest() == checksum


def test_the_commands_that_read_understand_it(old):
    assert "5 releases" in succeeds("status", "--db", old)
    assert "revision.csv" in succeeds("diff", 2, 3, "--db", old)
    assert "south-deaths.csv" in succeeds("explain", "XB", 2010, "e0", "--sex", "F", "--as-of", 2, "--db", old)
    succeeds("export", "indicators", "--as-of", 1, "--out", "first.csv", "--db", old)
    assert "mean_age_birth" in Path("first.csv").read_text()


def test_it_takes_a_run_a_review_and_a_reprocess_and_keeps_its_past(released, old):
    def births_at_30():
        return value(old, "SELECT value FROM observations WHERE country = 'XB' AND measure = 'births' AND age = '30'")

    def marriages(country, year):
        place = f"country = '{country}' AND year = {year} AND measure = 'marriages' AND breakdown = 'total'"
        return value(old, f"SELECT value FROM observations WHERE {place}")

    def women_e0():
        return value(old, "SELECT ex FROM life_tables WHERE country = 'XA' AND year = 2010 AND sex = 'F' AND age = 0")

    # A command that writes is the first to open it.
    Path("known.csv").write_bytes(original(old, "revision.csv")[1])
    Path("new.csv").write_text("country,year,measure,value\nXC,2008,marriages,1190\n")
    summary = lexisdb.run(["known.csv", "new.csv"], old)
    assert (summary.exit_status, summary.release_id, summary.files_loaded, summary.files_known) == (0, 6, 1, 1)
    assert marriages("XC", 2008) == 1190

    assert marriages("XA", 2010) != 1500
    held = value(old, "SELECT table_id FROM submitted_tables WHERE state = 'held'")
    succeeds("accept", held, "--reason", "The office confirms it", "--db", old)
    assert marriages("XA", 2010) == 1500

    revised = births_at_30()
    revision = value(old, "SELECT submission_id FROM submissions WHERE file_name = 'revision.csv'")
    succeeds("withdraw", revision, "--reason", "A draft", "--db", old)
    assert births_at_30() == revised - 3

    before = women_e0()
    Path("lexisdb.toml").write_text("methods.rates = 'crude'\ngroups.BOTH = ['XA', 'XB']")
    succeeds("reprocess", "--db", old)
    assert women_e0() != before
    assert value(old, "SELECT count(*) FROM indicators WHERE indicator = 'e0' AND total_error IS NULL") == 0
    assert value(old, "SELECT kind FROM territories WHERE country = 'BOTH'") == "group"
    assert value(old, "SELECT name FROM territories WHERE country = 'XC'") == "Simulated Eastland"

    assert value(old, "SELECT max(release_id) FROM releases") == 9
    # The history views of release 5 hold the releases between.
    assert changed_views(released, old, ["1", "5"]) == []
    succeeds("verify", "--db", old)


def test_verify_passes_it_untouched(old):
    succeeds("verify", "--db", old)
    assert value(old, "SELECT max(release_id) FROM releases") == 5


def alter_figure(db, country, which="block_id NOT IN (SELECT block_id FROM block_ends)", indicator="e0"):
    blocks = f"SELECT block_id FROM blocks WHERE view_name = 'indicators' AND country = '{country}' AND period = 2010"
    row = f"indicator = '{indicator}' AND sex = 'F' AND {which} AND block_id IN ({blocks})"
    execute(db, f"UPDATE indicators_rows SET value = value + 0.001 WHERE {row}")


def alter_cell(db, place):
    [(table,)] = execute(db, f"SELECT min(table_id) FROM submitted_tables WHERE {place}")
    first = f"SELECT min(position) FROM cell_rows WHERE cells_id = {table}"
    execute(db, f"UPDATE cell_rows SET value = value + 7 WHERE cells_id = {table} AND position = ({first})")
    return table


def alter_original(db, name):
    checksum, content = original(db, name)
    altered = gzip.compress(content + b"\n").hex()
    literal = f"x'{altered}'" if kind_of(db) == "sqlite" else f"decode('{altered}', 'hex')"
    execute(db, f"UPDATE originals SET content = {literal} WHERE checksum = '{checksum}'")


def unnamed(db, *places):
    """Those of the places, each a few words, that no line of a failed `verify` names."""
    result = lexis("verify", "--db", db)
    assert result.exit_code == 1, result.output
    lines = result.stdout.splitlines()
    return [place for place in places if not any(all(word in line for word in place) for line in lines)]


def test_verify_names_what_was_altered(old):
    """The damage is done in the old format, so an upgrade that took new checksums would hide it."""
    alter_figure(old, "XA")
    alter_figure(old, "BOTH", "block_id IN (SELECT block_id FROM block_ends)", "tfr")
    in_force = alter_cell(old, "file_name = 'east.csv' AND measure = 'births'")
    superseded = alter_cell(old, "state = 'superseded'")
    alter_original(old, "south-deaths.csv")
    places = [
        ("indicators, XA 2010",),
        ("indicators, BOTH 2010", "release"),
        (f"table {in_force} ", "east.csv"),
        (f"table {superseded} ", "south.xlsx"),
        ("originals", "south-deaths.csv"),
    ]
    assert unnamed(old, *places) == []


@pytest.fixture(params=["misread", "miscomputed"])
def faulty(request, released, sqlite):
    """Written by a version whose reader, or whose method, has since been corrected."""
    Path(sqlite).write_bytes(unpacked(released / f"{request.param}.xz"))
    return sqlite


def test_verify_does_not_take_a_correction_for_damage(faulty):
    succeeds("verify", "--db", faulty)


def test_a_correction_does_not_hide_damage(faulty):
    alter_figure(faulty, "XB", indicator="e65")
    table = alter_cell(faulty, "measure = 'deaths'")
    assert unnamed(faulty, ("indicators, XB 2010",), (f"table {table} ", "small.csv")) == []
