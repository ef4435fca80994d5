"""Read files, check their consistency, and store them. `publish` then decides which tables are in force."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Final

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.flows.inputs.files import InputFile, options_text
from lexisdb.flows.state.transaction import Transaction
from lexisdb.flows.tasks.read_file import Contents, FileJob, Received, receive
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import count_with_noun
from lexisdb.schema.store import audit_log
from lexisdb.schema.store.audit_log import Original
from lexisdb.validations.consistency.suite import check_consistency

# By judgement: each call of Great Expectations has a fixed cost, and a batch must fit in memory.
_CELLS_PER_CHECK: Final = 600_000
# Workers read this far ahead, so that they have work while a batch is checked and stored.
_BYTES_AHEAD: Final = 24_000_000
_MAX_FILES_AHEAD: Final = 12


@dataclass(frozen=True)
class _PendingFile:
    file: InputFile
    checksum: str
    size: int
    rejected_before: bool


class FileLoader:
    """`countries` are those that got tables which passed the consistency checks."""

    def __init__(self, transaction: Transaction, *, force: bool) -> None:
        self._transaction, self._summary, self._force = transaction, transaction.summary, force
        self.countries: set[str] = set()

    def load(self, files: Sequence[InputFile]) -> None:
        batch: list[tuple[_PendingFile, Received]] = []
        cells = 0
        ahead = min(_BYTES_AHEAD // max(file.size() or 1 for file in files), _MAX_FILES_AHEAD)
        for pending, received in self._transaction.workers.run_tasks("read", receive, self._jobs(files), ahead):
            batch.append((pending, received))
            cells += len(received.contents.cells) if received.contents else len(received.compressed) // 100
            if cells >= _CELLS_PER_CHECK:
                self._check_and_store(batch)
                batch, cells = [], 0
        self._check_and_store(batch)

    def _skip(self, check_name: str, message: str) -> None:
        self._summary.files_skipped += 1
        self._summary.findings.append(Finding(check_name, "notice", message))

    def _jobs(self, files: Sequence[InputFile]) -> Iterator[tuple[str, FileJob, _PendingFile]]:
        transaction = self._transaction
        declared = frozenset(transaction.run_settings.settings.territories) | {
            code for code, computation in transaction.computations.items() if computation.declared
        }
        seen: dict[tuple[str, str], InputFile] = {}
        for file in files:
            try:
                content = file.content()
            except InputError as error:
                self._summary.files_rejected += 1
                self._summary.findings.append(Finding("unreadable_file", "error", str(error)))
                continue
            identity = hashlib.sha256(content).hexdigest(), options_text(file.options)
            if content and seen.setdefault(identity, file) is not file and not self._force:
                self._skip("repeated_file", f"{file.path}: skipped, as it is the same as {seen[identity].path}.")
                continue
            earlier = None if self._force else audit_log.earlier_submission(transaction.audit_log.connection, *identity)
            # A file that was rejected entirely is read again: the settings or lexisdb may have changed since.
            if earlier and earlier["state"] != "rejected":
                self._skip_loaded_file(file, earlier)
                continue
            pending = _PendingFile(file, identity[0], len(content), bool(earlier and earlier["path"] == str(file.path)))
            yield file.path.name, FileJob(str(file.path), content, file.options, declared), pending

    def _skip_loaded_file(self, file: InputFile, earlier: Mapping[str, Any]) -> None:
        self._summary.files_known += 1
        outcomes = [
            f"{count_with_noun(count, 'table')} {state}"
            for state, count in earlier["states"].items()
            if state not in ("published", "unchanged")
        ]
        if not outcomes and earlier["state"] != "withdrawn":
            self._summary.files_skipped += 1
            return
        outcome = "withdrawn" if earlier["state"] == "withdrawn" else ", ".join(outcomes)
        self._skip(
            "already_loaded",
            f"{file.path}: skipped, as it was loaded before (submission {earlier['submission_id']}: {outcome}). "
            "To load it again, use --force.",
        )

    def _check_and_store(self, batch: list[tuple[_PendingFile, Received]]) -> None:
        candidates = [received.contents.candidate() for _, received in batch if received.contents]
        with self._transaction.stage("consistency"):
            errors = iter(check_consistency(self._transaction.validator, candidates))
        for pending, received in batch:
            self._store(pending, received, next(errors) if received.contents else [])

    def _store(self, pending: _PendingFile, received: Received, errors: list[Finding]) -> None:
        file, contents = pending.file, received.contents
        if not received.holds_counts and not file.named:
            self._skip("no_counts", f"{received.error} Skipped.")
            return
        errors = [replace(error, message=f"{file.path}, {error.message}") for error in errors]
        rejected = {error.table_id: error.message for error in reversed(errors) if error.table_id is not None}
        on_file = [replace(finding, message=f"{file.path}: {finding.message}") for finding in received.findings]
        if received.error:
            on_file.append(Finding("unreadable_file", "error", received.error))
        refused = contents is None or len(rejected) == len(contents.tables)
        self._summary.files_rejected += refused
        self._summary.files_loaded += not refused
        self._summary.tables_rejected += len(rejected)
        if refused and pending.rejected_before:
            self._summary.findings += on_file + [replace(error, table_id=None) for error in errors]
            return
        submission = self._transaction.audit_log.add_submission(
            Original(pending.checksum, pending.size, received.compressed),
            file_name=file.path.name,
            path=str(file.path),
            options=options_text(file.options),
            layout=received.layout,
            error=received.error,
        )
        if contents is not None:
            first = self._store_tables(submission, contents, rejected)
            errors = [replace(error, table_id=first + (error.table_id or 0)) for error in errors]
            self._transaction.run_settings.log(f"Read {file.path}: {count_with_noun(len(contents.tables), 'table')}")
        self._transaction.record((submission, finding) for finding in on_file + errors)

    def _store_tables(self, submission: int, contents: Contents, rejected: dict[int, str]) -> int:
        record = self._transaction.audit_log
        first = record.add_tables(
            contents.tables.assign(submission_id=submission), contents.labels, contents.cells, rejected
        )
        if rejected:
            reasons = [audit_log.storable(reason) for reason in rejected.values()]
            record.set_states(pd.DataFrame({"state": "rejected", "reason": reasons}, pd.Index(list(rejected)) + first))
        self.countries.update(contents.tables["country"].drop(index=list(rejected)))
        return first
