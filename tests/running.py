"""lexisdb as its users run it."""

import os
import subprocess
import sys

from click.testing import CliRunner

import lexisdb
from lexisdb.cli.main import main
from lexisdb.flows.runtime.prefect_client import start_private_server


def lexis(*arguments):
    """A command, in this process. The result has exit_code, stdout and stderr; a traceback fails the test."""
    return CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)


def start(*arguments, program=("-m", "lexisdb"), **options):
    """A command in a process of its own, which shares this one's Prefect server."""
    server = start_private_server()
    environment = os.environ | (server.environment if server else {}) | options.pop("env", {})
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    return subprocess.Popen([sys.executable, *program, *map(str, arguments)], env=environment, text=True, **pipes)


def rows(db, sql, params=None, as_of=None):
    """The rows of a query as tuples, with None for NULL."""
    frame = lexisdb.connect(db).query(sql, params, as_of)
    return list(frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None))


def value(db, sql, params=None, as_of=None):
    [(only,)] = rows(db, sql, params, as_of)
    return only
