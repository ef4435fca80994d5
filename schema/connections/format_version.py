"""The format version of a database, and its upgrade by Alembic."""

from functools import cache
from pathlib import Path
from typing import Final

from sqlalchemy import Connection

from lexisdb.errors import DatabaseError
from lexisdb.schema.views import install_views

MIGRATIONS: Final = Path(__file__).parent.parent / "migrations"
VERSION_TABLE: Final = "alembic_version"


@cache
def known_versions() -> tuple[str, ...]:
    """Oldest first. They are read from the files' names, since importing Alembic would slow every query."""
    return tuple(sorted(path.stem.split("_")[0] for path in (MIGRATIONS / "versions").glob("[0-9]*.py")))


def relation_names(connection: Connection) -> dict[str, str]:
    """The database's tables and views, each with the word "table" or "view"."""
    if connection.dialect.name == "sqlite":
        sql = "SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view')"
    else:
        sql = (
            "SELECT relname, CASE WHEN relkind IN ('v', 'm') THEN 'view' ELSE 'table' END FROM pg_class "
            "WHERE relkind IN ('r', 'p', 'v', 'm') AND pg_table_is_visible(oid) "
            "AND relnamespace::regnamespace::text = quote_ident(current_schema())"
        )
    return {row[0]: row[1] for row in connection.exec_driver_sql(sql)}


def stored_version(connection: Connection, name: str) -> str | None:
    """None for an empty database."""
    relations = relation_names(connection)
    if not relations:
        return None
    ours = {VERSION_TABLE, "release_log", "blocks"} <= relations.keys()
    version = connection.exec_driver_sql(f"SELECT max(version_num) FROM {VERSION_TABLE}").scalar() if ours else None
    if version is None:
        raise DatabaseError(
            f"{name} is not a lexisdb database: it holds other tables, such as {min(relations)}. "
            "Name a new file or an empty database with --db."
        )
    if version not in known_versions():
        raise DatabaseError(
            f"The database {name} was written by a newer lexisdb: its format is {version}, and this one knows "
            f"formats up to {known_versions()[-1]}. Upgrade lexisdb."
        )
    return str(version)


def upgrade(connection: Connection, name: str) -> None:
    """Migrate within the caller's transaction, which holds the writer's lock."""
    if stored_version(connection, name) == known_versions()[-1]:
        return
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, "head")
    install_views(connection)
