"""lexisdb diff"""

import click

from lexisdb.cli.options import database_options
from lexisdb.cli.output import frame_rows, show, show_csv, show_frame, show_json

_ROWS_SHOWN = 60


@click.command()
@click.argument("old")
@click.argument("new")
@database_options
@click.option("--country", help="Only this territory.")
@click.option("--all", "everything", is_flag=True, help=f"Every row, not the first {_ROWS_SHOWN} of each list.")
@click.option(
    "--format",
    "layout",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    default="table",
    show_default=True,
    help="csv and json give the indicators alone, all of them.",
)
def command(
    old: str, new: str, db: str | None, config: str | None, country: str | None, everything: bool, layout: str
) -> None:
    """Show the inputs that changed between two releases, and the indicators that changed.

    OLD and NEW are releases' numbers, or dates.

    \b
      lexisdb diff 3 4
      lexisdb diff 2025-12-31 2026-12-31 --country FI --format csv
    """
    from lexisdb.flows.state.run_settings import RunSettings
    from lexisdb.history.diff import compare_releases
    from lexisdb.history.territories import find_territory
    from lexisdb.schema.connections.queries import find_release
    from lexisdb.schema.connections.transactions import reading

    with reading(RunSettings.of(db, config).address) as connection:
        first, last = (find_release(connection, moment) for moment in (old, new))
        changes = compare_releases(connection, first, last, find_territory(connection, country) if country else None)
    if layout != "table":
        (show_csv if layout == "csv" else show_json)(list(changes.indicators.columns), frame_rows(changes.indicators))
        return
    same = changes.views.empty and changes.tables.empty
    show(f"From release {first} to release {last}{': no table or figure differs.' if same else ''}")
    limit = None if everything else _ROWS_SHOWN
    show_frame("Releases", changes.releases, limit, "Use --all.")
    show_frame("Settings and code", changes.settings, limit, "Use --all.")
    show_frame(f"Tables ({len(changes.tables):,})", changes.tables.dropna(axis=1, how="all"), limit, "Use --all.")
    show_frame(f"Indicators ({len(changes.indicators):,})", changes.indicators, limit, "Use --all, or --country.")
    show_frame("Years or cohorts that differ, in each view", changes.views)
