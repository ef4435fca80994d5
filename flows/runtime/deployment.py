"""The deployment that collects the inbox on a schedule."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Final

from lexisdb.errors import DatabaseUnavailableError, SettingsError
from lexisdb.flows.runtime import prefect_client
from lexisdb.flows.runtime.workers import safe_run_name
from lexisdb.flows.state.run_settings import RunSettings
from lexisdb.schema.connections import transactions
from lexisdb.settings import DEFAULT_FILE, Settings

# Each run is a process of its own. It finds the settings and the database in its environment, since Prefect would
# store them as parameters.
CONFIG_VARIABLE: Final = "_LEXISDB_SERVED_CONFIG"
INBOX_VARIABLE: Final = "_LEXISDB_SERVED_INBOX"


def _checked_schedule(settings: Settings) -> object:
    from prefect.client.schemas.schedules import CronSchedule

    try:
        return CronSchedule(cron=settings.schedule, timezone=settings.timezone)
    except ValueError:
        raise SettingsError(
            f"The schedule '{settings.schedule}' in the time zone '{settings.timezone}' is not valid. Write a cron "
            "expression such as '0 6 * * 1' (Mondays at six), and a zone such as UTC or Europe/Paris."
        ) from None


def serve(db: str | None, config: str | None, log: Callable[[str], None]) -> None:
    run_settings = RunSettings.of(db, config, log=log)
    settings, address = run_settings.settings, run_settings.address
    prefect_client.import_prefect()
    schedule = _checked_schedule(settings)
    try:
        transactions.create_or_upgrade(address, log)
    except DatabaseUnavailableError as error:
        log(f"warning: {error} Each run will try again.")
    settings.inbox.mkdir(parents=True, exist_ok=True)
    os.environ["LEXISDB_DB"] = str(address.path) if address.path else settings.database(db)
    os.environ[INBOX_VARIABLE] = str(settings.inbox.absolute())
    if settings.from_file:
        os.environ[CONFIG_VARIABLE] = str(Path(config or DEFAULT_FILE).absolute())
    server = None if os.environ.get("PREFECT_API_URL") else prefect_client.PrivateServer(scheduling=True)

    from prefect.types.entrypoint import EntrypointType

    from lexisdb.flows.scheduled import collect_inbox

    with prefect_client.connected(server):
        log(
            f"Collecting {settings.inbox} into {address.name} at '{settings.schedule}' ({settings.timezone}). "
            "Ctrl-C stops."
        )
        collect_inbox.serve(
            # One deployment for each database, so that several can share a server.
            name=safe_run_name((address.path.stem if address.path else address.url.database) or "lexisdb"),
            schedules=[schedule],  # type: ignore[list-item]
            limit=1,
            entrypoint_type=EntrypointType.MODULE_PATH,
            print_starting_message=False,
        )
