"""A program written against a released version keeps working: its surface may grow, and nothing else."""

import json
import math
import socket
from pathlib import Path

import pytest

import lexisdb
from tests.released import RELEASED, surface
from tests.running import lexis, rows, start

RECORDS = {folder.name: json.loads((folder / "surface.json").read_text()) for folder in RELEASED}


def recorded(part):
    return [
        pytest.param(name, old, id=f"{release}-{name}")
        for release, record in RECORDS.items()
        for name, old in record[part].items()
    ]


@pytest.fixture(params=RECORDS)
def record(request):
    return RECORDS[request.param]


@pytest.fixture(scope="module")
def names():
    return surface.python_names()


@pytest.fixture(scope="module")
def commands():
    return surface.commands()


@pytest.fixture(scope="module")
def new_db(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surface")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        return surface.small_database(folder, folder / "simulated.sqlite")


def broken_calls(old, new):
    """The old parameters that changed or moved, and the new ones that an old call would lack."""
    before, after = ([each for each in side if "positional" in each.split()[0]] for side in (old, new))
    moved = [each for place, each in enumerate(before) if after[place : place + 1] != [each]]
    changed = [each for each in old if each not in new and each not in moved]
    return moved + changed + [each for each in new if each not in old and " = " not in each and each[:4] != "var_"]


@pytest.mark.parametrize(
    ("later", "breaks"),
    [
        (lambda a, b=1, *, c=2: None, False),
        (lambda a, b=1, d=0, *, e=0, c=2, **more: None, False),
        (lambda a, d=0, b=1, *, c=2: None, True),
        (lambda a, b=3, *, c=2: None, True),
        (lambda z, b=1, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda a, b=1, *, c=2, d: None, True),
        (lambda a, b=1: None, True),
    ],
    ids=["same", "optional", "shifted", "default", "renamed", "kind", "required", "removed"],
)
def test_only_optional_additions_pass_for_the_same_signature(later, breaks):
    assert bool(broken_calls(surface.parameters(lambda a, b=1, *, c=2: None), surface.parameters(later))) == breaks


@pytest.mark.parametrize(("name", "old"), recorded("python"))
def test_python_name(names, name, old):
    new = names[name]
    assert broken_calls(old.get("parameters", []), new.get("parameters", [])) == []
    assert set(old) <= set(new)
    assert set(old.get("bases", [])) <= set(new.get("bases", []))
    if "fields" in old:
        # Programs unpack a tuple, so it cannot even grow.
        assert new["fields"][: None if old["is_tuple"] else len(old["fields"])] == old["fields"]
        assert new["is_tuple"] or not old["is_tuple"]
        assert set(old["properties"]) <= {*new["properties"], *new["fields"]}
        for method, parameters in old["methods"].items():
            assert broken_calls(parameters, new["methods"][method]) == [], method


def assert_takes_as_much(old, new, place):
    may_widen = ("choices", "min", "max", "required", "case_sensitive", "multiple", "envvar")
    before, after = ({key: fact for key, fact in side.items() if key not in may_widen} for side in (old, new))
    assert after == before, place
    assert set(old.get("choices", [])) <= set(new.get("choices", [])), place
    assert new.get("min", -math.inf) <= old.get("min", -math.inf), place
    assert new.get("max", math.inf) >= old.get("max", math.inf), place
    assert [key for key in ("required", "case_sensitive") if key in new and key not in old] == [], place
    assert [key for key in ("multiple", "envvar") if key in old and new.get(key) != old[key]] == [], place


@pytest.mark.parametrize(("name", "old"), recorded("commands"))
def test_command(commands, name, old):
    new = commands[name]
    for place, argument in enumerate(old["arguments"]):
        assert_takes_as_much(argument, new["arguments"][place], f"argument {place + 1}")
    for flag, option in old["options"].items():
        assert_takes_as_much(option, new["options"][flag], flag)
    added = new["arguments"][len(old["arguments"]) :]
    added += [option for flag, option in new["options"].items() if flag not in old["options"]]
    assert [each for each in added if each.get("required")] == []


def test_views_gain_columns_only_at_their_end(record, db):
    surface.small_database(Path(), db)
    assert {view: surface.columns(db, view)[: len(old)] for view, old in record["views"].items()} == record["views"]


def test_indicators(record, new_db):
    assert set(record["indicators"]) <= set(surface.indicators(new_db))


def test_default_settings(record, new_db):
    today = surface.stored_settings(new_db)
    assert {key: today.get(key, "gone") for key in record["default_settings"]} == record["default_settings"]


def refusal(db, settings):
    Path("settings.toml").write_text(settings)
    try:
        lexisdb.connect(db, config="settings.toml")
    except lexisdb.SettingsError as error:
        return str(error)
    return None


@pytest.mark.parametrize(("key", "values"), recorded("allowed_settings"))
def test_allowed_settings(new_db, key, values):
    section, _, name = key.rpartition(".")
    places = [key, f"countries.FI.{key}", f"countries.FI.{name}"] if section else [key]
    lines = [f"{place} = {json.dumps(value)}" for place in places for value in values]
    assert [refusal(new_db, line) for line in lines] == [None] * len(lines)
    assert name in refusal(new_db, f"{key} = {{ no = 'such value' }}")


def test_the_settings_that_are_free_text_or_tables():
    Path("lexisdb.toml").write_text("""
        db = "named.sqlite"
        inbox = "post"
        schedule = "0 7 * * 2"
        timezone = "Europe/Paris"
        data_docs = "checks"
        methods.sources = ["hmd", "office"]
        countries.XA = { max_gap = 2, off = ["age_heaping"] }
        groups.BOTH = ["XA", "XB"]
        territories.XA = "Simulated Northland"
        territories.NORTH = { name = "Simulated North", part_of = "XA" }
        files = [{ pattern = "sim*.csv", set = { country = "NORTH" } }, { pattern = "*.xls", profile = "own.toml" }]
    """)
    Path("simulated.csv").write_text("year,measure,value\n2020,births,1000\n")
    assert lexisdb.run("simulated.csv").exit_status == 0
    assert rows("named.sqlite", "SELECT country, name, part_of FROM territories") == [
        ("NORTH", "Simulated North", "XA")
    ]
    kept = {
        "inbox": "post",
        "schedule": "0 7 * * 2",
        "timezone": "Europe/Paris",
        "data_docs": "checks",
        "methods.sources": ["hmd", "office"],
        "countries.XA.methods.max_gap": 2,
        "countries.XA.checks.off": ["age_heaping"],
        "groups.BOTH": ["XA", "XB"],
        "territories.XA.name": "Simulated Northland",
    }
    assert kept.items() <= surface.stored_settings("named.sqlite").items()


def test_the_database_is_the_option_then_the_variable_then_the_setting_then_the_default(monkeypatch):
    assert "lexisdb.sqlite" in lexis("status").stderr
    Path("lexisdb.toml").write_text("db = 'setting.sqlite'")
    assert "setting.sqlite" in lexis("status").stderr
    monkeypatch.setenv("LEXISDB_DB", "variable.sqlite")
    assert "variable.sqlite" in lexis("status").stderr
    assert "option.sqlite" in lexis("status", "--db", "option.sqlite").stderr


def test_the_variable_that_names_a_prefect_server():
    Path("simulated.csv").write_text(surface.SIMULATED_TOTAL)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        variables = {
            "PREFECT_API_URL": f"http://127.0.0.1:{deaf.getsockname()[1]}/api",
            "PYTHONPATH": str(Path(lexisdb.__file__).parents[1]),
        }
        process = start("run", "simulated.csv", env=variables)
        assert "PREFECT_API_URL" in process.communicate(timeout=300)[1]
    assert process.returncode == 2


@pytest.mark.parametrize(
    ("counts", "status"),
    [("XA,2020,births,1000", 0), ("XA,2020,births,1000\nXA,2020,deaths,-5", 1), ("XA,2020,deaths,-5", 2)],
    ids=["done", "partly rejected", "nothing done"],
)
def test_exit_status_of_a_run(counts, status):
    Path("simulated.csv").write_text(f"country,year,measure,value\n{counts}\n")
    assert lexis("run", "simulated.csv").exit_code == status


def test_exit_status_of_a_query(new_db):
    assert lexis("query", "SELECT * FROM releases", "--db", new_db).exit_code == 0
    assert lexis("query", "SELECT * FROM nothing", "--db", new_db).exit_code == 2
    assert lexis("query", "SELECT * FROM releases", "--db", "absent.sqlite").exit_code == 2
    assert lexis("query", "--no-such-flag").exit_code == 2
