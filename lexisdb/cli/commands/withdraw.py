"""lexisdb withdraw"""

import click

from lexisdb.cli.options import IDENTIFIER, database_options, prepare_flow, reason_option
from lexisdb.cli.output import finish


@click.command()
@click.argument("submission_id", type=IDENTIFIER)
@database_options
@reason_option
@click.option(
    "--table", "table_ids", multiple=True, type=IDENTIFIER, metavar="TABLE_ID", help="Only this table. May be repeated."
)
def command(submission_id: int, db: str | None, config: str | None, reason: str, table_ids: tuple[int, ...]) -> None:
    """Make a new release without a submission, or without some of its tables.

    The tables that they replaced are in force again. Earlier releases stay as they were.

    \b
      lexisdb withdraw 17 --reason "Sent by mistake"
      lexisdb withdraw 17 --table 412 --reason "Sexes swapped"
    """
    run_settings = prepare_flow(db, config)
    from lexisdb.flows.review import withdraw

    finish(withdraw(run_settings, submission_id, table_ids, reason))
