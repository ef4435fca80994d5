"""Loading: files are read, checked and put on record. `publishing` then decides what is in force."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Final

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.flows.files import InputFile, options_text
from lexisdb.flows.receiving import Contents, FileJob, Received, receive
from lexisdb.flows.session import Session
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import counted
from lexisdb.schema import ledger
from lexisdb.schema.ledger import Original
from lexisdb.validations.consistency.suite import check_consistency

_CELLS_PER_CHECK: Final = 600_000
# Workers read this far ahead, so that they have work while a batch is checked and stored.
_BYTES_AHEAD: Final = 24_000_000


@dataclass(frozen=True)
class _Ticket:
    file: InputFile
    checksum: str
    size: int
    refused_before: bool


class Intake:
    """`countries` are those that got tables which passed the consistency checks."""

    def __init__(self, session: Session, *, force: bool) -> None:
        self._session, self._summary, self._force = session, session.summary, force
        self.countries: set[str] = set()

    def load(self, files: Sequence[InputFile]) -> None:
        batch: list[tuple[_Ticket, Received]] = []
        cells = 0
        ahead = min(_BYTES_AHEAD // max(file.size() or 1 for file in files), 12)
        for ticket, received in self._session.workers.each("read", receive, self._jobs(files), ahead):
            batch.append((ticket, received))
            cells += len(received.contents.cells) if received.contents else len(received.compressed) // 100
            if cells >= _CELLS_PER_CHECK:
                self._check_and_store(batch)
                batch, cells = [], 0
        self._check_and_store(batch)

    def _skip(self, check_name: str, message: str) -> None:
        self._summary.files_skipped += 1
        self._summary.findings.append(Finding(check_name, "notice", message))

    def _jobs(self, files: Sequence[InputFile]) -> Iterator[tuple[str, FileJob, _Ticket]]:
        session = self._session
        declared = frozenset(session.target.settings.territories) | {
            code for code, recipe in session.recipes.items() if recipe.declared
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
            earlier = None if self._force else ledger.earlier_submission(session.ledger.connection, *identity)
            # A file that was refused whole is read again: the settings or lexisdb may have changed since.
            if earlier and earlier["state"] != "rejected":
                self._pass_over(file, earlier)
                continue
            ticket = _Ticket(file, identity[0], len(content), bool(earlier and earlier["path"] == str(file.path)))
            yield file.path.name, FileJob(str(file.path), content, file.options, declared), ticket

    def _pass_over(self, file: InputFile, earlier: Mapping[str, Any]) -> None:
        self._summary.files_known += 1
        fates = [
            f"{counted(count, 'table')} {state}"
            for state, count in earlier["states"].items()
            if state not in ("published", "unchanged")
        ]
        if not fates and earlier["state"] != "withdrawn":
            self._summary.files_skipped += 1
            return
        fate = "withdrawn" if earlier["state"] == "withdrawn" else ", ".join(fates)
        self._skip(
            "already_loaded",
            f"{file.path}: skipped, as it was loaded before (submission {earlier['submission_id']}: {fate}). "
            "To load it again, use --force.",
        )

    def _check_and_store(self, batch: list[tuple[_Ticket, Received]]) -> None:
        candidates = [received.contents.candidate() for _, received in batch if received.contents]
        with self._session.stage("consistency"):
            errors = iter(check_consistency(self._session.validator, candidates))
        for ticket, received in batch:
            self._store(ticket, received, next(errors) if received.contents else [])

    def _store(self, ticket: _Ticket, received: Received, errors: list[Finding]) -> None:
        file, contents = ticket.file, received.contents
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
        if refused and ticket.refused_before:
            self._summary.findings += on_file + [replace(error, table_id=None) for error in errors]
            return
        submission = self._session.ledger.add_submission(
            Original(ticket.checksum, ticket.size, received.compressed),
            file_name=file.path.name,
            path=str(file.path),
            options=options_text(file.options),
            layout=received.layout,
            error=received.error,
        )
        if contents is not None:
            first = self._store_tables(submission, contents, rejected)
            errors = [replace(error, table_id=first + (error.table_id or 0)) for error in errors]
            self._session.target.say(f"Read {file.path}: {counted(len(contents.tables), 'table')}")
        self._session.record((submission, finding) for finding in on_file + errors)

    def _store_tables(self, submission: int, contents: Contents, rejected: dict[int, str]) -> int:
        record = self._session.ledger
        first = record.add_tables(
            contents.tables.assign(submission_id=submission), contents.labels, contents.cells, rejected
        )
        if rejected:
            reasons = [ledger.storable(reason) for reason in rejected.values()]
            record.set_states(pd.DataFrame({"state": "rejected", "reason": reasons}, pd.Index(list(rejected)) + first))
        self.countries.update(contents.tables["country"].drop(index=list(rejected)))
        return first
