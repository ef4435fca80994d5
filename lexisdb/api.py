"""The Python interface. What it needs is imported when it is called, so that `import lexisdb` is quick."""

import os
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from lexisdb.flows.state.summary import Summary
from lexisdb.importing import large_import

if TYPE_CHECKING:
    import pandas as pd

PathLike = str | os.PathLike[str]


def run(
    paths: PathLike | Iterable[PathLike],
    db: PathLike | None = None,
    *,
    config: PathLike | None = None,
    set: Mapping[str, object] | None = None,
    profile: PathLike | None = None,
    dry_run: bool = False,
    hold: bool | None = None,
    force: bool = False,
    data_docs: PathLike | None = None,
    dask: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Summary:
    """Read files and folders, check, correct, compute, and publish one release, as `lexisdb run` does.

    What is rejected or held shows in the summary. A LexisError means that the run could not take place.
    `progress` is given a line for each file and country.
    """
    from lexisdb.flows.runtime.prefect_client import start_private_server

    start_private_server()
    with large_import():
        from lexisdb.flows.collect import collect
        from lexisdb.flows.inputs.files import find_files
        from lexisdb.flows.state.run_settings import RunSettings

    run_settings = RunSettings.of(db, config, log=progress, dry_run=dry_run, dask=dask)
    if data_docs is not None:
        run_settings = replace(
            run_settings, settings=run_settings.settings.model_copy(update={"data_docs": Path(data_docs)})
        )
    given = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    files = find_files(given, run_settings.settings, set or {}, profile, run_settings.address.path)
    return collect(run_settings, files, force=force, hold=run_settings.settings.hold if hold is None else hold)


class Database:
    """A lexisdb database, for reading. Made by `connect`. Each query sees the latest release, whole."""

    def __init__(self, db: PathLike | None = None, *, config: PathLike | None = None) -> None:
        from lexisdb.flows.state.run_settings import RunSettings
        from lexisdb.schema.connections.transactions import reading_engine, require_database

        self._address = RunSettings.of(db, config).address
        require_database(self._address)
        self._engine = reading_engine(self._address)
        weakref.finalize(self, self._engine.dispose)

    def query(
        self, sql: str, params: Mapping[str, Any] | Sequence[Any] | None = None, as_of: int | str | date | None = None
    ) -> "pd.DataFrame":
        """The rows of one SELECT. `params` fills `:name` from a mapping, or `?` from a sequence.

        `as_of` is a release's number, or a date or time: the views then show that release.
        """
        from lexisdb.schema.connections.queries import find_release, query_frame
        from lexisdb.schema.connections.transactions import reading

        with reading(self._address, self._engine) as connection:
            return query_frame(connection, sql, params, None if as_of is None else find_release(connection, as_of))

    def close(self) -> None:
        """Let go of the connection to PostgreSQL. A later query makes a new one."""
        self._engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"lexisdb.connect({self._address.name!r})"


def connect(db: PathLike | None = None, *, config: PathLike | None = None) -> Database:
    """Open a database for queries: a file path, or a PostgreSQL URL. The default is that of the commands."""
    return Database(db, config=config)
