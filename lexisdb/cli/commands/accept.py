"""lexisdb accept"""

import click

from lexisdb.cli.options import IDENTIFIER, database_options, prepare_flow, reason_option
from lexisdb.cli.output import finish


@click.command()
@click.argument("table_ids", nargs=-1, required=True, type=IDENTIFIER, metavar="TABLE_ID...")
@database_options
@reason_option
def command(table_ids: tuple[int, ...], db: str | None, config: str | None, reason: str) -> None:
    """Publish held tables and record why. For a published table, close its warnings.

    \b
      lexisdb accept 412 --reason "The office confirms the heat wave"
    """
    run_settings = prepare_flow(db, config)
    from lexisdb.flows.review import accept

    finish(accept(run_settings, table_ids, reason))
