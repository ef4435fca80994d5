"""Transactions on a database. There is one writer at a time. A reader never waits, and sees a single release."""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Final

from sqlalchemy import Connection, Engine, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from lexisdb.errors import DatabaseError, DatabaseUnavailableError
from lexisdb.schema.connections import format_version
from lexisdb.schema.connections.address import Address

_WRITER_LOCK: Final = int.from_bytes(b"lexisdb")
_LONGEST_WAIT_SECONDS: Final = 6 * 3600  # by judgement: far longer than any run
_PAGE_BYTES: Final = 16_384
_CACHE_KIB: Final = 64_000


def _connect_sqlite(path: Path | None, *, create: bool) -> sqlite3.Connection:
    if path is None:
        return sqlite3.connect("", isolation_level=None)
    options = "mode=rwc" if create else "mode=rw"
    # Reading in WAL mode makes files beside the database, which an archive's folder may not allow.
    if not create and not os.access(path.parent, os.W_OK) and not Path(f"{path}-wal").exists():
        options = "mode=ro&immutable=1"
    return sqlite3.connect(f"{path.as_uri()}?{options}", uri=True, isolation_level=None, timeout=30)


def _engine(address: Address, *, create: bool = False, pooled: bool = False) -> Engine:
    if address.path is not None:
        return create_engine(
            address.url, poolclass=NullPool, creator=lambda: _connect_sqlite(address.path, create=create)
        )
    timeout = {} if "connect_timeout" in address.url.query else {"connect_timeout": 20}
    pool: dict[str, Any] = {"pool_pre_ping": True, "pool_size": 1} if pooled else {"poolclass": NullPool}
    return create_engine(address.url, connect_args={"client_encoding": "utf8", **timeout}, hide_parameters=True, **pool)


def reading_engine(address: Address) -> Engine:
    """For many calls of `reading`. It keeps a connection to PostgreSQL, which costs more than most queries.

    A SQLite file is opened each time, so that one restored meanwhile is seen.
    """
    return _engine(address, pooled=True)


def _driver_errors(address: Address) -> tuple[type[Exception], ...]:
    if address.path is not None:
        return DBAPIError, sqlite3.Error
    import psycopg

    return DBAPIError, psycopg.Error


def _database_error(address: Address, error: BaseException) -> DatabaseError:
    cause = error.orig if isinstance(error, DBAPIError) and error.orig else error
    detail = address.hide_password(" ".join(str(cause).split())).rstrip(".")
    start = f"The database {address.name}"
    code = getattr(cause, "sqlite_errorname", None) or getattr(cause, "sqlstate", None) or ""
    if code.startswith("SQLITE_NOTADB"):
        return DatabaseError(f"{address.name} is not a lexisdb database. Name another file with --db.")
    if code.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY", "SQLITE_PERM", "42501", "25006")):
        return DatabaseError(
            f"{start} cannot be opened or written ({detail}). Check its permissions, or use another --db."
        )
    if code.startswith(("SQLITE_FULL", "SQLITE_IOERR", "53100")):
        return DatabaseUnavailableError(
            f"{start} could not be written ({detail}); its last release is intact. Free some disk space and run again."
        )
    if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")) or (
        address.path is None and type(cause).__name__ != "ProgrammingError" and code[:2] in ("", "08", "53", "57")
    ):
        return DatabaseUnavailableError(
            f"{start} cannot be reached ({detail}). Check the server, the address and the password, then run again."
        )
    return DatabaseError(f"{start} failed ({detail}). If it is damaged, restore it from a backup.")


@contextmanager
def _connection(address: Address, engine: Engine) -> Iterator[Connection]:
    try:
        with engine.connect() as connection:
            yield connection
    except _driver_errors(address) as error:
        raise _database_error(address, error) from None


def _refuse_folder(address: Address) -> None:
    if address.path is not None and address.path.is_dir():
        raise DatabaseError(f"The database {address.name} is a folder. Name a file with --db.")


@contextmanager
def reading(address: Address, engine: Engine | None = None) -> Iterator[Connection]:
    """A snapshot of the database, in a transaction that is never committed."""
    _refuse_folder(address)
    absent = DatabaseError(
        f"There is no lexisdb database at {address.name}. Make one with lexisdb run, or name another with --db."
    )
    if address.path is not None and not address.path.exists():
        raise absent
    with _connection(address, engine or _engine(address)) as connection:
        sqlite = address.path is not None
        connection.exec_driver_sql("BEGIN" if sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        version = format_version.stored_version(connection, address.name)
        if version is None:
            raise absent
        if version == format_version.known_versions()[-1]:
            yield connection
            return
    create_or_upgrade(address)
    with reading(address) as connection:
        yield connection


def _try_lock(connection: Connection) -> bool:
    if connection.dialect.name != "sqlite":
        return bool(connection.exec_driver_sql(f"SELECT pg_try_advisory_xact_lock({_WRITER_LOCK})").scalar())
    try:
        connection.exec_driver_sql("PRAGMA busy_timeout = 100")
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        connection.exec_driver_sql("BEGIN IMMEDIATE")
    except DBAPIError as error:
        if not getattr(error.orig, "sqlite_errorname", "").startswith("SQLITE_BUSY"):
            raise
        return False
    return True


def _lock(connection: Connection, name: str, log: Callable[[str], None]) -> None:
    """The lock is released when its connection closes, so a killed run does not block later ones."""
    started, logged = time.monotonic(), False
    while not _try_lock(connection):
        waited = time.monotonic() - started
        if waited > _LONGEST_WAIT_SECONDS:
            raise DatabaseUnavailableError(f"Another run has held the database {name} for hours. End it and run again.")
        if waited > 2 and not logged:
            log(f"Waiting for another run to finish with {name}")
            logged = True
        time.sleep(0.1)


def _begin_writing(connection: Connection, address: Address, log: Callable[[str], None]) -> None:
    if address.path is None:
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
    else:
        # Only for a new file. The write-ahead log is searched for each page written, so fewer pages are quicker.
        connection.exec_driver_sql(f"PRAGMA page_size = {_PAGE_BYTES}")
        connection.exec_driver_sql("PRAGMA foreign_keys = ON")
        connection.exec_driver_sql(f"PRAGMA cache_size = -{_CACHE_KIB}")
    _lock(connection, address.name, log)


def create_or_upgrade(address: Address, log: Callable[[str], None] = lambda _: None) -> None:
    """Create or upgrade the database. One written by another program or by a newer lexisdb is refused."""
    _refuse_folder(address)
    if address.path is not None and not address.path.parent.is_dir():
        raise DatabaseError(
            f"The database {address.name} cannot be written: its folder does not exist. Make it, or use another --db."
        )
    with _connection(address, _engine(address, create=True)) as connection:
        if format_version.stored_version(connection, address.name) != format_version.known_versions()[-1]:
            connection.rollback()
            _begin_writing(connection, address, log)
            format_version.upgrade(connection, address.name)
            connection.commit()


def require_database(address: Address) -> None:
    """Raise unless there is a lexisdb database at the address."""
    with reading(address):
        pass


@contextmanager
def writing(address: Address, log: Callable[[str], None], *, dry_run: bool = False) -> Iterator[Connection]:
    """The only writer's transaction, which is lost unless the caller commits it.

    A dry run leaves no trace, not even a new file.
    """
    if dry_run and address.path is not None and not (address.path.exists() and address.path.stat().st_size):
        engine = create_engine(address.url, poolclass=NullPool, creator=lambda: _connect_sqlite(None, create=True))
    else:
        if not dry_run:
            create_or_upgrade(address, log)
        engine = _engine(address, create=True)
    with _connection(address, engine) as connection:
        format_version.stored_version(connection, address.name)
        connection.rollback()
        _begin_writing(connection, address, log)
        format_version.upgrade(connection, address.name)
        yield connection
