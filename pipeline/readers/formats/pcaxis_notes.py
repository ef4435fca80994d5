"""What a PC-Axis file says of single cells: CELLNOTE, DATANOTECELL and ATTRIBUTES."""

from typing import Final

import numpy as np
import numpy.typing as npt

from lexisdb.pipeline.readers.formats.cube import Dimension

Keywords = dict[tuple[str, ...], list[str]]

_OF_CELLS: Final = ("CELLNOTE", "CELLNOTEX", "DATANOTECELL", "ATTRIBUTES")


def cell_notes(keywords: Keywords, dimensions: tuple[Dimension, ...]) -> npt.NDArray[np.object_] | str:
    """For each cell its notes, one a line. A statement names a label or a code of each dimension, or `*` for all."""
    statements = [(key[1:], texts) for key, texts in keywords.items() if key[0] in _OF_CELLS]
    statements = [(about, texts) for about, texts in statements if len(about) == len(dimensions)]
    if not statements:
        return ""
    notes = np.full([len(dimension.labels) for dimension in dimensions], "", object)
    places = [
        {name: place for names in (dimension.codes, dimension.labels) for place, name in enumerate(names)}
        for dimension in dimensions
    ]
    for about, texts in statements:
        if all(name == "*" or name in own for name, own in zip(about, places, strict=True)):
            cells = tuple(slice(None) if name == "*" else own[name] for name, own in zip(about, places, strict=True))
            notes[cells] += "".join(f"{text[:300]}\n" for text in texts)
    return notes.ravel()
