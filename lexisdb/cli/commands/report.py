"""lexisdb report"""

from pathlib import Path

import click

from lexisdb.cli.options import as_of_option, database_options
from lexisdb.cli.output import show


def _folder(_: click.Context, __: click.Parameter, text: str) -> Path:
    if not text.strip():
        raise click.BadParameter("it is empty. Name a folder, such as site.")
    return Path(text)


@click.command()
@click.option(
    "--out", required=True, metavar="DIR", callback=_folder, help="The folder for the site; created if needed."
)
@database_options
@as_of_option
def command(out: Path, db: str | None, config: str | None, as_of: str | None) -> None:
    """Write a static site of charts, which opens from disk or from any web host.

    It replaces an earlier report in DIR, and keeps the other files there.

    \b
      lexisdb report --out site
      lexisdb report --out site-2024 --as-of 2024-12-31
    """
    from lexisdb.flows.state.run_settings import RunSettings
    from lexisdb.report.site import write_site

    show(f"The report is at {write_site(RunSettings.of(db, config).address, out, as_of)}")
