import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

from lexisdb.cli.main import main
from lexisdb.flows.state.code_version import code_version
from tests.counts import births, load
from tests.running import lexis, start, value
from tests.shared import ROOT

HEAVY = "import sys; print(sorted({'prefect', 'great_expectations', 'pandas'} & set(sys.modules)), file=sys.stderr)"


@pytest.mark.parametrize("arguments", [["--help"], ["query", "SELECT count(*) FROM indicators"]])
def test_help_and_query_import_nothing_heavy(demo_db, arguments):
    program = f"from lexisdb.cli.main import main; main(standalone_mode=False); {HEAVY}"
    process = start(*arguments, program=["-c", program], env={"LEXISDB_DB": str(demo_db)})
    out, err = process.communicate()
    assert (process.returncode, bool(out), err) == (0, True, "[]\n")


@pytest.mark.parametrize("name", main.list_commands(click.Context(main)))
def test_every_command_takes_the_database_and_the_settings(name):
    text = lexis(name, *(["eurostat"] if name == "fetch" else []), "--help").stdout
    assert "--db" in text
    assert "--config" in text


def test_a_reader_that_stops_early_is_no_error(demo_db):
    with start("query", "SELECT * FROM life_tables", "--format", "csv", "--db", demo_db) as process:
        assert process.stdout.readline().startswith("country,year")
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, "")


def test_a_first_run_needs_no_server_and_shows_none_of_prefects_words():
    Path("a.csv").write_text("country,year,measure,value\nFI,1966,births,77697\n")
    environment = {"PREFECT_API_URL": "", "PREFECT_API_AUTH_STRING": ""}
    process = start("run", "a.csv", env=environment)
    out, err = process.communicate()
    assert (process.returncode, err) == (0, "Read a.csv: 1 table\nComputed FI\n")
    assert out.splitlines()[-1] == "Published release 1."
    assert value("lexisdb.sqlite", "SELECT value FROM observations") == 77697


def test_what_the_demo_suggests_works(demo_db):
    text = demo_db.with_suffix(".txt").read_text()
    suggestions = [shlex.split(line)[1:] for line in text.splitlines() if line.startswith("  lexisdb ")]
    assert [lexis(*arguments).exit_code for arguments in suggestions] == [0] * 4
    assert Path(text.split("Open the report: ")[1].splitlines()[0]).is_file()
    assert value(demo_db, "SELECT count(*) FROM releases") == 3
    swap = "SELECT count(*) FROM findings WHERE check_name = 'sexes_swapped'"
    assert [value(demo_db, swap, as_of=release) for release in (1, 2)] == [1, 0]


def test_the_demo_stays_out_of_real_data(sqlite):
    load(sqlite, "a.csv", births(2010, "FI"))
    result = lexis("demo", "--db", sqlite)
    assert (result.exit_code, "holds other data" in result.stderr) == (2, True)


def test_the_wheel_holds_the_whole_product():
    source = shutil.copytree(
        ROOT,
        "source",
        symlinks=True,
        ignore=shutil.ignore_patterns(".*", "build", "*.egg-info", "*.sqlite*", "__pycache__"),
    )
    subprocess.run(
        [sys.executable, "-c", "import setuptools.build_meta as backend; backend.build_wheel('../dist')"],
        cwd=source,
        check=True,
        capture_output=True,
    )
    shutil.unpack_archive(next(Path("dist").glob("*.whl")), "installed", "zip")
    expected = {
        (Path("lexisdb") / path.relative_to(source)).as_posix().replace("lexisdb/lexisdb/", "lexisdb/")
        for folder in ("lexisdb", "schema", "pipeline", "validations", "flows")
        for path in Path(source, folder).rglob("*")
        if path.is_file()
    }
    assert {
        path.relative_to("installed").as_posix() for path in Path("installed/lexisdb").rglob("*") if path.is_file()
    } == expected
    program = "from lexisdb.flows.state import code_version as v; print(v.code_version(), v.__file__)"
    version, file = subprocess.check_output([sys.executable, "-c", program], cwd="installed", text=True).split(None, 1)
    assert (version, Path(file).is_relative_to(Path("installed").resolve())) == (code_version(), True)
