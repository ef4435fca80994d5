"""The database that a command works on, the settings in force, and the command's own options."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from lexisdb.schema.connections.address import Address
from lexisdb.settings import PathLike, Settings, load_settings


@dataclass(frozen=True)
class RunSettings:
    """`log` is given each line of progress."""

    address: Address
    settings: Settings
    log: Callable[[str], None]
    dry_run: bool = False
    dask: str | None = None

    @classmethod
    def of(
        cls,
        db: PathLike | None,
        config: PathLike | None,
        *,
        log: Callable[[str], None] | None = None,
        dry_run: bool = False,
        dask: str | None = None,
    ) -> Self:
        settings = load_settings(config)
        return cls(Address.parse(settings.database(db)), settings, log or (lambda _: None), dry_run, dask)
