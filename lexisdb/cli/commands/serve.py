"""lexisdb serve"""

import click

from lexisdb.cli.options import database_options
from lexisdb.cli.output import log


@click.command()
@database_options
def command(db: str | None, config: str | None) -> None:
    """Collect the inbox on the schedule in the settings, until stopped.

    It is a Prefect deployment: on the server that $PREFECT_API_URL names, or else on one of its own.
    """
    from lexisdb.flows.runtime.deployment import serve

    serve(db, config, log)
