"""Users' SQL, which can read and cannot write."""

import re
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import TYPE_CHECKING, Any, Final, NamedTuple

from sqlalchemy import Connection, func, select

from lexisdb.errors import QueryError
from lexisdb.schema.connections.format_version import relation_names
from lexisdb.schema.tables import release_log
from lexisdb.schema.views import VIEWS, shadow_views

if TYPE_CHECKING:
    import pandas as pd

Parameters = Mapping[str, Any] | Sequence[Any] | None
ReleaseOrDate = int | str | date

_READING: Final = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE}
_DESCRIBING: Final = {"table_info", "table_xinfo", "table_list", "index_list", "index_info", "integrity_check"}
# Text, quoted names, comments and casts come first, so that a placeholder inside them is not replaced.
_TOKENS: Final = re.compile(r"""'[^']*'|"[^"]*"|--[^\n]*|/\*.*?\*/|::|(\?|:[A-Za-z_]\w*)""", re.DOTALL)
_READ_ONLY: Final = "query only reads: give it one SELECT. Data changes through run, accept, withdraw and reprocess."


class QueryResult(NamedTuple):
    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


def latest_release(connection: Connection) -> int | None:
    latest: int | None = connection.scalar(select(func.max(release_log.c.release_id)))
    return latest


def find_release(connection: Connection, moment: ReleaseOrDate) -> int:
    """A release by its number, or the last one made by a time or by the end of a day (in UTC unless it has a zone)."""
    text = moment.isoformat() if isinstance(moment, date) else str(moment).strip()
    latest = latest_release(connection)
    if latest is None:
        raise QueryError("The database has no release yet. Load files with lexisdb run.")
    if re.fullmatch(r"-?[0-9]+", text):
        if not 1 <= int(text) <= latest:
            raise QueryError(
                f"There is no release {text}. Give a number from 1 to {latest}, or a date like 2024-12-31."
            )
        return int(text)
    try:
        when = datetime.combine(date.fromisoformat(text), time.max) if len(text) <= 10 else datetime.fromisoformat(text)
        when = when.astimezone(UTC).replace(tzinfo=None) if when.tzinfo else when
    except (ValueError, OverflowError):
        raise QueryError(f"'{text}' is neither a release's number nor a date. Write it like 3 or 2024-12-31.") from None
    release = connection.scalar(select(func.max(release_log.c.release_id)).where(release_log.c.published_at <= when))
    if release is None:
        first = connection.scalar(select(func.min(release_log.c.published_at)))
        raise QueryError(f"Nothing was published by {text}: the first release is of {first:%Y-%m-%d %H:%M} UTC.")
    return int(release)


def _show_release(connection: Connection, sql: str, release: int) -> None:
    code = _TOKENS.sub(lambda token: token[0].strip('"') if token[0][0] == '"' else " ", sql).lower()
    words = set(re.findall(r"\w+", code))
    own_views = {name.lower() for name, kind in relation_names(connection).items() if kind == "view"} - VIEWS.keys()
    schema = "main" if connection.dialect.name == "sqlite" else connection.scalar(select(func.current_schema()))
    qualified = re.findall(rf"\b{re.escape(str(schema))}\s*\.\s*\w+", code)
    if escaping := [*qualified, *sorted(words & own_views)]:
        raise QueryError(
            f"{escaping[0]} would show the latest release. With --as-of, use lexisdb's views by their plain names."
        )
    # SQLite also takes a name in single quotes.
    shadow_views(connection, VIEWS.keys() & set(re.findall(r"\w+", sql.lower())), release)


def _authorise(action: int, subject: str | None, *_: str | None) -> int:
    describes = action == sqlite3.SQLITE_PRAGMA and (subject or "").lower() in _DESCRIBING
    # SQLite asks this when it first meets a table-valued function. query_only still stops a real update.
    declares = action == sqlite3.SQLITE_UPDATE and subject == "sqlite_master"
    return sqlite3.SQLITE_OK if action in _READING or describes or declares else sqlite3.SQLITE_DENY


@contextmanager
def _sqlite_cursor(driver: sqlite3.Connection, sql: str, params: Parameters) -> Iterator[Any]:
    driver.execute("PRAGMA query_only = ON")
    driver.set_authorizer(_authorise)
    cursor = driver.cursor()
    try:
        yield cursor.execute(sql, params or ())
    except (sqlite3.OperationalError, sqlite3.ProgrammingError, sqlite3.DatabaseError, OverflowError) as error:
        if re.search("authoriz|readonly|one statement|is a view|within a transaction", str(error)):
            raise QueryError(_READ_ONLY) from None
        raise QueryError(_failure(str(error))) from None
    finally:
        cursor.close()
        driver.set_authorizer(None)
        driver.execute("PRAGMA query_only = OFF")


def _numbered(sql: str, params: Parameters) -> tuple[str, list[Any]]:
    """Rewrite SQLite's placeholders ? and :name as PostgreSQL's $1."""
    values: list[Any] = []

    def number(token: re.Match[str]) -> str:
        if token[1] is None or params is None:
            return token[0]
        try:
            values.append(params[token[1][1:]] if isinstance(params, Mapping) else params[len(values)])
        except LookupError:
            raise QueryError(f"The query has no value for {token[1]}. Pass it in params.") from None
        return f"${len(values)}"

    return _TOKENS.sub(number, sql), values


@contextmanager
def _postgres_cursor(driver: Any, sql: str, params: Parameters) -> Iterator[Any]:
    import psycopg

    sql, values = _numbered(sql, params)
    if re.match(r"\s*(insert|update|delete|drop|create|alter|truncate|copy|set|commit|grant|do|call)\b", sql, re.I):
        raise QueryError(_READ_ONLY)
    driver.execute("SET LOCAL transaction_read_only = on")
    try:
        # The protection is the read-only transaction. Both cursors also accept only a single statement.
        if re.match(r"\s*explain\b", sql, re.I):
            yield psycopg.RawCursor(driver).execute(sql, values, binary=True)
        else:
            with psycopg.RawServerCursor(driver, "lexisdb_query") as cursor:
                cursor.itersize = 20_000
                yield cursor.execute(sql, values)
    except psycopg.Error as error:
        if driver.broken:
            raise
        if re.search("read-only|multiple commands|data-modifying|INTO is not", str(error)):
            raise QueryError(_READ_ONLY) from None
        raise QueryError(_failure(error.diag.message_primary or str(error))) from None


def _failure(cause: str) -> str:
    views = ", ".join(name for name in VIEWS if not name.endswith("_history"))
    unknown = "no such table" in cause or re.match("relation .* does not exist", cause)
    return f"The query failed: {cause.rstrip('.')}." + (f" The views are {views}." if unknown else "")


def _as_on_sqlite(value: Any) -> Any:
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, Decimal):
        return int(value) if value.as_tuple().exponent == 0 else float(value)
    return value.isoformat(" ", "microseconds") if isinstance(value, datetime) else value


@contextmanager
def run_query(
    connection: Connection, sql: str, params: Parameters = None, release: int | None = None
) -> Iterator[QueryResult]:
    """Run one SELECT in a reader's transaction, and leave that as it was. Both databases give the same Python types."""
    if not _TOKENS.sub(lambda token: "" if token[0][:2] in ("--", "/*") else "x", sql).strip("; \t\r\n"):
        raise QueryError('The query is empty. Try: lexisdb query "select * from indicators limit 10"')
    if "\0" in sql or sql != sql.encode(errors="replace").decode():
        raise QueryError("The query holds a character that is not text. Retype it.")
    driver: Any = connection.connection.driver_connection
    sqlite = connection.dialect.name == "sqlite"
    driver.execute("SAVEPOINT before_query")
    try:
        if release is not None:
            _show_release(connection, sql, release)
        with (_sqlite_cursor if sqlite else _postgres_cursor)(driver, sql, params) as cursor:
            columns = [column[0] for column in cursor.description or ()]
            # The type ids of boolean, numeric and timestamp.
            plain = sqlite or not {16, 1700, 1114} & {column[1] for column in cursor.description or ()}
            yield QueryResult(columns, iter(cursor) if plain else (tuple(map(_as_on_sqlite, row)) for row in cursor))
    finally:
        if not getattr(driver, "broken", False):
            driver.execute("ROLLBACK TO before_query")
            driver.execute("RELEASE before_query")


def query_frame(
    connection: Connection, sql: str, params: Parameters = None, release: int | None = None
) -> "pd.DataFrame":
    """`run_query` as a frame. pandas is imported here, since the command `query` does without it."""
    import pandas as pd

    with run_query(connection, sql, params, release) as result:
        return pd.DataFrame(list(result.rows), columns=result.columns)
