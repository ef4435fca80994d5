"""The audit log: runs, files, tables, decisions, findings, and the settings of each computation."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sqlalchemy import Connection, Table, func, select

from lexisdb.schema import log_views
from lexisdb.schema.store.bulk import insert_frame, next_id, read_frame
from lexisdb.schema.store.cells import CellStore
from lexisdb.schema.store.releases import now
from lexisdb.schema.tables import (
    decision_log,
    finding_log,
    originals,
    recipe_log,
    run_log,
    state_log,
    submission_log,
    table_log,
)


class Original(NamedTuple):
    checksum: str
    size: int
    content: bytes  # gzip


class Decision(NamedTuple):
    submission_id: int
    table_id: int | None
    decision: str
    reason: str


def storable(text: str) -> str:
    """Text without what a database refuses: NUL, and the stray bytes of a file name that is not UTF-8."""
    return text.encode(errors="replace").decode().replace("\0", "")


def tables_of(connection: Connection, country: str) -> pd.DataFrame:
    """Every table ever sent for a country, by table_id: table_log's columns, run_id, path, state and reason.

    The state is NA for a table of the run in progress.
    """
    sent = submission_log.c
    query = select(table_log, sent.run_id, sent.path).select_from(table_log.join(submission_log))
    tables = read_frame(connection, query.where(table_log.c.country == country).order_by(table_log.c.table_id))
    states = select(table_log.c.table_id, state_log.c.state, state_log.c.reason)
    states = states.select_from(log_views.tables_in_state(None)).where(table_log.c.country == country)
    return tables.set_index("table_id").join(read_frame(connection, states).set_index("table_id"))


def decisions_on(connection: Connection, country: str) -> pd.DataFrame:
    """table_id, run_id, decision and reason, oldest first. One on a whole submission is repeated for its tables."""
    decided, table = decision_log.c, table_log.c
    columns = (table.table_id, decided.run_id, decided.decision, decided.reason, decided.decision_id)
    on_table = select(*columns).where(table.country == country, decided.table_id == table.table_id)
    on_file = select(*columns).where(
        table.country == country, decided.submission_id == table.submission_id, decided.table_id.is_(None)
    )
    return read_frame(connection, on_table.union_all(on_file)).sort_values("decision_id")


def warnings_on_files(connection: Connection, country: str) -> list[Mapping[Any, Any]]:
    """The rows of finding_log that warn of a whole file with tables of this country."""
    found = finding_log.c
    submissions = select(table_log.c.submission_id).where(table_log.c.country == country)
    query = select(finding_log).where(
        found.severity == "warning", found.table_id.is_(None), found.submission_id.in_(submissions)
    )
    return list(connection.execute(query.order_by(found.finding_id)).mappings())


def computation_settings(connection: Connection, run_id: int | None = None) -> dict[str, str]:
    """How each published territory was computed, as JSON, after the given run or now."""
    earlier = recipe_log.alias("earlier")
    last = select(func.max(earlier.c.run_id)).where(earlier.c.country == recipe_log.c.country)
    if run_id is not None:
        last = last.where(earlier.c.run_id <= run_id)
    query = select(recipe_log.c.country, recipe_log.c.recipe).where(recipe_log.c.run_id == last.scalar_subquery())
    return {country: recipe for country, recipe in connection.execute(query) if recipe is not None}


def earlier_submission(connection: Connection, checksum: str, options: str) -> Mapping[str, Any] | None:
    """The latest row of the view submissions for this file and these options, with its tables' `states`."""
    sent = log_views.submissions(None).subquery()
    query = select(sent).where(sent.c.checksum == checksum, sent.c.options == options)
    row = connection.execute(query.order_by(sent.c.submission_id.desc()).limit(1)).mappings().first()
    if row is None:
        return None
    states = select(state_log.c.state, func.count()).select_from(log_views.tables_in_state(None))
    states = states.where(table_log.c.submission_id == row["submission_id"]).group_by(state_log.c.state)
    return {**row, "states": {state[0]: state[1] for state in connection.execute(states)}}


class AuditLog:
    """Adds to the audit log for one run, which holds the writer's lock."""

    def __init__(self, connection: Connection, command: str, code_version: str, settings: str) -> None:
        self.connection = connection
        self.cells = CellStore(connection)
        self.run_id = next_id(connection, run_log.c.run_id)
        self.has_entries = False
        run = {"started_at": now(), "command": command, "code_version": code_version, "settings": settings}
        connection.execute(run_log.insert(), {"run_id": self.run_id, **run})

    def add_submission(self, original: Original, **columns: str | None) -> int:
        """`columns` are file_name, path, options, layout and error."""
        if self.connection.scalar(select(originals.c.size).where(originals.c.checksum == original.checksum)) is None:
            self.connection.execute(originals.insert(), original._asdict())
        row = {name: text and storable(text) for name, text in columns.items()}
        return self._append(submission_log, [{**row, "checksum": original.checksum}])

    def add_tables(
        self, tables: pd.DataFrame, labels: pd.DataFrame, cells: pd.DataFrame, rejected: Collection[int]
    ) -> int:
        """Store a file's tables, numbered from 0, and return the table_id of the first.

        `tables` has table_log's columns but table_id and cells_id; `cells` has table, label and value.
        The cells of a rejected table are kept only in its original file, and those sent before are not stored again.
        """
        first = next_id(self.connection, table_log.c.table_id)
        ids = first + np.arange(len(tables))
        table = table_log.c
        stored = select(table.checksum, table.cells_id).where(table.cells_id.is_not(None))
        known: dict[int, int] = {}
        for country in tables["country"].unique():
            known |= {row[0]: row[1] for row in self.connection.execute(stored.where(table.country == country))}
        cells_id = pd.array([known.get(*pair) for pair in zip(tables["checksum"], ids, strict=True)], "Int64")
        cells_id[np.array(list(rejected), np.intp)] = pd.NA
        insert_frame(self.connection, table_log, tables.assign(table_id=ids, cells_id=cells_id))
        new = cells[(cells_id.to_numpy(np.int64, na_value=0) == ids)[cells["table"].to_numpy()]]
        self.cells.write(labels, new.assign(cells_id=new["table"] + first))
        return first

    def decide(self, decisions: Iterable[Decision]) -> None:
        self._append(decision_log, [entry._replace(reason=storable(entry.reason))._asdict() for entry in decisions])

    def add_findings(self, findings: Iterable[Mapping[str, Any]]) -> None:
        """Each has finding_log's columns from submission_id on."""
        self._append(finding_log, [{**finding, "message": storable(finding["message"])} for finding in findings])

    def set_states(self, states: pd.DataFrame) -> None:
        """`states` has state and reason, by table_id. A run sets a table's state once."""
        rows = states[["state", "reason"]].reset_index(names="table_id").assign(run_id=self.run_id)
        insert_frame(self.connection, state_log, rows)
        self.has_entries |= not rows.empty

    def set_computation_settings(self, country: str, recipe: str | None) -> None:
        self.connection.execute(recipe_log.insert(), {"country": country, "run_id": self.run_id, "recipe": recipe})
        self.has_entries = True

    def _append(self, log: Table, rows: list[dict[str, Any]]) -> int:
        key = log.primary_key.columns.values()[0]
        first = next_id(self.connection, key)
        if rows:
            numbered = [{**row, key.name: number, "run_id": self.run_id} for number, row in enumerate(rows, first)]
            self.connection.execute(log.insert(), numbered)
            self.has_entries = True
        return first
