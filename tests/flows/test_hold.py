from pathlib import Path

from tests.counts import deaths, indicator, load, series, states, write
from tests.running import lexis, rows, value

YEARS = range(2000, 2016)
WARNINGS = "SELECT year, check_name FROM open_findings WHERE check_name <> 'held'"


def mistyped(year):
    table = deaths(year)
    table.loc[(table["age"] == "70") & (table["sex"] == "F"), "value"] *= 10
    return table


def test_a_warning_publishes_and_closes_with_its_cause(sqlite):
    load(sqlite, "a.csv", series(years=YEARS))
    assert rows(sqlite, WARNINGS) == []
    result = lexis("run", write("b.csv", mistyped(2015)), "--db", sqlite)
    assert (result.exit_code, "warning: XA 2015 deaths" in result.stderr) == (0, True)
    assert rows(sqlite, WARNINGS) == [(2015, "odd_cell")]
    load(sqlite, "c.csv", deaths(2015))
    assert rows(sqlite, WARNINGS) == []
    assert rows(sqlite, WARNINGS, as_of=2) == [(2015, "odd_cell")]


def test_a_suspect_table_waits_and_its_warning_does_not_return(db):
    load(db, "a.csv", series(years=YEARS))
    Path("lexisdb.toml").write_text("hold = true\n")
    result = lexis("run", write("b.csv", mistyped(2015), deaths(2005, scale=1.001)), "--db", db)
    [(table_id, year, reason)] = rows(db, "SELECT table_id, year, reason FROM submitted_tables WHERE state = 'held'")
    assert (result.exit_code, year, reason[:8]) == (1, 2015, "odd_cell")
    assert indicator(db, "e0", 2015) == indicator(db, "e0", 2015, as_of=1)
    assert indicator(db, "e0", 2005) != indicator(db, "e0", 2005, as_of=1)

    assert lexis("accept", table_id, "--reason", "An epidemic", "--db", db).exit_code == 0
    assert indicator(db, "e0", 2015) < indicator(db, "e0", 2015, as_of=1) - 1
    assert load(db, "again.csv", mistyped(2015), deaths(2006, scale=1.001)).exit_status == 0
    assert value(db, "SELECT count(*) FROM open_findings") == 0


def test_a_held_table_can_be_withdrawn_or_replaced(sqlite):
    load(sqlite, "a.csv", series(years=YEARS))
    assert load(sqlite, "b.csv", mistyped(2015), mistyped(2008), hold=True).tables_held == 2
    lexis(
        "withdraw",
        2,
        "--table",
        value(sqlite, "SELECT max(table_id) FROM submitted_tables WHERE state = 'held'"),
        "--reason",
        "Typo",
        "--db",
        sqlite,
    )
    load(sqlite, "c.csv", deaths(2015, scale=1.001), hold=True)
    assert "held" not in states(sqlite)
    assert value(sqlite, "SELECT count(*) FROM open_findings") == 0


def test_limits_are_set_by_country_and_data_docs_are_written(sqlite):
    Path("lexisdb.toml").write_text("[countries.XB.checks]\nodd_cell = 1000\n")
    files = [write(f"{code}.csv", series(code, YEARS)) for code in ("XA", "XB")]
    typos = write("typos.csv", mistyped(2015), mistyped(2015).assign(country="XB"))
    result = lexis("run", *files, typos, "--db", sqlite, "--data-docs", "pages")
    assert rows(sqlite, "SELECT country FROM findings WHERE check_name = 'odd_cell'") == [("XA",)]
    assert str(Path("pages/index.html").resolve()) in result.stdout
    assert "plausibility" in Path("pages/index.html").read_text()
