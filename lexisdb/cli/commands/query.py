"""lexisdb query"""

import click

from lexisdb.cli.options import as_of_option, database_options
from lexisdb.cli.output import show_csv, show_json, show_table

_FORMATS = {"table": show_table, "csv": show_csv, "json": show_json}


@click.command()
@click.argument("sql")
@database_options
@as_of_option
@click.option(
    "--format", "layout", type=click.Choice(list(_FORMATS), case_sensitive=False), default="table", show_default=True
)
def command(sql: str, db: str | None, config: str | None, as_of: str | None, layout: str) -> None:
    """Run one SELECT on the views. It cannot write.

    \b
      lexisdb query "select year, value from indicators where country = 'FI' and indicator = 'tfr'"
      lexisdb query "select * from life_tables where year = 2020" --as-of 3 --format csv
    """
    from lexisdb.flows.state.run_settings import RunSettings
    from lexisdb.schema.connections.queries import find_release, run_query
    from lexisdb.schema.connections.transactions import reading

    with reading(RunSettings.of(db, config).address) as connection:
        release = None if as_of is None else find_release(connection, as_of)
        with run_query(connection, sql, release=release) as result:
            _FORMATS[layout](result.columns, result.rows)
