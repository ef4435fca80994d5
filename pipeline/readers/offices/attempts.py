"""Try to read each table of an office's file, under the profile if there is one."""

from dataclasses import dataclass, field
from typing import Final

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline import territories
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.formats.document import Document
from lexisdb.pipeline.readers.offices.counts import convert_crosstab
from lexisdb.pipeline.readers.offices.crosstab import Crosstab, from_cube
from lexisdb.pipeline.readers.offices.dimensions.interpret import interpret_table
from lexisdb.pipeline.readers.offices.dimensions.interpretation import Interpretation, quote_labels
from lexisdb.pipeline.readers.offices.layout.find import find_crosstabs
from lexisdb.pipeline.readers.offices.profile import ReadingProfile, matches
from lexisdb.pipeline.readers.offices.titles import columns_in_titles
from lexisdb.pipeline.readers.submissions.columns import LABELS, column_name

_MAX_ROWS_OF_NOTES: Final = 3  # with numbers, in a sheet that has no table. By judgement
REMEDY: Final = " `lexisdb inspect` shows how the file is read, and drafts a profile."


@dataclass
class Attempt:
    """How one table of a file was read: `rows`, or the `error` that stopped it."""

    table: Crosstab
    dimensions: list[Interpretation] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    rows: pd.DataFrame | None = None
    error: InputError | None = None

    @property
    def place(self) -> str:
        return f"sheet {self.table.sheet!r}: " if self.table.sheet else ""

    @property
    def in_doubt(self) -> bool:
        """Whether a word that was not understood may restrict who is counted."""
        return any(
            one.check_name in ("title_disagrees", "label_assumed") and one.severity == "warning"
            for one in self.findings
        )


def with_remedy(message: str) -> InputError:
    ending = "" if message.endswith(".") else "."
    return InputError(f"{message}{ending}{REMEDY}")


def attempt_tables(document: Document) -> tuple[list[Attempt], list[Finding]]:
    """The attempts, and warnings of the numbers that are in no table."""
    findings: list[Finding] = []
    tables = _tables(document, document.profile, findings)
    if tables:
        _check_rules(document.profile, tables)
    return [_attempt(table, document) for table in tables], findings


def _tables(document: Document, profile: ReadingProfile, findings: list[Finding]) -> list[Crosstab]:
    for name in profile.sheets:
        if not any(grid.sheet and matches(name, grid.sheet) for grid in document.grids):
            sheets = quote_labels([grid.sheet for grid in document.grids if grid.sheet], 30) or "none"
            raise InputError(f"the profile names the sheet {name!r}, but the file's sheets are {sheets}.")
    if document.cubes:
        if profile.first_row or profile.last_row or profile.label_columns is not None or profile.missing:
            raise InputError("first_row, last_row, label_columns and missing do not apply to PC-Axis or JSON-stat.")
        return [from_cube(cube, profile.words) for cube in document.cubes]
    tables = []
    for grid in document.grids:
        if profile.sheets and not any(matches(name, grid.sheet) for name in profile.sheets):
            continue
        try:
            found, stray = find_crosstabs(grid, profile, document.decimal)
        except InputError as error:
            if len(document.grids) == 1 or profile.sheets:
                raise
            findings.append(Finding("table_unread", "warning", f"sheet {grid.sheet!r}: left out: {error}"))
            continue
        if profile.sheets and not found:
            raise InputError(f"sheet {grid.sheet!r} has no table of numbers under a header. Check the profile.")
        if stray:
            message = f"{grid.place(stray[0])} has numbers that are in no table, and is left out ({len(stray)} in all)."
            findings.append(
                Finding(
                    "table_unread",
                    "warning" if len(stray) > (1 if found else _MAX_ROWS_OF_NOTES) else "notice",
                    message,
                )
            )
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
                raise with_remedy(
                    f"the profile names {pattern!r}, but the labels of {name!r} are {quote_labels(labels)}"
                )


def _attempt(table: Crosstab, document: Document) -> Attempt:
    attempt, profile = Attempt(table), document.profile
    supplied = {column_name(key): value for key, value in document.supplied.items() if column_name(key) in LABELS}
    supplied |= profile.sheet_columns(table.sheet)
    known = columns_in_titles(table) | supplied
    known["country"] = territories.find_code(known.get("country", "")) or ""
    try:
        attempt.dimensions = interpret_table(table, profile, known)
        attempt.rows = convert_crosstab(table, attempt.dimensions, profile, supplied, attempt.findings)
    except InputError as error:
        attempt.error = error
        return attempt
    for dimension in attempt.dimensions:
        attempt.findings += dimension.findings
        for reason in dict.fromkeys(dimension.left_out.values()):
            left_out = quote_labels([label for label, own in dimension.left_out.items() if own == reason])
            message = f"of {dimension.name!r}, {quote_labels(dimension.kept)} read; {left_out} left out ({reason})."
            attempt.findings.append(Finding("labels_left_out", "notice", message))
    return attempt
