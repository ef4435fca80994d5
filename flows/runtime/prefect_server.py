"""A private Prefect server for one process, started by `prefect_client` with `python -m`.

It listens on loopback and prints its port when it is ready. When its standard input closes, it deletes its files
and exits.
"""

import os
import shutil
import socket
import sqlite3
import sys
import threading
from pathlib import Path

from lexisdb.importing import large_import


def _exit_with_parent(home: Path) -> None:
    sys.stdin.read()
    shutil.rmtree(home, ignore_errors=True)
    os._exit(0)


def _create_tables(path: Path) -> None:
    """Prefect's hundred migrations would take seven seconds, and this database lasts for one command."""
    from prefect.server.database.orm_models import Base
    from sqlalchemy.dialects import sqlite
    from sqlalchemy.schema import CreateIndex, CreateTable

    with sqlite3.connect(path) as database:
        database.execute("PRAGMA synchronous = OFF")
        for table in Base.metadata.tables.values():
            indexes = [CreateIndex(index, if_not_exists=True) for index in table.indexes if index.unique]
            statements: list[CreateTable | CreateIndex] = [CreateTable(table), *indexes]
            for statement in statements:
                database.execute(str(statement.compile(dialect=sqlite.dialect())))


def main(scheduling: bool) -> None:
    """A server for `scheduling` runs all its services. Otherwise it only records flow runs, and starts no services."""
    home = Path(os.environ["PREFECT_HOME"])
    threading.Thread(target=_exit_with_parent, args=[home], daemon=True).start()

    with large_import():
        import uvicorn
        from prefect.server.api.server import create_app

        app = create_app()

    class Server(uvicorn.Server):
        async def startup(self, sockets: list[socket.socket] | None = None) -> None:
            await super().startup(sockets)
            print(listener.getsockname()[1], flush=True)

    if not scheduling:
        _create_tables(home / "prefect.db")
    listener = socket.create_server(("127.0.0.1", 0))
    Server(uvicorn.Config(app, lifespan="on" if scheduling else "off", log_level="error")).run([listener])


if __name__ == "__main__":
    main(sys.argv[1:] == ["scheduling"])
