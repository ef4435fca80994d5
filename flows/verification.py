"""The flow of `verify`: originals against stored tables, and stored tables against published figures."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd
from sqlalchemy import Connection, select

from lexisdb.flows import orchestration
from lexisdb.flows.cluster import workers_for
from lexisdb.flows.comparing import FileCase, TerritoryCase, compare_file, compare_territory
from lexisdb.flows.computing import InForce, TerritoryJob
from lexisdb.flows.recipes import Recipe, code_version
from lexisdb.flows.standing import Standing
from lexisdb.flows.target import Target
from lexisdb.flows.workers import TERRITORIES_WORTH_PROCESSES
from lexisdb.schema import database, ledger, log_views
from lexisdb.schema.bulk import read_frame
from lexisdb.schema.cell_store import CellStore
from lexisdb.schema.layout import FIGURE_VIEWS
from lexisdb.schema.models import blocks, originals, run_log, state_log, submission_log, table_log
from lexisdb.schema.releases import current_blocks, stored_blocks


@dataclass
class Verdict:
    files: int = 0
    territories: int = 0
    differences: list[str] = field(default_factory=list)


def _file_cases(connection: Connection, store: CellStore) -> Iterator[tuple[str, FileCase, str]]:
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
        case = FileCase(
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


def _misplaced_tables(standing: Standing, hidden: dict[int, str]) -> list[str]:
    due = standing.hidden()
    wrong = sorted(table for table in {*due, *hidden} if due.get(table) != hidden.get(table))
    return [
        f"observations, {standing.code}: table {table} is {'in' if table in hidden else 'not in'} force, against the "
        "record of submissions and decisions."
        for table in wrong
    ]


def _territory_cases(
    connection: Connection, store: CellStore, codes: list[str], verdict: Verdict
) -> Iterator[tuple[str, TerritoryCase, str]]:
    recipes = ledger.recipes(connection)
    for code in codes:
        recipe = Recipe.model_validate_json(recipes[code]) if code in recipes else None
        inputs: dict[str, InForce] = {}
        for member in (recipe and recipe.members) or [code]:
            standing = Standing.read(connection, member)
            inputs |= standing.in_force(store)
            if member == code:
                verdict.differences += _misplaced_tables(standing, current_blocks(connection, code).hidden)
        stored: dict[str, tuple[pd.DataFrame, pd.DataFrame]] = {
            view: stored_blocks(connection, view, code) for view in FIGURE_VIEWS
        }
        yield (
            code or "catalog",
            TerritoryCase(code, TerritoryJob(code, recipe, inputs, {}) if recipe else None, stored),
            code,
        )


def verify(target: Target) -> Verdict:
    """Each territory is rebuilt under the settings that it was published with. Nothing is written."""
    verdict, workers = Verdict(), workers_for(target.dask)
    with database.reading(target.address) as connection:
        store = CellStore(connection)
        codes = sorted({*connection.scalars(select(blocks.c.country).distinct()), *ledger.recipes(connection)})
        if len(codes) > TERRITORIES_WORTH_PROCESSES:
            workers.spread()

        def steps() -> None:
            for path, differences in workers.each("reread", compare_file, _file_cases(connection, store)):
                verdict.files += 1
                verdict.differences += differences
                target.say(f"Read {path}")
            for code, differences in workers.each(
                "recompute", compare_territory, _territory_cases(connection, store, codes, verdict)
            ):
                verdict.territories += bool(code)
                verdict.differences += differences
                target.say(f"Checked {code or 'the catalog'}")

        orchestration.run_flow("verify", steps, workers)
    return verdict
