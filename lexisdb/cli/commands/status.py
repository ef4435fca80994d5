"""lexisdb status"""

import click

from lexisdb.cli.options import as_of_option, database_options
from lexisdb.cli.output import show, show_frame

_ROWS_SHOWN = 15


@click.command()
@database_options
@as_of_option
@click.option("--all", "everything", is_flag=True, help=f"Every finding and release, not the latest {_ROWS_SHOWN}.")
def command(db: str | None, config: str | None, as_of: str | None, everything: bool) -> None:
    """Show coverage by country and measure, late countries, held tables, open findings and releases."""
    from lexisdb.flows.state.run_settings import RunSettings
    from lexisdb.history.status import overview
    from lexisdb.pipeline.messages import count_with_noun
    from lexisdb.schema.connections.queries import find_release
    from lexisdb.schema.connections.transactions import reading

    address = RunSettings.of(db, config).address
    with reading(address) as connection:
        state = overview(connection, None if as_of is None else find_release(connection, as_of))
    counts = [
        count_with_noun(len(state.releases), "release"),
        count_with_noun(state.coverage["country"].nunique(), "country"),
        count_with_noun(len(state.held), "held table"),
        count_with_noun(len(state.findings), "open finding"),
    ]
    show(f"{address.name}: {', '.join(counts)}.")
    limit = None if everything else _ROWS_SHOWN
    show_frame("Coverage", state.coverage)
    show_frame("Late: the detailed tables end before the year that half of the countries reach", state.late)
    show_frame("Held for review: use accept or withdraw", state.held, limit, "Use --all.")
    show_frame("Open findings", state.findings, limit, "Use --all, or query the view open_findings.")
    show_frame("Releases", state.releases, limit, "Use --all.")
