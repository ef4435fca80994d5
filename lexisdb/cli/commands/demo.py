"""lexisdb demo"""

import shlex
from dataclasses import replace
from pathlib import Path

import click

from lexisdb.cli.options import database_options, flow_target
from lexisdb.cli.output import say, show, show_table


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
    target = replace(flow_target(db, config), say=lambda _: None)
    from lexisdb.demo.loading import against_truth, load_demo
    from lexisdb.flows.wording import summary_lines
    from lexisdb.report.site import write_site

    folder = out or (Path(target.address.name).parent if target.address.path else Path()) / "lexisdb-demo"
    collection, runs = load_demo(target, folder)
    for delivery, summary in runs:
        say(f"{delivery}: {' '.join(summary_lines(summary))}")
    show("Simulated countries in their last complete year, published beside the rates that they were drawn from:\n")
    compared = against_truth(target, collection)
    show_table(list(compared.columns), compared.itertuples(index=False, name=None), indent="  ")
    option = f" --db {shlex.quote(target.address.name)}" if db else ""
    show("\nTry next:")
    for words in (
        "status",
        "query \"select * from indicators where country = 'XA' and year = 2020\"",
        "diff 1 2",
        "explain XC 2015 e0 --sex F",
    ):
        show(f"  lexisdb {words}{option}")
    show(f"\nOpen the report: {write_site(target.address, folder / 'report').absolute()}")
    show(f"The simulated data are in {target.address.name}. Give your own data another --db.")
