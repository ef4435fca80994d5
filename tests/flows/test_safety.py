import json
import signal
import subprocess
import threading
from pathlib import Path

import pytest

import lexisdb
from lexisdb.errors import DatabaseUnavailableError
from tests.counts import births, deaths, load, series, snapshot, write
from tests.programs import execute
from tests.running import lexis, rows, start, value

YEARS = range(2010, 2012)


@pytest.fixture(scope="module")
def in_processes():
    with start(program=[Path(__file__).with_name("forked.py")], stdin=subprocess.PIPE, stderr=None) as server:

        def run(*runs):
            print(json.dumps(runs, default=lambda path: str(path.absolute())), file=server.stdin, flush=True)
            return json.loads(server.stdout.readline())

        yield run


def everything(db):
    return snapshot(db, ["indicators_history", "life_tables", "observations", "releases", "submitted_tables"])


def test_a_killed_run_leaves_the_old_release_or_the_new(db, in_processes):
    load(db, "a.csv", series("XA", YEARS), series("XB", YEARS))
    old = everything(db)
    run = {"paths": write("b.csv", deaths(2010, "XA", 1.02), births(2011, "XB", 1.02)), "db": db}
    [rehearsal] = in_processes(run | {"dry_run": True})
    last = rehearsal["statements"] - 1
    for point in [*(last * step // 18 for step in range(1, 19)), "commit"]:
        assert in_processes(run | {"kill_at": point}) == [{"status": -signal.SIGKILL}]
        assert everything(db) == old, point

    assert in_processes(run | {"kill_at": "close"}) == [{"status": -signal.SIGKILL}]
    assert rows(db, "SELECT DISTINCT country FROM indicators_history WHERE from_release = 2 ORDER BY 1") == [
        ("XA",),
        ("XB",),
    ]
    assert lexisdb.run(**run).release_id is None
    assert load(db, "c.csv", births(2010, scale=1.01)).release_id == 3
    assert lexis("verify", "--db", db).exit_code == 0


def test_a_run_killed_as_it_creates_the_database_needs_no_repair(db, in_processes):
    run = {"paths": write("a.csv", births(2010)), "db": db}
    assert in_processes(run | {"kill_at": 30}) == [{"status": -signal.SIGKILL}]
    with pytest.raises(lexisdb.DatabaseError, match="no lexisdb database"):
        lexisdb.connect(db)
    assert lexisdb.run(**run).release_id == 1


def test_a_full_disk_leaves_the_old_release(sqlite, in_processes):
    load(sqlite, "a.csv", births(2010))
    old = everything(sqlite)
    run = {"paths": write("b.csv", series()), "db": sqlite}
    [outcome] = in_processes(run | {"file_limit": 400_000})
    assert "Free some disk space" in outcome["error"]
    assert everything(sqlite) == old
    assert lexisdb.run(**run).release_id == 2


def test_a_lost_connection_leaves_the_old_release(postgres):
    load(postgres, "a.csv", births(2010))
    old = everything(postgres)

    def cut(line):
        if line == "Computed XA":
            others = "datname = current_database() AND pid <> pg_backend_pid()"
            execute(postgres, f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE {others}")

    with pytest.raises(DatabaseUnavailableError, match="cannot be reached"):
        load(postgres, "b.csv", series("XA", YEARS), series("XB", YEARS), progress=cut)
    assert everything(postgres) == old
    assert lexisdb.run("b.csv", db=postgres).release_id == 2


def test_runs_at_once_take_turns_and_a_reader_sees_whole_releases(db, in_processes):
    runs = [
        {"paths": write(f"{a}.csv", series(a, YEARS), series(b, YEARS)), "db": db}
        for a, b in (("XA", "XB"), ("XC", "XD"))
    ]
    counts = "SELECT (SELECT count(*) FROM releases), (SELECT count(*) FROM life_tables), count(*) FROM territories"
    seen, done = set(), threading.Event()

    def poll():
        while not done.wait(0.03):
            try:
                seen.update(rows(db, counts))
            except lexisdb.DatabaseError as error:
                if seen or "no lexisdb database" not in str(error):
                    seen.add(str(error))

    reader = threading.Thread(target=poll)
    reader.start()
    outcomes = in_processes(*runs)
    done.set()
    reader.join()
    assert sorted(outcome["release"] for outcome in outcomes) == [1, 2]
    per_release = 2 * len(YEARS) * 3 * 101
    assert {(1, per_release, 2)} <= seen <= {(0, 0, 0), (1, per_release, 2), (2, 2 * per_release, 4)}
    assert value(db, "SELECT count(*) FROM territories") == 4
