"""A table as PC-Axis and JSON-stat hold it: named dimensions, and a value for each combination of their categories."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.submitted.cells import MAX_CELLS

# By judgement: far more than any real table has.
_MAX_DIMENSIONS: Final = 60


@dataclass(frozen=True)
class Dimension:
    """`codes` and `labels` have one entry for each category. If a file gives only one of them, it is used for both."""

    code: str
    label: str
    codes: tuple[str, ...]
    labels: tuple[str, ...]
    total: str | None = None  # the label that the file declares to be the sum of the others
    units: tuple[str, ...] = ()  # of each category, where the file gives any
    multipliers: tuple[float, ...] = ()  # of each category's values, where the file gives any
    english: tuple[str, ...] = ()  # its label and then its labels, where the file has them beside another language
    frequency: str = ""  # of a dimension of time: A, H, Q, M or W
    note: str = ""
    label_notes: tuple[tuple[str, str], ...] = ()  # a label, and the note on it


@dataclass(frozen=True)
class Cube:
    """`cells` has the columns value, bad_value, sign and status, and maybe note, and is indexed by position.

    Positions count from 0 through all combinations, the last dimension fastest.
    """

    dimensions: tuple[Dimension, ...]
    cells: pd.DataFrame
    title: str = ""
    english_title: str = ""
    source: str = ""
    notes: tuple[str, ...] = ()
    identifier: str = ""  # the publisher's code for the table
    unit: str = ""
    period: str = ""  # the reference period or date, in words
    updated: str = ""  # the publisher's date of update, in ISO form

    def categories(self, axis: int) -> npt.NDArray[np.int64]:
        """For each cell, the index of its category in dimension number `axis`."""
        sizes = [len(dimension.codes) for dimension in self.dimensions]
        return self.cells.index.to_numpy(np.int64) // math.prod(sizes[axis + 1 :]) % sizes[axis]

    def frame(self) -> pd.DataFrame:
        """One row a cell: a categorical of codes under each dimension's code, `cells`' columns, and `row` from 1."""
        columns = {
            dimension.code: pd.Categorical.from_codes(self.categories(axis), pd.Index(dimension.codes))
            for axis, dimension in enumerate(self.dimensions)
        }
        cells = self.cells.assign(row=self.cells.index + 1).reset_index(drop=True)
        return pd.concat([pd.DataFrame(columns), cells], axis="columns")


def declared_cells(sizes: Sequence[int]) -> int:
    """The number of cells of a cube, refused before anything is allocated if it is past the limit."""
    if len(sizes) > _MAX_DIMENSIONS or math.prod(sizes) > MAX_CELLS:
        raise InputError(f"declares a table past the limit of {MAX_CELLS:,} cells. Download a smaller selection.")
    if not sizes or min(sizes) < 1:
        raise InputError("declares a table without cells. Download it again, with a value chosen in each dimension.")
    return math.prod(sizes)
