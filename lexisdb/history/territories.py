"""From what a user calls a territory to its code in the database."""

from sqlalchemy import Connection

from lexisdb.errors import InputError
from lexisdb.pipeline import territories
from lexisdb.schema.connections.queries import run_query


def find_territory(connection: Connection, label: str) -> str:
    """Any territory that was ever published, by code or name."""
    with run_query(connection, "SELECT DISTINCT country, name FROM territories_history ORDER BY 1") as result:
        names = dict(result.rows)
    by_name = {name.casefold(): code for code, name in names.items()}
    code = label.upper() if label.upper() in names else by_name.get(label.casefold()) or territories.find_code(label)
    if code not in names:
        known = ", ".join(list(names)[:60]) or "none yet"
        raise InputError(f"The database has no figures for '{label}'. Its territories are: {known}.")
    return str(code)
