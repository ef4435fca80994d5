"""A file's rows with their labels coded, and sorted into families: cells that differ only in their place in a table."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any, Final, Self

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.submitted.cell_coding import Codes, code_cells, has_label, label_bounds, population_dates
from lexisdb.pipeline.submitted.cells import ALL
from lexisdb.pipeline.submitted.rows import standardise_labels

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
AGE_KEY: Final = CELL_KEY[:5]
IDENTIFYING_COLUMNS: Final = ("source", "country", "year", "measure", "sex")
DIMENSIONS: Final = ("age", "duration", "order", "marital_order", "marital_status", "birth_month", "month", "day")
BY_AGE, BY_DURATION = 1, 2  # their bits in `CodedRows.dimensions`


@dataclass(frozen=True)
class CodedRows:
    """Each field has one entry for each row."""

    given: pd.DataFrame  # as a reader gives them
    rows: pd.DataFrame  # in standard words
    cells: pd.DataFrame  # as `code_cells` gives them
    year: Codes
    month: Codes  # of a population
    day: Codes
    dimensions: Ints  # one bit for each of DIMENSIONS that the row is broken down by
    subject: Ints  # numbers what is counted: source, territory, year or date, measure and sex
    family: Ints  # numbers the combinations of subject and dimensions

    @classmethod
    def of(cls, given: pd.DataFrame, declared: Collection[str]) -> Self:
        rows = standardise_labels(given, declared)
        year = label_bounds(rows["year"])[0]
        month, day = population_dates(rows, has_label(rows["measure"], "population"))
        cells = code_cells(rows, year, (month, day))
        dimensions = _dimension_bits(rows, cells)
        named = (rows[name].cat.codes.to_numpy() for name in IDENTIFYING_COLUMNS)
        subject = number_combinations([*named, month, day, has_label(rows["basis"], "mean")])
        family = number_combinations([subject, dimensions])
        return cls(given, rows, cells, year, month, day, dimensions, subject, family)

    @property
    def of_unknown_cohort(self) -> Bools:
        """In a table by age alone: the events of a known age that the table could not divide into triangles."""
        by_age = (self.dimensions == BY_AGE) & (self.cells["start"].to_numpy() >= 0)
        return np.asarray(by_age & has_label(self.rows["cohort"], "unknown"))

    def lines(self, positions: Ints, axis: Collection[str]) -> Ints:
        """Numbers the rows at `positions` so that those of one number differ only in the columns of `axis`."""
        others = (self.cells[name].to_numpy()[positions] for name in CELL_KEY if name not in axis)
        return number_combinations([self.family[positions], *others])

    def place(self, position: int, unit: str) -> str:
        sheet = self.rows["sheet"].iat[position]
        return f"{sheet}{', ' if sheet else ''}{unit} {self.rows['row'].iat[position]}"

    def edited(self, removed: Ints, added: pd.DataFrame) -> pd.DataFrame:
        """`given` without the rows at `removed`. Each row of `added` changes a copy of the row at its index."""
        kept = np.delete(np.arange(len(self.given)), removed)
        changes = {str(name): added[name].to_numpy() for name in added}
        joined = pd.concat([self.given.take(kept), self.given.take(added.index.to_numpy()).assign(**changes)])
        return joined.take(np.argsort(np.append(kept, added.index), kind="stable")).reset_index(drop=True)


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


def _dimension_bits(rows: pd.DataFrame, cells: pd.DataFrame) -> Ints:
    """One bit for each of DIMENSIONS that the row is broken down by."""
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
