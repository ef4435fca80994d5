import gzip
import hashlib
import json
import os
from pathlib import Path

import pandas as pd
import pytest

import lexisdb
from tests.counts import births, deaths, indicator, load, months, pyramid, series, snapshot, states, write
from tests.programs import execute
from tests.running import lexis, rows, value
from tests.shared import ROOT, needs_real_data


def test_the_example_gives_finlands_fertility(db):
    example = ROOT / "examples" / "finland-1966.csv"
    result = lexis("run", example, "--db", db)
    assert (result.exit_code, result.stdout.splitlines()[-1]) == (0, "Published release 1.")
    assert indicator(db, "tfr", 1966, country="FI") == pytest.approx(2.41, abs=0.005)
    assert rows(db, "SELECT * FROM territories") == [("FI", "Finland", "country", None)]
    assert value(db, "SELECT value FROM observations WHERE measure = 'births' AND age = '21'") == 4919
    [(checksum, stored)] = execute(db, "SELECT checksum, content FROM originals")
    assert gzip.decompress(stored) == example.read_bytes()
    assert checksum == hashlib.sha256(example.read_bytes()).hexdigest()


@needs_real_data
def test_the_publishers_files_give_six_populations(real_db):
    spans = rows(
        real_db,
        "SELECT country, min(year), count(*) - (max(year) - min(year) + 1) FROM indicators "
        "WHERE indicator = 'e0' AND sex = 'F' GROUP BY 1 ORDER BY 1",
    )
    assert spans == [
        ("FI", 1878, 0),
        ("FRATNP", 1816, 0),
        ("GBRTENW", 1841, 0),
        ("IS", 1838, 0),
        ("SE", 1751, 0),
        ("US", 1933, 0),
    ]
    assert indicator(real_db, "e0", 2000, country="FRATNP") == pytest.approx(82.8, abs=0.1)
    assert indicator(real_db, "tfr", 2000, country="FRATNP") == pytest.approx(1.87, abs=0.01)
    assert set(states(real_db)) == {"published"}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", ["empty"]),
        ("country,year,value\nFI,1966,5\n", ["measure", "--set"]),
        ("country,year,measure,value\nFI,1966,births,-5\n", ["line 2", "-5 is negative"]),
        (
            "country,year,measure,value\nAtlantis,1966,births,5\nAtlantis,1967,births,6\n",
            ["line 2", "'Atlantis'", "ISO 3166"],
        ),
        ("country,year,measure,value\nFI,1966,births,\n", ["every value is missing"]),
    ],
)
def test_a_bad_file_gets_one_message_and_changes_no_figure(sqlite, text, words):
    load(sqlite, "good.csv", series(years=range(2010, 2012)))
    before = snapshot(sqlite)
    Path("bad.csv").write_text(text)
    for _ in range(2):
        result = lexis("run", "bad.csv", "--db", sqlite)
        [message] = [line for line in result.stderr.splitlines() if line.startswith("error")]
        assert result.exit_code == 2
        assert all(word in message for word in ["bad.csv", *words])
    assert snapshot(sqlite) == before
    assert rows(sqlite, "SELECT file_name, state, release_id FROM submissions ORDER BY 1") == [
        ("bad.csv", "rejected", None),
        ("good.csv", "published", 1),
    ]
    assert value(sqlite, "SELECT count(*) FROM open_findings WHERE severity = 'error'") >= 1


def test_a_bad_table_is_rejected_and_the_rest_is_published(db):
    bad = births(2011)
    bad.loc[bad["age"] == "30", "value"] = -1
    result = lexis("run", write("a.csv", pyramid(2010), pyramid(2011), births(2010), bad), "--db", db)
    assert result.exit_code == 1
    assert states(db) == {"published": 5, "rejected": 1}
    assert indicator(db, "tfr", 2010) > 2
    found = "SELECT release_id, table_id, country, year, measure, check_name FROM {} WHERE severity = 'error'"
    assert rows(db, found.format("open_findings")) == [(1, 6, "XA", 2011, "births", "impossible_count")]
    load(db, "b.csv", births(2011))
    assert rows(db, found.format("open_findings")) == []
    assert len(rows(db, found.format("findings"))) == 1


@pytest.mark.parametrize("name", ["missing/folder.sqlite", "a.csv/under-a-file.sqlite", ".", "/proc/lexisdb.sqlite"])
def test_an_unwritable_database_is_named(name):
    result = lexis("run", write("a.csv", births(2010)), "--db", name)
    assert result.exit_code == 2
    assert result.stderr.startswith(f"Error: The database {name} ")
    assert len(result.stderr.splitlines()) == 1


def test_a_path_that_is_missing(sqlite):
    result = lexis("run", "nowhere.csv", "--db", sqlite)
    assert (result.exit_code, "nowhere.csv" in result.stderr, Path(sqlite).exists()) == (2, True, False)
    assert lexis("run", "nowhere.csv", write("a.csv", births(2010)), "--db", sqlite).exit_code == 1


def test_a_folder_is_read_by_name_and_its_notes_are_skipped(sqlite):
    write("in/b/later.csv", births(2010, scale=1.01))
    write("in/a/earlier.csv", births(2010), pyramid(2010), pyramid(2011))
    Path("in/README.txt").write_text("These are the counts that you asked for.\n")
    Path("in/.hidden.csv").write_text("")
    summary = lexisdb.run("in", db=sqlite)
    assert (summary.exit_status, summary.files_loaded, summary.files_skipped) == (0, 2, 1)
    assert (
        value(sqlite, "SELECT sum(value) FROM observations WHERE measure = 'births'")
        == births(2010, scale=1.01)["value"].sum()
    )
    warning = value(sqlite, "SELECT message FROM findings WHERE check_name = 'replaced_in_run'")
    assert "earlier.csv" in warning
    assert "later.csv" in warning
    assert lexis("run", "in/README.txt", "--db", sqlite).exit_code == 2


def test_a_run_that_changes_nothing_makes_no_release(db):
    table = series(years=range(2010, 2012))
    load(db, "a.csv", table)
    again = lexisdb.run("a.csv", db=db)
    assert (again.release_id, again.files_skipped, again.exit_status, again.findings) == (None, 1, 0, [])
    cells = execute(db, "SELECT count(*) FROM cell_rows")
    for summary in (
        lexisdb.run("a.csv", db=db, force=True),
        load(db, "shuffled.csv", table.sample(frac=1, random_state=1)),
    ):
        assert (summary.release_id, summary.tables_unchanged, summary.countries) == (None, 12, [])
    assert execute(db, "SELECT count(*) FROM cell_rows") == cells
    assert value(db, "SELECT count(*) FROM releases") == 1


def test_a_superseded_file_returns_only_by_force(sqlite):
    load(sqlite, "a.csv", births(2010))
    load(sqlite, "b.csv", births(2010, scale=1.01))
    skipped = lexis("run", "a.csv", "--db", sqlite)
    assert skipped.exit_code == 0
    assert "1 table superseded" in skipped.stderr
    assert lexisdb.run("a.csv", db=sqlite, force=True).release_id == 3
    assert snapshot(sqlite) == snapshot(sqlite, as_of=1)


def test_months_merge(db):
    load(db, "a.csv", months(2020, [100, 101, 102]))
    load(db, "b.csv", months(2020, [None, 202, 203], first=2))
    mixed = months(2020, [203, 304], first=4).assign(status=["final", "provisional"])
    assert load(db, "c.csv", mixed).exit_status == 0
    assert rows(db, "SELECT month, value, table_id FROM observations ORDER BY 1") == [
        (1, 100, 1),
        (2, 101, 1),
        (3, 202, 2),
        (4, 203, 3),
        (5, 304, 3),
    ]
    assert load(db, "d.csv", months(2020, [999]).assign(status="provisional")).tables_held == 1
    assert rows(db, "SELECT value FROM observations ORDER BY month", as_of=1) == [(100,), (101,), (102,)]


def test_a_dry_run_reports_and_stores_nothing(sqlite):
    path = write("a.csv", births(2010), births(2011).assign(value=-1))
    result = lexis("run", path, "--db", sqlite, "--dry-run")
    assert (result.exit_code, "is negative" in result.stderr, Path(sqlite).exists()) == (1, True, False)
    load(sqlite, "b.csv", series(years=range(2010, 2012)))
    before = Path(sqlite).read_bytes()
    assert load(sqlite, "c.csv", deaths(2011, scale=1.01), dry_run=True).countries == ["XA"]
    assert Path(sqlite).read_bytes() == before


def test_set_and_the_settings_supply_what_files_leave_out(sqlite):
    bare = births(2010).drop(columns=["country", "year"])
    assert (
        lexis("run", write("a.csv", bare), "--db", sqlite, "--set", "country=Finland", "--set", "year=2010").exit_code
        == 0
    )
    Path("lexisdb.toml").write_text('[[files]]\npattern = "SE-*.csv"\nset = { country = "SE", year = 2011 }\n')
    assert load(sqlite, "in/se-births.csv", bare).exit_status == 0
    assert rows(sqlite, "SELECT country, year FROM submitted_tables ORDER BY 1") == [("FI", 2010), ("SE", 2011)]


def test_a_territory_declared_later_lets_its_file_in(sqlite):
    assert load(sqlite, "a.csv", births(2010, "LAPPI")).exit_status == 2
    Path("lexisdb.toml").write_text(
        '[territories]\nlappi = { name = "Robert\'); DROP TABLE blocks; --", part_of = "FIN" }\n'
    )
    assert lexisdb.run("a.csv", db=sqlite).exit_status == 0
    assert rows(sqlite, "SELECT * FROM territories") == [("LAPPI", "Robert'); DROP TABLE blocks; --", "part", "FI")]
    assert value(sqlite, "SELECT count(*) FROM open_findings WHERE severity = 'error'") == 0


def test_odd_file_names_are_stored_as_text(db):
    names = ["o'brien {x} 100% <b>.csv", os.fsdecode(b"caf\xe9.csv")]
    assert (
        lexisdb.run([write(name, births(2010 + number)) for number, name in enumerate(names)], db=db).exit_status == 0
    )
    assert rows(db, "SELECT file_name FROM submissions ORDER BY submission_id") == [(names[0],), ("caf?.csv",)]


def test_a_release_keeps_its_settings_and_code_but_no_password(postgres):
    url = postgres.replace("lexis@", "lexis:s3cret@")
    Path("lexisdb.toml").write_text(f'db = "{url}"\n[methods]\nrates = "crude"\n')
    result = lexis("run", write("a.csv", births(2010)))
    [(settings, version)] = rows(postgres, "SELECT settings, code_version FROM releases")
    assert json.loads(settings)["methods"]["rates"] == "crude"
    assert version.startswith("0.")
    assert "s3cret" not in settings + result.output + lexis("status").output + repr(lexisdb.connect())


def test_a_group_follows_its_members(sqlite):
    Path("groups.toml").write_text('[groups]\nBOTH = ["XA", "XB"]\n')
    years = range(2010, 2013)
    load(sqlite, "a.csv", series("XA", years), config="groups.toml")
    assert value(sqlite, "SELECT check_name FROM findings WHERE country = 'BOTH'") == "member_without_data"
    load(sqlite, "b.csv", series("XB", years), config="groups.toml")
    assert value(sqlite, "SELECT kind FROM territories WHERE country = 'BOTH'") == "group"
    # The group is kept up to date even by a run that was not given the settings.
    assert load(sqlite, "c.csv", births(2011, "XB", scale=1.02)).countries == ["XB", "BOTH"]
    tfr = pd.Series({code: indicator(sqlite, "tfr", 2011, country=code) for code in ("XA", "XB", "BOTH")})
    assert tfr["BOTH"] == pytest.approx(tfr[["XA", "XB"]].mean(), abs=1e-6)
    assert tfr["XB"] > tfr["XA"]
    assert lexis("reprocess", "--db", sqlite).stdout.endswith("no new release.\n")
    Path("lexisdb.toml").write_text("")
    lexis("reprocess", "--db", sqlite)
    assert rows(sqlite, "SELECT DISTINCT country FROM indicators ORDER BY 1") == [("XA",), ("XB",)]


def test_a_country_that_cannot_be_computed_waits_and_the_others_are_published(sqlite):
    load(sqlite, "a.csv", series(years=range(2010, 2012)))
    before = indicator(sqlite, "tfr", 2010)
    execute(sqlite, "UPDATE table_log SET year = 1e15 WHERE table_id = 1")
    result = lexis("run", write("b.csv", births(2010, scale=1.1), births(2010, "XB")), "--db", sqlite)
    assert (result.exit_code, "XA could not be computed" in result.stderr) == (1, True)
    assert rows(sqlite, "SELECT country, state FROM submitted_tables WHERE submission_id = 2 ORDER BY 1") == [
        ("XA", "held"),
        ("XB", "published"),
    ]
    assert indicator(sqlite, "tfr", 2010) == before
