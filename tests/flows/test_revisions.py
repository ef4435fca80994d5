import tempfile
from contextlib import contextmanager
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import lexisdb
from lexisdb.schema.views import VIEWS
from tests.counts import FIGURES, births, deaths, indicator, load, months, pyramid, series, snapshot, states, write
from tests.programs import new_database
from tests.running import lexis, rows, value

REVISIONS = {
    "deaths": lambda: deaths(2011, scale=1.02),
    "deaths again": lambda: deaths(2011, scale=0.99),
    "births": lambda: births(2010, scale=1.01),
    "provisional births": lambda: births(2010, scale=0.98).assign(status="provisional"),
    "partial pyramid": lambda: pyramid(2011).iloc[:60],
    "next year": lambda: pyramid(2013),
    "official total": lambda: births(2011).iloc[:1].assign(age="", value=103_000),
    "early months": lambda: months(2011, [8500, 8000, 8600]),
    "later months": lambda: months(2011, [8700] * 10, first=3),
    "other country": lambda: series("XB", range(2010, 2011)),
}
# A name submits that file; a number withdraws one of those that stand.
STEPS = st.lists(st.one_of(st.sampled_from(sorted(REVISIONS)), st.integers(0, 5)), min_size=2, max_size=5)


@pytest.fixture(params=["sqlite", "postgres"])
def databases(request):
    @contextmanager
    def file():
        with tempfile.TemporaryDirectory() as folder:
            yield f"{folder}/test.sqlite"

    if request.param == "sqlite":
        return file
    server = request.getfixturevalue("postgres_server")
    return lambda: new_database(server)


def test_any_history_ends_as_if_the_withdrawn_files_had_never_come(databases):
    base = write("base.csv", series(years=range(2010, 2012)))

    # Each step is a whole run, so few histories are tried here, and many in test_precedence.
    @settings(max_examples=1, phases=[Phase.explicit, Phase.generate])
    @given(STEPS)
    @example(["provisional births", "later months", "early months", "deaths", 2, "official total"])
    def check(steps):
        with databases() as stepwise, databases() as replayed:
            lexisdb.run(base, db=stepwise)
            loaded, seen = {1: base}, {1: snapshot(stepwise, [*FIGURES, "observations"])}
            for step in steps:
                if isinstance(step, str):
                    lexisdb.run(path := write(f"{step}.csv", REVISIONS[step]()), db=stepwise, force=True)
                    loaded[value(stepwise, "SELECT max(submission_id) FROM submissions")] = path
                elif len(loaded) > 1:
                    loaded.pop(submission := list(loaded)[step % len(loaded)])
                    assert lexis("withdraw", submission, "--reason", "test", "--db", stepwise).exit_code < 2
                now = snapshot(stepwise, [*FIGURES, "observations"])
                assert seen.setdefault(value(stepwise, "SELECT max(release_id) FROM releases"), now) == now
            for path in loaded.values():  # a run each, since a later run's statement outranks an earlier one's
                lexisdb.run(path, db=replayed, force=True)
            assert snapshot(stepwise) == snapshot(replayed)
            for release, figures in seen.items():
                assert snapshot(stepwise, figures, as_of=release) == figures
            assert lexisdb.run(loaded.values(), db=stepwise).release_id is None

    check()


def test_a_revised_year_rewrites_only_what_changed(db):
    load(db, "a.csv", series("XA", range(2006, 2015)), series("XB"))  # too few years to rebuild the oldest ages
    summary = load(db, "b.csv", deaths(2010, scale=1.02))
    assert summary.countries == ["XA"]
    years = rows(db, "SELECT DISTINCT country, year FROM life_tables_history WHERE from_release = 2")
    assert ("XA", 2010) in years
    assert set(years) <= {("XA", 2009), ("XA", 2010), ("XA", 2011)}
    assert value(db, "SELECT count(*) FROM observations_history WHERE from_release = 2") == 202
    assert value(db, "SELECT count(*) FROM population_history WHERE to_release IS NOT NULL") == 0
    history = (
        "SELECT from_release, to_release FROM indicators_history "
        "WHERE country = 'XA' AND year = 2010 AND indicator = 'e0' AND sex = 'F' ORDER BY 1"
    )
    assert rows(db, history) == [(1, 2), (2, None)]
    assert rows(db, history, as_of=1) == [(1, None)]


def test_as_of_takes_a_number_a_date_or_a_time(db):
    load(db, "a.csv", series(years=range(2010, 2012)))
    between = datetime.now(UTC)
    load(db, "b.csv", births(2010, scale=1.02))
    first, second = (indicator(db, "tfr", 2010, as_of=release) for release in (1, 2))
    assert second == pytest.approx(1.02 * first, rel=1e-3)
    assert [
        indicator(db, "tfr", 2010, as_of=moment) for moment in (between, between.isoformat(), date(2200, 1, 1), "1")
    ] == [first, first, second, first]
    assert rows(db, "SELECT state FROM submitted_tables WHERE measure = 'births' AND year = 2010", as_of=1) == [
        ("published",)
    ]
    assert [value(db, f"SELECT count(*) FROM {view}", as_of=1) for view in ("releases", "submissions")] == [1, 1]
    for moment, words in ((3, "from 1 to 2"), ("1990-01-01", "Nothing was published"), ("soon", "neither")):
        with pytest.raises(lexisdb.QueryError, match=words):
            rows(db, "SELECT 1", as_of=moment)


@pytest.mark.parametrize(
    ("table", "why"),
    [(births(2010, scale=1.02).assign(status="provisional"), "provisional"), (pyramid(2010).iloc[:60], "partial")],
)
def test_a_weaker_table_waits_until_it_is_accepted(db, table, why):
    load(db, "a.csv", series(years=range(2010, 2012)))
    result = lexis("run", write("b.csv", table), "--db", db)
    [(table_id, reason)] = rows(db, "SELECT table_id, reason FROM submitted_tables WHERE state = 'held'")
    assert (result.exit_code, value(db, "SELECT count(*) FROM releases")) == (1, 1)
    assert why in reason
    assert f"held as table {table_id}" in result.stderr
    assert "b.csv" in lexis("status", "--db", db).stdout

    assert lexis("accept", table_id, "--reason", "Confirmed", "--db", db).exit_code == 0
    assert rows(db, "SELECT command, reason FROM releases WHERE release_id = 2") == [("accept", "Confirmed")]
    assert value(db, f"SELECT count(*) FROM observations WHERE table_id = {table_id}") == len(table)
    assert value(db, "SELECT count(*) FROM open_findings WHERE check_name = 'held'") == 0


def test_a_provisional_figure_is_marked_until_the_final_one_comes(sqlite):
    marked = "SELECT provisional FROM indicators WHERE indicator = 'tfr' AND year = 2010"
    load(sqlite, "a.csv", pyramid(2010), pyramid(2011), births(2010).assign(status="provisional"))
    assert value(sqlite, marked) == 1
    assert load(sqlite, "b.csv", births(2010)).release_id == 2
    assert value(sqlite, marked) == 0


def test_withdrawing_brings_back_what_was_replaced(db):
    load(db, "a.csv", series(years=range(2010, 2012)))
    load(db, "b.csv", births(2010, scale=1.02), births(2011, scale=1.02))
    table_id = value(db, "SELECT table_id FROM submitted_tables WHERE submission_id = 2 AND year = 2010")
    assert lexis("withdraw", 2, "--table", table_id, "--reason", "Typo", "--db", db).exit_code == 0
    assert indicator(db, "tfr", 2010) == indicator(db, "tfr", 2010, as_of=1)
    assert indicator(db, "tfr", 2011) == indicator(db, "tfr", 2011, as_of=2)
    lexis("withdraw", 2, "--reason", "Draft", "--db", db)
    assert snapshot(db) == snapshot(db, as_of=1)
    assert rows(db, "SELECT state, reason FROM submissions WHERE submission_id = 2") == [("withdrawn", "Draft")]
    assert "withdrawn before" in lexis("withdraw", 2, "--reason", "Again", "--db", db).stderr
    assert "withdrawn" in lexis("run", "b.csv", "--db", db).stderr
    assert value(db, "SELECT count(*) FROM releases") == 4

    lexis("withdraw", 1, "--reason", "All", "--db", db)
    assert {view for view, found in snapshot(db).items() if found} == {"indicator_catalog"}
    assert states(db) == {"withdrawn": 14}
    assert lexis("verify", "--db", db).exit_code == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["withdraw", 9], "no submission 9"),
        (["withdraw", 1, "--table", 2], "belongs to submission 2"),
        (["accept", 99], "no table 99"),
        (["accept", 1], "superseded"),
        (["reprocess", "--country", "Sweden"], "no figures for 'Sweden'"),
    ],
)
def test_a_decision_on_the_wrong_thing_is_refused(sqlite, arguments, words):
    lexisdb.run([write("a.csv", births(2010)), write("b.csv", births(2010, scale=1.1))], db=sqlite)
    result = lexis(*arguments, "--reason", "Because", "--db", sqlite)
    assert (result.exit_code, words in result.stderr) == (2, True)
    assert value(sqlite, "SELECT count(*) FROM decisions") == 0


def test_new_settings_take_effect_by_reprocess(sqlite):
    load(sqlite, "a.csv", series("XA", range(2010, 2012)), series("XB", range(2010, 2012)))
    Path("lexisdb.toml").write_text('[methods]\nold_age = "log-linear"\n')
    assert "use lexisdb reprocess" in lexis("run", "a.csv", "--db", sqlite).stderr

    def moved():
        return [
            code
            for code in ("XA", "XB")
            if indicator(sqlite, "e0", 2010, country=code) != indicator(sqlite, "e0", 2010, country=code, as_of=1)
        ]

    lexis("reprocess", "--country", "xb", "--db", sqlite)
    assert moved() == ["XB"]
    assert lexis("verify", "--db", sqlite).exit_code == 0
    assert "methods.old_age  kannisto  log-linear" in lexis("diff", 1, 2, "--db", sqlite).stdout
    lexis("reprocess", "--db", sqlite)
    assert moved() == ["XA", "XB"]
    assert "no new release" in lexis("reprocess", "--db", sqlite).stdout
    Path("lexisdb.toml").unlink()
    assert (
        "XA: the settings name other methods"
        in lexis("run", write("b.csv", births(2010, scale=1.01)), "--db", sqlite).stderr
    )


def test_withdrawing_counts_that_were_sent_twice_says_that_they_stay(sqlite):
    lexisdb.run([write("a.csv", births(2010)), write("b.csv", births(2010), births(2011))], db=sqlite)
    assert "submission 2 has the same counts" in lexis("withdraw", 1, "--reason", "Draft", "--db", sqlite).stderr
    assert states(sqlite) == {"withdrawn": 1, "published": 2}


def test_both_databases_give_the_same_rows_in_every_view(demo_db, postgres):
    files = demo_db.parent / "lexisdb-demo"
    century = write("century.csv", series("XF", range(1900, 2001)).query("sex == 'F'"))
    sqlite = Path("test.sqlite")
    for db in (sqlite, postgres):
        lexisdb.run([*sorted(files.glob("*/XB-*.csv")), century], db=db, config=files / "lexisdb.toml")
        load(
            db,
            "odd.csv",
            births(2010).assign(age="x"),
            months(2011, [1, None]),
            births(2011).assign(status="provisional"),
        )
        lexis("withdraw", 1, "--table", 30, "--reason", 'A "reason", with\na new line', "--db", db)
    for view in VIEWS:
        frames = [lexisdb.connect(db).query(f"SELECT * FROM {view}") for db in (sqlite, postgres)]
        ours, theirs = (frame.loc[:, ~frame.columns.str.endswith("_at")] for frame in frames)
        assert len(ours), view
        assert sorted(ours.to_csv(index=False).splitlines()) == sorted(theirs.to_csv(index=False).splitlines()), view
