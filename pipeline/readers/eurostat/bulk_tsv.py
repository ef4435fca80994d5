"""Bulk TSV, old and new: one series on each line, under a heading such as `freq,unit,age,sex,geo\\TIME_PERIOD`."""

import re
from typing import Final

import pandas as pd

from lexisdb.errors import InputError
from lexisdb.pipeline.readers.eurostat.extract import Extract, dimension_name, melt
from lexisdb.pipeline.readers.formats.grid import TextGrid

CORNER: Final = r"(?i:(?:\w+,)*(?:geo\\time(?:_period)?|time\\geo))"


def parse_bulk(grid: TextGrid) -> Extract | None:
    """The dimensions may share the first column, as published, or have been cut into a column each."""
    for header, headings in grid.top().items():
        corner = next((place for place, cell in enumerate(headings) if re.fullmatch(CORNER, cell)), None)
        if corner is not None:
            return _extract(grid, header, headings, corner)
    return None


def _extract(grid: TextGrid, header: int, headings: list[str], corner: int) -> Extract:
    keys = [place for place in range(corner + 1) if headings[place]]
    row_dimensions, column_dimension = ",".join(headings[place] for place in keys).rsplit("\\", 1)
    names = [dimension_name(name) for name in row_dimensions.split(",")]
    columns = [place for place in range(corner + 1, len(headings)) if headings[place]]
    body = grid.below(header)
    body = body[(body.iloc[:, 1:] != "").any(axis="columns") | body[0].str.fullmatch(r"\w+,[\w,-]*")]
    if body.empty or not columns or len({*names, dimension_name(column_dimension)}) <= len(names):
        raise InputError(f"{grid.place(header)}: the heading is damaged, or has no table under it. Download it again.")

    joined = body[keys[0]]
    for place in keys[1:]:
        joined = joined + "," + body[place]
    wrong = (joined.str.count(",") != len(names) - 1) | (body.iloc[:, columns[-1] + 1 :] != "").any(axis="columns")
    if grid.widths is not None:
        wrong |= grid.widths[body.index] <= columns[-1]
    if wrong.any():
        raise InputError(
            f"{grid.place(wrong.index[wrong][0])} does not have the {len(names)} codes and {len(columns)} values of "
            "the heading: the file is cut short or damaged. Download it again."
        )
    # The Python package `eurostat` writes each year as two columns, `2022_value` and `2022_flag`.
    flagged = {place - 1: place for place in columns if headings[place].endswith("_flag")}
    columns = [place for place in columns if place not in flagged.values()]
    flags = body[list(flagged.values())].set_axis(list(flagged), axis="columns").reindex(columns=columns, fill_value="")
    labels, cells = melt(
        body[columns],
        joined.str.split(",", expand=True).set_axis(names, axis="columns"),
        pd.DataFrame({dimension_name(column_dimension): [headings[place].removesuffix("_value") for place in columns]}),
        flags.apply(lambda column: column.astype("str").str.strip(": ")) if flagged else None,
    )
    return Extract("Eurostat TSV", labels, cells.assign(sheet=grid.sheet) if grid.sheet else cells, unit=grid.unit)
