"""A file's rows, divided into tables: the units that are accepted, rejected, held and revised."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.findings import Finding
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.submitted.breakdowns import SHAPE_NAMES, main_shape, separate_breakdowns
from lexisdb.pipeline.submitted.cell_coding import has_label
from lexisdb.pipeline.submitted.cells import Tables
from lexisdb.pipeline.submitted.coded_rows import (
    CELL_KEY,
    DIMENSIONS,
    IDENTIFYING_COLUMNS,
    CodedRows,
    first_rows,
    number_combinations,
)
from lexisdb.pipeline.submitted.completeness import summarise_tables
from lexisdb.pipeline.submitted.flags import table_flags
from lexisdb.pipeline.submitted.parts_and_subtotals import without_overlaps
from lexisdb.pipeline.submitted.rows import CELL_LABELS
from lexisdb.pipeline.submitted.stray_cells import with_strays_as_unknown


@dataclass(frozen=True)
class SubmittedTables(Tables):
    """The tables of one file, numbered from 0, before the consistency checks.

    `heads` also has the sums of `summarise_tables`. `rows` has one row for each cell, with what is stored:
    CELL_LABELS, value and row; and `fault` and `bad_value`, which say what could not be understood.
    """

    rows: pd.DataFrame
    findings: list[Finding]  # on the stray and overlapping cells that were rearranged


def split_into_tables(reading: Reading, declared: Collection[str] = ()) -> SubmittedTables:
    """Divide the rows of a file into tables. `declared` are the codes of the territories that the settings add."""
    findings: list[Finding] = []
    coded = CodedRows.of(reading.rows, declared)
    if (edited := with_strays_as_unknown(coded, reading.unit, findings)) is not None:
        coded = CodedRows.of(edited, declared)
    position, table = separate_breakdowns(coded.family, coded.cells)
    divided = np.bincount(coded.family[position[first_rows(table)]]) > 1
    if (edited := without_overlaps(coded, divided, reading.unit, findings)) is not None:
        coded = CodedRows.of(edited, declared)
        position, table = separate_breakdowns(coded.family, coded.cells)
    return _gather_tables(coded, position, table, findings)


def _gather_tables(coded: CodedRows, position: Ints, table: Ints, findings: list[Finding]) -> SubmittedTables:
    """The row at each `position` is a cell of the `table` beside it."""
    rows, cells = coded.rows, coded.cells
    kept = ~_is_duplicate(table, cells.take(position))
    order = np.argsort(table[kept], kind="stable")
    position, table = position[kept][order], table[kept][order]
    rows, cells = rows.take(position).reset_index(drop=True), cells.take(position).reset_index(drop=True)
    cells.insert(0, "table_id", table)

    first = first_rows(table)
    first_position = position[first]
    heads = pd.DataFrame({name: rows[name].take(first).astype("str").to_numpy() for name in IDENTIFYING_COLUMNS})
    heads = heads.assign(
        year=coded.year[first_position].astype(np.int64),
        breakdown=_breakdown_names(coded.dimensions[first_position], main_shape(table, cells, len(first))),
        month=coded.month[first_position].astype(np.int64),
        day=coded.day[first_position].astype(np.int64),
        basis=_basis(table, rows["basis"], len(first)),
        provisional=_any_by_table(table, has_label(rows["status"], "provisional"), len(first)),
        flags=table_flags(table, rows["flags"], len(first)),
        rank=0,
        updated=_latest_by_table(table, rows["updated"], len(first)),
        submission_id=0,
        accepted=False,
    ).rename_axis("table_id")
    heads = heads.join(summarise_tables(Tables(heads, cells)))
    if "selection" in coded.given:
        selection = coded.given["selection"].eq(True).to_numpy(bool)[position]
        heads["partial"] |= _any_by_table(table, selection, len(first))
    return SubmittedTables(heads, cells, rows[[*CELL_LABELS, "value", "row", "fault", "bad_value"]], findings)


def _is_duplicate(table: Ints, cells: pd.DataFrame) -> Bools:
    """Rows that repeat an earlier cell of their table with the same value."""
    cell = number_combinations([table, *(cells[name].to_numpy() for name in (*CELL_KEY, "placed"))])
    first = first_rows(cell)[cell]
    value = cells["value"].to_numpy()
    return np.asarray((first != np.arange(len(cell))) & (value == value[first]))


def _breakdown_names(dimensions: Ints, shapes: Ints) -> npt.NDArray[np.object_]:
    def name(bits: int, shape: int) -> str:
        parts = [dimension for bit, dimension in enumerate(DIMENSIONS) if bits >> bit & 1]
        if "duration" in parts:
            parts[parts.index("duration")] = (
                "duration_triangle" if shape == 0 else SHAPE_NAMES[shape].replace("age", "duration")
            )
        elif "age" in parts:
            parts[0] = SHAPE_NAMES[shape]
        return "+".join(parts) or "total"

    kind = number_combinations([dimensions, shapes])
    return np.array([name(dimensions[row], shapes[row]) for row in first_rows(kind)], object)[kind]


def _any_by_table(table: Ints, conditions: Bools, tables: int) -> Bools:
    return np.bincount(table[conditions], minlength=tables) > 0


def _latest_by_table(table: Ints, dates: pd.Series, tables: int) -> npt.NDArray[np.str_]:
    words = sorted(dates.cat.categories, reverse=True)
    return np.asarray(np.select([_any_by_table(table, has_label(dates, word), tables) for word in words], words, ""))


def _basis(table: Ints, basis: pd.Series, tables: int) -> npt.NDArray[np.str_]:
    words = ("mean", "new_territory", "census")
    return np.select([_any_by_table(table, has_label(basis, word), tables) for word in words], words, "")
