"""lexisdb run"""

from typing import Any

import click

from lexisdb.api import run
from lexisdb.cli.options import dask_option, database_options, reading_options
from lexisdb.cli.output import finish, log


@click.command()
@click.argument("paths", nargs=-1, required=True, metavar="PATH...")
@database_options
@reading_options
@click.option("--dry-run", is_flag=True, help="Report everything, and store nothing.")
@click.option("--hold/--no-hold", default=None, help="Keep tables with a warning for review. [default: the settings]")
@click.option("--force", is_flag=True, help="Load files that were loaded or withdrawn before.")
@click.option("--data-docs", metavar="DIR", help="Write the checks' results there, as Great Expectations' Data Docs.")
@dask_option
def command(paths: tuple[str, ...], supplied: dict[str, str], **options: Any) -> None:
    """Read files and folders, check, correct, compute, and publish one release.

    The exit status is 0 when all is done, 1 when something was rejected or held and the rest is published, and 2
    when nothing could be done.

    \b
      lexisdb run inbox
      lexisdb run deaths.csv --set country=FI --dry-run
    """
    finish(run(paths, set=supplied, progress=log, **options))
