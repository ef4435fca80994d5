"""An office's table without its layout: values, each with a label in every dimension."""

from dataclasses import dataclass, field

import numpy as np
import numpy.typing as npt
import pandas as pd

from lexisdb.pipeline.readers.formats.cube import Cube
from lexisdb.pipeline.readers.offices.vocabulary import PROVISIONAL, normalise_text


@dataclass(frozen=True)
class Axis:
    """A dimension. One that the file does not name is called after its place: `column 1`, `header 2`, `section`."""

    name: str
    labels: list[str]
    index: npt.NDArray[np.intp]  # for each cell, into `labels`
    named: bool = True
    total: str | None = None  # the label that the file declares to be the sum of the others
    units: dict[str, str] = field(default_factory=dict)  # by label
    note: str = ""
    provisional: tuple[str, ...] = ()  # the labels whose own note says so


@dataclass(frozen=True)
class Crosstab:
    """`cells` has value, bad_value, flags, row, `nil` where the value is a dash, and from a cube `updated`."""

    axes: list[Axis]
    cells: pd.DataFrame
    titles: list[str]
    notes: list[str]
    unit: str = "line"  # what `row` counts
    sheet: str = ""
    period: str = ""
    source: str = ""


def from_cube(cube: Cube) -> Crosstab:
    axes = [
        Axis(
            dimension.label,
            list(dimension.labels),
            cube.categories(number).astype(np.intp),
            total=dimension.total,
            units=dict(zip(dimension.labels, dimension.units, strict=False)),
            note=dimension.note,
            provisional=tuple(
                label for label, note in dimension.label_notes if PROVISIONAL.search(normalise_text(note[:300]))
            ),
        )
        for number, dimension in enumerate(cube.dimensions)
    ]
    cells = cube.cells.rename(columns={"status": "flags"}).assign(row=cube.cells.index + 1).reset_index(drop=True)
    cells["nil"] = (cells["flags"] == "-") & cells["value"].isna()
    cells["flags"] = cells["flags"].mask(cells["flags"].str.fullmatch(r"\.+|-"), "")
    cells["updated"] = cube.updated
    titles = [title for title in (cube.title, cube.unit) if title]
    return Crosstab(axes, cells, titles, list(cube.notes), "cell", period=cube.period, source=cube.source)
