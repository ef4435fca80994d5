"""lexisdb explain"""

import click

from lexisdb.cli.options import as_of_option, database_options
from lexisdb.cli.output import show, show_frame

_ROWS_SHOWN = 60


@click.command()
@click.argument("country")
@click.argument("year", type=click.IntRange(0, 9999))
@click.argument("indicator")
@database_options
@click.option("--sex", type=click.Choice(["F", "M", "T"], case_sensitive=False), help="[default: each that it has]")
@click.option("--cohort", is_flag=True, help="YEAR is a year of birth or marriage.")
@as_of_option
def command(
    country: str,
    year: int,
    indicator: str,
    db: str | None,
    config: str | None,
    sex: str | None,
    cohort: bool,
    as_of: str | None,
) -> None:
    """Trace a figure back to its files, corrections, method and earlier values.

    \b
      lexisdb explain FI 1966 tfr
      lexisdb explain SE 2020 e0 --sex F --as-of 3
    """
    from lexisdb.flows.state.run_settings import RunSettings
    from lexisdb.history.diff import flattened
    from lexisdb.history.explain import Figure, explain
    from lexisdb.history.territories import find_territory
    from lexisdb.schema.connections.queries import find_release
    from lexisdb.schema.connections.transactions import reading

    with reading(RunSettings.of(db, config).address) as connection:
        release = None if as_of is None else find_release(connection, as_of)
        code = find_territory(connection, country)
        found = explain(connection, Figure(code, year, indicator.lower(), sex), cohort=cohort, release=release)
    about, computation = found.about, found.computation
    show(f"{code} {year} {indicator.lower()}: {about['name']} ({about['unit']}). {about['definition']}")
    show_frame("Published", found.values)
    if found.values.empty:
        show("\nIt is no longer published.")
    show_frame("Caveats", found.caveats, _ROWS_SHOWN)
    show(f"\nMethod\n  {about['method']}")
    if computation:
        if computation.members:
            show(f"  A group: the counts of {', '.join(computation.members)}, added up.")
        methods = flattened(computation.methods.model_dump())
        show(f"  Settings: {', '.join(f'{name} = {value}' for name, value in methods)}")
        show(f"  Code: lexisdb {computation.code_version}")
    show_frame("Tables", found.tables, _ROWS_SHOWN, "The view lineage has them all.")
    show_frame("Tables of other years, for birthdays, cohort sizes and estimates", found.other_files)
    show_frame("Files", found.files)
    show_frame("Corrections (amount: people or events moved, added or estimated)", found.corrections, _ROWS_SHOWN)
    if found.corrections.empty:
        show("\nCorrections\n  None.")
    show_frame("Findings", found.findings, _ROWS_SHOWN)
    show_frame("Earlier values", found.history)
