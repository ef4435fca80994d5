"""Caveats and --hold through the database. The counts are simulated."""

import json
import re
from pathlib import Path

import pandas as pd

import lexisdb
from tests.counts import births, deaths, indicator, load, pyramid, series, states, write
from tests.running import lexis, rows, value

DOUBTED = "SELECT country, year, sex, caveats FROM indicators WHERE indicator = ? AND caveats IS NOT NULL"
HELD = "SELECT table_id, reason FROM submitted_tables WHERE state = 'held' ORDER BY 1"


def doubted(db, name="e0"):
    return sorted(rows(db, DOUBTED, (name,)))


def accept(db, *table_ids):
    assert lexis("accept", *table_ids, "--reason", "Checked", "--db", db).exit_code == 0


def cut_short(year):
    table = deaths(year).query("sex == 'F'")
    return table[~table["age"].str.fullmatch(r"9\d|100\+")]


def total(year, measure, sex, count):
    return pd.DataFrame([{"country": "XA", "year": year, "measure": measure, "sex": sex, "value": round(count)}])


def test_a_caveat_is_stored_explained_exported_and_ended_by_accepting(db):
    Path("lexisdb.toml").write_text("groups.BOTH = ['XA', 'XB']")
    load(db, "a.csv", series(years=range(2010, 2015)), series("XB"), pyramid(2016), cut_short(2015))
    expected = [(code, 2015, "F", "no_open_group") for code in ("BOTH", "XA")]
    assert [row for row in doubted(db) if row[2] == "F"] == expected
    text = lexis("explain", "BOTH", 2015, "e0", "--sex", "F", "--db", db).stdout
    assert re.search(r"total_error .* caveats(.*\n)+Caveats\n.*\n.*\n +no_open_group .*deaths, 2015", text)
    lexis("export", "indicators", "--indicator", "e0", "--sex", "F", "--since", 2015, "--out", "e0.csv", "--db", db)
    exported = pd.read_csv("e0.csv").set_index("country")
    assert exported["caveats"].dropna().to_dict() == dict.fromkeys(["BOTH", "XA"], "no_open_group")
    assert exported.at["XA", "total_error"] > exported.at["XA", "std_error"]
    assert lexis("verify", "--db", db).exit_code == 0

    accept(db, value(db, "SELECT table_id FROM open_findings WHERE check_name = 'no_open_group'"))
    assert doubted(db) == []
    assert rows(db, DOUBTED, ("e0",), as_of=1) != []


def test_a_table_that_was_cut_short_waits(db):
    load(db, "a.csv", series(years=range(2010, 2015)), pyramid(2016))
    result = lexis("run", write("b.csv", cut_short(2015), births(2015)), "--hold", "--db", db)
    [(_, reason)] = rows(db, HELD)
    assert (result.exit_code, reason.split(":")[0]) == (1, "no_open_group")
    assert (indicator(db, "e0", 2015), indicator(db, "tfr", 2015) > 1) == (None, True)


def test_a_total_that_would_rescale_an_earlier_table_waits(sqlite):
    load(sqlite, "a.csv", series())
    summary = load(sqlite, "b.csv", total(2012, "births", "", births(2012)["value"].sum() * 1.03), hold=True)
    assert (summary.tables_held, summary.release_id) == (1, None)


def test_of_two_files_that_disagree_the_later_has_a_caveat_until_one_is_withdrawn(db):
    files = write("a.csv", series()), write("b.csv", births(2012, scale=1.004))
    summary = lexisdb.run(files, db=db)
    assert [one.check_name for one in summary.findings if one.severity == "warning"] == ["replaced_in_run"]
    assert doubted(db, "tfr") == [("XA", 2012, "F", "replaced_in_run")]
    assert "a.csv gives this table too" in lexis("explain", "XA", 2012, "tfr", "--db", db).stdout.split("Method")[0]
    earlier = value(db, "SELECT table_id FROM submitted_tables WHERE state = 'superseded'")
    lexis("withdraw", 1, "--table", earlier, "--reason", "A draft", "--db", db)
    assert doubted(db, "tfr") == []
    assert lexis("verify", "--db", db).exit_code == 0


def test_two_files_that_disagree_both_wait_and_either_can_be_accepted(sqlite):
    files = write("a.csv", series()), write("b.csv", births(2012, scale=1.004))
    assert lexisdb.run(files, db=sqlite, hold=True).exit_status == 1
    [(first, reason), (_, other_reason)] = rows(sqlite, HELD)
    assert ("b.csv gives" in reason, "a.csv gives" in other_reason) == (True, True)
    accept(sqlite, first)
    assert ("held" in states(sqlite), doubted(sqlite, "tfr")) == (False, [])
    sql = "SELECT sum(value) FROM observations WHERE measure = 'births' AND year = 2012"
    assert value(sqlite, sql) == births(2012)["value"].sum()


def test_files_that_differ_in_status_or_flags_alone_do_not_disagree(sqlite):
    provisional, flagged = births(2012, scale=0.99).assign(status="provisional"), births(2013).assign(flags="note")
    files = write("a.csv", provisional, flagged), write("b.csv", series())
    assert lexisdb.run(files, db=sqlite, hold=True).tables_held == 0
    assert doubted(sqlite, "tfr") == []


def dated_births(name, updated, count):
    dimensions = {"Year": "2012", "Measure": "Live births"}
    dataset = {
        "version": "2.0",
        "class": "dataset",
        "label": "Live births, Finland",
        "updated": updated,
        "id": list(dimensions),
        "size": [1, 1],
        "dimension": {key: {"label": key, "category": {"label": {label: label}}} for key, label in dimensions.items()},
        "value": [count],
    }
    Path(name).write_text(json.dumps(dataset))
    return name


def test_the_publishers_date_of_update_decides_between_two_files(db):
    files = dated_births("a.json", "2024-05-01T08:00:00Z", 1010), dated_births("b.json", "2023-05-01T08:00:00Z", 1000)
    assert lexisdb.run(files, db=db, hold=True).tables_held == 0
    assert rows(db, "SELECT updated, total FROM submitted_tables WHERE state = 'published'") == [("2024-05-01", 1010)]


def test_a_readers_assumption_is_a_caveat_until_the_file_is_loaded_with_the_fact(sqlite):
    lines = [f"{row.age},{row.value}" for row in pyramid(2012).query("sex == 'F'").itertuples()]
    Path("office.csv").write_text("\n".join(["Population of Finland, women", "Age,2012", *lines]))
    assert lexis("run", "office.csv", "--hold", "--dry-run", "--db", sqlite).exit_code == 1
    assert lexis("run", "office.csv", "--db", sqlite).exit_code == 0
    assert doubted(sqlite, "median_age") == [("FI", 2012, "F", "date_assumed")]
    assert "1 January is assumed" in lexis("explain", "FI", 2012, "median_age", "--db", sqlite).stdout
    lexis("run", "office.csv", "--set", "month=1", "--set", "day=1", "--db", sqlite)
    assert doubted(sqlite, "median_age") == []
    lexis("withdraw", 2, "--reason", "Not sure after all", "--db", sqlite)
    assert doubted(sqlite, "median_age") != []
    assert lexis("verify", "--db", sqlite).exit_code == 0


def test_the_bound_of_a_hidden_count_outlives_its_run(db):
    table = deaths(2012).astype({"value": object})
    table.loc[(table["age"] == "40") & (table["sex"] == "F"), "value"] = "<10"
    load(db, "a.csv", pyramid(2012), pyramid(2013), table)
    lexis("reprocess", "--db", db)
    sql = "SELECT sum(value) FROM events WHERE measure = 'deaths' AND sex = 'F' AND age = ?"
    assert 7 < value(db, sql, (40,)) <= 9
    assert value(db, sql, (39,)) > 30
