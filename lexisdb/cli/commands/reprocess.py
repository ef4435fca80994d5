"""lexisdb reprocess"""

import click

from lexisdb.cli.options import dask_option, database_options, flow_target
from lexisdb.cli.output import finish


@click.command()
@database_options
@click.option("--country", "countries", multiple=True, help="Only this territory, and its groups. May be repeated.")
@click.option("--reason", help="Why. It is kept with the release.")
@dask_option
def command(
    db: str | None, config: str | None, countries: tuple[str, ...], reason: str | None, dask: str | None
) -> None:
    """Recompute the stored tables under today's code and settings.

    \b
      lexisdb reprocess --reason "Kannisto tail for all"
      lexisdb reprocess --country FI
    """
    target = flow_target(db, config, dask)
    from lexisdb.flows.review import reprocess

    finish(reprocess(target, countries, reason))
