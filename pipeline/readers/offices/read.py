"""Reading an office's file: its tables joined, and an account of those that are left out."""

from dataclasses import replace

import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.offices.attempts import Attempt, attempt_tables, with_remedy
from lexisdb.pipeline.readers.offices.rows import check_unique, without_repeats
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.readers.submissions.columns import LABELS

LAYOUT = "office table"


def read_office(document: Document) -> Reading | None:
    """A table that cannot be read is left out with a warning, if another sheet can be read."""
    tried, findings = attempt_tables(document)
    if not tried:
        return None
    refused = [attempt for attempt in tried if attempt.error and not isinstance(attempt.error, NoCountsError)]
    read = [one for one in tried if not one.error and one.table.sheet not in {bad.table.sheet for bad in refused}]
    if refused and (not read or document.profile.sheets):
        raise with_remedy(f"{refused[0].place}{refused[0].error}")
    if not read:
        raise NoCountsError(f"{tried[0].place}{tried[0].error}")
    # A table that may be about some people only gives way to the others.
    sure = [attempt for attempt in read if not attempt.in_doubt]
    try:
        rows = _join(read)
    except InputError as error:
        if not sure or len(sure) == len(read) or document.profile.sheets:
            raise
        rows, doubted, read = _join(sure), [attempt for attempt in read if attempt.in_doubt], sure
        message = "it may not count everybody, and is left out, since not all such tables agree with the others"
        findings += [Finding("table_unread", "warning", f"{one.place}{message}: {error}") for one in doubted]
    findings += [_left_out(attempt) for attempt in tried if attempt.error]
    # What holds for several sheets is said once.
    said: dict[Finding, list[Attempt]] = {}
    for attempt in read:
        for finding in attempt.findings:
            said.setdefault(finding, []).append(attempt)
    findings += [replace(finding, message=_places(own) + finding.message) for finding, own in said.items()]
    rows = rows.drop(columns=[name for name in LABELS if (rows[name] == "").all()])
    return Reading(LAYOUT, rows, list(dict.fromkeys(findings)), tried[0].table.unit)


def _join(attempts: list[Attempt]) -> pd.DataFrame:
    parts = [attempt.rows.assign(sheet=attempt.table.sheet) for attempt in attempts if attempt.rows is not None]
    rows = pd.concat(parts, ignore_index=True)
    try:
        if len(parts) > 1:
            check_unique(rows)
    except InputError as error:
        raise with_remedy(str(error)) from None
    return without_repeats(rows).reset_index(drop=True) if len(parts) > 1 else rows


def _places(attempts: list[Attempt]) -> str:
    others = len({attempt.table.sheet for attempt in attempts}) - 1
    return f"sheet {attempts[0].table.sheet!r} and {others} more: " if others else attempts[0].place


def _left_out(attempt: Attempt) -> Finding:
    if isinstance(attempt.error, NoCountsError):
        return Finding("no_counts", "notice", f"{attempt.place}{attempt.error}")
    return Finding("table_unread", "warning", str(with_remedy(f"{attempt.place}left out: {attempt.error}")))
