"""Describes the public surface of lexisdb.

To record that of a released commit, unpack the commit in a folder of its own, and run this file against it:

    mkdir RELEASED && git archive COMMIT | tar -x -C RELEASED
    PYTHONPATH=RELEASED python tests/released/surface.py > tests/released/NAME/surface.json
"""

import dataclasses
import inspect
import json
import pkgutil
import sqlite3
import tempfile
from contextlib import closing
from functools import cached_property
from importlib import import_module
from pathlib import Path

import click

import lexisdb
import lexisdb.methods
from lexisdb.__main__ import main

SIMULATED_TOTAL = "country,year,measure,value\nXA,2020,births,1000\n"
PROTOCOLS = ("__call__", "__enter__", "__exit__", "__getitem__", "__iter__", "__len__")


def parameters(function):
    """Each as its kind and name, and then its default if it has one."""
    return [
        f"{each.kind.name.lower()} {each.name}" + ("" if each.default is each.empty else f" = {each.default!r}")
        for each in inspect.signature(function).parameters.values()
    ]


def described_class(cls):
    bases = [base.__name__ for base in cls.__mro__[1:-1]]
    if issubclass(cls, BaseException):
        return {"bases": bases}
    fields = [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    fields = list(getattr(cls, "_fields", fields))
    members = {name: member for name, member in inspect.getmembers(cls) if name[0] != "_" or name in PROTOCOLS}
    return {
        "parameters": parameters(cls),
        "is_tuple": issubclass(cls, tuple),
        "fields": fields,
        "properties": [name for name, member in members.items() if isinstance(member, property | cached_property)],
        "methods": {
            name: parameters(member)
            for name, member in members.items()
            if inspect.isfunction(member) or inspect.ismethod(member)
        },
    }


def python_names():
    inside = pkgutil.iter_modules(lexisdb.methods.__path__, "lexisdb.methods.")
    found = {}
    for module in (lexisdb, *(import_module(each.name) for each in inside)):
        for name in getattr(module, "__all__", ()):
            thing = getattr(module, name)
            if inspect.isclass(thing):
                described = described_class(thing)
            else:
                described = {"parameters": parameters(thing)} if callable(thing) else {}
            found[f"{module.__name__}.{name}"] = described
    return found


def described_parameter(parameter):
    """What does not apply to it is left out."""
    info = parameter.to_info_dict()
    facts = {key: info.get(key) for key in ("required", "multiple", "is_flag", "default", "envvar")}
    facts |= {key: info["type"].get(key) for key in ("choices", "case_sensitive", "min", "max")}
    facts |= {"nargs": parameter.nargs if parameter.nargs != 1 else None, "type": info["type"]["name"]}
    if parameter.secondary_opts:
        facts["opposite"] = parameter.secondary_opts
    facts = {key: fact for key, fact in facts.items() if fact is not None and (fact is not False or key == "default")}
    return json.loads(json.dumps(facts))


def described_command(command, parent=None):
    context = click.Context(command, parent, **command.context_settings)
    own = command.get_params(context)
    return {
        "arguments": [described_parameter(each) for each in own if isinstance(each, click.Argument)],
        "options": {
            flag: described_parameter(each)
            for each in own
            if isinstance(each, click.Option)
            for flag in sorted(each.opts)
        },
    }


def commands():
    context = click.Context(main, **main.context_settings)
    return {"lexisdb": described_command(main)} | {
        f"lexisdb {name}": described_command(main.get_command(context, name), context)
        for name in main.list_commands(context)
    }


def flat(settings, prefix=""):
    found = {}
    for key, value in settings.items():
        found |= flat(value, f"{prefix}{key}.") if value and isinstance(value, dict) else {prefix + key: value}
    return found


def stored_settings(db):
    """Those of the first release."""
    text = lexisdb.connect(db).query("SELECT settings FROM releases WHERE release_id = 1")["settings"][0]
    return flat(json.loads(text))


def columns(db, view):
    return list(lexisdb.connect(db).query(f"SELECT * FROM {view} LIMIT 0").columns)


def indicators(db):
    return sorted(lexisdb.connect(db).query("SELECT indicator FROM indicator_catalog")["indicator"])


def small_database(folder, db, config=None):
    (folder / "simulated.csv").write_text(SIMULATED_TOTAL)
    lexisdb.run(folder / "simulated.csv", db, config=config)
    return db


def _allowed_values():
    """Every choice of each setting, or the ends of its range. Only recording needs this private name."""
    from lexisdb.settings import Settings

    schema = Settings.model_json_schema()
    sections = {"": schema, "methods.": schema["$defs"]["Methods"], "checks.": schema["$defs"]["CheckOptions"]}
    found = {}
    for prefix, section in sections.items():
        for key, field in section["properties"].items():
            if "enum" in field:
                found[prefix + key] = field["enum"]
            elif "enum" in field.get("items", ()):
                found[prefix + key] = [[choice] for choice in field["items"]["enum"]]
            elif field.get("type") == "boolean":
                found[prefix + key] = [False, True]
            elif field.get("type") in ("integer", "number"):
                found[prefix + key] = [field.get("minimum", field.get("exclusiveMinimum", 0) + 1e-6)]
                found[prefix + key].append(field.get("maximum", 1000))
    return found


def _readable(value, indent=""):
    """JSON with a line for each thing that fits on one."""
    line, deeper = json.dumps(value), indent + " "
    if len(line) <= 100 or not isinstance(value, dict | list):
        return line
    if isinstance(value, list):
        return "[\n" + ",\n".join(deeper + _readable(each, deeper) for each in value) + f"\n{indent}]"
    lines = (f"{deeper}{json.dumps(key)}: {_readable(each, deeper)}" for key, each in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def record():
    with tempfile.TemporaryDirectory() as folder:
        db = small_database(Path(folder), Path(folder) / "simulated.sqlite")
        with closing(sqlite3.connect(db)) as connection:
            views = sorted(name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'view'"))
        return {
            "python": python_names(),
            "commands": commands(),
            "default_settings": stored_settings(db),
            "allowed_settings": _allowed_values(),
            "views": {view: columns(db, view) for view in views},
            "indicators": indicators(db),
        }


if __name__ == "__main__":
    print(_readable(record()))
