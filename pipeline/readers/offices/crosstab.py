"""An office's table without its layout: values, each with a label in every dimension."""

import re
from dataclasses import dataclass, field

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.readers.formats.cube import Cube
from lexisdb.pipeline.readers.words.languages import lexicon_for
from lexisdb.pipeline.readers.words.lexicon import Lexicon, Vocabulary


@dataclass(frozen=True)
class Axis:
    """A dimension. One that the file does not name is called after its place: `column 1`, `header 2`, `section`.

    The mappings are by label, and hold what the file declares.
    """

    name: str
    labels: list[str]
    index: npt.NDArray[np.intp]  # for each cell, into `labels`
    named: bool = True
    total: str | None = None  # the label that is the sum of the others
    units: dict[str, str] = field(default_factory=dict)
    multipliers: dict[str, float] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)
    note: str = ""
    english: dict[str, str] = field(default_factory=dict)  # of the name and the labels
    frequency: str = ""  # of a dimension of time: A, H, Q, M or W

    @property
    def heading(self) -> str:
        """The name as it is to be read."""
        return self.english.get(self.name, self.name) if self.named else ""


@dataclass(frozen=True)
class Crosstab:
    """`cells` has value, bad_value, sign, flags, row, `nil` for a dash; from a cube also note and updated."""

    axes: list[Axis]
    cells: pd.DataFrame
    titles: list[str]
    notes: list[str]
    words: Lexicon
    unit: str = "line"  # what `row` counts
    sheet: str = ""
    period: str = ""
    source: str = ""


def from_cube(cube: Cube, own_words: Vocabulary) -> Crosstab:
    axes = [
        Axis(
            dimension.label,
            list(dimension.labels),
            cube.categories(number).astype(np.intp),
            total=dimension.total,
            units=dict(zip(dimension.labels, dimension.units, strict=False)),
            multipliers=dict(zip(dimension.labels, dimension.multipliers, strict=False)),
            notes=dict(dimension.label_notes),
            note=dimension.note,
            english=dict(zip((dimension.label, *dimension.labels), dimension.english, strict=False)),
            frequency=dimension.frequency,
        )
        for number, dimension in enumerate(cube.dimensions)
    ]
    cells = cube.cells.rename(columns={"status": "flags"}).assign(row=cube.cells.index + 1).reset_index(drop=True)
    cells["nil"] = (cells["flags"] == "-") & cells["value"].isna()
    cells["flags"] = cells["flags"].mask(cells["flags"].str.fullmatch(r"\.+|-"), "")
    cells["updated"] = cube.updated
    titles = [title for title in (cube.english_title or cube.title, cube.unit) if title]
    notes = [re.sub(r"<[^<>]{1,300}>", " ", note) for note in cube.notes]
    texts = [cube.title, cube.unit, cube.period, *(text for axis in axes for text in (axis.name, *axis.labels[:30]))]
    words = lexicon_for([*texts, *notes, *(note for axis in axes for note in axis.notes.values())], own_words)
    return Crosstab(axes, cells, titles, notes, words, "cell", period=cube.period, source=cube.source)
