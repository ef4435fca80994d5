"""lexisdb reprocess"""

import click

from lexisdb.cli.options import dask_option, database_options, prepare_flow
from lexisdb.cli.output import finish


@click.command()
@database_options
@click.option("--country", "countries", multiple=True, help="Only this territory, and its groups. May be repeated.")
@click.option("--reason", help="Why. It is kept with the release.")
@dask_option
def command(
    db: str | None, config: str | None, countries: tuple[str, ...], reason: str | None, dask: str | None
) -> None:
    """Recompute the figures from the stored tables, with the current code and settings.

    \b
      lexisdb reprocess --reason "Kannisto tail for all"
      lexisdb reprocess --country FI
    """
    run_settings = prepare_flow(db, config, dask)
    from lexisdb.flows.reprocess import reprocess

    finish(reprocess(run_settings, countries, reason))
