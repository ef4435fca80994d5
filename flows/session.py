"""One command that writes: one Prefect flow, one transaction, and at most one release."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass

from lexisdb.flows import orchestration
from lexisdb.flows.cluster import workers_for
from lexisdb.flows.recipes import Recipe, code_version
from lexisdb.flows.summary import Summary
from lexisdb.flows.target import Target
from lexisdb.flows.workers import Workers
from lexisdb.pipeline.findings import Finding
from lexisdb.schema import database, ledger
from lexisdb.schema.releases import Release
from lexisdb.validations.suites import Validator


@dataclass
class Session:
    target: Target
    ledger: ledger.Ledger
    release: Release
    workers: Workers
    recipes: dict[str, Recipe]
    summary: Summary
    validator: Validator
    reason: str | None = None

    def record(self, findings: Iterable[tuple[int, Finding]]) -> None:
        """Store and report findings, each on a submission."""
        entries = list(findings)
        self.ledger.add_findings({"submission_id": submission, **asdict(finding)} for submission, finding in entries)
        self.summary.findings += [finding for _, finding in entries]

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        started = time.perf_counter()
        yield
        self.summary.seconds[name] = self.summary.seconds.get(name, 0) + time.perf_counter() - started


@contextmanager
def opened(target: Target, command: str) -> Iterator[Session]:
    """Take the writer's lock. Nothing is kept unless `carry_out` ends well."""
    with database.writing(target.address, target.say, rehearsal=target.dry_run) as connection:
        yield Session(
            target,
            ledger.Ledger(connection, command, code_version(), target.settings.stored()),
            Release(connection),
            workers_for(target.dask),
            {code: Recipe.model_validate_json(text) for code, text in ledger.recipes(connection).items()},
            Summary(dry_run=target.dry_run),
            Validator(target.settings.data_docs),
        )


def carry_out(session: Session, name: str, steps: Callable[[], None]) -> Summary:
    """Run the steps as a flow, and commit what they did."""

    def steps_and_commit() -> None:
        session.summary.seconds["start"] = time.perf_counter() - started
        steps()
        session.summary.data_docs = session.validator.write_docs()
        if session.target.dry_run:
            return
        with session.stage("commit"):
            session.summary.release_id = session.release.finish(session.ledger.run_id, session.reason)
            if session.summary.release_id or session.ledger.has_entries:
                session.ledger.connection.commit()

    started = time.perf_counter()
    orchestration.run_flow(name, steps_and_commit, session.workers)
    return session.summary
