"""One command that writes: one Prefect flow, one transaction, and at most one release."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass

from lexisdb.flows.runtime import prefect_client
from lexisdb.flows.runtime.dask_cluster import workers_for
from lexisdb.flows.runtime.workers import Workers
from lexisdb.flows.state.code_version import code_version
from lexisdb.flows.state.computation_settings import ComputationSettings
from lexisdb.flows.state.run_settings import RunSettings
from lexisdb.flows.state.summary import Summary
from lexisdb.pipeline.findings import Finding
from lexisdb.schema.connections import transactions
from lexisdb.schema.store import audit_log
from lexisdb.schema.store.releases import Release
from lexisdb.validations.validator import Validator


@dataclass
class Transaction:
    run_settings: RunSettings
    audit_log: audit_log.AuditLog
    release: Release
    workers: Workers
    computations: dict[str, ComputationSettings]
    summary: Summary
    validator: Validator
    reason: str | None = None

    def record(self, findings: Iterable[tuple[int, Finding]]) -> None:
        """Store and report findings, each on a submission."""
        entries = list(findings)
        self.audit_log.add_findings({"submission_id": submission, **asdict(finding)} for submission, finding in entries)
        self.summary.findings += [finding for _, finding in entries]

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.summary.seconds[name] = self.summary.seconds.get(name, 0) + time.perf_counter() - started


@contextmanager
def open_transaction(run_settings: RunSettings, command: str) -> Iterator[Transaction]:
    """Take the writer's lock. Nothing is kept unless `run_and_commit` succeeds."""
    with transactions.writing(run_settings.address, run_settings.log, dry_run=run_settings.dry_run) as connection:
        yield Transaction(
            run_settings,
            audit_log.AuditLog(connection, command, code_version(), run_settings.settings.stored()),
            Release(connection),
            workers_for(run_settings.dask),
            {
                code: ComputationSettings.model_validate_json(text)
                for code, text in audit_log.computation_settings(connection).items()
            },
            Summary(dry_run=run_settings.dry_run),
            Validator(run_settings.settings.data_docs),
        )


def run_and_commit(transaction: Transaction, name: str, steps: Callable[[], None]) -> Summary:
    """Run the steps as a flow, and commit what they did."""

    def steps_and_commit() -> None:
        transaction.summary.seconds["start"] = time.perf_counter() - started
        steps()
        transaction.summary.data_docs = transaction.validator.write_docs()
        if transaction.run_settings.dry_run:
            return
        with transaction.stage("commit"):
            transaction.summary.release_id = transaction.release.finish(
                transaction.audit_log.run_id, transaction.reason
            )
            if transaction.summary.release_id or transaction.audit_log.has_entries:
                transaction.audit_log.connection.commit()

    started = time.perf_counter()
    prefect_client.run_flow(name, steps_and_commit, transaction.workers)
    return transaction.summary
