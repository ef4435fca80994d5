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
    r"""Read files and folders, check, correct, compute, and publish one release, as `lexisdb run` does.

    The run is one transaction. A file or table that is rejected or held does not stop the others, and raises no
    error: check `exit_status` and `findings` in the summary.

    Parameters
    ----------
    paths : path or iterable of paths
        Files, and folders to search with their subfolders. If two files give the same table, the later one is used.
    db : path or str, optional
        A SQLite file, which is created if needed, or a PostgreSQL URL. The default is ``$LEXISDB_DB``, then ``db``
        in the settings, then ``lexisdb.sqlite``.
    config : path, optional
        The settings file. The default is ``lexisdb.toml`` in the working folder, if there is one.
    set : mapping, optional
        Values for the columns that the files leave out, such as ``{"country": "FI"}``.
    profile : path, optional
        A profile that describes the layout of the files.
    dry_run : bool, default False
        Check and compute everything, and store nothing.
    hold : bool, optional
        Keep the tables that draw a warning for review, instead of publishing them. The default is ``hold`` in
        the settings.
    force : bool, default False
        Also load the files that were loaded or withdrawn before.
    data_docs : path, optional
        A folder for the results of the checks, as Great Expectations' Data Docs.
    dask : str, optional
        The address of a Dask scheduler to compute on, or ``"local"``.
    progress : callable, optional
        Called with a line of text for each file read and each territory computed.

    Returns
    -------
    Summary
        The new release, the numbers of files and tables, and the findings.

    Raises
    ------
    LexisError
        If the run cannot take place: `InputError` if no file can be opened, `SettingsError` if the settings or the
        profile are not valid, `DatabaseError` if the database cannot be written.

    Examples
    --------
    The counts in this example are invented.

    >>> import lexisdb
    >>> from pathlib import Path
    >>> _ = Path("births.csv").write_text("year,measure,value\n2020,births,1200\n2021,births,1250\n")
    >>> summary = lexisdb.run("births.csv", db="example.sqlite", set={"country": "XA"})
    >>> summary.release_id, summary.tables_published, summary.countries
    (1, 2, ['XA'])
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
    """A lexisdb database, opened for reading by `connect`.

    Each query sees one complete release, even while a run is writing. As a context manager, it closes on exit.

    Parameters
    ----------
    db : path or str, optional
        As for `connect`.
    config : path, optional
        As for `connect`.
    """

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
        r"""Run one SELECT on the views, and return its rows. It cannot change the database.

        Parameters
        ----------
        sql : str
            One SELECT statement.
        params : mapping or sequence, optional
            The values of the placeholders: a mapping for ``:name``, or a sequence for ``?``. Both forms work on
            SQLite and on PostgreSQL.
        as_of : int, str, date or datetime, optional
            The release that the views show: its number, or the last one published by a time or by the end of a
            day. A time without a zone is in UTC. The default is the latest release.

        Returns
        -------
        pandas.DataFrame
            The rows. On both databases, booleans are 0 or 1, and times are text in UTC.

        Raises
        ------
        QueryError
            If the statement is not valid or tries to write, or if there is no such release.

        Examples
        --------
        An invented count, and its revision:

        >>> import lexisdb
        >>> from pathlib import Path
        >>> for births in (1200, 1210):
        ...     _ = Path("births.csv").write_text(f"country,year,measure,value\nXA,2020,births,{births}\n")
        ...     _ = lexisdb.run("births.csv", db="revised.sqlite")
        >>> database = lexisdb.connect("revised.sqlite")
        >>> sql = "SELECT year, value FROM observations WHERE country = :code"
        >>> database.query(sql, {"code": "XA"})
           year   value
        0  2020  1210.0
        >>> database.query(sql, {"code": "XA"}, as_of=1)
           year   value
        0  2020  1200.0
        """
        from lexisdb.schema.connections.queries import find_release, query_frame
        from lexisdb.schema.connections.transactions import reading

        with reading(self._address, self._engine) as connection:
            return query_frame(connection, sql, params, None if as_of is None else find_release(connection, as_of))

    def close(self) -> None:
        """Close the connection to PostgreSQL. A later query opens a new one.

        Examples
        --------
        >>> from pathlib import Path
        >>> _ = Path("counts.csv").write_text("country,year,measure,value\\nXA,2020,births,1200\\n")
        >>> _ = lexisdb.run("counts.csv", db="counts.sqlite")
        >>> database = lexisdb.connect("counts.sqlite")
        >>> database.close()
        >>> len(database.query("SELECT * FROM submitted_tables"))
        1
        """
        self._engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"lexisdb.connect({self._address.name!r})"


def connect(db: PathLike | None = None, *, config: PathLike | None = None) -> Database:
    r"""Open an existing database for queries. One in an older format is upgraded first.

    Parameters
    ----------
    db : path or str, optional
        A SQLite file or a PostgreSQL URL. The default is ``$LEXISDB_DB``, then ``db`` in the settings, then
        ``lexisdb.sqlite``.
    config : path, optional
        The settings file. The default is ``lexisdb.toml`` in the working folder, if there is one.

    Returns
    -------
    Database
        Use its method `query`.

    Raises
    ------
    DatabaseError
        If there is no lexisdb database at the address, or a newer lexisdb wrote it.
    SettingsError
        If the settings are not valid.

    Examples
    --------
    The count in this example is invented.

    >>> import lexisdb
    >>> from pathlib import Path
    >>> _ = Path("deaths.csv").write_text("country,year,measure,value\nXA,2020,deaths,900\n")
    >>> _ = lexisdb.run("deaths.csv", db="deaths.sqlite")
    >>> with lexisdb.connect("deaths.sqlite") as database:
    ...     database.query("SELECT release_id, command FROM releases")
       release_id command
    0           1     run
    """
    return Database(db, config=config)
