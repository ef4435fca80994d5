"""lexisdb demo"""

import shlex
from dataclasses import replace
from pathlib import Path

import click

from lexisdb.cli.options import database_options, prepare_flow
from lexisdb.cli.output import log, show, show_table


@click.command()
@database_options
@click.option(
    "--out",
    type=click.Path(path_type=Path, file_okay=False),
    metavar="DIR",
    help="The folder for the simulated files and the report. [default: lexisdb-demo, beside the database]",
)
def command(db: str | None, config: str | None, out: Path | None) -> None:
    """Build a database from a simulated collection, and show what to try next.

    It refuses a database that holds other data.
    """
    run_settings = replace(prepare_flow(db, config), log=lambda _: None)
    from lexisdb.demo.loading import compare_with_truth, load_demo
    from lexisdb.flows.state.summary_text import summary_lines
    from lexisdb.report.site import write_site

    folder = out or (Path(run_settings.address.name).parent if run_settings.address.path else Path()) / "lexisdb-demo"
    collection, runs = load_demo(run_settings, folder)
    for delivery, summary in runs:
        log(f"{delivery}: {' '.join(summary_lines(summary))}")
    show("Simulated countries in their last complete year, with published and true values:\n")
    compared = compare_with_truth(run_settings, collection)
    show_table(list(compared.columns), compared.itertuples(index=False, name=None), indent="  ")
    option = f" --db {shlex.quote(run_settings.address.name)}" if db else ""
    show("\nTry next:")
    for words in (
        "status",
        "query \"select * from indicators where country = 'XA' and year = 2020\"",
        "diff 1 2",
        "explain XC 2015 e0 --sex F",
    ):
        show(f"  lexisdb {words}{option}")
    show(f"\nOpen the report: {write_site(run_settings.address, folder / 'report').absolute()}")
    show(f"The simulated data are in {run_settings.address.name}. Give your own data another --db.")
