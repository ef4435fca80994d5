"""JSON-stat, as Eurostat's statistics API serves it."""

import pandas as pd

from lexisdb.pipeline.readers.eurostat.extract import Extract, dimension_name
from lexisdb.pipeline.readers.formats.cube import Cube


def parse_cube(cube: Cube) -> Extract | None:
    names = [dimension_name(dimension.code) for dimension in cube.dimensions]
    published = cube.source.casefold() in ("estat", "eurostat") or cube.identifier.casefold().startswith("demo_")
    if len(set(names)) < len(names) or not {"geo", "time"} <= set(names):
        return None
    if not published and (cube.source or "freq" not in names):
        return None
    cells = cube.cells.reset_index(drop=True)
    labels = pd.DataFrame(
        {
            name: pd.Categorical.from_codes(cube.categories(axis), pd.Index(dimension.codes))
            for axis, (name, dimension) in enumerate(zip(names, cube.dimensions, strict=True))
        }
    )
    written = cells["value"].astype("float64[pyarrow]").astype("string[pyarrow]").astype("str")
    texts = written.mask(cells["value"].isna(), cells["bad_value"] + cells["sign"]).fillna("")
    flags = cells["status"].astype("str").fillna("").str.replace("|", "@").str.strip(": ")
    table = pd.DataFrame({"text": texts, "flags": flags, "row": cube.cells.index + 1, "updated": cube.updated})
    return Extract("Eurostat JSON-stat", labels, table, cube.identifier.casefold() or None, "cell", decimal=".")
