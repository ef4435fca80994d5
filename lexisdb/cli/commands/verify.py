"""lexisdb verify"""

import sys

import click

from lexisdb.cli.options import dask_option, database_options, prepare_flow
from lexisdb.cli.output import show

_SHOWN = 100


def _show_lines(lines: list[str], indent: str) -> None:
    for line in lines[:_SHOWN]:
        show(indent + line)
    if len(lines) > _SHOWN:
        show(f"{indent}... and {len(lines) - _SHOWN:,} more.")


@click.command()
@database_options
@dask_option
def command(db: str | None, config: str | None, dask: str | None) -> None:
    """Rebuild everything from the stored originals, and compare it with what is published.

    Earlier releases are checked against their checksums. The exit status is 1 if anything is damaged.
    Intact results of another version that this one would read or compute differently are listed as outdated,
    with exit status 0.
    """
    run_settings = prepare_flow(db, config, dask)
    from lexisdb.flows.verify import verify
    from lexisdb.pipeline.messages import count_with_noun

    verification = verify(run_settings)
    damage, outdated = verification.differences.damage, verification.differences.outdated
    checked = (
        f"{count_with_noun(verification.files, 'file')} and {count_with_noun(verification.territories, 'territory')}"
    )
    if outdated:
        show("Outdated. Another version of lexisdb wrote these, and this version gives other results:")
        _show_lines(outdated, indent="  ")
    if damage:
        if outdated:
            show("Damaged:")
        _show_lines(damage, indent="  " if outdated else "")
        show(
            f"{count_with_noun(len(damage), 'difference')} in {checked}. "
            "If the database was altered, restore it from a backup"
            + (" before you reprocess or load anything." if outdated else ".")
        )
        sys.exit(1)
    if outdated:
        show(f"Verified {checked}: nothing is damaged, but the results named above are outdated.")
    else:
        show(f"Verified {checked}: the published figures are those that the originals give.")
