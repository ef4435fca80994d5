"""lexisdb template"""

from pathlib import Path

import click

from lexisdb.cli.options import database_options
from lexisdb.cli.output import log, show
from lexisdb.errors import InputError


@click.command()
@click.argument("country")
@click.argument("year", type=click.IntRange(1500, 2199))
@click.option("--out", metavar="FILE", help="The workbook to write. [default: COUNTRY-YEAR.xlsx]")
@click.option("--force", is_flag=True, help="Replace the file if it is there.")
@database_options
def command(country: str, year: int, out: str | None, force: bool, db: str | None, config: str | None) -> None:
    """Write a workbook for an office to fill in, with the stored totals to confirm. lexisdb run reads it back.

    \b
      lexisdb template FI 2024
      lexisdb run FI-2024.xlsx
    """
    from lexisdb.exchange.stored_totals import stored_totals
    from lexisdb.exchange.template import write_template
    from lexisdb.flows.state.run_settings import RunSettings
    from lexisdb.pipeline import territories

    run_settings = RunSettings.of(db, config)
    declared = run_settings.settings.territories.get(country.upper())
    code = country.upper() if declared else territories.find_code(country)
    if code is None:
        raise InputError(f"The country '{country}' is not known. Use an ISO 3166 code or name, or declare it.")
    path = Path(out or f"{code}-{year}.xlsx").expanduser()
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: a template is a workbook. End its name in .xlsx.")
    if path.exists() and not force:
        raise InputError(f"{path} is already there, and may be filled in. Use another --out, or --force to replace it.")

    stored = {}
    if run_settings.address.path and not run_settings.address.path.exists():
        log(f"There is no database at {run_settings.address.name} yet, so the template has no totals to confirm.")
    else:
        stored = stored_totals(run_settings.address, code, run_settings.settings.for_country(code).methods.sources)
    write_template(path, code, (declared or territories.from_code(code)).name, year, stored)
    show(f"Wrote {path}")
