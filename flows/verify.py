"""The flow of `verify`: originals against stored tables, and stored tables against published figures."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from sqlalchemy import Connection, func, select

from lexisdb.flows.runtime import prefect_client
from lexisdb.flows.runtime.dask_cluster import workers_for
from lexisdb.flows.runtime.workers import MAX_TERRITORIES_WITHOUT_POOL
from lexisdb.flows.state.code_version import code_version
from lexisdb.flows.state.computation_settings import ComputationSettings
from lexisdb.flows.state.run_settings import RunSettings
from lexisdb.flows.state.table_states import TableStates
from lexisdb.flows.tasks.compute_territory import TablesInForce, TerritoryJob
from lexisdb.flows.tasks.differences import Differences
from lexisdb.flows.tasks.verify_file import StoredFile, verify_file
from lexisdb.flows.tasks.verify_territory import REPROCESS, StoredTerritory, verify_territory
from lexisdb.schema import log_views
from lexisdb.schema.connections import transactions
from lexisdb.schema.layout import FIGURE_VIEWS
from lexisdb.schema.store import audit_log
from lexisdb.schema.store.bulk import next_id, read_frame
from lexisdb.schema.store.cells import CellStore
from lexisdb.schema.store.releases import current_blocks, stored_blocks
from lexisdb.schema.tables import FIGURE_ROWS, blocks, originals, run_log, state_log, submission_log, table_log


@dataclass
class Verification:
    files: int = 0
    territories: int = 0
    differences: Differences = field(default_factory=Differences)


def _stored_files(connection: Connection, store: CellStore) -> Iterator[tuple[str, StoredFile, str]]:
    sent = select(submission_log, run_log.c.code_version).select_from(submission_log.join(run_log))
    submissions = connection.execute(sent.order_by(submission_log.c.submission_id)).all()
    latest = {submission.checksum: submission.submission_id for submission in submissions}
    per_submission = select(table_log.c.submission_id, func.count()).group_by(table_log.c.submission_id)
    table_counts = {row[0]: row[1] for row in connection.execute(per_submission)}
    for submission in submissions:
        query = select(table_log, state_log.c.state).select_from(log_views.tables_in_state(None))
        query = query.where(
            table_log.c.submission_id == submission.submission_id,
            state_log.c.state != "rejected",
            table_log.c.cells_id.is_not(None),
        )
        tables = read_frame(connection, query.order_by(table_log.c.table_id)).set_index("table_id")
        original = connection.scalar(select(originals.c.content).where(originals.c.checksum == submission.checksum))
        file = StoredFile(
            submission.submission_id,
            submission.path,
            submission.checksum,
            submission.options,
            original,
            tables,
            store.read(tables["cells_id"].tolist()),
            table_count=table_counts.get(submission.submission_id, 0),
            same_code=submission.code_version == code_version(),
            loaded_again=latest[submission.checksum] != submission.submission_id,
        )
        yield submission.file_name, file, submission.path


def _verify_tables_in_force(states: TableStates, in_release: dict[int, str], *, same_code: bool) -> Differences:
    """The release must have the tables that the audit log calls published, and those that precedence selects now."""
    found, selected = Differences(), states.hidden()
    logged = set(states.tables.index[states.tables["old_state"].isin(["published"])])
    for table in sorted({*selected, *in_release, *logged}):
        place = f"observations, {states.code}: table {table} is {'in' if table in in_release else 'not in'} force"
        if (table in logged) != (table in in_release):
            found.damage.append(f"{place}, contrary to its stored state.")
        elif selected.get(table) != in_release.get(table):
            line = f"{place}, but the submissions and decisions give another result."
            found.add_mismatch(line, REPROCESS, same_code=same_code)
    return found


def _deleted_blocks(connection: Connection) -> list[str]:
    """Blocks are numbered without gaps, so a deleted one is found whichever version wrote it."""
    ids = set(connection.scalars(select(blocks.c.block_id)))
    last = max(next_id(connection, table.c.block_id) for table in (blocks, *FIGURE_ROWS.values())) - 1
    if len(ids) >= last:
        return []
    first = next(number for number in range(1, last + 1) if number not in ids)
    return [f"blocks, block {first}: it was deleted ({last - len(ids):,} missing in all)."]


def _stored_territories(
    connection: Connection, store: CellStore, codes: list[str], differences: Differences
) -> Iterator[tuple[str, StoredTerritory, str]]:
    computations = audit_log.computation_settings(connection)
    all_versions = set(connection.scalars(select(run_log.c.code_version).distinct()))
    for code in codes:
        computation = ComputationSettings.model_validate_json(computations[code]) if code in computations else None
        same_code = ({computation.code_version} if computation else all_versions) == {code_version()}
        inputs: dict[str, TablesInForce] = {}
        for member in (computation and computation.members) or [code]:
            states = TableStates.read(connection, member)
            inputs |= states.in_force(store)
            if member == code:
                in_release = current_blocks(connection, code).hidden
                differences.extend(_verify_tables_in_force(states, in_release, same_code=same_code))
        stored = {view: stored_blocks(connection, view, code) for view in FIGURE_VIEWS}
        job = TerritoryJob(code, computation, inputs, {}) if computation else None
        yield code or "catalog", StoredTerritory(code, job, stored, same_code), code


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
            verification.differences.damage += _deleted_blocks(connection)
            for path, differences in workers.run_tasks("reread", verify_file, _stored_files(connection, store)):
                verification.files += 1
                verification.differences.extend(differences)
                run_settings.log(f"Read {path}")
            for code, differences in workers.run_tasks(
                "recompute", verify_territory, _stored_territories(connection, store, codes, verification.differences)
            ):
                verification.territories += bool(code)
                verification.differences.extend(differences)
                run_settings.log(f"Checked {code or 'the catalog'}")

        prefect_client.run_flow("verify", steps, workers)
    return verification
