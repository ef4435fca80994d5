"""The Great Expectations suites of consistency. A table that fails is rejected, with an error for each check."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Final, NamedTuple

import numpy as np
import pandas as pd

from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.messages import cell_name, table_name
from lexisdb.pipeline.submitted.cells import FIRST_YEAR, LAST_YEAR, OLDEST_AGE
from lexisdb.validations.consistency.evidence import Evidence
from lexisdb.validations.validator import Expectation, Validator

# By judgement: over ten times the population of the world.
LARGEST_COUNT: Final = 1e11
# The limit of a territorial factor, and of its inverse. By judgement: a change of borders is far smaller, and a count
# or a percentage written in its place is larger.
LARGEST_FACTOR: Final = 20
Row = Mapping[Any, Any]


class Check(NamedTuple):
    expectation: Expectation
    cause: Callable[[Row], str]  # from the failing row's evidence and labels


class FileToCheck(NamedTuple):
    """One file. `heads` has each table's `place`; `describe` gives a cell's table, place and labels."""

    evidence: Evidence
    heads: pd.DataFrame
    describe: Callable[[int], Row]
    table_of_cell: np.ndarray[Any, Any]


def _expect_true(check_name: str, column: str, cause: Callable[[Row], str]) -> Check:
    return Check(Expectation(check_name, "ExpectColumnValuesToBeInSet", {"column": column, "value_set": [True]}), cause)


def _expect_between(
    check_name: str, column: str, lowest: float | None, highest: float, cause: Callable[[Row], str]
) -> Check:
    limits = {"column": column, "min_value": lowest, "max_value": highest}
    return Check(Expectation(check_name, "ExpectColumnValuesToBeBetween", limits), cause)


def _impossible_count(row: Row) -> str:
    fault = "is negative" if row["count"] < 0 else "is too large to be a count of people or events"
    return f"the value {row['value']:g} {fault}. Correct it, or leave it empty if it is not known"


CELL_CHECKS: Final = (
    _expect_true("unknown_label", "label_understood", lambda row: str(row["fault"])),
    _expect_true(
        "not_a_number",
        "value_understood",
        lambda row: f"the value '{row['bad_value']}' is not a number. Correct it, or leave it empty if it is not known",
    ),
    _expect_between("impossible_count", "count", 0, LARGEST_COUNT, _impossible_count),
    _expect_between(
        "impossible_factor",
        "factor",
        1 / LARGEST_FACTOR,
        LARGEST_FACTOR,
        lambda row: (
            f"the factor {row['value']:g} is not between {1 / LARGEST_FACTOR:g} and {LARGEST_FACTOR}. "
            "Give the new territory's count divided by the old one's, such as 1.02"
        ),
    ),
    _expect_between(
        "age_limit",
        "oldest_age",
        0,
        OLDEST_AGE,
        lambda _: f"the highest age allowed is {OLDEST_AGE}. Use an open age group such as 100+, or the age 'unknown'",
    ),
    _expect_true("impossible_date", "date_exists", lambda _: "this date does not exist. Correct its month and day"),
    _expect_true(
        "impossible_breakdown",
        "breakdown_applies",
        lambda _: (
            "this birth order or duration does not apply to this measure. "
            "Leave the column empty, or correct the measure"
        ),
    ),
    _expect_true(
        "age_and_cohort",
        "placed",
        lambda _: "the age, the cohort and the year do not agree. People aged x in year n were born in n-x or n-x-1",
    ),
    _expect_true(
        "two_values", "first_value", lambda _: "this cell is in the file twice, with different values. Keep one"
    ),
    _expect_true(
        "overlapping_groups",
        "clear_of_others",
        lambda _: (
            "this group overlaps another group of the table, and the counts do not show that one is a subtotal or a "
            "part of the other. Correct the labels or the counts, or remove one"
        ),
    ),
    _expect_between(
        "hole_in_pyramid",
        "ages_skipped",
        0,
        0,
        lambda row: f"the pyramid has no row for the {row['ages_skipped']:g} year(s) of age below this one. Add them",
    ),
)
TABLE_CHECKS: Final = (
    _expect_between(
        "year_limit",
        "year",
        FIRST_YEAR,
        LAST_YEAR,
        lambda _: f"the year must be between {FIRST_YEAR} and {LAST_YEAR}. Correct it",
    ),
    _expect_between(
        "cells_exceed_total",
        "excess",
        None,
        1,
        lambda row: (
            f"the cells add up to {row['cell_sum']:,.0f}, but the total given in the table is {row['own_total']:,.0f}. "
            "Correct the one that is wrong"
        ),
    ),
    _expect_between(
        "sexes_do_not_add_up",
        "sexes_gap",
        None,
        1,
        lambda row: (
            f"the female and male tables add up to {row['sexes_sum']:,.0f}, "
            f"but the table of both sexes adds up to {row['both_sexes']:,.0f}. "
            "Correct the one that is wrong"
        ),
    ),
)


def _find_failures(
    validator: Validator, suite: str, checks: Sequence[Check], frames: list[pd.DataFrame]
) -> list[list[Any]]:
    """By frame and by check, the positions that fail."""
    failing = validator.failures(suite, [check.expectation for check in checks], pd.concat(frames, ignore_index=True))
    ends = np.cumsum([len(frame) for frame in frames])
    return [
        [rows[(rows >= end - len(frame)) & (rows < end)] - (end - len(frame)) for rows in failing]
        for frame, end in zip(frames, ends, strict=True)
    ]


def _finding(check: Check, table: int, head: Row, place: str, what: str) -> Finding:
    year = int(head["year"]) if head["year"] >= 0 else None
    message = f"{place} ({table_name(head)}{what}"
    return Finding(check.expectation.check_name, "error", message, head["country"], year, head["measure"], table)


def _cell_findings(file: FileToCheck, failures: list[Any], heads: dict[Any, Row]) -> list[Finding]:
    findings = []
    # A label that was not understood fails other checks too, which would only repeat it.
    misread = np.unique(file.table_of_cell[failures[0]])
    for check, rows in zip(CELL_CHECKS, failures, strict=True):
        if check is not CELL_CHECKS[0]:
            rows = rows[~np.isin(file.table_of_cell[rows], misread)]
        tables, first, counts = np.unique(file.table_of_cell[rows], return_index=True, return_counts=True)
        for table, position, count in zip(tables.tolist(), rows[first].tolist(), counts.tolist(), strict=True):
            name = check.expectation.arguments["column"]
            row = {**file.describe(position), name: file.evidence.cells[name].iat[position]}
            cell = f"; {cell_name(row)}" if cell_name(row) else ""
            more = f" (and {count - 1:,} more in this table)" if count > 1 else ""
            findings.append(_finding(check, table, heads[table], row["place"] + more, f"{cell}): {check.cause(row)}."))
    return findings


def check_consistency(validator: Validator, files: Sequence[FileToCheck]) -> list[list[Finding]]:
    """Each file's errors. A finding's table_id is the table's number in its file."""
    if not files:
        return []
    of_cells = _find_failures(validator, "consistency of cells", CELL_CHECKS, [file.evidence.cells for file in files])
    of_tables = _find_failures(
        validator, "consistency of tables", TABLE_CHECKS, [file.evidence.tables for file in files]
    )
    found = []
    for file, cell_failures, table_failures in zip(files, of_cells, of_tables, strict=True):
        passes = not any(len(rows) for rows in (*cell_failures, *table_failures))
        heads: dict[Any, Row] = (
            {} if passes else dict(file.heads.join(file.evidence.tables.drop(columns="year")).to_dict("index"))
        )
        findings = _cell_findings(file, cell_failures, heads)
        invalid = {finding.table_id for finding in findings}
        # The sums of a table with an invalid cell are meaningless, so they must not reject the table of the other sex.
        invalid_groups = {_key_without_sex(heads[table]) for table in invalid}
        for check, tables in zip(TABLE_CHECKS, table_failures, strict=True):
            findings += [
                _finding(check, table, heads[table], heads[table]["place"], f"): {check.cause(heads[table])}.")
                for table in tables.tolist()
                if table not in invalid
                and not (check is TABLE_CHECKS[-1] and _key_without_sex(heads[table]) in invalid_groups)
            ]
        found.append(findings)
    return found


def _key_without_sex(head: Row) -> tuple[Any, ...]:
    return tuple(head[name] for name in ("source", "country", "year", "measure", "breakdown"))
