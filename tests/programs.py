"""Programs that some tests need: PostgreSQL, a browser, docker-compose."""

import os
import shutil
import socket
import subprocess
import tempfile
import uuid
from contextlib import contextmanager
from pathlib import Path

import pytest
from sqlalchemy import NullPool, create_engine, make_url

from lexisdb.schema.connections.address import Address


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def postgres_programs():
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"), key=lambda path: float(path.parts[-3]))
    initdb = installed[-1] if installed else shutil.which("initdb")
    if not initdb:
        pytest.skip("no PostgreSQL: install it, or set LEXISDB_TEST_POSTGRES to a server's URL")
    return Path(initdb).resolve().parent


@contextmanager
def throwaway_postgres(durable=False):
    """The URL of a new server on loopback."""
    programs = postgres_programs()
    folder = Path(tempfile.mkdtemp(prefix="lexisdb-postgres-"))
    # PostgreSQL refuses to run as root.
    user = "nobody" if os.geteuid() == 0 else None
    if user:
        shutil.chown(folder, user)

    def call(program, *arguments):
        subprocess.run(
            [programs / program, "-D", folder / "data", *arguments],
            user=user,
            cwd=folder,
            check=True,
            capture_output=True,
        )

    port = free_port()
    call("initdb", "-U", "lexis", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")
    options = f"-p {port} -k {folder} -h 127.0.0.1" + ("" if durable else " -c fsync=off -c full_page_writes=off")
    call("pg_ctl", "-w", "-l", folder / "log", "-o", options, "start")
    try:
        yield f"postgresql://lexis@127.0.0.1:{port}/postgres"
    finally:
        call("pg_ctl", "-m", "immediate", "stop")
        shutil.rmtree(folder)


def execute(db, *statements):
    """Run statements on a database as any client would, past lexisdb. Returns the rows of the last."""
    address = Address.parse(db)
    url = address.url.set(database=str(address.path)) if address.path else address.url
    with create_engine(url, poolclass=NullPool, isolation_level="AUTOCOMMIT").connect() as connection:
        for statement in statements:
            result = connection.exec_driver_sql(statement, execution_options={"no_parameters": True})
        return [tuple(row) for row in result] if result.returns_rows else None


@contextmanager
def new_database(server):
    name = f"lexisdb_test_{uuid.uuid4().hex[:12]}"
    execute(server, f"CREATE DATABASE {name}")
    try:
        yield make_url(server).set(database=name).render_as_string(hide_password=False)
    finally:
        execute(server, f"DROP DATABASE {name} WITH (FORCE)")
