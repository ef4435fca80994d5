"""lexisdb fetch"""

import logging
from pathlib import Path

import click

from lexisdb.cli.options import database_options
from lexisdb.cli.output import log, show

_EUROSTAT = "https://ec.europa.eu/eurostat/api/dissemination"


class _Progress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        log(record.getMessage())


@click.command()
@click.argument("publisher", type=click.Choice(["eurostat"], case_sensitive=False))
@database_options
@click.option("--country", "countries", multiple=True, metavar="CODE", help="Only this country. May be repeated.")
@click.option("--since", type=click.IntRange(1500, 2200), metavar="YEAR", help="Only this year and later ones.")
@click.option("--dataset", "datasets", multiple=True, metavar="CODE", help="Only this dataset. May be repeated.")
@click.option(
    "--url",
    envvar="LEXISDB_EUROSTAT_URL",
    default=_EUROSTAT,
    metavar="URL",
    help="The API's address, for a mirror. [default: $LEXISDB_EUROSTAT_URL, then Eurostat's]",
)
def command(
    publisher: str,
    db: str | None,
    config: str | None,
    countries: tuple[str, ...],
    since: int | None,
    datasets: tuple[str, ...],
    url: str,
) -> None:
    """Download Eurostat's tables of counts into the inbox. Those that have not changed are skipped.

    \b
      lexisdb fetch eurostat && lexisdb run inbox
      lexisdb fetch eurostat --country FI --country SE --since 2000
    """
    from lexisdb.exchange.arguments import listed
    from lexisdb.exchange.fetch import fetch_eurostat
    from lexisdb.settings import load_settings

    inbox: Path = load_settings(config).inbox
    logger, progress = logging.getLogger("lexisdb.exchange"), _Progress()
    logger.setLevel(logging.INFO)
    logger.propagate = False
    logger.addHandler(progress)
    outcomes = set()
    try:
        for item in fetch_eurostat(inbox, url, listed(datasets), listed(countries), since):
            (log if item.outcome == "failed" else show)(f"{item.dataset:<16}{item.outcome:<12}{item.detail}")
            outcomes.add(item.outcome)
    finally:
        logger.removeHandler(progress)
    if outcomes <= {"failed", "empty"}:
        log("Error: nothing was downloaded.")
        click.get_current_context().exit(2)
    log(
        f"Load them with: lexisdb run {inbox}" + (" --db ..." if db else "") + (f" --config {config}" if config else "")
    )
    click.get_current_context().exit(1 if "failed" in outcomes else 0)
