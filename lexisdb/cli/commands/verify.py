"""lexisdb verify"""

import sys

import click

from lexisdb.cli.options import dask_option, database_options, prepare_flow
from lexisdb.cli.output import show

_SHOWN = 100


@click.command()
@database_options
@dask_option
def command(db: str | None, config: str | None, dask: str | None) -> None:
    """Rebuild everything from the stored originals, and compare it with what is published.

    Earlier releases are checked against their checksums. The exit status is 1 if anything differs.
    """
    run_settings = prepare_flow(db, config, dask)
    from lexisdb.flows.verify import verify
    from lexisdb.pipeline.messages import counted

    verdict = verify(run_settings)
    for difference in verdict.differences[:_SHOWN]:
        show(difference)
    checked = f"{counted(verdict.files, 'file')} and {counted(verdict.territories, 'territory')}"
    if verdict.differences:
        show(
            f"{counted(len(verdict.differences), 'difference')} in {checked}. "
            "If the database was altered, restore it from a backup."
        )
        sys.exit(1)
    show(f"Verified {checked}: the published figures are those that the originals give.")
