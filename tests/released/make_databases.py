"""Has a released commit write small databases of simulated counts, and records what their views hold.

Unpack the commit in a folder of its own, record its surface (see surface.py), and run, in the project's folder:

    python -m tests.released.make_databases RELEASED tests/released/NAME

It needs PostgreSQL's programs. Every command is run by the code in RELEASED, and so is the reading of the views.

    sqlite.xz, postgres.sql.xz      the same history on each kind of database: see `write_history`
    sqlite.json, postgres.json      the fingerprint of each view, now and as of each release
    misread.xz, miscomputed.xz      SQLite files written by the commit with one of FAULTS planted in it. They stand
                                    for the work of a reader and of a method that have since been corrected
"""

import lzma
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd

from tests.lives import simulate
from tests.programs import new_database, postgres_programs, throwaway_postgres

FAULTS = {
    "misread": ("pipeline/readers/numbers.py", '{"value": simple,', '{"value": simple + 1,'),
    "miscomputed": ("pipeline/tables/life_table.py", "-np.expm1(-force)", "-np.expm1(-1.01 * force)"),
}
SETTINGS = """
[territories]
XA = "Simulated Northland"
XB = "Simulated Southland"
XC = "Simulated Eastland"

[groups]
BOTH = ["XA", "XB"]

[countries.XB]
old_age = "log-linear"
"""
PROFILE = """
[set]
country = "XB"
measure = "deaths"

[dimensions."sex code"]
labels = { 1 = "M", 2 = "F" }
"""
READ_VIEWS = """
import json, sys, lexisdb
from contents import contents
views = json.load(open(sys.argv[2]))["views"]
with lexisdb.connect(sys.argv[1]) as database:
    releases = sorted(database.query("SELECT release_id FROM releases")["release_id"])
    print(json.dumps(contents(database, views, ["now", *map(str, releases)]), indent=1))
"""


def write_files(folder):
    def write(name, rows):
        rows.to_csv(folder / name, index=False)

    north = simulate(300_000, 1, range(2010, 2011)).rows("XA").query("year >= 2003 and birth_order == ''")
    write("north.csv", north)
    south = simulate(300_000, 2, range(2010, 2011)).rows("XB", "square", False, ["population", "deaths", "births"])
    south = south.query("year >= 2010")
    deaths = south.query("measure == 'deaths' and age != ''")
    south.query("measure != 'deaths'").to_excel(folder / "south.xlsx", index=False)
    wide = {"sex code": deaths["sex"].map({"M": 1, "F": 2}), "age": deaths["age"], "2010": deaths["value"]}
    write("south-deaths.csv", pd.DataFrame(wide))
    east = simulate(200_000, 3, range(1994, 2011)).rows("XC", "square", False, ["population", "births"])
    write("east.csv", east.query("age != '' and sex != 'M'").drop(columns="country"))
    write("small.csv", south.query("measure != 'births' and sex == 'F'"))

    births = south.query("measure == 'births' and age != ''").copy()
    births.loc[births["age"] == "30", "value"] += 3
    births.loc[births["age"] == "31", "value"] -= 3
    write("revision.csv", births)
    header = "country,year,measure,value,status\n"
    (folder / "mistake.csv").write_text(f"{header}XC,2010,marriages,17,final\n")
    (folder / "late.csv").write_text(
        f"{header}XA,2010,marriages,1500,provisional\nXC,2009,marriages,1200,final\nXC,2009,divorces,-5,final\n"
    )
    (folder / "lexisdb.toml").write_text(SETTINGS)
    (folder / "south-deaths.toml").write_text(PROFILE)


def python(code, folder, *arguments, status=0):
    variables = os.environ | {"PYTHONPATH": os.pathsep.join([str(code), str(Path(__file__).parent)])}
    done = subprocess.run([sys.executable, *arguments], cwd=folder, env=variables, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def write_history(code, folder, db):
    """Five releases: two first loads, a revision with a mistake, its withdrawal, and a held and a rejected table."""

    def lexis(*arguments, status=0):
        print(python(code, folder, "-m", "lexisdb", *arguments, "--db", db, status=status))

    lexis("run", "north.csv", "south.xlsx", "east.csv", "--set", "country=XC")
    lexis("run", "south-deaths.csv", "--profile", "south-deaths.toml")
    lexis("run", "revision.csv", "mistake.csv")
    lexis("withdraw", "6", "--reason", "Sent by mistake")
    lexis("run", "late.csv", status=1)
    lexis("verify")


def keep(path, content):
    path.write_bytes(lzma.compress(content, preset=9 | lzma.PRESET_EXTREME))


def dump(db):
    """As plain statements, which any client can run."""
    options = ["--no-owner", "--no-privileges", "--rows-per-insert=1000"]
    text = subprocess.check_output([postgres_programs() / "pg_dump", *options, db])
    return re.sub(rb"(?m)^\\(un)?restrict .*\n", b"", text)


def make_sound(code, out, folder):
    with throwaway_postgres() as server, new_database(server) as postgres:
        for kind, db in (("sqlite", "simulated.sqlite"), ("postgres", postgres)):
            write_history(code, folder, db)
            (out / f"{kind}.json").write_text(python(code, folder, "-c", READ_VIEWS, db, out / "surface.json"))
        keep(out / "sqlite.xz", (folder / "simulated.sqlite").read_bytes())
        keep(out / "postgres.sql.xz", dump(postgres))


def make_faulty(code, out, folder):
    for name, (module, right, wrong) in FAULTS.items():
        faulty = shutil.copytree(code, folder / name, symlinks=True, ignore=shutil.ignore_patterns(".*", "__pycache__"))
        source = (faulty / module).read_text()
        assert source.count(right) == 1, f"{module} has changed: plant another fault"
        (faulty / module).write_text(source.replace(right, wrong))
        python(faulty, folder, "-m", "lexisdb", "run", "small.csv", "--db", f"{name}.sqlite")
        keep(out / f"{name}.xz", (folder / f"{name}.sqlite").read_bytes())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch))
        for make in (make_sound, make_faulty):
            make(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), Path(scratch))
