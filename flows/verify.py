"""The flow of `verify`: originals against stored tables, and stored tables against published figures."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd
from sqlalchemy import Connection, select

from lexisdb.flows.runtime import prefect_client
from lexisdb.flows.runtime.dask_cluster import workers_for
from lexisdb.flows.runtime.workers import MAX_TERRITORIES_WITHOUT_POOL
from lexisdb.flows.state.code_version import code_version
from lexisdb.flows.state.computation_settings import ComputationSettings
from lexisdb.flows.state.run_settings import RunSettings
from lexisdb.flows.state.table_states import TableStates
from lexisdb.flows.tasks.compute_territory import TablesInForce, TerritoryJob
from lexisdb.flows.tasks.verify_file import StoredFile, verify_file
from lexisdb.flows.tasks.verify_territory import StoredTerritory, verify_territory
from lexisdb.schema import log_views
from lexisdb.schema.connections import transactions
from lexisdb.schema.layout import FIGURE_VIEWS
from lexisdb.schema.store import audit_log
from lexisdb.schema.store.bulk import read_frame
from lexisdb.schema.store.cells import CellStore
from lexisdb.schema.store.releases import current_blocks, stored_blocks
from lexisdb.schema.tables import blocks, originals, run_log, state_log, submission_log, table_log


@dataclass
class Verification:
    files: int = 0
    territories: int = 0
    differences: list[str] = field(default_factory=list)


def _stored_files(connection: Connection, store: CellStore) -> Iterator[tuple[str, StoredFile, str]]:
    sent = select(submission_log, run_log.c.code_version).select_from(submission_log.join(run_log))
    for submission in connection.execute(sent.order_by(submission_log.c.submission_id)).all():
        query = select(table_log, state_log.c.state).select_from(log_views.tables_in_state(None))
        query = query.where(
            table_log.c.submission_id == submission.submission_id,
            state_log.c.state != "rejected",
            table_log.c.cells_id.is_not(None),
        )
        tables = read_frame(connection, query.order_by(table_log.c.table_id)).set_index("table_id")
        original = connection.scalar(select(originals.c.content).where(originals.c.checksum == submission.checksum))
        case = StoredFile(
            submission.submission_id,
            submission.path,
            submission.checksum,
            submission.options,
            original,
            tables,
            store.read(tables["cells_id"].tolist()),
            same_code=submission.code_version == code_version(),
        )
        yield submission.file_name, case, submission.path


def _misplaced_tables(states: TableStates, hidden: dict[int, str]) -> list[str]:
    due = states.hidden()
    wrong = sorted(table for table in {*due, *hidden} if due.get(table) != hidden.get(table))
    return [
        f"observations, {states.code}: table {table} is {'in' if table in hidden else 'not in'} force, against the "
        "record of submissions and decisions."
        for table in wrong
    ]


def _stored_territories(
    connection: Connection, store: CellStore, codes: list[str], verification: Verification
) -> Iterator[tuple[str, StoredTerritory, str]]:
    computations = audit_log.computation_settings(connection)
    for code in codes:
        computation = ComputationSettings.model_validate_json(computations[code]) if code in computations else None
        inputs: dict[str, TablesInForce] = {}
        for member in (computation and computation.members) or [code]:
            states = TableStates.read(connection, member)
            inputs |= states.in_force(store)
            if member == code:
                verification.differences += _misplaced_tables(states, current_blocks(connection, code).hidden)
        stored: dict[str, tuple[pd.DataFrame, pd.DataFrame]] = {
            view: stored_blocks(connection, view, code) for view in FIGURE_VIEWS
        }
        yield (
            code or "catalog",
            StoredTerritory(code, TerritoryJob(code, computation, inputs, {}) if computation else None, stored),
            code,
        )


def verify(run_settings: RunSettings) -> Verification:
    """Each territory is rebuilt under the settings that it was published with. Nothing is written."""
    verification, workers = Verification(), workers_for(run_settings.dask)
    with transactions.reading(run_settings.address) as connection:
        store = CellStore(connection)
        codes = sorted(
            {*connection.scalars(select(blocks.c.country).distinct()), *audit_log.computation_settings(connection)}
        )
        if len(codes) > MAX_TERRITORIES_WITHOUT_POOL:
            workers.use_processes()

        def steps() -> None:
            for path, differences in workers.run_tasks("reread", verify_file, _stored_files(connection, store)):
                verification.files += 1
                verification.differences += differences
                run_settings.log(f"Read {path}")
            for code, differences in workers.run_tasks(
                "recompute", verify_territory, _stored_territories(connection, store, codes, verification)
            ):
                verification.territories += bool(code)
                verification.differences += differences
                run_settings.log(f"Checked {code or 'the catalog'}")

        prefect_client.run_flow("verify", steps, workers)
    return verification
