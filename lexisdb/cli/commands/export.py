"""lexisdb export"""

from pathlib import Path

import click

from lexisdb.cli.options import as_of_option, database_options
from lexisdb.cli.output import log, show


@click.command()
@click.argument("view")
@click.option("--out", required=True, metavar="FILE", help="Ends in .csv, .parquet, .xlsx, or .txt for HMD's layout.")
@database_options
@as_of_option
@click.option(
    "--format",
    "form",
    type=click.Choice(["csv", "parquet", "xlsx", "hmd"], case_sensitive=False),
    help="The format, where the file's name does not tell it.",
)
@click.option("--country", multiple=True, metavar="CODE", help="Only this country or group. May be repeated.")
@click.option("--sex", multiple=True, metavar="F|M|T", help="Only this sex. May be repeated.")
@click.option("--measure", multiple=True, metavar="NAME", help="Only this measure. May be repeated.")
@click.option("--indicator", multiple=True, metavar="NAME", help="Only this indicator. May be repeated.")
@click.option("--since", type=click.IntRange(0, 9999), metavar="YEAR", help="The first year, or cohort.")
@click.option("--until", type=click.IntRange(0, 9999), metavar="YEAR", help="The last year, or cohort.")
def command(
    view: str,
    out: str,
    db: str | None,
    config: str | None,
    as_of: str | None,
    form: str | None,
    since: int | None,
    until: int | None,
    **words: tuple[str, ...],
) -> None:
    """Write a view to a file that names its release and credits its sources.

    \b
      lexisdb export indicators --out indicators.csv
      lexisdb export rates --country FI --since 2000 --out rates.xlsx
      lexisdb export life_tables --country SE --sex F --as-of 3 --out fltper_1x1.txt
    """
    from lexisdb.exchange.arguments import listed
    from lexisdb.exchange.export_formats import export
    from lexisdb.exchange.selection import Filters
    from lexisdb.flows.state.run_settings import RunSettings

    filters = Filters(since=since, until=until, **{option: listed(given) for option, given in words.items()})
    rows, release = export(RunSettings.of(db, config).address, view, Path(out).expanduser(), filters, form, as_of)
    show(f"Wrote {rows:,} rows of {view}, release {release}, to {out}")
    if not rows:
        log("Warning: no row matches. See what the database holds with lexisdb status.")
