"""Reading an office's file: each of its tables, under the profile if there is one."""

from dataclasses import dataclass, replace

import pandas as pd

from lexisdb.errors import InputError, NoCountsError
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.offices import titles
from lexisdb.pipeline.readers.offices import vocabulary as words
from lexisdb.pipeline.readers.offices.counts import check_unique, convert_crosstab
from lexisdb.pipeline.readers.offices.crosstab import Crosstab, from_cube
from lexisdb.pipeline.readers.offices.dimensions import Interpretation, interpret_dimension, quote_labels
from lexisdb.pipeline.readers.offices.layout import find_crosstabs
from lexisdb.pipeline.readers.offices.profile import DimensionRule, ReadingProfile, matches
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.readers.submissions.columns import LABELS, column_name

LAYOUT = "office table"
REMEDY = " `lexisdb inspect` shows how the file is read, and drafts a profile."


@dataclass
class Attempt:
    """How one table of a file was read: `rows`, or the `error` that stopped it."""

    table: Crosstab
    interpretations: list[Interpretation]
    findings: list[Finding]
    rows: pd.DataFrame | None = None
    error: InputError | None = None


def read_office(document: Document) -> Reading | None:
    tried = attempt_tables(document)
    if not tried:
        return None
    failed = [attempt for attempt in tried if attempt.error]
    refused = [attempt for attempt in failed if not isinstance(attempt.error, NoCountsError)]
    if refused:
        raise _with_remedy(f"{_sheet(refused[0])}{refused[0].error}")
    if len(failed) == len(tried):
        raise NoCountsError(f"{_sheet(failed[0])}{failed[0].error}")
    parts = [attempt.rows.assign(sheet=attempt.table.sheet) for attempt in tried if attempt.rows is not None]
    rows = pd.concat(parts, ignore_index=True)
    try:
        if len(parts) > 1:
            check_unique(rows)
    except InputError as error:
        raise _with_remedy(str(error)) from None
    findings = [Finding("no_counts", "notice", f"{_sheet(attempt)}{attempt.error}") for attempt in failed]
    for attempt in (attempt for attempt in tried if not attempt.error):
        findings += [replace(finding, message=_sheet(attempt) + finding.message) for finding in attempt.findings]
    rows = rows.drop(columns=[name for name in LABELS if (rows[name] == "").all()])
    return Reading(LAYOUT, rows, list(dict.fromkeys(findings)), tried[0].table.unit)


def _sheet(attempt: Attempt) -> str:
    return f"sheet {attempt.table.sheet!r}: " if attempt.table.sheet else ""


def _with_remedy(message: str) -> InputError:
    ending = "" if message.endswith(".") else "."
    return InputError(f"{message}{ending}{REMEDY}")


def attempt_tables(document: Document) -> list[Attempt]:
    profile = document.profile
    tables = _tables(document, profile)
    if tables:
        _check_rules(profile, tables)
    return [_attempt(table, document, profile) for table in tables]


def _tables(document: Document, profile: ReadingProfile) -> list[Crosstab]:
    for name in profile.sheets:
        if not any(grid.sheet and matches(name, grid.sheet) for grid in document.grids):
            sheets = quote_labels([grid.sheet for grid in document.grids if grid.sheet], 30) or "none"
            raise InputError(f"the profile names the sheet {name!r}, but the file's sheets are {sheets}.")
    if document.cubes:
        if profile.first_row or profile.last_row or profile.label_columns is not None or profile.missing:
            raise InputError("first_row, last_row, label_columns and missing do not apply to PC-Axis or JSON-stat.")
        return [from_cube(cube) for cube in document.cubes]
    tables = []
    for grid in document.grids:
        if not profile.sheets or any(matches(name, grid.sheet) for name in profile.sheets):
            found = find_crosstabs(grid, profile, document.decimal)
            if profile.sheets and not found:
                raise InputError(f"sheet {grid.sheet!r} has no table of numbers under a header. Check the profile.")
            tables += found
    return tables


def _check_rules(profile: ReadingProfile, tables: list[Crosstab]) -> None:
    """Refuse a rule that matches nothing: it is a typing error, or the office has changed its file."""
    axes = [axis for table in tables for axis in table.axes]
    for name, rule in profile.dimensions.items():
        labels = [label for axis in axes if matches(name, axis.name) for label in axis.labels]
        if not labels:
            known = quote_labels(list(dict.fromkeys(axis.name for axis in axes)), 12)
            raise InputError(f"the profile names the dimension {name!r}, but the file's dimensions are {known}.")
        for pattern in (*rule.keep, *rule.drop, *rule.labels):
            if not any(matches(pattern, label) for label in labels):
                raise _with_remedy(
                    f"the profile names {pattern!r}, but the labels of {name!r} are {quote_labels(labels)}"
                )


def _attempt(table: Crosstab, document: Document, profile: ReadingProfile) -> Attempt:
    attempt = Attempt(table, [], [])
    supplied = {column_name(key): value for key, value in document.supplied.items() if column_name(key) in LABELS}
    try:
        for axis in table.axes:
            rule = next((rule for name, rule in profile.dimensions.items() if matches(name, axis.name)), None)
            attempt.interpretations.append(interpret_dimension(axis, table, rule or DimensionRule.model_validate({})))
        supplied |= profile.sheet_columns(table.sheet)
        attempt.rows = convert_crosstab(table, attempt.interpretations, profile, supplied, attempt.findings)
    except InputError as error:
        attempt.error = error
        return attempt
    for interpretation in attempt.interpretations:
        attempt.findings += [Finding("ages_rearranged", "warning", f"{remark}.") for remark in interpretation.remarks]
        if interpretation.left_out:
            kept, left_out = quote_labels(interpretation.kept), quote_labels(interpretation.left_out)
            message = f"of {interpretation.axis.name!r}, {kept} read; {left_out} left out."
            attempt.findings.append(Finding("labels_left_out", "notice", message))
    if (attempt.rows["status"] == "").all() and titles.mentions(table, words.PROVISIONAL):
        message = "a note mentions provisional figures, but no count is flagged. A profile can give them that status."
        attempt.findings.append(Finding("provisional_in_notes", "notice", message))
    return attempt
