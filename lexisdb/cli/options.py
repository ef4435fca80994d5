"""Options that several commands share."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from lexisdb.cli.output import log

if TYPE_CHECKING:
    from lexisdb.flows.state.run_settings import RunSettings

IDENTIFIER = click.IntRange(1, 2**31 - 1)
Command = TypeVar("Command", bound=Callable[..., Any])


def database_options(command: Command) -> Command:
    """Gives the arguments `db` and `config`, for `RunSettings.of`."""
    db = click.option(
        "--db",
        metavar="FILE|URL",
        help="A SQLite file or a PostgreSQL URL. [default: $LEXISDB_DB, then the settings, then lexisdb.sqlite]",
    )
    config = click.option("--config", metavar="FILE", help="The settings. [default: lexisdb.toml, if there is one]")
    return db(config(command))


def _assignments(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    supplied: dict[str, str] = {}
    for text in texts:
        column, equals, value = (part.strip() for part in text.partition("="))
        if not (column and equals and value):
            raise click.BadParameter(f"'{text}' is not like country=FI.")
        if supplied.setdefault(column.lower(), value) != value:
            raise click.BadParameter(f"{column} is given two values. Keep one.")
    return supplied


def reading_options(command: Command) -> Command:
    """Gives the arguments `supplied` and `profile`, for `flows.inputs.files.options_for`."""
    supplied = click.option(
        "--set",
        "supplied",
        multiple=True,
        metavar="COLUMN=VALUE",
        callback=_assignments,
        help="Supply what a file leaves out, such as country=FI. May be repeated.",
    )
    profile = click.option("--profile", metavar="FILE", help="A profile that describes the file's layout.")
    return supplied(profile(command))


def _not_blank(_: click.Context, __: click.Parameter, text: str) -> str:
    if not text.strip():
        raise click.BadParameter("it is empty. Say why, for those who read the history.")
    return text


as_of_option = click.option(
    "--as-of", metavar="RELEASE|DATE", help="An earlier release: its number, or a date or time in UTC."
)
reason_option = click.option("--reason", required=True, callback=_not_blank, help="Why. It is kept with the decision.")
dask_option = click.option(
    "--dask", metavar="ADDRESS", help="Compute on a Dask cluster: its scheduler's address, or local."
)


def prepare_flow(db: str | None, config: str | None, dask: str | None = None) -> "RunSettings":
    """For a command that runs a flow. Call it before the large imports: Prefect's server starts meanwhile."""
    from lexisdb.flows.runtime.prefect_client import start_private_server

    start_private_server()
    from lexisdb.flows.state.run_settings import RunSettings

    return RunSettings.of(db, config, log=log, dask=dask)
