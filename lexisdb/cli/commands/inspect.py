"""lexisdb inspect"""

from pathlib import Path

import click

from lexisdb.cli.options import database_options, reading_options


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@database_options
@reading_options
def command(file: Path, db: str | None, config: str | None, supplied: dict[str, str], profile: str | None) -> None:
    """Show how a file would be read, and draft a profile for it. No database is opened.

    The output is TOML, with the explanation as comments: save it, make any choice that it asks for, and run with it.

    \b
      lexisdb inspect deaths.xlsx > deaths.toml
      lexisdb run deaths.xlsx --profile deaths.toml
    """
    from lexisdb.errors import InputError
    from lexisdb.flows.inputs.files import options_for
    from lexisdb.pipeline.readers.formats.archives import TOO_LARGE
    from lexisdb.pipeline.readers.inspection import inspect_file
    from lexisdb.pipeline.submitted.cells import MAX_FILE_BYTES
    from lexisdb.settings import load_settings

    settings = load_settings(config)
    if file.stat().st_size > MAX_FILE_BYTES:
        raise InputError(f"{file}: {TOO_LARGE}")
    options = options_for(file, settings, supplied, profile)
    # A profile is UTF-8, whatever the terminal's code page.
    click.echo(
        inspect_file(str(file), file.read_bytes(), options, settings.territories).encode(errors="replace"), nl=False
    )
