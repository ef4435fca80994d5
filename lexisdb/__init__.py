"""lexisdb: counts of population and events in, comparable life tables and indicators out.

    import lexisdb

    summary = lexisdb.run(["inbox"], db="lexisdb.sqlite")
    lexisdb.connect("lexisdb.sqlite").query("select * from indicators where indicator = 'e0'")

These names and those of `lexisdb.methods` are the public ones. Every other module may change.
"""

from lexisdb.api import Database, connect, run
from lexisdb.errors import DatabaseError, InputError, LexisError, QueryError, SettingsError
from lexisdb.flows.state.summary import Summary
from lexisdb.pipeline.findings import Finding

__all__ = [
    "Database",
    "DatabaseError",
    "Finding",
    "InputError",
    "LexisError",
    "QueryError",
    "SettingsError",
    "Summary",
    "connect",
    "run",
]
