"""A grid with the kind of each cell, and the place of a table in it."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from lexisdb.pipeline.arrays import Bools, Ints
from lexisdb.pipeline.readers.words.lexicon import Lexicon


@dataclass(frozen=True)
class Sheet:
    """Arrays of (row, column)."""

    text: npt.NDArray[np.object_]
    filled: Bools
    number: Bools
    valued: Bools  # a number, or a sign for a missing one
    lines: Ints
    words: Lexicon

    def joined(self, rows: list[int]) -> list[str]:
        """Each row that is not empty as one line."""
        return [", ".join(filter(None, self.text[row])) for row in rows[:1000] if self.filled[row].any()]


@dataclass(frozen=True)
class Block:
    """The positions of one table in a sheet. `stubs` are its columns of labels, `values` its columns of counts."""

    titles: list[int]
    headers: list[int]
    rows: Ints
    sections: list[int]
    stubs: list[int]
    values: list[int]
