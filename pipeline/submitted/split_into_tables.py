"""A file's rows, divided into tables: the units that are accepted, rejected, held and revised."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.readers.reading import Reading
from lexisdb.pipeline.submitted.breakdowns import SHAPE_NAMES, main_shape, separate_breakdowns
from lexisdb.pipeline.submitted.cell_coding import code_cells, has_label, label_bounds, population_dates
from lexisdb.pipeline.submitted.cells import ALL, Tables
from lexisdb.pipeline.submitted.completeness import summarise_tables
from lexisdb.pipeline.submitted.flags import table_flags
from lexisdb.pipeline.submitted.rows import CELL_LABELS, standardise_labels

# The columns that tell one cell of a table from another.
CELL_KEY: Final = (
    "start",
    "end",
    "shape",
    "age",
    "age_end",
    "order",
    "order_end",
    "marital_status",
    "birth_month",
    "month",
    "day",
)
_IDENTIFYING_COLUMNS: Final = ("source", "country", "year", "measure", "sex")
_DIMENSIONS: Final = ("age", "duration", "order", "marital_order", "marital_status", "birth_month", "month", "day")


@dataclass(frozen=True)
class SubmittedTables(Tables):
    """The tables of one file, numbered from 0, before the consistency checks.

    `heads` also has the sums of `summarise_tables`. `rows` has one row for each cell, with what is stored:
    CELL_LABELS, value and row; and `fault` and `bad_value`, which say what could not be understood.
    """

    rows: pd.DataFrame


def number_combinations(columns: Iterable[npt.NDArray[Any]]) -> Ints:
    """Number the distinct combinations of some integer columns from 0, in the order of their first rows."""
    key, size = np.int64(0), 1
    combined: Any = key
    for column in columns:
        values = column.astype(np.int64)
        lowest = values.min(initial=0)
        width = int(values.max(initial=0) - lowest) + 1
        if size * width >= 2**62:
            combined, distinct = pd.factorize(combined)
            size = len(distinct)
        combined, size = combined * width + (values - lowest), size * width
    return np.asarray(pd.factorize(combined)[0], np.int64)


def first_rows(numbers: Ints) -> Ints:
    """The first row of each number from `number_combinations`."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(numbers), prepend=-1))


def split_into_tables(reading: Reading, declared: Collection[str] = ()) -> SubmittedTables:
    """Divide the rows of a file into tables. `declared` are the codes of the territories that the settings add."""
    rows = standardise_labels(reading.rows, declared)
    year = label_bounds(rows["year"])[0]
    month, day = population_dates(rows, has_label(rows["measure"], "population"))
    cells = code_cells(rows, year, (month, day))
    dimensions = _dimension_bits(rows, cells)
    named = (rows[name].cat.codes.to_numpy() for name in _IDENTIFYING_COLUMNS)
    family = number_combinations([*named, month, day, has_label(rows["basis"], "mean"), dimensions])

    position, table = separate_breakdowns(family, cells)
    kept = ~_is_duplicate(table, cells.take(position))
    order = np.argsort(table[kept], kind="stable")
    position, table = position[kept][order], table[kept][order]
    rows, cells = rows.take(position).reset_index(drop=True), cells.take(position).reset_index(drop=True)
    cells.insert(0, "table_id", table)

    first = first_rows(table)
    first_position = position[first]
    heads = pd.DataFrame({name: rows[name].take(first).astype("str").to_numpy() for name in _IDENTIFYING_COLUMNS})
    heads = heads.assign(
        year=year[first_position].astype(np.int64),
        breakdown=_breakdown_names(dimensions[first_position], main_shape(table, cells, len(first))),
        month=month[first_position].astype(np.int64),
        day=day[first_position].astype(np.int64),
        basis=_basis(table, rows["basis"], len(first)),
        provisional=_any_by_table(table, has_label(rows["status"], "provisional"), len(first)),
        flags=table_flags(table, rows["flags"], len(first)),
        rank=0,
        updated=_latest_by_table(table, rows["updated"], len(first)),
        submission_id=0,
        accepted=False,
    ).rename_axis("table_id")
    heads = heads.join(summarise_tables(Tables(heads, cells)))
    if "selection" in reading.rows:
        selection = reading.rows["selection"].eq(True).to_numpy(bool)[position]
        heads["partial"] |= _any_by_table(table, selection, len(first))
    return SubmittedTables(heads, cells, rows[[*CELL_LABELS, "value", "row", "fault", "bad_value"]])


def _dimension_bits(rows: pd.DataFrame, cells: pd.DataFrame) -> Ints:
    """One bit for each of _DIMENSIONS that the row is broken down by."""
    by = {
        name: cells[name].to_numpy() != ALL
        for name in ("start", "age", "order", "marital_status", "birth_month", "month", "day")
    }
    # A cohort without an age is a birth cohort, except for divorces, where it is a marriage cohort.
    duration = ~has_label(rows["duration"], "") | (by["start"] & ~by["age"] & has_label(rows["measure"], "divorces"))
    marital = has_label(rows["order_type"], "marital")
    bits = [
        by["age"] | (by["start"] & ~duration),
        duration,
        by["order"] & ~marital,
        by["order"] & marital,
        by["marital_status"],
        by["birth_month"],
        by["month"] & ~by["day"],
        by["day"],
    ]
    return np.asarray(np.packbits(bits, axis=0, bitorder="little")[0], np.int64)


def _is_duplicate(table: Ints, cells: pd.DataFrame) -> Bools:
    """Rows that repeat an earlier cell of their table with the same value."""
    cell = number_combinations([table, *(cells[name].to_numpy() for name in (*CELL_KEY, "placed"))])
    first = first_rows(cell)[cell]
    value = cells["value"].to_numpy()
    return np.asarray((first != np.arange(len(cell))) & (value == value[first]))


def _breakdown_names(dimensions: Ints, shapes: Ints) -> npt.NDArray[np.object_]:
    def name(bits: int, shape: int) -> str:
        parts = [dimension for bit, dimension in enumerate(_DIMENSIONS) if bits >> bit & 1]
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
