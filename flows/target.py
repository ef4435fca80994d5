"""The database that a command works on, and the settings in force."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

from lexisdb.schema.address import Address
from lexisdb.settings import PathLike, Settings, load_settings


@dataclass(frozen=True)
class Target:
    """`say` is given each line of progress."""

    address: Address
    settings: Settings
    say: Callable[[str], None]
    dry_run: bool = False
    dask: str | None = None

    @classmethod
    def of(
        cls,
        db: PathLike | None,
        config: PathLike | None,
        *,
        say: Callable[[str], None] | None = None,
        dry_run: bool = False,
        dask: str | None = None,
    ) -> Self:
        settings = load_settings(config)
        return cls(Address.parse(settings.database(db)), settings, say or (lambda _: None), dry_run, dask)
