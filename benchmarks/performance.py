"""A full run of simulated countries beside its floor; then a revision, and queries.

    python -m benchmarks.performance                      45 countries over 65 years, on SQLite
    python -m benchmarks.performance --postgres           on a throwaway PostgreSQL server
    python -m benchmarks.performance --releases 100       queries after that many revisions
    python -m benchmarks.performance --times 10           and the same run for ten times as many

The floor is pandas parsing the same files, and a bulk insert of as many rows as the run stored, into one table of
six columns without an index, in the same kind of database: by executemany, or by COPY. Its rows are ready beforehand.
"""

import argparse
import json
import sqlite3
import subprocess
import sys
import time
import timeit
from contextlib import ExitStack, suppress
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import psutil
import psycopg

import lexisdb
from lexisdb.demo.collection import write_countries
from lexisdb.pipeline.corrections.run import correct
from lexisdb.pipeline.derive import derive
from lexisdb.pipeline.method_settings import Methods
from lexisdb.schema.tables import metadata
from lexisdb.validations.plausibility.options import CheckOptions
from lexisdb.validations.plausibility.scoring import score_country
from tests.building import tables_from
from tests.programs import execute, new_database, throwaway_postgres

YEARS = 65
RUN = "import json, sys, lexisdb; print(json.dumps(lexisdb.run(sys.argv[1], sys.argv[2], config=sys.argv[3]).seconds))"
PLAIN = "CREATE TABLE plain (country text, year integer, measure text, sex text, age text, value double precision)"
QUERIES = {
    "indicators": "country = 'R001' AND indicator = 'e0' AND sex = 'F'",
    "life_tables": "country = 'R001' AND year = 2000 AND sex = 'F'",
}


def memory(process):
    """Of a process and all that it started: Prefect's server and the workers. Shared pages count once."""
    total = 0
    with suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            total += member.memory_full_info().pss
    return total


def timed_run(files, db, settings):
    """In a new process: the seconds in all, the peak memory, and the seconds of each stage."""
    started, peak = time.perf_counter(), 0
    with psutil.Popen([sys.executable, "-c", RUN, files, db, settings], stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            peak = max(peak, memory(process))
            with suppress(psutil.TimeoutExpired):
                process.wait(1)
        return time.perf_counter() - started, peak, json.load(process.stdout)


def floor(files, db, rows):
    """The seconds to parse, and to insert."""
    started = time.perf_counter()
    for path in sorted(files.iterdir()):
        frame = pd.read_csv(path, low_memory=False)
    parsed = time.perf_counter()
    plain = frame[["country", "year", "measure", "sex", "age", "value"]].dropna()
    values = list(plain.itertuples(index=False, name=None))
    supply = islice(cycle(values), rows)
    if "://" in db:
        with psycopg.connect(db) as connection, connection.execute(PLAIN).copy("COPY plain FROM STDIN") as copy:
            for row in supply:
                copy.write_row(row)
    else:
        with sqlite3.connect(db) as connection:
            connection.executescript(f"PRAGMA journal_mode = WAL; {PLAIN}")
            connection.executemany("INSERT INTO plain VALUES (?, ?, ?, ?, ?, ?)", supply)
        connection.close()
    return parsed - started, time.perf_counter() - parsed


def size(db):
    return execute(db, "SELECT pg_database_size(current_database())")[0][0] if "://" in db else Path(db).stat().st_size


def revision(folder, number):
    """One year's deaths of the first country, a little higher each time."""
    rows = pd.read_csv(folder / "files" / "R001.csv", dtype=str)
    deaths = rows[(rows["measure"] == "deaths") & (rows["year"] == "2000")]
    deaths.assign(value=deaths["value"].astype(float) * (1 + number / 5000)).to_csv(
        folder / "revision.csv", index=False
    )
    return folder / "revision.csv"


def scoring_seconds(path):
    tables = tables_from(path)
    country = correct(path.stem, tables, Methods())
    return min(
        timeit.repeat(partial(score_country, tables, country, derive(country, Methods()), CheckOptions()), number=1)
    )


def full_run(folder, db, countries):
    (folder / "lexisdb.toml").write_text(write_countries(folder / "files", countries, YEARS))
    seconds, peak, stages = timed_run(folder / "files", db, folder / "lexisdb.toml")
    print(f"{countries} countries: {seconds:.1f} s, peak memory {peak / 1e9:.2f} GB, database {size(db) / 1e9:.2f} GB")
    print("  " + ", ".join(f"{stage} {spent:.1f} s" for stage, spent in stages.items()))
    scoring = countries * scoring_seconds(folder / "files" / "R001.csv")
    print(
        f"  plausibility, with {scoring:.1f} s of scoring in the workers: "
        f"{(scoring + stages['plausibility']) / seconds:.1%}"
    )
    return seconds, peak


def revise(folder, db, full_seconds):
    settings = folder / "lexisdb.toml"
    before = size(db)
    # A first run pays for the imports and Prefect's server, and a second shows what it would have cost without.
    trial = partial(lexisdb.run, revision(folder, 1), db, config=settings, dry_run=True)
    cold = timed_run(folder / "revision.csv", db, settings)[0]
    grown = size(db) / before - 1
    revision(folder, 2)
    trial()
    warm = timeit.timeit(partial(trial, dry_run=False), number=1)
    start_up = cold - warm
    print(f"revision: {cold:.1f} s, of which start-up {start_up:.1f} s")
    print(
        f"  {warm / (full_seconds - start_up):.1%} of the full run without start-up; the database grew by {grown:.3%}"
    )


def query(db):
    database = lexisdb.connect(db)
    client = psycopg.connect(db, autocommit=True) if "://" in db else sqlite3.connect(db)
    latest = int(database.query("SELECT max(release_id) FROM releases").iat[0, 0])
    for view, condition in QUERIES.items():
        scan = min(timeit.repeat(partial(database.query, f"SELECT * FROM {view}"), number=1, repeat=2))
        sql = f"SELECT * FROM {view} WHERE {condition}"
        parts = {
            "in plain SQL": lambda sql=sql: client.execute(sql).fetchall(),
            "by lexisdb": partial(database.query, sql),
            "as of an earlier release": partial(database.query, sql, as_of=(latest + 1) // 2),
        }
        shares = (f"{min(timeit.repeat(part, number=1, repeat=9)) / scan:.2%} {how}" for how, part in parts.items())
        added = f"SELECT count(*), sum({'value' if view == 'indicators' else 'ex'}) FROM {view}"
        summing = min(timeit.repeat(lambda added=added: client.execute(added).fetchall(), number=1, repeat=3))
        plain = min(timeit.repeat(parts["in plain SQL"], number=1, repeat=9))
        print(f"{view}: in plain SQL, {plain / summing:.2%} of a scan that only adds up ({summing:.2f} s)")
        print(f"  after {latest} releases, of a full scan's {scan:.1f} s: {', '.join(shares)}")


def main(arguments, stack):
    server = stack.enter_context(throwaway_postgres(durable=True)) if arguments.postgres else None

    def fresh():
        folder = Path(stack.enter_context(TemporaryDirectory()))
        return folder, stack.enter_context(new_database(server)) if server else str(folder / "lexisdb.sqlite")

    folder, db = fresh()
    seconds, peak = full_run(folder, db, arguments.countries)
    rows = sum(execute(db, f"SELECT count(*) FROM {table}")[0][0] for table in metadata.tables)
    parsing, inserting = floor(folder / "files", fresh()[1], rows)
    print(f"floor: parsing {parsing:.1f} s, inserting {rows:,} rows {inserting:.1f} s")
    print(f"  run / floor {seconds / (parsing + inserting):.2f}")
    revise(folder, db, seconds)
    for number in range(3, arguments.releases + 1):
        lexisdb.run(revision(folder, number), db, config=folder / "lexisdb.toml")
    query(db)
    if arguments.times:
        more_seconds, more_peak = full_run(*fresh(), arguments.times * arguments.countries)
        print(f"  {more_seconds / seconds:.1f} times the time, {more_peak / peak:.2f} times the memory")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--countries", type=int, default=45)
    parser.add_argument("--postgres", action="store_true")
    parser.add_argument("--releases", type=int, default=0)
    parser.add_argument("--times", type=int)
    with ExitStack() as resources:
        main(parser.parse_args(), resources)
